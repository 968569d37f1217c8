//! Left truncation: only subjects who outlive their entry time are seen.
//!
//! A scheme then acts on the time from entry, and the entry time is added back.

mod envelope;
mod residual;

pub(super) use residual::Residual;

use super::Columns;
use crate::error::collect;
use crate::law::{Empirical, Law, Population, SharedLaw, Subjects};
use crate::numeric::vector::vector_zip;
use crate::random::Stream;
use crate::{Error, Result, ensure, interrupt, invalid};
use envelope::Envelope;

pub struct Truncation {
    entry: SharedLaw,
    /// `None` when a law can only be sampled, which leaves plain rejection.
    envelope: Option<Envelope>,
}

fn nobody_enters() -> Error {
    invalid!("No subject outlives `entry`, so none would be seen.")
}

impl Truncation {
    /// With `in_order`, subject i is row i of the regression; otherwise rows are drawn.
    pub fn new(population: &Population, entry: SharedLaw, in_order: bool) -> Result<Self> {
        ensure!(
            !population.has_shared_frailty(),
            "`cens_delayed()` has no single meaning with a frailty shared by a `cluster`: it \
             depends on how clusters are selected. Use an individual frailty."
        );
        let exact = population.has_hazard() && entry.has_hazard();
        let envelope = exact.then(|| Envelope::new(population, entry.as_ref(), in_order));
        Ok(Self { envelope: envelope.transpose()?, entry })
    }

    /// Draws subjects who are seen: their entry times, and the time from entry to the event.
    pub fn draw(
        &self,
        population: &Population,
        stream: &mut Stream,
        subjects: &mut Subjects,
        entries: &mut [f64],
        residuals: &mut [f64],
    ) -> Result<()> {
        for (i, (entry, residual)) in entries.iter_mut().zip(residuals).enumerate() {
            let given_row = subjects.rows.is_empty().then_some(subjects.first + i);
            let (row, lifetime, frailty);
            if let Some(envelope) = &self.envelope {
                (row, *entry) =
                    envelope.draw(population, self.entry.as_ref(), stream, given_row)?;
                (lifetime, frailty) = population.subject_in(row).draw_beyond(stream, *entry);
            } else {
                (row, *entry, lifetime, frailty) =
                    self.by_rejection(population, stream, given_row)?;
            }
            *residual = (lifetime - *entry).max(f64::MIN_POSITIVE);
            subjects.rows.get_mut(i).into_iter().for_each(|kept| *kept = row as i32 + 1);
            subjects.frailties.get_mut(i).into_iter().for_each(|kept| *kept = frailty);
        }
        Ok(())
    }

    /// Returns the row, entry time, lifetime and frailty of the first subject who is seen.
    fn by_rejection(
        &self,
        population: &Population,
        stream: &mut Stream,
        given_row: Option<usize>,
    ) -> Result<(usize, f64, f64, f64)> {
        for _ in 0..100_000 {
            interrupt::check()?;
            let (mut row, mut entry, mut lifetime, mut frailty) = ([1], [0.0], [0.0], [1.0]);
            let rows = &mut row[..usize::from(given_row.is_none())];
            let first = given_row.unwrap_or(0);
            let mut subject = Subjects { first, rows, frailties: &mut frailty, shared: &[] };
            population.draw(stream, &mut subject, &mut lifetime)?;
            self.entry.sample(stream, &mut entry)?;
            if lifetime[0] > entry[0] {
                return Ok((subject.row(0), entry[0], lifetime[0], frailty[0]));
            }
        }
        Err(invalid!(
            "Almost no subject outlives `entry`. A law given by `random` alone must be truncated \
             by trial and error; give its `cdf` or `survival` too."
        ))
    }

    /// The times from entry in a large sample, for laws that can only be sampled.
    pub(super) fn pilot(&self, population: &Population, stream: &mut Stream) -> Result<Empirical> {
        let zeros = || collect(std::iter::repeat_n(0.0, Empirical::PILOT_SIZE));
        let (mut lifetimes, mut entries, mut residuals) = (zeros()?, zeros()?, Vec::new());
        for _ in 0..100 {
            population.sample(stream, &mut lifetimes)?;
            self.entry.sample(stream, &mut entries)?;
            residuals
                .extend(lifetimes.iter().zip(&entries).map(|(t, a)| t - a).filter(|&r| r > 0.0));
            if residuals.len() >= Empirical::PILOT_SIZE {
                return Empirical::new(residuals);
            }
        }
        Err(invalid!("Under 1% of subjects outlive `entry`: too few to calibrate by simulation."))
    }

    /// Turns times from entry back into ages, each strictly after its entry.
    pub fn restore(sample: &mut Columns) {
        let entries = &*sample.entry;
        for column in [&mut *sample.time, sample.upper, sample.event_time, sample.censor_time] {
            vector_zip!(column, |time, entry in entries| match time {
                f64::NEG_INFINITY => entry,
                _ => (entry + time).max(entry.next_up()),
            });
        }
    }
}
