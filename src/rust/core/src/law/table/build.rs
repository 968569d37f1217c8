//! Tabulates a law from the function that defines it, or says where that function is no law.

use super::cumhaz::follow_cumhaz;
use super::fault::fault;
use super::grid::Domain;
use super::refine::Stop;
use super::tolerance::Noise;
use super::{Kind, Table, density, hazard, quantile, start};
use crate::law::Law;
use crate::law::table::Function;
use crate::numeric::BatchFn;
use crate::{Error, Result};

/// Tabulates the law whose function of this `kind` is `given`.
///
/// `exact_cumhaz`, with its parameters, is the same law's H in a form that loses no digits.
pub fn build(
    kind: Kind,
    given: &mut BatchFn,
    exact_cumhaz: Option<(&dyn Function, &[f64])>,
    domain: &Domain,
) -> Result<Table> {
    let first = attempt(kind, given, exact_cumhaz, domain);
    let origin = if kind == Kind::Quantile { 0.0 } else { domain.lower };
    if !matches!(first, Err(Error::Invalid(_))) || !start::is_noisy(given, origin)? {
        return first;
    }
    // The latest start that a head can lead up to has the least noise after it.
    for octave in (-42..=15).rev().step_by(3) {
        let later = Domain { start: origin + 2f64.powi(octave), ..domain.clone() };
        match attempt(kind, given, exact_cumhaz, &later) {
            Ok(table) if start::has_sound_head(kind, &table, given)? => return Ok(table),
            Err(error @ (Error::Aborted | Error::OutOfMemory)) => return Err(error),
            _ => {}
        }
    }
    first
}

fn attempt(
    kind: Kind,
    given: &mut BatchFn,
    exact_cumhaz: Option<(&dyn Function, &[f64])>,
    domain: &Domain,
) -> Result<Table> {
    let march = match kind {
        Kind::Density => density::march(given, domain)?,
        Kind::Quantile => quantile::march(given, domain.start)?,
        Kind::Hazard => hazard::march(given, domain)?,
        _ => {
            let mut cumhaz = |times: &mut [f64]| match exact_cumhaz {
                Some((function, parameters)) => function.evaluate(parameters, times),
                None => {
                    given(times).map(|()| times.iter_mut().for_each(|x| *x = kind.to_cumhaz(*x)))
                }
            };
            let noise = if exact_cumhaz.is_some() { Noise::NONE } else { Noise::of(kind) };
            follow_cumhaz(kind, &mut cumhaz, noise, &domain.spans(30, 48)?, domain)?
        }
    };
    let tail = match march.tail() {
        Ok(tail) => tail,
        Err(stop) => return Err(fault(kind, stop, given)),
    };
    let table = march.into_table(kind, tail)?;
    if matches!(kind, Kind::Cdf | Kind::Survival) {
        check_beyond(kind, &table, domain, given)?;
    }
    Ok(table)
}

/// The march ends where no probability is left, but the function must not go on past it.
fn check_beyond(kind: Kind, table: &Table, domain: &Domain, given: &mut BatchFn) -> Result<()> {
    let end = table.tail.at;
    let reach = end - table.typical_time();
    let mut times = [1e-3, 0.1, 1.0].map(|share| end + share * reach).to_vec();
    times.retain(|&t| t < domain.upper.min(1e100));
    for t in times {
        let mut value = [t];
        given(&mut value)?;
        if (value[0] - 0.5).abs() > 0.5 + 1e-6 && value[0].is_finite() {
            return Err(fault(kind, Stop::Invalid(t), given));
        }
    }
    Ok(())
}
