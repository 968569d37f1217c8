//! True values: what a method's terms are under the law that generates the data.
//!
//! A model has them if it contains the law. Candidates may come from a few subjects, but they are
//! then held against the H of every kind of subject, so this works for any law and any model.

mod curves;
mod endpoint;
mod grid;
mod linear;
mod model;
mod proportional;
mod reaching;

pub use proportional::Hazard;
pub use reaching::Reaching;

use crate::law::conditional::{Conditional, SubjectLaw, TraitTable, extreme_kinds};
use crate::law::form::Form;
use crate::law::{Endpoint, Events, Law, Population};
use crate::{Error, Result, error};

/// A true value, or why there is none.
pub type Truth = std::result::Result<f64, &'static str>;

const NO_DISTRIBUTION: &str = "a law given by `random` alone has no known distribution";
const NOT_COMPUTED: &str = "it cannot be computed for this law";
const RECURRENT: &str = "with recurrent events only Cox's model has one";
const MANY_HAZARDS: &str = "with states, one is found only for the hazard of leaving one state, \
    where no frailty or restarted clock blurs it, and for effects of 0";
const MANY_CAUSES: &str = "under competing risks, none is found for a fitted law of a `cause`, or \
    for the hazard of several";

/// What generates the data that a method sees.
#[derive(Clone)]
pub struct Generator<'a> {
    pub form: &'a Form<'a>,
    pub population: &'a Population,
    /// The law of the entry times, under left truncation.
    pub entry: Option<&'a SubjectLaw>,
    /// The longest that anyone is followed after entry.
    pub longest_followup: f64,
    /// The law's own coefficients.
    pub coefficients: &'a [f64],
    /// For each row of the method's columns, its kind of subject.
    pub kinds: Vec<usize>,
    /// For each of those rows, the cluster that shares its frailty. Empty if that is not fixed.
    pub clusters: Vec<usize>,
    /// What a method takes of a law with states, and the state of each row if that has one.
    endpoint: Option<&'a Endpoint>,
    origins: &'a [usize],
    /// Whether `population` has only the hazards of some stays that need not be the first.
    is_of_later_stays: bool,
}

impl<'a> Generator<'a> {
    /// For a method whose columns have a row for each kind of subject.
    pub fn new(
        form: &'a Form,
        population: &'a Population,
        entry: Option<&'a SubjectLaw>,
        coefficients: &'a [f64],
    ) -> Result<Self> {
        let kinds = error::collect(0..population.cohort().kinds())?;
        let clusters = kinds.iter().filter_map(|&kind| population.cluster_of(kind)).collect();
        Ok(Self {
            endpoint: None,
            origins: &[],
            is_of_later_stays: false,
            form,
            population,
            entry,
            longest_followup: f64::INFINITY,
            coefficients,
            kinds,
            clusters,
        })
    }

    fn check_distribution(&self) -> Result<()> {
        let is_known =
            Law::has_hazard(self.population) && self.entry.is_none_or(Conditional::has_hazard);
        if is_known { Ok(()) } else { Err(Error::NoEstimate(NO_DISTRIBUTION)) }
    }

    fn check_one_event(&self) -> Result<()> {
        self.check_distribution()?;
        match self.population.events {
            Events::Recurrent(_) => Err(Error::NoEstimate(RECURRENT)),
            Events::States => Err(Error::NoEstimate(MANY_HAZARDS)),
            _ => Ok(()),
        }
    }

    /// The entry times at which H is `cumhaz`, for the subjects who enter soonest and latest.
    fn entry_times(&self, cumhaz: f64) -> Result<Vec<f64>> {
        let Some(entry) = self.entry else { return Ok(Vec::new()) };
        let extremes = extreme_kinds(entry, self.population.cohort().kinds());
        extremes.into_iter().map(|kind| Ok(entry.of(kind)?.inverse_cumhaz_at(cumhaz))).collect()
    }

    /// The traits of each kind under `law`, and the rows in an order that keeps equal ones together.
    fn rows_by_traits(&self, law: &dyn Conditional) -> Result<(TraitTable, Vec<usize>)> {
        let table =
            TraitTable::new(&[law], self.population.cohort().kinds())?.of_kinds(&self.kinds)?;
        let mut rows = error::collect(0..self.kinds.len())?;
        table.sort(&mut rows, 0).map(|()| (table, rows))
    }

    /// The plainest number that `value` cannot be told from: 0, a coefficient of the law, or a short
    /// decimal. The proof is then about that number, and a true effect of 0 is exactly 0.
    fn plainest(&self, value: f64, uncertainty: f64) -> f64 {
        let short = format!("{value:.3e}").parse().unwrap_or(value);
        let mut candidates =
            [0.0].into_iter().chain(self.coefficients.iter().copied()).chain([short]);
        candidates.find(|x| (x - value).abs() <= uncertainty + 1e-12 * value.abs()).unwrap_or(value)
    }
}

/// One truth for each of `count` terms, from their values or from the reason that there are none.
pub fn each(found: Result<Vec<f64>>, count: usize) -> Result<Vec<Truth>> {
    let finite = |value: f64| if value.is_finite() { Ok(value) } else { Err(NOT_COMPUTED) };
    match found {
        Ok(values) => Ok(values.into_iter().map(finite).collect()),
        Err(Error::NoEstimate(reason)) => Ok(vec![Err(reason); count]),
        Err(error @ (Error::Aborted | Error::OutOfMemory)) => Err(error),
        Err(_) => Ok(vec![Err(NOT_COMPUTED); count]),
    }
}
