//! A law as the host describes it, layer by layer. What is sampled and what is fitted both follow
//! from this one tree.

use super::cohort::Arms;
use super::family::{Family, Values};
use super::{CauseModel, Clusters, Cure, Custom, Effect, Frailty, SharedLaw};
use crate::Result;
use crate::formula::Syntax;
use std::borrow::Cow;
use std::sync::Arc;

/// A value for each row of a law's data, or for each kind of subject to whom the law is bound.
pub type Column<'a> = Cow<'a, [f64]>;

#[derive(Clone)]
pub struct Form<'a> {
    pub layer: Layer<'a>,
    /// The laws that this one is made from.
    pub inner: Vec<Self>,
    /// The length of its columns, if it has data.
    pub rows: Option<usize>,
}

#[derive(Clone)]
pub enum Layer<'a> {
    Family(&'static Family, Values<'a>, SharedLaw),
    /// With the columns that its formula reads.
    Custom(Arc<Custom>, Vec<Column<'a>>),
    /// A law that can only be sampled.
    Generated {
        law: SharedLaw,
        parameters: Vec<f64>,
        discrete: bool,
    },
    Scaled(f64),
    Cure(Cure),
    Frailty(Frailty, Clusters),
    /// With the weights.
    Mixture(Vec<f64>),
    /// A part of a mixture that has subjects of its own, and counts as its mean over them.
    Marginal,
    /// A law that is bound to subjects has the arm of each in `groups`.
    Arms {
        names: Vec<&'a str>,
        arms: Arms,
        groups: Vec<usize>,
    },
    Regression(Covariates<'a>),
    Linked(Links<'a>),
    Competing {
        names: Vec<&'a str>,
        factors: Vec<f64>,
        model: CauseModel,
    },
    Recurrent(Recurrence),
    /// With the transition that each inner law is the hazard of.
    Multistate(Vec<Move<'a>>, Clock),
}

/// A transition, by the names of the states that it leaves and enters.
pub type Move<'a> = (&'a str, &'a str);

#[derive(Clone)]
pub struct Covariates<'a> {
    pub effect: Effect,
    pub columns: Vec<Column<'a>>,
    pub coefficients: Vec<f64>,
}

impl Covariates<'_> {
    /// Measures each column from its place in `centres`.
    pub fn centre(&mut self, centres: &[f64]) {
        for (column, centre) in self.columns.iter_mut().zip(centres).filter(|own| *own.1 != 0.0) {
            column.to_mut().iter_mut().for_each(|x| *x -= centre);
        }
    }
}

/// The formulas of a linked law. Their inputs are `params`, then `columns`.
#[derive(Clone)]
pub struct Links<'a> {
    /// Each with the place, among the inner law's parameters, of the one that it replaces.
    pub formulas: Vec<(usize, Syntax)>,
    pub params: Vec<f64>,
    pub columns: Vec<Column<'a>>,
}

/// The time on which the hazards of a history depend.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Clock {
    /// Since the start.
    #[default]
    Total,
    /// Since the last event.
    Gap,
}

#[derive(Debug, Clone, Copy)]
pub struct Recurrence {
    pub clock: Clock,
    pub max_events: Option<usize>,
}

impl<'a> Layer<'a> {
    pub fn family(family: &'static Family, values: Values<'a>) -> Result<Self> {
        family.build(&values).map(|law| Self::Family(family, values, law))
    }
}

impl<'a> Form<'a> {
    /// The model of subjects who have these `kinds`, each of whom is then a kind of its own.
    #[must_use]
    pub fn of_rows(&self, kinds: &[usize]) -> Self {
        let mut layer = self.layer.clone();
        let columns = match &mut layer {
            Layer::Custom(_, columns)
            | Layer::Regression(Covariates { columns, .. })
            | Layer::Linked(Links { columns, .. }) => &mut columns[..],
            Layer::Arms { groups, .. } => {
                *groups = kinds.iter().map(|&kind| groups[kind]).collect();
                &mut []
            }
            _ => &mut [],
        };
        columns.iter_mut().for_each(|x| *x = kinds.iter().map(|&kind| x[kind]).collect());
        let inner = self.inner.iter().map(|own| own.of_rows(kinds)).collect();
        Self { layer, inner, rows: self.rows.map(|_| kinds.len()) }
    }

    /// The outermost regression.
    pub fn covariates_mut(&mut self) -> Option<&mut Covariates<'a>> {
        match &mut self.layer {
            Layer::Regression(own) => Some(own),
            _ => self.inner.first_mut()?.covariates_mut(),
        }
    }

    /// Whether any layer depends on the subject.
    pub fn reads_subjects(&self) -> bool {
        self.rows.is_some()
            || matches!(self.layer, Layer::Arms { .. })
            || self.inner.iter().any(Self::reads_subjects)
    }
}
