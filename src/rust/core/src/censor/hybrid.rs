//! Hybrid censoring: stop at the earlier, or the later, of a time and an event count.

use super::type1::failed_before;
use super::type2::stop_at_event;
use super::{Columns, Observed, Rule, Scheme, Scratch, Side, Stop, TypeI, required};
use crate::numeric::quadrature::Estimate;
use crate::random::Stream;
use crate::{Result, ensure};

#[derive(Debug, Clone, Copy)]
pub struct Hybrid(pub Stop);

impl Scheme for Hybrid {
    fn is_life_test(&self) -> bool {
        true
    }

    fn censor_together(
        &self,
        stream: &mut Stream,
        sample: &mut Columns,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let count_comes_first =
            sample.time.iter().filter(|&&t| t < self.0.time).count() >= self.0.events;
        if count_comes_first == (self.0.rule == Rule::First) {
            stop_at_event(self.0.events, Side::Right, sample, scratch)
        } else {
            TypeI { time: self.0.time, side: Side::Right, discrete: false }
                .censor_each(stream, sample)
        }
    }

    /// The events before the time are a sum of binomials.
    fn share(&self, observed: &Observed, n: Option<usize>) -> Result<Estimate> {
        let n = required(n)?;
        let chances = observed.chances(n, &[], &|part| failed_before(part, self.0.time))?;
        let share = Estimate::exact(1.0 - self.0.expected_events(&chances)? / n as f64);
        if self.0.rule == Rule::Last { observed.beyond_cure(share) } else { Ok(share) }
    }

    fn share_within(
        &self,
        observed: &Observed,
        chosen: &dyn Fn(usize) -> bool,
        n: Option<usize>,
    ) -> Result<Estimate> {
        self.0.share_within(observed, chosen, required(n)?, [&failed_before, &|_, _| Ok(1.0)])
    }

    fn check_size(&self, n: usize) -> Result<()> {
        ensure!(
            self.0.events <= n || self.0.rule == Rule::First,
            "`events` = {} cannot occur among `n` = {n} subjects.",
            self.0.events
        );
        Ok(())
    }
}
