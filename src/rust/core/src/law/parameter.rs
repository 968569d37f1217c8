//! A parameter of a fit, and the link that frees it of its bounds.

use crate::formula::{Expr, Unary};
use crate::numeric::vector::{exp, ln, logistic};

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
