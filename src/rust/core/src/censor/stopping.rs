//! Shares under schemes that count events, where one subject's fate depends on the others.

use super::Observed;
use crate::law::conditional::{Conditional, SubjectLaw, TraitTable};
use crate::numeric::quadrature::{Estimate, integrate};
use crate::numeric::vector::exp;
use crate::numeric::{binomial, normal, root};
use crate::{Error, Result, ensure};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    First,
    Last,
}

impl Rule {
    /// The earlier or the later of two times, or the smaller or the larger of two counts.
    pub fn pick(self, a: f64, b: f64) -> f64 {
        if self == Self::First { a.min(b) } else { a.max(b) }
    }
}

/// The chance that one of these subjects has done something by a time.
pub type ChanceBy<'f> = dyn Fn(&Observed, f64) -> Result<f64> + 'f;

/// A stop at the earlier or the later of a time and an event.
#[derive(Debug, Clone, Copy)]
pub struct Stop {
    pub time: f64,
    pub events: usize,
    pub rule: Rule,
}

impl Observed<'_> {
    /// Whether the sample is something else than independent draws from one law.
    pub(super) fn is_stratified(&self) -> bool {
        let cohort = self.population().cohort();
        !self.is_pooled()
            && (cohort.is_in_order() || cohort.blocks().is_some() || cohort.permuted().is_some())
    }

    /// The parts of a sample of `n` that are drawn independently, each with its size and kinds.
    fn strata(&self, n: usize) -> Vec<(usize, std::ops::Range<usize>)> {
        let cohort = self.population().cohort();
        if cohort.permuted().is_some() {
            self.note_approximation();
        }
        let arm =
            |(arm, &size): (usize, &usize)| (size, arm * cohort.rows()..(arm + 1) * cohort.rows());
        match cohort.blocks() {
            Some(sizes) => sizes.iter().enumerate().map(arm).filter(|arm| arm.0 > 0).collect(),
            None => vec![(n, 0..cohort.kinds())],
        }
    }

    /// The subjects of a sample of `n` in groups with one `chance`, which also depends on `laws`.
    pub(super) fn chances(
        &self,
        n: usize,
        laws: &[&SubjectLaw],
        chance: &dyn Fn(&Observed) -> Result<f64>,
    ) -> Result<Vec<(usize, f64)>> {
        /// Distinct rows times rows. More are too costly one by one, and pooling them errs little.
        const MAX_WORK: usize = 20_000_000;
        let cohort = self.population().cohort();
        if !self.is_stratified() {
            return Ok(vec![(n, chance(self)?)]);
        }
        if cohort.is_in_order() {
            let mut all: Vec<&dyn Conditional> = vec![self.population()];
            all.extend(laws.iter().copied().chain(self.entry()).map(|law| law as &dyn Conditional));
            let (table, mut rows) = (TraitTable::new(&all, cohort.rows())?, Vec::from_iter(0..n));
            table.sort(&mut rows, 0)?;
            let runs = Vec::from_iter(rows.chunk_by(|&a, &b| table.of(a) == table.of(b)));
            if !cohort.has_arms() && runs.len() * n <= MAX_WORK {
                let group =
                    |run: &[usize]| Ok((run.len(), chance(&self.within(&|kind| kind == run[0])?)?));
                return runs.into_iter().map(group).collect();
            }
            self.note_approximation();
        }
        let stratum = |(size, kinds): (usize, std::ops::Range<usize>)| {
            Ok((size, chance(&self.within(&|kind| kinds.contains(&kind))?)?))
        };
        self.strata(n).into_iter().map(stratum).collect()
    }
}

impl Stop {
    pub fn at_event(events: usize) -> Self {
        Self { time: f64::NEG_INFINITY, events, rule: Rule::Last }
    }

    /// The mean number of events, from each group's chance of one by the time.
    pub(super) fn expected_events(self, chances: &[(usize, f64)]) -> Result<f64> {
        binomial::mean_of_sum(chances, |count| self.rule.pick(count as f64, self.events as f64))
    }

    /// The expected number censored among the `chosen` kinds, over the expected number enrolled.
    ///
    /// A subject is seen to fail if it does so before the stop that the others alone would give.
    pub(super) fn share_within(
        self,
        observed: &Observed,
        chosen: &dyn Fn(usize) -> bool,
        n: usize,
        [failed_by, enrolled_by]: [&ChanceBy; 2],
    ) -> Result<Estimate> {
        ensure!(
            !observed.population().cohort().is_in_order(),
            "`by` needs `n` under a scheme that counts events, so that the rows are drawn."
        );
        let strata = observed.strata(n);
        let parts = strata.iter().map(|(_, kinds)| observed.within(&|kind| kinds.contains(&kind)));
        let parts: Vec<Observed> = parts.collect::<Result<_>>()?;
        let (mut failed, mut enrolled) = (Estimate::default(), Estimate::default());
        for (own, part) in parts.iter().enumerate() {
            let level = part.within(chosen)?;
            let expected = strata[own].0 as f64 * level.mass()? / part.mass()?;
            let stopped_by = |t: f64| {
                let others = (strata.iter().zip(&parts).enumerate()).map(|(i, (stratum, part))| {
                    Ok((stratum.0 - usize::from(i == own), failed_by(part, t)?))
                });
                let others = others.collect::<Result<Vec<_>>>()?;
                binomial::mean_of_sum(&others, |count| f64::from(count >= self.events))
            };
            if expected > 0.0 {
                self.check_reached(observed, n, failed_by)?;
                let mean =
                    |chance: &ChanceBy| self.mean_at_stop(&stopped_by, &|t| chance(&level, t));
                failed = failed.plus(expected, mean(failed_by)?);
                enrolled = enrolled.plus(expected, mean(enrolled_by)?);
            }
        }
        let error = (failed.error + enrolled.error) / enrolled.value;
        Ok(Estimate { value: 1.0 - failed.value / enrolled.value, error })
    }

    fn check_reached(self, observed: &Observed, n: usize, failed_by: &ChanceBy) -> Result<()> {
        let ever = failed_by(observed, f64::INFINITY)?;
        let missed = binomial::mean(n, ever, |count| f64::from(count < self.events));
        if self.rule == Rule::Last && missed > 1e-9 {
            return Err(Error::Inexact(format!(
                "Some samples cannot have {} events, so the share by group is not defined.",
                self.events
            )));
        }
        Ok(())
    }

    /// E f(stop), over the normal score of the time of the event, which `reached_by` distributes.
    fn mean_at_stop(
        self,
        reached_by: &dyn Fn(f64) -> Result<f64>,
        f: &dyn Fn(f64) -> Result<f64>,
    ) -> Result<Estimate> {
        const FAR_SCORE: f64 = 6.8;
        let probe = |t: f64| Ok::<_, Error>((t, reached_by(t)?));
        let quantile = |z: f64, [low, high]: [root::Probe; 2]| {
            let excess = |(t, chance): root::Probe| (t, chance - normal::cdf(z));
            match (excess(low), excess(high)) {
                (low, _) if low.1 >= 0.0 => Ok(low.0),
                (_, high) if high.1 <= 0.0 => Ok(high.0),
                (low, high) => Ok(root::refine(|t| Ok(excess(probe(t)?).1), low, high, 1e-14)?.0),
            }
        };
        let everything = [(f64::MIN, 0.0), probe(f64::INFINITY)?];
        let range =
            [probe(quantile(-FAR_SCORE, everything)?)?, probe(quantile(FAR_SCORE, everything)?)?];
        let mut weighted = |scores: &mut [f64]| {
            scores.iter_mut().try_for_each(|z| {
                *z = f(self.rule.pick(quantile(*z, range)?, self.time))?
                    * exp(normal::log_density(*z));
                Ok(())
            })
        };
        integrate(&mut weighted, &[-FAR_SCORE, -3.0, -1.0, 1.0, 3.0, FAR_SCORE], 1e-10)
    }
}
