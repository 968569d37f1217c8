//! A trial: staggered entry, dropout, capped follow-up, and one cut in calendar time.

mod share;

use super::{
    Columns, CutOff, EventCut, Observed, Random, Response, Rule, Scheme, Scratch, Side, Stop,
    required,
};
use crate::law::conditional::{Conditional, SubjectLaw};
use crate::numeric::quadrature::Estimate;
use crate::random::Stream;
use crate::{Error, Result, ensure};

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
    /// The date of the cut, and how many events on it count if not all do.
    fn find_cut(
        stop: Stop,
        sample: &Columns,
        scratch: &mut Scratch,
    ) -> Result<(f64, Option<usize>)> {
        let rows = sample.time.iter().zip(&*sample.enrolled).zip(&*sample.status);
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
        self.accrual.sample(stream, block.kind, block.enrolled)?;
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
        Ok(())
    }

    fn cut_off(&self, history: &Columns, scratch: &mut Scratch) -> Result<Option<CutOff>> {
        let (date, ties) = match self.cut {
            Cut::At(end) => (end, None),
            Cut::Counting(stop) => Self::find_cut(stop, history, scratch)?,
        };
        Ok(Some(CutOff { date, ties, followup: self.followup }))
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
