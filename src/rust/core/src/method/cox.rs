//! Cox's model, with strata, delayed entry and robust errors.

use super::risk::RiskSets;
use super::sorted::{Labels, Regrouped, Row, Rows, Sorted};
use super::{Analyst, Inference, Method, Term};
use crate::error::{append, reserve, resize};
use crate::fit::{COLLINEAR_COLUMNS, Records};
use crate::numeric::cholesky::{COLLINEAR, packed};
use crate::numeric::lanes::{add_products, dot, sum};
use crate::numeric::newton::{Expansion, Freedom, Newton, Objective, Outcome};
use crate::numeric::vector::{exp, ln, vector_map, vector_zip};
use crate::{Error, Result, interrupt};

const MONOTONE: &str = "The partial likelihood is monotone, so a coefficient is infinite. A group \
    may have no events, or a covariate may order the events perfectly.";
const ONE_CLUSTER: &str = "Robust errors need more than one cluster.";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    Efron,
    Breslow,
}

/// Which rows are not independent.
pub enum Clustering {
    OfKind(Labels),
    /// Runs of this many rows of the sample.
    OfSize(usize),
}

pub struct Cox {
    /// Each has one value for each kind.
    pub columns: Vec<Vec<f64>>,
    pub strata: Labels,
    pub clusters: Option<Clustering>,
    pub ties: Ties,
    pub inference: Inference,
}

impl Method for Cox {
    fn terms(&self) -> usize {
        self.columns.len()
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let p = self.columns.len();
        let columns = || vec![Vec::new(); p];
        Ok(Box::new(Regression {
            model: self,
            regrouped: Regrouped::default(),
            likelihood: Partial {
                columns: columns(),
                means: columns(),
                event_sums: vec![0.0; p],
                ..Partial::default()
            },
            newton: Newton::new(p),
            freedom: vec![Freedom::Linear; p],
            coefficients: vec![0.0; p],
            inverse: vec![0.0; p],
            scores: columns(),
            residuals: Vec::new(),
        }))
    }
}

/// The partial likelihood of one sample. Rows and events are in the order of [`RiskSets`].
#[derive(Default)]
struct Partial {
    risk: RiskSets,
    /// Centred, with their sums over the events.
    columns: Vec<Vec<f64>>,
    event_sums: Vec<f64>,
    /// For each row: its hazard ratio, and the events expected of it.
    ratios: Vec<f64>,
    expected: Vec<f64>,
    /// For each event: the step of the baseline hazard, and each column's mean among those at risk.
    steps: Vec<f64>,
    means: Vec<Vec<f64>>,
    scratch: Vec<f64>,
}

impl Partial {
    fn read<'a>(
        &mut self,
        model: &Cox,
        strata: impl Iterator<Item = Rows<'a>> + Clone,
        sample_size: usize,
    ) -> Result<()> {
        self.risk.read(strata.clone(), sample_size)?;
        if model.ties == Ties::Efron {
            self.risk.use_efron();
        }
        let (n, events) =
            (strata.clone().map(|rows| rows.exits.len()).sum(), &self.risk.event_rows);
        for ((column, total), values) in
            self.columns.iter_mut().zip(&mut self.event_sums).zip(&model.columns)
        {
            reserve(column, n)?;
            for Rows { exits, .. } in strata.clone().filter(|rows| !rows.exits.is_empty()) {
                // Measured from one of its values, a constant column is exactly 0.
                let (start, origin) = (column.len(), values[exits[0].kind as usize]);
                append(column, exits.iter().map(|row| values[row.kind as usize] - origin))?;
                let mean = sum(&column[start..]) / exits.len() as f64;
                vector_map!(&mut column[start..], |x| x - mean);
            }
            *total = events.iter().map(|&row| column[row as usize]).sum();
        }
        [&mut self.ratios, &mut self.expected].into_iter().try_for_each(|rows| resize(rows, n))?;
        let mut of_events = self.means.iter_mut().chain([&mut self.steps, &mut self.scratch]);
        of_events.try_for_each(|column| resize(column, events.len()))
    }

    /// A column that is constant within every risk set has information of rounding error alone.
    fn has_lost_column(&self, at: &Expansion) -> bool {
        let is_lost = |(j, means): (usize, &Vec<f64>)| {
            -at.hessian[packed(j, j)] <= COLLINEAR * dot(means, means)
        };
        self.means.iter().enumerate().any(is_lost)
    }

    /// Each row's share of the score in column `j`, at the point last expanded.
    fn score_residuals(&mut self, j: usize, out: &mut Vec<f64>) -> Result<()> {
        let Self { risk, ratios, expected, steps, scratch, .. } = self;
        let (x, means) = (&self.columns[j], &self.means[j]);
        resize(out, x.len())?;
        vector_zip!(scratch, |_, step in steps, mean in means| step * mean);
        risk.spread(scratch, out);
        vector_zip!(out, |spread, ratio in ratios, e in expected, x in x| ratio * spread - e * x);
        scratch.copy_from_slice(means);
        for tie in &risk.ties {
            scratch[tie.clone()].fill(sum(&means[tie.clone()]) / tie.len() as f64);
        }
        for (&row, mean) in risk.event_rows.iter().zip(&*scratch) {
            out[row as usize] += x[row as usize] - mean;
        }
        Ok(())
    }
}

impl Objective for Partial {
    fn expand(&mut self, point: &[f64], out: &mut Expansion) -> Result<()> {
        let Self { risk, columns, event_sums, ratios, expected, steps, means, scratch } = self;
        ratios.fill(0.0);
        for (x, &coefficient) in columns.iter().zip(point) {
            vector_zip!(ratios, |eta, x in x| eta + coefficient * x);
        }
        vector_map!(ratios, |eta| exp(eta));
        let n = ratios.len();
        let ratio = &ratios[..n];
        risk.sum(|i| ratio[i], steps);
        vector_zip!(scratch, |_, total in steps| ln(total));
        vector_map!(steps, |total| 1.0 / total);
        for (x, means) in columns.iter().zip(&mut *means) {
            interrupt::check_between(n)?;
            let x = &x[..n];
            risk.sum(|i| ratio[i] * x[i], means);
            vector_zip!(means, |total, step in steps| total * step);
        }
        risk.spread(steps, expected);
        vector_zip!(expected, |cumhaz, ratio in ratio| cumhaz * ratio);
        out.clear();
        out.value = dot(event_sums, point) - sum(scratch);
        for ((slope, total), means) in out.gradient.iter_mut().zip(&*event_sums).zip(&*means) {
            *slope = total - sum(means);
        }
        scratch.fill(1.0);
        add_products(expected, |j| &columns[j], -1.0, &mut out.hessian);
        add_products(scratch, |j| &means[j], 1.0, &mut out.hessian);
        Ok(())
    }
}

struct Regression<'a> {
    model: &'a Cox,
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
}

impl Clustering {
    fn count(&self, records: &Records) -> usize {
        match self {
            Self::OfKind(labels) => labels.count,
            Self::OfSize(size) => records.time.len().div_ceil(*size),
        }
    }

    fn of(&self, row: &Row) -> usize {
        match self {
            Self::OfKind(labels) => labels.of(row),
            Self::OfSize(size) => row.index as usize / size,
        }
    }
}

/// Why there is no estimate.
fn diagnose(likelihood: &mut Partial, newton: &mut Newton, point: &mut [f64]) -> Result<Error> {
    point.fill(0.0);
    likelihood.expand(point, &mut newton.at)?;
    let hessian = &newton.at.hessian;
    let collinear = likelihood.has_lost_column(&newton.at)
        || newton.factor.factorise(|i, j| -hessian[packed(i, j)], 0.0) < 100.0 * COLLINEAR;
    Ok(Error::NoEstimate(if collinear { COLLINEAR_COLUMNS } else { MONOTONE }))
}

impl Analyst for Regression<'_> {
    fn analyse(
        &mut self,
        records: &Records,
        sorted: &mut Sorted,
        terms: &mut [Term],
    ) -> Result<()> {
        let Self { model, likelihood, newton, coefficients, inverse, scores, residuals, .. } = self;
        let strata = self.regrouped.split(sorted.rows(records)?, &model.strata)?;
        likelihood.read(model, strata.clone(), records.time.len())?;
        coefficients.fill(0.0);
        let outcome = newton.maximise(likelihood, coefficients, &self.freedom)?;
        if outcome != Outcome::Maximum
            || newton.factor.least_pivot < COLLINEAR
            || likelihood.has_lost_column(&newton.at)
        {
            return Err(diagnose(likelihood, newton, coefficients)?);
        }
        if let Some(clusters) = &model.clusters {
            let rows = strata.flat_map(|rows| rows.exits).map(|row| clusters.of(row));
            if rows.clone().min() == rows.clone().max() {
                return Err(Error::NoEstimate(ONE_CLUSTER));
            }
            likelihood.expand(coefficients, &mut newton.at)?;
            for (j, score) in scores.iter_mut().enumerate() {
                likelihood.score_residuals(j, residuals)?;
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
