//! The numbers at risk, and failing, at each time of an event.

use super::sorted::{Row, Rows};
use crate::Result;
use crate::error::resize;
use crate::numeric::vector::vector_zip;

/// The distinct times at which some of a set of rows fail.
#[derive(Debug, Default)]
pub struct EventTimes {
    /// The first row with each time, and then the number of rows.
    starts: Vec<u32>,
    /// Before each row: the chosen rows in the lower half, and their events in the upper.
    passed: Vec<u64>,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub at_risk: Vec<f64>,
    pub events: Vec<f64>,
}

impl EventTimes {
    pub fn find(&mut self, exits: &[Row]) -> Result<()> {
        resize(&mut self.starts, exits.len() + 1)?;
        let starts = &mut self.starts[..];
        // Who fails is a coin toss, so every row writes, and only an event keeps its place.
        let (mut len, mut previous, mut first, mut unseen) = (0, f64::NAN, 0, 1);
        for (place, row) in (0..).zip(exits) {
            let is_new = u32::from(row.time != previous);
            first += is_new * (place - first);
            unseen |= is_new;
            starts[len] = first;
            let counts = unseen & row.event;
            (len, unseen, previous) = (len + counts as usize, unseen ^ counts, row.time);
        }
        starts[len] = exits.len() as u32;
        self.starts.truncate(len + 1);
        Ok(())
    }

    pub fn times<'a>(
        &'a self,
        exits: &'a [Row],
    ) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        self.starts[..self.starts.len() - 1].iter().map(|&start| exits[start as usize].time)
    }

    /// The number of times up to `limit`.
    pub fn until(&self, exits: &[Row], limit: f64) -> usize {
        self.starts.partition_point(|&start| {
            exits.get(start as usize).is_some_and(|row| row.time <= limit)
        })
    }

    /// Counts the rows for which `chosen` is 1, and returns how many there are. With a `bool` the
    /// compiler would branch.
    #[inline(always)]
    pub fn count(
        &mut self,
        rows: Rows,
        chosen: impl Fn(&Row) -> u64,
        tally: &mut Tally,
    ) -> Result<usize> {
        resize(&mut self.passed, rows.exits.len() + 1)?;
        resize(&mut tally.at_risk, self.starts.len() - 1)?;
        resize(&mut tally.events, self.starts.len() - 1)?;
        let mut total = 0;
        for (passed, row) in self.passed[1..].iter_mut().zip(rows.exits) {
            total += chosen(row) * (1 + (u64::from(row.event) << 32));
            *passed = total;
        }
        let (passed, size) = (&self.passed[..], total as i32);
        let mut before = passed[self.starts[0] as usize];
        for ((at_risk, events), &end) in
            tally.at_risk.iter_mut().zip(&mut tally.events).zip(&self.starts[1..])
        {
            let after = passed[end as usize];
            *at_risk = f64::from(size - before as i32);
            *events = f64::from(((after - before) >> 32) as i32);
            before = after;
        }
        if !rows.entries.is_empty() {
            let (mut late, mut entries) = (size, rows.entries.iter().peekable());
            for (at_risk, time) in tally.at_risk.iter_mut().zip(self.times(rows.exits)) {
                while let Some(row) = entries.next_if(|row| row.time < time) {
                    late -= chosen(row) as i32;
                }
                *at_risk -= f64::from(late);
            }
        }
        Ok(size as usize)
    }
}

impl Tally {
    /// The Kaplan-Meier curve just before each time, and then after the last.
    pub fn survival(&self, out: &mut Vec<f64>) -> Result<()> {
        let Self { at_risk, events } = self;
        resize(out, events.len() + 1)?;
        out[0] = 1.0;
        vector_zip!(&mut out[1..], |_, n in at_risk, d in events| 1.0 - d / n);
        out.iter_mut().fold(1.0, |product, factor| {
            *factor *= product;
            *factor
        });
        Ok(())
    }
}
