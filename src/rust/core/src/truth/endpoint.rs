//! The true values of a method on an endpoint: those of the law of its hazard, if it has one.

use super::{Generator, MANY_CAUSES, Truth};
use crate::Result;
use crate::error::collect;
use crate::law::cohort::{Cohort, Size};
use crate::law::conditional::{Grouped, SubjectLaw};
use crate::law::form::Clock;
use crate::law::{Endpoint, Events, Population};

type Truths<'f> = &'f dyn Fn(&Generator) -> Result<Vec<Truth>>;

impl Generator<'_> {
    /// `origins` has the state of each of the method's rows, or is empty. A method in which other
    /// events compete is about more than a hazard.
    pub fn at_endpoint(
        &self,
        (endpoint, origins): (&Endpoint, &[usize]),
        competes: bool,
        terms: usize,
        truths: Truths,
    ) -> Result<Vec<Truth>> {
        let own = Generator { endpoint: Some(endpoint), origins, ..self.clone() };
        if !matches!(self.population.events, Events::States) {
            return if competes { truths(&own) } else { Ok(vec![Err(MANY_CAUSES); terms]) };
        }
        let (graph, later) = (&endpoint.graph, endpoint.later_stays());
        let is_only_at_start = match origins {
            [] => !later[1..].contains(&true),
            _ => origins.iter().all(|&state| state == 0),
        };
        let is_first_stay = is_only_at_start && !later[0];
        // The frail are the first to leave by any exit, and then tell of themselves by their state.
        let is_frailty_plain = is_first_stay && endpoint.direct(0).len() == graph.exits(0).count();
        if competes
            || (self.population.has_frailty() && !is_frailty_plain)
            || (origins.is_empty() && !is_only_at_start)
        {
            return truths(&own);
        }
        if is_first_stay {
            let population = &self.population.of_moves(self.form, &endpoint.direct(0))?;
            return truths(&Generator { population, ..own });
        }
        let kinds = self.population.cohort().kinds();
        let of_row = |(row, kind): (usize, &usize)| kind + kinds * origins.get(row).unwrap_or(&0);
        let stays = Generator {
            population: &self.of_stays(endpoint)?,
            kinds: collect(self.kinds.iter().enumerate().map(of_row))?,
            is_of_later_stays: true,
            ..own.clone()
        };
        truths(if graph.clock == Clock::Total || stays.has_constant_hazards()? {
            &stays
        } else {
            &own
        })
    }

    /// The hazards of the endpoint, with a kind for each of ours in each state.
    fn of_stays(&self, endpoint: &Endpoint) -> Result<Population> {
        let (kinds, states) = (self.population.cohort().kinds(), endpoint.graph.names.len());
        let law = |state| {
            self.population.of_moves(self.form, &endpoint.direct(state))?.into_subject_law()
        };
        let laws = (0..states).map(law).collect::<Result<_>>()?;
        let groups = collect((0..kinds * states).map(|kind| kind / kinds))?;
        let cohort = Cohort::new(Some(kinds * states), None, Size::Unknown)?;
        Ok(Population::within(cohort, SubjectLaw::own(Grouped { laws, groups })))
    }
}
