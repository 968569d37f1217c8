//! A mixture whose laws or weights depend on the subject.

use super::{BATCH, Conditional, SubjectLaw, by_part, in_row, spans};
use crate::error::Short;
use crate::law::cohort::{index_of, of_kind};
use crate::law::{Mixture, SharedLaw};
use crate::random::{self, Stream};
use crate::{Result, invalid};
use std::sync::Arc;

/// Its traits are the weights, then those of every law.
pub struct Mixed {
    laws: Vec<SubjectLaw>,
    /// The weight of each law but the last: one for all kinds, or one for each.
    weights: Vec<Vec<f64>>,
}

/// How far the weights may sum to more than 1, by rounding.
const EXCESS: f64 = 1e-8;

impl Mixed {
    pub fn new(laws: Vec<SubjectLaw>, weights: Vec<Vec<f64>>) -> Result<Self> {
        for row in 0..weights.iter().map(Vec::len).max().unwrap_or(0) {
            let own = || weights.iter().map(|weight| of_kind(weight, row));
            let last = 1.0 - own().sum::<f64>();
            if let Some(bad) = own().chain([last + EXCESS]).find(|w| w.is_nan() || *w < 0.0) {
                let problem =
                    invalid!("a weight is {}. They must lie between 0 and 1.", Short(bad));
                return Err(in_row(problem, row));
            }
        }
        Ok(Self { laws, weights })
    }

    fn has_fixed_weights(&self) -> bool {
        self.weights.iter().all(|weight| weight.len() == 1)
    }
}

impl Conditional for Mixed {
    fn labels(&self) -> Vec<bool> {
        let weights = self.weights.iter().map(|_| false);
        weights.chain(self.laws.iter().flat_map(Conditional::labels)).collect()
    }

    fn width(&self) -> usize {
        self.weights.len() + self.laws.iter().map(Conditional::width).sum::<usize>()
    }

    fn write_traits(&self, kind: usize, traits: &mut [f64]) {
        traits.iter_mut().zip(&self.weights).for_each(|(slot, w)| *slot = of_kind(w, kind));
        for (law, span) in self.laws.iter().zip(spans(&self.laws, self.weights.len())) {
            law.write_traits(kind, &mut traits[span]);
        }
    }

    fn given(&self, traits: &[f64]) -> Result<SharedLaw> {
        let mut weights = traits[..self.weights.len()].to_vec();
        weights.push((1.0 - weights.iter().sum::<f64>()).max(0.0));
        let parts = self.laws.iter().zip(spans(&self.laws, self.weights.len()));
        let laws = parts.map(|(law, span)| law.given(&traits[span])).collect::<Result<_>>()?;
        Ok(Arc::new(Mixture::new(laws, &weights)?))
    }

    /// It uses the stream as a plain [`Mixture`] does.
    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        let choices = &mut [0; BATCH][..out.len()];
        for (choice, &kind) in choices.iter_mut().zip(&*kinds) {
            let (target, kind, mut sum) = (random::uniform(stream), index_of(kind.max(1)), 0.0);
            for weight in &self.weights {
                sum += of_kind(weight, kind);
                *choice += usize::from(sum < target);
            }
        }
        by_part(self.laws.len(), choices, (kinds, out), |part, kinds, out| {
            self.laws[part].sample(stream, kinds, out)
        })
    }

    fn draws_rows(&self) -> bool {
        self.has_fixed_weights() && self.laws.iter().all(Conditional::draws_rows)
    }

    fn has_hazard(&self) -> bool {
        self.laws.iter().all(Conditional::has_hazard)
    }
}
