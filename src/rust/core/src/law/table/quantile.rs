//! H from a quantile function.

use super::cumhaz::follow_cumhaz;
use super::fault::fault;
use super::grid::{Domain, Span};
use super::march::{March, reached, walk};
use super::refine::{Fit, Refiner, Stop};
use super::tolerance::{Noise, TRUSTED_CUMHAZ, U_ERROR};
use super::{Kind, PowerLaw};
use crate::error::Short;
use crate::numeric::chebyshev::{Panel, points};
use crate::numeric::compat::Adjacent;
use crate::numeric::vector::{expm1, ln, ln1p};
use crate::numeric::{BatchFn, sort_distinct};
use crate::{Result, ensure};

/// Probabilities this near 0 or 1 are often computed with few digits, and hold no mass to speak of.
const FRINGE: f64 = 0.01 * U_ERROR;

pub(super) fn march(given: &mut BatchFn, start: f64) -> Result<March> {
    let accept = |fit: &Fit| {
        let slope = (fit.panel.last() - fit.panel.first()).abs() / fit.panel.width();
        let in_probability = match fit.setbacks {
            11.. => 0.1 * U_ERROR,
            4.. => 1e-14,
            _ => 0.0,
        };
        let staircase = fit.setbacks > 0 && fit.panel.width() < 1e-17;
        staircase
            || fit.error <= 1e-13 * fit.low + 4e-15 * fit.high + 1e-290 + in_probability * slope
    };
    let (panels, stop) = walk(
        &mut Refiner::new(given),
        &Domain { start, ..Domain::new(0.0, 1.0, Vec::new())? }.spans(0, 44)?,
        |refiner, span, _| refiner.cover(span, &accept),
        |panels| panels.last().is_some_and(|last| last.to < FRINGE),
        |_| false,
    )?;
    let covered = panels.last().map_or(0.0, |last| last.to);
    let cured = match stop {
        Some(_) if covered > 1.0 - U_ERROR => false,
        Some(Stop::Infinite(_)) if covered > 0.0 => true,
        Some(stop) => return Err(fault(Kind::Quantile, stop, given)),
        None => false,
    };
    // So many steps in so little probability are rounding errors.
    if let Some(panel) = panels.get(2000).filter(|panel| panel.to < 1e-4) {
        return Err(fault(Kind::Quantile, Stop::Rough(panel.to), given));
    }
    check_rising(&panels)?;

    let mut highest = f64::NEG_INFINITY;
    let mut running_max = |t: f64| {
        highest = highest.max(t);
        highest
    };
    let starts: Vec<f64> = panels.iter().map(|panel| running_max(panel.first())).collect();
    let mut edges = starts.clone();
    edges.push(running_max(panels[panels.len() - 1].last()));
    sort_distinct(&mut edges);
    ensure!(edges.len() > 1, "`quantile` is constant, so it gives no law with a hazard.");
    let (lower, last) = (edges[0], edges[edges.len() - 1]);
    let cumhaz = |times: &mut [f64]| {
        for t in times {
            let i = starts.partition_point(|&start| start <= *t).saturating_sub(1);
            *t = -ln1p(-panels[i].solve(*t));
        }
        Ok(())
    };
    let mut spans: Vec<Span> = edges
        .windows(2)
        .map(|pair| Span { from: pair[0], to: pair[1], witnesses: 1, rounded: false })
        .collect();
    // A span just below the first value starts H from 0, even if that value is an atom.
    spans.insert(0, Span { from: lower.just_below(), to: lower, witnesses: 0, rounded: false });
    let mut from_zero = |times: &mut [f64]| {
        let below: Vec<bool> = times.iter().map(|&t| t <= lower).collect();
        cumhaz(times).map(|()| times.iter_mut().zip(below).filter(|x| x.1).for_each(|x| *x.0 = 0.0))
    };
    let domain =
        Domain { lower, upper: f64::INFINITY, knots: Vec::new(), start: f64::NEG_INFINITY };
    let in_failed = if start.is_finite() { 0.2 * U_ERROR } else { 2e-16 };
    let noise = Noise { in_failed, in_surviving: 2e-16, ..Noise::TABLE };
    let mut march = follow_cumhaz(Kind::Quantile, &mut from_zero, noise, &spans, &domain)?;
    let (reached, wanted) = (reached(&march.panels), -ln1p(-covered).max(-TRUSTED_CUMHAZ));
    if let Some(Stop::Rough(_)) = march.stop.filter(|_| reached < 0.99 * wanted) {
        return Err(fault(Kind::Quantile, Stop::Rough(-expm1(-reached)), given));
    }
    march.head = PowerLaw::flat(lower, 0.0);
    if start.is_finite() {
        // What was passed over is a power of the distance from the quantile at 0.
        let mut times = [0.0, start, 2.0 * start];
        given(&mut times)?;
        let ([origin, at, later], [h, next]) = (times, [start, 2.0 * start].map(|p| -ln1p(-p)));
        let power = ln(next / h) / ln((later - origin) / (at - origin));
        ensure!(power > 0.0 && power.is_finite(), "`quantile` has no digits near 0.");
        march.panels.retain(|panel| panel.from >= lower);
        (march.lower, march.head) = (origin, PowerLaw { origin, at: lower, h, power });
    }
    if cured {
        let h = -ln1p(-covered);
        march.panels.push(Panel::line(last, f64::MAX / 4.0, h, h));
    } else {
        march.stop = Some(Stop::Infinite(last));
    }
    Ok(march)
}

fn check_rising(panels: &[Panel]) -> Result<()> {
    let mut highest = f64::NEG_INFINITY;
    for panel in panels.iter().filter(|panel| panel.from > 1e-9 && panel.to < 1.0 - 1e-9) {
        // A panel that narrow holds a jump, and its polynomial rings.
        for p in points(panel.from, panel.to).into_iter().filter(|_| panel.width() > FRINGE) {
            let t = panel.at(p);
            let falls = t < highest - 1e-9 * highest.abs().max(t.abs());
            ensure!(!falls, "`quantile` must not fall, but does near p = {}.", Short(p));
            highest = highest.max(t);
        }
    }
    Ok(())
}
