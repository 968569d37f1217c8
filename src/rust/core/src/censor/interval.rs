//! Interval censoring: subjects seen only at visits. An event at a visit is seen at that visit.

use super::{Columns, Observed, Response, Scheme};
use crate::error::Short;
use crate::law::conditional::{BATCH, Conditional, SubjectLaw};
use crate::numeric::quadrature::Estimate;
use crate::random::{self, Stream};
use crate::{Result, ensure, interrupt, invalid};

/// More random visits than this for one subject would take too long to draw.
const MAX_VISITS: usize = 50_000_000;

pub enum Visits {
    Every(f64),
    /// Ascending.
    At(Vec<f64>),
    Gaps(SubjectLaw),
}

pub struct Interval {
    pub visits: Visits,
    /// The chance that a subject is seen only at visits.
    pub share: f64,
    /// Follow-up ends here, with a last visit.
    pub end: f64,
    /// No visit comes after this many, not even that at the `end`.
    pub max_visits: Option<usize>,
}

/// The multiples of `step` with lower < time ≤ upper. A time of 0 is in the first interval.
pub fn regular_visits_around(time: f64, step: f64) -> Result<(f64, f64)> {
    let guess = (time / step).ceil();
    ensure!(
        guess < 1e15,
        "Visits every {} are too close to tell apart at a time of {}.",
        Short(step),
        Short(time)
    );
    // The quotient may have rounded across a visit.
    let count = guess + f64::from(guess * step < time) - f64::from((guess - 1.0) * step >= time);
    Ok(((count.max(1.0) - 1.0) * step, count.max(1.0) * step))
}

/// Gaps drawn ahead, and shared out to one subject after another.
struct GapSupply {
    gaps: [f64; BATCH],
    used: usize,
}

impl GapSupply {
    fn visits_around(
        &mut self,
        law: &SubjectLaw,
        stream: &mut Stream,
        (time, kind): (f64, i32),
        max_visits: Option<usize>,
    ) -> Result<(f64, f64)> {
        // A subject with a law of its own cannot use another's gaps, so it draws only a few.
        const FEW: usize = 4;
        let first = if law.varies() { BATCH - FEW } else { 0 };
        if law.varies() {
            self.used = BATCH;
        }
        let mut last = 0.0;
        for step in 0..MAX_VISITS {
            if self.used == self.gaps.len() {
                let fresh = &mut self.gaps[first..];
                law.sample(stream, &mut [kind; FEW], fresh)?;
                ensure!(fresh.iter().all(|&gap| gap >= 0.0), "`visits` gave a negative gap.");
                self.used = first;
            }
            let next = last + self.gaps[self.used];
            self.used += 1;
            if next >= time && next > 0.0 {
                return Ok((last, next));
            }
            if Some(step + 1) == max_visits {
                return Ok((next, f64::INFINITY));
            }
            last = next;
            interrupt::check_at(step)?;
        }
        Err(invalid!(
            "A lifetime of {} takes more than {MAX_VISITS} `visits`. Give an `end`, or longer gaps.",
            Short(time)
        ))
    }
}

impl Interval {
    /// The last visit before a subject's event, and the first after it or infinity.
    fn visits_around(
        &self,
        (time, kind): (f64, i32),
        supply: &mut GapSupply,
        stream: &mut Stream,
    ) -> Result<(f64, f64)> {
        let (end, most) = (self.end, self.max_visits.map_or(f64::INFINITY, |most| most as f64));
        let is_seen = time <= end && time < f64::INFINITY;
        // The visits stop by the `end`, unless their number has stopped them before.
        let (time, is_counted) = (time.min(end), self.max_visits.is_some());
        let (before, after) = match &self.visits {
            Visits::At(visits) => {
                let visits = &visits[..visits.len().min(most as usize)];
                let next = visits.partition_point(|&visit| visit < time);
                let closing = if (next as f64) < most { end } else { f64::INFINITY };
                (
                    next.checked_sub(1).map_or(0.0, |i| visits[i]),
                    visits.get(next).copied().unwrap_or(closing),
                )
            }
            Visits::Every(step) if time > most * step => (most * step, f64::INFINITY),
            Visits::Every(step) if is_seen => regular_visits_around(time, *step)?,
            Visits::Gaps(law) if is_seen || is_counted => {
                supply.visits_around(law, stream, (time, kind), self.max_visits)?
            }
            _ => (0.0, end),
        };
        let has_stopped =
            after == f64::INFINITY && (is_counted || end == f64::INFINITY) && before > 0.0;
        Ok(match is_seen {
            _ if has_stopped => (before, after),
            true => (before, after.min(end)),
            false => (end, f64::INFINITY),
        })
    }
}

impl Scheme for Interval {
    fn censor_each(&self, stream: &mut Stream, block: &mut Columns) -> Result<()> {
        let mut supply = GapSupply { gaps: [0.0; BATCH], used: BATCH };
        let mut kinds = block.kind.iter().copied();
        for ((time, upper), status) in
            (block.time.iter_mut()).zip(block.upper.iter_mut()).zip(block.status.iter_mut())
        {
            let kind = kinds.next().unwrap_or(1);
            let exact = self.share < 1.0 && random::uniform(stream) >= self.share;
            let seen = *time <= self.end && *time < f64::INFINITY;
            *status = i32::from(exact && seen);
            let (before, after) = match exact {
                true if seen => (*time, *time),
                true => (self.end, f64::INFINITY),
                false => self.visits_around((*time, kind), &mut supply, stream)?,
            };
            *time = if before == 0.0 && *status == 0 { f64::NEG_INFINITY } else { before };
            *upper = after;
        }
        block.censor_time.fill(self.end);
        Ok(())
    }

    fn share(&self, observed: &Observed, _: Option<usize>) -> Result<Estimate> {
        Ok(Estimate::exact(self.share).plus(1.0 - self.share, observed.survival_at(self.end)?))
    }

    fn reads_subjects(&self) -> bool {
        matches!(&self.visits, Visits::Gaps(law) if law.varies())
    }

    fn objection_to_cure(&self) -> Option<&'static str> {
        let has_last_visit = matches!(self.visits, Visits::At(_)) || self.max_visits.is_some();
        let stops = self.end.is_finite() || (has_last_visit && self.share == 1.0);
        (!stops).then_some(
            "Some subjects never fail, so their follow-up would never stop. Give \
             `cens_interval()` a finite `end`.",
        )
    }

    fn response(&self) -> Response {
        Response::Intervals
    }
}
