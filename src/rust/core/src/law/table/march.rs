//! Marches through the support, span by span, and closes the table at its far end.

use super::grid::Span;
use super::refine::{Refiner, Stop};
use super::tolerance::{Noise, TRUSTED_CUMHAZ, U_ERROR};
use super::{Kind, PowerLaw, Table, finish};
use crate::error::Short;
use crate::law::LAST_CUMHAZ;
use crate::numeric::BatchFn;
use crate::numeric::chebyshev::{Panel, locate};
use crate::numeric::vector::{exp, ln};
use crate::{Result, ensure};

/// H, as far as it was followed.
pub(super) struct March {
    pub lower: f64,
    pub upper: f64,
    pub head: PowerLaw,
    pub panels: Vec<Panel>,
    pub noise: Noise,
    pub stop: Option<Stop>,
}

/// Covers `spans` in order, until the function stops or `finished` says so.
///
/// Formulas often give NaN absurdly near the start, as Inf · 0. Such spans are skipped, and
/// count as a fault only if the first good span turns out to hold mass.
pub(super) fn walk(
    refiner: &mut Refiner,
    spans: &[Span],
    mut step: impl FnMut(&mut Refiner, Span, &[Panel]) -> Result<(Vec<Panel>, Option<Stop>)>,
    is_empty: impl Fn(&[Panel]) -> bool,
    finished: impl Fn(&[Panel]) -> bool,
) -> Result<(Vec<Panel>, Option<Stop>)> {
    let (mut panels, mut skipped) = (Vec::new(), None);
    for &span in spans {
        let (more, stop) = step(refiner, span, &panels)?;
        match (stop, skipped) {
            (Some(Stop::Invalid(x) | Stop::Infinite(x)), _)
                if panels.is_empty() && x.abs() < 1e100 =>
            {
                // The fault is reported where a reader would look for it.
                skipped = if x.abs() <= 1.0 { stop } else { skipped.or(stop) };
                continue;
            }
            (_, Some(_)) if panels.is_empty() && !is_empty(&more) => break,
            _ => panels.extend(more),
        }
        if stop.is_some() || finished(&panels) {
            let stop = skipped.filter(|_| panels.is_empty()).or(stop);
            return Ok((panels, stop));
        }
    }
    let stop = skipped.filter(|_| panels.is_empty());
    Ok((panels, stop))
}

pub(super) fn reached(panels: &[Panel]) -> f64 {
    panels.last().map_or(0.0, Panel::last)
}

/// Far in the tail a rough function ends the table early instead of costing seconds.
pub(super) fn ration(refiner: &mut Refiner, h: f64) {
    if h > LAST_CUMHAZ {
        refiner.budget = refiner.budget.min(30_000);
    }
}

/// The integral of f from `end` to `near`, taking f for a power of the distance from `end`,
/// and that integral's own power. The integral is infinite if f is not integrable there.
pub(super) fn beyond(end: f64, near: (f64, f64), far: (f64, f64)) -> (f64, f64) {
    let origin = if end.is_finite() { end } else { 0.0 };
    let (distance, further) = ((near.0 - origin).abs(), (far.0 - origin).abs());
    let power = 1.0 + ln(far.1 / near.1) / ln(further / distance);
    let decay = if end.is_finite() { power } else { -power };
    match near.1 * distance {
        mass if mass < 1e-280 || !decay.is_finite() => (0.0, 0.0),
        mass if decay > 1e-3 => (mass / decay, power),
        _ => (f64::INFINITY, power),
    }
}

/// Turns negative values into NaN, so that they stop the march.
pub(super) fn non_negative<'a>(
    given: &'a mut BatchFn,
    largest: f64,
) -> impl FnMut(&mut [f64]) -> Result<()> + 'a {
    move |xs| {
        given(xs)?;
        for x in xs {
            *x = if *x > largest {
                f64::INFINITY
            } else if *x >= 0.0 {
                *x
            } else {
                f64::NAN
            };
        }
        Ok(())
    }
}

/// What becomes of H after the last panel.
pub(super) enum Tail {
    Plateau,
    Extrapolated,
    End,
}

impl March {
    fn cumhaz(&self, t: f64) -> f64 {
        self.panels[locate(&self.panels, t)].at(t)
    }

    fn origin(&self) -> f64 {
        if self.lower.is_finite() { self.lower } else { 0.0 }
    }

    /// Whether H has stood still over the last four octaves.
    fn has_levelled(&self, last: &Panel) -> bool {
        let earlier = match self.upper.is_finite() {
            true => self.upper - 16.0 * (self.upper - last.to),
            false => self.origin() + (last.to - self.origin()) / 16.0,
        };
        earlier < last.to && last.last() - self.cumhaz(earlier) < 0.01 * U_ERROR
    }

    pub(super) fn tail(&self) -> std::result::Result<Tail, Stop> {
        let Some(last) = self.panels.last() else {
            return Err(self.stop.unwrap_or(Stop::Rough(self.lower)));
        };
        let far = last.last() >= TRUSTED_CUMHAZ;
        let levelled = last.last() > 0.0 && self.has_levelled(last);
        match self.stop {
            None if self.upper.is_finite() => Ok(Tail::End),
            None if levelled => Ok(Tail::Plateau),
            None => Ok(Tail::Extrapolated),
            Some(_) if far && self.upper.is_finite() => Ok(Tail::End),
            Some(_) if far => Ok(Tail::Extrapolated),
            Some(Stop::Infinite(_)) => Ok(Tail::End),
            Some(_) if levelled && !self.upper.is_finite() => Ok(Tail::Plateau),
            Some(stop) => Err(stop),
        }
    }

    pub(super) fn into_table(self, kind: Kind, tail: Tail) -> Result<Table> {
        let last = self.panels[self.panels.len() - 1];
        let (at, name) = (last.to, kind.name());
        ensure!(
            last.last() > 0.0 || matches!((&tail, self.stop), (Tail::End, Some(_))),
            "`{name}` gives no event at any time in `support`. If the law lies in a very narrow \
             range, name its ends in `knots`."
        );
        if matches!((&tail, self.stop), (Tail::End, None)) && self.upper.is_finite() {
            let stalled = last.last() - self.cumhaz(self.upper - 16.0 * (self.upper - at)) < 1e-6;
            ensure!(
                !stalled || last.last() >= TRUSTED_CUMHAZ,
                "`{name}` leaves a probability of {} beyond t = {}, where `support` ends. Widen \
                 `support`, or give a `density`, which is normalised over it.",
                Short(exp(-last.last())),
                Short(self.upper)
            );
        }
        let forward = finish::merge(&self.panels, self.noise)?;
        let mut inverse = finish::invert(&forward, self.head.h, self.noise)?;
        if inverse.is_empty() {
            inverse.push(Panel::line(0.0, f64::MIN_POSITIVE, at, at));
        }
        let h = inverse[inverse.len() - 1].to;
        let time_at = |share: f64| inverse[locate(&inverse, share * h)].at(share * h);
        let origin = if self.lower.is_finite() { self.lower } else { time_at(0.01) };
        let secant = ln(0.8) / ln((time_at(0.8) - origin) / (at - origin));
        let power = match tail {
            Tail::Plateau => 0.0,
            Tail::Extrapolated if secant > 0.0 && secant < 1e6 => secant,
            Tail::Extrapolated | Tail::End => f64::INFINITY,
        };
        let upper = if power == f64::INFINITY && self.stop.is_some() { at } else { self.upper };
        let tail = match self.stop {
            None if upper.is_finite() => {
                let gain = last.last() - self.cumhaz(upper - 2.0 * (upper - at));
                PowerLaw {
                    origin: upper,
                    at,
                    h,
                    power: if gain > 1e-7 { gain / ln(2.0) } else { power },
                }
            }
            _ => PowerLaw { origin, at, h, power },
        };
        Ok(Table { lower: self.lower, upper, head: self.head, tail, forward, inverse })
    }
}
