//! Sums over the risk set of each event, and the way back from events to rows.
//!
//! Both are running sums, so a partial likelihood costs a few passes over the rows.

use super::sorted::Rows;
use super::spans::Spans;
use crate::Result;
use crate::error::{reserve, resize};
use crate::numeric::lanes::Lanes;
use crate::numeric::vector::{dispatch, vector_zip};
use std::ops::{Add, Range};

/// Rows are numbered stratum after stratum, by time within each, and so are entries and events.
#[derive(Default)]
pub struct RiskSets {
    strata: Vec<Range<usize>>,
    /// For each event: its row, and the first row with its time.
    pub event_rows: Vec<u32>,
    pub first_rows: Vec<u32>,
    /// Under truncation, the row of each entry, and for each event the first entry that is not
    /// before it. One past all rows stands for none.
    entry_rows: Vec<u32>,
    first_late: Vec<u32>,
    /// The events that share a time, where there are several and Efron's rule applies.
    pub ties: Vec<Range<usize>>,
    /// For Fine and Gray's model, of one stratum: a row stays at risk after its time, with the
    /// weight of its own factor times that of the event. Both are empty otherwise.
    pub row_factors: Vec<f64>,
    pub event_factors: Vec<f64>,
    running: Vec<Lanes>,
    missed: Vec<f64>,
    row_of_index: Vec<u32>,
    spans: Spans,
    uses_spans: bool,
}

impl RiskSets {
    /// `sample_size` counts rows that are left out too.
    pub fn read<'a>(
        &mut self,
        strata: impl Iterator<Item = Rows<'a>> + Clone,
        sample_size: usize,
    ) -> Result<()> {
        let n = strata.clone().map(|rows| rows.exits.len()).sum();
        resize(&mut self.event_rows, n + 1)?;
        resize(&mut self.first_rows, n + 1)?;
        resize(&mut self.running, n + 1)?;
        self.strata.clear();
        self.ties.clear();
        self.entry_rows.clear();
        self.first_late.clear();
        self.uses_spans = false;
        let (mut start, mut events) = (0, 0);
        for rows in strata {
            let (before, mut first, mut previous) = (events, 0, f64::NAN);
            for (place, row) in (start as u32..).zip(rows.exits) {
                first = if row.time == previous { first } else { place };
                (self.event_rows[events], self.first_rows[events]) = (place, first);
                (previous, events) = (row.time, events + usize::from(row.event > 0));
            }
            if !rows.entries.is_empty() {
                self.read_entries(rows, start, before..events, (n, sample_size))?;
            }
            self.strata.push(start..start + rows.exits.len());
            start += rows.exits.len();
        }
        self.event_rows.truncate(events);
        self.first_rows.truncate(events);
        Ok(())
    }

    fn read_entries(
        &mut self,
        rows: Rows,
        start: usize,
        events: Range<usize>,
        (n, sample_size): (usize, usize),
    ) -> Result<()> {
        if self.entry_rows.is_empty() {
            reserve(&mut self.entry_rows, n)?;
            reserve(&mut self.first_late, n)?;
            resize(&mut self.missed, n)?;
            resize(&mut self.spans.of_row, n)?;
            resize(&mut self.row_of_index, sample_size)?;
        }
        for (place, row) in (start as u32..).zip(rows.exits) {
            self.row_of_index[row.index as usize] = place;
        }
        self.entry_rows
            .extend(rows.entries.iter().map(|row| self.row_of_index[row.index as usize]));
        // Both lists ascend, so one pass finds the events that precede each of their times.
        let times = || {
            self.event_rows[events.clone()].iter().map(|&row| rows.exits[row as usize - start].time)
        };
        for (list, is_entry) in [(rows.entries, true), (rows.exits, false)] {
            let (mut later, mut passed) = (times().peekable(), events.start);
            for row in list {
                passed += std::iter::from_fn(|| later.next_if(|&time| time <= row.time)).count();
                let span = &mut self.spans.of_row[self.row_of_index[row.index as usize] as usize];
                *(if is_entry { &mut span.start } else { &mut span.end }) = passed;
            }
        }
        let mut entered = 0;
        for &row in &self.event_rows[events] {
            let time = rows.exits[row as usize - start].time;
            entered += rows.entries[entered..].iter().take_while(|entry| entry.time < time).count();
            self.first_late
                .push(if entered < rows.entries.len() { start + entered } else { n } as u32);
        }
        Ok(())
    }

    /// From now on the k-th of d tied events sees only the share 1 − k/d of them at risk.
    pub fn use_efron(&mut self) {
        let mut start = 0;
        for tied in self.first_rows.chunk_by(|a, b| a == b) {
            self.ties.extend((tied.len() > 1).then_some(start..start + tied.len()));
            start += tied.len();
        }
    }

    /// Chooses the slower sums if `weights` span more digits than a difference can spare.
    pub fn expect_weights(&mut self, weights: &[f64]) {
        let extreme = |pick: fn(f64, f64) -> f64| weights.iter().copied().fold(f64::NAN, pick);
        self.uses_spans =
            !self.entry_rows.is_empty() && extreme(f64::max) > 1e6 * extreme(f64::min);
    }

    /// For each event, the sum of `weights` times `values` over the rows at risk.
    pub fn sum(&mut self, weights: &[f64], values: &[Lanes], out: &mut [Lanes]) {
        let Self {
            strata,
            first_rows,
            entry_rows,
            first_late,
            ties,
            event_rows,
            running,
            row_factors,
            event_factors,
            spans,
            uses_spans,
            ..
        } = self;
        let running = &mut running[..];
        dispatch(
            #[inline(always)]
            move || {
                let value =
                    |row: &u32| Lanes::splat(weights[*row as usize]) * values[*row as usize];
                for rows in strata.iter().cloned() {
                    let own = weights[rows.clone()].iter().zip(&values[rows.clone()]);
                    sum_from_the_end(own.map(|(&w, &x)| Lanes::splat(w) * x), &mut running[rows]);
                }
                for (total, &first) in out.iter_mut().zip(&*first_rows) {
                    *total = running[first as usize];
                }
                if !row_factors.is_empty() {
                    let mut total = Lanes::default();
                    for (((slot, &w), &x), &factor) in
                        running.iter_mut().zip(weights).zip(values).zip(&*row_factors)
                    {
                        *slot = total;
                        total = total + Lanes::splat(w * factor) * x;
                    }
                    for ((total, &first), &factor) in
                        out.iter_mut().zip(&*first_rows).zip(&*event_factors)
                    {
                        *total = *total + Lanes::splat(factor) * running[first as usize];
                    }
                }
                if *uses_spans {
                    spans.sum((0..weights.len() as u32).map(|row| value(&row)), out);
                } else if !entry_rows.is_empty() {
                    for rows in strata.iter().cloned() {
                        sum_from_the_end(
                            entry_rows[rows.clone()].iter().map(value),
                            &mut running[rows],
                        );
                    }
                    running[weights.len()] = Lanes::default();
                    for (total, &first) in out.iter_mut().zip(&*first_late) {
                        *total = *total - running[first as usize];
                    }
                }
                for tie in ties.iter().cloned() {
                    let tied =
                        event_rows[tie.clone()].iter().map(value).fold(Lanes::default(), Add::add);
                    let step = tied / Lanes::splat(tie.len() as f64);
                    for (total, k) in out[tie].iter_mut().zip(0..) {
                        *total = *total - Lanes::splat(f64::from(k)) * step;
                    }
                }
            },
        );
    }

    /// For each row and one past them, the sum of `values` times their factors over the events
    /// whose first row is no earlier.
    pub fn sum_later_events(&mut self, values: &[f64]) -> &[f64] {
        self.missed.clear();
        self.missed.resize(self.row_factors.len() + 1, 0.0);
        for ((&first, value), factor) in self.first_rows.iter().zip(values).zip(&self.event_factors)
        {
            self.missed[first as usize] += value * factor;
        }
        self.missed.iter_mut().rfold(0.0, |total, slot| {
            *slot += total;
            *slot
        });
        &self.missed
    }

    /// The last result of [`Self::sum_later_events`].
    pub fn later_sums(&self) -> &[f64] {
        &self.missed
    }

    /// For each row, the sum of `values` over the events at which it is at risk.
    pub fn spread(&mut self, values: &[f64], out: &mut [f64]) {
        sum_from_the_start(&self.strata, &self.first_rows, values, out);
        if !self.row_factors.is_empty() {
            self.sum_later_events(values);
            let (factors, later) = (&self.row_factors, &self.missed[1..]);
            vector_zip!(out, |total, factor in factors, later in later| total + factor * later);
        }
        if self.uses_spans {
            self.spans.spread(values, out);
        } else if !self.entry_rows.is_empty() {
            sum_from_the_start(&self.strata, &self.first_late, values, &mut self.missed);
            self.entry_rows
                .iter()
                .zip(&self.missed)
                .for_each(|(&row, missed)| out[row as usize] -= missed);
        }
        for tie in &self.ties {
            let missed: f64 =
                values[tie.clone()].iter().zip(0..).map(|(x, k)| f64::from(k) * x).sum();
            let missed = missed / tie.len() as f64;
            self.event_rows[tie.clone()].iter().for_each(|&row| out[row as usize] -= missed);
        }
    }
}

#[inline(always)]
fn sum_from_the_end(mut values: impl DoubleEndedIterator<Item = Lanes>, out: &mut [Lanes]) {
    let mut total = Lanes::default();
    for slot in out.iter_mut().rev() {
        total = total + values.next_back().unwrap_or_default();
        *slot = total;
    }
}

/// Each of `values` is added from its place on, to the end of that stratum.
fn sum_from_the_start(strata: &[Range<usize>], places: &[u32], values: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    for (&place, value) in places.iter().zip(values) {
        out.get_mut(place as usize).into_iter().for_each(|slot| *slot += value);
    }
    for stratum in strata {
        out[stratum.clone()].iter_mut().fold(0.0, |total, slot| {
            *slot += total;
            *slot
        });
    }
}
