//! Elementary functions without branches, so that loops over them compile to vector code.
//!
//! They use no fused multiply-add, so every CPU gives the same bits.

use multiversion::multiversion;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// ln 2 cut to 32 bits, so that its product with an exponent is exact, and the rest.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0x1f_ffff);
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// Adding 1.5 · 2^52 rounds to an integer and leaves it in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
const TWO_52: f64 = (1u64 << 52) as f64;

/// Runs `body` compiled for the widest vectors that this CPU has. `body` must inline.
#[rustversion::attr(
    since(1.89),
    multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))
)]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
pub fn dispatch<R, F: FnOnce() -> R>(body: F) -> R {
    body()
}

/// Replaces each element of a slice by an expression of it, in vector code.
macro_rules! vector_map {
    ($values:expr, |$x:ident| $body:expr) => {{
        let values: &mut [f64] = &mut *$values;
        $crate::numeric::vector::dispatch(
            #[inline(always)]
            move || {
                for value in values {
                    let $x = *value;
                    *value = $body;
                }
            },
        )
    }};
}

/// Replaces each element of a slice by an expression of it and of its peers, in vector code.
macro_rules! vector_zip {
    ($values:expr, |$x:pat_param $(, $y:ident in $($peers:ident).+ $([$index:expr])?)+| $body:expr) => {{
        let values: &mut [f64] = &mut *$values;
        $(let $y: &[f64] = &$($peers).+$([$index])?[..values.len()];)+
        $crate::numeric::vector::dispatch(
            #[inline(always)]
            move || {
                $(let $y = &$y[..values.len()];)+
                for (i, value) in values.iter_mut().enumerate() {
                    let $x = *value;
                    $(let $y = $y[i];)+
                    *value = $body;
                }
            },
        )
    }};
}
pub(crate) use {vector_map, vector_zip};

/// (e^r − 1 − r) / r² for |r| ≤ ½ ln 2, interpolated at Chebyshev points. The error is 1e-17.
const EXP_POLYNOMIAL: [f64; 10] = [
    0.500_000_000_000_000_1,
    0.166_666_666_666_666_69,
    0.041_666_666_666_624_13,
    0.008_333_333_333_330_062,
    0.001_388_888_891_721_371_7,
    1.984_126_986_305_361_8e-4,
    2.480_152_129_595_437_6e-5,
    2.755_726_845_999_706_4e-6,
    2.762_008_844_540_974_6e-7,
    2.510_038_549_551_032e-8,
];

/// (2 atanh(s) / s − 2) / s² in powers of s², for |s| ≤ 3 − 2√2, found likewise.
const LN_POLYNOMIAL: [f64; 7] = [
    0.666_666_666_666_667,
    0.399_999_999_998_994_44,
    0.285_714_286_260_032_7,
    0.222_222_111_302_598_78,
    0.181_828_894_556_749_47,
    0.153_317_106_182_107_73,
    0.146_165_854_248_886_23,
];

/// Writes e^x as (1 + m) · a · b, with `a` and `b` powers of two. Returns (m, a, b).
#[inline(always)]
fn exp_parts(x: f64) -> (f64, f64, f64) {
    let x = x.clamp(-746.0, 710.0);
    let rounded = x * LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    // Estrin's scheme keeps the chain of dependent operations short.
    let (c, r2) = (EXP_POLYNOMIAL, r * r);
    let r4 = r2 * r2;
    let low = (c[0] + r * c[1]) + r2 * (c[2] + r * c[3]);
    let middle = (c[4] + r * c[5]) + r2 * (c[6] + r * c[7]);
    let m = r + r2 * (low + r4 * (middle + r4 * (c[8] + r * c[9])));
    // Two factors reach the subnormals and 2^1024, which one cannot.
    let exponents = rounded.to_bits().wrapping_add(2 * 1023) & 0xfff;
    let half = exponents >> 1;
    (m, f64::from_bits(half << 52), f64::from_bits((exponents - half) << 52))
}

/// e^x, within 2 ulp.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (m, a, b) = exp_parts(x);
    (1.0 + m) * a * b
}

/// e^x − 1.
#[inline(always)]
pub fn expm1(x: f64) -> f64 {
    let (m, a, b) = exp_parts(x);
    if x > 40.0 { (1.0 + m) * a * b } else { m * (a * b) + (a * b - 1.0) }
}

/// The natural logarithm, within 2 ulp.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let subnormal = x < f64::MIN_POSITIVE;
    let value =
        ln_scaled(if subnormal { x * TWO_52 } else { x }, if subnormal { 52.0 } else { 0.0 });
    let at_or_below_zero = if x == 0.0 { f64::NEG_INFINITY } else { f64::NAN };
    let finite = if x < f64::INFINITY { value } else { x };
    if x <= 0.0 { at_or_below_zero } else { finite }
}

/// [`ln`] for a number known to be positive, finite and not subnormal.
#[inline(always)]
pub fn ln_normal(x: f64) -> f64 {
    ln_scaled(x, 0.0)
}

/// ln(x / 2^shift), for a positive normal x.
#[inline(always)]
fn ln_scaled(x: f64, shift: f64) -> f64 {
    const ROOT_HALF: u64 = FRAC_1_SQRT_2.to_bits();
    // x = 2^k (1 + f), with 1 + f between √½ and √2.
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - ROOT_HALF);
    let k = f64::from_bits(bits >> 52 | TWO_52.to_bits()) - (TWO_52 + 1023.0 + shift);
    let f = f64::from_bits((bits & ((1 << 52) - 1)) + ROOT_HALF) - 1.0;
    // ln(1 + f) = 2 atanh(s), arranged so that f itself carries the leading digits.
    let s = f / (2.0 + f);
    let (c, z) = (LN_POLYNOMIAL, s * s);
    let z2 = z * z;
    let low = (c[0] + z * c[1]) + z2 * (c[2] + z * c[3]);
    let series = z * (low + z2 * z2 * ((c[4] + z * c[5]) + z2 * c[6]));
    k * LN_2_HIGH + (f - (s * (f - series) - k * LN_2_LOW))
}

/// ln(1 + x).
#[inline(always)]
pub fn ln1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    let lost = (x - (sum - 1.0)) / sum;
    ln(sum) + if lost.is_nan() { 0.0 } else { lost }
}

/// ln(1 − e^x), for x ≤ 0.
#[inline(always)]
pub fn ln_1m_exp(x: f64) -> f64 {
    let (near, far) = (ln(-expm1(x)), ln1p(-exp(x)));
    if x > -LN_2 { near } else { far }
}

/// ln(1 + e^x).
#[inline(always)]
pub fn ln_1p_exp(x: f64) -> f64 {
    x.max(0.0) + ln1p(exp(-x.abs()))
}

/// ln(e^a + e^b).
#[inline(always)]
pub fn ln_add_exp(a: f64, b: f64) -> f64 {
    let gap = if a == b { 0.0 } else { -(a - b).abs() };
    a.max(b) + ln1p(exp(gap))
}

/// 1 / (1 + e^−x).
#[inline(always)]
pub fn logistic(x: f64) -> f64 {
    let small = exp(-x.abs());
    (if x < 0.0 { small } else { 1.0 }) / (1.0 + small)
}

/// a · b, but 0 when either is 0, even against an infinity or NaN.
#[inline(always)]
pub fn strong_product(a: f64, b: f64) -> f64 {
    if (a == 0.0) | (b == 0.0) { 0.0 } else { a * b }
}

/// (e^z − 1 − z) / z², which is ½ at 0.
pub fn exp_remainder(z: f64) -> f64 {
    if z.abs() < 0.5 {
        super::polynomial(z, &EXP_REMAINDER_SERIES)
    } else if z == f64::INFINITY {
        z
    } else {
        (expm1(z) / z - 1.0) / z
    }
}

/// The Taylor coefficients 1/(k + 2)! of [`exp_remainder`], enough for |z| < ½.
pub const EXP_REMAINDER_SERIES: [f64; 15] = {
    let mut series = [0.5; 15];
    let mut k = 1;
    while k < series.len() {
        series[k] = series[k - 1] / (k + 2) as f64;
        k += 1;
    }
    series
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Seed, uniform};

    fn ulps(a: f64, b: f64) -> u64 {
        if a == b || (a.is_nan() && b.is_nan()) { 0 } else { a.to_bits().abs_diff(b.to_bits()) }
    }

    fn arguments() -> Vec<f64> {
        let mut stream = Seed::new([1, 2, 3, 4]).stream();
        let mut points = vec![0.0, -1.0, 1.0, 5e-324, f64::MAX, 709.78, -745.1, f64::NAN];
        points.extend([f64::INFINITY, f64::NEG_INFINITY]);
        for _ in 0..300_000 {
            let u = uniform(&mut stream);
            points.extend([1500.0 * u - 750.0, 4.0 * u - 2.0, (1450.0 * u - 744.0).exp()]);
        }
        points
    }

    macro_rules! agrees {
        ($test:ident, $ours:ident, $system:ident, $ulps:expr) => {
            #[test]
            fn $test() {
                let points = arguments();
                let mut values = points.clone();
                vector_map!(&mut values, |x| $ours(x));
                for (&x, &value) in points.iter().zip(&values) {
                    assert!(ulps(value, x.$system()) <= $ulps, "{x}: {value}");
                    assert_eq!(ulps(value, $ours(x)), 0, "the portable path differs at {x}");
                }
            }
        };
    }
    agrees!(exp_is_within_two_ulp, exp, exp, 2);
    agrees!(ln_is_within_two_ulp, ln, ln, 2);
    agrees!(expm1_is_within_four_ulp, expm1, exp_m1, 4);
    agrees!(ln1p_is_within_two_ulp, ln1p, ln_1p, 2);
}
