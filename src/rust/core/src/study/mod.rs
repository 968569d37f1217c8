//! Runs the replicates of one cell of a simulation study: draw, censor, analyse and summarise.

mod summary;

pub use summary::{Criteria, Extent, Kept, LookTotals, Measures, Replicates, Summary};

use crate::censor::{Buffers, Columns};
use crate::error::{Reason, check_room};
use crate::method::{Analyst, Method, Report, Sorted, Term};
use crate::numeric::take_front;
use crate::random::Seed;
use crate::records::{Census, Records};
use crate::sample::{Branch, Design, Workspace};
use crate::{Error, Result, parallel};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pub const TOO_FEW_EVENTS: &str = "The sample could never reach the number of events that \
    `censoring` waits for.";

pub const LACKS_EVENTS: &str = "The events of a look never came, so it fell at the last entry, \
    event or dropout.";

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
                    own.map(|(all, method)| all.take(Extent::of(method.0), block_size)).collect();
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
    fn take(&mut self, extent: Extent, block_size: usize) -> Self {
        Self {
            summaries: take_front(&mut self.summaries, extent.numbers()),
            kept: take_front(&mut self.kept, Kept::LEN * extent.terms * block_size),
        }
    }
}

/// What an observer has of the `sample` that was last drawn with this `memory`, and its census.
pub fn observed<'a>(
    design: &Design,
    sample: &'a Columns,
    memory: &'a Workspace,
) -> (Records<'a>, Census) {
    let records = match design.population().events.make_histories() {
        true => Records::of_histories(&memory.histories),
        false => Records::of(sample, design.response()),
    };
    let mut census = records.census(memory.looks().last());
    if design.is_life_test() {
        census.date =
            records.time.iter().fold(f64::MIN, |last, &t| if t > last { t } else { last });
    }
    (Records { looks: memory.looks(), ..records }, census)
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
                Summary::read(&[], Extent::of(method)),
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
        let is_drawn = match cell.design.draw(seed, &mut sample, 1, &mut self.workspace) {
            Err(Error::TooFewEvents { .. }) => false,
            outcome => outcome.map(|()| true)?,
        };
        let (records, census) = observed(cell.design, &sample, &self.workspace);
        let records = Records { seed: seed.child(Branch::Methods as usize), ..records };
        self.sorted.forget();
        for (place, (analyst, terms, summary)) in self.analysts.iter_mut().enumerate() {
            let mut note = |severity: Severity, reason: Reason| {
                *self.failures.entry((place, severity, reason)).or_default() += 1;
            };
            let outcome = match is_drawn {
                true => analyst.analyse(&records, &mut self.sorted, terms),
                false => Err(Error::NoEstimate(TOO_FEW_EVENTS)),
            };
            let (analysed, mut census) = (f64::from(outcome.is_ok()), is_drawn.then_some(census));
            if let Err(error) = outcome {
                terms.fill(Term::MISSING);
                note(Severity::Error, error.reason().ok_or(error)?);
            } else {
                let (Report { lost, remark, .. }, looks) = (analyst.report(), analyst.looks());
                let reached = &records.looks
                    [..if looks.is_empty() { records.looks.len() } else { looks.len() }];
                let lacks_events = reached.iter().any(|look| look.lacks_events);
                let remarks = [
                    (lost > 0).then_some(LOST_RESAMPLES),
                    lacks_events.then_some(LACKS_EVENTS),
                    remark,
                ];
                remarks
                    .into_iter()
                    .flatten()
                    .for_each(|text| note(Severity::Warning, (text, None)));
                summary.add_looks(looks);
                census = looks.last().map(|stop| stop.census).or(census);
            }
            let replicate = Replicates { analysed, ..Replicates::of(census) };
            summary.add(replicate, terms.iter().map(Kept::from), cell.methods[place].1);
        }
        Ok(())
    }
}
