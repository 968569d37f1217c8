//! Draws censored samples, block by block, into columns that the caller owns.

use crate::censor::{
    Columns, CutOff, Looks, Response, Scheme, Scratch, Side, Truncation, Wanted, cut_at_last_look,
};
use crate::history::Histories;
use crate::law::cohort::{Cohort, awaiting_row, index_of};
use crate::law::conditional::SubjectLaw;
use crate::law::{Events, Law, Population, Recruits};
use crate::numeric::order::Radix;
use crate::random::{Seed, Stream};
use crate::{Result, ensure, interrupt, parallel};

/// Subjects who share a random stream. Changing it changes every seeded sample.
const BLOCK: usize = 1024;
/// Blocks that a thread takes at a time.
const TASK: usize = 32;

/// The branches of a sample's seed. Lifetimes have their own, so that every scheme sees the
/// same ones.
#[derive(Clone, Copy)]
pub enum Branch {
    Lifetimes,
    Censoring,
    Clusters,
    WholeSample,
    /// For a function of the user's.
    Host,
    Arms,
    Histories,
    Methods,
}

/// Memory that is reused from one sample to the next.
#[derive(Debug, Default)]
pub struct Workspace {
    scratch: Scratch,
    shared_frailties: Vec<f64>,
    places_left: Vec<usize>,
    radix: Radix,
    /// The rows of the last sample, if its subjects have histories.
    pub histories: Histories,
}

impl Workspace {
    /// Those of the last sample, if it is a trial's.
    pub fn looks(&self) -> &[CutOff] {
        &self.scratch.looks
    }
}

/// A population, and how it is observed.
pub struct Design {
    population: Population,
    scheme: Box<dyn Scheme>,
    truncation: Option<Truncation>,
    n: usize,
}

impl Design {
    pub fn new(
        population: Population,
        scheme: Box<dyn Scheme>,
        entry: Option<SubjectLaw>,
    ) -> Result<Self> {
        let n = (population.cohort().n())
            .ok_or_else(|| crate::invalid!("`n` is needed, unless `law` has `data`."))?;
        if n > 0 {
            scheme.check_size(n)?;
        }
        scheme.check_cure(&|| population.cumhaz_at(f64::INFINITY).is_finite())?;
        ensure!(
            entry.is_none() || scheme.runs_from_entry(),
            "`cens_delayed()` needs `censoring` that runs on from entry, which left censoring, \
             `cens_trial()` and `cens_dependent()` do not."
        );
        check_strata(population.cohort(), entry.is_some())?;
        let truncation = entry.map(|entry| Truncation::new(&population, entry)).transpose()?;
        population.events.check(scheme.as_ref(), truncation.is_some())?;
        Ok(Self { population, scheme, truncation, n })
    }

    pub fn population(&self) -> &Population {
        &self.population
    }

    pub fn size(&self) -> usize {
        self.n
    }

    pub fn response(&self) -> Response {
        self.scheme.response()
    }

    pub fn looks(&self) -> usize {
        self.scheme.looks().map_or(0, |looks| looks.cuts.len())
    }

    pub fn is_life_test(&self) -> bool {
        self.scheme.is_life_test() && self.truncation.is_none()
    }

    pub fn columns(&self) -> Wanted {
        let (own, cohort) = (Wanted::by(self.response()), self.population.cohort());
        let read = self.population.varies_beyond_regression()
            || (!matches!(self.population.events, Events::One) && cohort.has_rows())
            || self.scheme.reads_subjects()
            || self.truncation.as_ref().is_some_and(Truncation::reads_subjects);
        Wanted {
            entry: self.truncation.is_some(),
            frailty: self.population.has_frailty(),
            cause: matches!(self.population.events, Events::Competing(_)),
            censor_time: self.population.events.make_histories(),
            kind: read || cohort.has_arms() || (cohort.has_rows() && !cohort.is_in_order()),
            ..own
        }
    }

    /// Fills `sample`, which has [`Self::size`] rows and [`Self::columns`]. A trial stands at its
    /// last look.
    pub fn draw(
        &self,
        seed: Seed,
        sample: &mut Columns,
        threads: usize,
        memory: &mut Workspace,
    ) -> Result<()> {
        if self.n == 0 {
            return Ok(());
        }
        let cohort = self.population.cohort();
        let enrolled = cohort.has_arms() || cohort.is_in_order();
        if enrolled && !sample.kind.is_empty() {
            self.enrol(seed, sample, memory)?;
        }
        let Workspace { scratch, shared_frailties, histories, .. } = memory;
        if self.population.has_shared_frailty() {
            let stream = &mut seed.child(Branch::Clusters as usize).stream();
            self.population.draw_shared_frailties(stream, self.n, shared_frailties)?;
        }
        let (shared, lifetimes) = (&shared_frailties[..], seed.child(Branch::Lifetimes as usize));
        let draw_block = |index: usize, block: &mut Columns| {
            let stream = &mut lifetimes.child(index).stream();
            if !enrolled {
                block.kind.fill(awaiting_row(0));
            }
            let with_causes = self.truncation.is_none() && !block.cause.is_empty();
            let mut together =
                || self.population.draw_with_causes(stream, block.kind, block.time, block.cause);
            if let Some(drawn) = with_causes.then(&mut together).flatten() {
                return drawn;
            }
            let subjects = &mut Recruits {
                first: index * BLOCK,
                kinds: block.kind,
                frailties: block.frailty,
                shared,
            };
            match &self.truncation {
                Some(truncation) => {
                    truncation.draw(&self.population, stream, subjects, block.entry, block.time)?;
                }
                None if matches!(self.population.events, Events::States) => {
                    // The first transition is drawn with the rest of the history.
                    block.time.fill(f64::INFINITY);
                    cohort.draw_rows(stream, subjects.kinds);
                    self.population.draw_frailties(stream, subjects)?;
                }
                None => {
                    self.population.draw(stream, subjects, block.time)?;
                    cohort.draw_rows(stream, subjects.kinds);
                }
            }
            self.draw_causes(stream, block)
        };
        censor(self.scheme.as_ref(), seed, sample, threads, scratch, draw_block)?;
        if self.truncation.is_some() {
            Truncation::restore(sample, self.population.is_discrete);
        }
        sample.cause.iter_mut().zip(&*sample.status).for_each(|(cause, status)| *cause *= status);
        if !self.population.events.make_histories() {
            return cut_at_last_look(self.scheme.as_ref(), sample, scratch);
        }
        let horizon = self.scheme.looks().map(Looks::horizon);
        histories.draw(
            &self.population,
            seed.child(Branch::Histories as usize),
            sample,
            horizon,
        )?;
        cut_at_last_look(self.scheme.as_ref(), &mut histories.columns(), scratch)?;
        scratch.looks.last().map_or(Ok(()), |last| last.observe(sample))
    }

    /// Allocates the subjects to arms, and gives them their rows unless a law is to draw those.
    fn enrol(&self, seed: Seed, sample: &mut Columns, memory: &mut Workspace) -> Result<()> {
        let (cohort, left) = (self.population.cohort(), &mut memory.places_left);
        let stream = &mut seed.child(Branch::Arms as usize).stream();
        if cohort.permuted().is_none() {
            return cohort.enrol(stream, sample.kind, left);
        }
        for (kind, row) in sample.kind.iter_mut().zip(1..) {
            *kind = if cohort.is_in_order() { row } else { awaiting_row(0) };
        }
        if self.truncation.is_none() || !cohort.has_rows() {
            cohort.draw_rows(stream, sample.kind);
        }
        if sample.enrolled.is_empty() {
            return cohort.allocate_in_order(stream, (sample.kind, 0..self.n), left);
        }
        // The dates of entry are drawn again with the censoring, and come out the same.
        let censoring = seed.child(Branch::Censoring as usize);
        for_each_block(sample.reborrow(), 1, |index, block| {
            self.scheme.draw_entries(&mut censoring.child(index).stream(), block)
        })?;
        cohort.allocate_in_order(stream, (sample.kind, memory.radix.order(sample.enrolled)?), left)
    }

    /// Each cause given the time of its event.
    fn draw_causes(&self, stream: &mut Stream, block: &mut Columns) -> Result<()> {
        let Events::Competing(count) = self.population.events else { return Ok(()) };
        for (i, cause) in block.cause.iter_mut().enumerate() {
            let entry = self.truncation.as_ref().map_or(0.0, |_| block.entry[i]);
            let kind = block.kind.get(i).map_or(0, |&recorded| index_of(recorded));
            *cause = self.population.draw_cause(stream, count, kind, entry + block.time[i])?;
        }
        Ok(())
    }
}

impl Events {
    pub fn check(self, scheme: &dyn Scheme, is_truncated: bool) -> Result<()> {
        match self {
            Self::One => {}
            Self::Competing(_) => {
                ensure!(
                    matches!(scheme.response(), Response::Times(Side::Right) | Response::Trial),
                    "Competing risks need `censoring` on the right: an event that is not seen exactly \
                     has a status of 0, and so no cause."
                );
            }
            Self::States => {
                ensure!(
                    (scheme.follows_each_alone() || scheme.looks().is_some()) && !is_truncated,
                    "Several states need `censoring` that follows each subject's history from 0: \
                     `cens_none()`, `cens_type1()`, `cens_random()` or `cens_trial()`."
                );
            }
            Self::Recurrent(_) => {
                ensure!(
                    scheme.follows_each_alone() && !is_truncated,
                    "Recurrent events need `censoring` that follows each subject from 0 to an end of its \
                     own: `cens_none()`, `cens_type1()`, `cens_random()`, or `cens_trial()` without `events`."
                );
            }
        }
        Ok(())
    }
}

fn check_strata(cohort: &Cohort, is_truncated: bool) -> Result<()> {
    let Some(blocks) = cohort.permuted() else { return Ok(()) };
    let rows = blocks.strata.as_ref().map(Vec::len);
    ensure!(
        rows == Some(0) || rows == Some(cohort.rows()),
        "`strata` reads the columns of the law's `data`, and this law has none."
    );
    ensure!(
        rows == Some(0) || !is_truncated || cohort.is_in_order(),
        "Under `cens_delayed()` a subject's arm decides which rows are seen, so the rows cannot \
         also be its `strata`."
    );
    Ok(())
}

/// As [`Design::draw`], for given `lifetimes`. Returns the looks of a trial.
pub fn apply(
    scheme: &dyn Scheme,
    lifetimes: &[f64],
    seed: Seed,
    sample: &mut Columns,
    threads: usize,
) -> Result<Vec<CutOff>> {
    if lifetimes.is_empty() {
        return Ok(Vec::new());
    }
    scheme.check_size(lifetimes.len())?;
    let mut scratch = Scratch::default();
    censor(scheme, seed, sample, threads, &mut scratch, |index, block| {
        block.time.copy_from_slice(&lifetimes[index * BLOCK..][..block.time.len()]);
        Ok(())
    })?;
    cut_at_last_look(scheme, sample, &mut scratch).map(|()| scratch.looks)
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
