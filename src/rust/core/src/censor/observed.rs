//! The law of the times that a scheme acts on.

use super::Truncation;
use super::delayed::Residual;
use crate::law::{Empirical, Law, Population, SharedLaw};
use crate::numeric::quadrature::Estimate;
use crate::random::Seed;
use crate::{Error, Result};

/// Pilot samples have a seed of their own, so that calibration is repeatable.
const PILOT_SEED: [u32; 4] = [2020, 11, 8417, 1];

pub enum Observed<'a> {
    Population(&'a Population),
    /// Times from entry under truncation, or a sample that stands in for a law.
    Derived(Box<dyn Law + 'a>),
}

impl<'a> Observed<'a> {
    pub fn new(population: &'a Population, entry: Option<&SharedLaw>) -> Result<Self> {
        let stream = &mut Seed::new(PILOT_SEED).stream();
        Ok(match entry {
            None if population.has_hazard() => Self::Population(population),
            None => Self::Derived(Box::new(Empirical::pilot(population, stream)?)),
            Some(entry) if population.has_hazard() && entry.has_hazard() => {
                Self::Derived(Box::new(Residual::new(population, entry.clone())?))
            }
            Some(entry) => {
                let truncation = Truncation::new(population, entry.clone(), false)?;
                Self::Derived(Box::new(truncation.pilot(population, stream)?))
            }
        })
    }

    /// A law that has a distribution function: `law`, or a pilot sample of it.
    pub fn with_distribution(law: SharedLaw) -> Result<SharedLaw> {
        if law.has_hazard() {
            return Ok(law);
        }
        let stream = &mut Seed::new(PILOT_SEED).child(1).stream();
        Ok(std::sync::Arc::new(Empirical::pilot(law.as_ref(), stream)?))
    }

    pub fn law(&self) -> &dyn Law {
        match self {
            Self::Population(population) => *population,
            Self::Derived(law) => law.as_ref(),
        }
    }

    /// Passes on a share that a scheme fixes by count, unless more than that never fail.
    pub(super) fn beyond_cure(&self, share: Estimate) -> Result<Estimate> {
        let cured = self.law().survival_at(f64::INFINITY);
        if share.value < cured - 1e-12 {
            return Err(Error::Unreachable { share: share.value, lowest: cured, highest: 1.0 });
        }
        Ok(share)
    }

    /// A probability under the law. With covariates this is far quicker than using
    /// [`Self::law`], whose every value is a sum over the rows.
    pub fn probability(&self, f: &mut dyn FnMut(&dyn Law) -> Result<Estimate>) -> Result<Estimate> {
        match self {
            Self::Population(population) if population.rows().is_some() => population.average(f),
            _ => f(self.law()),
        }
    }
}
