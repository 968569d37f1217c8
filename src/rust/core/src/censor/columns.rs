//! A sample as columns that someone else owns.

use super::Side;

/// The status of a subject who would enter a trial after its cut.
pub const LEFT_OUT: i32 = -1;

/// What the columns of a censored sample mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Times(Side),
    /// The event lies in (`time`, `upper`]. An open end is infinite.
    Intervals,
    /// Right-censored times from `entry`, with a `reason`.
    Trial,
}

/// `time` and `status` always exist. Any other column is empty when it is not wanted.
#[derive(Debug, Default)]
pub struct Columns<'a> {
    pub time: &'a mut [f64],
    /// 1 for an event seen exactly, 0 if censored, or [`LEFT_OUT`].
    pub status: &'a mut [i32],
    pub upper: &'a mut [f64],
    pub entry: &'a mut [f64],
    /// 1 for an event, 2 for dropout, 3 for the end of a trial.
    pub reason: &'a mut [i32],
    pub event_time: &'a mut [f64],
    pub censor_time: &'a mut [f64],
    pub frailty: &'a mut [f64],
    /// The regression's row, from 1.
    pub row: &'a mut [i32],
}

impl<'a> Columns<'a> {
    /// Takes the first `len` rows, and keeps the rest.
    pub fn take(&mut self, len: usize) -> Self {
        fn take<'a, T>(column: &mut &'a mut [T], len: usize) -> &'a mut [T] {
            let len = len.min(column.len());
            column.split_off_mut(..len).unwrap_or_default()
        }
        Self {
            time: take(&mut self.time, len),
            status: take(&mut self.status, len),
            upper: take(&mut self.upper, len),
            entry: take(&mut self.entry, len),
            reason: take(&mut self.reason, len),
            event_time: take(&mut self.event_time, len),
            censor_time: take(&mut self.censor_time, len),
            frailty: take(&mut self.frailty, len),
            row: take(&mut self.row, len),
        }
    }

    /// The same rows, for a shorter time.
    pub fn reborrow(&mut self) -> Columns<'_> {
        Columns {
            time: self.time,
            status: self.status,
            upper: self.upper,
            entry: self.entry,
            reason: self.reason,
            event_time: self.event_time,
            censor_time: self.censor_time,
            frailty: self.frailty,
            row: self.row,
        }
    }

    /// The censored share of the subjects who are not left out.
    pub fn censored_share(&self) -> f64 {
        let count = |status: i32| self.status.iter().map(|&s| u32::from(s == status)).sum::<u32>();
        f64::from(count(0)) / f64::from(count(0) + count(1))
    }
}
