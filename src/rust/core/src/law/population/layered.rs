//! The law of the subjects who share their traits.

use super::layers::{Layers, divide_cumhaz};
use crate::Result;
use crate::law::cohort::of_kind;
use crate::law::regression::multiply_odds;
use crate::law::{Cure, Effect, Frailty, FrailtyFamily, Law, SharedLaw, combine, each};
use crate::numeric::BatchFn;
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{exp, ln, vector_map};
use crate::random::{self, Stream};

/// H(t) = cure(frailty(effect(H₀(t / time factor)))), where the effect is on the hazard or the odds.
pub struct Layered {
    pub(super) baseline: SharedLaw,
    pub(super) eta: f64,
    effect: Option<Effect>,
    hazard_factor: f64,
    odds_factor: f64,
    time_factor: f64,
    frailty: Option<Frailty>,
    cure: Option<Cure>,
}

impl Layered {
    pub(super) fn new(baseline: SharedLaw, layers: Layers, kind: usize) -> Result<Self> {
        let eta = layers.predictors.map_or(0.0, |own| of_kind(own.1, kind));
        let effect = layers.predictors.map(|own| own.0).filter(|_| eta != 0.0);
        let factor = |on: Effect| if effect == Some(on) { exp(eta) } else { 1.0 };
        Ok(Self {
            baseline,
            eta,
            effect,
            hazard_factor: factor(Effect::Hazard),
            odds_factor: factor(Effect::Odds),
            time_factor: factor(Effect::Time),
            frailty: layers.frailty_of(kind)?,
            cure: layers.cure_of(kind)?,
        })
    }

    /// The law at a frailty of 1.
    #[must_use]
    pub fn without_frailty(self) -> Self {
        Self { frailty: None, ..self }
    }

    pub fn frailty(&self) -> Option<Frailty> {
        self.frailty
    }

    fn is_baseline(&self) -> bool {
        self.eta == 0.0 && self.frailty.is_none() && self.cure.is_none()
    }

    fn baseline_cumhaz(&self, times: &mut [f64]) {
        scale(times, self.time_factor.recip());
        self.baseline.cumhaz(times);
    }

    /// H for an uncured subject with frailty 1.
    fn inner_cumhaz(&self, times: &mut [f64]) {
        self.baseline_cumhaz(times);
        scale(times, self.hazard_factor);
        let odds = self.odds_factor;
        if odds != 1.0 {
            vector_map!(times, |h| multiply_odds(h, odds));
        }
    }

    fn uncured_cumhaz(&self, times: &mut [f64]) {
        self.inner_cumhaz(times);
        if let Some(frailty) = &self.frailty {
            each(times, |h| frailty.forward(h));
        }
    }

    /// The inverse of H, under these in place of its own frailty and cure.
    fn invert(&self, frailty: Option<Frailty>, cure: Option<Cure>, cumhazes: &mut [f64]) {
        let predictors = self.effect.map(|effect| (effect, std::slice::from_ref(&self.eta)));
        let layers = Layers { predictors, frailty, cure, ..Layers::default() };
        // Only linked values and baselines can fail.
        let _ = layers.invert((|_| 0, &[]), cumhazes, |h| {
            self.baseline.inverse_cumhaz(h);
            Ok(())
        });
    }

    /// The subject's H as a function of the baseline's, and the log of its derivative.
    fn effect_on(&self, h: f64) -> (f64, f64) {
        match self.odds_factor {
            1.0 => (h * self.hazard_factor, 0.0),
            odds => (multiply_odds(h, odds), -ln(1.0 + (1.0 / odds - 1.0) * exp(-h))),
        }
    }

    /// The log of the derivative of its H in the baseline's, but for the hazard factor.
    fn log_slope(&self, h: f64) -> f64 {
        let (h, odds_slope) = self.effect_on(h);
        let (h, slope) = self.frailty.as_ref().map_or((h, 0.0), |z| (z.forward(h), z.log_slope(h)));
        slope + odds_slope + self.cure.map_or(0.0, |cure| cure.log_slope(h))
    }

    /// The lifetime and the frailty of a subject who is known to outlive `entry`.
    pub fn draw_beyond(&self, stream: &mut Stream, entry: f64) -> (f64, f64) {
        let survived = crate::law::at(entry, |t| self.inner_cumhaz(t));
        let further = random::exponential(stream);
        let (h, frailty) = match (&self.frailty, &self.cure) {
            (None, None) => (survived + further, 1.0),
            (None, Some(cure)) => (cure.backward(cure.forward(survived) + further), 1.0),
            (Some(frailty), Some(cure))
                if random::uniform(stream)
                    < cure.cured_given_survival(frailty.forward(survived)) =>
            {
                (f64::INFINITY, frailty.draw(stream, 0.0))
            }
            (Some(frailty), _) => {
                let z = frailty.draw(stream, survived);
                (survived + divide_cumhaz(further, z), z)
            }
        };
        (crate::law::at(h, |h| self.invert(None, None, h)), frailty)
    }
}

fn scale(xs: &mut [f64], factor: f64) {
    if factor != 1.0 {
        xs.iter_mut().for_each(|x| *x *= factor);
    }
}

impl Law for Layered {
    fn cumhaz(&self, times: &mut [f64]) {
        self.uncured_cumhaz(times);
        if let Some(cure) = &self.cure {
            each(times, |h| cure.forward(h));
        }
    }

    fn log_cumhaz_beyond(&self, times: &mut [f64]) {
        let limit = self.baseline.cumhaz_at(f64::INFINITY);
        if let Some(cure) = self.cure.filter(|_| limit == f64::INFINITY) {
            self.uncured_cumhaz(times);
            return each(times, |h| cure.log_remainder(h));
        }
        let rest = |times: &mut [f64]| {
            scale(times, self.time_factor.recip());
            self.baseline.log_cumhaz_beyond(times);
        };
        // Over a short span of the baseline's H, Simpson's rule is exact and a difference is not.
        let slope = |before: f64| self.hazard_factor * exp(self.log_slope(limit - before));
        let merge = |difference: f64, log_rest: f64| match exp(log_rest) {
            rest @ ..1e-3 => {
                log_rest + ln((slope(0.0) + 4.0 * slope(0.5 * rest) + slope(rest)) / 6.0)
            }
            _ => difference,
        };
        combine(times, |t| crate::law::log_cumhaz_beyond_by_difference(self, t), rest, merge);
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let inner = |times: &mut [f64]| {
            scale(times, self.time_factor.recip());
            self.baseline.log_hazard(times);
        };
        let log_factor = (self.hazard_factor / self.time_factor).ln();
        let merge = |log_hazard: f64, h: f64| match self.log_slope(h) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            slope => log_hazard + log_factor + slope,
        };
        combine(times, inner, |t| self.baseline_cumhaz(t), merge);
    }

    fn log_density(&self, times: &mut [f64]) {
        if self.is_baseline() {
            return self.baseline.log_density(times);
        }
        crate::law::log_density_from_hazard(self, times);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        self.invert(self.frailty, self.cure, cumhazes);
    }

    fn has_closed_inverse(&self) -> bool {
        self.frailty.is_none_or(|own| own.family == FrailtyFamily::Gamma)
            && self.baseline.has_closed_inverse()
    }

    /// By the baseline's own rule where nothing acts on it, which spares inverting a mixture.
    fn expect(&self, f: &mut BatchFn, kinks: &[f64], negligible: f64) -> Result<Estimate> {
        if self.is_baseline() {
            return self.baseline.expect(f, kinks, negligible);
        }
        crate::law::expect_over_cumhaz(self, f, kinks, negligible)
    }

    fn has_hazard(&self) -> bool {
        self.baseline.has_hazard()
    }

    fn support(&self) -> (f64, f64) {
        let (lower, upper) = self.baseline.support();
        (lower * self.time_factor, upper * self.time_factor)
    }

    fn kinks(&self) -> Vec<f64> {
        let mut kinks = self.baseline.kinks();
        scale(&mut kinks, self.time_factor);
        kinks
    }

    fn atoms(&self) -> Option<Vec<f64>> {
        self.baseline.atoms().filter(|_| self.time_factor == 1.0)
    }

    fn cause_share(&self, cause: usize, times: &mut [f64]) {
        scale(times, self.time_factor.recip());
        self.baseline.cause_share(cause, times);
    }

    fn cause_cumhaz(&self, cause: usize, times: &mut [f64]) {
        if self.frailty.is_some() || self.cure.is_some() || self.odds_factor != 1.0 {
            return crate::law::integrate_cause_cumhaz(self, cause, times);
        }
        scale(times, self.time_factor.recip());
        self.baseline.cause_cumhaz(cause, times);
        scale(times, self.hazard_factor);
    }

    fn closed_incidence(&self, cause: usize, t: f64) -> Option<f64> {
        self.baseline.closed_incidence(cause, t).filter(|_| self.is_baseline())
    }

    fn reach(&self) -> f64 {
        self.baseline.reach() * self.time_factor
    }
}
