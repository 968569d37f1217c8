//! The numbers at risk, and failing, at each time of an event.

use super::sorted::{Row, Rows};
use crate::Result;
use crate::error::resize;
use crate::numeric::vector::vector_zip;

#[derive(Debug, Default)]
pub struct Tally {
    pub times: Vec<f64>,
    pub at_risk: Vec<f64>,
    pub events: Vec<f64>,
}

impl Tally {
    /// Counts the rows that are `chosen`, at the times when any of `rows` fails. Returns how many
    /// are chosen.
    #[inline(always)]
    pub fn count(&mut self, rows: Rows, chosen: impl Fn(&Row) -> bool) -> Result<usize> {
        let n = rows.exits.len();
        for column in [&mut self.times, &mut self.at_risk, &mut self.events] {
            resize(column, n)?;
        }
        let (times, gone, events) =
            (&mut self.times[..n], &mut self.at_risk[..n], &mut self.events[..n]);
        // Who fails is a coin toss, so every row writes, and only an event keeps its place.
        let (mut len, mut passed, mut previous) = (0, 0u32, f64::NAN);
        let (mut before, mut failed, mut any) = (0, 0u32, false);
        for row in rows.exits {
            if row.time != previous {
                len += usize::from(any);
                (previous, before, failed, any) = (row.time, passed, 0, false);
            }
            let (own, event) = (chosen(row), row.event > 0);
            passed += u32::from(own);
            failed += u32::from(own & event);
            any |= event;
            (times[len], gone[len], events[len]) = (row.time, f64::from(before), f64::from(failed));
        }
        for column in [&mut self.times, &mut self.at_risk, &mut self.events] {
            column.truncate(len + usize::from(any));
        }
        let (mut entered, mut entries) =
            (if rows.entries.is_empty() { passed } else { 0 }, rows.entries.iter().peekable());
        for (at_risk, &time) in self.at_risk.iter_mut().zip(&self.times) {
            while let Some(row) = entries.next_if(|row| row.time < time) {
                entered += u32::from(chosen(row));
            }
            *at_risk = f64::from(entered) - *at_risk;
        }
        Ok(passed as usize)
    }

    /// The Kaplan-Meier curve just before each time, and then after the last.
    pub fn survival(&self, out: &mut Vec<f64>) -> Result<()> {
        resize(out, self.times.len() + 1)?;
        let (at_risk, events) = (&self.at_risk, &self.events);
        out[0] = 1.0;
        vector_zip!(&mut out[1..], |_, n in at_risk, d in events| 1.0 - d / n);
        out.iter_mut().fold(1.0, |product, factor| {
            *factor *= product;
            *factor
        });
        Ok(())
    }
}
