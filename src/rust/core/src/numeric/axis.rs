//! Stretches a support over the real line, where powers of time become exponentials.

use crate::numeric::vector::{exp, ln, logistic, vector_map, vector_zip};

#[derive(Debug, Clone, Copy)]
pub struct Axis {
    pub lower: f64,
    pub upper: f64,
    /// Used only when both ends are infinite.
    pub centre: f64,
    pub unit: f64,
}

impl Axis {
    pub fn position(&self, t: f64) -> f64 {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, false) => ln(t - self.lower),
            (false, true) => -ln(self.upper - t),
            (true, true) => ln((t - self.lower) / (self.upper - t)),
            (false, false) => libm::asinh((t - self.centre) / self.unit),
        }
    }

    /// The time at a position, and its derivative.
    pub fn time(&self, y: f64) -> (f64, f64) {
        let width = self.upper - self.lower;
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, false) => (self.lower + exp(y), exp(y)),
            (false, true) => (self.upper - exp(-y), exp(-y)),
            (true, true) => (self.lower + width * logistic(y), width * logistic(y) * logistic(-y)),
            (false, false) => (self.centre + self.unit * libm::sinh(y), self.unit * libm::cosh(y)),
        }
    }

    /// Replaces positions by [`Self::time`], in vector code on the usual half line.
    pub fn times(&self, ys: &mut [f64], slopes: &mut [f64]) {
        let lower = self.lower;
        if lower.is_finite() && !self.upper.is_finite() {
            vector_zip!(slopes, |_, y in ys| exp(y));
            return vector_zip!(ys, |_, slope in slopes| lower + slope);
        }
        ys.iter_mut().zip(slopes).for_each(|(y, slope)| (*y, *slope) = self.time(*y));
    }

    /// Replaces times by their positions, likewise.
    pub fn positions(&self, times: &mut [f64]) {
        let lower = self.lower;
        if lower.is_finite() && !self.upper.is_finite() {
            return vector_map!(times, |t| ln(t - lower));
        }
        times.iter_mut().for_each(|t| *t = self.position(*t));
    }

    pub fn holds(&self, t: f64) -> bool {
        self.lower < t && t < self.upper
    }
}
