//! Several states: the transitions out of each one compete.
//!
//! A random number belongs to one subject, episode and transition. So a history does not depend on
//! how long it or any other is followed, and two schemes cut the same ones.

use super::active::{Active, Process};
use crate::Result;
use crate::censor::Columns;
use crate::law::Population;
use crate::law::form::Clock;
use crate::numeric::compat::Adjacent;
use crate::numeric::vector::{dispatch, vector_zip};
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
    fn candidates(&mut self, edge: usize, episode: usize, group: &mut Active) -> Result<()> {
        let (law, reached) = (&self.law.transitions[edge], &mut self.room.reached);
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

    /// Moves on a `group` who are all in `state`.
    fn leave(
        &mut self,
        state: usize,
        subjects: &Columns,
        episode: usize,
        group: &mut Active,
    ) -> Result<()> {
        group.look_up(subjects);
        self.room.soonest.clear();
        self.room.soonest.resize(group.places.len(), f64::INFINITY);
        for (edge, to) in self.law.graph.exits(state) {
            self.candidates(edge, episode, group)?;
            let each = self.room.soonest.iter_mut().zip(&mut group.states).zip(&group.scratch);
            dispatch(
                #[inline(always)]
                move || {
                    for ((best, entered), &own) in each {
                        (*best, *entered) = if own < *best { (own, to) } else { (*best, *entered) };
                    }
                },
            );
        }
        let soonest = &self.room.soonest;
        vector_zip!(&mut group.times, |now, t in soonest| if t > now { t } else { now.just_above() });
        Ok(())
    }

    /// Moves on those of `active` who were in `state`.
    fn leave_among(
        &mut self,
        state: usize,
        subjects: &Columns,
        episode: usize,
        active: &mut Active,
    ) -> Result<()> {
        let Room { positions, group, origins, .. } = &mut *self.room;
        positions.clear();
        positions.extend((0..origins.len()).filter(|&i| origins[i] == state));
        let mut group = std::mem::take(group);
        group.resize(positions.len());
        for (own, &i) in positions.iter().enumerate() {
            (group.places[own], group.times[own]) = (active.places[i], active.times[i]);
        }
        self.leave(state, subjects, episode, &mut group)?;
        for (own, &i) in self.room.positions.iter().enumerate() {
            (active.times[i], active.states[i]) = (group.times[own], group.states[own]);
        }
        self.room.group = group;
        Ok(())
    }
}

impl Process for Moving<'_> {
    fn objection_to_no_end(&self) -> Option<&'static str> {
        self.law.graph.is_endless().then_some("every state must lead to one that cannot be left")
    }

    fn advance(&mut self, subjects: &Columns, episode: usize, active: &mut Active) -> Result<()> {
        let occupied = active.states.iter().fold(0u128, |set, state| set | 1 << state);
        if occupied.is_power_of_two() {
            return self.leave(active.states[0], subjects, episode, active);
        }
        self.room.origins.clone_from(&active.states);
        (0..self.room.is_absorbing.len())
            .filter(|state| occupied >> state & 1 == 1)
            .try_for_each(|state| self.leave_among(state, subjects, episode, active))
    }

    fn ends(&self, _: usize) -> &[bool] {
        &self.room.is_absorbing
    }
}
