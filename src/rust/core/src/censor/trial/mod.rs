//! A trial: staggered entry, dropout, capped follow-up, and looks in calendar time.

mod accrual;
mod looks;
mod share;

pub use accrual::accrual_by_rates;
pub use looks::{Cut, Looks};

use super::{Columns, Observed, Random, Response, Rule, Scheme, Scratch, Side, Stop, required};
use crate::law::conditional::{Conditional, SubjectLaw};
use crate::numeric::quadrature::Estimate;
use crate::random::Stream;
use crate::{Result, ensure};

pub struct Trial {
    pub accrual: SubjectLaw,
    pub dropout: Option<SubjectLaw>,
    /// The longest time from entry. An event at that time is seen.
    pub followup: f64,
    pub looks: Looks,
}

impl Scheme for Trial {
    fn draw_entries(&self, stream: &mut Stream, block: &mut Columns) -> Result<()> {
        self.accrual.sample(stream, block.kind, block.enrolled)
    }

    fn censor_each(&self, stream: &mut Stream, block: &mut Columns) -> Result<()> {
        self.draw_entries(stream, block)?;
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

    fn looks(&self) -> Option<&Looks> {
        Some(&self.looks)
    }

    fn find_looks(&self, history: &Columns, scratch: &mut Scratch) -> Result<()> {
        self.looks.find(history, self.followup, scratch)
    }

    /// The share among those enrolled. It is NaN if nobody is.
    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        match self.cut_for_shares(observed, n)? {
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
        match self.cut_for_shares(observed, n)? {
            Cut::At(end) => self.share_at(&observed.within(chosen)?, end),
            Cut::Counting(stop) => {
                stop.share_within(observed, chosen, required(n)?, [&failed, &enrolled])
            }
        }
    }

    fn check_size(&self, n: usize) -> Result<()> {
        if let Cut::Counting(Stop { events, rule: Rule::Last, .. }) = self.looks.last() {
            ensure!(events <= n, "`events` = {events} cannot occur among `n` = {n} subjects.");
        }
        Ok(())
    }

    fn follows_each_alone(&self) -> bool {
        matches!(self.looks.last(), Cut::At(_))
    }

    fn reads_subjects(&self) -> bool {
        self.dropout.iter().chain([&self.accrual]).any(SubjectLaw::varies)
            || !self.looks.among.is_empty()
    }

    fn response(&self) -> Response {
        Response::Trial
    }
}
