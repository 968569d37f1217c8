//! Draws the row and entry time of a subject who is seen.
//!
//! Their joint law is the untruncated one weighted by S(entry | row). A staircase over that
//! weight makes rejection efficient however rarely a subject survives to entry.

use super::nobody_enters;
use crate::error::{Short, collect};
use crate::law::{LAST_CUMHAZ, Law, Population};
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

/// Rows with similar risks, which share a staircase.
struct Stratum {
    /// Places in [`Envelope::rows`].
    places: Range<usize>,
    steps: Vec<Step>,
    cumulative: Vec<f64>,
    log_area: f64,
}

pub(super) struct Envelope {
    /// Each row's linear predictor and number, in the order of the predictor.
    rows: Vec<(f64, usize)>,
    strata: Vec<Stratum>,
    cumulative: Vec<f64>,
}

impl Envelope {
    pub(super) fn new(population: &Population, entry: &dyn Law, in_order: bool) -> Result<Self> {
        let predictors = population.regression().map_or(&[0.0][..], |rows| &rows.predictors);
        let mut rows = collect(predictors.iter().enumerate().map(|(row, &eta)| (eta, row)))?;
        order::sort_by(&mut rows, |row| row.0)?;
        let (mut strata, mut pending) = (Vec::new(), Vec::new());
        pending.push(0..rows.len());
        while let Some(places) = pending.pop() {
            interrupt::check()?;
            let (low, high) = (rows[places.start].0, rows[places.end - 1].0);
            let (stratum, efficiency) =
                Stratum::new(population, entry, [low, high], places.clone());
            if efficiency > 0.3 || low == high || stratum.log_area == f64::NEG_INFINITY {
                strata.push(stratum);
            } else {
                let below = |row: &(f64, usize)| row.0 <= low.midpoint(high).min(high.next_down());
                let middle = places.start + rows[places.clone()].partition_point(below);
                pending.extend([middle..places.end, places.start..middle]);
            }
        }
        let largest =
            strata.iter().map(|stratum| stratum.log_area).fold(f64::NEG_INFINITY, f64::max);
        let unseen = |stratum: &Stratum| stratum.log_area == f64::NEG_INFINITY;
        if strata.iter().all(unseen) || (in_order && strata.iter().any(unseen)) {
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
        Ok(Self { cumulative: running_sums(areas), rows, strata })
    }

    pub(super) fn draw(
        &self,
        population: &Population,
        entry: &dyn Law,
        stream: &mut Stream,
        given_row: Option<usize>,
    ) -> Result<(usize, f64)> {
        for _ in 0..100_000 {
            let (stratum, row) = self.choose(population, stream, given_row);
            let step = stratum.steps[random::weighted_index(stream, &stratum.cumulative)];
            let h = step.from - ln1p(random::uniform(stream) * expm1(step.from - step.to));
            let time = entry.inverse_cumhaz_at(h);
            let shortfall = population.subject_in(row).cumhaz_at(time) - step.least;
            if time < f64::INFINITY && random::exponential(stream) >= shortfall {
                return Ok((row, time));
            }
        }
        Err(nobody_enters())
    }

    fn choose(
        &self,
        population: &Population,
        stream: &mut Stream,
        given_row: Option<usize>,
    ) -> (&Stratum, usize) {
        match (given_row, population.regression()) {
            (_, None) => (&self.strata[0], 0),
            (Some(row), Some(regression)) => {
                let below =
                    |s: &Stratum| self.rows[s.places.end - 1].0 < regression.predictors[row];
                (&self.strata[self.strata.partition_point(below)], row)
            }
            (None, Some(_)) => {
                let stratum = &self.strata[random::weighted_index(stream, &self.cumulative)];
                let place = stratum.places.start + random::index(stream, stratum.places.len());
                (stratum, self.rows[place].1)
            }
        }
    }
}

impl Stratum {
    /// Also returns a lower bound on the chance that a proposal is accepted.
    fn new(
        population: &Population,
        entry: &dyn Law,
        etas: [f64; 2],
        places: Range<usize>,
    ) -> (Self, f64) {
        // Survival is monotone in η and in time, so the corners bound it.
        let subjects = etas.map(|eta| population.subject(eta));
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
