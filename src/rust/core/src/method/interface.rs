//! What every method does.

use super::row_values::RowValues;
use super::sorted::Sorted;
use super::specification::Specification;
use super::term::{Inference, Term};
use crate::records::{Census, Records};
use crate::truth::{Generator, Truth};
use crate::{Result, invalid};

pub trait Method: Sync {
    /// The number of terms.
    fn terms(&self) -> usize;

    /// The most looks that it reports on.
    fn looks(&self) -> usize {
        0
    }

    fn inference(&self) -> Inference;

    /// Whether this term should have a p-value.
    fn is_tested(&self, _term: usize) -> bool {
        true
    }

    /// What each term estimates.
    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>>;

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>>;

    /// The law that it fits, whose free parameters are its first terms.
    fn specification(&self) -> Option<&Specification<'_>> {
        None
    }

    /// The same method for one sample, in which each row is a kind of its own.
    fn for_rows(&self, _: &RowValues) -> Result<Box<dyn Method + '_>> {
        Err(invalid!("This method cannot read numbers that differ from sample to sample."))
    }
}

/// What is known of an analysis besides its terms.
#[derive(Debug, Clone, Copy, Default)]
pub struct Report {
    /// The effective number of draws from a posterior.
    pub draws: Option<f64>,
    /// The resamples that failed, and were left out.
    pub lost: usize,
    /// A doubt about a result that stands, or why one term is missing.
    pub remark: Option<&'static str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stopping {
    Efficacy,
    Futility,
}

/// One look of a sequential test.
#[derive(Debug, Clone, Copy)]
pub struct Look {
    pub census: Census,
    /// The z for efficacy, or NaN if there was no test.
    pub bound: f64,
    pub stopping: Option<Stopping>,
}

impl Look {
    pub fn at(census: Census) -> Self {
        Self { census, bound: f64::NAN, stopping: None }
    }
}

/// A method with the memory that it needs, so that it allocates nothing after its first samples.
pub trait Analyst {
    /// Fills `terms`, or fails with [`crate::Error::NoEstimate`]. `sorted` is shared by all
    /// methods, and must be told of each new sample.
    fn analyse(&mut self, records: &Records, sorted: &mut Sorted, terms: &mut [Term])
    -> Result<()>;

    /// About the last analysis that succeeded.
    fn report(&self) -> Report {
        Report::default()
    }

    /// The looks that the last analysis reached.
    fn looks(&self) -> &[Look] {
        &[]
    }
}

/// One method on one sample.
pub fn analyse(method: &dyn Method, records: &Records) -> Result<(Vec<Term>, Report, Vec<Look>)> {
    let (mut terms, mut analyst) = (vec![Term::MISSING; method.terms()], method.analyst()?);
    analyst.analyse(records, &mut Sorted::default(), &mut terms)?;
    Ok((terms, analyst.report(), analyst.looks().to_vec()))
}
