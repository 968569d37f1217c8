//! Accrual at so many subjects a unit of time.

use crate::error::Short;
use crate::law::family::{self, Values};
use crate::law::{Mixture, SharedLaw};
use crate::{Result, ensure};
use std::sync::Arc;

/// The law of one entry, when the `rates` change at `breaks` and go on until `n` are expected.
pub fn accrual_by_rates(rates: &[f64], breaks: &[f64], n: usize) -> Result<SharedLaw> {
    let starts = [&[0.0], breaks].concat();
    ensure!(
        rates.len() == starts.len() && starts.is_sorted_by(|a, b| a < b),
        "`breaks` must hold the increasing times at which `rate` changes."
    );
    let (mut pieces, mut shares, total) = (Vec::new(), Vec::new(), n.max(1) as f64);
    let mut left = total;
    for (i, &rate) in rates.iter().enumerate().filter(|own| *own.1 > 0.0) {
        let length =
            (left / rate).min(starts.get(i + 1).map_or(f64::INFINITY, |end| end - starts[i]));
        if left > 1e-12 * total {
            let ends = vec![("min", vec![starts[i]]), ("max", vec![starts[i] + length])];
            pieces.push(family::named("unif")?.build(&Values(ends))?);
            shares.push(rate * length / total);
            left -= rate * length;
        }
    }
    ensure!(
        left <= 1e-9 * total,
        "`accrual` ends with a rate of 0 after {} subjects, so it never enrols `n` = {n}.",
        Short(total - left)
    );
    Ok(if pieces.len() == 1 { pieces.remove(0) } else { Arc::new(Mixture::new(pieces, &shares)?) })
}
