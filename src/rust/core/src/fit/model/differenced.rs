//! Curves of a function that can only be evaluated, with derivatives by finite differences.

use super::{At, Curve, Point};
use crate::Result;
use crate::fit::jets::{Jets, pairs};
use crate::law::Link;
use crate::law::table::Function;
use crate::law::table::Kind;
use crate::numeric::compat::groups;
use crate::numeric::root::bisect;
use crate::numeric::vector::{exp, expm1, ln};

/// The mean change in the curve that a step in a parameter aims for.
const CHANGE: f64 = 2e-3;
/// The step in time, relative to the distance from the end of the support.
const TIME_STEP: f64 = 2e-4;

/// What the curve is the log of.
#[derive(Debug, Clone, Copy)]
pub enum Quantity {
    Itself,
    Survival,
    Density,
}

pub struct Differenced<'a> {
    pub function: &'a dyn Function,
    pub kind: Kind,
    pub quantity: Quantity,
    pub links: Vec<Link>,
    /// The number of slots: one for each link, and perhaps one that stretches time.
    pub width: usize,
    pub domain: (f64, f64),
}

/// The five-point rule for a slope, from values at −2, −1, 1 and 2 steps.
fn slope([a, b, c, d]: [f64; 4], step: f64) -> f64 {
    (8.0 * (c - b) - (d - a)) / (12.0 * step)
}

impl Differenced<'_> {
    /// The curve after `moves` of the coordinates.
    fn values(&self, point: &[f64], moves: &[(usize, f64)], times: &[f64]) -> Result<Vec<f64>> {
        let mut parameters = point.to_vec();
        moves.iter().for_each(|&(i, step)| parameters[i] += step);
        parameters.iter_mut().zip(&self.links).for_each(|(x, link)| *x = link.value(*x));
        let eta: f64 = parameters.drain(self.links.len()..self.width).sum();
        let mut values: Vec<f64> = times.iter().map(|t| t * exp(-eta)).collect();
        match self.quantity {
            Quantity::Itself => {
                self.function.evaluate(&parameters, &mut values)?;
                Ok(values.into_iter().map(|value| ln(value) - eta).collect())
            }
            Quantity::Survival => {
                Ok(self.cumhaz(&parameters, values)?.iter().map(|h| -h).collect())
            }
            Quantity::Density => {
                Ok(self.log_density(&parameters, &values)?.iter().map(|log| log - eta).collect())
            }
        }
    }

    fn cumhaz(&self, parameters: &[f64], mut times: Vec<f64>) -> Result<Vec<f64>> {
        if self.kind != Kind::Quantile {
            self.function.evaluate(parameters, &mut times)?;
            return Ok(times.into_iter().map(|value| self.kind.to_cumhaz(value)).collect());
        }
        // Bisection of H, for all times at once.
        let mut brackets = vec![(1e-300, 36.0); times.len()];
        for _ in 0..63 {
            let mut quantiles: Vec<f64> =
                brackets.iter().map(|b| -expm1(-bisect(b.0, b.1))).collect();
            self.function.evaluate(parameters, &mut quantiles)?;
            for ((bracket, quantile), &time) in brackets.iter_mut().zip(quantiles).zip(&times) {
                let middle = bisect(bracket.0, bracket.1);
                *(if quantile <= time { &mut bracket.0 } else { &mut bracket.1 }) = middle;
            }
        }
        Ok(brackets.into_iter().map(|bracket| bracket.0).collect())
    }

    fn log_density(&self, parameters: &[f64], times: &[f64]) -> Result<Vec<f64>> {
        let (lower, upper) = self.domain;
        let extreme = |pick: fn(f64, f64) -> f64| times.iter().copied().fold(f64::NAN, pick);
        let spread = extreme(f64::max) - extreme(f64::min);
        let reach = if spread > 0.0 { spread } else { extreme(f64::max).abs() };
        // Near the start, rounding takes most of the digits of a small H. But there it is nearly a
        // power of time, so its log allows a longer step.
        let step = |t: f64| {
            let head = (1e-2 * reach / (t - lower)).sqrt().clamp(1.0, 250.0);
            TIME_STEP * (head * (t - lower)).min(upper - t).min(reach)
        };
        let stencils =
            times.iter().flat_map(|&t| [0.0, -2.0, -1.0, 1.0, 2.0].map(|k| t + k * step(t)));
        let cumhazes = self.cumhaz(parameters, stencils.collect())?;
        let log_density = |(&[h, around @ ..], &t): (&[f64; 5], &f64)| {
            let is_head = t - lower < 1e-2 * reach && around[0] > 0.0;
            let hazard =
                if is_head { h * slope(around.map(ln), step(t)) } else { slope(around, step(t)) };
            ln(hazard) - h
        };
        Ok(groups(&cumhazes).0.iter().zip(times).map(log_density).collect())
    }

    /// A step in coordinate `i` that changes the curve by about [`CHANGE`], whatever its unit.
    fn step(&self, point: &[f64], i: usize, times: &[f64], centre: &[f64]) -> Result<f64> {
        let largest = if self.links.get(i) == Some(&Link::Identity) { f64::INFINITY } else { 1e-2 };
        let mut step = 1e-3;
        for _ in 0..6 {
            let moved = self.values(point, &[(i, step)], times)?;
            let changes = (moved.iter().zip(centre).filter(|(_, centre)| centre.is_finite())).map(
                |(moved, centre)| ((moved - centre).abs() / (1.0 + 0.1 * centre.abs())).min(1e3),
            );
            let change = changes.sum::<f64>() / times.len() as f64;
            let better = (step * (CHANGE / change).clamp(1e-4, 1e4)).min(largest);
            if (0.2..5.0).contains(&(better / step)) {
                break;
            }
            step = better;
        }
        Ok(step)
    }
}

impl Curve for Differenced<'_> {
    fn evaluate(&mut self, point: Point, at: At, out: &mut Jets) -> Result<()> {
        let (point, times) = (point.shared, at.times);
        out.shape(self.width, times.len());
        // The function is never asked about times outside its support.
        let (lower, upper) = self.domain;
        let inside =
            |t: &f64| (lower < *t || (lower == *t && lower != 0.0 && t.is_finite())) && *t < upper;
        let Some(&stand_in) = times.iter().find(|t| inside(t)) else {
            out.cells_mut().fill(f64::NAN);
            return Ok(());
        };
        let asked: Vec<f64> = times.iter().map(|t| if inside(t) { *t } else { stand_in }).collect();
        let at = |moves: &[(usize, f64)]| self.values(point, moves, &asked);
        let centre = at(&[])?;
        let steps = (0..self.width)
            .map(|i| self.step(point, i, &asked, &centre))
            .collect::<Result<Vec<_>>>()?;
        let is_density = self.kind == Kind::Density;
        for (i, j) in pairs(self.width) {
            let (h, k, row) = (steps[i], steps[j], out.hessian_row(i, j));
            let [a, b, c, d] = match i == j {
                true => [-2.0, -1.0, 1.0, 2.0].map(|m| at(&[(i, m * h)])),
                false => [(h, k), (h, -k), (-h, k), (-h, -k)].map(|(h, k)| at(&[(i, h), (j, k)])),
            };
            let around = [a?, b?, c?, d?];
            for (column, &middle) in centre.iter().enumerate() {
                // A density is differenced itself, since its log is singular where it ends.
                let change = |log: f64| if is_density { expm1(log - middle) } else { log - middle };
                let values @ [a, b, c, d] = [0, 1, 2, 3].map(|m| change(around[m][column]));
                if i == j {
                    *out.cell(Jets::gradient_row(i), column) = slope(values, h);
                    *out.cell(row, column) = (16.0 * (b + c) - (a + d)) / (12.0 * h * h);
                } else {
                    *out.cell(row, column) = ((a - b) - (c - d)) / (4.0 * h * k);
                }
            }
        }
        if is_density {
            out.row_mut(0).fill(1.0);
            out.take_log();
        }
        for ((value, centre), time) in out.row_mut(0).iter_mut().zip(centre).zip(times) {
            *value = if inside(time) { centre } else { f64::NAN };
        }
        Ok(())
    }
}
