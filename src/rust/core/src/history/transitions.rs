//! Several states: the transitions out of each one compete.
//!
//! A random number belongs to one subject, episode and transition. So a history does not depend on
//! how long it or any other is followed, and two schemes cut the same ones.

use super::active::{Active, Process};
use crate::Result;
use crate::censor::Columns;
use crate::law::Population;
use crate::law::form::Clock;
use crate::numeric::compat::{Adjacent, select_unpredictable};
use crate::numeric::vector::vector_zip;
use crate::random::Seed;

/// Memory that is reused from one sample to the next.
#[derive(Debug, Default)]
pub struct Room {
    is_absorbing: Vec<bool>,
    /// The subjects in one state: their positions among the active, and their own columns.
    positions: Vec<usize>,
    group: Active,
    /// For each of those, the H so far of one transition, and the soonest exit.
    reached: Vec<f64>,
    soonest: Vec<f64>,
    /// The states that the active were in before this episode.
    origins: Vec<usize>,
}

pub struct Moving<'a> {
    law: &'a Population,
    seed: Seed,
    room: &'a mut Room,
}

impl<'a> Moving<'a> {
    pub fn new(law: &'a Population, seed: Seed, room: &'a mut Room) -> Self {
        room.is_absorbing.clear();
        room.is_absorbing.extend((0..law.graph.names.len()).map(|own| law.graph.is_absorbing(own)));
        Self { law, seed, room }
    }

    /// Leaves in `group.scratch` the time at which each of the group would take this transition.
    fn candidates(&mut self, edge: usize, episode: usize) -> Result<()> {
        let (law, Room { group, reached, .. }) = (&self.law.transitions[edge], &mut *self.room);
        let Active { places, kinds, frailties, times, scratch: next, .. } = group;
        next.resize(places.len(), 0.0);
        self.seed.child(episode).child(edge).exponentials_at(places.iter().copied(), next);
        if episode == 0 || self.law.graph.clock == Clock::Gap {
            law.invert_each(kinds, frailties, next)?;
            vector_zip!(next, |gap, now in times| now + gap);
            return Ok(());
        }
        reached.clone_from(times);
        law.cumhaz_given(kinds, frailties, reached)?;
        vector_zip!(next, |more, h in reached| if h < f64::INFINITY { h + more } else { more });
        law.invert_each(kinds, frailties, next)?;
        // Who enters after the end of a law's support leaves at once.
        vector_zip!(next, |t, h in reached| if h < f64::INFINITY { t } else { 0.0 });
        Ok(())
    }

    /// Moves on those of `active` who were in `state`.
    fn leave(
        &mut self,
        state: usize,
        subjects: &Columns,
        episode: usize,
        active: &mut Active,
    ) -> Result<()> {
        let Room { positions, group, soonest, origins, .. } = &mut *self.room;
        positions.resize(origins.len(), 0);
        let mut count = 0;
        for (i, &own) in origins.iter().enumerate() {
            positions[count] = i;
            count += usize::from(own == state);
        }
        positions.truncate(count);
        group.resize(positions.len());
        for (own, &i) in positions.iter().enumerate() {
            (group.places[own], group.times[own]) = (active.places[i], active.times[i]);
        }
        group.look_up(subjects);
        soonest.clear();
        soonest.resize(positions.len(), f64::INFINITY);
        for (edge, to) in self.law.graph.exits(state) {
            self.candidates(edge, episode)?;
            let Room { group, soonest, .. } = &mut *self.room;
            for ((best, entered), &own) in
                soonest.iter_mut().zip(&mut group.states).zip(&group.scratch)
            {
                *entered = select_unpredictable(own < *best, to, *entered);
                *best = if own < *best { own } else { *best };
            }
        }
        let Room { positions, group, soonest, .. } = &*self.room;
        for ((&i, &time), &entered) in positions.iter().zip(soonest).zip(&group.states) {
            (active.times[i], active.states[i]) = (time.max(active.times[i].just_above()), entered);
        }
        Ok(())
    }
}

impl Process for Moving<'_> {
    fn objection_to_no_end(&self) -> Option<&'static str> {
        self.law.graph.is_endless().then_some("every state must lead to one that cannot be left")
    }

    fn advance(&mut self, subjects: &Columns, episode: usize, active: &mut Active) -> Result<()> {
        self.room.origins.clone_from(&active.states);
        let occupied = active.states.iter().fold(0u128, |set, state| set | 1 << state);
        (0..self.room.is_absorbing.len())
            .filter(|state| occupied >> state & 1 == 1)
            .try_for_each(|state| self.leave(state, subjects, episode, active))
    }

    fn ends(&self, _: usize) -> &[bool] {
        &self.room.is_absorbing
    }
}
