//! What a law tells the fitter about itself.

use super::table::Kind;
use super::{Cure, Effect, Law, SharedLaw};
use crate::Result;
use crate::formula::{Expr, Syntax, Unary};
use crate::numeric::vector::{exp, ln, logistic};

/// A law's structure. Parameters are listed inner law first, then the wrapper's own. A column has
/// one value for each kind of subject.
pub enum Form {
    /// With the columns that its formula reads.
    Family(SharedLaw, Vec<Vec<f64>>),
    Cure(Box<Form>, Cure),
    /// With the frailty's variance.
    GammaFrailty(Box<Form>, f64),
    /// With the weights.
    Mixture(Vec<Form>, Vec<f64>),
    /// With the arm of each kind.
    Arms(Vec<Form>, Vec<usize>),
    Regression(Box<Form>, Covariates),
    Linked(Box<Form>, Links),
}

pub struct Covariates {
    pub effect: Effect,
    pub columns: Vec<Vec<f64>>,
    pub coefficients: Vec<f64>,
}

/// The formulas of a linked law. Their inputs are `params`, then `columns`.
pub struct Links {
    /// Each with the place, among the inner law's parameters, of the one that it replaces.
    pub formulas: Vec<(usize, Syntax)>,
    pub params: Vec<f64>,
    pub columns: Vec<Vec<f64>>,
}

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

/// A function of one variable and some parameters.
pub trait Function: Send + Sync {
    /// Replaces each of `xs` by the value there.
    fn evaluate(&self, parameters: &[f64], xs: &mut [f64]) -> Result<()>;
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Parameter {
    pub value: f64,
    pub link: Link,
    /// The values that it can have, even if the optimiser's `link` does not keep to them.
    pub range: Link,
    /// Whether it is an effect, for which 0 is worth testing.
    pub is_effect: bool,
    /// Whether the lower bound is itself a valid estimate, as a cured share of 0 is.
    pub may_vanish: bool,
    /// Whether either bound is one, provided that the other estimates settle there.
    pub may_reach_bound: bool,
}

impl Parameter {
    pub fn new(value: f64, link: Link) -> Self {
        Self {
            value,
            link,
            range: link,
            is_effect: false,
            may_vanish: false,
            may_reach_bound: false,
        }
    }

    pub fn positive(value: f64) -> Self {
        Self::new(value, Link::Above(0.0))
    }

    pub fn free(value: f64) -> Self {
        Self::new(value, Link::Identity)
    }

    pub fn effect(value: f64) -> Self {
        Self { is_effect: true, ..Self::free(value) }
    }

    #[must_use]
    pub fn or_zero(self) -> Self {
        Self { may_vanish: true, ..self }
    }
}

/// Maps the optimiser's unbounded coordinate to a parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Link {
    Identity,
    Above(f64),
    Below(f64),
    Between(f64, f64),
}

impl Link {
    pub fn within(lower: f64, upper: f64) -> Self {
        match (lower.is_finite(), upper.is_finite()) {
            (false, false) => Self::Identity,
            (true, false) => Self::Above(lower),
            (false, true) => Self::Below(upper),
            (true, true) => Self::Between(lower, upper),
        }
    }

    pub fn is_non_negative(self) -> bool {
        matches!(self, Self::Above(lower) | Self::Between(lower, _) if lower >= 0.0)
    }

    pub fn value(self, x: f64) -> f64 {
        match self {
            Self::Identity => x,
            Self::Above(lower) => lower + exp(x),
            Self::Below(upper) => upper - exp(x),
            Self::Between(lower, upper) => lower + (upper - lower) * logistic(x),
        }
    }

    /// [`Self::value`] as a term.
    pub fn term(self, x: Expr<'_>) -> Expr<'_> {
        match self {
            Self::Identity => x,
            Self::Above(lower) => lower + x.exp(),
            Self::Below(upper) => upper - x.exp(),
            Self::Between(lower, upper) => lower + (upper - lower) * x.unary(Unary::Logistic),
        }
    }

    /// The derivative of [`Self::value`].
    pub fn slope(self, x: f64) -> f64 {
        match self {
            Self::Identity => 1.0,
            Self::Above(_) => exp(x),
            Self::Below(_) => -exp(x),
            Self::Between(lower, upper) => (upper - lower) * logistic(x) * logistic(-x),
        }
    }

    /// [`Self::coordinate`] as a term.
    pub fn coordinate_term(self, value: Expr<'_>) -> Expr<'_> {
        match self {
            Self::Identity => value,
            Self::Above(lower) => (value - lower).ln(),
            Self::Below(upper) => (upper - value).ln(),
            Self::Between(lower, upper) => (value - lower).ln() - (upper - value).ln(),
        }
    }

    /// The inverse of [`Self::value`].
    pub fn coordinate(self, value: f64) -> f64 {
        match self {
            Self::Identity => value,
            Self::Above(lower) => ln(value - lower),
            Self::Below(upper) => ln(upper - value),
            Self::Between(lower, upper) => ln((value - lower) / (upper - value)),
        }
    }
}
