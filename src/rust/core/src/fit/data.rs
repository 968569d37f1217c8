//! Observations, sorted by what each says about the lifetime.

use crate::censor::{Columns, Layout, Side};
use crate::error::{append, reserve};
use crate::{Result, interrupt};

#[derive(Debug, Default)]
pub struct Data {
    pub(super) exact: Vec<f64>,
    /// The event comes after these times.
    pub(super) right: Vec<f64>,
    /// The event lies in (lower, upper]. Left censoring has a lower end of −∞.
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) entry: Vec<f64>,
}

impl Data {
    /// Reads events in (lower, upper], or at that time where the two are equal.
    pub fn read_intervals(
        &mut self,
        intervals: impl Iterator<Item = (f64, f64)>,
        count: usize,
        entries: &[f64],
    ) -> Result<()> {
        for list in [&mut self.exact, &mut self.right, &mut self.lower, &mut self.upper] {
            reserve(list, count)?;
        }
        for (row, (lower, upper)) in intervals.enumerate() {
            interrupt::check_at(row)?;
            if upper == f64::INFINITY {
                self.right.push(lower);
            } else if lower == upper {
                self.exact.push(lower);
            } else {
                self.lower.push(lower);
                self.upper.push(upper);
            }
        }
        self.read_entries(entries)
    }

    pub fn read_sample(&mut self, sample: &Columns, layout: Layout) -> Result<()> {
        let (times, n) = (sample.time.iter().copied(), sample.time.len());
        match layout {
            Layout::Times(Side::Right) => self.read_right_censored(sample, sample.entry),
            Layout::Trial => self.read_right_censored(sample, &[]),
            Layout::Intervals => {
                self.read_intervals(times.zip(sample.upper.iter().copied()), n, sample.entry)
            }
            Layout::Times(Side::Left) => {
                let interval = |(t, &status)| (if status == 1 { t } else { f64::NEG_INFINITY }, t);
                self.read_intervals(times.zip(&*sample.status).map(interval), n, &[])
            }
        }
    }

    fn read_right_censored(&mut self, sample: &Columns, entries: &[f64]) -> Result<()> {
        const TILE: usize = 64;
        reserve(&mut self.exact, sample.time.len())?;
        reserve(&mut self.right, sample.time.len())?;
        let (mut exact, mut right) = ([0.0; TILE], [0.0; TILE]);
        let tiles = sample.time.chunks(TILE).zip(sample.status.chunks(TILE));
        for (tile, (times, statuses)) in tiles.enumerate() {
            interrupt::check_at(tile)?;
            // Statuses are random, so a branch on them would be mispredicted half the time.
            let (mut events, mut censored) = (0, 0);
            for (&time, &status) in times.iter().zip(statuses) {
                (exact[events % TILE], right[censored % TILE]) = (time, time);
                events += usize::from(status == 1);
                censored += usize::from(status == 0);
            }
            self.exact.extend_from_slice(&exact[..events]);
            self.right.extend_from_slice(&right[..censored]);
        }
        self.lower.clear();
        self.upper.clear();
        self.read_entries(entries)
    }

    fn read_entries(&mut self, entries: &[f64]) -> Result<()> {
        reserve(&mut self.entry, entries.len())?;
        append(&mut self.entry, entries.iter().copied())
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
