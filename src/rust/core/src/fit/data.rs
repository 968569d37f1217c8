//! Observations, sorted by what each says about the lifetime.

use crate::censor::{Columns, LEFT_OUT, Response, Side};
use crate::error::{Short, append, reserve};
use crate::law::cohort::index_of;
use crate::recurrent::Histories;
use crate::{Result, ensure, interrupt};

/// What an observer has of a sample.
#[derive(Debug, Clone, Copy)]
pub struct Records<'a> {
    pub response: Response,
    pub time: &'a [f64],
    pub upper: &'a [f64],
    /// Empty unless the sample is truncated.
    pub entry: &'a [f64],
    /// May be empty for intervals.
    pub status: &'a [i32],
    /// Kinds as a sample records them. Empty if each row is a kind of its own.
    pub kind: &'a [i32],
    /// Each event's cause from 1, and each row's subject from 1. Empty where there are none.
    pub cause: &'a [i32],
    pub id: &'a [i32],
}

impl<'a> Records<'a> {
    pub fn of(sample: &'a Columns, response: Response) -> Self {
        let Columns { time, upper, entry, status, kind, cause, .. } = sample;
        Self { response, time, upper, entry, status, kind, cause, id: &[] }
    }

    pub fn of_histories(Histories { entry, time, status, id, kind, .. }: &'a Histories) -> Self {
        Self {
            response: Response::Times(Side::Right),
            time,
            upper: &[],
            entry,
            status,
            kind,
            cause: &[],
            id,
        }
    }

    pub fn is_right_censored(&self) -> bool {
        matches!(self.response, Response::Times(Side::Right) | Response::Trial)
    }

    #[inline(always)]
    pub fn kind(&self, i: usize) -> u32 {
        self.kind.get(i).map_or(i, |&recorded| index_of(recorded)) as u32
    }

    /// The event lies in (lower, upper], or at that time where the two are equal.
    #[inline(always)]
    fn interval(&self, i: usize) -> (f64, f64) {
        let time = self.time[i];
        match self.response {
            Response::Intervals => (time, self.upper[i]),
            _ if self.status[i] == 1 => (time, time),
            Response::Times(Side::Left) => (f64::NEG_INFINITY, time),
            _ => (time, f64::INFINITY),
        }
    }
}

#[derive(Debug, Default)]
pub struct Data {
    pub(super) exact: Vec<f64>,
    /// The event comes after these times.
    pub(super) right: Vec<f64>,
    /// The event lies in (lower, upper]. Left censoring has a lower end of −∞.
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) entry: Vec<f64>,
    /// Empty unless `keeps_kinds`.
    pub(super) kinds: Kinds,
    keeps_kinds: bool,
    /// Whether an event at t stands for the interval (t − 1, t].
    discrete: bool,
    /// One for each kind, or none.
    pub(super) weights: Vec<f64>,
}

/// The kind of subject at each time of the list with that name.
#[derive(Debug, Default)]
pub(super) struct Kinds {
    pub exact: Vec<u32>,
    pub right: Vec<u32>,
    pub interval: Vec<u32>,
    pub entry: Vec<u32>,
}

impl Data {
    pub(super) fn new(layout: &super::Layout, weights: Vec<f64>) -> Self {
        let keeps_kinds = layout.reads_subjects || !weights.is_empty();
        Self { keeps_kinds, discrete: layout.is_discrete(), weights, ..Self::default() }
    }

    pub fn read(&mut self, records: &Records) -> Result<()> {
        let (n, Kinds { exact, right, interval, entry }) = (records.time.len(), &mut self.kinds);
        if self.keeps_kinds {
            [exact, right, interval].into_iter().try_for_each(|kinds| reserve(kinds, n))?;
            reserve(entry, records.entry.len())?;
            append(entry, (0..records.entry.len()).map(|i| records.kind(i)))?;
        }
        reserve(&mut self.entry, records.entry.len())?;
        append(&mut self.entry, records.entry.iter().copied())?;
        if records.is_right_censored() && !self.discrete {
            self.lower.clear();
            self.upper.clear();
            split(records.status, |i| records.time[i], [&mut self.exact, &mut self.right])?;
            let Kinds { exact, right, .. } = &mut self.kinds;
            let statuses = if self.keeps_kinds { records.status } else { &[] };
            return split(statuses, |i| records.kind(i), [exact, right]);
        }
        for list in [&mut self.exact, &mut self.right, &mut self.lower, &mut self.upper] {
            reserve(list, n)?;
        }
        for i in (0..n).filter(|&i| records.status.get(i) != Some(&LEFT_OUT)) {
            interrupt::check_at(i)?;
            let (lower, upper) = records.interval(i);
            let is_whole_event = self.discrete && lower == upper && upper < f64::INFINITY;
            ensure!(
                !is_whole_event || upper == upper.floor(),
                "`law` is discrete, but row {} has an event at {}, which is no whole number.",
                i + 1,
                Short(upper)
            );
            let lower = lower - f64::from(is_whole_event);
            let (times, kinds) = if upper == f64::INFINITY {
                (&mut self.right, &mut self.kinds.right)
            } else if lower == upper {
                (&mut self.exact, &mut self.kinds.exact)
            } else {
                self.upper.push(upper);
                (&mut self.lower, &mut self.kinds.interval)
            };
            times.push(lower);
            kinds.extend(self.keeps_kinds.then(|| records.kind(i)));
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn weight(&self, kind: u32) -> f64 {
        self.weights.get(kind as usize).copied().unwrap_or(1.0)
    }

    /// The kind of every subject, if they are kept.
    pub(super) fn all_kinds(&self) -> impl Iterator<Item = usize> + Clone {
        let Kinds { exact, right, interval, .. } = &self.kinds;
        exact.iter().chain(right).chain(interval).map(|&kind| kind as usize)
    }

    pub(super) fn is_right_censored(&self) -> bool {
        self.lower.is_empty() && self.entry.is_empty()
    }

    pub(super) fn events(&self) -> usize {
        self.exact.len() + self.upper.len()
    }

    pub(super) fn all_times_equal(&self) -> bool {
        let first = self.exact.first();
        self.upper.is_empty() && self.exact.iter().chain(&self.right).all(|t| Some(t) == first)
    }
}

/// Deals the values of the events to the first list, and those of the censored to the second.
fn split<T: Copy + Default>(
    statuses: &[i32],
    value: impl Fn(usize) -> T,
    [exact, right]: [&mut Vec<T>; 2],
) -> Result<()> {
    const TILE: usize = 64;
    reserve(exact, statuses.len())?;
    reserve(right, statuses.len())?;
    let (mut seen, mut unseen) = ([T::default(); TILE], [T::default(); TILE]);
    for (tile, statuses) in statuses.chunks(TILE).enumerate() {
        interrupt::check_at(tile)?;
        // Statuses are random, so a branch on them would be mispredicted half the time.
        let (mut events, mut censored) = (0, 0);
        for (i, &status) in (tile * TILE..).zip(statuses) {
            let value = value(i);
            (seen[events % TILE], unseen[censored % TILE]) = (value, value);
            events += usize::from(status == 1);
            censored += usize::from(status == 0);
        }
        exact.extend_from_slice(&seen[..events]);
        right.extend_from_slice(&unseen[..censored]);
    }
    Ok(())
}
