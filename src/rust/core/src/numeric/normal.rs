//! The standard normal law, with tails that keep their digits.

use super::polynomial;
use super::vector::{exp, expm1, ln_normal};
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

/// (1 + z) e^(z²/2) (1 − Φ(z)) in powers of (z − 5) / (z + 5), for z ≥ 0, interpolated at
/// Chebyshev points. The error is 1e-17.
const TAIL_POLYNOMIAL: [f64; 24] = [
    0.46151582985003775,
    -0.09155228183400893,
    0.03103036842596369,
    0.010002352385220747,
    -0.02640104296630763,
    0.02453696324390185,
    -0.015170415402525146,
    0.006522000665119207,
    -0.0016760723444742157,
    7.79161509574746e-6,
    0.00018233414474988366,
    -5.3607652870422455e-5,
    -9.896096712884405e-6,
    9.060011716331426e-6,
    -7.034836922558877e-8,
    -1.3077682743993349e-6,
    1.278804945396261e-7,
    1.9663442631364518e-7,
    -2.6287875968778985e-8,
    -3.120147211147667e-8,
    3.6280682399194867e-9,
    4.500725392479864e-9,
    -2.8233272215141205e-10,
    -3.9886338590692045e-10,
];

/// Without branches, so that a loop over it is vector code.
#[inline(always)]
pub fn log_cdf(z: f64) -> f64 {
    let size = if z.abs() > 1e150 { 1e150 } else { z.abs() };
    let shared = 1.0 / ((size + 5.0) * (size + 1.0));
    let u = (size - 5.0) * (size + 1.0) * shared;
    // Four chains, each in powers of u⁴, keep the dependent operations few.
    let (u2, mut chains) = (u * u, [0.0; 4]);
    for row in (0..TAIL_POLYNOMIAL.len() / 4).rev() {
        for (i, chain) in chains.iter_mut().enumerate() {
            *chain = *chain * (u2 * u2) + TAIL_POLYNOMIAL[4 * row + i];
        }
    }
    let scaled =
        ((chains[0] + u * chains[1]) + u2 * (chains[2] + u * chains[3])) * (size + 5.0) * shared;
    let exponent = -0.5 * z * z;
    let tail = scaled * exp(exponent);
    let rest = 1.0 - tail;
    // The last term is what rounding took from 1 − tail.
    let (log, term) = if z < 0.0 { (scaled, exponent) } else { (rest, (1.0 - rest) - tail) };
    ln_normal(log) + term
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
