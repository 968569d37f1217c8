//! The gamma law.

use super::prelude::*;
use crate::formula::Unary;
use crate::law::each;
use crate::law::parametric::Logs;
use crate::numeric::gamma::StandardGamma;
use crate::numeric::tails::Tail;
use crate::numeric::vector::{ln1p, strong_product};
use crate::random::{LogGammaVariate, Stream};

pub const FAMILY: Family = Family {
    name: "gamma",
    parameters: &[
        Declared::new("shape", POSITIVE, Scaling::Unitless),
        Declared::new("rate", POSITIVE, Scaling::Rate),
    ],
    new: |values| Ok(Arc::new(Gamma::new(values))),
    effect: Effect::Time,
    has_joint_rule: false,
    invert_each: None,
};

/// Beyond this shape, derivatives of the closed tail lose digits, and its series is long.
pub(super) const MAX_CLOSED_SHAPE: f64 = 1000.0;

/// ln(a^a e^−a / Γ(a)).
pub(super) fn log_peak(a: Expr<'_>) -> Expr<'_> {
    a * a.ln() - a - a.unary(Unary::LogGamma)
}

struct Gamma {
    shape: f64,
    rate: f64,
    standard: StandardGamma,
}

impl Gamma {
    fn new(values: &Values) -> Self {
        let (shape, rate) = (values.number("shape"), values.number("rate"));
        Self { shape, rate, standard: StandardGamma::new(shape) }
    }

    /// ln(t / mean), with all its digits near the mean and no underflow far from it.
    fn log_ratio(&self, t: f64) -> f64 {
        let excess = (t * self.rate - self.shape) / self.shape;
        if excess.abs() < 0.5 { ln1p(excess) } else { ln(t) + (ln(self.rate) - ln(self.shape)) }
    }
}

impl Law for Gamma {
    fn has_closed_inverse(&self) -> bool {
        false
    }

    fn cumhaz(&self, times: &mut [f64]) {
        each(times, |t| 0.0 - self.standard.log_tails(self.log_ratio(t.max(0.0))).1);
    }

    fn log_density(&self, times: &mut [f64]) {
        each(times, |t| match t {
            0.0 => ln(self.rate) + strong_product(self.shape - 1.0, f64::NEG_INFINITY),
            t => from(0.0, t, self.standard.log_density(self.log_ratio(t)) - ln(t)),
        });
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        let (variate, log_rate) = (LogGammaVariate::new(self.shape), ln(self.rate));
        out.fill_with(|| variate.draw(stream));
        vector_map!(out, |log| exp(log - log_rate));
        Ok(())
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for Gamma {
    fn parameters(&self) -> Vec<Parameter> {
        FAMILY.estimated(&[self.shape, self.rate])
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let (shape, rate) = (parameters[0], parameters[1]);
        // Centred on the mean, so that a large shape cancels nothing.
        let z = t.ln() + (rate.ln() - shape.ln());
        let kernel = shape * (z - z.expm1()) - t.ln();
        let survival = (t.ln() + rate.ln()).log_tail(Tail::GammaUpper, shape, shape);
        Ok(Curves::Guarded(Logs::from_density(kernel + log_peak(shape), survival), kernel))
    }

    fn is_closed_at(&self, values: &[f64]) -> bool {
        (0.01..=MAX_CLOSED_SHAPE).contains(&values[0])
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        // The variance of ln T is about 1/shape + 1/shape².
        let variance = pilot.log_sd().powi(2);
        let shape = (1.0 + (1.0 + 4.0 * variance).sqrt()) / (2.0 * variance);
        let log_mean = pilot.log_scale + libm::lgamma(1.0 + 1.0 / pilot.shape);
        values.copy_from_slice(&[shape, shape * exp(-log_mean)]);
        true
    }
}
