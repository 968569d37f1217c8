//! The built-in families, one to a file, and their registry.

mod exp;
mod gamma;
mod gengamma;
mod gompertz;
mod llogis;
mod lnorm;
mod pareto;
mod power_cutoff;
mod pwexp;
mod unif;
mod weibull;

use super::SharedLaw;
use crate::error::Short;
use crate::{Result, ensure, invalid};
use std::sync::Arc;

/// Builds the family called `name`, after checking its parameters.
pub fn build(name: &str, values: &Values) -> Result<SharedLaw> {
    Ok(match name {
        "exp" => Arc::new(exp::Exponential::new(values)?),
        "gamma" => Arc::new(gamma::Gamma::new(values)?),
        "gengamma" => Arc::new(gengamma::GeneralisedGamma::new(values)?),
        "gompertz" => Arc::new(gompertz::Gompertz::new(values)?),
        "llogis" => Arc::new(llogis::LogLogistic::new(values)?),
        "lnorm" => Arc::new(lnorm::Lognormal::new(values)?),
        "pareto" => Arc::new(pareto::Pareto::new(values)?),
        "power_cutoff" => Arc::new(power_cutoff::PowerCutoff::new(values)?),
        "pwexp" => Arc::new(pwexp::PiecewiseExponential::new(values)?),
        "unif" => Arc::new(unif::Uniform::new(values)?),
        "weibull" => Arc::new(weibull::Weibull::with_scale(values)?),
        "weibull_ph" => Arc::new(weibull::Weibull::with_rate(values)?),
        _ => return Err(invalid!("`law` has the unknown family \"{name}\".")),
    })
}

/// Named parameter values.
pub struct Values<'a>(pub Vec<(&'a str, Vec<f64>)>);

impl Values<'_> {
    fn vector(&self, name: &str) -> Result<&[f64]> {
        let entry = self.0.iter().find(|entry| entry.0 == name);
        entry.map(|entry| &entry.1[..]).ok_or_else(|| invalid!("`law` has no parameter `{name}`."))
    }

    fn finite(&self, name: &str) -> Result<f64> {
        let &[value] = self.vector(name)? else {
            return Err(invalid!("`{name}` must be a single number."));
        };
        ensure!(value.is_finite(), "`{name}` must be a finite number, not {}.", Short(value));
        Ok(value)
    }

    fn positive(&self, name: &str) -> Result<f64> {
        let value = self.finite(name)?;
        ensure!(value > 0.0, "`{name}` must be positive, not {}.", Short(value));
        Ok(value)
    }
}

/// What every family's file needs.
mod prelude {
    pub use super::Values;
    pub use crate::Result;
    pub use crate::formula::Expr;
    pub use crate::law::Law;
    pub use crate::law::form::{Curves, Form, Parameter, Parametric, Pilot};
    pub(crate) use crate::numeric::vector::{exp, ln, vector_map};

    /// The log of a density or hazard: `value` from `lower` on, and −∞ below it.
    #[inline(always)]
    pub fn from(lower: f64, t: f64, value: f64) -> f64 {
        if t < lower { f64::NEG_INFINITY } else { value }
    }
}
