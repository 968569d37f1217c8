//! The law of the subjects who share a linear predictor.

use super::Population;
use crate::law::{Effect, Law, combine, each};
use crate::numeric::vector::{exp, vector_map};
use crate::random::{self, Stream};

/// H(t) = cure(frailty(hazard factor · H₀(t / time factor))).
pub struct Subject<'a> {
    population: &'a Population,
    pub(super) eta: f64,
    hazard_factor: f64,
    time_factor: f64,
}

impl<'a> Subject<'a> {
    pub(super) fn new(population: &'a Population, eta: f64) -> Self {
        let (hazard_factor, time_factor) = match population.regression().map(|rows| rows.effect) {
            Some(Effect::Hazard) => (exp(eta), 1.0),
            Some(Effect::Time) => (1.0, exp(eta)),
            None => (1.0, 1.0),
        };
        Self { population, eta, hazard_factor, time_factor }
    }

    /// H for an uncured subject with frailty 1.
    fn inner_cumhaz(&self, times: &mut [f64]) {
        scale(times, self.time_factor.recip());
        self.population.baseline.cumhaz(times);
        scale(times, self.hazard_factor);
    }

    fn inner_inverse(&self, cumhazes: &mut [f64]) {
        let factor = self.hazard_factor;
        if factor != 1.0 {
            vector_map!(cumhazes, |h| divide_cumhaz(h, factor));
        }
        self.population.baseline.inverse_cumhaz(cumhazes);
        scale(cumhazes, self.time_factor);
    }

    /// The lifetime and the frailty of a subject who is known to outlive `entry`.
    pub fn draw_beyond(&self, stream: &mut Stream, entry: f64) -> (f64, f64) {
        let survived = crate::law::at(entry, |t| self.inner_cumhaz(t));
        let further = random::exponential(stream);
        let (h, frailty) = match (&self.population.frailty, &self.population.cure) {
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

impl Law for Subject<'_> {
    fn cumhaz(&self, times: &mut [f64]) {
        self.inner_cumhaz(times);
        if let Some(frailty) = &self.population.frailty {
            each(times, |h| frailty.forward(h));
        }
        if let Some(cure) = &self.population.cure {
            each(times, |h| cure.forward(h));
        }
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let Population { baseline, frailty, cure, .. } = self.population;
        let inner = |times: &mut [f64]| {
            scale(times, self.time_factor.recip());
            baseline.log_hazard(times);
        };
        let log_factor = (self.hazard_factor / self.time_factor).ln();
        combine(
            times,
            inner,
            |t| self.inner_cumhaz(t),
            |log_hazard, h| {
                let (h, slope) =
                    frailty.as_ref().map_or((h, 0.0), |z| (z.forward(h), z.log_slope(h)));
                let slope = slope + cure.map_or(0.0, |cure| cure.log_slope(h));
                if slope == f64::NEG_INFINITY { slope } else { log_hazard + log_factor + slope }
            },
        );
    }

    fn log_density(&self, times: &mut [f64]) {
        match self.population {
            Population { baseline, regression: None, frailty: None, cure: None } => {
                baseline.log_density(times);
            }
            _ => crate::law::log_density_from_hazard(self, times),
        }
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        if let Some(cure) = &self.population.cure {
            each(cumhazes, |h| cure.backward(h));
        }
        if let Some(frailty) = &self.population.frailty {
            each(cumhazes, |h| frailty.backward(h));
        }
        self.inner_inverse(cumhazes);
    }

    fn support(&self) -> (f64, f64) {
        let (lower, upper) = self.population.baseline.support();
        (lower * self.time_factor, upper * self.time_factor)
    }

    fn kinks(&self) -> Vec<f64> {
        let mut kinks = self.population.baseline.kinks();
        scale(&mut kinks, self.time_factor);
        kinks
    }

    fn reach(&self) -> f64 {
        self.population.baseline.reach() * self.time_factor
    }
}
