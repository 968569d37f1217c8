//! Type I censoring: a fixed limit. A time equal to the limit is censored.
//!
//! Discrete lifetimes differ: a subject censored on the right at c has T > c.

use super::random::just_before;
use super::{Columns, Observed, Response, Scheme, Side};
use crate::Result;
use crate::numeric::compat::Adjacent;
use crate::numeric::quadrature::Estimate;
use crate::random::Stream;

#[derive(Debug, Clone, Copy)]
pub struct TypeI {
    pub time: f64,
    pub side: Side,
    pub discrete: bool,
}

impl TypeI {
    /// The latest time that is an event under right censoring.
    fn last_event(&self) -> f64 {
        if self.discrete { self.time } else { just_before(self.time) }
    }
}

/// The chance of an event before `time`.
pub(super) fn failed_before(observed: &Observed, time: f64) -> Result<f64> {
    Ok(1.0 - TypeI { time, side: Side::Right, discrete: false }.share(observed, None)?.value)
}

impl Scheme for TypeI {
    fn censor_each(&self, _: &mut Stream, block: &mut Columns) -> Result<()> {
        let (limit, sign) = (self.time, self.side.sign());
        let bound =
            if self.discrete && self.side == Side::Right { limit.just_above() } else { limit };
        for (time, status) in block.time.iter_mut().zip(block.status.iter_mut()) {
            let event = sign * *time < sign * bound;
            (*time, *status) = (if event { *time } else { limit }, i32::from(event));
        }
        block.censor_time.fill(limit);
        Ok(())
    }

    fn share(&self, observed: &Observed, _: Option<usize>) -> Result<Estimate> {
        match self.side {
            Side::Right => observed.survival_at(self.last_event()),
            Side::Left => observed.cdf_at(self.time),
        }
    }

    fn follows_each_alone(&self) -> bool {
        self.side == Side::Right
    }

    fn response(&self) -> Response {
        Response::Times(self.side)
    }
}
