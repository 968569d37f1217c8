//! The built-in families, one to a file, and their registry.

mod declare;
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

pub use declare::{Declared, Family, MAX_SCALARS, Values};

use crate::{Result, invalid};

pub const REGISTRY: &[&Family] = &[
    &exp::FAMILY,
    &weibull::BY_SCALE,
    &weibull::BY_RATE,
    &gamma::FAMILY,
    &lnorm::FAMILY,
    &llogis::FAMILY,
    &gompertz::FAMILY,
    &gengamma::FAMILY,
    &pwexp::FAMILY,
    &pareto::FAMILY,
    &power_cutoff::FAMILY,
    &unif::FAMILY,
];

pub fn named(name: &str) -> Result<&'static Family> {
    let found = REGISTRY.iter().find(|family| family.name == name);
    found.copied().ok_or_else(|| invalid!("`law` has the unknown family \"{name}\"."))
}

/// What every family's file needs.
mod prelude {
    pub use super::declare::{Declared, Family, POSITIVE, Range, Scaling, Values};
    pub use crate::Result;
    pub use crate::formula::Expr;
    pub use crate::law::Parameter;
    pub use crate::law::parametric::{Curves, Parametric, Pilot};
    pub use crate::law::{Effect, Law};
    pub(crate) use crate::numeric::vector::{exp, ln, vector_map, vector_zip};
    pub use std::sync::Arc;

    /// The log of a density or hazard: `value` from `lower` on, and −∞ below it.
    #[inline(always)]
    pub fn from(lower: f64, t: f64, value: f64) -> f64 {
        if t < lower { f64::NEG_INFINITY } else { value }
    }
}
