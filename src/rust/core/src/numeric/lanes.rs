//! Sums in vector code.
//!
//! The compiler may not reorder a floating-point sum, so the partial sums are written out. Their
//! number is fixed, so every CPU gives the same bits.

use super::vector::dispatch;
use crate::numeric::compat::groups;
use std::ops::{Add, Div, Mul, Sub};

pub const WIDTH: usize = 4;

/// Values from consecutive rows, or columns, with arithmetic that acts on each.
#[derive(Debug, Clone, Copy, Default)]
pub struct Lanes(pub [f64; WIDTH]);

impl Lanes {
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    pub fn read(values: &[f64]) -> Self {
        Self(*values.first_chunk().unwrap_or(&[0.0; WIDTH]))
    }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident),+) => {$(
        impl $trait for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..WIDTH {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )+};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

/// The sums, down `columns` of one length, of each term that `terms` makes of a row.
///
/// `terms` must inline, and give 0 for a row of zeros, with which the columns are padded.
#[inline(always)]
pub fn sums<const M: usize, const K: usize>(
    columns: [&[f64]; M],
    terms: impl Fn([Lanes; M]) -> [Lanes; K],
) -> [f64; K] {
    let len = columns[0].len();
    let split = columns.map(|column| groups::<WIDTH>(&column[..len]));
    let last = split.map(|(_, rest)| std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0.0)));
    let totals = dispatch(
        #[inline(always)]
        move || {
            let mut totals = [Lanes::splat(0.0); K];
            for group in 0..len.div_ceil(WIDTH) {
                let mut row = [Lanes::splat(0.0); M];
                for m in 0..M {
                    row[m] = Lanes(*split[m].0.get(group).unwrap_or(&last[m]));
                }
                for (total, term) in totals.iter_mut().zip(terms(row)) {
                    *total = *total + term;
                }
            }
            totals
        },
    );
    totals.map(|Lanes([a, b, c, d])| (a + b) + (c + d))
}

#[inline]
pub fn sum(values: &[f64]) -> f64 {
    let (groups, rest) = groups::<WIDTH>(values);
    let lanes = groups.iter().fold(Lanes::splat(0.0), |total, &group| total + Lanes(group));
    lanes.0.iter().chain(rest).sum()
}

/// Σ a · b, over slices of one length.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (a.chunks_exact(2 * WIDTH), b[..a.len()].chunks_exact(2 * WIDTH));
    let mut total = 0.0;
    for (a, b) in a.remainder().iter().zip(b.remainder()) {
        total += a * b;
    }
    let (mut even, mut odd) = (Lanes::default(), Lanes::default());
    for (a, b) in a.zip(b) {
        even = even + Lanes::read(a) * Lanes::read(b);
        odd = odd + Lanes::read(&a[WIDTH..]) * Lanes::read(&b[WIDTH..]);
    }
    let Lanes([w, x, y, z]) = even + odd;
    total + ((w + y) + (x + z))
}

/// Σ w · a[k] · b, for each lane k of `a`.
pub fn outer_sums(weights: &[f64], a: &[Lanes], b: &[Lanes]) -> [Lanes; WIDTH] {
    dispatch(
        #[inline(always)]
        move || {
            let mut totals = [Lanes::default(); WIDTH];
            for ((&w, a), &b) in weights.iter().zip(a).zip(b) {
                let weighted = Lanes::splat(w) * b;
                for (total, &factor) in totals.iter_mut().zip(&a.0) {
                    *total = *total + Lanes::splat(factor) * weighted;
                }
            }
            totals
        },
    )
}

/// Adds `sign` times Σ w xᵢ xⱼ to each entry (i, j) of a packed lower triangle.
pub fn add_products<'a>(
    weights: &[f64],
    column: impl Fn(usize) -> &'a [f64],
    sign: f64,
    triangle: &mut [f64],
) {
    const TILE: usize = 256;
    dispatch(
        #[inline(always)]
        move || {
            let mut tile = [0.0; TILE];
            for (start, weights) in (0..).step_by(TILE).zip(weights.chunks(TILE)) {
                let (weighted, mut rest) = (&mut tile[..weights.len()], &mut *triangle);
                for i in 0.. {
                    let row = super::take_front(&mut rest, i + 1);
                    if row.is_empty() {
                        break;
                    }
                    let factors = weights.iter().zip(&column(i)[start..]);
                    weighted.iter_mut().zip(factors).for_each(|(out, (w, x))| *out = w * x);
                    for (j, entry) in row.iter_mut().enumerate() {
                        *entry += sign * dot(weighted, &column(j)[start..]);
                    }
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_cover_every_length() {
        for len in 0..20 {
            let values: Vec<f64> = (1..=len).map(f64::from).collect();
            let triangle = f64::from(len * (len + 1) / 2);
            let squares = triangle * f64::from(2 * len + 1) / 3.0;
            assert_eq!(sums([&values], |[x]| [x, x * x]), [triangle, squares]);
            assert_eq!(sum(&values), triangle);
        }
    }
}
