//! A data cut-off: what is known of a trial at one calendar date.

use super::{Columns, LEFT_OUT};
use crate::numeric::vector::dispatch;
use crate::{Result, interrupt};

const EVENT: i32 = 1;
const DROPOUT: i32 = 2;
const END: i32 = 3;

/// It applies to what would happen, and alike to a sample as it stands at any later date.
#[derive(Debug, Clone, Copy)]
pub struct CutOff {
    pub date: f64,
    /// How many of the events on that date count, if not all do.
    pub ties: Option<usize>,
    /// The longest time from entry.
    pub followup: f64,
    /// How far the trial has come, as a share of its planned events or of its time.
    pub fraction: f64,
    /// The events that the trial counts by then, where they are not simply those of the sample.
    pub events: Option<usize>,
    /// Whether the events that it waited for never came.
    pub lacks_events: bool,
}

impl CutOff {
    pub fn at(date: f64, followup: f64) -> Self {
        Self { date, ties: None, followup, fraction: 1.0, events: None, lacks_events: false }
    }

    /// Leaves in `sample` what is known at the date. An event on that date is seen.
    pub fn observe(mut self, sample: &mut Columns) -> Result<()> {
        const STRETCH: usize = 1 << 16;
        let mut rest = sample.reborrow();
        while !rest.time.is_empty() {
            interrupt::check_between(rest.time.len())?;
            self.observe_stretch(&mut rest.take(STRETCH));
        }
        Ok(())
    }

    fn observe_stretch(&mut self, sample: &mut Columns) {
        let Self { date: end, followup, .. } = *self;
        let Columns { time, entry, enrolled, status, reason, censor_time, cause, .. } = sample;
        if let Some(left) = &mut self.ties {
            let rows = time.iter().zip(&**enrolled).zip(status.iter_mut());
            for (_, status) in
                rows.filter(|((time, at), status)| *at + *time == end && **status == 1)
            {
                (*status, *left) = (i32::from(*left > 0), left.saturating_sub(1));
            }
        }
        let rows = time.iter_mut().zip(&**enrolled).zip(status.iter_mut().zip(&mut **reason));
        // Who is cut is a coin toss, so this has no branches.
        dispatch(
            #[inline(always)]
            move || {
                for ((time, &enrolled), (status, reason)) in rows {
                    let (date, open) = (enrolled + *time, end - enrolled);
                    let seen = (*status == 1) & (date <= end) & (enrolled < f64::INFINITY);
                    let late = (open < 0.0) | (enrolled == f64::INFINITY);
                    let left = (*status == 0) & (date < end) & (*time < followup);
                    let censored = if left & !late { DROPOUT } else { END };
                    *reason = if seen { EVENT } else { censored };
                    *status = if seen { 1 } else { LEFT_OUT * i32::from(late) };
                    *time = if *reason == END { open.min(followup).max(0.0) } else { *time };
                }
            },
        );
        // A later row of a history is left out until it has begun.
        for ((&entry, enrolled), status) in entry.iter().zip(&**enrolled).zip(&mut **status) {
            *status = if (entry > 0.0) & (enrolled + entry >= end) { LEFT_OUT } else { *status };
        }
        for ((limit, time), enrolled) in censor_time.iter_mut().zip(&**time).zip(&**enrolled) {
            *limit = limit.min(end - enrolled).max(*time);
        }
        cause.iter_mut().zip(&**status).for_each(|(cause, &status)| *cause *= status.max(0));
    }
}
