//! Hybrid censoring: stop at the earlier, or the later, of a time and an event count.

use super::type2::stop_at_event;
use super::{Columns, Observed, Scheme, Scratch, Side, TypeI, required};
use crate::numeric::binomial;
use crate::numeric::quadrature::Estimate;
use crate::random::Stream;
use crate::{Result, ensure};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    First,
    Last,
}

#[derive(Debug, Clone, Copy)]
pub struct Hybrid {
    pub time: f64,
    pub events: usize,
    pub rule: Rule,
}

impl Hybrid {
    fn at_time(&self) -> TypeI {
        TypeI { time: self.time, side: Side::Right }
    }
}

impl Scheme for Hybrid {
    fn censor_together(
        &self,
        stream: &mut Stream,
        sample: &mut Columns,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let count_comes_first =
            sample.time.iter().filter(|&&t| t < self.time).count() >= self.events;
        if count_comes_first == (self.rule == Rule::First) {
            stop_at_event(self.events, Side::Right, sample, scratch)
        } else {
            self.at_time().censor_each(stream, sample)
        }
    }

    /// The events before the time are binomial.
    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        let n = required(n)?;
        let early = 1.0 - self.at_time().share(observed, None)?.value;
        let events = binomial::mean(n, early, |count| match self.rule {
            Rule::First => count.min(self.events) as f64,
            Rule::Last => count.max(self.events) as f64,
        });
        let share = Estimate::exact(1.0 - events / n as f64);
        if self.rule == Rule::Last { observed.beyond_cure(share) } else { Ok(share) }
    }

    fn check_size(&self, n: usize) -> Result<()> {
        ensure!(
            self.events <= n || self.rule == Rule::First,
            "`events` = {} cannot occur among `n` = {n} subjects.",
            self.events
        );
        Ok(())
    }
}
