//! Starting values, taken from the data so that no time unit is favoured.

use super::layout::{Leaf, Shape};
use super::logs::LogTimes;
use crate::law::form::{Parametric, Pilot};
use std::ops::Range;

/// A form's structure, with what starting values need worked out once.
pub enum Starter<'a> {
    Family(&'a dyn Parametric),
    /// A family with no rule for its starting values, which keeps its hint.
    Hinted,
    Cure(Box<Self>),
    Frailty(Box<Self>),
    /// A last slot for a linear predictor, which starts at 0.
    Effect(Box<Self>),
    Arms(Vec<(Self, Range<usize>)>),
    Mixture(Mixture<'a>),
}

pub struct Mixture<'a> {
    /// Each component, its place in the mixture and its parameters, earliest first by the hint.
    /// Starting them in that order keeps their labels.
    components: Vec<(Starter<'a>, usize, Range<usize>)>,
    hinted_weights: &'a [f64],
    /// Whether the components differ in kind, so that the reverse order is another model.
    mixed_kinds: bool,
}

/// The observations that one part of a model is started from.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    logs: &'a LogTimes,
    events: &'a [f64],
    /// Whether the censored subjects belong to this part too.
    with_censored: bool,
}

impl<'a> Evidence<'a> {
    pub fn all(logs: &'a LogTimes) -> Self {
        Self { logs, events: logs.events(), with_censored: true }
    }

    /// Later variants are further from what the events suggest.
    fn pilot(self, variant: usize) -> Pilot {
        let own = self.logs.pilot_of(self.events);
        let shape = [own.shape, 1.0, 0.3 * own.shape, 2.0 * own.shape][variant % 4];
        if self.with_censored { self.logs.pilot(shape) } else { Pilot { shape, ..own } }
    }
}

/// The family's starting values for an arbitrary pilot, if it has a rule.
fn probe(family: &dyn Parametric) -> Option<Vec<f64>> {
    let mut values = vec![0.0; family.parameters().len()];
    family.start(Pilot { shape: 1.7, log_scale: 0.3 }, &mut values).then_some(values)
}

impl<'a> Starter<'a> {
    pub fn new(shape: &Shape<'a>) -> Self {
        let wrapped = |inner: &Shape<'a>| Box::new(Self::new(inner));
        match shape {
            Shape::Family(Leaf { family, stretched, .. }) => {
                let own =
                    if probe(*family).is_some() { Self::Family(*family) } else { Self::Hinted };
                if *stretched { Self::Effect(Box::new(own)) } else { own }
            }
            Shape::Cure(inner, _) => Self::Cure(wrapped(inner)),
            Shape::GammaFrailty(inner) => Self::Frailty(wrapped(inner)),
            Shape::Effect(inner, _) => Self::Effect(wrapped(inner)),
            Shape::Arms(parts, _) => {
                Self::Arms(parts.iter().map(Self::new).zip(Shape::spans(parts)).collect())
            }
            Shape::Mixture(parts, weights) => {
                let mut components: Vec<_> = (Shape::spans(parts).enumerate())
                    .map(|(place, slots)| (Self::new(&parts[place]), place, slots))
                    .collect();
                let median = |place: usize| parts[place].leaves()[0].family.typical_time();
                components.sort_by(|a, b| median(a.1).total_cmp(&median(b.1)));
                let mixed_kinds = components.windows(2).any(|pair| !pair[0].0.is_like(&pair[1].0));
                Self::Mixture(Mixture { components, hinted_weights: weights, mixed_kinds })
            }
        }
    }

    /// Whether two plain families give the same starting values, as the same family does.
    fn is_like(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Family(a), Self::Family(b)) if probe(*a) == probe(*b))
    }

    /// Whether the likelihood may well have several maxima, so that every start must be tried.
    pub fn is_multimodal(&self) -> bool {
        match self {
            Self::Family(_) | Self::Hinted => false,
            Self::Cure(inner) | Self::Frailty(inner) | Self::Effect(inner) => inner.is_multimodal(),
            Self::Arms(arms) => arms.iter().any(|arm| arm.0.is_multimodal()),
            Self::Mixture(_) => true,
        }
    }

    pub fn variants(&self) -> usize {
        match self {
            Self::Family(_) | Self::Hinted => 4,
            Self::Cure(inner) | Self::Frailty(inner) | Self::Effect(inner) => inner.variants(),
            Self::Arms(arms) => arms.iter().map(|arm| arm.0.variants()).max().unwrap_or(1),
            Self::Mixture(mixture) => 4 << usize::from(mixture.mixed_kinds),
        }
    }

    /// The law inside a cure model or a frailty.
    pub fn inner(&self) -> Option<&Self> {
        if let Self::Cure(inner) | Self::Frailty(inner) = self { Some(inner) } else { None }
    }

    /// Overwrites `values`. False if some family has no rule, and kept what was there.
    pub fn start(&self, evidence: Evidence, variant: usize, values: &mut [f64]) -> bool {
        let last = values.len().saturating_sub(1);
        match self {
            Self::Family(family) => family.start(evidence.pilot(variant), values),
            Self::Hinted => false,
            Self::Frailty(inner) => {
                values[last] = [0.5, 2.0, 0.1, 1.0][variant % 4];
                inner.start(evidence, variant, &mut values[..last])
            }
            Self::Cure(inner) => {
                let logs = evidence.logs;
                let censored = logs.censored().len() as f64 / logs.all().len() as f64;
                values[last] = (censored * [0.75, 0.3, 0.9, 0.1][variant % 4]).max(0.02);
                let evidence = Evidence { with_censored: variant % 2 == 1, ..evidence };
                inner.start(evidence, variant, &mut values[..last])
            }
            Self::Effect(inner) => inner.start(evidence, variant, &mut values[..last]),
            Self::Arms(arms) => arms.iter().fold(true, |informed, (arm, slots)| {
                informed & arm.start(evidence, variant, &mut values[slots.clone()])
            }),
            Self::Mixture(mixture) => mixture.start(evidence, variant, values),
        }
    }
}

impl Mixture<'_> {
    /// Deals the sorted events out to the components, in shares that depend on the variant.
    fn start(&self, evidence: Evidence, variant: usize, values: &mut [f64]) -> bool {
        let count = self.components.len();
        let component =
            |rank: usize| &self.components[if variant >= 4 { count - 1 - rank } else { rank }];
        let weight = |rank: usize| match variant % 4 {
            0 => self.hinted_weights[component(rank).1].max(0.02),
            1 => 1.0,
            2 => 4f64.powi(rank as i32),
            _ => 0.25f64.powi(rank as i32),
        };
        let total: f64 = (0..count).map(weight).sum();
        let (first_weight, events) = (values.len() + 1 - count, evidence.events);
        let (mut dealt, mut informed) = (0.0, true);
        for rank in 0..count {
            let (starter, place, parameters) = component(rank);
            let index =
                |share: f64| ((share * events.len() as f64).round() as usize).min(events.len());
            let own = &events[index(dealt)..index(dealt + weight(rank) / total)];
            dealt += weight(rank) / total;
            let evidence = Evidence { events: own, with_censored: false, ..evidence };
            informed &= starter.start(evidence, 0, &mut values[parameters.clone()]);
            if let Some(value) = values.get_mut(first_weight + place) {
                *value = weight(rank) / total;
            }
        }
        informed
    }
}
