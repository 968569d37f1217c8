//! The exponential of a small square matrix, which is stored row after row.

/// Replaces `row` by `row` · exp(`matrix`), by Taylor's series and repeated squaring.
pub fn times_exponential(row: &mut [f64], matrix: &[f64]) {
    let size = row.len();
    let norm = matrix.chunks(size).map(|own| own.iter().map(|x| x.abs()).sum()).fold(0.0, f64::max);
    if norm <= 4.0 {
        return apply_series(row, matrix, 1.0);
    }
    let squarings = libm::log2(norm).ceil() as i32;
    let mut power = vec![0.0; size * size];
    for (i, unit) in power.chunks_mut(size).enumerate() {
        unit[i] = 1.0;
        apply_series(unit, matrix, 0.5f64.powi(squarings));
    }
    let mut square = power.clone();
    for _ in 0..squarings {
        square
            .chunks_mut(size)
            .zip(power.chunks(size))
            .for_each(|(out, own)| multiply(own, &power, out));
        std::mem::swap(&mut power, &mut square);
    }
    square[..size].copy_from_slice(row);
    multiply(&square[..size], &power, row);
}

fn multiply(row: &[f64], matrix: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    for (factor, own) in row.iter().zip(matrix.chunks(row.len())).filter(|own| *own.0 != 0.0) {
        out.iter_mut().zip(own).for_each(|(sum, x)| *sum += factor * x);
    }
}

/// `row` · exp(`scale` · `matrix`).
fn apply_series(row: &mut [f64], matrix: &[f64], scale: f64) {
    let (mut term, mut next) = (row.to_vec(), row.to_vec());
    for order in 1..40 {
        multiply(&term, matrix, &mut next);
        let factor = scale / f64::from(order);
        for ((sum, term), next) in row.iter_mut().zip(&mut term).zip(&next) {
            *term = next * factor;
            *sum += *term;
        }
        if term.iter().all(|x| x.abs() < 1e-17) {
            break;
        }
    }
}
