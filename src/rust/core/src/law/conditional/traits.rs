//! Surveys the traits of all kinds of subject.

use super::Conditional;
use crate::Result;
use crate::error::{collect, filled, reserve};
use crate::numeric::cubature::Points;
use crate::numeric::order;

/// The traits of every kind under several laws, side by side.
#[derive(PartialEq)]
pub struct TraitTable {
    width: usize,
    labels: Vec<bool>,
    values: Vec<f64>,
}

impl TraitTable {
    pub fn new(laws: &[&dyn Conditional], kinds: usize) -> Result<Self> {
        let labels: Vec<bool> = laws.iter().flat_map(|law| law.labels()).collect();
        let (width, mut start) = (labels.len(), 0);
        let mut values = filled(0.0, kinds * width)?;
        for law in laws.iter().filter(|law| law.width() > 0) {
            let own = start..start + law.width();
            for (kind, traits) in values.chunks_mut(width).enumerate() {
                crate::interrupt::check_at(kind)?;
                law.write_traits(kind, &mut traits[own.clone()]);
            }
            start = own.end;
        }
        Ok(Self { width, labels, values })
    }

    /// The table whose rows are these kinds.
    pub fn of_kinds(self, kinds: &[usize]) -> Result<Self> {
        let mut values = Vec::new();
        reserve(&mut values, kinds.len() * self.width)?;
        kinds.iter().for_each(|&kind| values.extend_from_slice(self.of(kind)));
        Ok(Self { values, ..self })
    }

    pub fn of(&self, kind: usize) -> &[f64] {
        &self.values[kind * self.width..][..self.width]
    }

    /// Sorts `kinds` by their traits from number `first` on, so that equal ones lie together.
    pub fn sort(&self, kinds: &mut [usize], first: usize) -> Result<()> {
        if first >= self.width || kinds.len() < 2 {
            return Ok(());
        }
        let key = |&kind: &usize| self.of(kind)[first] + 0.0;
        let mut keyed = collect(kinds.iter().map(|kind| (key(kind), *kind)))?;
        order::sort_by(&mut keyed, |pair| pair.0)?;
        kinds.iter_mut().zip(keyed).for_each(|(kind, pair)| *kind = pair.1);
        if first + 1 == self.width {
            return Ok(());
        }
        kinds.chunk_by_mut(|a, b| key(a) == key(b)).try_for_each(|run| self.sort(run, first + 1))
    }

    /// The distinct traits among `kinds`, each with its share of their total `weight`.
    pub fn profiles(&self, kinds: usize, weight: impl Fn(usize) -> f64) -> Result<Points> {
        let mut sampled = collect(0..kinds)?;
        sampled.retain(|&kind| weight(kind) > 0.0);
        self.sort(&mut sampled, 0)?;
        let total: f64 = sampled.iter().map(|&kind| weight(kind)).sum();
        let mut points = Points { labels: self.labels.clone(), ..Points::default() };
        reserve(&mut points.coordinates, sampled.len() * self.width)?;
        reserve(&mut points.weights, sampled.len())?;
        for run in sampled.chunk_by(|&a, &b| self.of(a) == self.of(b)) {
            points.coordinates.extend_from_slice(self.of(run[0]));
            points.weights.push(run.iter().map(|&kind| weight(kind)).sum::<f64>() / total);
        }
        Ok(points)
    }
}

/// The kinds with the least and the greatest value of each trait, and one with each label.
pub fn extreme_kinds(law: &dyn Conditional, kinds: usize) -> Vec<usize> {
    let labels = law.labels();
    let mut traits = vec![0.0; labels.len()];
    let mut ends = vec![[(f64::INFINITY, 0), (f64::NEG_INFINITY, 0)]; labels.len()];
    let (mut found, mut seen) = (vec![0], std::collections::BTreeSet::new());
    for kind in 0..kinds {
        law.write_traits(kind, &mut traits);
        for (i, (&value, [least, most])) in traits.iter().zip(&mut ends).enumerate() {
            if labels[i] && seen.insert((i, value.to_bits())) {
                found.push(kind);
            }
            *least = if value < least.0 { (value, kind) } else { *least };
            *most = if value > most.0 { (value, kind) } else { *most };
        }
    }
    found.extend(ends.iter().flatten().map(|end| end.1));
    found.sort_unstable();
    found.dedup();
    found
}
