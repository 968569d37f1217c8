//! Numerical building blocks that know nothing of survival data.

pub mod axis;
pub mod binomial;
pub mod chebyshev;
pub mod cholesky;
pub mod compat;
pub mod crossing;
pub mod cubature;
mod dual;
pub mod gamma;
pub mod lanes;
pub mod matrix;
pub mod newton;
pub mod normal;
pub mod order;
pub mod polytope;
pub mod quadrature;
pub mod root;
pub mod simplex;
pub mod tails;
pub mod vector;

/// Replaces each point of a batch by a function's value there.
pub type BatchFn<'a> = dyn FnMut(&mut [f64]) -> crate::Result<()> + 'a;

/// c[0] + c[1] x + c[2] x² + …
#[inline(always)]
pub fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// The running sums of `terms`.
pub fn running_sums(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    terms
        .scan(0.0, |sum, term| {
            *sum += term;
            Some(*sum)
        })
        .collect()
}

/// Sorts `points`, dropping repeats and NaN.
pub fn sort_distinct(points: &mut Vec<f64>) {
    points.retain(|x| !x.is_nan());
    points.sort_unstable_by(f64::total_cmp);
    points.dedup();
}

/// Splits off the first `len` items, or all if there are fewer.
pub fn take_front<'a, T>(items: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let len = len.min(items.len());
    let (front, rest) = std::mem::take(items).split_at_mut(len);
    *items = rest;
    front
}
