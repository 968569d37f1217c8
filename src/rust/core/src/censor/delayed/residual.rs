//! The law of the time from entry to the event, among subjects who are seen.

use super::nobody_enters;
use crate::law::{Law, Population, SharedLaw};
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{exp, ln, vector_map};
use crate::{Error, Result};

/// S(r) = E S_X(A + r) / E S_X(A), over the entry time A.
pub struct Residual<'a> {
    population: &'a Population,
    entry: SharedLaw,
    /// H at the earliest entry. Survivals are relative to it, or they could underflow.
    offset: f64,
    seen: f64,
}

impl<'a> Residual<'a> {
    pub fn new(population: &'a Population, entry: SharedLaw) -> Result<Self> {
        let offset = population.cumhaz_at(entry.support().0);
        let mut residual = Self { population, entry, offset, seen: 0.0 };
        if offset.is_finite() {
            residual.seen = residual.outliving(0.0)?.value;
        }
        if residual.seen > 0.0 { Ok(residual) } else { Err(nobody_enters()) }
    }

    /// E S_X(A + r), times e^offset.
    fn outliving(&self, r: f64) -> Result<Estimate> {
        let offset = self.offset;
        let found = self.population.average(&mut |lifetime| {
            let kinks: Vec<f64> = lifetime.corners().iter().map(|corner| corner - r).collect();
            let mut survival = |times: &mut [f64]| {
                let never_enter: Vec<bool> = times.iter().map(|&a| a == f64::INFINITY).collect();
                vector_map!(times, |a| (a + r).max(a));
                lifetime.cumhaz(times);
                vector_map!(times, |h| exp(offset - h));
                times.iter_mut().zip(never_enter).filter(|x| x.1).for_each(|x| *x.0 = 0.0);
                Ok(())
            };
            self.entry.expect(&mut survival, &kinks, 1e-14 * self.seen)
        })?;
        if found.error > 1e-10 * found.value.max(self.seen) {
            return Err(Error::Inexact(
                "Survival to `entry` cannot be integrated to 1e-10.".into(),
            ));
        }
        Ok(found)
    }
}

impl Law for Residual<'_> {
    /// NaN where the integral fails, which fails the share in turn.
    fn cumhaz(&self, times: &mut [f64]) {
        for r in times {
            let surviving =
                self.outliving(r.max(0.0)).map_or(f64::NAN, |found| found.value / self.seen);
            *r = 0.0 - ln(surviving.clamp(0.0, 1.0));
        }
    }

    /// No share needs the density.
    fn log_density(&self, times: &mut [f64]) {
        times.fill(f64::NAN);
    }

    fn kinks(&self) -> Vec<f64> {
        let entries = self.entry.corners();
        let corners = self.population.corners();
        corners
            .iter()
            .flat_map(|t| entries.iter().map(move |a| t - a))
            .filter(|&r| r > 0.0)
            .collect()
    }

    fn typical_time(&self) -> f64 {
        self.population.typical_time()
    }
}
