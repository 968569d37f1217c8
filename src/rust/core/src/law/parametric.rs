//! What a family tells the fitter about itself.

use super::table::{Function, Kind};
use super::{Effect, Law, Parameter};
use crate::Result;
use crate::formula::Expr;

/// A family whose parameters can be estimated.
pub trait Parametric: Law {
    fn parameters(&self) -> Vec<Parameter>;

    /// The family at time `t`, in terms of the parameters.
    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>>;

    /// Sets `values` to resemble `pilot`. False if the family does not know how.
    fn start(&self, _pilot: Pilot, _values: &mut [f64]) -> bool {
        false
    }

    /// Whether lifetimes are whole numbers. A density is then a mass, and a hazard a probability.
    fn is_discrete(&self) -> bool {
        false
    }

    /// The quantile at `p`, for a continuous family that is given by that formula.
    fn quantile_term<'g>(
        &self,
        _p: Expr<'g>,
        _parameters: &[Expr<'g>],
    ) -> Result<Option<Expr<'g>>> {
        Ok(None)
    }

    /// False if it has to be differentiated by differences, which is slow.
    fn is_compiled(&self) -> bool {
        true
    }

    /// Terms at whose zeros the family has a kink or a jump.
    fn switches<'g>(&self, _t: Expr<'g>, _parameters: &[Expr<'g>]) -> Vec<Expr<'g>> {
        Vec::new()
    }

    /// Whether [`Curves::Guarded`] keeps its digits at these values.
    fn is_closed_at(&self, _values: &[f64]) -> bool {
        true
    }

    /// Changes `coordinates` to those of the member whose hazard, or odds, is e^`log_factor` times
    /// as large. False if the family has no such member.
    fn multiply<'g>(
        &self,
        _: Effect,
        _log_factor: Expr<'g>,
        _coordinates: &mut [Expr<'g>],
    ) -> bool {
        false
    }

    /// Says so if this is a Weibull law, which has a tuned likelihood.
    fn as_weibull(&self) -> Option<WeibullSecond> {
        None
    }

    /// The times that the family covers, whatever its parameters.
    fn domain(&self) -> (f64, f64) {
        self.support()
    }

    /// Times that an integral over the family should not step across.
    fn landmarks(&self) -> Vec<f64> {
        Vec::new()
    }
}

/// The parameter that follows a Weibull law's shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WeibullSecond {
    Scale,
    Rate,
}

/// As much of a family as can be written down. The fitter integrates for the rest.
pub enum Curves<'a, 'g> {
    Closed(Logs<'g>),
    /// Closed where [`Parametric::is_closed_at`], and elsewhere a log density up to a constant.
    Guarded(Logs<'g>, Expr<'g>),
    LogHazard(Expr<'g>),
    /// Up to a constant.
    LogDensity(Expr<'g>),
    /// A function that can only be evaluated.
    Opaque(Kind, &'a dyn Function),
}

/// The logs of a family's curves. Each is kept, since a difference of the others can cancel.
#[derive(Clone, Copy)]
pub struct Logs<'g> {
    pub density: Expr<'g>,
    pub hazard: Expr<'g>,
    pub survival: Expr<'g>,
}

impl<'g> Curves<'_, 'g> {
    pub fn from_log_survival(survival: Expr<'g>, t: Expr<'g>) -> Self {
        Self::from_log_hazard((-survival.derivative(t)).ln(), survival)
    }

    pub fn from_log_hazard(hazard: Expr<'g>, survival: Expr<'g>) -> Self {
        Self::Closed(Logs { density: hazard + survival, hazard, survival })
    }

    pub fn from_log_density(density: Expr<'g>, survival: Expr<'g>) -> Self {
        Self::Closed(Logs::from_density(density, survival))
    }
}

impl<'g> Logs<'g> {
    pub fn from_density(density: Expr<'g>, survival: Expr<'g>) -> Self {
        Self { density, hazard: density - survival, survival }
    }

    #[must_use]
    pub fn map(self, change: impl Fn(Expr<'g>) -> Expr<'g>) -> Self {
        Self {
            density: change(self.density),
            hazard: change(self.hazard),
            survival: change(self.survival),
        }
    }
}

/// A rough Weibull fit to the data, from which every family takes its starting values.
#[derive(Debug, Clone, Copy)]
pub struct Pilot {
    pub shape: f64,
    pub log_scale: f64,
}

impl Pilot {
    /// The mean of ln T: the Gumbel mean involves Euler's constant.
    pub fn log_mean(self) -> f64 {
        self.log_scale - 0.5772 / self.shape
    }

    /// The standard deviation of ln T: π/√6 over the shape.
    pub fn log_sd(self) -> f64 {
        1.2825 / self.shape
    }
}
