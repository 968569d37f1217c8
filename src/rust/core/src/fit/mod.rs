//! Fits a model by the maximum of a [`Criterion`], such as its [`Likelihood`].

mod criterion;
mod data;
mod diagnosis;
mod estimand;
mod estimate;
mod explore;
mod features;
mod jets;
mod kinks;
mod layout;
mod likelihood;
mod logs;
mod loss;
mod model;
mod origin;
mod peaks;
mod posterior;
mod predict;
mod profile;
mod proposal;
mod quantity;
mod rows;
mod sampler;
mod search;
mod shape;
mod shared_frailty;
mod slots;
mod spacings;
mod start;
mod weibull;
mod weibull_regression;

pub use criterion::Criterion;
pub use estimand::{Evaluator, Scale};
pub use estimate::Fit;
pub use layout::Layout;
pub use likelihood::Likelihood;
pub use loss::{LOSS_INPUTS, Loss};
pub use origin::{Origin, Restorer};
pub use posterior::{Posterior, Prior};
pub use predict::Predictor;
pub use profile::Target;
pub use quantity::{Phrase, Quantity, Reading};
pub use sampler::Sampler;
pub use search::coordinate;
pub use shared_frailty::SharedFrailty;
pub use spacings::Spacings;

use crate::error::reserve;
use crate::law::Parameter;
use crate::law::coefficients::Source;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::newton::Freedom;
use crate::records::{COLLINEAR_COLUMNS, Clustering, NO_EVENTS, ONE_CLUSTER, Records};
use crate::{Error, Result, ensure};
use criterion::{Goal, Nature, Observations, Scores};
use explore::NEARLY_SINGULAR;
use kinks::Kinks;
use search::Search;
use shape::Shape;
use start::Evidence;

/// Climbs that end this near in value have gone the same way.
const SAME_DRIFT: f64 = 0.5;
const ALL_EQUAL: &str = "All times are equal, so the likelihood has no maximum.";

/// Where a fit's standard errors come from.
#[derive(Clone, Copy)]
pub enum Errors<'a> {
    /// The inverse of the criterion's Hessian.
    Information,
    /// The sandwich, over these clusters.
    Robust(&'a Clustering),
    Unknown,
}

/// Fits one model to one data set after another, reusing its memory.
pub struct Fitter<'a> {
    layout: Layout<'a>,
    search: Search<'a>,
    kinks: Kinks,
    far_columns: Vec<(usize, f64)>,
    is_thorough: bool,
    errors: Errors<'a>,
    scores: Scores,
    /// Which parameters of the last fit cannot be told apart. Only a thorough fit looks.
    pub on_ridge: Vec<bool>,
    /// Starting values of the slots, and of the parameters.
    slots: Vec<f64>,
    values: Vec<f64>,
    /// Room for a point and a gradient, and for a check of the covariates.
    scratch: [Vec<f64>; 2],
    curvature: profile::Curvature,
    gram: Cholesky,
}

impl<'a> Fitter<'a> {
    /// The values of `layout` are a hint, except that those marked in `held` stay as they are.
    pub fn new(
        criterion: Box<dyn Criterion + 'a>,
        layout: Layout<'a>,
        held: &[bool],
    ) -> Result<Self> {
        let mut sample = Observations::default();
        sample.data.reads_subjects = layout.reads_subjects;
        sample.data.discrete = layout.is_discrete();
        let k = layout.parameters.len();
        ensure!(held.len() == k, "`law` has {k} parameters, not {}.", held.len());
        Ok(Self {
            search: Search::new(Goal { sample, criterion }, &layout.parameters, held),
            kinks: Kinks::of(&layout, held),
            far_columns: origin::far_columns(&layout.slots, held),
            is_thorough: false,
            errors: Errors::Information,
            scores: Scores::default(),
            on_ridge: Vec::new(),
            slots: vec![0.0; layout.slots.len()],
            values: vec![0.0; k],
            scratch: [vec![0.0; k], vec![0.0; k]],
            curvature: profile::Curvature::new(k),
            gram: Cholesky::new(if layout.reads_subjects { k } else { 0 }),
            layout,
        })
    }

    /// Searches a law with no rule for its starting values widely, which costs a hundred fits.
    #[must_use]
    pub fn thorough(self) -> Self {
        Self { is_thorough: true, ..self }
    }

    #[must_use]
    pub fn with_errors(mut self, errors: Errors<'a>) -> Self {
        let Goal { sample, criterion } = &mut self.search.goal;
        sample.data.keeps_rows =
            matches!(errors, Errors::Robust(_)) && criterion.nature() == Nature::Likelihood;
        Self { errors, ..self }
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.layout.parameters
    }

    pub fn reads_subjects(&self) -> bool {
        self.layout.reads_subjects
    }

    /// The places of the coefficients whose columns lie far from 0, and could not be centred.
    pub fn far_columns(&self) -> impl Iterator<Item = usize> {
        self.far_columns.iter().map(|own| own.0)
    }

    /// The result of the last [`Self::fit`] that succeeded.
    pub fn best(&self) -> &Fit {
        &self.search.best
    }

    pub fn fit(&mut self, records: &Records) -> Result<&Fit> {
        let Goal { sample: Observations { data, .. }, criterion } = &mut self.search.goal;
        let nature = criterion.nature();
        data.read(records)?;
        if data.events() == 0 && nature != Nature::Posterior {
            return Err(Error::NoEstimate(NO_EVENTS));
        }
        let free = self.search.held.iter().filter(|held| !**held).count();
        if free > 1 && nature == Nature::Likelihood && data.all_times_equal() {
            return Err(Error::NoEstimate(ALL_EQUAL));
        }
        self.search.begin(records)?;
        let mut found = self.find_maximum()?;
        if !found && self.search.goal.criterion.rescale() {
            self.search.forget();
            found = self.find_maximum()?;
        }
        let is_doubtful = (!found || !self.best().is_identified()) && nature != Nature::Posterior;
        if let Some(place) = is_doubtful.then(|| self.collinear_column()).flatten() {
            return Err(Error::OfTerm(COLLINEAR_COLUMNS, self.term_of(place)));
        }
        if !found && nature == Nature::RoughLoss && self.search.highest.is_finite() {
            self.search.climb_by_simplex()?;
            found = self.search.has_maximum();
        }
        if !found {
            return Err(self.diagnose());
        }
        match self.errors {
            Errors::Robust(clustering) if self.best().has_errors() => {
                self.make_robust(records, clustering)?
            }
            Errors::Unknown => self.search.best.forget_errors(),
            _ => {}
        }
        Ok(self.best())
    }

    fn make_robust(&mut self, records: &Records, clustering: &Clustering) -> Result<()> {
        let (Search { goal, best, .. }, scores) = (&mut self.search, &mut self.scores);
        reserve(&mut scores.clusters, records.time.len())?;
        scores.clusters.resize(records.time.len(), 0);
        records.present().for_each(|i| scores.clusters[i] = clustering.of(records, i));
        let clusters = records.present().map(|i| scores.clusters[i]);
        if clusters.clone().min() == clusters.max() {
            return Err(Error::NoEstimate(ONE_CLUSTER));
        }
        scores.clear(best.point.len())?;
        goal.criterion.scores(&goal.sample, &best.point, scores)?;
        best.sandwich(&self.layout.parameters, &mut scores.sums);
        Ok(())
    }

    fn find_maximum(&mut self) -> Result<bool> {
        let multimodal = self.layout.shape.is_multimodal();
        if multimodal {
            self.search.goal.sample.logs.sort_events()?;
        }
        // A mixture's likelihood is unbounded at spikes, so its best local maximum is the estimate.
        let settled = |search: &Search| {
            search.has_maximum() || (multimodal && search.best.log_likelihood.is_finite())
        };
        let mut informed = true;
        for variant in 0..self.layout.shape.variants() {
            informed = self.place(|shape, evidence, slots| shape.start(evidence, variant, slots));
            let before = self.search.highest;
            self.search.climb()?;
            let ended = self.search.latest();
            if variant == 0 && self.layout.shape.inner().is_some() && self.search.last_may_vanish()
            {
                self.place(|shape, evidence, slots| {
                    let last = slots.len() - 1;
                    shape.inner().is_some_and(|inner| inner.start(evidence, 0, &mut slots[..last]))
                });
                self.search.climb_on_boundary()?;
            }
            // A second climb that ends where the first did has found the same drift.
            let repeated = (ended - before).abs() < SAME_DRIFT;
            if !multimodal && (self.search.has_maximum() || !informed || repeated) {
                break;
            }
        }
        let hints = self.layout.parameters.iter().map(|own| &own.value);
        let was_tried = !multimodal && self.search.highest.is_finite() && hints.eq(&self.values);
        if (multimodal || !self.search.has_maximum()) && !was_tried {
            self.search.place_at_hint();
            if !informed && !self.search.highest.is_finite() {
                self.search.become_feasible()?;
            }
            self.search.climb()?;
        }
        self.climb_far_columns()?;
        if !self.kinks.is_empty() && self.search.goal.criterion.nature() != Nature::Posterior {
            self.kinks.search(&mut self.search)?;
        }
        // Scans cost the square of the number of parameters. Where those are many, a coarse scan
        // that leads back to the same drift is taken as its proof.
        let stride =
            if self.search.highest.is_finite() { self.values.len().div_ceil(3) } else { 1 };
        for first in (0..self.values.len()).filter(|_| !informed) {
            if settled(&self.search) {
                break;
            }
            let before = self.search.highest;
            self.search.place(&self.values);
            self.search.scan_from(first, if first == 0 { stride } else { 1 })?;
            self.search.climb()?;
            if stride > 1 && (self.search.latest() - before).abs() < SAME_DRIFT {
                break;
            }
        }
        if self.is_thorough && !informed && self.kinks.is_empty() {
            let is_doubtful = !settled(&self.search) || self.best().least_pivot < NEARLY_SINGULAR;
            if is_doubtful && self.search.highest.is_finite() && self.collinear_column().is_none() {
                self.on_ridge = self.search.find_ridge()?.unwrap_or_default();
            }
            if self.on_ridge.is_empty() && !multimodal {
                let is_cheap =
                    self.layout.shape.leaves().iter().all(|own| own.family.is_compiled());
                self.search
                    .explore(is_cheap && self.search.goal.sample.logs.all().len() <= 20_000)?;
            }
        }
        Ok(settled(&self.search))
    }

    /// A column far from 0 that was not centred has a false maximum near 0, where its coefficient
    /// stands in for the baseline. The true one lies far along a valley, on either side.
    fn climb_far_columns(&mut self) -> Result<()> {
        for i in 0..self.far_columns.len() {
            let (place, size) = self.far_columns[i];
            for coefficient in [size, -size] {
                self.place(|shape, evidence, slots| shape.start(evidence, 0, slots));
                self.search.freedom[place] = Freedom::Held;
                for share in [0.01, 0.1, 0.4, 1.0] {
                    self.search.point[place] = share * coefficient;
                    self.search.maximise()?;
                }
                self.search.free_all();
                self.search.climb()?;
            }
        }
        Ok(())
    }

    /// Moves to the slots that `start` writes, with every coefficient of a covariate at 0. False
    /// if some parameter had to keep its hint.
    fn place(&mut self, start: impl Fn(&Shape, Evidence, &mut [f64]) -> bool) -> bool {
        let Self { layout, search, slots, values, .. } = self;
        values.iter_mut().zip(&layout.parameters).for_each(|(value, own)| *value = own.value);
        for (slot, source) in slots.iter_mut().zip(&layout.slots) {
            *slot = if let Source::Shared(place) = source { values[*place] } else { 0.0 };
        }
        let mut informed = start(&layout.shape, Evidence::all(&search.goal.sample.logs), slots);
        for (slot, source) in slots.iter().zip(&layout.slots) {
            match source {
                Source::Shared(place) => values[*place] = *slot,
                Source::Linear(terms) => terms.iter().for_each(|term| values[term.0] = 0.0),
                Source::Formula { .. } => informed = false,
            }
        }
        search.place(values);
        informed
    }
}
