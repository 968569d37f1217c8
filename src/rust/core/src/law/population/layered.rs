//! The law of the subjects who share their traits.

use crate::Result;
use crate::law::regression::multiply_odds;
use crate::law::{Cure, Effect, Frailty, Law, SharedLaw, combine, each};
use crate::numeric::BatchFn;
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{exp, ln, vector_map};
use crate::random::{self, Stream};

/// H(t) = cure(frailty(effect(H₀(t / time factor)))), where the effect is on the hazard or the odds.
pub struct Layered {
    pub(super) baseline: SharedLaw,
    pub(super) eta: f64,
    hazard_factor: f64,
    odds_factor: f64,
    time_factor: f64,
    frailty: Option<Frailty>,
    cure: Option<Cure>,
}

impl Layered {
    pub(super) fn new(
        baseline: SharedLaw,
        effect: Option<(Effect, f64)>,
        frailty: Option<Frailty>,
        cure: Option<Cure>,
    ) -> Self {
        let factor = |on: Effect| effect.filter(|x| x.0 == on).map_or(1.0, |(_, eta)| exp(eta));
        Self {
            baseline,
            eta: effect.map_or(0.0, |(_, eta)| eta),
            hazard_factor: factor(Effect::Hazard),
            odds_factor: factor(Effect::Odds),
            time_factor: factor(Effect::Time),
            frailty,
            cure,
        }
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
        scale_odds(times, self.odds_factor);
    }

    fn inner_inverse(&self, cumhazes: &mut [f64]) {
        let factor = self.hazard_factor;
        if factor != 1.0 {
            vector_map!(cumhazes, |h| divide_cumhaz(h, factor));
        }
        scale_odds(cumhazes, self.odds_factor.recip());
        self.baseline.inverse_cumhaz(cumhazes);
        scale(cumhazes, self.time_factor);
    }

    /// The subject's H as a function of the baseline's, and the log of its derivative.
    fn effect_on(&self, h: f64) -> (f64, f64) {
        match self.odds_factor {
            1.0 => (h * self.hazard_factor, 0.0),
            odds => (multiply_odds(h, odds), -ln(1.0 + (1.0 / odds - 1.0) * exp(-h))),
        }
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
        (crate::law::at(h, |h| self.inner_inverse(h)), frailty)
    }
}

/// h / factor, kept finite when `h` is: an infinite H means cured.
#[inline(always)]
pub(super) fn divide_cumhaz(h: f64, factor: f64) -> f64 {
    if h == f64::INFINITY { h } else { (h / factor).min(f64::MAX) }
}

fn scale(xs: &mut [f64], factor: f64) {
    if factor != 1.0 {
        xs.iter_mut().for_each(|x| *x *= factor);
    }
}

fn scale_odds(cumhazes: &mut [f64], factor: f64) {
    if factor != 1.0 {
        vector_map!(cumhazes, |h| multiply_odds(h, factor));
    }
}

impl Law for Layered {
    fn cumhaz(&self, times: &mut [f64]) {
        self.inner_cumhaz(times);
        if let Some(frailty) = &self.frailty {
            each(times, |h| frailty.forward(h));
        }
        if let Some(cure) = &self.cure {
            each(times, |h| cure.forward(h));
        }
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let Self { baseline, frailty, cure, .. } = self;
        let inner = |times: &mut [f64]| {
            scale(times, self.time_factor.recip());
            baseline.log_hazard(times);
        };
        let log_factor = (self.hazard_factor / self.time_factor).ln();
        combine(
            times,
            inner,
            |t| self.baseline_cumhaz(t),
            |log_hazard, h| {
                let (h, odds_slope) = self.effect_on(h);
                let (h, slope) =
                    frailty.as_ref().map_or((h, 0.0), |z| (z.forward(h), z.log_slope(h)));
                let slope = slope + odds_slope + cure.map_or(0.0, |cure| cure.log_slope(h));
                if slope == f64::NEG_INFINITY { slope } else { log_hazard + log_factor + slope }
            },
        );
    }

    fn log_density(&self, times: &mut [f64]) {
        if self.is_baseline() {
            return self.baseline.log_density(times);
        }
        crate::law::log_density_from_hazard(self, times);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        if let Some(cure) = &self.cure {
            each(cumhazes, |h| cure.backward(h));
        }
        if let Some(frailty) = &self.frailty {
            each(cumhazes, |h| frailty.backward(h));
        }
        self.inner_inverse(cumhazes);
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

    fn closed_incidence(&self, cause: usize, t: f64) -> Option<f64> {
        self.baseline.closed_incidence(cause, t).filter(|_| self.is_baseline())
    }

    fn reach(&self) -> f64 {
        self.baseline.reach() * self.time_factor
    }
}
