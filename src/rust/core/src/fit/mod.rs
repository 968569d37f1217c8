//! Fits a model by the maximum of a [`Criterion`], such as its [`Likelihood`].

mod criterion;
mod data;
mod diagnosis;
mod estimand;
mod estimate;
mod explore;
mod jets;
mod kinks;
mod layout;
mod likelihood;
mod logs;
mod model;
mod origin;
mod predict;
mod profile;
mod search;
mod shape;
mod slots;
mod start;
mod weibull;
mod weibull_regression;

pub use criterion::Criterion;
pub use estimand::{Estimand, Evaluator};
pub use estimate::Fit;
pub use layout::Layout;
pub use likelihood::Likelihood;
pub use origin::{Origin, Restorer};
pub use predict::{Predictor, Quantity};
pub use profile::Target;
pub use search::coordinate;

use crate::law::Parameter;
use crate::law::coefficients::Source;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::newton::Freedom;
use crate::records::{COLLINEAR_COLUMNS, NO_EVENTS, Records};
use crate::{Error, Result, ensure};
use criterion::{Goal, Observations};
use explore::NEARLY_SINGULAR;
use kinks::Kinks;
use search::Search;
use shape::Shape;
use start::Evidence;

const ALL_EQUAL: &str = "All times are equal, so the likelihood has no maximum.";

/// Fits one model to one data set after another, reusing its memory.
pub struct Fitter<'a> {
    layout: Layout<'a>,
    search: Search<'a>,
    kinks: Kinks,
    far_columns: Vec<(usize, f64)>,
    is_thorough: bool,
    /// Which parameters of the last fit cannot be told apart. Only a thorough fit looks.
    pub on_ridge: Vec<bool>,
    /// Starting values of the slots, and of the parameters.
    slots: Vec<f64>,
    values: Vec<f64>,
    /// Room for a point and a gradient, and for a check of the covariates.
    scratch: [Vec<f64>; 2],
    gram: Cholesky,
}

impl<'a> Fitter<'a> {
    /// The values of `layout` are a hint, except that those marked in `held` stay as they are.
    pub fn new(criterion: impl Criterion + 'a, layout: Layout<'a>, held: &[bool]) -> Result<Self> {
        let mut sample = Observations::default();
        sample.data.reads_subjects = layout.reads_subjects;
        sample.data.discrete = layout.is_discrete();
        let k = layout.parameters.len();
        ensure!(held.len() == k, "`law` has {k} parameters, not {}.", held.len());
        Ok(Self {
            search: Search::new(
                Goal { sample, criterion: Box::new(criterion) },
                &layout.parameters,
                held,
            ),
            kinks: Kinks::of(&layout, held),
far_columns: origin::far_columns(&layout.slots, held),
            is_thorough: false,
            on_ridge: Vec::new(),
            slots: vec![0.0; layout.slots.len()],
            values: vec![0.0; k],
            scratch: [vec![0.0; k], vec![0.0; k]],
            gram: Cholesky::new(if layout.reads_subjects { k } else { 0 }),
            layout,
        })
    }

    /// Searches a law with no rule for its starting values widely, which costs a hundred fits.
    #[must_use]
    pub fn thorough(self) -> Self {
        Self { is_thorough: true, ..self }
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
        let data = &mut self.search.goal.sample.data;
        data.read(records)?;
        if data.events() == 0 {
            return Err(Error::NoEstimate(NO_EVENTS));
        }
        if self.search.held.iter().filter(|held| !**held).count() > 1 && data.all_times_equal() {
            return Err(Error::NoEstimate(ALL_EQUAL));
        }
        self.search.begin(records)?;
        let found = self.find_maximum()?;
        if let Some(place) =
            (!found || !self.best().is_identified()).then(|| self.collinear_column()).flatten()
        {
            return Err(Error::OfTerm(COLLINEAR_COLUMNS, self.term_of(place)));
        }
        if found { Ok(self.best()) } else { Err(self.diagnose()) }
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
            let repeated = (ended - before).abs() < 0.5;
            if !multimodal && (self.search.has_maximum() || !informed || repeated) {
                break;
            }
        }
        if multimodal || !self.search.has_maximum() {
            self.search.place_at_hint();
            if !informed && !self.search.highest.is_finite() {
                self.search.become_feasible()?;
            }
            self.search.climb()?;
        }
        self.climb_far_columns()?;
        if !self.kinks.is_empty() {
            self.kinks.search(&mut self.search)?;
        }
        for first in (0..self.values.len()).filter(|_| !informed) {
            if settled(&self.search) {
                break;
            }
            self.search.place(&self.values);
            self.search.scan_from(first)?;
            self.search.climb()?;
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
