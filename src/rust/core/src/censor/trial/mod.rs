//! A trial: staggered entry, dropout, capped follow-up, and one cut in calendar time.

mod share;

use super::{
    Columns, EventCut, LEFT_OUT, Observed, Random, Response, Rule, Scheme, Scratch, Side, Stop,
    required,
};
use crate::law::conditional::{Conditional, SubjectLaw};
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::dispatch;
use crate::random::Stream;
use crate::{Error, Result, ensure, interrupt};

const EVENT: i32 = 1;
const DROPOUT: i32 = 2;
const END: i32 = 3;

#[derive(Debug, Clone, Copy)]
pub enum Cut {
    At(f64),
    Counting(Stop),
}

pub struct Trial {
    pub accrual: SubjectLaw,
    pub dropout: Option<SubjectLaw>,
    /// The longest time from entry. An event at that time is seen.
    pub followup: f64,
    pub cut: Cut,
}

impl Trial {
    /// Ends follow-up at calendar time `end`. An event on that date is seen.
    fn close(&self, sample: &mut Columns, end: f64) -> Result<()> {
        const STRETCH: usize = 1 << 16;
        let (mut rest, followup) = (sample.reborrow(), self.followup);
        while !rest.time.is_empty() {
            interrupt::check_between(rest.time.len())?;
            let Columns { time, entry, status, reason, censor_time, .. } = rest.take(STRETCH);
            let rows = time.iter_mut().zip(&*entry).zip(status.iter_mut().zip(reason));
            // Who is cut is a coin toss, so this has no branches.
            dispatch(
                #[inline(always)]
                move || {
                    for ((time, &entry), (status, reason)) in rows {
                        let (date, open) = (entry + *time, end - entry);
                        let seen = (*status == 1) & (date <= end) & (entry < f64::INFINITY);
                        let late = (open < 0.0) | (entry == f64::INFINITY);
                        let left = (*status == 0) & (date < end) & (*time < followup);
                        let censored = if left & !late { DROPOUT } else { END };
                        *reason = if seen { EVENT } else { censored };
                        *status = if seen { 1 } else { LEFT_OUT * i32::from(late) };
                        *time = if *reason == END { open.min(followup) } else { *time };
                    }
                },
            );
            for ((limit, time), entry) in censor_time.iter_mut().zip(&*time).zip(&*entry) {
                *limit = limit.min(end - entry).max(*time);
            }
        }
        Ok(())
    }

    /// The date of the cut, and how many events on it count if not all do.
    fn find_cut(
        stop: Stop,
        sample: &Columns,
        scratch: &mut Scratch,
    ) -> Result<(f64, Option<usize>)> {
        let rows = sample.time.iter().zip(&*sample.entry).zip(&*sample.status);
        // A sum with infinity spares a branch on the status.
        let dates = rows.map(|((time, entry), &status)| {
            let censored = (status as u64 & 1).wrapping_sub(1);
            entry + time + f64::from_bits(f64::INFINITY.to_bits() & censored)
        });
        match EventCut::find(dates, stop.events, scratch) {
            Ok(cut) if stop.rule.pick(cut.limit, stop.time) == cut.limit => {
                let later = &scratch.values[stop.events..];
                let has_more = later.iter().fold(false, |any, &date| any | (date == cut.limit));
                Ok((cut.limit, has_more.then_some(cut.ties)))
            }
            Err(Error::TooFewEvents { .. }) if stop.rule == Rule::First => Ok((stop.time, None)),
            found => found.map(|_| (stop.time, None)),
        }
    }
}

impl Scheme for Trial {
    fn censor_each(&self, stream: &mut Stream, block: &mut Columns) -> Result<()> {
        self.accrual.sample(stream, block.kind, block.entry)?;
        match &self.dropout {
            Some(law) => Random::censor(law, Side::Right, self.followup, stream, block)?,
            None => {
                for (time, status) in block.time.iter_mut().zip(block.status.iter_mut()) {
                    *status = i32::from((*time <= self.followup) & (*time < f64::INFINITY));
                    *time = time.min(self.followup);
                }
                block.censor_time.fill(self.followup);
            }
        }
        if let Cut::At(end) = self.cut { self.close(block, end) } else { Ok(()) }
    }

    fn censor_together(
        &self,
        _: &mut Stream,
        sample: &mut Columns,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (end, ties) = match self.cut {
            Cut::At(end) => (end, None),
            Cut::Counting(stop) => Self::find_cut(stop, sample, scratch)?,
        };
        scratch.cut = Some(end);
        if let Some(ties) = ties {
            let rows = sample.time.iter().zip(&*sample.entry).zip(sample.status.iter_mut());
            let tied =
                rows.filter(|((time, entry), status)| *entry + *time == end && **status == 1);
            tied.skip(ties).for_each(|(_, status)| *status = 0);
        }
        if matches!(self.cut, Cut::Counting(_)) { self.close(sample, end) } else { Ok(()) }
    }

    /// The share among those enrolled. It is NaN if nobody is.
    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        match self.cut {
            Cut::At(end) => self.share_at(observed, end),
            Cut::Counting(stop) => self.share_counting(observed, stop, required(n)?),
        }
    }

    fn share_within(
        &self,
        observed: &Observed,
        chosen: &dyn Fn(usize) -> bool,
        n: Option<usize>,
    ) -> Result<Estimate> {
        let failed = |part: &Observed, end: f64| Ok(self.failed_by(part, end)?.value);
        let enrolled = |part: &Observed, end: f64| self.enrolled_by(part, end);
        match self.cut {
            Cut::At(end) => self.share_at(&observed.within(chosen)?, end),
            Cut::Counting(stop) => {
                stop.share_within(observed, chosen, required(n)?, [&failed, &enrolled])
            }
        }
    }

    fn check_size(&self, n: usize) -> Result<()> {
        if let Cut::Counting(Stop { events, rule: Rule::Last, .. }) = self.cut {
            ensure!(events <= n, "`events` = {events} cannot occur among `n` = {n} subjects.");
        }
        Ok(())
    }

    fn follows_each_alone(&self) -> bool {
        matches!(self.cut, Cut::At(_))
    }

    fn reads_subjects(&self) -> bool {
        self.dropout.iter().chain([&self.accrual]).any(SubjectLaw::varies)
    }

    fn response(&self) -> Response {
        Response::Trial
    }
}
