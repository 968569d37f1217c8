//! Adaptive Clenshaw-Curtis quadrature, and means of smooth functions over many points.

use super::BatchFn;
use super::chebyshev::{self, POINTS, Panel};
use super::compat::Adjacent;
use super::lanes;
use super::vector::{exp, expm1, ln};
use crate::{Error, Result, interrupt};

/// The relative accuracy that integrals aim for.
const TOLERANCE: f64 = 1e-11;
const MAX_PANELS: usize = 50_000;

/// A number with a bound on its error.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// self + weight · other.
    #[must_use]
    pub fn plus(self, weight: f64, other: Self) -> Self {
        Self {
            value: self.value + weight * other.value,
            error: self.error + weight.abs() * other.error,
        }
    }
}

/// Integrates `f` from the first of the ascending `breaks` to the last.
///
/// An error below `negligible` is accepted whatever the integral's size. Each round of
/// refinement evaluates `f` once, on all the new points.
pub fn integrate(f: &mut BatchFn, breaks: &[f64], negligible: f64) -> Result<Estimate> {
    let mut values = Vec::new();
    let rule = &mut |spans: &[Span], out: &mut Vec<Estimate>| {
        values.clear();
        values.extend(spans.iter().flat_map(|&(from, to)| chebyshev::inner_points(from, to)));
        f(&mut values)?;
        out.extend(spans.iter().zip(values.chunks(POINTS)).map(|(&span, own)| over(span, own)));
        Ok(())
    };
    refine(rule, breaks, negligible)
}

/// ∫ f dF over the ascending, positive `breaks`, for a distribution F whose `cumhaz` is known.
///
/// It runs over ln(t / `unit`), and differentiates the polynomial through F. So it needs no quantiles, and
/// since F is monotone no mass can hide between the points.
pub fn integrate_against(
    cumhaz: &dyn Fn(&mut [f64]),
    f: &mut BatchFn,
    (breaks, unit): (&[f64], f64),
    negligible: f64,
) -> Result<Estimate> {
    let logs = Vec::from_iter(breaks.iter().map(|&t| ln(t) - ln(unit)));
    let rule = &mut |spans: &[Span], out: &mut Vec<Estimate>| {
        let mut values = Vec::with_capacity(POINTS * spans.len());
        for &(from, to) in spans {
            // Rounding must not carry a point across a break.
            let next = logs.partition_point(|&x| x <= from).min(logs.len() - 1);
            let (low, high) = (breaks[next - 1].just_above(), breaks[next].just_below());
            values.extend(chebyshev::points(from, to).map(|x| (unit * exp(x)).min(high).max(low)));
        }
        let mut cumhazes = values.clone();
        cumhaz(&mut cumhazes);
        f(&mut values)?;
        out.extend(cumhazes.chunks(POINTS).zip(values.chunks(POINTS)).map(|(h, f)| against(h, f)));
        Ok(())
    };
    refine(rule, &logs, negligible)
}

type Span = (f64, f64);
/// Adds the integral over each span.
type Rule<'a> = dyn FnMut(&[Span], &mut Vec<Estimate>) -> Result<()> + 'a;

fn over((from, to): Span, values: &[f64]) -> Estimate {
    let panel = Panel::through(from, to, values);
    Estimate { value: panel.integral(), error: panel.error() * panel.width() }
}

/// One span of [`integrate_against`]. The integral is the same over any width, so it takes 1.
fn against(cumhazes: &[f64], values: &[f64]) -> Estimate {
    // F keeps its digits in one tail, and F − 1 in the other.
    let level = |h: f64| if cumhazes[0] < 0.7 { -expm1(-h) } else { -exp(-h) };
    let levels: [f64; POINTS] = std::array::from_fn(|j| level(cumhazes[j]));
    let measure = Panel::through(0.0, 1.0, &levels);
    let slopes = measure.derivative().at_each(chebyshev::points(0.0, 1.0));
    let found = over((0.0, 1.0), &std::array::from_fn::<_, POINTS, _>(|j| slopes[j] * values[j]));
    let largest = |all: &[f64]| all.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    let rounding = 100.0 * f64::EPSILON * largest(&levels) * (1.0 + cumhazes[0].min(700.0));
    let error = found.error + (measure.error() - rounding) * largest(values);
    Estimate { value: found.value, error: error.max(0.0) }
}

/// Halves the spans with the largest errors, until their sum is small enough.
fn refine(rule: &mut Rule, breaks: &[f64], negligible: f64) -> Result<Estimate> {
    let mut pending: Vec<Span> = breaks.windows(2).map(|pair| (pair[0], pair[1])).collect();
    let mut panels: Vec<(f64, f64, Estimate)> = Vec::new();
    let (mut found, mut total) = (Vec::new(), Estimate::default());
    while !pending.is_empty() {
        interrupt::check()?;
        rule(&pending, &mut found)?;
        panels.extend(pending.drain(..).zip(found.drain(..)).map(|((a, b), own)| (a, b, own)));
        total = panels.iter().fold(Estimate::default(), |sum, panel| sum.plus(1.0, panel.2));
        if total.value.is_nan() {
            return Err(Error::Inexact("An integral over the law is not a number.".into()));
        }
        let allowed = negligible.max(TOLERANCE * total.value.abs());
        if total.error <= allowed || panels.len() > MAX_PANELS {
            break;
        }
        let fair_share = allowed / panels.len() as f64;
        panels.retain(|&(from, to, estimate)| {
            let middle = from.midpoint(to);
            let split = estimate.error > fair_share && from < middle && middle < to;
            if split {
                pending.extend([(from, middle), (middle, to)]);
            }
            !split
        });
    }
    Ok(total)
}

/// Σ weight · f(point) over ascending `points`, for an `f` that is costly but mostly smooth.
///
/// Where a polynomial follows `f`, it stands in for it; elsewhere the range is halved.
pub fn weighted_sum(
    points: &[f64],
    weights: &[f64],
    f: &mut dyn FnMut(f64) -> Result<Estimate>,
) -> Result<Estimate> {
    let mut sum = Estimate::default();
    if points.len() <= 2 * POINTS {
        for (&point, &weight) in points.iter().zip(weights) {
            sum = sum.plus(weight, f(point)?);
        }
        return Ok(sum);
    }
    let (from, to) = (points[0], points[points.len() - 1]);
    let mut values = chebyshev::points(from, to);
    let mut noise: f64 = 0.0;
    for value in &mut values {
        let estimate = f(*value)?;
        *value = estimate.value;
        noise = noise.max(estimate.error);
    }
    let panel = Panel::through(from, to, &values);
    if panel.error() <= noise + TOLERANCE * panel.coefficients[0].abs() {
        let error = panel.error() + noise;
        const TILE: usize = 256;
        for (points, weights) in points.chunks(TILE).zip(weights.chunks(TILE)) {
            let values = &mut [0.0; TILE][..points.len()];
            values.copy_from_slice(points);
            panel.at_all(values);
            let (value, error) = (lanes::dot(weights, values), error * lanes::sum(weights));
            sum = sum.plus(1.0, Estimate { value, error });
        }
        return Ok(sum);
    }
    let half = points.partition_point(|&x| x < panel.middle()).clamp(1, points.len() - 1);
    let left = weighted_sum(&points[..half], &weights[..half], f)?;
    Ok(left.plus(1.0, weighted_sum(&points[half..], &weights[half..], f)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_bound_holds_at_a_cusp_and_a_step() {
        type Case = (fn(f64) -> f64, f64);
        let cases: [Case; 2] =
            [(|x| x.powf(0.2), 1.0 / 1.2), (|x| f64::from(x < 0.999_9), 0.999_9)];
        for (f, truth) in cases {
            let mut batch = |xs: &mut [f64]| {
                xs.iter_mut().for_each(|x| *x = f(*x));
                Ok(())
            };
            let found = integrate(&mut batch, &[0.0, 1.0], 0.0).unwrap();
            assert!((found.value - truth).abs() <= found.error && found.error < 1e-10);
        }
    }
}
