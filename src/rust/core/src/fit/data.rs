//! Observations, sorted by what each says about the lifetime.

use crate::error::{Short, reserve};
use crate::records::Records;
use crate::{Result, ensure, interrupt};

#[derive(Debug, Default)]
pub struct Data {
    pub(super) exact: Vec<f64>,
    /// The event comes after these times.
    pub(super) right: Vec<f64>,
    /// The event lies in (lower, upper]. Left censoring has a lower end of −∞.
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) entry: Vec<f64>,
    /// Empty unless the model reads subjects or the rows have weights.
    pub(super) kinds: Beside<u32>,
    /// Empty unless the rows have any.
    pub(super) weights: Beside<f64>,
    /// Places in the sample. Empty unless `keeps_rows`.
    pub(super) rows: Beside<u32>,
    pub(super) keeps_rows: bool,
    pub(super) reads_subjects: bool,
    /// Whether an event at t stands for the interval (t − 1, t].
    pub(super) discrete: bool,
}

/// A value for each time of the lists `exact`, `right`, `entry` and `lower`, in that order.
pub(super) type Beside<T> = [Vec<T>; 4];

impl Data {
    pub fn read(&mut self, records: &Records) -> Result<()> {
        let n = records.time.len();
        let keeps_kinds = self.reads_subjects || !records.weight.is_empty();
        let with_kinds = if keeps_kinds { n } else { 0 };
        self.kinds.iter_mut().try_for_each(|list| reserve(list, with_kinds))?;
        self.weights.iter_mut().try_for_each(|list| reserve(list, records.weight.len()))?;
        self.rows
            .iter_mut()
            .try_for_each(|list| reserve(list, if self.keeps_rows { n } else { 0 }))?;
        reserve(&mut self.entry, records.entry.len())?;
        for i in records.present().take_while(|_| !records.entry.is_empty()) {
            interrupt::check_at(i)?;
            self.entry.push(records.entry[i]);
            self.keep_beside(2, records, i, keeps_kinds);
        }
        if records.is_right_censored()
            && !self.discrete
            && !self.keeps_rows
            && records.weight.is_empty()
        {
            self.lower.clear();
            self.upper.clear();
            split(records.status, |i| records.time[i], [&mut self.exact, &mut self.right])?;
            let [exact, right, ..] = &mut self.kinds;
            return split(&records.status[..with_kinds], |i| records.kind(i), [exact, right]);
        }
        for list in [&mut self.exact, &mut self.right, &mut self.lower, &mut self.upper] {
            reserve(list, n)?;
        }
        for i in records.present() {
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
            let (times, list) = if upper == f64::INFINITY {
                (&mut self.right, 1)
            } else if lower == upper {
                (&mut self.exact, 0)
            } else {
                self.upper.push(upper);
                (&mut self.lower, 3)
            };
            times.push(lower);
            self.keep_beside(list, records, i, keeps_kinds);
        }
        Ok(())
    }

    fn keep_beside(&mut self, list: usize, records: &Records, i: usize, keeps_kinds: bool) {
        self.kinds[list].extend(keeps_kinds.then(|| records.kind(i)));
        self.weights[list].extend(records.weight.get(i));
        self.rows[list].extend(self.keeps_rows.then_some(i as u32));
    }

    /// The kind of every subject, if they are kept.
    pub(super) fn all_kinds(&self) -> impl Iterator<Item = usize> + Clone {
        let [exact, right, _, interval] = &self.kinds;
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
