//! Starting values, taken from the data so that no time unit is favoured.

use super::logs::LogTimes;
use super::shape::{Ranking, Shape};
use crate::law::parametric::Pilot;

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

impl Shape<'_> {
    /// Whether the likelihood may well have several maxima, so that every start must be tried.
    pub fn is_multimodal(&self) -> bool {
        match self {
            Self::Family(_) => false,
            Self::Cure(inner, _) | Self::GammaFrailty(inner) | Self::Effect(inner, _) => {
                inner.is_multimodal()
            }
            Self::Arms(arms, _) => arms.iter().any(Self::is_multimodal),
            Self::Mixture(..) => true,
        }
    }

    pub fn variants(&self) -> usize {
        match self {
            Self::Family(_) => 4,
            Self::Cure(inner, _) | Self::GammaFrailty(inner) | Self::Effect(inner, _) => {
                inner.variants()
            }
            Self::Arms(arms, _) => arms.iter().map(Self::variants).max().unwrap_or(1),
            Self::Mixture(_, ranking) => 4 << usize::from(ranking.mixed_kinds),
        }
    }

    /// The law inside a cure model or a frailty.
    pub fn inner(&self) -> Option<&Self> {
        if let Self::Cure(inner, _) | Self::GammaFrailty(inner) = self { Some(inner) } else { None }
    }

    /// Overwrites `values`. False if some family has no rule, and kept what was there.
    pub fn start(&self, evidence: Evidence, variant: usize, values: &mut [f64]) -> bool {
        let last = values.len().saturating_sub(1);
        match self {
            Self::Family(own) => {
                own.family.start(evidence.pilot(variant), &mut values[..own.width])
            }
            Self::GammaFrailty(inner) => {
                values[last] = [0.5, 2.0, 0.1, 1.0][variant % 4];
                inner.start(evidence, variant, &mut values[..last])
            }
            Self::Cure(inner, _) => {
                let logs = evidence.logs;
                let censored = logs.censored().len() as f64 / logs.all().len() as f64;
                values[last] = (censored * [0.75, 0.3, 0.9, 0.1][variant % 4]).max(0.02);
                let evidence = Evidence { with_censored: variant % 2 == 1, ..evidence };
                inner.start(evidence, variant, &mut values[..last])
            }
            Self::Effect(inner, _) => inner.start(evidence, variant, &mut values[..last]),
            Self::Arms(arms, _) => {
                arms.iter().zip(Self::spans(arms)).fold(true, |informed, (arm, slots)| {
                    informed & arm.start(evidence, variant, &mut values[slots])
                })
            }
            Self::Mixture(parts, ranking) => ranking.start(parts, evidence, variant, values),
        }
    }
}

impl Ranking<'_> {
    /// Deals the sorted events out to the components, in shares that depend on the variant.
    fn start(
        &self,
        parts: &[Shape],
        evidence: Evidence,
        variant: usize,
        values: &mut [f64],
    ) -> bool {
        let count = self.components.len();
        let component =
            |rank: usize| &self.components[if variant >= 4 { count - 1 - rank } else { rank }];
        let weight = |rank: usize| match variant % 4 {
            0 => self.weights[component(rank).0].max(0.02),
            1 => 1.0,
            2 => 4f64.powi(rank as i32),
            _ => 0.25f64.powi(rank as i32),
        };
        let total: f64 = (0..count).map(weight).sum();
        let (first_weight, events) = (values.len() + 1 - count, evidence.events);
        let (mut dealt, mut informed) = (0.0, true);
        for rank in 0..count {
            let (place, parameters) = component(rank);
            let index =
                |share: f64| ((share * events.len() as f64).round() as usize).min(events.len());
            let own = &events[index(dealt)..index(dealt + weight(rank) / total)];
            dealt += weight(rank) / total;
            let evidence = Evidence { events: own, with_censored: false, ..evidence };
            informed &= parts[*place].start(evidence, 0, &mut values[parameters.clone()]);
            if let Some(value) = values.get_mut(first_weight + place) {
                *value = weight(rank) / total;
            }
        }
        informed
    }
}
