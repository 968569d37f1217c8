//! The standard normal law, with tails that keep their digits.

use super::polynomial;
use super::vector::{exp, expm1, ln, ln1p};
use statrs::function::erf::erfc_inv;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2};

pub const LN_SQRT_2PI: f64 = 0.918_938_533_204_672_8;
/// Beyond this `erfc` nears underflow, and the asymptotic series is exact.
const FAR: f64 = 35.0;

#[inline(always)]
pub fn log_density(z: f64) -> f64 {
    -0.5 * z * z - LN_SQRT_2PI
}

pub fn cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

pub fn log_cdf(z: f64) -> f64 {
    if z > 0.0 {
        ln1p(-cdf(-z))
    } else if z > -FAR {
        ln(cdf(z))
    } else {
        log_density(z) + ln(mills_ratio(-z))
    }
}

/// (1 − Φ(z)) / φ(z).
pub fn mills_ratio(z: f64) -> f64 {
    if z < FAR {
        cdf(-z) * exp(-log_density(z))
    } else {
        polynomial(1.0 / (z * z), &[1.0, -1.0, 3.0, -15.0, 105.0, -945.0, 10395.0]) / z
    }
}

pub fn quantile(p: f64) -> f64 {
    if (0.0..=1.0).contains(&p) { -SQRT_2 * erfc_inv(2.0 * p) } else { f64::NAN }
}

/// The z with −ln(1 − Φ(z)) = h.
pub fn inverse_cumhaz(h: f64) -> f64 {
    if h < LN_2 {
        return quantile(-expm1(-h));
    }
    if h < 0.5 * FAR * FAR || h == f64::INFINITY {
        return -quantile(exp(-h));
    }
    // Newton's method on a convex function, from above.
    (0..5).fold(SQRT_2 * h.sqrt(), |z, _| z + (log_cdf(-z) + h) * mills_ratio(z))
}
