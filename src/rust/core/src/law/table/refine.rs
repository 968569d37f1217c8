//! Adaptive interpolation of a function that is evaluated in batches.

use super::grid::Span;
use crate::numeric::BatchFn;
use crate::numeric::chebyshev::{POINTS, Panel, inner_points};
use crate::numeric::compat::Adjacent;
use crate::numeric::lanes::sum;
use crate::numeric::root::bisect;
use crate::numeric::vector::{dispatch, vector_zip};
use crate::{Result, interrupt};

/// A function that needs more panels than this at once is noise.
const MAX_PENDING: usize = 1 << 14;

/// How well a panel follows the function.
pub struct Fit<'a> {
    pub panel: &'a Panel,
    /// The largest error seen, less what the rounding of the argument explains.
    pub error: f64,
    /// The least and the greatest size of the function on the panel.
    pub low: f64,
    pub high: f64,
    /// How often both halves of an ancestor failed. A jump spoils one half, noise both.
    pub setbacks: u32,
}

/// Why a span was cut short.
#[derive(Debug, Clone, Copy)]
pub enum Stop {
    /// The function is infinite from here.
    Infinite(f64),
    /// The function is NaN here.
    Invalid(f64),
    /// No affordable table follows the function from here.
    Rough(f64),
}

pub struct Refiner<'a, 'f> {
    pub function: &'a mut BatchFn<'f>,
    /// The evaluations left.
    pub budget: usize,
}

enum Attempt {
    Done(Vec<Panel>),
    NotFinite(f64, f64),
    Rough(f64),
}

impl<'a, 'f> Refiner<'a, 'f> {
    pub fn new(function: &'a mut BatchFn<'f>) -> Self {
        Self { function, budget: 10_000_000 }
    }

    pub fn value_at(&mut self, x: f64) -> Result<f64> {
        let mut value = [x];
        (self.function)(&mut value)?;
        Ok(value[0])
    }

    /// Panels that `accept` approves, from the start of `span` for as far as the function is
    /// finite.
    pub fn cover(
        &mut self,
        mut span: Span,
        accept: &dyn Fn(&Fit) -> bool,
    ) -> Result<(Vec<Panel>, Option<Stop>)> {
        let mut stop = None;
        for _ in 0..50 {
            match self.attempt(span, accept)? {
                Attempt::Done(panels) => return Ok((panels, stop)),
                Attempt::Rough(x) => return Ok((Vec::new(), Some(Stop::Rough(x)))),
                Attempt::NotFinite(x, value) => {
                    let stop_at =
                        if value == f64::INFINITY { Stop::Infinite } else { Stop::Invalid };
                    stop = Some(stop_at(x));
                    span.to = self.edge(span.from, x)?;
                    if span.to <= span.from.just_above() {
                        break;
                    }
                }
            }
        }
        Ok((Vec::new(), stop))
    }

    /// The first point after `good` at which the function is not finite, found by bisection.
    fn edge(&mut self, mut good: f64, mut bad: f64) -> Result<f64> {
        if !self.value_at(good.just_above())?.is_finite() {
            return Ok(good);
        }
        loop {
            let middle = bisect(good, bad);
            if middle == good || middle == bad {
                return Ok(bad);
            }
            *(if self.value_at(middle)?.is_finite() { &mut good } else { &mut bad }) = middle;
        }
    }

    /// The values at ascending `points`, or the first that is not finite.
    fn evaluate(&mut self, points: &[f64]) -> Result<std::result::Result<Vec<f64>, Attempt>> {
        interrupt::check()?;
        let mut values = points.to_vec();
        (self.function)(&mut values)?;
        if sum(&values).is_finite() {
            return Ok(Ok(values));
        }
        Ok(match values.iter().position(|value| !value.is_finite()) {
            Some(i) => Err(Attempt::NotFinite(points[i], values[i])),
            None => Ok(values),
        })
    }

    fn attempt(&mut self, span: Span, accept: &dyn Fn(&Fit) -> bool) -> Result<Attempt> {
        // The offset keeps witnesses off round numbers, where functions like to jump.
        let spacing = (span.to - span.from) / span.witnesses as f64;
        let mut witnesses: Vec<f64> = (0..span.witnesses as i32)
            .map(|i| span.from + (f64::from(i) + 0.381_966) * spacing)
            .collect();
        witnesses.truncate(witnesses.partition_point(|&x| x < span.to));
        witnesses.drain(..witnesses.partition_point(|&x| x <= span.from));
        let seen = match self.evaluate(&witnesses)? {
            Ok(values) => values,
            Err(attempt) => return Ok(attempt),
        };
        let mut accepted = Vec::new();
        let mut pending = vec![(span.from, span.to, 0)];
        while let Some(&(first, ..)) = pending.first() {
            let points: Vec<f64> = pending.iter().flat_map(|p| inner_points(p.0, p.1)).collect();
            if points.len() > self.budget || pending.len() > MAX_PENDING {
                return Ok(Attempt::Rough(first));
            }
            self.budget -= points.len();
            let values = match self.evaluate(&points)? {
                Ok(values) => values,
                Err(attempt) => return Ok(attempt),
            };
            let mut failed = Vec::with_capacity(pending.len());
            for (&(from, to, setbacks), values) in pending.iter().zip(values.chunks(POINTS)) {
                let panel = Panel::through(from, to, values);
                let inside = witnesses.partition_point(|&x| x <= from)
                    ..witnesses.partition_point(|&x| x < to);
                // Where noise is expected, one setback shows it.
                let mut fit = judge(
                    &panel,
                    values,
                    setbacks + if span.rounded && setbacks > 0 { 12 } else { 0 },
                );
                let rounding = rounding_error(&panel, values);
                let passes = accept(&fit) && {
                    fit.error = fit.error.max(
                        largest_miss(&panel, &witnesses[inside.clone()], &seen[inside]) - rounding,
                    );
                    accept(&fit)
                };
                let unsplittable = panel.middle() <= from || panel.middle() >= to;
                failed.push(!(passes || unsplittable));
                if passes || unsplittable {
                    accepted.push(panel);
                }
            }
            pending = halve(&pending, &failed);
        }
        accepted.sort_by(|a, b| a.from.total_cmp(&b.from));
        Ok(Attempt::Done(accepted))
    }
}

fn largest_miss(panel: &Panel, points: &[f64], wanted: &[f64]) -> f64 {
    let mut misses = points.to_vec();
    panel.at_all(&mut misses);
    vector_zip!(&mut misses, |value, wanted in wanted| (value - wanted).abs());
    // The bits of sizes order as they do, and their maximum is vector code.
    f64::from_bits(dispatch(
        #[inline(always)]
        || misses.iter().fold(0, |most, miss| miss.to_bits().max(most)),
    ))
}

/// Halves the panels that failed. Siblings are neighbours in `pending`.
fn halve(pending: &[(f64, f64, u32)], failed: &[bool]) -> Vec<(f64, f64, u32)> {
    let mut halves = Vec::new();
    for (i, &(from, to, setbacks)) in pending.iter().enumerate().filter(|(i, _)| failed[*i]) {
        let setbacks = setbacks + u32::from(failed.get(i ^ 1) == Some(&true));
        halves.extend([(from, from.midpoint(to), setbacks), (from.midpoint(to), to, setbacks)]);
    }
    halves
}

fn judge<'a>(panel: &'a Panel, values: &[f64], setbacks: u32) -> Fit<'a> {
    let low = values.iter().fold(f64::INFINITY, |low, value| value.abs().min(low));
    let high = values.iter().fold(0.0, |high, value| value.abs().max(high));
    Fit { panel, error: panel.error() - rounding_error(panel, values), low, high, setbacks }
}

/// How much the function changes over a few units in the last place of its argument.
///
/// The middle slope is used, not the mean one, so that a jump excuses nothing.
fn rounding_error(panel: &Panel, values: &[f64]) -> f64 {
    let mut rises: [f64; POINTS - 1] = std::array::from_fn(|i| (values[i + 1] - values[i]).abs());
    let rise = *rises.select_nth_unstable_by(POINTS - 4, f64::total_cmp).1;
    let ulp = f64::EPSILON * panel.from.abs().max(panel.to.abs());
    64.0 * rise * (ulp / panel.width())
}
