//! Covariate effects: one linear predictor η for each row of the population.

use crate::error::{Short, filled};
use crate::numeric::vector::{exp, expm1, ln, ln1p, vector_zip};
use crate::{Result, invalid};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// exp(η) multiplies the hazard.
    Hazard,
    /// exp(η) multiplies the time.
    Time,
    /// exp(η) multiplies the odds of failure by any time.
    Odds,
}

impl Effect {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hazard => "ph",
            Self::Time => "aft",
            Self::Odds => "po",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Hazard, Self::Time, Self::Odds].into_iter().find(|effect| effect.name() == name)
    }
}

#[derive(Debug)]
pub struct Regression {
    pub effect: Effect,
    pub predictors: Vec<f64>,
}

impl Regression {
    pub fn new(
        effect: Effect,
        columns: &[impl AsRef<[f64]>],
        rows: usize,
        coefficients: &[f64],
    ) -> Result<Self> {
        let mut predictors = filled(0.0, rows)?;
        for (column, &coefficient) in columns.iter().map(AsRef::as_ref).zip(coefficients) {
            vector_zip!(&mut predictors, |eta, x in column| eta + coefficient * x);
        }
        match predictors.iter().position(|eta| !(-700.0..=700.0).contains(eta)) {
            None => Ok(Self { effect, predictors }),
            Some(row) => Err(invalid!(
                "`coef` gives row {} of `data` a linear predictor of {}. It must lie between \
                 -700 and 700: centre or rescale the covariates.",
                row + 1,
                Short(predictors[row])
            )),
        }
    }
}

/// H once the odds of failure, e^H − 1, are multiplied by `factor`.
#[inline(always)]
pub(super) fn multiply_odds(h: f64, factor: f64) -> f64 {
    let odds = factor * expm1(h);
    if odds < 1e300 { ln1p(odds) } else { h + ln(factor + (1.0 - factor) * exp(-h)) }
}
