//! The expected censored share of a trial.

use super::{Cut, Trial};
use crate::censor::random::just_before;
use crate::censor::{NEGLIGIBLE_SHARE, Observed, Rule, Stop, required};
use crate::law::Law;
use crate::numeric::quadrature::{Estimate, integrate};
use crate::numeric::vector::{exp, ln, ln1p, strong_product, vector_map, vector_zip};
use crate::numeric::{binomial, root};
use crate::{Error, Result, ensure};

/// A chance that changes no share in its ninth digit.
const NO_CHANCE: f64 = 1e-12;

impl Trial {
    /// The last look, if the share there is that of a trial with no other.
    pub(super) fn cut_for_shares(&self, observed: &Observed, n: Option<usize>) -> Result<Cut> {
        let Cut::Counting(stop) = self.looks.last() else { return Ok(self.looks.last()) };
        let mut is_alone = !self.looks.is_selective() && self.looks.gap == 0.0;
        if is_alone && self.looks.cuts.len() > 1 && stop.rule == Rule::Last {
            let ever = self.failed_by(observed, f64::INFINITY)?.value;
            is_alone =
                binomial::mean(required(n)?, ever, |count| f64::from(count < stop.events)) < 1e-9;
        }
        ensure!(
            is_alone,
            "This trial's last look depends on `gap`, `among` or `cause`, or its events may never \
             come, so it has no exact share. Take it from a study."
        );
        Ok(Cut::Counting(stop))
    }

    pub(super) fn enrolled_by(&self, observed: &Observed, end: f64) -> Result<f64> {
        if let Some(accrual) = self.accrual.same() {
            return Ok(accrual.cdf_at(end));
        }
        let entered =
            &mut |_: &dyn Law, [accrual]: [&dyn Law; 1]| Ok(Estimate::exact(accrual.cdf_at(end)));
        Ok(observed.mean([&self.accrual], entered)?.value)
    }

    /// The chance that a subject has been seen to fail by calendar time `end`.
    pub(super) fn failed_by(&self, observed: &Observed, end: f64) -> Result<Estimate> {
        match &self.dropout {
            None => observed.mean([&self.accrual], &mut |lifetime, [accrual]| {
                self.seen_to_fail(lifetime, accrual, None, end)
            }),
            Some(dropout) => {
                observed.mean([&self.accrual, dropout], &mut |lifetime, [accrual, dropout]| {
                    self.seen_to_fail(lifetime, accrual, Some(dropout), end)
                })
            }
        }
    }

    /// E[P(dropout ≥ X) P(entry ≤ end − X)], over lifetimes X within the follow-up.
    fn seen_to_fail(
        &self,
        lifetime: &dyn Law,
        accrual: &dyn Law,
        dropout: Option<&dyn Law>,
        end: f64,
    ) -> Result<Estimate> {
        let last = self.followup.min(f64::MAX);
        let mut kinks: Vec<f64> = accrual.corners().iter().map(|entry| end - entry).collect();
        kinks.extend(dropout.iter().flat_map(|dropout| dropout.corners()).chain([self.followup]));
        let mut seen = |times: &mut [f64]| {
            let mut staying = vec![1.0; times.len()];
            if let Some(dropout) = dropout {
                vector_zip!(&mut staying, |_, time in times| just_before(time));
                dropout.survival(&mut staying);
            }
            vector_map!(times, |time| if time > last { f64::NEG_INFINITY } else { end - time });
            accrual.cdf(times);
            vector_zip!(times, |entered, stays in staying| entered * stays);
            Ok(())
        };
        lifetime.expect(&mut seen, &kinks, NEGLIGIBLE_SHARE * accrual.cdf_at(end))
    }

    pub(super) fn share_at(&self, observed: &Observed, end: f64) -> Result<Estimate> {
        let enrolled = self.enrolled_by(observed, end)?;
        Ok(Estimate::exact(1.0).plus(-1.0 / enrolled, self.failed_by(observed, end)?))
    }

    /// The mean of the samples' shares, among the samples that have a cut and a subject.
    pub(super) fn share_counting(
        &self,
        observed: &Observed,
        stop: Stop,
        n: usize,
    ) -> Result<Estimate> {
        let Stop { time: end, events: k, rule } = stop;
        let ever = self.failed_by(observed, f64::INFINITY)?.value;
        let reached = |failed: f64| binomial::mean(n, failed, |count| f64::from(count >= k));
        if observed.is_stratified() {
            let stops = rule == Rule::First || reached(ever) > 1.0 - NO_CHANCE;
            if stops && self.all_enrol(observed, stop, n)? {
                let events = stop.expected_events(&self.chances_by(observed, end, n)?)?;
                return Ok(Estimate::exact(1.0 - events / n as f64));
            }
            observed.note_approximation();
        }
        if end == f64::NEG_INFINITY {
            let possible = (ever * n as f64) as usize;
            let share = self.share_at_event(observed, k, n, (0.0, ever))?;
            return share.ok_or(Error::TooFewEvents { wanted: k, possible });
        }
        let (failed, enrolled) =
            (self.failed_by(observed, end)?.value, self.enrolled_by(observed, end)?);
        let waiting = (enrolled - failed) / (1.0 - failed);
        let at_end =
            binomial::mean(n, failed, |events| match (events < k) == (rule == Rule::First) {
                true => censored_share(events, n, waiting),
                false => 0.0,
            });
        let (range, defined) = match rule {
            Rule::First => ((0.0, failed), 1.0 - (1.0 - enrolled).powf(n as f64)),
            Rule::Last => ((failed, ever), reached(ever)),
        };
        let at_event = self.share_at_event(observed, k, n, range)?.unwrap_or_default();
        let both = Estimate::exact(at_end).plus(reached(range.1) - reached(range.0), at_event);
        Ok(Estimate::default().plus(1.0 / defined, both))
    }

    fn chances_by(&self, observed: &Observed, end: f64, n: usize) -> Result<Vec<(usize, f64)>> {
        if end == f64::NEG_INFINITY {
            return Ok(vec![(n, 0.0)]);
        }
        let laws: Vec<_> = self.dropout.iter().chain([&self.accrual]).collect();
        observed.chances(n, &laws, &|part| Ok(self.failed_by(part, end)?.value))
    }

    /// Whether accrual is all but sure to be over at the cut.
    fn all_enrol(&self, observed: &Observed, stop: Stop, n: usize) -> Result<bool> {
        let excess = |end: f64| Ok(self.enrolled_by(observed, end)? - (1.0 - NO_CHANCE));
        let ends = ((f64::MIN, -1.0), (f64::INFINITY, excess(f64::INFINITY)?));
        if ends.1.1 < 0.0 {
            return Ok(false);
        }
        let over = root::refine(excess, ends.0, ends.1, 0.5 * NO_CHANCE)?.0;
        // Fixed strata only narrow the law of the count.
        let failed = self.failed_by(observed, over)?.value;
        let count_waits =
            binomial::mean(n, failed, |count| f64::from(count >= stop.events)) < NO_CHANCE;
        Ok(match stop.rule {
            Rule::First => count_waits && stop.time >= over,
            Rule::Last => count_waits || stop.time >= over,
        })
    }

    /// The mean of 1 − k / (number enrolled) at the k-th event, given that [`Self::failed_by`]
    /// lies in `range` then. `None` if it all but never does.
    ///
    /// That chance is the k-th of n ordered uniforms, so it is beta; given the cut, each of the
    /// other subjects has enrolled independently.
    fn share_at_event(
        &self,
        observed: &Observed,
        k: usize,
        n: usize,
        range: (f64, f64),
    ) -> Result<Option<Estimate>> {
        let mode = k as f64 / (n + 1) as f64;
        let reach = 10.0 * (mode * (1.0 - mode) / n as f64).sqrt() + 30.0 / n as f64;
        let (low, high) = ((mode - reach).max(range.0), (mode + reach).min(range.1));
        if k > n || low >= high {
            return Ok(None);
        }
        let ever = self.failed_by(observed, f64::INFINITY)?.value;
        let (before, after) = ((k - 1) as f64, (n - k) as f64);
        let weight = |u: f64| {
            exp(strong_product(before, ln(u / mode))
                + strong_product(after, ln1p((mode - u) / (1.0 - mode))))
        };
        let opening = self.accrual.same().map_or(f64::MIN, |accrual| accrual.support().0);
        let start = (opening + observed.law().support().0).max(f64::MIN);
        // Each date tried so far, with the chance of a failure by then. They bracket later searches.
        let mut known = vec![(start, 0.0), (f64::INFINITY, ever)];
        let mut censored = |u: f64| -> Result<f64> {
            let earlier = known.iter().filter(|probe| probe.1 <= u);
            let &(mut end, below) = earlier.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or(&known[0]);
            let later = known.iter().filter(|probe| probe.1 >= u && probe.0 > end);
            let &(last, above) = later.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or(&known[1]);
            if below < u && self.enrolled_by(observed, end)? < self.enrolled_by(observed, last)? {
                let excess = |date: f64| {
                    let failed = self.failed_by(observed, date)?.value;
                    known.push((date, failed));
                    Ok(failed - u)
                };
                end = root::refine(excess, (end, below - u), (last, above - u), 1e-13)?.0;
            }
            Ok(censored_share(k, n, (self.enrolled_by(observed, end)? - u) / (1.0 - u)))
        };
        let breaks = [low, low.midpoint(high), high];
        let mut weights = |us: &mut [f64]| {
            us.iter_mut().for_each(|u| *u = weight(*u));
            Ok(())
        };
        let total = integrate(&mut weights, &breaks, 0.0)?;
        let mut weighted = |us: &mut [f64]| {
            us.iter_mut().try_for_each(|u| censored(*u).map(|share| *u = share * weight(*u)))
        };
        let sum = integrate(&mut weighted, &breaks, 1e-10 * total.value)?;
        Ok(Some(Estimate::default().plus(1.0 / total.value, sum)))
    }
}

/// The mean share of a sample with these `events`, when each other subject is enrolled by `chance`.
fn censored_share(events: usize, n: usize, chance: f64) -> f64 {
    binomial::mean(n - events, chance, |others| others as f64 / (events + others).max(1) as f64)
}
