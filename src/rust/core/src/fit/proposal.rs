//! What a posterior's draws are proposed from: a mixture of t distributions, most often of one.

use super::jets::pairs;
use crate::numeric::cholesky::{Cholesky, packed};
use crate::numeric::vector::{exp, ln, ln1p, vector_map};
use crate::random::{self, Stream};

/// The degrees of freedom, as a count of exponentials.
const HALF_DEGREES: usize = 3;

/// The log density, up to a constant, at a squared distance from the centre in `m` dimensions.
#[inline]
fn log_kernel(square: f64, m: usize) -> f64 {
    -(HALF_DEGREES as f64 + 0.5 * m as f64) * ln1p(square / (2.0 * HALF_DEGREES as f64))
}

#[derive(Clone)]
pub struct Bump {
    pub centre: Vec<f64>,
    /// The packed scale matrix, and its factor.
    pub spread: Vec<f64>,
    pub factor: Cholesky,
    /// In proportion to those of the other bumps.
    pub mass: f64,
    /// Whether a valley parts it from the mode.
    pub is_peak: bool,
}

impl Bump {
    /// Whether `spread` has a factor.
    pub fn factorise(&mut self, damping: f64) -> bool {
        self.factor.factorise(|i, j| self.spread[packed(i, j)], damping) > 0.0
    }

    pub fn sd(&self, i: usize) -> f64 {
        self.spread[packed(i, i)].sqrt()
    }

    /// How far coordinate `j` moves on average when coordinate `i` moves by its sd.
    pub fn follows(&self, j: usize, i: usize) -> f64 {
        self.spread[packed(i.max(j), i.min(j))] / self.sd(i)
    }

    fn density(&self, y: &[f64], scratch: &mut Vec<f64>) -> f64 {
        scratch.clear();
        scratch.extend(y.iter().zip(&self.centre).map(|(y, centre)| y - centre));
        self.factor.divide(scratch);
        let square = scratch.iter().map(|z| z * z).sum();
        self.mass * exp(log_kernel(square, y.len()) - self.factor.log_determinant())
    }

    /// Drops the correlations that may be the noise of a few hundred draws.
    pub fn forget_weak_correlations(&mut self) {
        let mut plain = self.clone();
        for (i, j) in pairs(self.centre.len()) {
            if self.follows(j, i).abs() < 0.25 * self.sd(j) {
                plain.spread[packed(i, j)] = 0.0;
            }
        }
        if plain.factorise(1e-9) {
            *self = plain;
        }
    }

    /// Takes the mean and the covariance of the weighted draws, if they are enough.
    pub fn adapt(&mut self, ys: &[f64], weights: &[f64]) -> bool {
        let (m, total) = (self.centre.len(), weights.iter().sum::<f64>());
        let mean = |f: &dyn Fn(&[f64]) -> f64| {
            ys.chunks(m).zip(weights).map(|(y, w)| w * f(y)).sum::<f64>() / total
        };
        let centre: Vec<f64> = (0..m).map(|i| mean(&|y| y[i])).collect();
        let moment = |(i, j): (usize, usize)| mean(&|y| (y[i] - centre[i]) * (y[j] - centre[j]));
        let spread = pairs(m).map(moment).collect();
        let mut moved = Self { centre, spread, factor: Cholesky::new(m), ..*self };
        let effective = total * total / weights.iter().map(|w| w * w).sum::<f64>();
        let is_usable = effective >= 5.0 * m as f64 && moved.factorise(1e-9);
        if is_usable {
            *self = moved;
        }
        is_usable
    }
}

pub struct Proposal {
    /// The first lies at the mode.
    pub bumps: Vec<Bump>,
    scratch: Vec<f64>,
}

impl Proposal {
    pub fn new(m: usize) -> Self {
        let (centre, spread) = (vec![0.0; m], vec![0.0; packed(m, 0)]);
        let bump = Bump { centre, spread, factor: Cholesky::new(m), mass: 1.0, is_peak: false };
        Self { bumps: vec![bump], scratch: Vec::new() }
    }

    /// Up to a constant.
    pub fn log_density(&mut self, y: &[f64]) -> f64 {
        ln(self.bumps.iter().map(|bump| bump.density(y, &mut self.scratch)).sum())
    }

    /// Fills `ys` with one draw after another, and `logs` with their log densities.
    pub fn draw(&mut self, stream: &mut Stream, ys: &mut [f64], logs: &mut [f64]) {
        let (m, count) = (self.bumps[0].centre.len(), self.bumps.len());
        let total: f64 = self.bumps.iter().map(|bump| bump.mass).sum();
        logs.fill_with(|| (0..HALF_DEGREES).map(|_| random::uniform(stream)).product());
        vector_map!(logs, |u| (HALF_DEGREES as f64 / -ln(u)).sqrt());
        for (y, slot) in ys.chunks_mut(m).zip(&mut *logs) {
            let mut left = if count > 1 { total * random::uniform(stream) } else { 0.0 };
            let is_passed = |bump: &&Bump| {
                left -= bump.mass;
                left > 0.0
            };
            let bump = &self.bumps[self.bumps[..count - 1].iter().take_while(is_passed).count()];
            y.fill_with(|| *slot * random::normal(stream));
            *slot = y.iter().map(|z| z * z).sum();
            bump.factor.multiply(y);
            y.iter_mut().zip(&bump.centre).for_each(|(y, centre)| *y += centre);
        }
        if count == 1 {
            vector_map!(logs, |square| log_kernel(square, m));
        } else {
            logs.iter_mut().zip(ys.chunks(m)).for_each(|(log, y)| *log = self.log_density(y));
        }
    }

    /// One step of EM towards the weighted draws. Returns whether any bump moved.
    pub fn adapt(&mut self, ys: &[f64], weights: &[f64]) -> bool {
        let (m, count) = (self.bumps[0].centre.len(), self.bumps.len() as f64);
        let totals: Vec<f64> = ys.chunks(m).map(|y| exp(self.log_density(y))).collect();
        let mut has_moved = false;
        for bump in &mut self.bumps {
            let parts = ys.chunks(m).zip(&totals).zip(weights);
            let own: Vec<f64> =
                parts.map(|((y, all), w)| w * bump.density(y, &mut self.scratch) / all).collect();
            has_moved |= bump.adapt(ys, &own);
            // No bump dies out for want of draws.
            bump.mass = (own.iter().sum::<f64>()).max(0.1 / count);
        }
        has_moved
    }
}
