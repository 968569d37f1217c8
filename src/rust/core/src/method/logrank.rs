//! The log-rank test, with strata and any weight, and the MaxCombo of several weights.

use super::interface::{Analyst, Method};
use super::row_values::RowValues;
use super::sorted::{EMPTY_GROUP, Labels, Regrouped, Row, Rows, Sorted};
use super::tally::{EventTimes, Tally};
use super::term::{Alternative, Inference, Term};
use super::weights::Weights;
use crate::error::resize;
use crate::fit::Phrase;
use crate::numeric::cholesky::{COLLINEAR, Cholesky, packed};
use crate::numeric::gamma::StandardGamma;
use crate::numeric::lanes::{add_products, dot};
use crate::numeric::polytope::{MAX_VARIABLES, Polytope};
use crate::numeric::vector::{exp, ln, vector_map, vector_zip};
use crate::records::Records;
use crate::truth::{Generator, Truth};
use crate::{Error, Result, ensure, interrupt};

const NO_VARIANCE: &str = "The groups are never at risk together at an event that has weight, so \
    the log-rank statistic has no variance.";

pub struct LogRank {
    pub groups: Labels,
    pub strata: Labels,
    /// With several, the statistic is the most extreme of their z.
    pub weights: Vec<Phrase>,
    /// The cause, from 1, whose hazards are compared. `None` is an event of any cause.
    pub cause: Option<u32>,
    /// Its null value is a log hazard ratio.
    pub inference: Inference,
}

impl Method for LogRank {
    fn terms(&self) -> usize {
        1
    }

    fn truths(&self, _: &Generator) -> Result<Vec<Truth>> {
        Ok(vec![Err("a test estimates nothing")])
    }

    fn inference(&self) -> Inference {
        self.inference
    }

    fn for_rows(&self, rows: &RowValues) -> Result<Box<dyn Method + '_>> {
        let (groups, strata) = (rows.labels(&self.groups), rows.strata(&self.strata));
        Ok(Box::new(LogRank { groups, strata, weights: self.weights.clone(), ..*self }))
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let (others, count) = (self.groups.count.saturating_sub(1), self.weights.len());
        ensure!(
            (1..=MAX_VARIABLES).contains(&count),
            "`weight` must be from 1 to {MAX_VARIABLES} formulas."
        );
        ensure!(
            others == 1 || (count == 1 && self.inference.null == 0.0),
            "Several weights, and a `null` other than 0, need a comparison of two groups."
        );
        let sums = Sums {
            times: EventTimes::default(),
            pooled: Tally::default(),
            groups: (0..others).map(|_| Tally::default()).collect(),
            weights: Weights::new(&self.weights)?,
            scratch: Vec::new(),
            sizes: vec![0; others],
            excess: vec![0.0; others * count],
            variance: vec![0.0; packed(others * count, 0)],
        };
        let (regrouped, recoded, polytope) = Default::default();
        Ok(Box::new(Tester {
            test: self,
            regrouped,
            recoded,
            sums,
            factor: Cholesky::new(others),
            polytope,
        }))
    }
}

struct Tester<'a> {
    test: &'a LogRank,
    regrouped: Regrouped,
    sums: Sums,
    factor: Cholesky,
    recoded: Vec<Row>,
    polytope: Polytope,
}

/// For every group but the first, or of two groups for every weight.
struct Sums {
    times: EventTimes,
    pooled: Tally,
    groups: Vec<Tally>,
    weights: Weights,
    scratch: Vec<f64>,
    sizes: Vec<usize>,
    /// Weighted events less those expected, and their packed covariance.
    excess: Vec<f64>,
    variance: Vec<f64>,
}

impl Sums {
    /// Returns the rank of the variance. A group that is never at risk beside another adds nothing
    /// to it, and is left out of the test.
    fn factorise(&mut self, factor: &mut Cholesky) -> usize {
        let Self { excess, variance, .. } = self;
        let groups = excess.len();
        let largest = (0..groups).map(|i| variance[packed(i, i)]).fold(0.0, f64::max);
        for rank in (1..=groups).rev() {
            let is_noise = |&i: &usize| variance[packed(i, i)] <= 1e-13 * largest;
            let weak = (factor.factorise(|i, j| variance[packed(i, j)], 0.0) < COLLINEAR)
                .then_some(factor.weakest);
            let Some(idle) = (0..groups).find(is_noise).or(weak) else { return rank };
            (0..groups).for_each(|j| variance[packed(j.max(idle), j.min(idle))] = 0.0);
            (excess[idle], variance[packed(idle, idle)]) = (0.0, largest);
        }
        0
    }

    fn add_stratum(&mut self, rows: Rows, test: &LogRank) -> Result<()> {
        self.times.find(rows.exits)?;
        self.times.count(rows, |_| 1, &mut self.pooled)?;
        self.weights.read(rows.exits, &self.times, &self.pooled)?;
        let Self { pooled: Tally { at_risk, events }, groups, weights, scratch, .. } = self;
        resize(scratch, events.len())?;
        // The hypergeometric variance, but for the groups' shares of those at risk.
        vector_zip!(scratch, |_, n in at_risk, d in events| d * (n - d) / (n - 1.0).max(1.0));
        let (labels, ratio) = (&test.groups.of_kind[..], exp(test.inference.null));
        for (i, own) in groups.iter_mut().enumerate() {
            let label = |row: &Row| labels[row.kind as usize];
            self.sizes[i] += match test.groups.count {
                2 => self.times.count(rows, |row| label(row) as u64, own)?,
                _ => self.times.count(rows, |row| u64::from(label(row) == i + 1), own)?,
            };
            vector_zip!(&mut own.at_risk, |own, n in at_risk| ratio * own / (n - own + ratio * own));
            let shares = &own.at_risk;
            vector_zip!(&mut own.events, |own, share in shares, d in events| own - share * d);
            (0..weights.count())
                .for_each(|j| self.excess[i + j] += dot(weights.of(j), &own.events));
        }
        if let [own] = &mut groups[..] {
            let shares = &mut own.at_risk;
            vector_map!(shares, |share| share * (1.0 - share));
            vector_zip!(scratch, |variance, share in shares| variance * share);
            add_products(scratch, |j| weights.of(j), 1.0, &mut self.variance);
            return Ok(());
        }
        let weights = weights.of(0);
        vector_zip!(scratch, |variance, w in weights| variance * w * w);
        add_products(scratch, |i| &groups[i].at_risk, -1.0, &mut self.variance);
        for (i, own) in groups.iter().enumerate() {
            self.variance[packed(i, i)] += dot(scratch, &own.at_risk);
        }
        Ok(())
    }
}

impl Tester<'_> {
    /// Of two groups: the z of the only weight, or the most extreme.
    fn extreme_z(&mut self) -> Result<Term> {
        let (Sums { excess, variance, .. }, inference) = (&mut self.sums, self.test.inference);
        let sds: [f64; MAX_VARIABLES] =
            std::array::from_fn(|j| variance.get(packed(j, j)).map_or(1.0, |x| x.sqrt()));
        if !sds.iter().all(|sd| sd.is_normal()) {
            return Err(Error::NoEstimate(NO_VARIANCE));
        }
        if let [excess] = excess[..] {
            return Ok(inference
                .with_test(Term { information: variance[0], ..Term::MISSING }, excess / sds[0]));
        }
        let strength = |z: f64| match inference.alternative {
            Alternative::TwoSided => z.abs(),
            Alternative::Less => -z,
            Alternative::Greater => z,
        };
        let zs = excess.iter().zip(sds).map(|(excess, sd)| excess / sd);
        let statistic = zs.max_by(|a, b| strength(*a).total_cmp(&strength(*b))).unwrap_or(f64::NAN);
        for (i, j) in (0..excess.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            variance[packed(i, j)] /= sds[i] * sds[j];
        }
        let is_two_sided = inference.alternative == Alternative::TwoSided;
        let p_value =
            self.polytope.exceedance(variance, excess.len(), strength(statistic), is_two_sided);
        Ok(Term { statistic, p_value, ..Term::MISSING })
    }

    fn chi_square(&mut self) -> Result<Term> {
        let sums = &mut self.sums;
        let degrees = sums.factorise(&mut self.factor) as f64;
        if degrees == 0.0 {
            return Err(Error::NoEstimate(NO_VARIANCE));
        }
        sums.scratch.clone_from(&sums.excess);
        self.factor.solve(&mut sums.scratch);
        let statistic = dot(&sums.excess, &sums.scratch);
        let log_tails = StandardGamma::new(0.5 * degrees).log_tails(ln(statistic / degrees));
        Ok(Term { statistic, p_value: exp(log_tails.1), ..Term::MISSING })
    }
}

impl Analyst for Tester<'_> {
    fn analyse(
        &mut self,
        records: &Records,
        sorted: &mut Sorted,
        terms: &mut [Term],
    ) -> Result<()> {
        let (rows, sums) = (
            sorted.rows(records)?.with_events()?.for_cause(self.test.cause, &mut self.recoded)?,
            &mut self.sums,
        );
        sums.sizes.fill(0);
        sums.excess.fill(0.0);
        sums.variance.fill(0.0);
        for (i, stratum) in self.regrouped.split(rows, &self.test.strata)?.enumerate() {
            interrupt::check_at(i)?;
            sums.add_stratum(stratum, self.test)?;
        }
        if sums.sizes.contains(&0) || sums.sizes.iter().sum::<usize>() == rows.exits.len() {
            return Err(Error::NoEstimate(EMPTY_GROUP));
        }
        terms[0] = if self.test.groups.count == 2 { self.extreme_z()? } else { self.chi_square()? };
        Ok(())
    }
}
