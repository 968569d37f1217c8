//! Judges a function that loses its digits at the start of its support, as 1 − e^−t does.

use super::{Kind, Table};
use crate::Result;
use crate::law::Law;
use crate::numeric::BatchFn;

/// The error in probability that a head may have.
const HEAD_ERROR: f64 = 1e-7;

/// Whether, somewhere near `origin`, steps of one size change the function by unequal amounts.
pub(super) fn is_noisy(given: &mut BatchFn, origin: f64) -> Result<bool> {
    const STEPS: usize = 16;
    let distances =
        (-45..0).step_by(5).map(|octave| 2f64.powi(octave)).filter(|_| origin.is_finite());
    let around =
        |distance: f64| (0..STEPS).map(move |i| origin + distance * (1.0 + 1e-7 * i as f64));
    let mut values: Vec<f64> = distances.flat_map(around).collect();
    if !values.is_empty() {
        given(&mut values)?;
    }
    let bends = |own: &[f64]| (own[0] - 2.0 * own[1] + own[2]).abs() > 1e-11 * own[1].abs();
    Ok(values.chunks(STEPS).any(|values| values.windows(3).any(bends)))
}

/// Whether H goes on as the head's power for two octaves, and agrees with it just before.
pub(super) fn has_sound_head(kind: Kind, table: &Table, given: &mut BatchFn) -> Result<bool> {
    let time = |share: f64| table.lower + share * (table.head.at - table.lower);
    let drift = table.cumhaz_at(time(4.0)) - table.head.cumhaz(time(4.0));
    let times = [0.9, 0.5, 0.1].map(time);
    let mut values = if kind == Kind::Quantile { times.map(|t| table.cdf_at(t)) } else { times };
    given(&mut values)?;
    let agrees = |(t, value): (f64, f64)| {
        let found = match kind {
            Kind::Quantile => table.cumhaz_at(value),
            Kind::Density | Kind::Hazard => return value >= 0.0 && table.head.power > 0.0,
            _ => kind.to_cumhaz(value),
        };
        (found - table.cumhaz_at(t)).abs() < HEAD_ERROR
    };
    Ok(drift.abs() < HEAD_ERROR && table.head.h < 0.02 && times.into_iter().zip(values).all(agrees))
}
