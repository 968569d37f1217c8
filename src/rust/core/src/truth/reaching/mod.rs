//! The chance of having reached an endpoint by a time, and the time lost to it by then.

mod markov;
mod path;
mod renewal;

use super::grid::has_constant_hazard;
use crate::Result;
use crate::law::conditional::{Conditional, TraitTable};
use crate::law::form::Clock;
use crate::law::{Endpoint, Population};
use crate::numeric::quadrature::Estimate;
use path::{Budget, Exit, Paths};
use std::collections::HashMap;

pub struct Reaching<'a> {
    population: &'a Population,
    endpoint: &'a Endpoint,
    /// The transitions out of the states at risk.
    edges: Vec<usize>,
    budget: Budget,
}

impl<'a> Reaching<'a> {
    pub fn new(population: &'a Population, endpoint: &'a Endpoint) -> Self {
        let (graph, later) = (&population.graph, endpoint.later_stays());
        let is_used = |&edge: &usize| graph.edges[edge].0 == 0 || later[graph.edges[edge].0];
        let edges = (0..graph.edges.len()).filter(is_used).collect();
        Self { population, endpoint, edges, budget: Budget::default() }
    }

    /// The mean over the `chosen` kinds of subject, at each of some ascending `times`.
    pub fn mean(
        &self,
        chosen: &dyn Fn(usize) -> bool,
        times: &[f64],
        is_area: bool,
    ) -> Result<Vec<f64>> {
        let (cohort, all) = (self.population.cohort(), &self.population.transitions);
        let laws: Vec<&dyn Conditional> = self.edges.iter().map(|&edge| &all[edge] as _).collect();
        let weight = |kind: usize| if chosen(kind) { cohort.weight(kind) } else { 0.0 };
        let profiles = TraitTable::new(&laws, cohort.kinds())?.profiles(cohort.kinds(), weight)?;
        let mut known: HashMap<Vec<u64>, Vec<f64>> = HashMap::new();
        let mean = |place: usize| {
            let sum = profiles.sum(&mut |traits| {
                let key: Vec<u64> = traits.iter().map(|x| x.to_bits()).collect();
                if !known.contains_key(&key) {
                    known.insert(key.clone(), self.of_subject(traits, times, is_area)?);
                }
                let value = known[&key][place];
                Ok(Estimate { value, error: 1e-8 * if is_area { times[place].abs() } else { 1.0 } })
            });
            Ok(sum?.value)
        };
        (0..times.len()).map(mean).collect()
    }

    fn of_subject(&self, mut traits: &[f64], times: &[f64], is_area: bool) -> Result<Vec<f64>> {
        let Population { graph, transitions, .. } = self.population;
        let (mut exits, mut frailty) = (Vec::new(), None);
        for &edge in &self.edges {
            let (own, (from, to)) = (traits.split_at(transitions[edge].width()), graph.edges[edge]);
            let law = transitions[edge].subject_with(own.0)?;
            (traits, frailty) = (own.1, law.frailty());
            let to = (!self.endpoint.is_goal[to]).then_some(to);
            exits.push(Exit { law: law.without_frailty(), from, to });
        }
        let is_constant = exits.iter().all(|exit| has_constant_hazard(&exit.law));
        let is_markov = is_constant || graph.clock == Clock::Total;
        let (states, budget, mut means) = (graph.names.len(), &self.budget, vec![0.0; times.len()]);
        let breaks = if is_markov { markov::breaks(&exits, is_constant) } else { Vec::new() };
        for (frailty, weight) in frailty.map_or(vec![(1.0, 1.0)], |own| own.nodes()) {
            let paths = Paths { exits: &exits, states, frailty, is_area, budget };
            let values = match is_markov {
                true => markov::solve(&paths, &breaks, times)?,
                false => renewal::solve(&paths, times)?,
            };
            means.iter_mut().zip(values).for_each(|(mean, value)| *mean += weight * value);
        }
        Ok(means)
    }
}
