//! What a fit makes as large as it can: a log-likelihood, say, or a loss with its sign changed.

use super::data::Data;
use super::logs::LogTimes;
use crate::Result;
use crate::numeric::newton::{Expansion, Objective};
use crate::records::Records;

/// One sample, in the two forms that starting values and criteria read.
#[derive(Debug, Default)]
pub struct Observations {
    pub data: Data,
    pub logs: LogTimes,
}

pub trait Criterion {
    /// Turns to another sample.
    fn read(&mut self, _: &Records, _: &Observations) -> Result<()> {
        Ok(())
    }

    /// As [`Objective::expand`], in the coordinates of the model's parameters.
    fn expand(&mut self, sample: &Observations, point: &[f64], out: &mut Expansion) -> Result<()>;
}

/// A criterion on the sample at hand.
pub struct Goal<'a> {
    pub sample: Observations,
    pub criterion: Box<dyn Criterion + 'a>,
}

impl Objective for Goal<'_> {
    fn expand(&mut self, point: &[f64], out: &mut Expansion) -> Result<()> {
        self.criterion.expand(&self.sample, point, out)
    }
}
