//! The logs of gamma and beta tails, with their derivatives in the shapes.

pub use super::dual::Dual;
use super::gamma::{StandardGamma, polygamma};
use super::lanes::{Lanes, WIDTH};
use super::vector::{dispatch, exp, expm1, ln, ln_1p_exp, vector_zip};

const MAX_TERMS: usize = 20_000;
/// Points whose series are summed side by side.
const TILE: usize = 4 * WIDTH;
/// An upper tail below this would lose digits as the complement of the lower.
const LEAST_COMPLEMENT: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tail {
    /// P(a, x) and Q(a, x), as functions of ln x.
    GammaLower,
    GammaUpper,
    /// I_x(a, b), as a function of the logit of x.
    Beta,
}

/// b₀ + a₁ / (b₁ + a₂ / (b₂ + …)) by Lentz's method. `term` gives aₖ and bₖ.
fn continued_fraction(first: Dual, term: impl Fn(f64) -> (Dual, Dual)) -> Dual {
    let (mut value, mut c, mut d, mut settled) = (first, first, Dual::default(), 0);
    for k in 1..MAX_TERMS {
        let (a, b) = term(k as f64);
        d = (b + a * d).recip();
        c = b + a / c;
        let factor = c * d;
        value = value * factor;
        let distance = factor.distance_from_one();
        settled = if distance < 4e-15 { settled + 1 } else { 0 };
        if settled == 2 || distance.is_nan() {
            return value;
        }
    }
    Dual::constant(f64::NAN)
}

/// ln I_x(a, b), by DLMF 8.17.22 on the side where that converges.
pub fn log_beta(logit: f64, a: f64, b: f64) -> Dual {
    if !(a > 0.0 && b > 0.0) || logit.is_nan() {
        return Dual::constant(f64::NAN);
    }
    if logit.is_infinite() {
        return Dual::constant(logit.min(0.0));
    }
    let (a, b) = (Dual::linear(a, 1.0, 0.0), Dual::linear(b, 0.0, 1.0));
    let lower = |logit: f64, a: Dual, b: Dual| {
        let (log_x, log_rest) = (-ln_1p_exp(-logit), -ln_1p_exp(logit));
        let (x, plus) = (exp(log_x), |shape: Dual, k: f64| shape + Dual::constant(k));
        let fraction = continued_fraction(Dual::constant(1.0), |k| {
            let m = (0.5 * k).floor();
            let numerator =
                if k == 2.0 * m { plus(b, -m) * m } else { plus(a, m) * plus(a + b, m) * -1.0 };
            (numerator * x / (plus(a, k - 1.0) * plus(a, k)), Dual::constant(1.0))
        });
        let normaliser = plus(a, 1.0).ln_gamma() + b.ln_gamma() + fraction.ln();
        a * log_x + b * log_rest + (a + b).ln_gamma() + normaliser * -1.0
    };
    match logit < ln((a.value + 1.0) / (b.value + 1.0)) {
        true => lower(logit, a, b),
        false => lower(-logit, b, a).ln_1m_exp(),
    }
}

/// ln Q(a, x), by Legendre's fraction.
fn log_upper_gamma(log_x: f64, shape: f64, log_gamma: Dual) -> Dual {
    let (a, x) = (Dual::linear(shape, 1.0, 0.0), exp(log_x));
    if x == f64::INFINITY {
        return Dual::constant(-x);
    }
    let denominator = |k: f64| Dual::linear(x - shape + 1.0 + 2.0 * k, -1.0, 0.0);
    let fraction = continued_fraction(denominator(0.0), |k| {
        (Dual::linear(k * (shape - k), k, 0.0), denominator(k))
    });
    a * log_x + (Dual::constant(x) + log_gamma + fraction.ln()) * -1.0
}

/// Both gamma tails at many points and one shape. Each has rows for its log and two derivatives.
#[derive(Debug, Clone, Default)]
pub struct GammaTails {
    pub lower: [Vec<f64>; 3],
    pub upper: [Vec<f64>; 3],
    /// Of the series Σ xᵏ / ((a + 1) … (a + k)) and its derivatives, in powers of x / (a + 1).
    coefficients: Vec<[f64; 3]>,
}

impl GammaTails {
    pub fn evaluate(&mut self, log_xs: &[f64], a: f64) {
        let len = log_xs.len();
        self.lower
            .iter_mut()
            .chain(&mut self.upper)
            .for_each(|row| row.resize(len.next_multiple_of(TILE), 0.0));
        // Beyond this the upper tail is small, and the series long.
        let reach = ln(a + 4.0 * a.sqrt() + 7.0);
        let largest =
            log_xs.iter().fold(f64::MIN, |most, &z| if z <= reach { most.max(z) } else { most });
        if a.is_nan() || a <= 0.0 || !self.find_coefficients(exp(largest), a) {
            return self.lower.iter_mut().chain(&mut self.upper).for_each(|row| row.fill(f64::NAN));
        }
        let [log, slope, curvature] = &mut self.lower;
        vector_zip!(&mut log[..len], |_, z in log_xs| exp(z.min(reach)) / (a + 1.0));
        sum_series(&self.coefficients, [log, slope, curvature]);
        let log_gamma = Dual::linear(libm::lgamma(a), polygamma(0, a), 0.0);
        let log_gamma = Dual { aa: polygamma(1, a), ..log_gamma };
        let (log_a, peak) = (ln(a), StandardGamma::log_peak(a));
        vector_zip!(&mut slope[..len], |slope, sum in log| slope / sum);
        vector_zip!(&mut curvature[..len], |own, sum in log, slope in slope| own / sum - slope * slope - (log_gamma.aa - 1.0 / (a * a)));
        vector_zip!(&mut slope[..len], |slope, z in log_xs| slope + z - (log_gamma.a + 1.0 / a));
        vector_zip!(&mut log[..len], |sum, z in log_xs| ln(sum) - a * (expm1(z - log_a) - (z - log_a)) + (peak - log_a));
        let [upper, upper_slope, upper_curvature] = &mut self.upper;
        // The rows hold the upper tail itself, and then the odds, on the way.
        vector_zip!(&mut upper[..len], |_, log in log| -expm1(log));
        vector_zip!(&mut upper_slope[..len], |_, log in log, tail in upper| exp(log) / tail);
        vector_zip!(&mut upper_curvature[..len], |_, odds in upper_slope, s in slope, c in curvature| -odds * (c + (1.0 + odds) * s * s));
        vector_zip!(&mut upper[..len], |tail, odds in upper_slope| {
            // Near 1 the tail has rounded away digits that the lower one keeps.
            ln(tail) + if tail > 0.5 { (1.0 - tail) - tail * odds } else { 0.0 }
        });
        vector_zip!(&mut upper_slope[..len], |odds, slope in slope| -odds * slope);
        for (i, &z) in log_xs.iter().enumerate() {
            let is_far = z > reach || (self.upper[0][i] < ln(LEAST_COMPLEMENT) && z > 0.0);
            let (lower, upper) = match z {
                f64::NEG_INFINITY => (Dual::constant(z), Dual::constant(0.0)),
                _ if is_far => {
                    let upper = log_upper_gamma(z, a, log_gamma);
                    (upper.ln_1m_exp(), upper)
                }
                _ => continue,
            };
            for (rows, own) in [(&mut self.lower, lower), (&mut self.upper, upper)] {
                [rows[0][i], rows[1][i], rows[2][i]] = [own.value, own.a, own.aa];
            }
        }
    }

    /// Enough terms for points up to `x`. False if there are too many.
    fn find_coefficients(&mut self, x: f64, a: f64) -> bool {
        self.coefficients.clear();
        let (mut factor, mut term, mut first, mut second) = (1.0, 1.0, 0.0, 0.0);
        for k in 1..MAX_TERMS {
            self.coefficients.push([factor, -factor * first, factor * (first * first + second)]);
            if term < 1e-16 {
                return factor > 0.0;
            }
            let step = 1.0 / (a + k as f64);
            factor *= (a + 1.0) * step;
            // Measured against the greatest term so far.
            term = (term * x * step).min(1.0);
            (first, second) = (first + step, second + step * step);
        }
        false
    }
}

/// Horner's rule. The first row holds the points on entry.
fn sum_series(coefficients: &[[f64; 3]], mut rows: [&mut Vec<f64>; 3]) {
    dispatch(
        #[inline(always)]
        move || {
            for start in (0..rows[0].len()).step_by(TILE) {
                let points: [Lanes; TILE / WIDTH] =
                    std::array::from_fn(|i| Lanes::read(&rows[0][start + i * WIDTH..]));
                let mut totals = [[Lanes::default(); TILE / WIDTH]; 3];
                for terms in coefficients.iter().rev() {
                    for (totals, &term) in totals.iter_mut().zip(terms) {
                        for (total, &point) in totals.iter_mut().zip(&points) {
                            *total = *total * point + Lanes::splat(term);
                        }
                    }
                }
                for (row, totals) in rows.iter_mut().zip(totals) {
                    row[start..start + TILE]
                        .copy_from_slice(totals.map(|lanes| lanes.0).as_flattened());
                }
            }
        },
    );
}
