//! A test at each look of a trial, which stops at the first that crosses a bound.

use super::boundary::{Boundary, Bounds};
use super::interface::{Analyst, Look, Method, Report, Stopping};
use super::sorted::Sorted;
use super::term::{Alternative, Inference, Term};
use crate::censor::CutOff;
use crate::numeric::compat::Adjacent;
use crate::numeric::normal;
use crate::records::{Records, Table};
use crate::truth::{Generator, Truth};
use crate::{Error, Result, ensure, interrupt};

const SKIPPED: &str = "An interim look had no test, as when it has no events or comes before \
    `tau`. The trial went on, and left that look's error for the next.";
const SPENT: &str = "An interim look had the planned events already and spent all of the error, so \
    no later look could stop for efficacy.";
const NO_TEST: &str = "The last look has no p-value for `{}`.";

pub struct Sequential<'a> {
    pub test: Box<dyn Method + 'a>,
    /// The place of the term that is tested.
    pub term: usize,
    pub boundary: Boundary,
    /// The z at or below which each look stops, or NaN.
    pub futility: Vec<f64>,
    /// The level against which the p-value will be held.
    pub alpha: f64,
}

impl Sequential<'_> {
    fn sides(&self) -> f64 {
        if self.inference().alternative == Alternative::TwoSided { 2.0 } else { 1.0 }
    }

    /// The nominal p-value as a multiple of the look's level, times `alpha`. It is below `alpha`
    /// exactly when the bound is crossed.
    fn p_value(&self, nominal: f64, look: &Look) -> f64 {
        let scaled = self.alpha * nominal / (self.sides() * normal::cdf(-look.bound));
        match look.stopping {
            Some(Stopping::Efficacy) => scaled.min(self.alpha.just_below()),
            _ => scaled.min(1.0).max(self.alpha),
        }
    }
}

impl Method for Sequential<'_> {
    fn terms(&self) -> usize {
        self.test.terms()
    }

    fn looks(&self) -> usize {
        self.futility.len()
    }

    fn inference(&self) -> Inference {
        self.test.inference()
    }

    fn is_tested(&self, term: usize) -> bool {
        term == self.term
    }

    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        self.test.truths(generator)
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let (sorted, table, bounds, looks, has_skipped) = Default::default();
        let test = self.test.analyst()?;
        Ok(Box::new(Monitor { method: self, test, sorted, table, bounds, looks, has_skipped }))
    }
}

struct Monitor<'a> {
    method: &'a Sequential<'a>,
    test: Box<dyn Analyst + 'a>,
    /// The sample as it stood at an interim look.
    table: Table,
    sorted: Sorted,
    bounds: Bounds,
    looks: Vec<Look>,
    has_skipped: bool,
}

impl Monitor<'_> {
    /// Adds the look, and returns whether the test ran.
    fn test_early(&mut self, records: &Records, look: &CutOff, terms: &mut [Term]) -> Result<bool> {
        let early = self.table.cut(records, look)?;
        self.looks.push(Look::at(early.census(Some(look))));
        self.sorted.forget();
        match self.test.analyse(&early, &mut self.sorted, terms) {
            Err(error) if error.reason().is_some() => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }
}

impl Analyst for Monitor<'_> {
    fn analyse(
        &mut self,
        records: &Records,
        sorted: &mut Sorted,
        terms: &mut [Term],
    ) -> Result<()> {
        let Sequential { term, boundary, futility, .. } = self.method;
        ensure!(records.looks.len() == futility.len(), "The trial has other looks than `method`.");
        self.bounds.restart(self.method.sides() == 2.0);
        self.looks.clear();
        self.has_skipped = false;
        for (place, cut_off) in records.looks.iter().enumerate() {
            interrupt::check_between(100 * records.time.len())?;
            let is_last = place + 1 == futility.len();
            let has_run = if is_last {
                self.looks.push(Look::at(records.census(Some(cut_off))));
                self.test.analyse(records, sorted, terms).map(|()| true)?
            } else {
                self.test_early(records, cut_off, terms)?
            };
            let Term { p_value, information, .. } = terms[*term];
            let is_informed = information.is_normal() || matches!(boundary, Boundary::Fixed(_));
            if !has_run || p_value.is_nan() || !is_informed {
                self.has_skipped = true;
                continue;
            }
            let (look, z) =
                (&mut self.looks[place], -normal::quantile(p_value / self.method.sides()));
            let fraction = if is_last { 1.0 } else { cut_off.fraction };
            look.bound = self.bounds.next(boundary, place, fraction, information);
            if z >= look.bound && look.bound < f64::INFINITY {
                look.stopping = Some(Stopping::Efficacy);
            } else if z <= futility[place] {
                look.stopping = Some(Stopping::Futility);
            }
            if is_last || look.stopping.is_some() {
                terms.iter_mut().for_each(|own| own.p_value = f64::NAN);
                terms[*term].p_value = self.method.p_value(p_value, look);
                return Ok(());
            }
        }
        Err(Error::OfTerm(NO_TEST, *term))
    }

    fn report(&self) -> Report {
        let own = self.test.report();
        let is_spent = !matches!(self.method.boundary, Boundary::Fixed(_))
            && self.looks.len() == self.method.looks()
            && self.looks.last().is_some_and(|last| last.bound == f64::INFINITY);
        let remark = self.has_skipped.then_some(SKIPPED).or(is_spent.then_some(SPENT));
        Report { remark: remark.or(own.remark), ..own }
    }

    fn looks(&self) -> &[Look] {
        &self.looks
    }
}
