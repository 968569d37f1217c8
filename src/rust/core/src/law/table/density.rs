//! H from a density that need not be normalised.

use super::Kind;
use super::cumhaz::follow_cumhaz;
use super::fault::fault;
use super::grid::{Domain, Span, WIDEST_SEARCHED};
use super::march::{March, beyond, non_negative, walk};
use super::refine::{Fit, Refiner, Stop};
use super::tolerance::{Noise, U_ERROR};
use crate::error::Short;
use crate::numeric::chebyshev::{Panel, locate, points};
use crate::numeric::vector::{ln, ln1p};
use crate::numeric::{BatchFn, running_sums};
use crate::{Error, Result, ensure, invalid};
use std::cell::Cell;

/// The density is followed down to this share of its mass.
const FLOOR: f64 = 1e-100;

pub(super) fn march(given: &mut BatchFn, domain: &Domain) -> Result<March> {
    let spans = domain.spans(30, 30)?;
    let (panels, stop) = interpolate(&mut non_negative(given, 1e290), &spans)?;
    let masses: Vec<f64> = panels.iter().map(|panel| panel.integral().max(0.0)).collect();
    let body: f64 = masses.iter().sum();
    let ends_early = match (stop, panels.last()) {
        (Some(Stop::Infinite(t)), Some(_)) => return Err(not_integrable(t)),
        (Some(stop), None) => return Err(fault(Kind::Density, stop, given)),
        (Some(stop), Some(last)) => {
            let recent = panels.iter().zip(&masses).filter(|(panel, _)| panel.to > last.to / 2.0);
            if body == 0.0 || recent.map(|(_, mass)| mass).sum::<f64>() > 0.01 * U_ERROR * body {
                return Err(fault(Kind::Density, stop, given));
            }
            true
        }
        (None, _) => false,
    };
    ensure!(
        body > 0.0,
        "`density` is 0 wherever it was tried. If the law lies in a very narrow range, name its \
         ends in `knots`."
    );
    // Mass in a panel only a few doubles wide is a pole.
    let is_pole = |(panel, mass): &(&Panel, &f64)| {
        panel.width() < 1e-12 * panel.from.abs() && **mass > 1e-7 * body
    };
    if let Some((panel, _)) = panels.iter().zip(&masses).find(is_pole) {
        return Err(not_integrable(panel.from));
    }

    let (first, last) = (panels[0], panels[panels.len() - 1]);
    let outside = |end: f64, panel: &Panel, near: f64, far: f64| match beyond(
        end,
        (near, panel.at(near)),
        (far, panel.at(far)),
    )
    .0
    {
        _ if panel.integral() < FLOOR * body => Ok(0.0),
        f64::INFINITY if panel.integral() < 1e-25 * body => Ok(0.0),
        f64::INFINITY => Err(not_integrable(end)),
        mass => Ok(mass),
    };
    let head = outside(domain.lower, &first, first.from, first.to)?;
    let tail = if ends_early { 0.0 } else { outside(domain.upper, &last, last.to, last.from)? };
    let total = head + body + tail;
    if !total.is_finite() {
        return Err(not_integrable(last.to));
    }

    // Sums from each end keep the digits of each tail.
    let below = running_sums([head].into_iter().chain(masses.iter().copied()));
    let above = running_sums([tail].into_iter().chain(masses.iter().rev().copied()));
    let integrals: Vec<Panel> = panels.iter().map(|panel| panel.antiderivative(0.0)).collect();
    let mut cumhaz = |times: &mut [f64]| {
        for t in times {
            let i = locate(&integrals, *t);
            let within = integrals[i].at(*t).max(0.0).min(masses[i]);
            let failed = (below[i] + within) / total;
            let surviving = (above[panels.len() - 1 - i] + (masses[i] - within)) / total;
            *t = match failed < 0.5 {
                true => -ln1p(-failed),
                false if surviving < 1e10 * FLOOR => f64::INFINITY,
                false => -ln(surviving),
            };
        }
        Ok(())
    };
    let spans: Vec<Span> = panels
        .iter()
        .map(|p| Span { from: p.from, to: p.to, witnesses: 1, rounded: false })
        .collect();
    follow_cumhaz(Kind::Density, &mut cumhaz, Noise::TABLE, &spans, domain)
}

fn not_integrable(t: f64) -> Error {
    invalid!(
        "`density` has no finite integral, or none that can be computed, near t = {}.",
        Short(t)
    )
}

fn interpolate(density: &mut BatchFn, spans: &[Span]) -> Result<(Vec<Panel>, Option<Stop>)> {
    let rough = rough_mass(density, spans)?;
    let seen = Cell::new(0.0);
    let step = |refiner: &mut Refiner, span: Span, _: &[Panel]| {
        let scale = rough.max(seen.get());
        let accept = |fit: &Fit| {
            let noisy = match fit.setbacks {
                11.. => 1e-14,
                5.. => 1e-17,
                _ => FLOOR,
            };
            fit.error <= 1e-12 * fit.low + 4e-15 * fit.high + 1e-290
                || fit.error * fit.panel.width() <= noisy * scale
        };
        let (panels, stop) = refiner.cover(span, &accept)?;
        seen.set(seen.get() + panels.iter().map(Panel::integral).sum::<f64>());
        Ok((panels, stop))
    };
    walk(
        &mut Refiner::new(density),
        spans,
        step,
        |panels| panels.iter().map(Panel::integral).sum::<f64>() <= 0.01 * U_ERROR * rough,
        |panels| {
            let exhausted = |last: &Panel| last.integral() < FLOOR * seen.get();
            panels.last().is_some_and(|last| last.to > WIDEST_SEARCHED && exhausted(last))
        },
    )
}

/// The order of size of the total mass, against which noise is judged.
fn rough_mass(density: &mut BatchFn, spans: &[Span]) -> Result<f64> {
    let near: Vec<&Span> = spans.iter().filter(|span| span.to.abs() <= WIDEST_SEARCHED).collect();
    let mut values: Vec<f64> = near.iter().flat_map(|span| points(span.from, span.to)).collect();
    density(&mut values)?;
    // The median of a span ignores a pole that a point happens to hit.
    let masses = near.iter().zip(values.chunks_mut(crate::numeric::chebyshev::POINTS)).map(
        |(span, values)| {
            (span.to - span.from)
                * *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
        },
    );
    Ok(masses.filter(|mass| mass.is_finite()).sum())
}
