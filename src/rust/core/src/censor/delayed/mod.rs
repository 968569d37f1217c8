//! Left truncation: only subjects who outlive their entry time are seen.
//!
//! A scheme then acts on the time from entry, and the entry time is added back.

mod envelope;
mod residual;

pub(super) use residual::Residual;

use super::Columns;
use crate::error::filled;
use crate::law::conditional::{Conditional, SubjectLaw};
use crate::law::{Empirical, Law, Population, Recruits};
use crate::numeric::compat::Adjacent;
use crate::numeric::vector::vector_zip;
use crate::random::Stream;
use crate::{Error, Result, ensure, interrupt, invalid};
use envelope::Envelope;

/// The proposals for one subject, after which none is expected to pass.
const MAX_TRIES: usize = 100_000;

pub struct Truncation {
    entry: SubjectLaw,
    /// `None` when a law can only be sampled, which leaves plain rejection.
    envelope: Option<Envelope>,
}

/// A subject who is seen.
struct Entrant {
    /// As a sample records it.
    kind: i32,
    entry: f64,
    lifetime: f64,
    frailty: f64,
}

fn nobody_enters() -> Error {
    invalid!("No subject outlives `entry`, so none would be seen.")
}

impl Truncation {
    pub fn new(population: &Population, entry: SubjectLaw) -> Result<Self> {
        ensure!(
            !population.has_shared_frailty(),
            "`cens_delayed()` has no single meaning with a frailty shared by a `cluster`: it \
             depends on how clusters are selected. Use an individual frailty."
        );
        let exact = Law::has_hazard(population) && entry.has_hazard();
        let envelope = exact.then(|| Envelope::new(population, &entry));
        Ok(Self { envelope: envelope.transpose()?, entry })
    }

    pub fn reads_subjects(&self) -> bool {
        self.entry.varies()
    }

    /// Draws subjects who are seen: their entry times, and the time from entry to the event.
    pub fn draw(
        &self,
        population: &Population,
        stream: &mut Stream,
        subjects: &mut Recruits,
        entries: &mut [f64],
        residuals: &mut [f64],
    ) -> Result<()> {
        let step = usize::from(population.cohort().has_rows());
        let mut last = (0, population.subject_of(0)?);
        for (i, (entry, residual)) in entries.iter_mut().zip(residuals).enumerate() {
            let in_order = 1 + (step * (subjects.first + i)) as i32;
            let recorded = subjects.kinds.get(i).copied().unwrap_or(in_order);
            let entrant = match &self.envelope {
                Some(envelope) => {
                    let entry =
                        envelope.draw(population, &self.entry, stream, recorded, &mut last)?;
                    let (lifetime, frailty) = last.1.draw_beyond(stream, entry);
                    Entrant { kind: last.0 as i32 + 1, entry, lifetime, frailty }
                }
                None => self.by_rejection(population, stream, recorded)?,
            };
            ensure!(
                !entrant.lifetime.is_nan(),
                "The formula of `law` is no law for some rows of `data`."
            );
            *entry = entrant.entry;
            *residual = (entrant.lifetime - *entry).max(f64::MIN_POSITIVE);
            subjects.kinds.get_mut(i).into_iter().for_each(|kept| *kept = entrant.kind);
            subjects.frailties.get_mut(i).into_iter().for_each(|kept| *kept = entrant.frailty);
        }
        Ok(())
    }

    fn by_rejection(
        &self,
        population: &Population,
        stream: &mut Stream,
        recorded: i32,
    ) -> Result<Entrant> {
        for _ in 0..MAX_TRIES {
            interrupt::check()?;
            let (mut kind, mut entry, mut lifetime, mut frailty) =
                ([recorded], [0.0], [0.0], [1.0]);
            let mut subject =
                Recruits { first: 0, kinds: &mut kind, frailties: &mut frailty, shared: &[] };
            population.draw(stream, &mut subject, &mut lifetime)?;
            population.cohort().draw_rows(stream, &mut kind);
            self.entry.sample(stream, &mut kind, &mut entry)?;
            if lifetime[0] > entry[0] {
                return Ok(Entrant {
                    kind: kind[0],
                    entry: entry[0],
                    lifetime: lifetime[0],
                    frailty: frailty[0],
                });
            }
        }
        Err(invalid!(
            "Almost no subject outlives `entry`. A law given by `random` alone must be truncated \
             by trial and error; give its `cdf` or `survival` too."
        ))
    }

    /// The times from entry in a large sample, for laws that can only be sampled.
    pub(super) fn pilot(
        lifetime: &dyn Law,
        entry: &dyn Law,
        stream: &mut Stream,
    ) -> Result<Empirical> {
        let zeros = || filled(0.0, Empirical::PILOT_SIZE);
        let (mut lifetimes, mut entries, mut residuals) = (zeros()?, zeros()?, Vec::new());
        for _ in 0..100 {
            lifetime.sample(stream, &mut lifetimes)?;
            entry.sample(stream, &mut entries)?;
            residuals
                .extend(lifetimes.iter().zip(&entries).map(|(t, a)| t - a).filter(|&r| r > 0.0));
            if residuals.len() >= Empirical::PILOT_SIZE {
                return Empirical::new(residuals);
            }
        }
        Err(invalid!("Under 1% of subjects outlive `entry`: too few to calibrate by simulation."))
    }

    /// Turns times from entry back into ages, each strictly after its entry.
    pub fn restore(sample: &mut Columns, is_discrete: bool) {
        let entries = &*sample.entry;
        for column in [&mut *sample.time, sample.upper, sample.event_time, sample.censor_time] {
            vector_zip!(column, |time, entry in entries| match time {
                f64::NEG_INFINITY => entry,
                _ => (entry + time).max(entry.just_above()),
            });
        }
        if is_discrete {
            // Entry plus the time from entry can miss a whole number by a rounding error.
            for column in [&mut *sample.time, sample.upper] {
                let events = column.iter_mut().zip(&*sample.status).filter(|row| *row.1 == 1);
                events.for_each(|(t, _)| *t = t.round());
            }
            sample.event_time.iter_mut().for_each(|t| *t = t.round());
        }
    }
}
