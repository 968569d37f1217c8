//! Incomplete gamma functions on the log scale, for any real shape, and polygamma functions.

use super::vector::{exp, exp_remainder, expm1, ln, ln_1m_exp, ln1p};
use super::{normal, polynomial};
use std::f64::consts::PI;

/// From this shape on, two terms of Temme's expansion are exact near the centre.
const LARGE_SHAPE: f64 = 1e4;
const MAX_TERMS: usize = 10_000;

/// ln Γ(a) less Stirling's formula (a − ½) ln a − a + ln √(2π).
pub fn stirling_error(a: f64) -> f64 {
    if a < 15.0 {
        return libm::lgamma(a) - (a - 0.5) * ln(a) + a - normal::LN_SQRT_2PI;
    }
    let series = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0];
    polynomial(1.0 / (a * a), &series) / a
}

/// The gamma law with rate 1, as a function of z = ln(x / shape).
///
/// z keeps its digits at the centre of a huge shape and far below the smallest double.
#[derive(Debug, Clone)]
pub struct StandardGamma {
    shape: f64,
    log_peak: f64,
    upper: UpperGamma,
}

impl StandardGamma {
    pub fn new(shape: f64) -> Self {
        Self { shape, log_peak: Self::log_peak(shape), upper: UpperGamma::new(shape) }
    }

    /// ln(a^a e^−a / Γ(a)).
    pub fn log_peak(shape: f64) -> f64 {
        0.5 * ln(shape) - normal::LN_SQRT_2PI - stirling_error(shape)
    }

    /// ln(x^a e^−x / Γ(a)): the log density of z.
    pub fn log_density(&self, z: f64) -> f64 {
        if z.is_infinite() {
            return f64::NEG_INFINITY;
        }
        self.log_peak - self.shape * z * z * exp_remainder(z)
    }

    /// The logs of the lower and the upper tail.
    pub fn log_tails(&self, z: f64) -> (f64, f64) {
        let (a, x) = (self.shape, self.shape * exp(z));
        let from_lower = |lower: f64| (lower, ln_1m_exp(lower));
        let from_upper = |upper: f64| (ln_1m_exp(upper), upper);
        if z == f64::NEG_INFINITY {
            from_lower(z)
        } else if x == f64::INFINITY {
            from_upper(-x)
        } else if a > LARGE_SHAPE && z.abs() < 0.5 {
            let smaller = temme_log_tail(a, z);
            if z < 0.0 { from_lower(smaller) } else { from_upper(smaller) }
        } else if x >= a.max(1.0) {
            from_upper(self.log_density(z) + ln(continued_fraction(a, x)))
        } else {
            let lower = self.log_density(z) + ln(lower_series(a, x));
            if a < 1.0 && lower > -0.1 {
                from_upper(self.upper.log_below_one(ln(a) + z) - libm::lgamma(a))
            } else {
                from_lower(lower)
            }
        }
    }
}

/// The log of the smaller tail, by Temme's uniform expansion (DLMF 8.12).
fn temme_log_tail(a: f64, z: f64) -> f64 {
    let eta = z * (2.0 * exp_remainder(z)).sqrt();
    let (c0, c1) = if eta.abs() < 0.02 {
        (
            polynomial(eta, &[-1.0 / 3.0, 1.0 / 12.0, -2.0 / 135.0, 1.0 / 864.0, 1.0 / 2835.0]),
            polynomial(eta, &[-1.0 / 540.0, -1.0 / 288.0, 1.0 / 378.0]),
        )
    } else {
        let m = 1.0 / expm1(z);
        (m - 1.0 / eta, eta.powi(-3) - m * (m * m + m + 1.0 / 12.0))
    };
    let w = eta.abs() * a.sqrt();
    let correction = (c0 + c1 / a) / a.sqrt() * if z < 0.0 { -1.0 } else { 1.0 };
    normal::log_cdf(-w) + ln1p(correction / normal::mills_ratio(w))
}

/// γ(a, x) x^−a e^x (DLMF 8.7.1).
fn lower_series(a: f64, x: f64) -> f64 {
    let (mut term, mut sum) = (1.0, 1.0);
    for k in 1..MAX_TERMS {
        term *= x / (a + k as f64);
        sum += term;
        if term < sum * 1e-17 {
            break;
        }
    }
    sum / a
}

/// Γ(s, x) x^−s e^x by Legendre's continued fraction, for x ≥ max(s, 1) or s far below 0.
fn continued_fraction(s: f64, x: f64) -> f64 {
    let mut b = (x - s) + 1.0;
    let (mut c, mut d) = (f64::INFINITY, 1.0 / b);
    let mut value = d;
    for k in 1..MAX_TERMS {
        let a = k as f64 * (s - k as f64);
        b += 2.0;
        d = 1.0 / (b + a * d);
        c = b + a / c;
        value *= c * d;
        if (c * d - 1.0).abs() <= f64::EPSILON {
            break;
        }
    }
    value
}

/// Γ(s, x) for s ≤ 1, negative integers included.
#[derive(Debug, Clone)]
pub struct UpperGamma {
    s: f64,
    at_one: f64,
}

impl UpperGamma {
    pub fn new(s: f64) -> Self {
        let at_one = if s <= 1.0 { continued_fraction(s, 1.0) * exp(-1.0) } else { f64::NAN };
        Self { s, at_one }
    }

    /// ln(Γ(s, x) x^−s e^x).
    pub fn log_scaled(&self, x: f64) -> f64 {
        if x >= 1.0 || self.s < -20.0 {
            ln(continued_fraction(self.s, x))
        } else {
            self.log_below_one(ln(x)) - self.s * ln(x) + x
        }
    }

    /// ln Γ(s, x) for x < 1, as Γ(s, 1) + Σ (−1)^k (1 − x^(s+k)) / (k! (s + k)).
    ///
    /// Each term has a finite limit at s + k = 0, so integer shapes need no case of their own.
    fn log_below_one(&self, log_x: f64) -> f64 {
        let log_scale = self.s.min(0.0) * log_x;
        let mut sum = self.at_one * exp(-log_scale);
        let mut factor = 1.0;
        for k in 0..20 {
            let power = self.s + f64::from(k);
            let integral =
                if power == 0.0 { -log_x } else { -expm1(power.abs() * log_x) / power.abs() };
            sum += factor * integral * exp(power.min(0.0) * log_x - log_scale);
            factor /= -f64::from(k + 1);
        }
        ln(sum) + log_scale
    }
}

/// The derivative of order `order + 1` of ln Γ, for orders up to 3.
pub fn polygamma(order: u8, x: f64) -> f64 {
    const BERNOULLI: [f64; 6] =
        [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0];
    let m = i32::from(order);
    let sign = if order % 2 == 1 { 1.0 } else { -1.0 };
    if x < 0.0 {
        // Reflection, with the derivatives of π cot(πx).
        let cot = 1.0 / libm::tan(PI * x);
        let csc2 = 1.0 + cot * cot;
        let slopes = [cot, -csc2, 2.0 * cot * csc2, -2.0 * csc2 * (1.0 + 3.0 * cot * cot)];
        let slope = slopes.get(usize::from(order)).unwrap_or(&f64::NAN);
        return -sign * polygamma(order, 1.0 - x) - PI.powi(m + 1) * slope;
    }
    let (mut x, mut sum, mut factorial) = (x, 0.0, [1.0, 1.0, 2.0, 6.0][usize::from(order.min(3))]);
    let power = |y: f64| (0..m).fold(y, |product, _| product * y);
    while x < 16.0 {
        sum += factorial * power(1.0 / x);
        x += 1.0;
    }
    let mut term = power(1.0 / x);
    sum +=
        0.5 * factorial * term + if m == 0 { -ln(x) } else { factorial / f64::from(m) * term * x };
    // The k-th term has B₂ₖ (2k + m − 1)! / (2k)! over x^(2k + m).
    (term, factorial) = (term / x, factorial * f64::from(m + 1) / 2.0);
    for (k, bernoulli) in (1..).zip(BERNOULLI) {
        sum += bernoulli * factorial * term;
        factorial *=
            f64::from((2 * k + m) * (2 * k + m + 1)) / f64::from((2 * k + 1) * (2 * k + 2));
        term /= x * x;
    }
    sign * sum
}
