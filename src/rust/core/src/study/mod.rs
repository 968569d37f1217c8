//! Runs the replicates of one cell of a simulation study: draw, censor, analyse and summarise.

mod summary;

pub use summary::{Criteria, Kept, Measures, Replicates, Summary};

use crate::censor::{Buffers, Columns};
use crate::error::{Reason, check_room};
use crate::law::Events;
use crate::method::{Analyst, Method, Report, Sorted, Term};
use crate::numeric::take_front;
use crate::random::Seed;
use crate::records::Records;
use crate::sample::{Branch, Design, Workspace, observe};
use crate::{Error, Result, parallel};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pub const TOO_FEW_EVENTS: &str = "The sample could never reach the number of events that \
    `censoring` waits for.";

pub struct Cell<'a> {
    pub design: &'a Design,
    pub methods: Vec<(&'a dyn Method, Criteria<'a>)>,
    /// Replicate i is drawn from this seed's child i.
    pub seed: Seed,
}

/// Consecutive replicates, to be run in blocks.
pub struct Batch {
    pub replicates: Range<usize>,
    pub block_size: usize,
    /// No block but the first is begun after this long.
    pub time_limit: Duration,
}

/// Room for one method's results.
pub struct Output<'a> {
    /// One [`Summary`] for each block.
    pub summaries: &'a mut [f64],
    /// One [`Kept`] for each term of each replicate, or empty.
    pub kept: &'a mut [f64],
}

/// How often each method, by its place, had each reason to fail, or only to warn.
pub type Failures = BTreeMap<(usize, Severity, Reason), usize>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

const LOST_RESAMPLES: &str =
    "Some of the bootstrap's resamples had no estimate, and were left out.";

impl Cell<'_> {
    /// Fills one of `outputs` for each method, from the first block on. Returns how many blocks
    /// were run.
    pub fn run(
        &self,
        batch: Batch,
        threads: usize,
        mut outputs: Vec<Output>,
    ) -> Result<(usize, Failures)> {
        let Batch { replicates, block_size, time_limit } = batch;
        // Each thread holds a sample, and each method some copies of its times.
        let row = self.design.columns().bytes() + 16 * self.methods.len();
        check_room((self.design.size() * threads.min(replicates.len())) as f64 * row as f64)?;
        let (started, mut begun, failures) = (Instant::now(), 0, Mutex::new(Failures::new()));
        let blocks = (replicates.clone().step_by(block_size))
            .take_while(|&first| first == replicates.start || started.elapsed() < time_limit)
            .inspect(|_| begun += 1)
            .map(|first| {
                let own = outputs.iter_mut().zip(&self.methods);
                let own: Vec<Output> =
                    own.map(|(all, method)| all.take(method.0.terms(), block_size)).collect();
                (first..replicates.end.min(first + block_size), own)
            });
        parallel::for_each(
            blocks,
            threads,
            || Worker::new(self),
            |worker, (block, own)| {
                worker.run_block(self, block, own)?;
                let mut all = failures.lock().unwrap_or_else(PoisonError::into_inner);
                for (reason, count) in worker.failures.iter_mut() {
                    *all.entry(*reason).or_default() += std::mem::take(count);
                }
                Ok(())
            },
        )?;
        Ok((begun, failures.into_inner().unwrap_or_else(PoisonError::into_inner)))
    }
}

impl Output<'_> {
    /// Splits off the room for the next block.
    fn take(&mut self, terms: usize, block_size: usize) -> Self {
        Self {
            summaries: take_front(&mut self.summaries, Summary::len(terms)),
            kept: take_front(&mut self.kept, Kept::LEN * terms * block_size),
        }
    }
}

impl Replicates {
    pub const UNDRAWN: Self = Self {
        reps: 1.0,
        drawn: 0.0,
        share: 0.0,
        events: 0.0,
        duration: 0.0,
        enrolled: 0.0,
        analysed: 0.0,
    };

    pub fn of(sample: &Columns, cut: Option<f64>, design: &Design, memory: &Workspace) -> Self {
        let count = |statuses: &[i32], status: i32| {
            f64::from(statuses.iter().map(|&s| u32::from(s == status)).sum::<u32>())
        };
        let (mut censored, mut events) = (count(sample.status, 0), count(sample.status, 1));
        let subjects = censored + events;
        if subjects == 0.0 {
            return Self::UNDRAWN;
        }
        if let Events::Recurrent(_) = design.population().events {
            let rows = memory.histories.status.iter().zip(&memory.histories.episode);
            censored = rows.filter(|&row| row == (&0, &1)).count() as f64;
            events = count(&memory.histories.status, 1);
        }
        let (share, duration) = (censored / subjects, cut.unwrap_or(f64::NAN));
        Self { drawn: 1.0, share, events, duration, enrolled: subjects, ..Self::UNDRAWN }
    }
}

/// All the memory that one thread needs, so that a replicate allocates nothing.
struct Worker<'a> {
    analysts: Vec<(Box<dyn Analyst + 'a>, Vec<Term>, Summary)>,
    sorted: Sorted,
    workspace: Workspace,
    buffers: Buffers,
    failures: Failures,
}

impl<'a> Worker<'a> {
    fn new(cell: &Cell<'a>) -> Result<Self> {
        let analyst = |&(method, _): &(&'a dyn Method, _)| {
            Ok((
                method.analyst()?,
                vec![Term::MISSING; method.terms()],
                Summary::read(&[], method.terms()),
            ))
        };
        Ok(Self {
            analysts: cell.methods.iter().map(analyst).collect::<Result<_>>()?,
            sorted: Sorted::default(),
            workspace: Workspace::default(),
            buffers: Buffers::new(cell.design.columns(), cell.design.size())?,
            failures: Failures::new(),
        })
    }

    fn run_block(
        &mut self,
        cell: &Cell,
        block: Range<usize>,
        mut outputs: Vec<Output>,
    ) -> Result<()> {
        for index in block {
            self.replicate(cell, index)?;
            for ((_, terms, _), output) in self.analysts.iter().zip(&mut outputs) {
                let row = take_front(&mut output.kept, Kept::LEN * terms.len());
                let values = terms.iter().flat_map(|term| Kept::from(term).numbers());
                row.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
            }
        }
        // Neighbouring summaries share cache lines, so each is written only once.
        for ((_, _, summary), output) in self.analysts.iter_mut().zip(outputs) {
            output
                .summaries
                .iter_mut()
                .zip(summary.numbers())
                .for_each(|(slot, value)| *slot = value);
            summary.clear();
        }
        Ok(())
    }

    fn replicate(&mut self, cell: &Cell, index: usize) -> Result<()> {
        let (mut sample, seed) = (self.buffers.columns(), cell.seed.child(index));
        let drawn = match cell.design.draw(seed, &mut sample, 1, &mut self.workspace) {
            Err(Error::TooFewEvents { .. }) => None,
            cut_off => {
                let date = observe(cut_off?, &mut sample)?;
                Some(Replicates::of(&sample, date, cell.design, &self.workspace))
            }
        };
        let records = match cell.design.population().events {
            Events::Recurrent(_) => Records::of_histories(&self.workspace.histories),
            _ => Records::of(&sample, cell.design.response()),
        };
        let records = Records { seed: seed.child(Branch::Methods as usize), ..records };
        self.sorted.forget();
        for (place, (analyst, terms, summary)) in self.analysts.iter_mut().enumerate() {
            let outcome = match drawn {
                Some(_) => analyst.analyse(&records, &mut self.sorted, terms),
                None => Err(Error::NoEstimate(TOO_FEW_EVENTS)),
            };
            let analysed = f64::from(outcome.is_ok());
            if let Err(error) = outcome {
                terms.fill(Term::MISSING);
                *self
                    .failures
                    .entry((place, Severity::Error, error.reason().ok_or(error)?))
                    .or_default() += 1;
            } else {
                let Report { lost, remark, .. } = analyst.report();
                for text in (lost > 0).then_some(LOST_RESAMPLES).into_iter().chain(remark) {
                    *self.failures.entry((place, Severity::Warning, (text, None))).or_default() +=
                        1;
                }
            }
            let replicate = Replicates { analysed, ..drawn.unwrap_or(Replicates::UNDRAWN) };
            summary.add(replicate, terms.iter().map(Kept::from), cell.methods[place].1);
        }
        Ok(())
    }
}
