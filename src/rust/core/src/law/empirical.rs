//! The law of a set of values.

use super::{Law, each};
use crate::error::collect;
use crate::numeric::lanes::sum;
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{expm1, ln1p};
use crate::numeric::{BatchFn, order};
use crate::random::Stream;
use crate::{Result, ensure, interrupt};

pub struct Empirical {
    sorted: Vec<f64>,
}

impl Empirical {
    /// The draws that stand in for a law that can only be sampled.
    pub const PILOT_SIZE: usize = 500_000;

    pub fn new(mut values: Vec<f64>) -> Result<Self> {
        ensure!(!values.is_empty(), "`time` is empty, so no share can be calibrated on it.");
        order::sort_by(&mut values, |&x| x)?;
        Ok(Self { sorted: values })
    }

    /// A bound on the standard error of a share computed from pilot samples of two laws.
    pub fn pilot_standard_error(share: f64) -> f64 {
        (share * (1.0 - share) / Self::PILOT_SIZE as f64).sqrt()
    }

    /// The law of a large sample from `law`.
    pub fn pilot(law: &dyn Law, stream: &mut Stream) -> Result<Self> {
        let mut draws = collect(std::iter::repeat_n(0.0, Self::PILOT_SIZE))?;
        law.sample(stream, &mut draws)?;
        Self::new(draws)
    }
}

impl Law for Empirical {
    fn cumhaz(&self, times: &mut [f64]) {
        let failed = |t: f64| self.sorted.partition_point(|&x| x <= t.min(f64::MAX));
        each(times, |t| -ln1p(-(failed(t) as f64) / self.sorted.len() as f64));
    }

    fn log_density(&self, times: &mut [f64]) {
        times.fill(f64::NAN);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let rank = |h: f64| (-expm1(-h) * self.sorted.len() as f64).ceil() as usize;
        each(cumhazes, |h| if h == f64::INFINITY { h } else { self.sorted[rank(h).max(1) - 1] });
    }

    fn expect(&self, f: &mut BatchFn, _kinks: &[f64], _negligible: f64) -> Result<Estimate> {
        let mut total = 0.0;
        for chunk in self.sorted.chunks(4096) {
            interrupt::check()?;
            let mut values = chunk.to_vec();
            f(&mut values)?;
            total += sum(&values);
        }
        Ok(Estimate::exact(total / self.sorted.len() as f64))
    }

    fn support(&self) -> (f64, f64) {
        (self.sorted[0], self.sorted[self.sorted.len() - 1])
    }

    fn has_hazard(&self) -> bool {
        false
    }
}
