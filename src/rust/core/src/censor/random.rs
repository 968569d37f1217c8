//! Random censoring: an independent censoring time for each subject. A tie is an event.

use super::{Columns, NEGLIGIBLE_SHARE, Observed, Response, Scheme, Side};
use crate::Result;
use crate::law::Law;
use crate::law::conditional::{Conditional, SubjectLaw};
use crate::numeric::compat::Adjacent;
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{dispatch, vector_map};
use crate::random::Stream;

pub struct Random {
    pub law: SubjectLaw,
    pub side: Side,
    /// Censoring times are cut here.
    pub end: f64,
}

/// Censors each of `times` at its own limit.
pub fn observe(side: Side, times: &mut [f64], statuses: &mut [i32], limits: &[f64]) {
    let sign = side.sign();
    dispatch(
        #[inline(always)]
        move || {
            for ((time, status), &limit) in times.iter_mut().zip(statuses).zip(limits) {
                let event = (sign * *time <= sign * limit) & (*time < f64::INFINITY);
                (*time, *status) = (if event { *time } else { limit }, i32::from(event));
            }
        },
    );
}

/// The double just below a finite time, at which P(X ≤ t) is P(X < time).
#[inline(always)]
pub(super) fn just_before(time: f64) -> f64 {
    if time == f64::INFINITY { time } else { time.just_below() }
}

impl Random {
    pub(super) fn censor(
        law: &SubjectLaw,
        side: Side,
        end: f64,
        stream: &mut Stream,
        block: &mut Columns,
    ) -> Result<()> {
        const PIECE: usize = 256;
        let (mut rest, mut buffer) = (block.reborrow(), [0.0; PIECE]);
        while !rest.time.is_empty() {
            let piece = rest.take(PIECE);
            let limits = &mut buffer[..piece.time.len()];
            law.sample(stream, piece.kind, limits)?;
            if end < f64::INFINITY {
                vector_map!(limits, |limit| limit.min(end));
            }
            observe(side, piece.time, piece.status, limits);
            piece.censor_time.iter_mut().zip(limits).for_each(|(kept, limit)| *kept = *limit);
        }
        Ok(())
    }

    /// E S(C) on the right, and E F(C−) on the left.
    fn over_censoring_times(&self, lifetime: &dyn Law, limit: &dyn Law) -> Result<Estimate> {
        let end = self.end;
        let mut censored = |limits: &mut [f64]| {
            vector_map!(limits, |limit| limit.min(end));
            if self.side == Side::Right {
                lifetime.survival(limits);
            } else {
                vector_map!(limits, |limit| just_before(limit));
                lifetime.cdf(limits);
            }
            Ok(())
        };
        let mut kinks = lifetime.corners();
        kinks.push(end);
        limit.expect(&mut censored, &kinks, NEGLIGIBLE_SHARE)
    }

    /// The same probability as a mean over the lifetimes, for when they are a set of values.
    fn over_lifetimes(&self, lifetime: &dyn Law, limit: &dyn Law) -> Result<Estimate> {
        let end = self.end;
        let mut censored = |times: &mut [f64]| {
            let lifetimes = times.to_vec();
            if self.side == Side::Right {
                vector_map!(times, |time| just_before(time));
                limit.cdf(times);
            } else {
                limit.survival(times);
            }
            for (chance, time) in times.iter_mut().zip(lifetimes) {
                match self.side {
                    Side::Right if time > end || time == f64::INFINITY => *chance = 1.0,
                    Side::Left if time >= end => *chance = 0.0,
                    _ => {}
                }
            }
            Ok(())
        };
        lifetime.expect(&mut censored, &[limit.corners(), vec![end]].concat(), NEGLIGIBLE_SHARE)
    }
}

impl Scheme for Random {
    fn censor_each(&self, stream: &mut Stream, block: &mut Columns) -> Result<()> {
        Self::censor(&self.law, self.side, self.end, stream, block)
    }

    fn share(&self, observed: &Observed, _: Option<usize>) -> Result<Estimate> {
        observed.mean([&self.law], &mut |lifetime, [limit]| match lifetime.has_hazard()
            && lifetime.atoms().is_none()
        {
            true => self.over_censoring_times(lifetime, limit),
            false => self.over_lifetimes(lifetime, limit),
        })
    }

    fn follows_each_alone(&self) -> bool {
        self.side == Side::Right
    }

    fn reads_subjects(&self) -> bool {
        self.law.varies()
    }

    fn response(&self) -> Response {
        Response::Times(self.side)
    }
}
