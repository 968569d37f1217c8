//! Draws the row and entry time of a subject who is seen.
//!
//! Their joint law is the untruncated one weighted by S(entry | row). A staircase over that
//! weight makes rejection efficient however rarely a subject survives to entry.

use super::{MAX_TRIES, nobody_enters};
use crate::error::{Short, collect, filled};
use crate::law::cohort::{Cohort, index_of};
use crate::law::conditional::{Conditional, SubjectLaw, TraitTable};
use crate::law::{LAST_CUMHAZ, Law, Layered, Population};
use crate::numeric::compat::Adjacent;
use crate::numeric::vector::{exp, expm1, ln, ln_1m_exp, ln_add_exp, ln1p};
use crate::numeric::{order, root, running_sums};
use crate::random::{self, Stream};
use crate::{Result, ensure, interrupt};
use std::ops::Range;

/// A stretch of the entry law's own H, over which −ln S of a subject lies in `least..=most`.
#[derive(Debug, Clone, Copy)]
struct Step {
    from: f64,
    to: f64,
    least: f64,
    most: f64,
}

impl Step {
    fn log_mass(&self) -> f64 {
        ln_1m_exp(self.from - self.to) - self.from
    }
}

/// Kinds with similar risks and one entry law, which share a staircase.
struct Stratum {
    /// Places in [`Envelope::kinds`].
    places: Range<usize>,
    steps: Vec<Step>,
    cumulative: Vec<f64>,
    log_area: f64,
}

/// The strata of one arm, and their running areas.
struct Arm {
    strata: Vec<Stratum>,
    cumulative: Vec<f64>,
}

pub(super) struct Envelope {
    /// Each kind's linear predictor and number, arm after arm and stratum after stratum.
    kinds: Vec<(f64, usize)>,
    arms: Vec<Arm>,
    /// For rows in order: each kind's stratum within its arm.
    homes: Vec<usize>,
}

impl Envelope {
    pub(super) fn new(population: &Population, entry: &SubjectLaw) -> Result<Self> {
        let cohort = population.cohort();
        let table = TraitTable::new(&[population, entry], cohort.kinds())?;
        // Survival is monotone in η, the first trait, so a stratum may span a range of that.
        let others = usize::from(population.regression().is_some());
        let eta = |kind: usize| if others == 1 { table.of(kind)[0] } else { 0.0 };
        let mut sorted = collect(0..cohort.kinds())?;
        sorted.chunks_mut(cohort.rows()).try_for_each(|arm| table.sort(arm, others))?;
        let kinds = collect(sorted.iter().map(|&kind| (eta(kind), kind)))?;
        let homes = filled(0, if cohort.is_in_order() { cohort.kinds() } else { 0 })?;
        let (mut envelope, mut end) = (Self { kinds, arms: Vec::new(), homes }, 0);
        for arm in sorted.chunks(cohort.rows()) {
            let mut strata = Vec::new();
            for alike in arm.chunk_by(|&a, &b| table.of(a)[others..] == table.of(b)[others..]) {
                end += alike.len();
                envelope.add_strata(population, entry, end - alike.len()..end, &mut strata)?;
            }
            envelope.arms.push(Arm::new(population, strata)?);
        }
        Ok(envelope)
    }

    /// Splits kinds that differ only in η until each part is sampled efficiently.
    fn add_strata(
        &mut self,
        population: &Population,
        entry: &SubjectLaw,
        places: Range<usize>,
        strata: &mut Vec<Stratum>,
    ) -> Result<()> {
        order::sort_by(&mut self.kinds[places.clone()], |kind| kind.0)?;
        let (kinds, mut pending) = (&self.kinds, vec![places]);
        while let Some(places) = pending.pop() {
            interrupt::check()?;
            let ((low, first), (high, last)) = (kinds[places.start], kinds[places.end - 1]);
            let subjects = [population.subject_of(first)?, population.subject_of(last)?];
            let (stratum, efficiency) =
                Stratum::new(&subjects, entry.of(first)?.as_ref(), places.clone());
            if efficiency > 0.3 || low == high || stratum.log_area == f64::NEG_INFINITY {
                for &(_, kind) in &kinds[places] {
                    self.homes.get_mut(kind).into_iter().for_each(|home| *home = strata.len());
                }
                strata.push(stratum);
            } else {
                let below =
                    |kind: &(f64, usize)| kind.0 <= low.midpoint(high).min(high.just_below());
                let middle = places.start + kinds[places.clone()].partition_point(below);
                pending.extend([middle..places.end, places.start..middle]);
            }
        }
        Ok(())
    }

    /// The entry time of a subject who is `recorded` so far. `last` ends as its kind and its law.
    pub(super) fn draw(
        &self,
        population: &Population,
        entry: &SubjectLaw,
        stream: &mut Stream,
        recorded: i32,
        last: &mut (usize, Layered),
    ) -> Result<f64> {
        for _ in 0..MAX_TRIES {
            let (stratum, kind) = self.choose(population.cohort(), stream, recorded);
            let step = stratum.steps[random::weighted_index(stream, &stratum.cumulative)];
            let mut time = [step.from - ln1p(random::uniform(stream) * expm1(step.from - step.to))];
            entry.inverse_cumhaz(&[kind as i32 + 1], &mut time)?;
            if kind != last.0 {
                *last = (kind, population.subject_of(kind)?);
            }
            let [time] = time;
            let shortfall = last.1.cumhaz_at(time) - step.least;
            if time < f64::INFINITY && random::exponential(stream) >= shortfall {
                return Ok(time);
            }
        }
        Err(nobody_enters())
    }

    fn choose(&self, cohort: &Cohort, stream: &mut Stream, recorded: i32) -> (&Stratum, usize) {
        if recorded > 0 {
            let kind = index_of(recorded);
            let home = self.homes.get(kind).copied().unwrap_or(0);
            return (&self.arms[kind / cohort.rows()].strata[home], kind);
        }
        let arm = &self.arms[recorded.unsigned_abs() as usize];
        let stratum = &arm.strata[random::weighted_index(stream, &arm.cumulative)];
        let place = stratum.places.start + random::index(stream, stratum.places.len());
        (stratum, self.kinds[place].1)
    }
}

impl Arm {
    fn new(population: &Population, strata: Vec<Stratum>) -> Result<Self> {
        let largest =
            strata.iter().map(|stratum| stratum.log_area).fold(f64::NEG_INFINITY, f64::max);
        let unseen = |stratum: &Stratum| stratum.log_area == f64::NEG_INFINITY;
        let all_needed = population.cohort().is_in_order();
        if strata.iter().all(unseen) || (all_needed && strata.iter().any(unseen)) {
            return Err(nobody_enters());
        }
        // Truncation magnifies the part of a custom law that its table only extrapolates.
        let reach = population.reach();
        ensure!(
            reach == f64::INFINITY || largest > -7.0 || largest + population.cumhaz_at(reach) > 7.0,
            "`entry` lies near or beyond t = {}, where the table of `law` ends. Define the law by \
             its `hazard` or `cumhaz`, which reach further.",
            Short(reach)
        );
        let areas = strata.iter().map(|s| s.places.len() as f64 * exp(s.log_area - largest));
        Ok(Self { cumulative: running_sums(areas), strata })
    }
}

impl Stratum {
    /// Also returns a lower bound on the chance that a proposal is accepted.
    fn new(subjects: &[Layered; 2], entry: &dyn Law, places: Range<usize>) -> (Self, f64) {
        // Survival is monotone in η and in time, so the corners bound it.
        let at = |h: f64| {
            let time = entry.inverse_cumhaz_at(h);
            [0, 1].map(|i| subjects[i].cumhaz_at(time))
        };
        let step = |from: f64, to: f64| {
            let ([a, b], [c, d]) = (at(from), at(to));
            (Step { from, to, least: a.min(b), most: c.max(d) }, c.min(d))
        };
        let last = entry.cumhaz_at(f64::INFINITY).min(LAST_CUMHAZ);
        let mut steps = vec![step(f64::MIN_POSITIVE, last)];
        let log_area = |steps: &[(Step, f64)], height: fn(&(Step, f64)) -> f64| {
            steps.iter().map(|s| s.0.log_mass() - height(s)).fold(f64::NEG_INFINITY, ln_add_exp)
        };
        // Split the step with the most area above the curve of the hardiest subject.
        let slack = |(step, end): &(Step, f64)| {
            (step.log_mass() - step.least + ln_1m_exp(step.least - end)).max(f64::NEG_INFINITY)
        };
        while steps.len() < 300
            && log_area(&steps, |s| s.1) < log_area(&steps, |s| s.0.least) + ln(0.8)
        {
            let worst =
                (0..steps.len()).max_by(|&i, &j| slack(&steps[i]).total_cmp(&slack(&steps[j])));
            let Step { from, to, .. } = steps.swap_remove(worst.unwrap_or(0)).0;
            let middle = root::bisect(from, to);
            steps.extend([step(from, middle), step(middle, to)]);
        }
        let (upper, lower) = (log_area(&steps, |s| s.0.least), log_area(&steps, |s| s.0.most));
        let steps: Vec<Step> = steps.into_iter().map(|(step, _)| step).collect();
        let cumulative = running_sums(steps.iter().map(|s| exp(s.log_mass() - s.least - upper)));
        (Self { places, steps, cumulative, log_area: upper }, exp(lower - upper))
    }
}
