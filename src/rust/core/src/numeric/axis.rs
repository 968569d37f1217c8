//! Stretches a support over the real line, where powers of time become exponentials.

use crate::numeric::vector::{exp, ln, logistic};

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

    pub fn holds(&self, t: f64) -> bool {
        self.lower < t && t < self.upper
    }
}
