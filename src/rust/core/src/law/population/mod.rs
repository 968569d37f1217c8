//! A baseline law with what acts on each subject: covariates, then a frailty, then cure.

mod draw;
mod subject;

pub use draw::Subjects;
pub use subject::Subject;

use super::form::Form;
use super::mixture::{mixed_cumhaz, mixed_log_density};
use super::{Clusters, Cure, Effect, Frailty, FrailtyFamily, Law, Regression, SharedLaw};
use crate::numeric::quadrature::{self, Estimate};
use crate::random::Stream;
use crate::{Result, ensure, invalid};
use std::sync::Arc;

/// As a [`Law`] this is the marginal over rows and frailties.
pub struct Population {
    baseline: SharedLaw,
    regression: Option<Regression>,
    frailty: Option<Frailty>,
    cure: Option<Cure>,
}

impl Population {
    pub fn of(baseline: SharedLaw) -> Self {
        Self { baseline, regression: None, frailty: None, cure: None }
    }

    pub fn with_regression(self, regression: Regression) -> Result<Self> {
        ensure!(
            self.regression.is_none(),
            "`law` already has covariates. Put them all in one `law_regression()`."
        );
        if regression.effect == Effect::Hazard {
            self.needs_hazard("Proportional hazards")?;
        }
        Ok(Self { regression: Some(regression), ..Self::of(self.into_marginal()?) })
    }

    pub fn with_frailty(self, frailty: Frailty) -> Result<Self> {
        self.needs_hazard("A frailty")?;
        let inner =
            if self.frailty.is_some() || self.cure.is_some() { self.flattened()? } else { self };
        if let Clusters::OfRow(clusters) = &frailty.clusters {
            ensure!(
                Some(clusters.len()) == inner.rows(),
                "`cluster` can name a column only when `law` comes from `law_regression()`."
            );
        }
        Ok(Self { frailty: Some(frailty), ..inner })
    }

    pub fn with_cure(self, cure: Cure) -> Result<Self> {
        if !cure.is_mixture() {
            self.needs_hazard("A cure model with `kappa` other than -1")?;
        }
        let nested = self.cure.is_some() || (self.frailty.is_some() && !cure.is_mixture());
        Ok(Self { cure: Some(cure), ..if nested { self.flattened()? } else { self } })
    }

    /// The law of one subject taken at random.
    pub fn into_marginal(self) -> Result<SharedLaw> {
        ensure!(
            !self.has_shared_frailty(),
            "A frailty with `cluster` cannot be part of this law: its subjects would no longer \
             share it. Apply `law_frailty()` last."
        );
        let plain = self.regression.is_none() && self.frailty.is_none() && self.cure.is_none();
        Ok(if plain { self.baseline } else { Arc::new(self) })
    }

    /// The marginal law as a new baseline.
    fn flattened(self) -> Result<Self> {
        ensure!(
            self.regression.is_none(),
            "`law` has covariates, so only this order has a meaning: `law_regression()`, then one \
             `law_frailty()`, then one `law_cure()`, with `kappa` = -1 after a frailty."
        );
        Ok(Self::of(self.into_marginal()?))
    }

    fn needs_hazard(&self, what: &str) -> Result<()> {
        self.has_hazard().then_some(()).ok_or_else(|| {
            invalid!("{what} acts on the hazard of `law`, which `random` alone does not give.")
        })
    }

    pub fn regression(&self) -> Option<&Regression> {
        self.regression.as_ref()
    }

    pub fn rows(&self) -> Option<usize> {
        self.regression.as_ref().map(|regression| regression.predictors.len())
    }

    /// Whether the model lets a subject never fail. Unknown for a law that can only be sampled.
    /// Covariates and frailties change how many do, but not whether any do.
    pub fn can_cure(&self) -> Option<bool> {
        let defective = || self.baseline.cumhaz_at(f64::INFINITY).is_finite();
        if self.cure.is_some() { Some(true) } else { self.has_hazard().then(defective) }
    }

    pub fn has_frailty(&self) -> bool {
        self.frailty.is_some()
    }

    pub fn has_shared_frailty(&self) -> bool {
        self.frailty.as_ref().is_some_and(Frailty::is_shared)
    }

    /// The law of the subjects whose linear predictor is `eta`.
    pub fn subject(&self, eta: f64) -> Subject<'_> {
        Subject::new(self, eta)
    }

    /// The law of the subjects in a row, from 0. Without covariates, any row will do.
    pub fn subject_in(&self, row: usize) -> Subject<'_> {
        self.subject(self.regression.as_ref().map_or(0.0, |rows| rows.predictors[row]))
    }

    /// The mean over the rows of a quantity that is linear in the law, such as a probability.
    pub fn average(&self, f: &mut dyn FnMut(&dyn Law) -> Result<Estimate>) -> Result<Estimate> {
        let Some(regression) = &self.regression else { return f(&self.subject(0.0)) };
        let rows = regression.distinct()?;
        quadrature::weighted_sum(&rows.predictors, &rows.weights, &mut |eta| f(&self.subject(eta)))
    }

    /// Each distinct kind of subject, with its weight. Empty if the work was stopped.
    fn subjects<'a>(
        &'a self,
        regression: &'a Regression,
    ) -> impl Iterator<Item = (f64, Subject<'a>)> + Clone {
        let rows = regression.distinct().into_iter().collect::<Vec<_>>();
        (rows.into_iter().flat_map(|rows| rows.weights.iter().zip(&rows.predictors)))
            .map(|(&weight, &eta)| (weight, self.subject(eta)))
    }

    /// The subjects with the least and the greatest linear predictor.
    fn extremes(&self) -> [Subject<'_>; 2] {
        let etas = self.regression.as_ref().map_or(&[0.0][..], |rows| &rows.predictors);
        [f64::min, f64::max].map(|pick| self.subject(etas.iter().copied().fold(etas[0], pick)))
    }
}

impl Law for Population {
    fn cumhaz(&self, times: &mut [f64]) {
        match &self.regression {
            Some(regression) => mixed_cumhaz(self.subjects(regression), Subject::cumhaz, times),
            None => self.subject(0.0).cumhaz(times),
        }
    }

    fn log_density(&self, times: &mut [f64]) {
        match &self.regression {
            Some(rows) => mixed_log_density(self.subjects(rows), Subject::log_density, times),
            None => self.subject(0.0).log_density(times),
        }
    }

    fn log_hazard(&self, times: &mut [f64]) {
        match &self.regression {
            Some(_) => super::log_hazard_from_density(self, times),
            None => self.subject(0.0).log_hazard(times),
        }
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        match &self.regression {
            Some(_) => super::invert_cumhaz(self, cumhazes),
            None => self.subject(0.0).inverse_cumhaz(cumhazes),
        }
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        self.draw_marginal(stream, out)
    }

    fn support(&self) -> (f64, f64) {
        let [a, b] = self.extremes().map(|subject| subject.support());
        (a.0.min(b.0), a.1.max(b.1))
    }

    fn kinks(&self) -> Vec<f64> {
        self.extremes().iter().flat_map(Subject::kinks).collect()
    }

    fn reach(&self) -> f64 {
        let [a, b] = self.extremes().map(|subject| subject.reach());
        a.max(b)
    }

    fn has_hazard(&self) -> bool {
        self.baseline.has_hazard()
    }

    fn typical_time(&self) -> f64 {
        let [a, b] = self.extremes();
        self.subject(a.eta.midpoint(b.eta)).typical_time()
    }

    fn form(&self) -> Option<Form<'_>> {
        let mut form = self.baseline.form().filter(|_| self.regression.is_none())?;
        if let Some(frailty) = &self.frailty {
            let gamma = (frailty.family == FrailtyFamily::Gamma).then_some(frailty.variance)?;
            form = Form::GammaFrailty(Box::new(form), gamma);
        }
        Some(match self.cure {
            Some(cure) => Form::Cure(Box::new(form), cure),
            None => form,
        })
    }
}
