//! The log-rank test, with Fleming and Harrington's weights and with strata.

use super::sorted::{Labels, Regrouped, Row, Rows, Sorted};
use super::tally::{EventTimes, Tally};
use super::{Analyst, EMPTY_GROUP, Inference, Method, Term};
use crate::error::resize;
use crate::numeric::cholesky::{COLLINEAR, Cholesky, packed};
use crate::numeric::gamma::StandardGamma;
use crate::numeric::lanes::{add_products, dot};
use crate::numeric::vector::{exp, ln, strong_product, vector_zip};
use crate::records::Records;
use crate::truth::{Generator, Truth};
use crate::{Error, Result, interrupt};

const NO_VARIANCE: &str = "The groups are never at risk together at an event that has weight, so \
    the log-rank statistic has no variance.";

pub struct LogRank {
    pub groups: Labels,
    pub strata: Labels,
    /// The weight is S(t−)^rho (1 − S(t−))^gamma.
    pub rho: f64,
    pub gamma: f64,
    pub inference: Inference,
}

impl Method for LogRank {
    fn terms(&self) -> usize {
        1
    }

    fn truths(&self, _: &Generator) -> Result<Vec<Truth>> {
        Ok(vec![Err("a test estimates nothing")])
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let others = self.groups.count.saturating_sub(1);
        let sums = Sums {
            times: EventTimes::default(),
            pooled: Tally::default(),
            groups: (0..others).map(|_| Tally::default()).collect(),
            weights: Vec::new(),
            scratch: Vec::new(),
            sizes: vec![0; others],
            excess: vec![0.0; others],
            variance: vec![0.0; packed(others, 0)],
        };
        Ok(Box::new(Tester {
            test: self,
            regrouped: Regrouped::default(),
            sums,
            factor: Cholesky::new(others),
        }))
    }
}

struct Tester<'a> {
    test: &'a LogRank,
    regrouped: Regrouped,
    sums: Sums,
    factor: Cholesky,
}

/// For every group but the first.
struct Sums {
    times: EventTimes,
    pooled: Tally,
    groups: Vec<Tally>,
    weights: Vec<f64>,
    scratch: Vec<f64>,
    sizes: Vec<usize>,
    /// Weighted events less those expected, and their packed covariance.
    excess: Vec<f64>,
    variance: Vec<f64>,
}

impl Sums {
    fn weigh(&mut self, LogRank { rho, gamma, .. }: &LogRank) -> Result<()> {
        resize(&mut self.weights, self.pooled.events.len())?;
        let (weights, rho, gamma) = (&mut self.weights, *rho, *gamma);
        if (rho, gamma) == (0.0, 0.0) {
            weights.fill(1.0);
            return Ok(());
        }
        self.pooled.survival(&mut self.scratch)?;
        let survival = &self.scratch;
        if [rho, gamma].iter().all(|power| [0.0, 1.0].contains(power)) {
            vector_zip!(weights, |_, s in survival| (1.0 - rho + rho * s) * (1.0 - gamma * s));
        } else {
            vector_zip!(weights, |_, s in survival| {
                exp(strong_product(rho, ln(s)) + strong_product(gamma, ln(1.0 - s)))
            });
        }
        Ok(())
    }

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
        self.weigh(test)?;
        let Self { pooled: Tally { at_risk, events }, groups, weights, scratch, .. } = self;
        resize(scratch, weights.len())?;
        // The hypergeometric variance, but for the groups' shares of those at risk.
        vector_zip!(scratch, |_, w in weights, n in at_risk, d in events| w * w * d * (n - d) / (n - 1.0).max(1.0));
        let labels = &test.groups.of_kind[..];
        for (i, own) in groups.iter_mut().enumerate() {
            let label = |row: &Row| labels[row.kind as usize];
            self.sizes[i] += match test.groups.count {
                2 => self.times.count(rows, |row| label(row) as u64, own)?,
                _ => self.times.count(rows, |row| u64::from(label(row) == i + 1), own)?,
            };
            vector_zip!(&mut own.at_risk, |own, n in at_risk| own / n);
            let shares = &own.at_risk;
            vector_zip!(&mut own.events, |own, share in shares, d in events| own - share * d);
            self.excess[i] += dot(weights, &own.events);
            vector_zip!(&mut own.events, |_, share in shares| share * (1.0 - share));
        }
        if groups.len() > 1 {
            add_products(scratch, |i| &groups[i].at_risk, -1.0, &mut self.variance);
        }
        for (i, own) in groups.iter().enumerate() {
            // Two groups need no products, and so lose no digits to their difference.
            let share = if groups.len() > 1 { &own.at_risk } else { &own.events };
            self.variance[packed(i, i)] += dot(scratch, share);
        }
        Ok(())
    }
}

impl Analyst for Tester<'_> {
    fn analyse(
        &mut self,
        records: &Records,
        sorted: &mut Sorted,
        terms: &mut [Term],
    ) -> Result<()> {
        let (rows, sums) = (sorted.rows(records)?.with_events()?, &mut self.sums);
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
        let degrees = sums.factorise(&mut self.factor) as f64;
        if degrees == 0.0 {
            return Err(Error::NoEstimate(NO_VARIANCE));
        }
        terms[0] = if let [excess] = sums.excess[..] {
            self.test.inference.with_test(Term::MISSING, excess / sums.variance[0].sqrt())
        } else {
            sums.scratch.clone_from(&sums.excess);
            self.factor.solve(&mut sums.scratch);
            let statistic = dot(&sums.excess, &sums.scratch);
            let log_tails = StandardGamma::new(0.5 * degrees).log_tails(ln(statistic / degrees));
            Term { statistic, p_value: exp(log_tails.1), ..Term::MISSING }
        };
        Ok(())
    }
}
