//! H from a hazard.

use super::PowerLaw;
use super::grid::{Domain, Span};
use super::march::{March, beyond, non_negative, ration, reached, walk};
use super::refine::{Fit, Refiner};
use super::tolerance::{MAX_CUMHAZ, Noise, U_ERROR, noisy_tolerance};
use crate::error::Short;
use crate::numeric::BatchFn;
use crate::numeric::chebyshev::Panel;
use crate::{Result, ensure};

pub(super) fn march(given: &mut BatchFn, domain: &Domain) -> Result<March> {
    let mut head = None;
    let step = |refiner: &mut Refiner, span: Span, before: &[Panel]| {
        let mut h = reached(before);
        ration(refiner, h);
        let accept = |fit: &Fit| {
            let (error, mass) = (fit.error * fit.panel.width(), fit.low * fit.panel.width());
            let noisy =
                noisy_tolerance(h, fit.setbacks) * fit.panel.width() / (span.to - span.from);
            error <= 1e-14 * h + 2e-13 * mass + 1e-30 + 32.0 * noisy
        };
        let (mut panels, stop) = refiner.cover(span, &accept)?;
        if let (None, Some(first)) = (before.first(), panels.first()) {
            let (mass, power) =
                beyond(domain.lower, (first.from, first.first()), (first.to, first.last()));
            ensure!(
                mass.is_finite() || first.integral() < 1e-25,
                "`hazard` has no finite integral near t = {}.",
                Short(domain.lower)
            );
            let start = match mass > 0.0 && mass.is_finite() && domain.lower.is_finite() {
                true => PowerLaw { origin: domain.lower, at: first.from, h: mass, power },
                false => PowerLaw::flat(first.from, 0.0),
            };
            (h, head) = (start.h, Some(start));
        }
        for panel in &mut panels {
            *panel = panel.antiderivative(h);
            h = panel.last();
        }
        Ok((panels, stop))
    };
    let (panels, stop) = walk(
        &mut Refiner::new(&mut non_negative(given, 1e200)),
        &domain.spans(30, 48)?,
        step,
        |panels| reached(panels) < U_ERROR,
        |panels| reached(panels) > MAX_CUMHAZ,
    )?;
    let head = head.unwrap_or(PowerLaw::flat(0.0, 0.0));
    Ok(March { lower: domain.lower, upper: domain.upper, head, panels, noise: Noise::NONE, stop })
}
