//! What a fit makes as large as it can: a log-likelihood, say, or a loss with its sign changed.

use super::data::Data;
use super::logs::LogTimes;
use crate::error::reserve;
use crate::numeric::newton::{Expansion, Objective};
use crate::records::Records;
use crate::{Result, invalid};

/// One sample, in the two forms that starting values and criteria read.
#[derive(Debug, Default)]
pub struct Observations {
    pub data: Data,
    pub logs: LogTimes,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Nature {
    Likelihood,
    /// It can have a maximum even where the data say nothing.
    Posterior,
    Loss,
    /// A loss with kinks, at which its minimum may lie.
    RoughLoss,
}

pub trait Criterion {
    fn nature(&self) -> Nature {
        Nature::Likelihood
    }

    /// Turns to another sample.
    fn read(&mut self, _: &Records, _: &Observations) -> Result<()> {
        Ok(())
    }

    /// As [`Objective::expand`], in the coordinates of the model's parameters.
    fn expand(&mut self, sample: &Observations, point: &[f64], out: &mut Expansion) -> Result<()>;

    /// Writes the value alone at each of `points`, if it has a quicker way than [`Self::expand`].
    fn values(&mut self, _: &Observations, _points: &[f64], _out: &mut [f64]) -> bool {
        false
    }

    /// Whether it has learnt of a far better scale for its values, and has changed to that.
    fn rescale(&mut self) -> bool {
        false
    }

    /// Passes on the gradient of each row's term.
    fn scores(&mut self, _: &Observations, _point: &[f64], _: &mut Scores) -> Result<()> {
        Err(invalid!("This estimator is no sum over rows, so it has no robust errors."))
    }
}

/// The gradients of a criterion's terms, summed within clusters.
#[derive(Debug, Default)]
pub struct Scores {
    /// The cluster of each row of the sample.
    pub clusters: Vec<usize>,
    /// One gradient after another.
    pub sums: Vec<f64>,
}

impl Scores {
    pub fn clear(&mut self, parameters: usize) -> Result<()> {
        let len = parameters * self.clusters.iter().max().map_or(0, |last| last + 1);
        reserve(&mut self.sums, len)?;
        self.sums.resize(len, 0.0);
        Ok(())
    }

    /// `slopes` has the derivatives of these `rows`, for one parameter after another.
    pub fn add(&mut self, rows: &[u32], slopes: &[f64], sign: f64) {
        let width = slopes.len() / rows.len().max(1);
        for (p, slopes) in slopes.chunks(rows.len().max(1)).enumerate() {
            for (&row, slope) in rows.iter().zip(slopes) {
                self.sums[self.clusters[row as usize] * width + p] += sign * slope;
            }
        }
    }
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
