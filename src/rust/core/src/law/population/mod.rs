//! A baseline law with what acts on each subject: covariates, then a frailty, then cure.

mod build;
mod draw;
mod layered;
mod layers;
mod marginal;

pub use draw::Recruits;
pub use layered::Layered;

use super::cohort::{Cohort, of_kind};
use super::conditional::{Conditional, SubjectLaw, in_row};
use super::inverse::Inverse;
use super::{Causes, Clusters, Cure, Effect, Events, Frailty, Graph, Regression, SharedLaw};
use crate::numeric::cubature::Points;
use crate::random::Stream;
use crate::{Result, ensure, invalid};
use layers::Layers;
use std::sync::{Arc, OnceLock};

/// As a [`super::Law`] this is the marginal over its cohort and its frailties.
///
/// Its traits are η, the frailty's variance and the cured share, as far as those depend on the
/// subject, and then the baseline's.
pub struct Population {
    pub events: Events,
    /// Whether lifetimes are whole numbers.
    pub is_discrete: bool,
    /// Of a multi-state law: its states, and the law of each edge. The rest is of the first move.
    pub graph: Graph,
    pub transitions: Vec<Self>,
    cohort: Cohort,
    baseline: SubjectLaw,
    regression: Option<Regression>,
    frailty: Option<Frailty>,
    clusters: Clusters,
    cure: Option<Cure>,
    /// The frailty's variance and the cured share of each kind, where they are linked.
    variances: Option<Vec<f64>>,
    cured: Option<Vec<f64>>,
    profiles: OnceLock<Points>,
    /// The baseline, if it is competing risks, so that causes can be drawn with their times.
    causes: Option<Arc<Causes>>,
    /// For a baseline that is the same for all, and has no closed inverse.
    inverse: OnceLock<Option<Box<Inverse>>>,
}

impl Population {
    pub fn of(baseline: SharedLaw) -> Self {
        Self::within(Cohort::default(), SubjectLaw::Same(baseline))
    }

    pub fn within(cohort: Cohort, baseline: SubjectLaw) -> Self {
        Self {
            events: Events::One,
            is_discrete: false,
            graph: Graph::default(),
            transitions: Vec::new(),
            cohort,
            baseline,
            regression: None,
            frailty: None,
            clusters: Clusters::None,
            cure: None,
            variances: None,
            cured: None,
            profiles: OnceLock::new(),
            causes: None,
            inverse: OnceLock::new(),
        }
    }

    pub fn competing(cohort: Cohort, causes: Causes) -> Result<Self> {
        let causes = Arc::new(causes);
        Ok(Self { causes: Some(causes.clone()), ..Self::within(cohort, causes.into_law()?) })
    }

    pub fn with_regression(self, regression: Regression) -> Result<Self> {
        ensure!(
            self.regression.is_none(),
            "`law` already has covariates. Put them all in one `law_regression()`."
        );
        match regression.effect {
            Effect::Hazard => self.needs_hazard("Proportional hazards")?,
            Effect::Odds => self.needs_hazard("Proportional odds")?,
            Effect::Time => {}
        }
        Ok(Self { regression: Some(regression), ..self.flattened()? })
    }

    pub fn with_frailty(self, frailty: Frailty, clusters: Clusters) -> Result<Self> {
        self.needs_hazard("A frailty")?;
        let inner =
            if self.frailty.is_some() || self.cure.is_some() { self.flattened()? } else { self };
        match &clusters {
            Clusters::OfSize(0) => Err(invalid!("`cluster` must be at least 1, not 0.")),
            Clusters::OfRow(rows)
                if !inner.cohort.has_rows() || rows.len() != inner.cohort.rows() =>
            {
                Err(invalid!("`cluster` can name a column only when `law` has `data`."))
            }
            _ => Ok(Self { frailty: Some(frailty), clusters, ..inner }),
        }
    }

    pub fn with_cure(self, cure: Cure) -> Result<Self> {
        if !cure.is_mixture() {
            self.needs_hazard("A cure model with `kappa` other than -1")?;
        }
        let nested = self.cure.is_some() || (self.frailty.is_some() && !cure.is_mixture());
        Ok(Self { cure: Some(cure), ..if nested { self.flattened()? } else { self } })
    }

    /// Gives the frailty just added a variance for each kind.
    pub fn with_variances(self, variances: Option<Vec<f64>>) -> Result<Self> {
        ensure!(
            variances.is_none() || !self.has_shared_frailty(),
            "`variance` cannot be linked when a `cluster` shares the frailty: its subjects could \
             differ in it."
        );
        Self { variances, ..self }.checked()
    }

    /// Gives the cure model just added a cured share for each kind.
    pub fn with_cured(self, cured: Option<Vec<f64>>) -> Result<Self> {
        Self { cured, ..self }.checked()
    }

    /// The law given the subject, with any frailty integrated out.
    pub fn into_subject_law(self) -> Result<SubjectLaw> {
        ensure!(
            !self.has_shared_frailty(),
            "A frailty with `cluster` cannot be part of this law: its subjects would no longer \
             share it. Apply `law_frailty()` last."
        );
        Ok(match self {
            _ if self.is_bare() => self.baseline,
            _ if self.varies() => SubjectLaw::own(self),
            _ => SubjectLaw::Same(Arc::new(self)),
        })
    }

    /// The law of one subject taken at random.
    pub fn into_marginal(self) -> Result<SharedLaw> {
        let cohort = self.cohort.clone();
        Ok(match self.into_subject_law()? {
            SubjectLaw::Same(law) => law,
            own => Arc::new(Self::within(cohort, own)),
        })
    }

    /// The same law as a new baseline.
    fn flattened(self) -> Result<Self> {
        Ok(Self::within(self.cohort.clone(), self.into_subject_law()?))
    }

    fn needs_hazard(&self, what: &str) -> Result<()> {
        self.baseline.has_hazard().then_some(()).ok_or_else(|| {
            invalid!("{what} acts on the hazard of `law`, which `random` alone does not give.")
        })
    }

    pub fn cohort(&self) -> &Cohort {
        &self.cohort
    }

    pub fn regression(&self) -> Option<&Regression> {
        self.regression.as_ref()
    }

    /// Whether the law depends on the subject.
    pub fn varies(&self) -> bool {
        self.regression.is_some() || self.varies_beyond_regression()
    }

    pub fn varies_beyond_regression(&self) -> bool {
        self.baseline.varies() || self.variances.is_some() || self.cured.is_some()
    }

    /// Whether nothing acts on the baseline.
    fn is_bare(&self) -> bool {
        self.regression.is_none() && self.frailty.is_none() && self.cure.is_none()
    }

    pub fn has_frailty(&self) -> bool {
        self.frailty.is_some()
    }

    pub fn has_shared_frailty(&self) -> bool {
        !matches!(self.clusters, Clusters::None)
    }

    /// The cluster that shares this kind's frailty, if its row decides that.
    pub fn cluster_of(&self, kind: usize) -> Option<usize> {
        if let Clusters::OfRow(clusters) = &self.clusters {
            Some(of_kind(clusters, kind))
        } else {
            None
        }
    }

    /// The log hazard ratio of each row, if that is the last to act, and the law that it acts on.
    pub fn hazard_ratios(&self, given_frailty: bool) -> (&[f64], &dyn Conditional) {
        let is_last = self.cure.is_none() && (given_frailty || self.frailty.is_none());
        match &self.regression {
            Some(own) if is_last && own.effect == Effect::Hazard => {
                (&own.predictors, &self.baseline)
            }
            _ => (&[], self),
        }
    }

    /// The columns of our own traits.
    fn own_traits(&self) -> [Option<&[f64]>; 3] {
        let predictors = self.regression.as_ref().map(|regression| &regression.predictors[..]);
        [predictors, self.variances.as_deref(), self.cured.as_deref()]
    }

    fn layers(&self) -> Layers<'_> {
        let predictors = self.regression.as_ref().map(|own| (own.effect, &own.predictors[..]));
        let (variances, cured) = (self.variances.as_deref(), self.cured.as_deref());
        Layers { predictors, frailty: self.frailty, variances, cure: self.cure, cured }
    }

    pub fn subject_with(&self, traits: &[f64]) -> Result<Layered> {
        let mut rest = traits.chunks(1);
        let [eta, variances, cured] = self.own_traits().map(|own| own.and_then(|_| rest.next()));
        let all = self.layers();
        let predictors = all.predictors.zip(eta).map(|(all, eta)| (all.0, eta));
        let baseline = self.baseline.given(&traits[traits.len() - rest.len()..])?;
        Layered::new(baseline, Layers { predictors, variances, cured, ..all }, 0)
    }

    pub fn subject_of(&self, kind: usize) -> Result<Layered> {
        Layered::new(self.baseline.of(kind)?, self.layers(), kind)
    }

    /// Fails at the first row with a linked value that its layer does not take.
    fn checked(self) -> Result<Self> {
        let layers = self.layers();
        let doubtful =
            |p: f64| !(1e-3..1.0).contains(&p) || self.cure.is_some_and(|x| x.kappa > 1.0);
        for row in 0..layers.variances.map_or(0, <[f64]>::len) {
            layers.frailty_of(row).map_err(|error| in_row(error, row))?;
        }
        for (row, _) in
            layers.cured.unwrap_or_default().iter().enumerate().filter(|own| doubtful(*own.1))
        {
            layers.cure_of(row).map_err(|error| in_row(error, row))?;
        }
        Ok(self)
    }
}

impl Conditional for Population {
    fn labels(&self) -> Vec<bool> {
        self.own_traits().iter().flatten().map(|_| false).chain(self.baseline.labels()).collect()
    }

    fn width(&self) -> usize {
        self.own_traits().iter().flatten().count() + self.baseline.width()
    }

    fn write_traits(&self, kind: usize, traits: &mut [f64]) {
        let mut count = 0;
        for column in self.own_traits().into_iter().flatten() {
            traits[count] = of_kind(column, kind);
            count += 1;
        }
        self.baseline.write_traits(kind, &mut traits[count..]);
    }

    fn given(&self, traits: &[f64]) -> Result<SharedLaw> {
        Ok(Arc::new(self.subject_with(traits)?))
    }

    fn of(&self, kind: usize) -> Result<SharedLaw> {
        Ok(Arc::new(self.subject_of(kind)?))
    }

    fn inverse_cumhaz(&self, kinds: &[i32], cumhazes: &mut [f64]) -> Result<()> {
        self.invert_each(kinds, &[], cumhazes)
    }

    fn cumhaz_each(&self, kinds: &[i32], times: &mut [f64]) -> Result<()> {
        self.cumhaz_given(kinds, &[], times)
    }

    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        self.draw_batch(stream, kinds, out)
    }

    fn draws_rows(&self) -> bool {
        true
    }

    fn has_hazard(&self) -> bool {
        self.baseline.has_hazard()
    }
}
