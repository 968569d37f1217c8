//! Nelder and Mead's search for a maximum, for functions with kinks.

use crate::Result;

const MAX_ROUNDS: usize = 30;
const STEPS_EACH: usize = 500;

/// A function that is −∞ where it is not defined.
pub type Height<'f> = dyn FnMut(&[f64]) -> Result<f64> + 'f;

/// Moves `point` uphill, and returns its value unless the search did not settle. The first moves
/// are by `steps`, and a coordinate whose step is 0 stays.
///
/// A simplex can collapse along a ridge, so a fresh one starts wherever the last ended.
pub fn maximise(f: &mut Height, point: &mut [f64], steps: &[f64]) -> Result<Option<f64>> {
    let mut best = f(point)?;
    for round in 0..MAX_ROUNDS {
        let size = [1.0, -0.1, 0.01][round % 3];
        let mut simplex = vec![(best, point.to_vec())];
        for (i, step) in steps.iter().enumerate().filter(|own| *own.1 != 0.0) {
            let mut vertex = point.to_vec();
            vertex[i] += size * step;
            simplex.push((f(&vertex)?, vertex));
        }
        let is_small = contract(f, &mut simplex, steps)?;
        let gain = simplex[0].0 - best;
        best = simplex[0].0;
        point.copy_from_slice(&simplex[0].1);
        if is_small && round > 1 && gain <= 1e-10 * (1.0 + best.abs()) {
            return Ok(Some(best));
        }
    }
    Ok(None)
}

/// Leaves the best vertex first, and returns whether the simplex has become small.
fn contract(f: &mut Height, simplex: &mut [(f64, Vec<f64>)], steps: &[f64]) -> Result<bool> {
    let last = simplex.len() - 1;
    for _ in 0..STEPS_EACH * last {
        simplex.sort_by(|a, b| b.0.total_cmp(&a.0));
        let is_near = |x: &[f64]| {
            (0..x.len()).all(|i| (x[i] - simplex[0].1[i]).abs() <= 1e-8 * steps[i].abs())
        };
        if simplex.iter().all(|vertex| is_near(&vertex.1)) {
            return Ok(true);
        }
        let centre =
            |i: usize| simplex[..last].iter().map(|own| own.1[i]).sum::<f64>() / last as f64;
        let mut towards = |share: f64| -> Result<(f64, Vec<f64>)> {
            let along = |(i, worst): (usize, &f64)| {
                if steps[i] == 0.0 { *worst } else { centre(i) + share * (centre(i) - worst) }
            };
            let vertex: Vec<f64> = simplex[last].1.iter().enumerate().map(along).collect();
            Ok((f(&vertex)?, vertex))
        };
        let mut next = towards(1.0)?;
        if next.0 > simplex[0].0 || next.0 <= simplex[last - 1].0 {
            let share = if next.0 > simplex[0].0 {
                2.0
            } else if next.0 > simplex[last].0 {
                0.5
            } else {
                -0.5
            };
            let other = towards(share)?;
            next = if other.0 > next.0 { other } else { next };
        }
        if next.0 > simplex[last].0 {
            simplex[last] = next;
            continue;
        }
        let (best, others) = simplex.split_at_mut(1);
        for (value, vertex) in others {
            vertex.iter_mut().zip(&best[0].1).for_each(|(x, best)| *x = x.midpoint(*best));
            *value = f(vertex)?;
        }
    }
    simplex.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(last == 0)
}
