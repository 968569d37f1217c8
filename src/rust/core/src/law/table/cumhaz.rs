//! H from a function that gives it directly.

use super::grid::{Domain, Span};
use super::march::{March, ration, reached, walk};
use super::refine::{Fit, Refiner};
use super::tolerance::{LAST_DIGIT, MAX_CUMHAZ, Noise, U_ERROR, noisy_tolerance};
use super::{Kind, PowerLaw};
use crate::error::Short;
use crate::numeric::BatchFn;
use crate::numeric::chebyshev::{Panel, points};
use crate::numeric::vector::{exp, ln, ln1p, vector_map};
use crate::{Error, Result, ensure};
use std::cell::Cell;

impl Kind {
    /// H from a value of a cdf, a survival function or H itself. NaN if it is out of range.
    pub fn to_cumhaz(self, value: f64) -> f64 {
        // A probability may be out by rounding.
        let p = if (value - 0.5).abs() < 0.5 + 1e-12 { value.clamp(0.0, 1.0) } else { f64::NAN };
        match self {
            Self::Cdf => -ln1p(-p),
            Self::Survival if p < 1e-300 => f64::INFINITY,
            Self::Survival => 0.0 - ln(p),
            _ => value,
        }
    }
}

pub(super) fn follow_cumhaz(
    kind: Kind,
    cumhaz: &mut BatchFn,
    noise: Noise,
    spans: &[Span],
    domain: &Domain,
) -> Result<March> {
    let mut checked = |times: &mut [f64]| {
        cumhaz(times)?;
        if !times.iter().fold(true, |usual, &h| usual & (0.0..LAST_DIGIT).contains(&h)) {
            times.iter_mut().for_each(|h| *h = within_range(*h));
        }
        Ok(())
    };
    let noise = Cell::new(noise);
    let accept = |fit: &Fit| {
        let within = |noise: Noise| fit.error <= noise.tolerance(fit.low) + 4e-15 * fit.high;
        let known = noise.get();
        // Halving that keeps failing by a rounding error shows a tail computed as a difference.
        let rounded = match fit.low < 1.0 {
            true => Noise { in_failed: Noise::ROUNDED.in_failed, ..known },
            false => Noise { in_surviving: Noise::ROUNDED.in_surviving, ..known },
        };
        if fit.setbacks >= 6 && fit.low < LAST_DIGIT && !within(known) && within(rounded) {
            noise.set(rounded);
        }
        let from_table = matches!(kind, Kind::Density | Kind::Quantile);
        let setbacks =
            if from_table { 2 * fit.setbacks + 5 } else { fit.setbacks.saturating_sub(2) };
        within(noise.get()) || fit.error <= noisy_tolerance(fit.low, setbacks)
    };
    let (panels, stop) = walk(
        &mut Refiner::new(&mut checked),
        spans,
        |refiner, span, before| {
            ration(refiner, reached(before));
            let (panels, stop) = refiner.cover(span, &accept)?;
            check_rising(kind, before.last(), &panels)?;
            Ok((panels, stop))
        },
        |panels| reached(panels) < U_ERROR,
        |_| false,
    )?;
    let head = match panels.first() {
        Some(first) => head(
            domain.lower,
            first,
            &panels[..if domain.start.is_finite() { panels.len() } else { 1 }],
        )
        .ok_or(Error::MassBelowSupport { lower: domain.lower, mass: 1.0 - exp(-first.first()) })?,
        None => PowerLaw::flat(0.0, 0.0),
    };
    Ok(March { lower: domain.lower, upper: domain.upper, head, panels, noise: noise.get(), stop })
}

/// NaN for a negative H, and infinity where H is too large or has run out of digits.
fn within_range(h: f64) -> f64 {
    // A survival computed as 1 − F ends as a small whole multiple of 2^−53.
    let is_spent = || {
        let units = exp(-h) * 2f64.powi(53);
        (units - units.round()).abs() < 1e-10
    };
    match h {
        h if h > MAX_CUMHAZ || ((LAST_DIGIT..38.0).contains(&h) && is_spent()) => f64::INFINITY,
        h if h >= -1e-12 => h.max(0.0),
        _ => f64::NAN,
    }
}

fn check_rising(kind: Kind, before: Option<&Panel>, panels: &[Panel]) -> Result<()> {
    let mut survival = before.map_or(1.0, |panel| exp(-panel.last()));
    for panel in panels {
        let times = points(panel.from, panel.to);
        let mut survivals = panel.at_each(times);
        vector_map!(&mut survivals, |h| exp(-h));
        for (t, next) in times.into_iter().zip(survivals) {
            let verb = if kind == Kind::Survival { "rise" } else { "fall" };
            ensure!(
                next <= survival + 10.0 * U_ERROR,
                "`{}` must not {verb}, but does near t = {}.",
                kind.name(),
                Short(t)
            );
            survival = survival.min(next);
        }
    }
    Ok(())
}

/// The power law that continues H below the `first` panel, as H rises over an octave of `panels`.
/// `None` if H does not tend to 0.
fn head(lower: f64, first: &Panel, panels: &[Panel]) -> Option<PowerLaw> {
    let last =
        panels.iter().find(|panel| panel.to - lower >= 2.0 * (first.from - lower)).unwrap_or(first);
    let (start, end) = (first.first(), last.last());
    let power = ln(end / start) / ln((last.to - lower) / (first.from - lower));
    if start > 0.0 && power.is_finite() && power > 1e-3 {
        Some(PowerLaw { origin: lower, at: first.from, h: start, power })
    } else {
        (start <= U_ERROR).then_some(PowerLaw::flat(first.from, 0.0))
    }
}
