//! Runs the replicates of one cell of a simulation study: draw, censor, fit and summarise.

mod summary;

pub use summary::{Criteria, MEASURES, measures, merge, summary_len};

use crate::censor::Buffers;
use crate::error::check_room;
use crate::fit::{Data, Fitter};
use crate::law::Law;
use crate::random::Seed;
use crate::sample::{Design, Workspace};
use crate::{Error, Result, parallel};
use std::ops::Range;
use std::time::{Duration, Instant};

pub struct Cell<'a> {
    pub design: &'a Design,
    /// The law whose form is fitted.
    pub model: &'a dyn Law,
    pub criteria: Criteria<'a>,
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

impl Cell<'_> {
    /// Writes one summary for each block, from the first on, and returns how many were run.
    ///
    /// Unless `kept` is empty, it gets each replicate's estimates and then its standard errors.
    pub fn run(
        &self,
        batch: Batch,
        threads: usize,
        summaries: &mut [f64],
        mut kept: &mut [f64],
    ) -> Result<usize> {
        let Batch { replicates, block_size, time_limit } = batch;
        let k = self.criteria.truth.len();
        // Each thread holds a sample, and the fitter two more copies of its times.
        let bytes = self.design.size() as f64 * (self.design.columns().bytes() + 16) as f64;
        check_room(bytes * threads.min(replicates.len()) as f64)?;
        let (started, mut begun) = (Instant::now(), 0);
        let blocks = (replicates.clone().step_by(block_size))
            .take_while(|&first| first == replicates.start || started.elapsed() < time_limit)
            .inspect(|_| begun += 1)
            .zip(summaries.chunks_mut(summary_len(k)))
            .map(move |(first, summary)| {
                let len = kept.len().min(2 * k * block_size);
                let own = kept.split_off_mut(..len).unwrap_or_default();
                (first..replicates.end.min(first + block_size), summary, own)
            });
        parallel::for_each(
            blocks,
            threads,
            || Worker::new(self),
            |worker, (block, summary, kept)| {
                // Neighbouring summaries share cache lines, so each is written only once.
                worker.summary.fill(0.0);
                let mut rows = kept.chunks_mut((2 * k).max(1));
                for replicate in block {
                    let share = worker.replicate(self, replicate)?;
                    let (estimates, standard_errors) = worker.result.split_at(k);
                    self.criteria.add(&mut worker.summary, share, estimates, standard_errors);
                    rows.next().into_iter().for_each(|row| row.copy_from_slice(&worker.result));
                }
                summary.copy_from_slice(&worker.summary);
                Ok(())
            },
        )?;
        Ok(begun)
    }
}

/// All the memory that one thread needs, so that a replicate allocates nothing.
struct Worker<'a> {
    fitter: Fitter<'a>,
    data: Data,
    workspace: Workspace,
    buffers: Buffers,
    result: Vec<f64>,
    summary: Vec<f64>,
}

impl<'a> Worker<'a> {
    fn new(cell: &Cell<'a>) -> Result<Self> {
        let k = cell.criteria.truth.len();
        Ok(Self {
            fitter: Fitter::new(cell.model, &vec![false; k])?,
            data: Data::default(),
            workspace: Workspace::default(),
            buffers: Buffers::new(cell.design.columns(), cell.design.size())?,
            result: vec![0.0; 2 * k],
            summary: vec![0.0; summary_len(k)],
        })
    }

    /// Leaves the fit in `result`, NaN if there is none, and returns the censored share.
    fn replicate(&mut self, cell: &Cell, index: usize) -> Result<f64> {
        let mut sample = self.buffers.columns();
        self.result.fill(f64::NAN);
        match cell.design.draw(cell.seed.child(index), &mut sample, 1, &mut self.workspace) {
            Err(Error::TooFewEvents { .. }) => return Ok(f64::NAN),
            outcome => outcome?,
        };
        self.data.read_sample(&sample, cell.design.layout())?;
        match self.fitter.fit(&self.data) {
            Ok(fit) => {
                let (estimates, standard_errors) = self.result.split_at_mut(fit.estimates.len());
                estimates.copy_from_slice(&fit.estimates);
                standard_errors.copy_from_slice(&fit.standard_errors);
            }
            Err(Error::NoEstimate(_)) => {}
            Err(error) => return Err(error),
        }
        Ok(sample.censored_share())
    }
}
