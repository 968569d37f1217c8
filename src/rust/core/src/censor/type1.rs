//! Type I censoring: a fixed limit. A time equal to the limit is censored.

use super::random::just_before;
use super::{Columns, Layout, Observed, Scheme, Side};
use crate::Result;
use crate::numeric::quadrature::Estimate;
use crate::random::Stream;

#[derive(Debug, Clone, Copy)]
pub struct TypeI {
    pub time: f64,
    pub side: Side,
}

impl Scheme for TypeI {
    fn censor_each(&self, _: &mut Stream, block: &mut Columns) -> Result<()> {
        let (limit, sign) = (self.time, self.side.sign());
        for (time, status) in block.time.iter_mut().zip(block.status.iter_mut()) {
            let event = sign * *time < sign * limit;
            (*time, *status) = (if event { *time } else { limit }, i32::from(event));
        }
        block.censor_time.fill(limit);
        Ok(())
    }

    fn share(&self, observed: &Observed, _: Option<usize>) -> Result<Estimate> {
        match self.side {
            Side::Right => observed.survival_at(just_before(self.time)),
            Side::Left => observed.cdf_at(self.time),
        }
    }

    fn layout(&self) -> Layout {
        Layout::Times(self.side)
    }
}
