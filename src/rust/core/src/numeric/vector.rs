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
/// Independent partial sums in a reduction. Fixed, so that sums are the same on every CPU.
pub const LANES: usize = 8;

/// Runs `body` compiled for the widest vectors that this CPU has. `body` must inline.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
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

/// The sums over `values` of each of the `K` terms that `terms` gives. `terms` must inline.
#[inline(always)]
pub fn sums<const K: usize>(values: &[f64], terms: impl Fn(f64) -> [f64; K]) -> [f64; K] {
    const TILE: usize = 64;
    dispatch(
        #[inline(always)]
        move || {
            let mut partial = [[0.0; LANES]; K];
            let mut tile = [[0.0; TILE]; K];
            for chunk in values.chunks(TILE) {
                // Two plain loops vectorise where one fused loop does not.
                for (i, &x) in chunk.iter().enumerate().take(TILE) {
                    for (row, term) in tile.iter_mut().zip(terms(x)) {
                        row[i] = term;
                    }
                }
                let padded = chunk.len().next_multiple_of(LANES);
                for (lanes, row) in partial.iter_mut().zip(&mut tile) {
                    row[chunk.len()..padded].fill(0.0);
                    for group in row[..padded].as_chunks::<LANES>().0 {
                        *lanes = std::array::from_fn(|lane| lanes[lane] + group[lane]);
                    }
                }
            }
            partial.map(|lanes| lanes.iter().sum())
        },
    )
}

#[inline]
pub fn sum(values: &[f64]) -> f64 {
    let (groups, rest) = values.as_chunks::<LANES>();
    let lanes = groups
        .iter()
        .fold([0.0; LANES], |lanes, group| std::array::from_fn(|i| lanes[i] + group[i]));
    lanes.iter().chain(rest).sum()
}

/// Writes e^x as (1 + m) · a · b, with `a` and `b` powers of two. Returns (m, a, b).
#[inline(always)]
fn exp_parts(x: f64) -> (f64, f64, f64) {
    let x = x.clamp(-746.0, 710.0);
    let k = (x * LOG2_E + ROUNDER) - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    // The Taylor series to r^13, by Estrin's scheme.
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (1.0 / 2.0 + r * (1.0 / 6.0)) + r2 * (1.0 / 24.0 + r * (1.0 / 120.0));
    let middle = (1.0 / 720.0 + r * (1.0 / 5040.0)) + r2 * (1.0 / 40320.0 + r * (1.0 / 362_880.0));
    let high = (1.0 / 3_628_800.0 + r * (1.0 / 39_916_800.0))
        + r2 * (1.0 / 479_001_600.0 + r * (1.0 / 6_227_020_800.0));
    let m = r + r2 * (low + r4 * (middle + r4 * high));
    // Two factors reach the subnormals and 2^1024, which one cannot.
    let half = (0.5 * k + ROUNDER) - ROUNDER;
    let power_of_two = |k: f64| f64::from_bits((k + (ROUNDER + 1023.0)).to_bits() << 52);
    (m, power_of_two(half), power_of_two(k - half))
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
    const TWO_52: f64 = (1u64 << 52) as f64;
    const ROOT_HALF: u64 = FRAC_1_SQRT_2.to_bits();
    let subnormal = x < f64::MIN_POSITIVE;
    let normal = if subnormal { x * TWO_52 } else { x };
    // x = 2^k (1 + f), with 1 + f between √½ and √2.
    let bits = normal.to_bits().wrapping_add(1f64.to_bits() - ROOT_HALF);
    let bias = if subnormal { TWO_52 + 1075.0 } else { TWO_52 + 1023.0 };
    let k = f64::from_bits(bits >> 52 | TWO_52.to_bits()) - bias;
    let f = f64::from_bits((bits & ((1 << 52) - 1)) + ROOT_HALF) - 1.0;
    // ln(1 + f) = 2 atanh(s), arranged so that f itself carries the leading digits.
    let s = f / (2.0 + f);
    let z = s * s;
    let z2 = z * z;
    let z4 = z2 * z2;
    let low = (2.0 / 3.0 + z * (2.0 / 5.0)) + z2 * (2.0 / 7.0 + z * (2.0 / 9.0));
    let middle = (2.0 / 11.0 + z * (2.0 / 13.0)) + z2 * (2.0 / 15.0 + z * (2.0 / 17.0));
    let series = z * (low + z4 * (middle + z4 * (2.0 / 19.0 + z * (2.0 / 21.0))));
    let half_square = 0.5 * f * f;
    let value = k * LN_2_HIGH + (f - (half_square - (s * (half_square + series) + k * LN_2_LOW)));
    let at_or_below_zero = if x == 0.0 { f64::NEG_INFINITY } else { f64::NAN };
    let finite = if x < f64::INFINITY { value } else { x };
    if x <= 0.0 { at_or_below_zero } else { finite }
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

    #[test]
    fn sums_cover_every_length() {
        for len in 0..200 {
            let values: Vec<f64> = (1..=len).map(f64::from).collect();
            let triangle = f64::from(len * (len + 1) / 2);
            assert_eq!(sums(&values, |x| [1.0, x]), [f64::from(len), triangle]);
            assert_eq!(sum(&values), triangle);
        }
    }
}
