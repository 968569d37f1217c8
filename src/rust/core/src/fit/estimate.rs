//! A maximum of a likelihood, with its covariance.

use super::search::coordinate;
use crate::law::Parameter;
use crate::numeric::cholesky::COLLINEAR;
use crate::numeric::newton::Freedom;
use crate::{Result, ensure};

#[derive(Debug, Clone)]
pub struct Fit {
    pub estimates: Vec<f64>,
    /// NaN for a parameter that is held, or estimated at its bound.
    pub standard_errors: Vec<f64>,
    pub log_likelihood: f64,
    /// The estimates in the optimiser's coordinates, and the inverse of the information there.
    pub point: Vec<f64>,
    pub(super) covariance: Vec<f64>,
    pub(super) freedom: Vec<Freedom>,
    pub(super) least_pivot: f64,
    influence: Vec<f64>,
}

impl Fit {
    pub(super) fn empty(k: usize) -> Self {
        Self {
            estimates: vec![0.0; k],
            standard_errors: vec![0.0; k],
            log_likelihood: f64::NEG_INFINITY,
            point: vec![0.0; k],
            covariance: vec![0.0; k * k],
            freedom: vec![Freedom::Held; k],
            least_pivot: 0.0,
            influence: vec![0.0; k],
        }
    }

    /// A fit that was stored, at the values of `parameters`.
    pub fn stored(
        parameters: &[Parameter],
        standard_errors: &[f64],
        covariance: &[f64],
    ) -> Result<Self> {
        let k = parameters.len();
        ensure!(standard_errors.len() == k && covariance.len() == k * k, "The fit is damaged.");
        let mut fit = Self::empty(k);
        for (i, (own, se)) in parameters.iter().zip(standard_errors).enumerate() {
            ensure!(
                se.is_nan() || (se * se).is_normal(),
                "The fit has a variance beyond the range of doubles. Centre its covariates."
            );
            fit.point[i] = coordinate(own.link, own.value);
            fit.freedom[i] = if se.is_nan() { Freedom::Held } else { Freedom::Linear };
        }
        let slope = |i: usize| parameters[i].link.slope(fit.point[i]);
        fit.covariance =
            (0..k * k).map(|at| covariance[at] / slope(at / k) / slope(at % k)).collect();
        Ok(fit)
    }

    /// The covariance of the estimates. NaN where there is no standard error.
    pub fn covariance(&self, parameters: &[Parameter]) -> Vec<f64> {
        let k = parameters.len();
        let slope = |i: usize| match self.standard_errors[i].is_nan() {
            true => f64::NAN,
            false => parameters[i].link.slope(self.point[i]),
        };
        (0..k * k).map(|at| self.covariance[at] * (slope(at / k) * slope(at % k))).collect()
    }

    pub(super) fn has_errors(&self) -> bool {
        self.freedom.iter().any(|&own| own != Freedom::Held)
    }

    pub(super) fn forget_errors(&mut self) {
        self.standard_errors.fill(f64::NAN);
        self.freedom.fill(Freedom::Held);
    }

    /// Replaces the covariance by the sum of squares of the influence of each of `scores`.
    pub(super) fn sandwich(&mut self, parameters: &[Parameter], scores: &mut [f64]) {
        let k = parameters.len();
        let is_free = |i: &usize| self.freedom[*i] != Freedom::Held;
        for score in scores.chunks_mut(k) {
            for i in (0..k).filter(is_free) {
                let row = (0..k).filter(is_free).map(|j| self.covariance[i * k + j] * score[j]);
                self.influence[i] = row.sum();
            }
            (0..k).filter(is_free).for_each(|i| score[i] = self.influence[i]);
        }
        for i in (0..k).filter(is_free) {
            for j in (0..k).filter(is_free) {
                self.covariance[i * k + j] = scores.chunks(k).map(|own| own[i] * own[j]).sum();
            }
            let slope = parameters[i].link.slope(self.point[i]);
            self.standard_errors[i] = self.covariance[i * (k + 1)].sqrt() * slope.abs();
        }
    }

    /// False on a ridge.
    pub fn is_identified(&self) -> bool {
        self.least_pivot >= COLLINEAR
    }

    pub(super) fn coordinate_error(&self, i: usize) -> f64 {
        self.covariance[i * (self.point.len() + 1)].sqrt()
    }

    /// By the delta method, for a quantity with this gradient in the coordinates.
    pub fn standard_error(&self, gradient: &[f64]) -> f64 {
        self.covariance_of(gradient, gradient).abs().sqrt()
    }

    pub(super) fn covariance_of(&self, first: &[f64], second: &[f64]) -> f64 {
        let k = first.len();
        let free = || (0..k).filter(|&i| self.freedom[i] != Freedom::Held);
        let row = |i: usize| free().map(|j| self.covariance[i * k + j] * second[j]).sum::<f64>();
        free().filter(|&i| first[i] != 0.0).map(|i| first[i] * row(i)).sum()
    }
}
