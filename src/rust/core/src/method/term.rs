//! What a method says of one quantity.

use crate::law::Link;
use crate::numeric::normal;

/// NaN where the method gives none.
#[derive(Debug, Clone, Copy)]
pub struct Term {
    pub estimate: f64,
    pub std_error: f64,
    pub low: f64,
    pub high: f64,
    pub statistic: f64,
    pub p_value: f64,
    /// What a test's statistic rests on: the variance of its score, or the inverse of the estimate's.
    pub information: f64,
}

impl Term {
    pub const MISSING: Self = Self {
        estimate: f64::NAN,
        std_error: f64::NAN,
        low: f64::NAN,
        high: f64::NAN,
        statistic: f64::NAN,
        p_value: f64::NAN,
        information: f64::NAN,
    };

    /// With the ends of the interval swapped, if a falling link has reversed them.
    #[must_use]
    pub fn ordered(self) -> Self {
        if self.low > self.high { Self { low: self.high, high: self.low, ..self } } else { self }
    }
}

/// The sign of the statistic that counts against the null hypothesis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Alternative {
    TwoSided,
    Less,
    Greater,
}

#[derive(Debug, Clone, Copy)]
pub struct Inference {
    /// The half-width of a Wald interval, in standard errors.
    pub z: f64,
    pub alternative: Alternative,
    /// The value that is tested.
    pub null: f64,
}

impl Inference {
    /// For two-sided tests against 0.
    pub const fn plain(z: f64) -> Self {
        Self { z, alternative: Alternative::TwoSided, null: 0.0 }
    }

    /// The chance beyond each end of an interval.
    pub fn tail(self) -> f64 {
        normal::cdf(-self.z)
    }

    /// From the p-values against a value that is less, and one that is greater.
    pub fn p_value(self, less: f64, greater: f64) -> f64 {
        match self.alternative {
            Alternative::TwoSided => {
                if less.is_nan() {
                    less
                } else {
                    (2.0 * less.min(greater)).min(1.0)
                }
            }
            Alternative::Less => less,
            Alternative::Greater => greater,
        }
    }

    pub fn wald(self, estimate: f64, std_error: f64) -> Term {
        self.wald_on(Link::Identity, estimate, std_error)
    }

    /// With a Wald interval for the coordinate of `link`, carried back.
    pub fn wald_on(self, link: Link, estimate: f64, std_error: f64) -> Term {
        let x = link.coordinate(estimate);
        let reach = self.z * std_error / link.slope(x);
        let [low, high] = match std_error {
            0.0 => [estimate; 2],
            _ => [x - reach, x + reach].map(|end| link.value(end)),
        };
        Term { estimate, std_error, low, high, ..Term::MISSING }
    }

    /// `term` with a test that refers `statistic` to the standard normal law.
    pub fn with_test(self, term: Term, statistic: f64) -> Term {
        let p_value = match self.alternative {
            Alternative::TwoSided => 2.0 * normal::cdf(-statistic.abs()),
            Alternative::Less => normal::cdf(statistic),
            Alternative::Greater => normal::cdf(-statistic),
        };
        Term { statistic, p_value, ..term }
    }

    /// `term` with Wald's test.
    pub fn with_wald_test(self, term: Term) -> Term {
        let term = Term { information: term.std_error.powi(-2), ..term };
        self.with_test(term, (term.estimate - self.null) / term.std_error)
    }

    /// With Wald's interval and his test.
    pub fn tested(self, estimate: f64, std_error: f64) -> Term {
        self.with_wald_test(self.wald(estimate, std_error))
    }
}
