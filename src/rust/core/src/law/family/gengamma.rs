//! Prentice's generalised gamma law.
//!
//! With w = (ln t − μ)/σ, the variable Q⁻² e^(Qw) is gamma with shape Q⁻². Q = 0 is lognormal.

use super::gamma::{MAX_CLOSED_SHAPE, log_peak};
use super::prelude::*;
use crate::law::each;
use crate::law::parametric::Logs;
use crate::numeric::gamma::StandardGamma;
use crate::numeric::tails::Tail;
use crate::numeric::vector::{EXP_REMAINDER_SERIES, strong_product};
use crate::random::{self, LogGammaVariate, Stream};

pub const FAMILY: Family = Family {
    name: "gengamma",
    parameters: &[
        Declared::new("mu", Range::Any, Scaling::LogTime),
        Declared::new("sigma", POSITIVE, Scaling::Unitless),
        Declared::new("Q", Range::Any, Scaling::Unitless).standard(1.0),
    ],
    new: |values| Ok(Arc::new(GeneralisedGamma::new(values)?)),
    effect: Effect::Time,
    has_joint_rule: true,
    invert_each: None,
};

/// At this |Q| the law is lognormal to the last digit, so Q = 0 needs no case of its own.
const TINY_Q: f64 = 1e-30;
/// Below this |Q| a gamma variate cannot resolve w.
const SMALL_Q: f64 = 1e-3;

struct GeneralisedGamma {
    mu: f64,
    sigma: f64,
    q: f64,
    standard: StandardGamma,
}

impl GeneralisedGamma {
    fn new(values: &Values) -> Result<Self> {
        let (mu, sigma, q) = (values.number("mu"), values.number("sigma"), values.number("Q"));
        crate::ensure!(q.abs() <= 1e100, "`Q` must be at most 1e100 in size.");
        let q = if q.abs() < TINY_Q { TINY_Q } else { q };
        Ok(Self { mu, sigma, q, standard: StandardGamma::new(q.powi(-2)) })
    }

    /// Q w: the log of the gamma variable over its mean.
    fn log_ratio(&self, t: f64) -> f64 {
        self.q * ((ln(t.max(0.0)) - self.mu) / self.sigma)
    }

    fn log_density_at_zero(&self) -> f64 {
        if self.q < 0.0 {
            return f64::NEG_INFINITY;
        }
        // Near 0 the density is a power of t.
        let power = 1.0 / (self.q * self.sigma) - 1.0;
        let level = self.standard.log_density(0.0) + self.q.powi(-2) + 2.0 * ln(self.q) - self.mu;
        if power == 0.0 { level } else { strong_product(power, f64::NEG_INFINITY) }
    }
}

impl Law for GeneralisedGamma {
    fn has_closed_inverse(&self) -> bool {
        false
    }

    fn cumhaz(&self, times: &mut [f64]) {
        each(times, |t| {
            let (lower, upper) = self.standard.log_tails(self.log_ratio(t));
            0.0 - if self.q > 0.0 { upper } else { lower }
        });
    }

    fn log_density(&self, times: &mut [f64]) {
        let level = ln(self.q.abs()) - ln(self.sigma);
        each(times, |t| match t {
            0.0 => self.log_density_at_zero(),
            t => from(0.0, t, self.standard.log_density(self.log_ratio(t)) + level - ln(t)),
        });
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        let Self { mu, sigma, q, .. } = *self;
        if q == TINY_Q {
            out.fill_with(|| random::normal(stream));
        } else if q.abs() < SMALL_Q {
            random::fill_exponential(stream, out);
            self.inverse_cumhaz(out);
            return Ok(());
        } else {
            let (variate, log_shape) = (LogGammaVariate::new(q.powi(-2)), -2.0 * ln(q.abs()));
            out.fill_with(|| (variate.draw(stream) - log_shape) / q);
        }
        vector_map!(out, |w| exp(mu + sigma * w));
        Ok(())
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for GeneralisedGamma {
    fn parameters(&self) -> Vec<Parameter> {
        let q = if self.q == TINY_Q { 0.0 } else { self.q };
        FAMILY.estimated(&[self.mu, self.sigma, q])
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let w = (t.ln() - parameters[0]) * (-parameters[1].ln()).exp();
        let z = parameters[2] * w;
        // (e^z − 1 − z)/z² by its series near 0, which carries the fit through Q = 0.
        let series = z.polynomial(&EXP_REMAINDER_SERIES[..9]);
        let remainder = (z * z).less_than(1e-2).select(series, (z.expm1() - z) / (z * z));
        let (q, log_q) = (parameters[2], 0.5 * (parameters[2] * parameters[2]).ln());
        let shape = (-2.0 * log_q).exp();
        let density =
            shape * (z - z.expm1()) - t.ln() + (log_peak(shape) + log_q - parameters[1].ln());
        let [lower, upper] = [Tail::GammaLower, Tail::GammaUpper]
            .map(|tail| (z - 2.0 * log_q).log_tail(tail, shape, shape));
        let closed = Logs::from_density(density, q.less_than(0.0).select(lower, upper));
        Ok(Curves::Guarded(closed, -(w * w * remainder) - t.ln()))
    }

    fn is_closed_at(&self, values: &[f64]) -> bool {
        (0.01..=MAX_CLOSED_SHAPE).contains(&values[2].powi(-2))
    }

    /// Half way between the pilot, which is Q = 1, and the lognormal.
    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        values.copy_from_slice(&[pilot.log_scale - 0.25 / pilot.shape, 1.15 / pilot.shape, 0.5]);
        true
    }
}
