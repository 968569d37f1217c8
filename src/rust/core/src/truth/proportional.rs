//! The true coefficients of a model of proportional hazards.
//!
//! Within a stratum, every subject's H must be a multiple of one curve, and the log of that
//! multiple must be linear in the covariates.

use super::grid::{Grid, Landmarks, SAME, has_constant_hazard};
use super::{Generator, MANY_CAUSES, MANY_HAZARDS};
use crate::error::{collect, filled};
use crate::law::form::{Clock, Column};
use crate::law::{Events, Incidence, Law, Layered};
use crate::numeric::vector::ln;
use crate::{Error, Result, interrupt};
use std::borrow::Cow;

const NOT_PROPORTIONAL: &str = "the hazards are not proportional";
const TIED: &str =
    "lifetimes are discrete, and the rules for ties only approximate the hazard ratio";
const NOT_POISSON: &str = "the rate of recurrence depends on earlier events";

/// What is proportional. Causes are counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hazard {
    OfAnyEvent,
    OfCause(usize),
    Subdistribution(usize),
}

impl Hazard {
    fn cumulative(self, law: &dyn Law, times: &[f64]) -> Vec<f64> {
        let mut values = times.to_vec();
        match self {
            Self::OfAnyEvent => law.cumhaz(&mut values),
            Self::OfCause(cause) => law.cause_cumhaz(cause, &mut values),
            Self::Subdistribution(cause) => Incidence { law, cause }.cumhaz(&mut values),
        }
        values
    }
}

/// The subject with whom the others of a stratum are compared.
struct Reference {
    law: Layered,
    grid: Grid,
    curve: Vec<f64>,
    /// The log of its own hazard ratio.
    level: f64,
}

impl Reference {
    fn new(law: Layered, hazard: Hazard, landmarks: &Landmarks) -> Self {
        let grid = Grid::new(&law, landmarks);
        Self { curve: hazard.cumulative(&law, &grid.times), law, grid, level: 0.0 }
    }

    /// The log of the constant ratio of `law`'s hazard to ours, if there is one.
    fn log_ratio(&self, law: &dyn Law, hazard: Hazard) -> Result<f64> {
        let (Self { grid, .. }, kinks) = (self, law.kinks());
        let (mut ours, mut times) = (Cow::from(&self.curve), Cow::from(&grid.times));
        if !kinks.is_empty() {
            ours.to_mut().extend(hazard.cumulative(&self.law, &kinks));
            times.to_mut().extend(kinks);
        }
        let theirs = hazard.cumulative(law, &times);
        let cells = || 0..ours.len();
        let doubt = |i: usize| grid.noise(&ours, i) / ours[i] + grid.noise(&theirs, i) / theirs[i];
        let is_usable = |&i: &usize| ours[i].is_normal() && theirs[i].is_normal();
        // Most curves agree everywhere, and need no search for their surest place.
        let ratio = theirs[grid.middle] / ours[grid.middle];
        let is_exact = |i: usize| (theirs[i] - ratio * ours[i]).abs() <= 1e-13 * theirs[i];
        if is_usable(&grid.middle) && cells().all(is_exact) {
            return Ok(ln(ratio));
        }
        let best = cells().filter(is_usable).min_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
        let best = best.ok_or(Error::NoEstimate(NOT_PROPORTIONAL))?;
        let ratio = theirs[best] / ours[best];
        let excess = |i: usize| match (theirs[i], ratio * ours[i]) {
            (a, b) if a == b || a.max(b) < 1e-250 => 0.0,
            (a, b) => (a - b).abs() - SAME * a.min(b),
        };
        // A table's noise is forgiven only if the ratio is known despite it.
        let is_noise = |i: usize| {
            let noise = grid.noise(&theirs, i) + ratio * grid.noise(&ours, i);
            doubt(best) <= SAME
                && (excess(i) <= noise || grid.noise(&theirs, i).min(grid.noise(&ours, i)) > 0.1)
        };
        match cells().all(|i| excess(i) <= 0.0 || is_noise(i)) {
            true => Ok(ln(ratio)),
            false => Err(Error::NoEstimate(NOT_PROPORTIONAL)),
        }
    }
}

impl Generator<'_> {
    /// `strata` has a label for each row, or is empty.
    pub fn log_hazard_ratios(
        &self,
        columns: &[Column],
        strata: &[usize],
        hazard: Hazard,
    ) -> Result<Vec<f64>> {
        self.check_distribution()?;
        let mut firsts = vec![None; strata.iter().max().map_or(1, |last| last + 1)];
        let first = |row: usize| *firsts[strata.get(row).copied().unwrap_or(0)].get_or_insert(row);
        let first = collect((0..self.kinds.len()).map(first))?;
        match self.population.events {
            Events::States => return self.without_effect(columns, strata, &first),
            Events::Competing(_) if self.endpoint.is_some() => {
                return Err(Error::NoEstimate(MANY_CAUSES));
            }
            _ => {}
        }
        // A frailty that a whole stratum shares is part of that stratum's baseline.
        let mut clusters = self.clusters.iter().zip(&first);
        let is_absorbed =
            !self.clusters.is_empty() && clusters.all(|(own, &row)| *own == self.clusters[row]);
        let (given_frailty, only_without_effect) = match self.population.events {
            Events::Recurrent(own) if own.max_events != Some(1) => {
                match self.has_rate(is_absorbed)? {
                    true => (true, None),
                    false => (false, Some(NOT_POISSON)),
                }
            }
            _ => (is_absorbed, self.population.is_discrete.then_some(TIED)),
        };
        let levels = self.levels(&first, hazard, given_frailty);
        let slopes = levels.and_then(|levels| self.slopes(columns, &levels, &first));
        match (only_without_effect, &slopes) {
            (Some(reason), Ok(slopes)) if slopes.iter().any(|&x| x != 0.0) => {
                Err(Error::NoEstimate(reason))
            }
            _ => slopes,
        }
    }

    /// Whatever is taken of a history, columns have no effect on it if they have none on any
    /// transition, and compare stays in the same state.
    fn without_effect(
        &self,
        columns: &[Column],
        strata: &[usize],
        first: &[usize],
    ) -> Result<Vec<f64>> {
        let mut is_idle =
            self.origins.iter().zip(first).all(|(own, &row)| *own == self.origins[row]);
        for population in &self.population.transitions {
            let transition = Generator { population, clusters: Vec::new(), ..self.clone() };
            is_idle &= match transition.log_hazard_ratios(columns, strata, Hazard::OfAnyEvent) {
                Err(Error::NoEstimate(_)) => false,
                found => found?.iter().all(|&slope| slope == 0.0),
            };
        }
        if is_idle { Ok(vec![0.0; columns.len()]) } else { Err(Error::NoEstimate(MANY_HAZARDS)) }
    }

    /// Whether the rate of recurrence among those at risk is the hazard at a frailty of 1.
    /// A frailty has mean 1, unless the frail are the first to reach `max_events`.
    pub fn has_rate(&self, frailty_is_absorbed: bool) -> Result<bool> {
        let Events::Recurrent(recurrence) = self.population.events else { return Ok(false) };
        if self.population.has_frailty() && recurrence.max_events.is_some() && !frailty_is_absorbed
        {
            return Ok(false);
        }
        // A renewal process is Poisson's if its hazard is constant.
        Ok(recurrence.clock == Clock::Total || self.has_constant_hazards()?)
    }

    /// Given any frailty.
    pub(super) fn has_constant_hazards(&self) -> Result<bool> {
        let (traits, rows) = self.rows_by_traits(self.population.hazard_ratios(true).1)?;
        for run in rows.chunk_by(|&a, &b| traits.of(a) == traits.of(b)) {
            interrupt::check()?;
            if !has_constant_hazard(
                &self.population.subject_of(self.kinds[run[0]])?.without_frailty(),
            ) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each row's log hazard ratio against some subject of its stratum.
    fn levels(&self, first: &[usize], hazard: Hazard, given_frailty: bool) -> Result<Vec<f64>> {
        // Rows that differ only in a hazard ratio of the law need no comparison.
        let (predictors, rest) = match hazard {
            Hazard::Subdistribution(_) => (&[][..], self.population as _),
            _ => self.population.hazard_ratios(given_frailty),
        };
        let eta = |row: usize| {
            predictors.get(self.kinds[row] % predictors.len().max(1)).copied().unwrap_or(0.0)
        };
        let subject = |row: usize| {
            let law = self.population.subject_of(self.kinds[row]);
            if given_frailty { law.map(Layered::without_frailty) } else { law }
        };
        let (traits, mut rows) = self.rows_by_traits(rest)?;
        rows.sort_by_key(|&row| first[row]);
        let (landmarks, mut levels) = (self.landmarks(&[])?, filled(0.0, rows.len())?);
        for stratum in rows.chunk_by(|&a, &b| first[a] == first[b]) {
            let mut reference: Option<Reference> = None;
            for run in stratum.chunk_by(|&a, &b| traits.of(a) == traits.of(b)) {
                interrupt::check()?;
                let row = run
                    .iter()
                    .copied()
                    .min_by(|&a, &b| eta(a).total_cmp(&eta(b)))
                    .unwrap_or(run[0]);
                let level = match run.len() < stratum.len() {
                    true => level_of(subject(row)?, &mut reference, hazard, &landmarks)?,
                    false => eta(row),
                };
                run.iter().for_each(|&own| levels[own] = (level - eta(row)) + eta(own));
            }
        }
        Ok(levels)
    }
}

/// A subject who lives far longer than the reference takes its place, so that the reference is at
/// risk whenever any other is.
fn level_of(
    law: Layered,
    reference: &mut Option<Reference>,
    hazard: Hazard,
    landmarks: &Landmarks,
) -> Result<f64> {
    let outlives = |Reference { grid, .. }: &Reference| {
        law.cumhaz_at(grid.times[grid.middle]) < 0.5 * grid.cumhaz[grid.middle]
    };
    if let Some(known) = reference.as_ref().filter(|known| !outlives(known)) {
        return Ok(known.level + known.log_ratio(&law, hazard)?);
    }
    let mut fresh = Reference::new(law, hazard, landmarks);
    if let Some(old) = reference {
        fresh.level = old.level - fresh.log_ratio(&old.law, hazard)?;
    }
    Ok(reference.insert(fresh).level)
}
