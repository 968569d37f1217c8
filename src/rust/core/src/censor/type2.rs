//! Type II censoring: stop at a fixed number of events.

use super::type1::failed_before;
use super::{
    Columns, Count, EventCut, Observed, Response, Scheme, Scratch, Side, Stop, no_share_by_group,
    required,
};
use crate::numeric::quadrature::Estimate;
use crate::random::Stream;
use crate::{Result, ensure};

#[derive(Debug, Clone, Copy)]
pub struct TypeII {
    pub censored: Count,
    pub side: Side,
}

/// Censors all but the first `events` times at the last of those.
pub(super) fn stop_at_event(
    events: usize,
    side: Side,
    sample: &mut Columns,
    scratch: &mut Scratch,
) -> Result<()> {
    let sign = side.sign();
    let mut cut =
        EventCut::find(sample.time.iter().map(|time| sign * time), events, &mut scratch.values)?;
    for (time, status) in sample.time.iter_mut().zip(sample.status.iter_mut()) {
        *status = i32::from(cut.admits(sign * *time));
        *time = sign * (sign * *time).min(cut.limit);
    }
    sample.censor_time.fill(sign * cut.limit);
    Ok(())
}

/// Fails unless censoring `censored` of `n` leaves an event to stop at.
pub(super) fn check_leaves_event(censored: Count, n: usize) -> Result<()> {
    if let Count::AllBut(events) = censored {
        ensure!(events <= n, "`events` = {events} cannot occur among `n` = {n} subjects.");
    }
    let name = censored.argument();
    ensure!(
        censored.of(n) < n,
        "`{name}` censors {} of `n` = {n} subjects, which leaves no event to stop at.",
        censored.of(n)
    );
    Ok(())
}

impl Scheme for TypeII {
    fn is_life_test(&self) -> bool {
        self.side == Side::Right
    }

    fn censor_together(
        &self,
        _: &mut Stream,
        sample: &mut Columns,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let n = sample.time.len();
        stop_at_event(n - self.censored.of(n), self.side, sample, scratch)
    }

    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        observed.beyond_cure(self.censored.share_of(n)?)
    }

    fn share_within(
        &self,
        observed: &Observed,
        chosen: &dyn Fn(usize) -> bool,
        n: Option<usize>,
    ) -> Result<Estimate> {
        if self.side == Side::Left {
            return Err(no_share_by_group("type II censoring on the left"));
        }
        let n = required(n)?;
        let stop = Stop::at_event(n - self.censored.of(n));
        stop.share_within(observed, chosen, n, [&failed_before, &|_, _| Ok(1.0)])
    }

    fn check_size(&self, n: usize) -> Result<()> {
        check_leaves_event(self.censored, n)
    }

    fn response(&self) -> Response {
        Response::Times(self.side)
    }
}
