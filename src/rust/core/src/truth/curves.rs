//! True survival, incidence and restricted means, in the population behind a sample.

use super::Generator;
use super::reaching::Reaching;
use crate::censor::Observed;
use crate::fit::Quantity;
use crate::law::cohort::Size;
use crate::law::conditional::{Conditional, SubjectLaw, TraitTable};
use crate::law::form::Form;
use crate::law::{Endpoint, Events, Law, Mixture, Outline, Population};
use crate::numeric::quadrature::Estimate;
use crate::numeric::sort_distinct;
use crate::numeric::vector::ln1p;
use crate::{Error, Result};

const UNWATCHED: &str = "some fail at times when no one can be at risk, as before the first entry, \
    and the curve misses those";
const LATER_STAYS: &str = "the subjects at risk are those in some state, and not the population";
const FIXED_AMONG_SEEN: &str =
    "arms or rows are fixed among those who enter, so the law is not that of the population";

impl Generator<'_> {
    /// The mean of each of `quantities` over the `chosen` kinds of subject. With a cause, counted
    /// from 0, a survival is its cumulative incidence instead, and a restricted mean the time lost.
    pub fn means(
        &self,
        chosen: &dyn Fn(usize) -> bool,
        quantities: &[(Quantity, f64)],
        cause: Option<usize>,
    ) -> Result<Vec<f64>> {
        if self.is_of_later_stays || (cause.is_some() && !self.origins.is_empty()) {
            return Err(Error::NoEstimate(LATER_STAYS));
        }
        if let Some(endpoint) =
            self.endpoint.filter(|_| !matches!(self.population.events, Events::One))
        {
            return self.means_of_endpoint(endpoint, chosen, quantities, cause.is_some());
        }
        self.check_one_event()?;
        let group = Observed::new(self.population, None)?.within(chosen)?;
        let horizon = quantities.iter().map(|own| own.1).fold(0.0, f64::max);
        for (from, to) in self.unwatched(chosen)?.into_iter().filter(|gap| gap.0 < horizon) {
            let before = if from.is_finite() { group.cdf_at(from)?.value } else { 0.0 };
            if group.cdf_at(to)?.value - before > 1e-9 {
                return Err(Error::NoEstimate(UNWATCHED));
            }
        }
        let group = if let Some(cause) = cause { group.of_cause(cause)? } else { group };
        let value = |(quantity, at): (Quantity, f64), law: &dyn Law| match (quantity, cause) {
            (Quantity::Survival, Some(_)) => Ok(law.cdf_at(at)),
            (_, Some(_)) => {
                // The time lost is the mean of what is left of `at` after an event.
                let left = &mut |times: &mut [f64]| {
                    times.iter_mut().for_each(|t| *t = (at - t.max(0.0)).max(0.0));
                    Ok(())
                };
                Ok(law.expect(left, &[at], 0.0)?.value)
            }
            _ => quantity.of(law, at),
        };
        let mean = |f: &dyn Fn(&dyn Law) -> Result<f64>| match self.entry {
            Some(entry) if self.is_fixed_among_seen() => self.sum_before_entry(&group, entry, f),
            _ => Ok(group.mean([], &mut |law, []| f(law).map(Estimate::exact))?.value),
        };
        let total = if self.is_fixed_among_seen() { mean(&|_| Ok(1.0))? } else { 1.0 };
        quantities.iter().map(|&quantity| Ok(mean(&|law| value(quantity, law))? / total)).collect()
    }

    fn means_of_endpoint(
        &self,
        endpoint: &Endpoint,
        chosen: &dyn Fn(usize) -> bool,
        quantities: &[(Quantity, f64)],
        has_cause: bool,
    ) -> Result<Vec<f64>> {
        if !has_cause {
            return Err(Error::NoEstimate(LATER_STAYS));
        }
        if let Events::Competing(count) = self.population.events {
            let (plain, mut sums) =
                (Generator { endpoint: None, ..self.clone() }, vec![0.0; quantities.len()]);
            for cause in (0..count).filter(|cause| endpoint.is_goal[cause + 1]) {
                let own = plain.means(chosen, quantities, Some(cause))?;
                sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
            }
            return Ok(sums);
        }
        let reaching = Reaching::new(self.population, endpoint);
        let mean = |&(quantity, at): &(Quantity, f64)| {
            Ok(reaching.mean(chosen, &[at], quantity == Quantity::RestrictedMean)?[0])
        };
        quantities.iter().map(mean).collect()
    }

    /// The spans of time in which none of the `chosen` can be at risk, because none has entered or
    /// all who have are lost.
    fn unwatched(&self, chosen: &dyn Fn(usize) -> bool) -> Result<Vec<(f64, f64)>> {
        let Some(entry) = self.entry else { return Ok(Vec::new()) };
        let (traits, mut rows) = self.rows_by_traits(entry)?;
        rows.retain(|&row| chosen(self.kinds[row]));
        rows.dedup_by_key(|row| traits.of(*row));
        let laws = rows.iter().map(|&row| entry.of(self.kinds[row])).collect::<Result<Vec<_>>>()?;
        let steps = (2000 / laws.len().max(1)).max(1);
        // A round probability may be the level of a gap, whose quantile could lie anywhere in it.
        let level = |i: usize| (i as f64 - std::f64::consts::FRAC_1_PI).max(0.0) / steps as f64;
        let cumhazes = || (0..steps).map(|i| -ln1p(-level(i)));
        let mut times: Vec<f64> =
            laws.iter().flat_map(|law| cumhazes().map(|h| law.inverse_cumhaz_at(h))).collect();
        sort_distinct(&mut times);
        let mut spans = Vec::from_iter(times.first().map(|&first| (f64::NEG_INFINITY, first)));
        for pair in times.windows(2).filter(|pair| pair[1] - pair[0] > self.longest_followup) {
            let (from, to) = (pair[1] - self.longest_followup, pair[1]);
            let is_empty =
                |from: f64, to: f64| laws.iter().all(|law| law.cdf_at(from) == law.cdf_at(to));
            // The last of the early entries may come later than any of the quantiles.
            let start = (0..20)
                .map(|i| pair[0] + (from - pair[0]) * f64::from(i) / 20.0)
                .find(|&t| is_empty(t, t + self.longest_followup));
            spans.extend(start.map(|start| (start + self.longest_followup, to)));
        }
        Ok(spans)
    }

    /// Arms are allocated among those who are seen, and rows in order are all seen.
    fn is_fixed_among_seen(&self) -> bool {
        let cohort = self.population.cohort();
        self.entry.is_some()
            && self.population.varies()
            && (cohort.has_arms() || cohort.is_in_order())
    }

    /// The sum of `f` over `group`, in which each stands for 1 / P(T > entry) of the population.
    fn sum_before_entry(
        &self,
        group: &Observed,
        entry: &SubjectLaw,
        f: &dyn Fn(&dyn Law) -> Result<f64>,
    ) -> Result<f64> {
        let cohort = self.population.cohort();
        if cohort.is_in_order() {
            let each = &mut |law: &dyn Law, [entry]: [&dyn Law; 1]| {
                Ok(Estimate::exact(f(law)? / chance_seen(law, entry)?.value))
            };
            return Ok(group.mean([entry], each)?.value);
        }
        let (all, mut sum) = (Observed::new(self.population, None)?, 0.0);
        for arm in 0..cohort.arms() {
            let in_arm = &|kind: usize| kind / cohort.rows() == arm;
            let own = group.within(in_arm)?;
            if own.mass()? > 0.0 {
                let seen = all
                    .within(in_arm)?
                    .mean([entry], &mut |law, [entry]| chance_seen(law, entry))?;
                sum += own.mass()? / seen.value
                    * own.mean([], &mut |law, []| f(law).map(Estimate::exact))?.value;
            }
        }
        Ok(sum)
    }

    /// A quantity of the law of one subject taken at random from the method's rows. With `changed`,
    /// each row has the law that this form gives it.
    pub fn marginal(&self, (quantity, at): (Quantity, f64), changed: Option<&Form>) -> Result<f64> {
        self.check_one_event()?;
        // A form with states would give its first transition, whichever the endpoint is.
        let has_states =
            |form: &Form| Outline::of(form).is_ok_and(|own| own.events().make_histories());
        if self.is_of_later_stays || changed.is_some_and(has_states) {
            return Err(Error::NoEstimate(LATER_STAYS));
        }
        if self.is_fixed_among_seen() {
            return Err(Error::NoEstimate(FIXED_AMONG_SEEN));
        }
        let cohort = self.population.cohort();
        if changed.is_none() && self.kinds.iter().copied().eq(0..cohort.kinds()) {
            return quantity.of(self.population, at);
        }
        let changed = changed.map(|form| Population::new(form, Size::Unknown)).transpose()?;
        let law = changed.as_ref().unwrap_or(self.population);
        let table = match &changed {
            Some(own) => TraitTable::new(&[own], self.kinds.len())?,
            None => TraitTable::new(&[law], cohort.kinds())?.of_kinds(&self.kinds)?,
        };
        let profiles = table.profiles(self.kinds.len(), |row| cohort.weight(self.kinds[row]))?;
        let laws = (0..profiles.weights.len()).map(|i| law.given(profiles.point(i)));
        quantity.of(&Mixture::new(laws.collect::<Result<_>>()?, &profiles.weights)?, at)
    }
}

fn chance_seen(law: &dyn Law, entry: &dyn Law) -> Result<Estimate> {
    let law = law.of_any_cause().unwrap_or(law);
    let survival = &mut |times: &mut [f64]| {
        law.survival(times);
        Ok(())
    };
    entry.expect(survival, &law.corners(), 0.0)
}
