//! Draws censored samples, block by block, into columns that the caller owns.

use crate::censor::{Columns, CutOff, Response, Scheme, Scratch, Side, Truncation, Wanted};
use crate::law::cohort::{awaiting_row, index_of};
use crate::law::conditional::SubjectLaw;
use crate::law::{Events, Law, Population, Recruits};
use crate::random::{Seed, Stream};
use crate::recurrent::Histories;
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
    /// The rows of the last sample, under recurrent events.
    pub histories: Histories,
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

    pub fn columns(&self) -> Wanted {
        let (own, cohort) = (Wanted::by(self.response()), self.population.cohort());
        let is_recurrent = matches!(self.population.events, Events::Recurrent(_));
        let read = self.population.varies_beyond_regression()
            || (!matches!(self.population.events, Events::One) && cohort.has_rows())
            || self.scheme.reads_subjects()
            || self.truncation.as_ref().is_some_and(Truncation::reads_subjects);
        Wanted {
            entry: self.truncation.is_some(),
            frailty: self.population.has_frailty(),
            cause: matches!(self.population.events, Events::Competing(_)),
            censor_time: is_recurrent,
            kind: read || cohort.has_arms() || (cohort.has_rows() && !cohort.is_in_order()),
            ..own
        }
    }

    /// Fills `sample`, which has [`Self::size`] rows and [`Self::columns`], with what would happen
    /// to its subjects. A trial is not yet cut: [`observe`] takes the cut-off that is returned.
    pub fn draw(
        &self,
        seed: Seed,
        sample: &mut Columns,
        threads: usize,
        memory: &mut Workspace,
    ) -> Result<Option<CutOff>> {
        let Workspace { scratch, shared_frailties, places_left, histories } = memory;
        let cohort = self.population.cohort();
        let enrolled = cohort.has_arms() || cohort.is_in_order();
        if enrolled && !sample.kind.is_empty() {
            cohort.enrol(
                &mut seed.child(Branch::Arms as usize).stream(),
                sample.kind,
                places_left,
            )?;
        }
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
                None => {
                    self.population.draw(stream, subjects, block.time)?;
                    cohort.draw_rows(stream, subjects.kinds);
                }
            }
            self.draw_causes(stream, block)
        };
        let cut_off = censor(self.scheme.as_ref(), seed, sample, threads, scratch, draw_block)?;
        if self.truncation.is_some() {
            Truncation::restore(sample, self.population.is_discrete);
        }
        sample.cause.iter_mut().zip(&*sample.status).for_each(|(cause, status)| *cause *= status);
        if let Events::Recurrent(recurrence) = self.population.events {
            let (seed, horizon) = (seed.child(Branch::Histories as usize), cut_off.map(|x| x.date));
            recurrence.draw(&self.population, seed, (sample, horizon), histories)?;
        }
        Ok(cut_off)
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

/// Leaves in `sample` what is known at the cut-off, if it has one, and returns that date.
pub fn observe(cut_off: Option<CutOff>, sample: &mut Columns) -> Result<Option<f64>> {
    const STRETCH: usize = 1 << 16;
    let (Some(mut cut_off), mut rest) = (cut_off, sample.reborrow()) else { return Ok(None) };
    while !rest.time.is_empty() {
        interrupt::check_between(rest.time.len())?;
        cut_off.observe(&mut rest.take(STRETCH));
    }
    Ok(Some(cut_off.date))
}

/// As [`Design::draw`], for given `lifetimes`.
pub fn apply(
    scheme: &dyn Scheme,
    lifetimes: &[f64],
    seed: Seed,
    sample: &mut Columns,
    threads: usize,
) -> Result<Option<CutOff>> {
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
) -> Result<Option<CutOff>> {
    if sample.time.is_empty() {
        return Ok(None);
    }
    let censoring = seed.child(Branch::Censoring as usize);
    for_each_block(sample.reborrow(), threads, |index, block| {
        fill_lifetimes(index, block)?;
        scheme.check_cure(&|| block.time.contains(&f64::INFINITY))?;
        block.event_time.iter_mut().zip(&*block.time).for_each(|(kept, time)| *kept = *time);
        scheme.censor_each(&mut censoring.child(index).stream(), block)
    })?;
    scheme.censor_together(
        &mut seed.child(Branch::WholeSample as usize).stream(),
        sample,
        scratch,
    )?;
    scheme.cut_off(sample, scratch)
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
