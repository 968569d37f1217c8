//! One term's standard error, interval and test, from its values in the resamples.
//!
//! The intervals are those of Davison and Hinkley, and each test is the inverse of its interval.

use super::term::{Inference, Term};
use crate::numeric::lanes::sum;
use crate::numeric::normal;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BootstrapInterval {
    Percentile,
    Basic,
    Normal,
    /// Studentised by the inner method's standard errors.
    T,
    Bca,
}

/// The (R + 1)p-th of R ascending values, interpolated on the normal scale.
fn quantile(sorted: &[f64], p: f64) -> f64 {
    let beyond = sorted.len() as f64 + 1.0;
    match (p * beyond) as usize {
        _ if p.is_nan() => p,
        0 => sorted[0],
        k if k >= sorted.len() => sorted[sorted.len() - 1],
        k if sorted[k - 1].is_infinite() => sorted[k - 1],
        k if sorted[k].is_infinite() => sorted[k],
        k => {
            let [low, high] = [k, k + 1].map(|rank| normal::quantile(rank as f64 / beyond));
            sorted[k - 1] + (normal::quantile(p) - low) / (high - low) * (sorted[k] - sorted[k - 1])
        }
    }
}

/// The chance of a value that passes `test`, with the sample itself counted as one that does.
fn chance(values: &[f64], test: impl Fn(f64) -> bool) -> f64 {
    (1 + values.iter().filter(|&&x| test(x)).count()) as f64 / (1 + values.len()) as f64
}

/// The skewness of the influence values, over 6, from the estimates that each leave one part out.
pub fn acceleration(estimates: impl Iterator<Item = f64> + Clone) -> f64 {
    let estimates = estimates.filter(|x| x.is_finite());
    let mean = estimates.clone().sum::<f64>() / estimates.clone().count() as f64;
    let moment = |power: i32| estimates.clone().map(|x| (mean - x).powi(power)).sum::<f64>();
    if moment(2) == 0.0 { 0.0 } else { moment(3) / (6.0 * moment(2).powf(1.5)) }
}

pub struct Summary {
    pub interval: BootstrapInterval,
    pub corrects_bias: bool,
    pub inference: Inference,
    pub is_tested: bool,
    pub acceleration: f64,
}

impl Summary {
    /// `resampled` has a term for each resample that was tried. `values` is scratch memory.
    pub fn term<'t>(
        &self,
        own: Term,
        resampled: impl ExactSizeIterator<Item = &'t Term> + Clone,
        values: &mut Vec<f64>,
    ) -> Term {
        let (Self { interval, inference, .. }, tried) = (self, resampled.len());
        let read = |values: &mut Vec<f64>, value: &dyn Fn(&Term) -> f64| {
            values.clear();
            values.extend(resampled.clone().map(value).filter(|x| !x.is_nan()));
            2 * values.len() >= tried && values.len() > 1
        };
        let bare = Term { estimate: own.estimate, ..Term::MISSING };
        if own.estimate.is_nan() {
            // A test with no estimate is referred to its own spread about the observed statistic.
            let is_known = read(values, &|term| term.statistic - own.statistic);
            let (less, greater) =
                (chance(values, |z| z <= own.statistic), chance(values, |z| z >= own.statistic));
            return if is_known {
                Term { p_value: inference.p_value(less, greater), ..own }
            } else {
                bare
            };
        }
        if !read(values, &|term| term.estimate) {
            return bare;
        }
        let mean = sum(values) / values.len() as f64;
        let std_error = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>()
            / (values.len() - 1) as f64)
            .sqrt();
        let std_error = if mean.is_finite() { std_error } else { f64::INFINITY };
        let corrected = 2.0 * own.estimate - mean;
        let term = Term {
            estimate: if self.corrects_bias { corrected } else { own.estimate },
            std_error,
            ..bare
        };
        let is_known = match interval {
            BootstrapInterval::Basic => read(values, &|term| 2.0 * own.estimate - term.estimate),
            BootstrapInterval::T => read(values, &|term| {
                own.estimate - own.std_error * (term.estimate - own.estimate) / term.std_error
            }),
            _ => true,
        };
        let ([low, high], p_value) = match interval {
            _ if !is_known => ([f64::NAN; 2], f64::NAN),
            BootstrapInterval::Normal => {
                let wald = inference.tested(corrected, std_error);
                ([wald.low, wald.high], wald.p_value)
            }
            _ => self.by_quantiles(own.estimate, values),
        };
        let term = Term { low, high, ..term };
        if self.is_tested { Term { p_value, ..inference.with_wald_test(term) } } else { term }
    }

    /// The interval and the p-value, from `values` whose quantiles are limits of intervals.
    fn by_quantiles(&self, estimate: f64, values: &mut [f64]) -> ([f64; 2], f64) {
        let (inference, null) = (self.inference, self.inference.null);
        values.sort_unstable_by(f64::total_cmp);
        let (shift, acceleration) = match self.interval {
            BootstrapInterval::Bca if values[0] < values[values.len() - 1] => {
                let below = values.partition_point(|&x| x < estimate) as f64 / values.len() as f64;
                (normal::quantile(below), self.acceleration)
            }
            _ => (0.0, 0.0),
        };
        let limit = |z: f64| {
            quantile(values, normal::cdf(shift + (shift + z) / (1.0 - acceleration * (shift + z))))
        };
        // The z whose limit is the value with this chance below it.
        let z_of = |below: f64| match normal::quantile(below) - shift {
            w if 1.0 + acceleration * w > 0.0 && w.is_finite() => {
                w / (1.0 + acceleration * w) - shift
            }
            w => w * f64::INFINITY,
        };
        let less = normal::cdf(-z_of(1.0 - chance(values, |x| x >= null)));
        let greater = normal::cdf(z_of(chance(values, |x| x <= null)));
        ([limit(-inference.z), limit(inference.z)], inference.p_value(less, greater))
    }
}
