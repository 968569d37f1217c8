//! Cox's model, with strata, delayed entry and robust errors, and Fine and Gray's.

use super::fine_gray;
use super::interface::{Analyst, Method};
use super::partial::Partial;
use super::row_values::RowValues;
use super::sorted::{Labels, Regrouped, Row, Sorted};
use super::term::{Inference, Term};
use crate::error::resize;
use crate::law::form::Column;
use crate::numeric::cholesky::{COLLINEAR, packed};
use crate::numeric::lanes::dot;
use crate::numeric::newton::{Freedom, Newton, Objective, Outcome};
use crate::numeric::vector::vector_zip;
use crate::records::{COLLINEAR_COLUMNS, Clustering, ONE_CLUSTER, Records};
use crate::truth::{self, Generator, Hazard, Truth};
use crate::{Error, Result, ensure};

const MONOTONE: &str = "The partial likelihood is monotone, so the coefficient of `{}` is infinite. \
    One of its groups may have no events, or it may order the events perfectly.";
const WILD: &str = "One value of `{}` lies so far from the rest that doubles cannot hold its hazard \
    ratio. It may be a code for a missing value. If it is real, transform the column.";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    Efron,
    Breslow,
}

pub struct Cox<'a> {
    /// Each has one value for each kind.
    pub columns: Vec<Column<'a>>,
    pub strata: Labels,
    pub clusters: Option<Clustering>,
    pub ties: Ties,
    /// The cause, from 1, whose hazard is modelled. `None` is an event of any cause.
    pub cause: Option<u32>,
    /// Whether that is the subdistribution hazard. It needs `clusters`, and takes no strata.
    pub subdistribution: bool,
    pub inference: Inference,
}

impl Method for Cox<'_> {
    fn terms(&self) -> usize {
        self.columns.len()
    }

    fn inference(&self) -> Inference {
        self.inference
    }

    fn for_rows(&self, rows: &RowValues) -> Result<Box<dyn Method + '_>> {
        let gather = |x: &Column| rows.kinds.iter().map(|&kind| x[kind]).collect();
        let mut columns: Vec<Column> = self.columns.iter().map(gather).collect();
        rows.multiply(&mut columns);
        let clusters = self.clusters.as_ref().map(|own| own.of_rows(&rows.kinds));
        Ok(Box::new(Cox { columns, strata: rows.strata(&self.strata), clusters, ..*self }))
    }

    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        let hazard = match self.cause.map(|cause| cause as usize - 1) {
            None => Hazard::OfAnyEvent,
            Some(cause) if self.subdistribution => Hazard::Subdistribution(cause),
            Some(cause) => Hazard::OfCause(cause),
        };
        truth::each(
            generator.log_hazard_ratios(&self.columns, &self.strata.of_kind, hazard),
            self.terms(),
        )
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let p = self.columns.len();
        Ok(Box::new(Estimator {
            model: self,
            regrouped: Regrouped::default(),
            likelihood: Partial::new(p),
            newton: Newton::new(p),
            freedom: vec![Freedom::Linear; p],
            coefficients: vec![0.0; p],
            inverse: vec![0.0; p],
            scores: vec![Vec::new(); p],
            residuals: Vec::new(),
            recoded: Vec::new(),
            scratch: Vec::new(),
        }))
    }
}

struct Estimator<'a> {
    model: &'a Cox<'a>,
    regrouped: Regrouped,
    likelihood: Partial,
    newton: Newton,
    freedom: Vec<Freedom>,
    coefficients: Vec<f64>,
    /// One column of the inverse of the information.
    inverse: Vec<f64>,
    /// Each column's score in each cluster.
    scores: Vec<Vec<f64>>,
    residuals: Vec<f64>,
    recoded: Vec<Row>,
    scratch: Vec<f64>,
}

/// Why there is no estimate.
fn diagnose(likelihood: &mut Partial, newton: &mut Newton, point: &mut [f64]) -> Result<Error> {
    if let Some(column) = likelihood.wild_column(point) {
        return Ok(Error::OfTerm(WILD, column));
    }
    let drifting = likelihood.farthest_column(point);
    point.fill(0.0);
    likelihood.expand(point, &mut newton.at)?;
    let Newton { at, factor, .. } = newton;
    let is_singular = factor.factorise(|i, j| -at.hessian[packed(i, j)], 0.0) < 100.0 * COLLINEAR;
    Ok(match likelihood.lost_column(at).or(is_singular.then_some(factor.weakest)) {
        Some(column) => Error::OfTerm(COLLINEAR_COLUMNS, column),
        None => Error::OfTerm(MONOTONE, drifting),
    })
}

impl Analyst for Estimator<'_> {
    fn analyse(
        &mut self,
        records: &Records,
        sorted: &mut Sorted,
        terms: &mut [Term],
    ) -> Result<()> {
        let Self { model, likelihood, newton, coefficients, inverse, scores, residuals, .. } = self;
        let all = sorted.rows(records)?.with_events()?.for_cause(model.cause, &mut self.recoded)?;
        let strata = self.regrouped.split(all, &model.strata)?;
        likelihood.risk.read(strata.clone(), records.time.len())?;
        if model.subdistribution {
            ensure!(
                all.entries.is_empty(),
                "Fine and Gray's weights do not allow for delayed entry."
            );
            fine_gray::weigh(&mut likelihood.risk, all.exits)?;
        } else if model.ties == Ties::Efron {
            likelihood.risk.use_efron();
        }
        likelihood.read(&model.columns, strata.clone())?;
        coefficients.fill(0.0);
        let outcome = newton.maximise(likelihood, coefficients, &self.freedom, None)?;
        if outcome != Outcome::Maximum
            || newton.factor.least_pivot < COLLINEAR
            || likelihood.lost_column(&newton.at).is_some()
        {
            return Err(diagnose(likelihood, newton, coefficients)?);
        }
        if let Some(clusters) = &model.clusters {
            let rows = strata
                .flat_map(|rows| rows.exits)
                .map(|row| clusters.of(records, row.index as usize));
            if rows.clone().min() == rows.clone().max() {
                return Err(Error::NoEstimate(ONE_CLUSTER));
            }
            likelihood.expand(coefficients, &mut newton.at)?;
            for (j, score) in scores.iter_mut().enumerate() {
                likelihood.score_residuals(j, residuals)?;
                if model.subdistribution {
                    fine_gray::add_censoring_error(
                        likelihood,
                        j,
                        all.exits,
                        &mut self.scratch,
                        residuals,
                    );
                }
                score.clear();
                resize(score, clusters.count(records))?;
                rows.clone().zip(&*residuals).for_each(|(cluster, own)| score[cluster] += own);
            }
        }
        for (j, term) in terms.iter_mut().enumerate() {
            newton.covariance_column(j, inverse);
            let mut variance = inverse[j];
            if model.clusters.is_some() {
                // The sandwich: the sum of squares of each cluster's influence.
                residuals.clear();
                resize(residuals, scores[0].len())?;
                for (score, &factor) in scores.iter().zip(&*inverse) {
                    vector_zip!(residuals, |influence, u in score| influence + factor * u);
                }
                variance = dot(residuals, residuals);
            }
            *term = model.inference.tested(coefficients[j], variance.sqrt());
        }
        Ok(())
    }
}
