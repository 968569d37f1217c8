//! Methods of analysis: each turns a sample into terms with estimates, intervals and tests.

mod cox;
mod fine_gray;
mod incidence;
mod kaplan_meier;
mod logrank;
mod ml;
mod partial;
mod risk;
mod sorted;
mod spans;
mod tally;
mod term;

pub use cox::{Clustering, Cox, Ties};
pub use kaplan_meier::{KaplanMeier, Reading};
pub use logrank::LogRank;
pub use ml::{Interval, MaximumLikelihood};
pub use sorted::{Labels, Sorted};
pub use term::{Alternative, Inference, Term};

use crate::Result;
use crate::records::Records;
use crate::truth::{Generator, Truth};

const EMPTY_GROUP: &str = "A group has no subject, so it cannot be compared.";

pub trait Method: Sync {
    /// The number of terms.
    fn terms(&self) -> usize;

    /// Whether this term should have a p-value.
    fn is_tested(&self, _term: usize) -> bool {
        true
    }

    /// What each term estimates.
    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>>;

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>>;
}

/// A method with the memory that it needs, so that it allocates nothing after its first samples.
pub trait Analyst {
    /// Fills `terms`, or fails with [`crate::Error::NoEstimate`]. `sorted` is shared by all
    /// methods, and must be told of each new sample.
    fn analyse(&mut self, records: &Records, sorted: &mut Sorted, terms: &mut [Term])
    -> Result<()>;
}

/// One method on one sample.
pub fn analyse(method: &dyn Method, records: &Records) -> Result<Vec<Term>> {
    let mut terms = vec![Term::MISSING; method.terms()];
    method.analyst()?.analyse(records, &mut Sorted::default(), &mut terms)?;
    Ok(terms)
}
