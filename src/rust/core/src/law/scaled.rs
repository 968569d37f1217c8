//! A law in another time unit.

use super::{Law, SharedLaw};
use crate::Result;
use crate::numeric::BatchFn;
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{ln, vector_map};
use crate::random::Stream;

/// The law of `factor` · X.
pub struct Scaled {
    pub law: SharedLaw,
    pub factor: f64,
}

impl Scaled {
    fn inwards(&self, times: &mut [f64]) {
        let factor = self.factor;
        vector_map!(times, |t| t / factor);
    }

    fn outwards(&self, times: &mut [f64]) {
        let factor = self.factor;
        vector_map!(times, |t| t * factor);
    }
}

impl Law for Scaled {
    fn cumhaz(&self, times: &mut [f64]) {
        self.inwards(times);
        self.law.cumhaz(times);
    }

    fn log_density(&self, times: &mut [f64]) {
        let log_factor = ln(self.factor);
        self.inwards(times);
        self.law.log_density(times);
        vector_map!(times, |log_density| log_density - log_factor);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        self.law.inverse_cumhaz(cumhazes);
        self.outwards(cumhazes);
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        self.law.sample(stream, out)?;
        self.outwards(out);
        Ok(())
    }

    fn expect(&self, f: &mut BatchFn, kinks: &[f64], negligible: f64) -> Result<Estimate> {
        let mut kinks = kinks.to_vec();
        self.inwards(&mut kinks);
        let mut of_inner = |times: &mut [f64]| {
            self.outwards(times);
            f(times)
        };
        self.law.expect(&mut of_inner, &kinks, negligible)
    }

    fn support(&self) -> (f64, f64) {
        let (lower, upper) = self.law.support();
        (lower * self.factor, upper * self.factor)
    }

    fn kinks(&self) -> Vec<f64> {
        let mut kinks = self.law.kinks();
        self.outwards(&mut kinks);
        kinks
    }

    fn reach(&self) -> f64 {
        self.law.reach() * self.factor
    }

    fn has_hazard(&self) -> bool {
        self.law.has_hazard()
    }
}
