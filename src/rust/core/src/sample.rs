//! Draws censored samples, block by block, into columns that the caller owns.

use crate::censor::{Columns, Layout, Scheme, Scratch, Side, Truncation, Wanted};
use crate::law::{Law, Population, SharedLaw, Subjects};
use crate::random::Seed;
use crate::{Result, ensure, interrupt, parallel};

/// Subjects who share a random stream. Changing it changes every seeded sample.
const BLOCK: usize = 1024;
/// Blocks that a thread takes at a time.
const TASK: usize = 32;

/// The branches of a sample's seed. Lifetimes have their own, so that every scheme sees the
/// same ones.
#[derive(Clone, Copy)]
enum Branch {
    Lifetimes,
    Censoring,
    Clusters,
    WholeSample,
}

/// Memory that is reused from one sample to the next.
#[derive(Debug, Default)]
pub struct Workspace {
    scratch: Scratch,
    shared_frailties: Vec<f64>,
}

/// A population, and how it is observed.
pub struct Design {
    population: Population,
    scheme: Box<dyn Scheme>,
    truncation: Option<Truncation>,
    in_order: bool,
    n: usize,
}

impl Design {
    /// Without `n`, the sample has one subject for each row of the regression, in order.
    pub fn new(
        population: Population,
        scheme: Box<dyn Scheme>,
        entry: Option<SharedLaw>,
        n: Option<usize>,
    ) -> Result<Self> {
        let in_order = n.is_none();
        let n = n.or(population.rows()).ok_or_else(|| {
            crate::invalid!("`n` is needed, unless `law` comes from `law_regression()`.")
        })?;
        if n > 0 {
            scheme.check_size(n)?;
        }
        scheme.check_cure(&|| population.cumhaz_at(f64::INFINITY).is_finite())?;
        ensure!(
            entry.is_none()
                || matches!(scheme.layout(), Layout::Times(Side::Right) | Layout::Intervals),
            "`cens_delayed()` needs `censoring` that runs on from entry, which left censoring and \
             `cens_trial()` do not."
        );
        let truncation =
            entry.map(|entry| Truncation::new(&population, entry, in_order)).transpose()?;
        Ok(Self { population, scheme, truncation, in_order, n })
    }

    pub fn size(&self) -> usize {
        self.n
    }

    pub fn layout(&self) -> Layout {
        self.scheme.layout()
    }

    pub fn columns(&self) -> Wanted {
        let own = Wanted::by(self.layout());
        Wanted {
            entry: own.entry || self.truncation.is_some(),
            frailty: self.population.has_frailty(),
            row: self.population.rows().is_some() && !self.in_order,
            ..own
        }
    }

    /// Fills `sample`, which has [`Self::size`] rows and [`Self::columns`].
    pub fn draw(
        &self,
        seed: Seed,
        sample: &mut Columns,
        threads: usize,
        memory: &mut Workspace,
    ) -> Result<()> {
        let Workspace { scratch, shared_frailties } = memory;
        if self.population.has_shared_frailty() {
            let stream = &mut seed.child(Branch::Clusters as usize).stream();
            self.population.draw_shared_frailties(stream, self.n, shared_frailties)?;
        }
        let (shared, lifetimes) = (&shared_frailties[..], seed.child(Branch::Lifetimes as usize));
        let draw_block = |index: usize, block: &mut Columns| {
            let stream = &mut lifetimes.child(index).stream();
            let subjects = &mut Subjects {
                first: index * BLOCK,
                rows: block.row,
                frailties: block.frailty,
                shared,
            };
            match &self.truncation {
                Some(truncation) => {
                    truncation.draw(&self.population, stream, subjects, block.entry, block.time)
                }
                None => self.population.draw(stream, subjects, block.time),
            }
        };
        censor(self.scheme.as_ref(), seed, sample, threads, scratch, draw_block)?;
        if self.truncation.is_some() {
            Truncation::restore(sample);
        }
        Ok(())
    }
}

/// Censors `lifetimes` into `sample`.
pub fn apply(
    scheme: &dyn Scheme,
    lifetimes: &[f64],
    seed: Seed,
    sample: &mut Columns,
    threads: usize,
) -> Result<()> {
    if !lifetimes.is_empty() {
        scheme.check_size(lifetimes.len())?;
    }
    censor(scheme, seed, sample, threads, &mut Scratch::default(), |index, block| {
        block.time.copy_from_slice(&lifetimes[index * BLOCK..][..block.time.len()]);
        Ok(())
    })
}

/// Fills `out` with lifetimes: those that [`Design::draw`] censors, for a plain law.
pub fn lifetimes(
    population: &Population,
    seed: Seed,
    out: &mut [f64],
    threads: usize,
) -> Result<()> {
    let seed = seed.child(Branch::Lifetimes as usize);
    for_each_block(Columns { time: out, ..Columns::default() }, threads, |index, block| {
        population.sample(&mut seed.child(index).stream(), block.time)
    })
}

fn censor(
    scheme: &dyn Scheme,
    seed: Seed,
    sample: &mut Columns,
    threads: usize,
    scratch: &mut Scratch,
    fill_lifetimes: impl Fn(usize, &mut Columns) -> Result<()> + Sync,
) -> Result<()> {
    if sample.time.is_empty() {
        return Ok(());
    }
    let censoring = seed.child(Branch::Censoring as usize);
    for_each_block(sample.reborrow(), threads, |index, block| {
        fill_lifetimes(index, block)?;
        scheme.check_cure(&|| block.time.contains(&f64::INFINITY))?;
        block.event_time.iter_mut().zip(&*block.time).for_each(|(kept, time)| *kept = *time);
        scheme.censor_each(&mut censoring.child(index).stream(), block)
    })?;
    scheme.censor_together(&mut seed.child(Branch::WholeSample as usize).stream(), sample, scratch)
}

fn for_each_block(
    mut rest: Columns,
    threads: usize,
    work: impl Fn(usize, &mut Columns) -> Result<()> + Sync,
) -> Result<()> {
    let count = rest.time.len().div_ceil(TASK * BLOCK);
    let tasks = (0..count).map(move |task| (task, rest.take(TASK * BLOCK)));
    // Starting threads costs as much as a task or two.
    let threads = if count > 2 { threads } else { 1 };
    parallel::for_each(
        tasks,
        threads,
        || Ok(()),
        |(), (task, mut rows)| {
            for index in (task * TASK..).take(rows.time.len().div_ceil(BLOCK)) {
                interrupt::check()?;
                work(index, &mut rows.take(BLOCK))?;
            }
            Ok(())
        },
    )
}
