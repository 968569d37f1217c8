//! Points of the Kaplan-Meier curve, and the area under it, for each group.

use super::incidence::Incidence;
use super::interface::{Analyst, Method};
use super::sorted::{EMPTY_GROUP, Labels, Regrouped, Row, Rows, Sorted};
use super::tally::{EventTimes, Tally};
use super::term::{Inference, Term};
use crate::fit::Quantity;
use crate::law::Link;
use crate::numeric::lanes::{dot, sum};
use crate::numeric::vector::vector_zip;
use crate::records::Records;
use crate::truth::{self, Generator, Truth};
use crate::{Error, Result};

const TIME_TOO_LATE: &str = "One of `times` lies beyond the follow-up of a group, where its curve \
    is unknown.";
const TAU_TOO_LATE: &str =
    "`tau` lies beyond the follow-up of a group, where its curve is unknown.";

/// Its terms are each reading of each group, and of two groups the second less the first.
pub struct KaplanMeier {
    pub groups: Labels,
    /// Survival or the restricted mean, each with its time.
    pub readings: Vec<(Quantity, f64)>,
    /// Whether a time is lowered to the least of the groups' longest times.
    pub shortens: bool,
    /// With a cause, from 1, survival is its cumulative incidence, and a mean the time lost to it.
    pub cause: Option<u32>,
    pub inference: Inference,
}

impl KaplanMeier {
    fn terms_of_each(&self) -> usize {
        self.groups.count + usize::from(self.groups.count == 2)
    }
}

impl Method for KaplanMeier {
    fn terms(&self) -> usize {
        self.readings.len() * self.terms_of_each()
    }

    fn inference(&self) -> Inference {
        self.inference
    }

    fn is_tested(&self, term: usize) -> bool {
        self.groups.count == 2 && term % 3 == 2
    }

    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        if self.shortens {
            return Ok(vec![
                Err("`shorten` lets the time limit differ from sample to sample");
                self.terms()
            ]);
        }
        let quantities = &self.readings;
        let of_group = |group: usize| {
            let mut chosen = vec![false; generator.population.cohort().kinds()];
            for (row, &kind) in generator.kinds.iter().enumerate() {
                chosen[kind] |= self.groups.of_kind.get(row).is_none_or(|&own| own == group);
            }
            let cause = self.cause.map(|cause| cause as usize - 1);
            truth::each(generator.means(&|kind| chosen[kind], quantities, cause), quantities.len())
        };
        let mut groups: Vec<Vec<Truth>> =
            (0..self.groups.count).map(of_group).collect::<Result<_>>()?;
        if let [first, second] = &groups[..] {
            groups.push(first.iter().zip(second).map(|(&a, &b)| Ok(difference(a?, b?))).collect());
        }
        Ok((0..quantities.len()).flat_map(|i| groups.iter().map(move |own| own[i])).collect())
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        Ok(Box::new(Estimator {
            method: self,
            regrouped: Regrouped::default(),
            curve: Curve::default(),
            incidence: Incidence::default(),
        }))
    }
}

/// Exactly 0 where two integrals differ by their error alone.
fn difference(first: f64, second: f64) -> f64 {
    if (second - first).abs() > 1e-11 * first.abs() { second - first } else { 0.0 }
}

struct Estimator<'a> {
    method: &'a KaplanMeier,
    regrouped: Regrouped,
    curve: Curve,
    incidence: Incidence,
}

#[derive(Default)]
struct Curve {
    times: EventTimes,
    tally: Tally,
    survival: Vec<f64>,
    /// Greenwood's d / (n (n − d)).
    variances: Vec<f64>,
    squares: Vec<f64>,
}

/// With its interval on the log scale, cut at 1.
fn probability(estimate: f64, std_error: f64, inference: Inference) -> Term {
    let term = inference.wald_on(Link::Above(0.0), estimate, std_error);
    Term { high: if term.high > 1.0 { 1.0 } else { term.high }, ..term }
}

impl Curve {
    fn read(&mut self, rows: Rows) -> Result<()> {
        self.times.find(rows.exits)?;
        self.times.count(rows, |_| 1, &mut self.tally)?;
        self.tally.survival(&mut self.survival)?;
        self.variances.clone_from(&self.tally.events);
        let at_risk = &self.tally.at_risk;
        vector_zip!(&mut self.variances, |d, n in at_risk| if n > d { d / (n * (n - d)) } else { 0.0 });
        Ok(())
    }

    /// Beyond the end of follow-up, only a curve that has reached 0 is known.
    fn summarise(
        &mut self,
        (quantity, at): (Quantity, f64),
        exits: &[Row],
        inference: Inference,
    ) -> Result<Term> {
        let last = exits.last().ok_or(Error::NoEstimate(EMPTY_GROUP))?.time;
        let passed = self.times.until(exits, at);
        let survival = self.survival[passed];
        let known = |reason| {
            if at <= last || survival == 0.0 { Ok(()) } else { Err(Error::NoEstimate(reason)) }
        };
        if quantity == Quantity::Survival {
            known(TIME_TOO_LATE)?;
            let std_error = survival * sum(&self.variances[..passed]).sqrt();
            return Ok(probability(survival, std_error, inference));
        }
        known(TAU_TOO_LATE)?;
        // Each event's variance counts by the square of the area after it.
        self.squares.resize(passed, 0.0);
        let steps =
            self.times.times(exits).take(passed).zip(&self.survival[1..]).zip(&mut self.squares);
        let (mut area, mut end) = (0.0, at);
        for ((time, height), square) in steps.rev() {
            area += height * (end - time.max(0.0));
            (*square, end) = (area * area, time.max(0.0));
        }
        Ok(inference.wald(area + end, dot(&self.squares, &self.variances).sqrt()))
    }
}

impl Analyst for Estimator<'_> {
    fn analyse(
        &mut self,
        records: &Records,
        sorted: &mut Sorted,
        terms: &mut [Term],
    ) -> Result<()> {
        let KaplanMeier { groups, readings, shortens, cause, inference } = self.method;
        let width = self.method.terms_of_each();
        let each = self.regrouped.split(sorted.rows(records)?, groups)?;
        let ends = each.clone().filter_map(|rows| rows.exits.last()).filter(|_| *shortens);
        let limit = ends.fold(f64::INFINITY, |least, row| least.min(row.time));
        for (group, rows) in each.enumerate() {
            self.curve.read(rows)?;
            cause.map_or(Ok(()), |cause| self.incidence.read(rows, cause, records.time.len()))?;
            for (own, &(quantity, at)) in terms.chunks_mut(width).zip(readings) {
                let (is_area, at) = (quantity == Quantity::RestrictedMean, at.min(limit));
                own[group] = self.curve.summarise((quantity, at), rows.exits, *inference)?;
                if let Some(cause) = *cause {
                    let (estimate, std_error) = self.incidence.at(rows, cause, at, is_area);
                    own[group] = if is_area {
                        inference.wald(estimate, std_error)
                    } else {
                        probability(estimate, std_error, *inference)
                    };
                }
            }
        }
        for own in terms.chunks_mut(width).filter(|_| groups.count == 2) {
            let std_error = (own[0].std_error.powi(2) + own[1].std_error.powi(2)).sqrt();
            own[2] = inference.tested(own[1].estimate - own[0].estimate, std_error);
        }
        Ok(())
    }
}
