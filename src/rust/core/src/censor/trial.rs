//! A trial: staggered entry, dropout, and one cut in calendar time.

use super::random::just_before;
use super::{
    Columns, EventCut, LEFT_OUT, Layout, NEGLIGIBLE_SHARE, Observed, Random, Scheme, Scratch,
    required,
};
use crate::law::SharedLaw;
use crate::numeric::quadrature::{Estimate, integrate};
use crate::numeric::vector::{exp, ln, ln1p, strong_product, vector_map, vector_zip};
use crate::numeric::{binomial, root};
use crate::random::Stream;
use crate::{Error, Result, ensure, interrupt};

const EVENT: i32 = 1;
const DROPOUT: i32 = 2;
const END: i32 = 3;

#[derive(Debug, Clone, Copy)]
pub enum Cut {
    At(f64),
    AfterEvents(usize),
}

pub struct Trial {
    pub accrual: SharedLaw,
    pub dropout: Option<Random>,
    pub cut: Cut,
}

impl Trial {
    /// The chance that a subject has been seen to fail by calendar time `end`:
    /// E[P(dropout ≥ X) P(entry ≤ end − X)].
    fn failed_by(&self, observed: &Observed, end: f64) -> Result<Estimate> {
        let mut kinks: Vec<f64> = self.accrual.corners().iter().map(|entry| end - entry).collect();
        kinks.extend(self.dropout.iter().flat_map(|dropout| dropout.law.corners()));
        let mut seen = |times: &mut [f64]| {
            let mut staying = vec![1.0; times.len()];
            if let Some(dropout) = &self.dropout {
                vector_zip!(&mut staying, |_, time in times| just_before(time));
                dropout.law.survival(&mut staying);
            }
            vector_map!(times, |time| if time == f64::INFINITY { -time } else { end - time });
            self.accrual.cdf(times);
            vector_zip!(times, |entered, stays in staying| entered * stays);
            Ok(())
        };
        let negligible = NEGLIGIBLE_SHARE * self.accrual.cdf_at(end);
        observed.probability(&mut |lifetime| lifetime.expect(&mut seen, &kinks, negligible))
    }

    /// The mean of 1 − k / (number enrolled), given that the k-th event occurs.
    ///
    /// [`Self::failed_by`] at the cut is the k-th of n ordered uniforms, so it is beta; given the
    /// cut, each of the other subjects has enrolled independently.
    fn share_after_events(&self, observed: &Observed, k: usize, n: usize) -> Result<Estimate> {
        let ever = self.failed_by(observed, f64::INFINITY)?.value;
        let (before, after) = ((k - 1) as f64, (n - k) as f64);
        let mode = k as f64 / (n + 1) as f64;
        let reach = 10.0 * (mode * (1.0 - mode) / n as f64).sqrt() + 30.0 / n as f64;
        let (low, high) = ((mode - reach).max(0.0), (mode + reach).min(ever));
        if low >= high {
            return Err(Error::TooFewEvents { wanted: k, possible: (ever * n as f64) as usize });
        }
        let weight = |u: f64| {
            exp(strong_product(before, ln(u / mode))
                + strong_product(after, ln1p((mode - u) / (1.0 - mode))))
        };
        let start = (self.accrual.support().0 + observed.law().support().0).max(f64::MIN);
        let censored = |u: f64| -> Result<f64> {
            let excess = |end: f64| Ok(self.failed_by(observed, end)?.value - u);
            let end = root::refine(excess, (start, -u), (f64::INFINITY, ever - u), 1e-13)?.0;
            let enrolled = (self.accrual.cdf_at(end) - u) / (1.0 - u);
            Ok(binomial::mean(n - k, enrolled, |others| others as f64 / (k + others) as f64))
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
        Ok(Estimate::default().plus(1.0 / total.value, sum))
    }
}

/// Ends follow-up at calendar time `end`. `counts` says whether an event at a date precedes it.
fn close(sample: &mut Columns, end: f64, mut counts: impl FnMut(f64) -> bool) -> Result<()> {
    for i in 0..sample.time.len() {
        interrupt::check_at(i)?;
        let (date, follow_up) = (sample.entry[i] + sample.time[i], end - sample.entry[i]);
        (sample.status[i], sample.reason[i]) = match sample.status[i] {
            1 if counts(date) => (1, EVENT),
            _ if follow_up < 0.0 || sample.entry[i] == f64::INFINITY => (LEFT_OUT, END),
            0 if date < end => (0, DROPOUT),
            _ => (0, END),
        };
        if sample.reason[i] == END {
            sample.time[i] = follow_up;
        }
        if let Some(limit) = sample.censor_time.get_mut(i) {
            *limit = limit.min(follow_up).max(sample.time[i]);
        }
    }
    Ok(())
}

impl Scheme for Trial {
    fn censor_each(&self, stream: &mut Stream, block: &mut Columns) -> Result<()> {
        self.accrual.sample(stream, block.entry)?;
        match &self.dropout {
            None => super::Complete.censor_each(stream, block)?,
            Some(dropout) => dropout.censor_each(stream, block)?,
        }
        if let Cut::At(end) = self.cut {
            close(block, end, |date| date <= end)?;
        }
        Ok(())
    }

    fn censor_together(
        &self,
        _: &mut Stream,
        sample: &mut Columns,
        scratch: &mut Scratch,
    ) -> Result<()> {
        if let Cut::AfterEvents(events) = self.cut {
            let dates = (0..sample.time.len()).map(|i| match sample.status[i] {
                1 => sample.entry[i] + sample.time[i],
                _ => f64::INFINITY,
            });
            let mut cut = EventCut::find(dates, events, scratch)?;
            close(sample, cut.limit, |date| cut.admits(date))?;
        }
        Ok(())
    }

    /// The share among those enrolled. It is NaN if nobody is.
    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        match self.cut {
            Cut::At(end) => {
                let enrolled = self.accrual.cdf_at(end);
                Ok(Estimate::exact(1.0).plus(-1.0 / enrolled, self.failed_by(observed, end)?))
            }
            Cut::AfterEvents(events) => self.share_after_events(observed, events, required(n)?),
        }
    }

    fn check_size(&self, n: usize) -> Result<()> {
        if let Cut::AfterEvents(events) = self.cut {
            ensure!(events <= n, "`events` = {events} cannot occur among `n` = {n} subjects.");
        }
        Ok(())
    }

    fn layout(&self) -> Layout {
        Layout::Trial
    }
}
