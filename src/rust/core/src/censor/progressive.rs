//! Progressive censoring: random survivors are withdrawn at events (type II) or at times (type I).

use super::type2::check_leaves_event;
use super::{Columns, Count, Observed, Scheme, Scratch, no_share_by_group, required};
use crate::error::reserve;
use crate::numeric::compat::Adjacent;
use crate::numeric::quadrature::Estimate;
use crate::numeric::{binomial, order};
use crate::random::{self, Stream};
use crate::{Error, Result, ensure, interrupt};
use rand::RngExt;
use std::collections::BTreeMap;

/// A pool of up to this many withdrawals stays in the cache.
const CACHED: usize = 1 << 16;
const LOOK_AHEAD: usize = 128;

/// Walks through the subjects in the order of their lifetimes.
///
/// A withdrawal picks no subject at once. It waits in a pool, and each subject met later is one
/// of the withdrawn with the right hypergeometric chance, which avoids a search for survivors.
struct Walk<'a> {
    /// The first `withdrawn` places are reused for the withdrawn, with their censoring times.
    subjects: &'a mut [(f64, u32)],
    passed: usize,
    withdrawn: usize,
    withdrawals: &'a mut Vec<f64>,
}

impl<'a> Walk<'a> {
    fn by_lifetime(times: &[f64], scratch: &'a mut Scratch) -> Result<Self> {
        reserve(&mut scratch.order, times.len())?;
        scratch.order.extend(times.iter().copied().zip(0..));
        order::sort_by(&mut scratch.order, |subject| subject.0)?;
        Self::over(scratch)
    }

    /// Between two withdrawals the order does not matter, so a counting sort will do.
    fn by_stage(times: &[f64], stages: &[f64], scratch: &'a mut Scratch) -> Result<Self> {
        let Scratch { order, places, .. } = scratch;
        let stage = |time: f64| stages.partition_point(|&limit| limit <= time);
        places.clear();
        places.resize(stages.len() + 2, 0);
        times.iter().for_each(|&time| places[stage(time) + 1] += 1);
        (1..places.len()).for_each(|i| places[i] += places[i - 1]);
        reserve(order, times.len())?;
        order.resize(times.len(), (0.0, 0));
        for (&time, row) in times.iter().zip(0..) {
            interrupt::check_at(row as usize)?;
            let place = &mut places[stage(time)];
            order[*place] = (time, row);
            *place += 1;
        }
        Self::over(scratch)
    }

    fn over(scratch: &'a mut Scratch) -> Result<Self> {
        reserve(&mut scratch.values, scratch.order.len())?;
        let (subjects, withdrawals) = (&mut scratch.order[..], &mut scratch.values);
        Ok(Self { subjects, passed: 0, withdrawn: 0, withdrawals })
    }

    fn at_risk(&self) -> usize {
        self.subjects.len() - self.passed - self.withdrawals.len()
    }

    fn withdraw(&mut self, count: usize, time: f64) {
        self.withdrawals.extend(std::iter::repeat_n(time, count.min(self.at_risk())));
    }

    /// Reads the places that will be picked next, so that their misses of the cache overlap.
    #[cold]
    fn fetch_picks(&self, mut ahead: Stream) {
        let (left, last) = (self.subjects.len() - self.passed, self.withdrawals.len() - 1);
        let mut picks = [0; LOOK_AHEAD];
        for (pick, left) in picks.iter_mut().zip((1..=left).rev()) {
            *pick = random::index(&mut ahead, left).min(last);
        }
        std::hint::black_box(
            picks.iter().fold(0, |all, &pick| all | self.withdrawals[pick].to_bits()),
        );
    }

    /// Settles subjects up to the next event before `limit`, and returns its time.
    fn next_event(&mut self, stream: &mut Stream, limit: f64) -> Result<Option<f64>> {
        while let Some(&(time, row)) = self.subjects.get(self.passed) {
            if time >= limit && self.at_risk() > 0 {
                break;
            }
            interrupt::check_at(self.passed)?;
            if self.passed % LOOK_AHEAD == 0 && self.withdrawals.len() > CACHED {
                self.fetch_picks(stream.clone());
            }
            let pick = random::index(stream, self.subjects.len() - self.passed);
            self.passed += 1;
            if pick >= self.withdrawals.len() {
                return Ok(Some(time));
            }
            self.subjects[self.withdrawn] = (self.withdrawals.swap_remove(pick), row);
            self.withdrawn += 1;
        }
        Ok(None)
    }

    /// Settles those who are left, all withdrawn by `stop`, and writes the outcome to `sample`.
    fn finish(mut self, stream: &mut Stream, stop: f64, sample: &mut Columns) -> Result<()> {
        self.next_event(stream, f64::INFINITY)?;
        // A subject with an event would have been withdrawn when the test stopped, at the latest.
        sample.censor_time.fill(stop);
        // In a loop of their own, these scattered writes overlap.
        for (step, &(time, row)) in self.subjects[..self.withdrawn].iter().enumerate() {
            interrupt::check_at(step)?;
            (sample.time[row as usize], sample.status[row as usize]) = (time, 0);
            if let Some(limit) = sample.censor_time.get_mut(row as usize) {
                *limit = time;
            }
        }
        Ok(())
    }
}

pub enum Removals {
    Listed(Vec<usize>),
    /// This share of the sample, spread evenly over the events.
    Even(f64),
}

pub struct ProgressiveII {
    pub removals: Removals,
    /// Later events withdraw nobody, until the last withdraws all who are left.
    pub deadline: f64,
}

impl ProgressiveII {
    fn removed(&self) -> Count {
        match &self.removals {
            Removals::Listed(removals) => Count::Exactly(removals.iter().sum()),
            Removals::Even(share) => Count::Share(*share),
        }
    }
}

impl Scheme for ProgressiveII {
    fn is_life_test(&self) -> bool {
        true
    }

    fn censor_together(
        &self,
        stream: &mut Stream,
        sample: &mut Columns,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let removed = self.removed().of(sample.time.len());
        let wanted = sample.time.len() - removed;
        let mut walk = Walk::by_lifetime(sample.time, scratch)?;
        let mut stop = f64::INFINITY;
        for event in 0..wanted {
            stop = (walk.next_event(stream, f64::INFINITY)?)
                .ok_or(Error::TooFewEvents { wanted, possible: event })?;
            let count = match &self.removals {
                _ if event + 1 == wanted => usize::MAX,
                _ if stop > self.deadline => 0,
                Removals::Listed(removals) => removals[event],
                Removals::Even(_) => (event + 1) * removed / wanted - event * removed / wanted,
            };
            walk.withdraw(count, stop);
        }
        walk.finish(stream, stop, sample)
    }

    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        let implied = match &self.removals {
            Removals::Listed(removals) => Some(removals.len() + self.removed().of(0)),
            Removals::Even(_) => None,
        };
        observed.beyond_cure(self.removed().share_of(n.or(implied))?)
    }

    fn share_within(
        &self,
        _: &Observed,
        _: &dyn Fn(usize) -> bool,
        _: Option<usize>,
    ) -> Result<Estimate> {
        Err(no_share_by_group("progressive type II censoring"))
    }

    fn check_size(&self, n: usize) -> Result<()> {
        let Removals::Listed(removals) = &self.removals else {
            return check_leaves_event(self.removed(), n);
        };
        let (events, removed) = (removals.len(), self.removed().of(n));
        ensure!(
            events + removed == n,
            "`removals` accounts for {} subjects ({events} events and {removed} withdrawn), but \
             `n` is {n}.",
            events + removed
        );
        Ok(())
    }
}

pub enum Withdrawal {
    /// This many at each time, or all if fewer are left.
    Listed(Vec<usize>),
    /// Each survivor with this chance, at each time.
    Chance(f64),
}

/// Everyone left at the last of the ascending `times` is censored there.
pub struct ProgressiveI {
    pub times: Vec<f64>,
    pub withdrawal: Withdrawal,
    /// Events come before these: `times`, or just after them if a tie is an event.
    limits: Vec<f64>,
}

impl ProgressiveI {
    pub fn new(times: Vec<f64>, withdrawal: Withdrawal, discrete: bool) -> Self {
        let limits =
            times.iter().map(|&time| if discrete { time.just_above() } else { time }).collect();
        Self { times, withdrawal, limits }
    }
}

impl Scheme for ProgressiveI {
    fn is_life_test(&self) -> bool {
        true
    }

    fn censor_together(
        &self,
        stream: &mut Stream,
        sample: &mut Columns,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let mut walk = Walk::by_stage(sample.time, &self.limits, scratch)?;
        for (stage, &time) in self.times.iter().enumerate() {
            while walk.next_event(stream, self.limits[stage])?.is_some() {}
            let count = match &self.withdrawal {
                _ if stage + 1 == self.times.len() => usize::MAX,
                Withdrawal::Listed(removals) => removals.get(stage).copied().unwrap_or(0),
                Withdrawal::Chance(chance) => {
                    rand_distr::Binomial::new(walk.at_risk() as u64, *chance)
                        .map_or(0, |binomial| stream.sample(binomial) as usize)
                }
            };
            walk.withdraw(count, time);
        }
        walk.finish(stream, self.times.last().copied().unwrap_or(f64::INFINITY), sample)
    }

    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        let mut survivals = vec![1.0];
        for time in &self.limits {
            survivals.push(observed.survival_at(time.just_below())?.value);
        }
        let events = match &self.withdrawal {
            Withdrawal::Chance(chance) => (survivals.windows(2).zip(0..))
                .map(|(pair, stage)| (pair[0] - pair[1]) * (1.0 - chance).powi(stage))
                .sum(),
            Withdrawal::Listed(removals) => {
                if observed.is_stratified() && self.times.len() > 1 {
                    observed.note_approximation();
                }
                expected_events(required(n)?, &survivals, removals)? / required(n)? as f64
            }
        };
        Ok(Estimate::exact(1.0 - events))
    }

    fn share_within(
        &self,
        observed: &Observed,
        chosen: &dyn Fn(usize) -> bool,
        n: Option<usize>,
    ) -> Result<Estimate> {
        match self.withdrawal {
            Withdrawal::Chance(_) => self.share(&observed.within(chosen)?, n),
            Withdrawal::Listed(_) => Err(no_share_by_group("listed `removals`")),
        }
    }

    fn check_size(&self, n: usize) -> Result<()> {
        if let Withdrawal::Listed(removals) = &self.withdrawal {
            let total: usize = removals.iter().sum();
            ensure!(total <= n, "`removals` withdraws {total} subjects, but `n` is only {n}.");
        }
        Ok(())
    }
}

/// The expected events, if no stage can plausibly run out of subjects: means then suffice.
fn events_while_plenty(n: usize, survivals: &[f64], removals: &[usize]) -> Option<f64> {
    let (mut mean, mut variance, mut events) = (n as f64, 0.0, 0.0);
    let last = survivals.len() - 2;
    for (stage, pair) in survivals.windows(2).enumerate() {
        let (lasting, removed) = (pair[1] / pair[0], removals.get(stage).copied().unwrap_or(0));
        events += mean * (1.0 - lasting);
        variance = lasting * (lasting * variance + (1.0 - lasting) * mean);
        mean = lasting * mean - removed as f64;
        (stage == last || mean > 40.0 + 10.0 * variance.sqrt()).then_some(())?;
    }
    Some(events)
}

/// Follows the law of the number at risk from stage to stage.
fn expected_events(n: usize, survivals: &[f64], removals: &[usize]) -> Result<f64> {
    if let Some(events) = events_while_plenty(n, survivals, removals) {
        return Ok(events);
    }
    let mut at_risk = BTreeMap::from([(n, 1.0)]);
    let mut events = 0.0;
    for (stage, pair) in survivals.windows(2).enumerate().take_while(|(_, pair)| pair[0] > 0.0) {
        let (lasting, removed) = (pair[1] / pair[0], removals.get(stage).copied().unwrap_or(0));
        let mut next = BTreeMap::new();
        for (count, chance) in at_risk.into_iter().filter(|state| state.1 > 1e-18) {
            interrupt::check()?;
            events += chance * count as f64 * (1.0 - lasting);
            binomial::for_each(count, lasting, |survivors, probability| {
                *next.entry(survivors.saturating_sub(removed)).or_insert(0.0) +=
                    chance * probability;
            });
        }
        at_risk = next;
    }
    Ok(events)
}
