//! Censoring on both sides, as with two limits of detection. Samples hold intervals.

use super::random::just_before;
use super::{Columns, Count, EventCut, Observed, Response, Scheme, Scratch, no_share_by_group};
use crate::numeric::quadrature::Estimate;
use crate::random::Stream;
use crate::{Result, ensure};

/// Censors each subject below `lower` or above `upper`, as `beyond` says of its lifetime.
fn censor(sample: &mut Columns, lower: f64, upper: f64, mut beyond: impl FnMut(f64) -> [bool; 2]) {
    for i in 0..sample.time.len() {
        let [below, above] = beyond(sample.time[i]);
        (sample.time[i], sample.upper[i], sample.status[i]) = match (below, above) {
            (true, _) => (f64::NEG_INFINITY, lower, 0),
            (_, true) => (upper, f64::INFINITY, 0),
            _ => (sample.time[i], sample.time[i], 1),
        };
        if let Some(limit) = sample.censor_time.get_mut(i) {
            *limit = if below { lower } else { upper };
        }
    }
}

/// Type I. A time equal to a limit is censored.
pub struct TwoLimits {
    pub lower: f64,
    pub upper: f64,
}

impl Scheme for TwoLimits {
    fn censor_each(&self, _: &mut Stream, block: &mut Columns) -> Result<()> {
        censor(block, self.lower, self.upper, |time| [time <= self.lower, time >= self.upper]);
        Ok(())
    }

    fn share(&self, observed: &Observed, _: Option<usize>) -> Result<Estimate> {
        let below = observed.cdf_at(self.lower)?;
        Ok(if self.censors_the_cured() {
            below.plus(1.0, observed.survival_at(just_before(self.upper))?)
        } else {
            below
        })
    }

    /// The lower limit is solved with the upper one not a number.
    fn censors_the_cured(&self) -> bool {
        !self.upper.is_nan()
    }

    fn objection_to_cure(&self) -> Option<&'static str> {
        (self.upper == f64::INFINITY)
            .then_some("Some subjects never fail, so the upper `time` must be finite.")
    }

    fn runs_from_entry(&self) -> bool {
        false
    }

    fn response(&self) -> Response {
        Response::Intervals
    }
}

/// Type II: the shortest lifetimes are censored at the first event seen, the longest at the last.
pub struct TwoCounts {
    pub below: Count,
    pub above: Count,
}

impl Scheme for TwoCounts {
    fn censor_together(
        &self,
        _: &mut Stream,
        sample: &mut Columns,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let n = sample.time.len();
        let mut last =
            EventCut::find(sample.time.iter().copied(), n - self.above.of(n), &mut scratch.values)?;
        let mut first =
            EventCut::find(sample.time.iter().copied(), self.below.of(n) + 1, &mut scratch.values)?;
        // The first event is not among those below it.
        first.ties -= 1;
        censor(sample, first.limit, last.limit, |time| [first.admits(time), !last.admits(time)]);
        Ok(())
    }

    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        Ok(observed.beyond_cure(self.above.share_of(n)?)?.plus(1.0, self.below.share_of(n)?))
    }

    fn share_within(
        &self,
        _: &Observed,
        _: &dyn Fn(usize) -> bool,
        _: Option<usize>,
    ) -> Result<Estimate> {
        Err(no_share_by_group("type II censoring on both sides"))
    }

    fn check_size(&self, n: usize) -> Result<()> {
        let (name, censored) = (self.below.argument(), self.below.of(n) + self.above.of(n));
        ensure!(
            censored < n,
            "`{name}` censors {censored} of `n` = {n} subjects, which leaves no event."
        );
        Ok(())
    }

    fn runs_from_entry(&self) -> bool {
        false
    }

    fn response(&self) -> Response {
        Response::Intervals
    }
}
