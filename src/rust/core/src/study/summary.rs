//! Running summaries of replicates, as plain numbers that can be stored and merged.
//!
//! `docs/formats.md` gives the layout, which checkpoints hold.

/// Replicates, those whose sample could be drawn, and the sum of their censored shares.
const HEADER: usize = 3;
const PER_PARAMETER: usize = 8;

/// The names of the numbers that [`measures`] gives for each parameter.
pub const MEASURES: [&str; 12] = [
    "bias",
    "bias_mcse",
    "mse",
    "mse_mcse",
    "coverage",
    "coverage_mcse",
    "emp_se",
    "model_se",
    "share",
    "reps",
    "failed",
    "no_interval",
];

/// What estimates are judged against.
#[derive(Debug, Clone, Copy)]
pub struct Criteria<'a> {
    /// NaN where there is no true value.
    pub truth: &'a [f64],
    /// The half-width of a Wald interval, in standard errors.
    pub z: f64,
}

pub const fn summary_len(parameters: usize) -> usize {
    HEADER + PER_PARAMETER * parameters
}

impl Criteria<'_> {
    /// Adds one replicate. A share, estimate or standard error that it lacks is NaN.
    pub fn add(&self, summary: &mut [f64], share: f64, estimates: &[f64], standard_errors: &[f64]) {
        let (header, parameters) = summary.split_at_mut(HEADER);
        let own = if share.is_nan() { [1.0, 0.0, 0.0] } else { [1.0, 1.0, share] };
        header.iter_mut().zip(own).for_each(|(total, own)| *total += own);
        for (i, total) in parameters.as_chunks_mut().0.iter_mut().enumerate() {
            let error = estimates[i] - if self.truth[i].is_nan() { 0.0 } else { self.truth[i] };
            let se = standard_errors[i];
            let [interval, covered, variance] = match se.is_finite() && se >= 0.0 {
                true => [1.0, f64::from(error.abs() <= self.z * se), se * se],
                false => [0.0; 3],
            };
            if error.is_finite() {
                merge_parameter(
                    total,
                    &[1.0, error, 0.0, error * error, 0.0, interval, covered, variance],
                );
            }
        }
    }
}

/// Adds the summary `other` to `total`. The order of merging fixes the last digits.
pub fn merge(total: &mut [f64], other: &[f64]) {
    total.iter_mut().zip(other).take(HEADER).for_each(|(total, other)| *total += other);
    let totals = total[HEADER..].as_chunks_mut().0;
    for (total, other) in totals.iter_mut().zip(other[HEADER..].as_chunks().0) {
        merge_parameter(total, other);
    }
}

/// The count; the mean and the sum of squared deviations, of the errors and then of their
/// squares, merged by Chan's formula; the intervals, those that cover, and the sum of variances.
fn merge_parameter(total: &mut [f64; PER_PARAMETER], other: &[f64; PER_PARAMETER]) {
    if other[0] == 0.0 {
        return;
    }
    let (before, weight) = (total[0], other[0] / (total[0] + other[0]));
    for mean in [1, 3] {
        let gap = other[mean] - total[mean];
        if gap.is_finite() {
            total[mean] += gap * weight;
            total[mean + 1] += other[mean + 1] + before * weight * gap * gap;
        } else {
            // A wild estimate has overflowed, and so has the measure.
            total[mean..mean + 2].fill(f64::INFINITY);
        }
    }
    for sum in [0, 5, 6, 7] {
        total[sum] += other[sum];
    }
}

/// The [`MEASURES`] of each parameter. NaN where too few replicates, or no truth, give one.
pub fn measures(summary: &[f64], truth: &[f64]) -> Vec<[f64; MEASURES.len()]> {
    let (reps, share) = (summary[0], summary[2] / summary[1]);
    let row = |(totals, truth): (&[f64; PER_PARAMETER], &f64)| {
        let [count, bias, squares, mse, fourths, intervals, covered, variances] = *totals;
        let sd =
            |squares: f64| if count > 1.0 { (squares / (count - 1.0)).sqrt() } else { f64::NAN };
        let judged = |measure: f64| if truth.is_nan() || count == 0.0 { f64::NAN } else { measure };
        let coverage = covered / intervals;
        [
            judged(bias),
            judged(sd(squares) / count.sqrt()),
            judged(mse),
            judged(sd(fourths) / count.sqrt()),
            judged(coverage),
            judged((coverage * (1.0 - coverage) / intervals).sqrt()),
            sd(squares),
            (variances / intervals).sqrt(),
            share,
            reps,
            reps - count,
            count - intervals,
        ]
    };
    summary[HEADER..].as_chunks().0.iter().zip(truth).map(row).collect()
}
