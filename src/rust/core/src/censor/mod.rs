//! Censoring schemes: what each does to a sample, and the share that it censors on average.

mod columns;
mod copula;
mod cut_off;
mod delayed;
mod dependent;
mod hybrid;
mod interval;
mod observed;
mod progressive;
mod random;
mod stopping;
mod trial;
mod two_sided;
mod type1;
mod type2;

pub use columns::{Buffers, Columns, LEFT_OUT, Response, Wanted};
pub use copula::Copula;
pub use cut_off::CutOff;
pub use delayed::Truncation;
pub use dependent::Dependent;
pub use hybrid::Hybrid;
pub use interval::{Interval, Visits, regular_visits_around};
pub use observed::Observed;
pub use progressive::{ProgressiveI, ProgressiveII, Removals, Withdrawal};
pub use random::{Random, observe};
pub use stopping::{Rule, Stop};
pub use trial::{Cut, Looks, Trial, accrual_by_rates};
pub use two_sided::{TwoCounts, TwoLimits};
pub use type1::TypeI;
pub use type2::TypeII;

use crate::numeric::quadrature::Estimate;
use crate::random::Stream;
use crate::{Error, Result, invalid};

/// The error that the integral for a share may always have.
const NEGLIGIBLE_SHARE: f64 = 1e-14;

pub trait Scheme: Send + Sync {
    /// Any dates of entry, as [`Self::censor_each`] draws them from the same stream.
    fn draw_entries(&self, _: &mut Stream, _: &mut Columns) -> Result<()> {
        Ok(())
    }

    /// The part of censoring that treats each subject alone. It runs on blocks of a sample,
    /// whose `time` holds the lifetimes.
    fn censor_each(&self, _stream: &mut Stream, block: &mut Columns) -> Result<()> {
        for (status, time) in block.status.iter_mut().zip(&*block.time) {
            *status = i32::from(*time < f64::INFINITY);
        }
        block.censor_time.fill(f64::INFINITY);
        Ok(())
    }

    /// The part that needs the whole sample. It runs after [`Self::censor_each`].
    fn censor_together(&self, _: &mut Stream, _: &mut Columns, _: &mut Scratch) -> Result<()> {
        Ok(())
    }

    /// The plan of a trial's analyses.
    fn looks(&self) -> Option<&Looks> {
        None
    }

    /// Adds those to `scratch.looks`, given what would happen if the trial never ended.
    fn find_looks(&self, _history: &Columns, _: &mut Scratch) -> Result<()> {
        Ok(())
    }

    /// Whether all subjects start together, and the scheme decides when the last one leaves.
    fn is_life_test(&self) -> bool {
        false
    }

    /// The expected censored share in a sample of `n`.
    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate>;

    /// The same among the subjects whose kinds are `chosen`.
    fn share_within(
        &self,
        observed: &Observed,
        chosen: &dyn Fn(usize) -> bool,
        n: Option<usize>,
    ) -> Result<Estimate> {
        self.share(&observed.within(chosen)?, n)
    }

    /// Whether a law of the scheme depends on the subject, so that a sample needs its `kind`.
    fn reads_subjects(&self) -> bool {
        false
    }

    /// Whether it gives each subject an end of follow-up that no other subject affects.
    fn follows_each_alone(&self) -> bool {
        false
    }

    /// Whether it can act on the time from a delayed entry.
    fn runs_from_entry(&self) -> bool {
        matches!(self.response(), Response::Times(Side::Right) | Response::Intervals)
    }

    /// Whether its share counts the subjects who never fail.
    fn censors_the_cured(&self) -> bool {
        self.response() != Response::Times(Side::Left)
    }

    /// Fails if the scheme cannot censor a sample of `n`.
    fn check_size(&self, _n: usize) -> Result<()> {
        Ok(())
    }

    /// Why the scheme has no meaning for subjects who never fail, if it has none.
    fn objection_to_cure(&self) -> Option<&'static str> {
        (self.response() == Response::Times(Side::Left)).then_some(
            "Left censoring has no meaning when some subjects never fail, or outlive the largest \
             double: they would count as events at infinity. Censor on the right `side`.",
        )
    }

    /// Fails if the scheme objects to cure, and `any_cured` finds some.
    fn check_cure(&self, any_cured: &dyn Fn() -> bool) -> Result<()> {
        match self.objection_to_cure() {
            Some(objection) if any_cured() => Err(invalid!("{objection}")),
            _ => Ok(()),
        }
    }

    fn response(&self) -> Response {
        Response::Times(Side::Right)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Right,
    Left,
}

impl Side {
    /// Multiplying times by this turns left censoring into right censoring.
    fn sign(self) -> f64 {
        if self == Self::Right { 1.0 } else { -1.0 }
    }
}

/// A number of subjects, given outright or as a share of the sample.
#[derive(Debug, Clone, Copy)]
pub enum Count {
    Exactly(usize),
    AllBut(usize),
    Share(f64),
}

impl Count {
    /// Halves round to even, as in R.
    pub fn of(self, n: usize) -> usize {
        match self {
            Self::Exactly(count) => count,
            Self::AllBut(count) => n.saturating_sub(count),
            Self::Share(share) => (n as f64 * share).round_ties_even() as usize,
        }
    }

    fn argument(self) -> &'static str {
        if matches!(self, Self::Share(_)) { "share" } else { "m" }
    }

    /// The share of a sample of `n`, or of a large sample.
    fn share_of(self, n: Option<usize>) -> Result<Estimate> {
        Ok(Estimate::exact(match (self, n) {
            (Self::Share(share), None) => share,
            _ => self.of(required(n)?) as f64 / required(n)? as f64,
        }))
    }
}

fn required(n: Option<usize>) -> Result<usize> {
    n.filter(|&n| n > 0).ok_or_else(|| {
        invalid!("This scheme counts subjects, so its share needs an `n` of 1 or more.")
    })
}

fn no_share_by_group(scheme: &str) -> Error {
    invalid!(
        "`by` has no exact share under {scheme}, where each subject's fate depends on the order \
         of all the others. Take it from samples instead."
    )
}

/// Memory that schemes reuse from one sample to the next.
#[derive(Debug, Default)]
pub struct Scratch {
    /// Those of the last sample, in order.
    pub looks: Vec<CutOff>,
    dates: Vec<f64>,
    values: Vec<f64>,
    /// Times with their rows.
    order: Vec<(f64, u32)>,
    places: Vec<usize>,
}

/// No censoring. Only subjects who never fail have status 0.
pub struct Complete;

impl Scheme for Complete {
    fn follows_each_alone(&self) -> bool {
        true
    }

    fn share(&self, observed: &Observed, _: Option<usize>) -> Result<Estimate> {
        observed.survival_at(f64::INFINITY)
    }
}

/// The `wanted`-th event among `keys`, which are infinite for subjects with no event.
#[derive(Debug, Clone, Copy)]
struct EventCut {
    limit: f64,
    /// How many of the keys that equal the limit are still to count as events.
    ties: usize,
}

impl EventCut {
    fn find(
        keys: impl ExactSizeIterator<Item = f64>,
        wanted: usize,
        values: &mut Vec<f64>,
    ) -> Result<Self> {
        let Some(index) = wanted.max(1).min(keys.len()).checked_sub(1) else {
            return Err(Error::TooFewEvents { wanted, possible: 0 });
        };
        let limit = crate::numeric::order::select(keys, index, values)?;
        let below = values[..index].iter().filter(|&&key| key < limit).count();
        if limit == f64::INFINITY || wanted > values.len() {
            return Err(Error::TooFewEvents {
                wanted,
                possible: below + usize::from(limit.is_finite()),
            });
        }
        Ok(Self { limit, ties: wanted - below })
    }

    /// Whether this key is among the first `wanted`. Ask once for each key.
    #[inline]
    fn admits(&mut self, key: f64) -> bool {
        if key == self.limit && self.ties > 0 {
            self.ties -= 1;
            return true;
        }
        key < self.limit
    }
}

/// Finds the looks of a trial, and leaves in `sample` what is known at the last.
pub fn cut_at_last_look(
    scheme: &dyn Scheme,
    sample: &mut Columns,
    scratch: &mut Scratch,
) -> Result<()> {
    scratch.looks.clear();
    scheme.find_looks(sample, scratch)?;
    scratch.looks.last().map_or(Ok(()), |last| last.observe(sample))
}
