//! The Weibull law, by scale or by rate.

use super::prelude::*;
use crate::law::Link;
use crate::law::parametric::WeibullSecond;
use crate::numeric::vector::{ln_normal, strong_product};
use crate::random::{self, Stream};

pub const BY_SCALE: Family = Family {
    name: "weibull",
    parameters: &[
        Declared::new("shape", POSITIVE, Scaling::Unitless),
        Declared::new("scale", POSITIVE, Scaling::Time),
    ],
    new: |values| Ok(Arc::new(Weibull::with_scale(values))),
    effect: Effect::Time,
    has_joint_rule: false,
    invert_each: Some(|[shape, scale], cumhazes| {
        vector_zip!(cumhazes, |h, shape in shape| ln(h) / shape);
        vector_zip!(cumhazes, |log_t, scale in scale| scale * exp(log_t));
    }),
};

pub const BY_RATE: Family = Family {
    name: "weibull_ph",
    parameters: &[
        Declared::new("shape", POSITIVE, Scaling::Unitless),
        Declared::new("rate", POSITIVE, Scaling::RateToThe("shape")),
    ],
    new: |values| Ok(Arc::new(Weibull::with_rate(values))),
    effect: Effect::Hazard,
    has_joint_rule: false,
    invert_each: Some(|[shape, rate], cumhazes| {
        vector_zip!(cumhazes, |h, shape in shape, rate in rate| (ln(h) - ln(rate)) / shape);
        vector_map!(cumhazes, |log_t| exp(log_t));
    }),
};

/// H = rate · (t / scale)^shape, with one of rate and scale equal to 1. Turning one into the
/// other could overflow.
#[derive(Clone, Copy)]
struct Weibull {
    shape: f64,
    scale: f64,
    rate: f64,
    second: WeibullSecond,
}

impl Weibull {
    fn with_scale(values: &Values) -> Self {
        let (shape, scale) = (values.number("shape"), values.number("scale"));
        Self { shape, scale, rate: 1.0, second: WeibullSecond::Scale }
    }

    fn with_rate(values: &Values) -> Self {
        let (shape, rate) = (values.number("shape"), values.number("rate"));
        Self { shape, scale: 1.0, rate, second: WeibullSecond::Rate }
    }
}

impl Law for Weibull {
    fn cumhaz(&self, times: &mut [f64]) {
        let (Self { shape, scale, .. }, log_rate) = (*self, ln(self.rate));
        vector_map!(times, |t| shape * ln(t.max(0.0) / scale) + log_rate);
        vector_map!(times, |log_h| exp(log_h));
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let Self { shape, scale, rate, .. } = *self;
        let level = ln(rate) + ln(shape) - ln(scale);
        vector_map!(times, |t| from(0.0, t, level + strong_product(shape - 1.0, ln(t / scale))));
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let (power, scale, log_rate) = (1.0 / self.shape, self.scale, ln(self.rate));
        vector_map!(cumhazes, |h| (ln(h) - log_rate) * power);
        vector_map!(cumhazes, |log_t| scale * exp(log_t));
    }

    /// The default, without the cases that a unit exponential never needs.
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        let (power, scale, log_rate) = (1.0 / self.shape, self.scale, ln(self.rate));
        random::fill_exponential(stream, out);
        vector_map!(out, |h| (ln_normal(h) - log_rate) * power);
        vector_map!(out, |log_t| scale * exp(log_t));
        Ok(())
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for Weibull {
    /// The log-likelihood is concave in the shape and the log rate, so the shape is left as is.
    fn parameters(&self) -> Vec<Parameter> {
        let shape = Parameter { link: Link::Identity, ..Parameter::positive(self.shape) };
        vec![shape, Parameter::positive(self.scale * self.rate)]
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let (shape, log_second) = (parameters[0], parameters[1].ln());
        let log_h = match self.second {
            WeibullSecond::Scale => shape * (t.ln() - log_second),
            WeibullSecond::Rate => shape * t.ln() + log_second,
        };
        Ok(Curves::from_log_survival(-log_h.exp(), t))
    }

    fn multiply<'g>(&self, effect: Effect, log_factor: Expr<'g>, logs: &mut [Expr<'g>]) -> bool {
        let shape = logs[0];
        logs[1] = logs[1]
            + if self.second == WeibullSecond::Rate { log_factor } else { -log_factor / shape };
        effect == Effect::Hazard
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        values[0] = pilot.shape;
        values[1] = match self.second {
            WeibullSecond::Scale => exp(pilot.log_scale),
            WeibullSecond::Rate => exp(-pilot.shape * pilot.log_scale),
        };
        true
    }

    fn as_weibull(&self) -> Option<WeibullSecond> {
        Some(self.second)
    }
}
