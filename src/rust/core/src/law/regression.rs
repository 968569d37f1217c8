//! Covariate effects: one linear predictor η for each row of the population.

use crate::error::{Short, collect};
use crate::numeric::order;
use crate::numeric::vector::vector_zip;
use crate::{Result, ensure, invalid};
use std::sync::OnceLock;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// exp(η) multiplies the hazard.
    Hazard,
    /// exp(η) multiplies the time.
    Time,
}

impl Effect {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hazard => "ph",
            Self::Time => "aft",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Hazard, Self::Time].into_iter().find(|effect| effect.name() == name)
    }
}

#[derive(Debug)]
pub struct Regression {
    pub effect: Effect,
    pub predictors: Vec<f64>,
    distinct: OnceLock<Distinct>,
}

/// The distinct predictors in ascending order, and the share of the rows that has each.
#[derive(Debug, Default)]
pub struct Distinct {
    pub predictors: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Regression {
    /// `design` holds `rows` values for each coefficient, column after column.
    pub fn new(effect: Effect, design: &[f64], rows: usize, coefficients: &[f64]) -> Result<Self> {
        ensure!(rows > 0, "`data` must have at least one row.");
        ensure!(
            design.len() == rows * coefficients.len(),
            "`coef` must have one value for each column of the model matrix."
        );
        let mut predictors = collect(std::iter::repeat_n(0.0, rows))?;
        for (column, &coefficient) in design.chunks(rows).zip(coefficients) {
            vector_zip!(&mut predictors, |eta, x in column| eta + coefficient * x);
        }
        match predictors.iter().position(|eta| !(-700.0..=700.0).contains(eta)) {
            None => Ok(Self { effect, predictors, distinct: OnceLock::new() }),
            Some(row) => Err(invalid!(
                "`coef` gives row {} of `data` a linear predictor of {}. It must lie between \
                 -700 and 700: centre or rescale the covariates.",
                row + 1,
                Short(predictors[row])
            )),
        }
    }

    /// Computed on first use, because drawing a sample does not need it.
    pub fn distinct(&self) -> Result<&Distinct> {
        if let Some(distinct) = self.distinct.get() {
            return Ok(distinct);
        }
        let mut predictors = collect(self.predictors.iter().copied())?;
        order::sort_by(&mut predictors, |&eta| eta)?;
        let mut weights = Vec::new();
        crate::error::reserve(&mut weights, predictors.len())?;
        let share = |run: &[f64]| run.len() as f64 / self.predictors.len() as f64;
        weights.extend(predictors.chunk_by(|a, b| a == b).map(share));
        predictors.dedup();
        Ok(self.distinct.get_or_init(|| Distinct { predictors, weights }))
    }
}
