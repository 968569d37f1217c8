//! How closely a table must follow H, and how far.

use super::Kind;
use crate::law::LAST_CUMHAZ;
use crate::numeric::vector::{exp, expm1};

/// The error in probability that a table may have.
pub(super) const U_ERROR: f64 = 1e-10;
/// H at a survival of [`U_ERROR`]. What a function does beyond it is no longer a fault.
pub(super) const TRUSTED_CUMHAZ: f64 = 23.0;
/// H where a survival computed as 1 − F has only three digits left.
pub(super) const LAST_DIGIT: f64 = 30.0;
/// The table ends here. Only a tiny hazard ratio or frailty reaches further.
pub(super) const MAX_CUMHAZ: f64 = 1e5;

/// The error that H inherits from the function that it came from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Noise {
    /// Relative to H.
    pub relative: f64,
    /// Absolute errors in F and in S, each where it is small.
    pub in_failed: f64,
    pub in_surviving: f64,
}

impl Noise {
    pub(super) const NONE: Self = Self { relative: 1e-12, in_failed: 1e-30, in_surviving: 0.0 };
    /// Both tails were differences from 1.
    pub(super) const ROUNDED: Self = Self { in_failed: 1e-15, in_surviving: 1e-15, ..Self::NONE };
    /// From another table, which is smooth only to its own tolerance.
    pub(super) const TABLE: Self = Self { relative: 1e-11, ..Self::NONE };

    pub(super) fn of(kind: Kind) -> Self {
        match kind {
            Kind::Survival => Self { in_surviving: 0.0, ..Self::ROUNDED },
            Kind::Cdf => Self { in_failed: Self::NONE.in_failed, ..Self::ROUNDED },
            _ => Self::NONE,
        }
    }

    /// The error in H that is always acceptable at H = h.
    pub(super) fn tolerance(self, h: f64) -> f64 {
        let odds = if self.in_surviving > 0.0 { expm1(h.min(LAST_DIGIT)) } else { 0.0 };
        self.relative * h + self.in_failed + self.in_surviving * odds
    }
}

/// The error in H that is acceptable once halving has shown the function to be noisy.
pub(super) fn noisy_tolerance(h: f64, setbacks: u32) -> f64 {
    let in_probability = match setbacks {
        11.. => 0.1 * U_ERROR,
        5.. if h < 5.0 => 1e-14,
        _ => 0.0,
    };
    in_probability * exp(h.min(LAST_CUMHAZ))
}
