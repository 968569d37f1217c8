//! Newton's method for a maximum, with damping and a line search.

use super::cholesky::Cholesky;
pub use super::cholesky::packed;
use crate::Result;

/// A function's value and its first two derivatives at one point.
#[derive(Debug, Clone)]
pub struct Expansion {
    pub value: f64,
    pub gradient: Vec<f64>,
    /// The lower triangle, by rows: see [`packed`].
    pub hessian: Vec<f64>,
}

impl Expansion {
    pub fn zero(dimension: usize) -> Self {
        let hessian = vec![0.0; packed(dimension, 0)];
        Self { value: 0.0, gradient: vec![0.0; dimension], hessian }
    }

    pub fn clear(&mut self) {
        self.value = 0.0;
        self.gradient.fill(0.0);
        self.hessian.fill(0.0);
    }
}

pub trait Objective {
    /// Fills `out`. A point outside the domain gets a value that is not finite.
    fn expand(&mut self, point: &[f64], out: &mut Expansion) -> Result<()>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Maximum,
    /// The value has levelled off, but the point still moves: the supremum is at infinity.
    Drifting,
    Failed,
}

/// How one coordinate may move.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Freedom {
    Held,
    /// On a scale of its own, which is unknown.
    Linear,
    /// A log or a logit, for which a step of 1 is large.
    Logarithmic,
}

/// The optimiser, with all the memory that it needs.
#[derive(Debug, Clone)]
pub struct Newton {
    pub at: Expansion,
    /// The last step proposed.
    pub step: Vec<f64>,
    trial: Expansion,
    trial_point: Vec<f64>,
    /// The Cholesky factor of the damped negative Hessian.
    pub factor: Cholesky,
    evaluations: usize,
}

/// A search that needs more evaluations than this is not going to end.
const MAX_EVALUATIONS: usize = 150;
const MAX_LOG_STEP: f64 = 3.0;
/// The Newton decrement is the squared distance to the maximum, in standard errors.
const CONVERGED: f64 = 1e-13;
const LEVELLED: f64 = 1e-10;
const NOISE: f64 = 1e-7;
const CLEARLY_LOWER: f64 = 0.25;

impl Newton {
    pub fn new(dimension: usize) -> Self {
        Self {
            at: Expansion::zero(dimension),
            step: vec![0.0; dimension],
            trial: Expansion::zero(dimension),
            trial_point: vec![0.0; dimension],
            factor: Cholesky::new(dimension),
            evaluations: 0,
        }
    }

    /// Moves `point` uphill until it stops. It fails once it is near a maximum that is clearly
    /// below `to_beat`.
    pub fn maximise(
        &mut self,
        objective: &mut dyn Objective,
        point: &mut [f64],
        freedom: &[Freedom],
        to_beat: Option<f64>,
    ) -> Result<Outcome> {
        self.climb(objective, point, freedom, (to_beat, CONVERGED))
    }

    /// As [`Self::maximise`], where only the value is wanted and not the derivatives.
    pub fn approach(
        &mut self,
        objective: &mut dyn Objective,
        point: &mut [f64],
        freedom: &[Freedom],
    ) -> Result<Outcome> {
        self.climb(objective, point, freedom, (None, NOISE))
    }

    fn climb(
        &mut self,
        objective: &mut dyn Objective,
        point: &mut [f64],
        freedom: &[Freedom],
        (to_beat, converged): (Option<f64>, f64),
    ) -> Result<Outcome> {
        objective.expand(point, &mut self.at)?;
        let mut previous = f64::INFINITY;
        let (mut slow_steps, mut noisy_steps) = (0, 0);
        self.evaluations = 0;
        while self.evaluations < MAX_EVALUATIONS {
            let Some(damping) = self.propose(freedom) else { return Ok(Outcome::Failed) };
            let decrement: f64 = (self.step.iter().zip(&self.at.gradient).zip(freedom))
                .filter(|(_, freedom)| **freedom != Freedom::Held)
                .map(|((step, slope), _)| step * slope)
                .sum();
            let longest = (self.step.iter().zip(freedom))
                .filter(|(_, freedom)| **freedom == Freedom::Logarithmic)
                .fold(0.0, |longest, (step, _)| step.abs().max(longest));
            // Near a true maximum the decrement collapses; on a drift it only decays.
            let collapsed = decrement < 1e-2 * previous || decrement < 1e-18;
            if damping == 0.0 && decrement < converged && collapsed && longest < 1e-3 {
                point.iter_mut().zip(&self.step).for_each(|(x, step)| *x += step);
                return Ok(Outcome::Maximum);
            }
            // A quadratic would gain half the decrement.
            let reach = self.at.value + 2.0 * decrement + CLEARLY_LOWER;
            if damping == 0.0 && decrement < 1.0 && to_beat.is_some_and(|best| reach < best) {
                return Ok(Outcome::Failed);
            }
            slow_steps = if decrement < LEVELLED { slow_steps + 1 } else { 0 };
            // Noise in the derivatives keeps the decrement up, but unlike a drift it does not move.
            let stays = |((step, x), freedom): ((&f64, &f64), &Freedom)| {
                *freedom != Freedom::Linear || step.abs() <= 1e-4 * x.abs()
            };
            let is_noise = damping == 0.0
                && !collapsed
                && decrement < NOISE
                && longest < 1e-4
                && self.step.iter().zip(&*point).zip(freedom).all(stays);
            noisy_steps += usize::from(is_noise);
            if noisy_steps > 2 {
                return Ok(Outcome::Maximum);
            }
            if slow_steps > 3 {
                return Ok(Outcome::Drifting);
            }
            previous = decrement;
            if !self.advance(objective, point, (MAX_LOG_STEP / longest).min(1.0), decrement)? {
                return Ok(match decrement {
                    _ if is_noise => Outcome::Maximum,
                    ..1e-6 => Outcome::Drifting,
                    _ => Outcome::Failed,
                });
            }
        }
        Ok(Outcome::Failed)
    }

    /// Column `j` of the inverse of the negative Hessian, after [`Outcome::Maximum`].
    pub fn covariance_column(&self, j: usize, out: &mut [f64]) {
        out.fill(0.0);
        out[j] = 1.0;
        self.factor.solve(out);
    }

    /// Sets `step` by Marquardt's rule, and returns the damping that it took.
    fn propose(&mut self, freedom: &[Freedom]) -> Option<f64> {
        if !self.at.value.is_finite() {
            return None;
        }
        let damping = [0.0, 1e-6, 1e-4, 1e-2, 0.1, 0.5, 1.5, 4.0, 20.0, 1e3, 1e6]
            .into_iter()
            .find(|&damping| self.factorise(freedom, damping))?;
        for ((step, slope), freedom) in self.step.iter_mut().zip(&self.at.gradient).zip(freedom) {
            *step = if *freedom == Freedom::Held { 0.0 } else { *slope };
        }
        self.factor.solve(&mut self.step);
        self.step.iter().all(|step| step.is_finite()).then_some(damping)
    }

    /// A held coordinate gets a row of the identity.
    fn factorise(&mut self, freedom: &[Freedom], damping: f64) -> bool {
        let entry = |i: usize, j: usize| {
            let held = freedom[i] == Freedom::Held || freedom[j] == Freedom::Held;
            if held { f64::from(i == j) } else { -self.at.hessian[packed(i, j)] }
        };
        self.factor.factorise(entry, damping) > 1e-13
    }

    /// Takes as much of the step as goes uphill.
    fn advance(
        &mut self,
        objective: &mut dyn Objective,
        point: &mut [f64],
        mut length: f64,
        decrement: f64,
    ) -> Result<bool> {
        // The last steps gain less than the rounding error of the value.
        let noise = if decrement < 1e-4 { 1e-9 * (1.0 + self.at.value.abs()) } else { 0.0 };
        for _ in 0..30 {
            for ((trial, x), step) in self.trial_point.iter_mut().zip(&*point).zip(&self.step) {
                *trial = x + length * step;
            }
            self.evaluations += 1;
            objective.expand(&self.trial_point, &mut self.trial)?;
            if self.trial.value.is_finite() && self.trial.value > self.at.value - noise {
                point.copy_from_slice(&self.trial_point);
                std::mem::swap(&mut self.at, &mut self.trial);
                return Ok(true);
            }
            length *= 0.4;
        }
        Ok(false)
    }
}
