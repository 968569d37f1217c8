//! Recurrent events: one state, which each event enters again.

use super::active::{Active, BLOCK, Process};
use crate::Result;
use crate::censor::Columns;
use crate::law::Population;
use crate::law::form::{Clock, Recurrence};
use crate::random::{self, Seed, Stream};

pub struct Recurring<'a> {
    law: &'a Population,
    recurrence: Recurrence,
    seed: Seed,
    stream: Stream,
    /// The H that each subject of the block has reached.
    reached: [f64; BLOCK],
}

impl<'a> Recurring<'a> {
    pub fn new(law: &'a Population, recurrence: Recurrence, seed: Seed) -> Self {
        Self { law, recurrence, seed, stream: seed.stream(), reached: [0.0; BLOCK] }
    }
}

impl Process for Recurring<'_> {
    fn objection_to_no_end(&self) -> Option<&'static str> {
        self.recurrence.max_events.is_none().then_some("`law_recurrent()` needs `max_events`")
    }

    fn begin(&mut self, block: usize) {
        self.stream = self.seed.child(block).stream();
        self.reached.fill(0.0);
    }

    fn advance(&mut self, subjects: &Columns, _: usize, active: &mut Active) -> Result<()> {
        active.look_up(subjects);
        let Active { places, kinds, frailties, times, scratch: next, .. } = active;
        next.resize(places.len(), 0.0);
        random::fill_exponential(&mut self.stream, next);
        let is_total = self.recurrence.clock == Clock::Total;
        for (h, place) in next.iter_mut().zip(&*places).take_while(|_| is_total) {
            *h += self.reached[place % BLOCK];
            self.reached[place % BLOCK] = *h;
        }
        self.law.invert_each(kinds, frailties, next)?;
        times
            .iter_mut()
            .zip(&*next)
            .for_each(|(t, &own)| *t = if is_total { own } else { *t + own });
        Ok(())
    }

    fn ends(&self, episode: usize) -> &[bool] {
        if Some(episode + 1) == self.recurrence.max_events { &[true] } else { &[false] }
    }
}
