//! Running summaries of one method's replicates, as plain numbers that can be stored and merged.
//!
//! `docs/formats.md` gives the layout, which checkpoints hold.

use crate::method::Term;

/// Defines a struct of numbers, with its place in a flat list.
macro_rules! numbers {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: f64,)+
        }

        impl $name {
            pub const NAMES: &[&str] = &[$(stringify!($field)),+];
            pub const LEN: usize = Self::NAMES.len();

            pub fn read(numbers: &[f64]) -> Self {
                let [$($field),+] = std::array::from_fn(|i| numbers[i]);
                Self { $($field),+ }
            }

            pub fn numbers(self) -> [f64; Self::LEN] {
                [$(self.$field),+]
            }
        }
    };
}

numbers! {
    /// Sums over replicates.
    Replicates {
        reps,
        /// Those that had a sample, with its censored share, its events, its cut and its subjects.
        drawn,
        share,
        events,
        duration,
        enrolled,
        /// Those that the method got through.
        analysed,
    }
}

numbers! {
    /// What is kept of one replicate's term.
    Kept { estimate, std_error, conf_low, conf_high, p_value, }
}

numbers! {
    Totals {
        /// The finite estimates; the mean and the sum of squared deviations of their errors, and
        /// of the errors' squares.
        count,
        error,
        error_spread,
        square,
        square_spread,
        intervals,
        covered,
        width,
        std_errors,
        variance,
        /// Replicates with an estimate or a p-value, those with a p-value, and those that reject.
        usable,
        tested,
        rejected,
        /// The mean and the sum of squared deviations of the absolute errors.
        absolute,
        absolute_spread,
    }
}

numbers! {
    /// NaN where too few replicates, or no truth, give one.
    Measures {
        bias, bias_mcse, mse, mse_mcse, coverage, coverage_mcse, emp_se, model_se, share, reps,
        failed, no_interval, mean, power, power_mcse, width, events, duration, no_test,
        rmse, rmse_mcse, mae, mae_mcse, rel_bias, rel_bias_mcse, enrolled,
        /// Replicates that the method got through without a result for this term.
        unexplained,
    }
}

impl From<&Term> for Kept {
    fn from(&Term { estimate, std_error, low, high, p_value, .. }: &Term) -> Self {
        Self { estimate, std_error, conf_low: low, conf_high: high, p_value }
    }
}

/// What terms are judged against.
#[derive(Debug, Clone, Copy)]
pub struct Criteria<'a> {
    /// NaN where there is no true value.
    pub truth: &'a [f64],
    pub alpha: f64,
}

#[derive(Debug, Clone)]
pub struct Summary {
    replicates: Replicates,
    terms: Vec<Totals>,
}

impl Summary {
    pub const fn len(terms: usize) -> usize {
        Replicates::LEN + Totals::LEN * terms
    }

    /// Terms that `numbers` lacks are empty.
    pub fn read(numbers: &[f64], terms: usize) -> Self {
        let header = numbers.get(..Replicates::LEN);
        let stored = numbers.get(Replicates::LEN..).unwrap_or_default().chunks_exact(Totals::LEN);
        let totals = stored.map(Totals::read).chain(std::iter::repeat(Totals::default()));
        Self {
            replicates: header.map(Replicates::read).unwrap_or_default(),
            terms: totals.take(terms).collect(),
        }
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.replicates.numbers().into_iter().chain(self.terms.iter().flat_map(|x| x.numbers()))
    }

    pub fn clear(&mut self) {
        self.replicates = Replicates::default();
        self.terms.fill(Totals::default());
    }

    pub fn add(
        &mut self,
        replicate: Replicates,
        terms: impl Iterator<Item = Kept>,
        criteria: Criteria,
    ) {
        self.replicates.merge(replicate);
        for ((total, term), &truth) in self.terms.iter_mut().zip(terms).zip(criteria.truth) {
            total.merge(Totals::of(term, truth, criteria.alpha));
        }
    }

    /// The order of merging fixes the last digits.
    pub fn merge(&mut self, other: &Self) {
        self.replicates.merge(other.replicates);
        self.terms.iter_mut().zip(&other.terms).for_each(|(total, other)| total.merge(*other));
    }

    pub fn measures(&self, truth: &[f64]) -> Vec<Measures> {
        self.terms
            .iter()
            .zip(truth)
            .map(|(own, &truth)| own.measures(self.replicates, truth))
            .collect()
    }
}

impl Replicates {
    fn merge(&mut self, other: Self) {
        let (own, other) = (self.numbers(), other.numbers());
        *self = Self::read(&std::array::from_fn::<_, { Self::LEN }, _>(|i| own[i] + other[i]));
    }
}

/// Chan's formula. `weight` is the share of the other's count in both.
fn merge_moments(
    (mean, spread): (&mut f64, &mut f64),
    other: (f64, f64),
    before: f64,
    weight: f64,
) {
    let gap = other.0 - *mean;
    if gap.is_finite() {
        *mean += gap * weight;
        *spread += other.1 + before * weight * gap * gap;
    } else if !mean.is_nan() {
        // A wild estimate has overflowed, and so has the measure. NaN is one that was not recorded.
        (*mean, *spread) = (f64::INFINITY, f64::INFINITY);
    }
}

/// Errors are measured from 0 where there is no true value.
fn origin(truth: f64) -> f64 {
    if truth.is_nan() { 0.0 } else { truth }
}

impl Totals {
    fn of(term: Kept, truth: f64, alpha: f64) -> Self {
        let Kept { estimate, std_error, conf_low, conf_high, p_value } = term;
        let (error, tested) = (estimate - origin(truth), !p_value.is_nan());
        let mut own = Self {
            usable: f64::from(error.is_finite() || (tested && estimate.is_nan())),
            ..Self::default()
        };
        if tested && own.usable > 0.0 {
            (own.tested, own.rejected) = (1.0, f64::from(p_value < alpha));
        }
        if !error.is_finite() {
            return own;
        }
        (own.count, own.error, own.square, own.absolute) = (1.0, error, error * error, error.abs());
        if conf_low <= conf_high {
            let covered = conf_low <= truth && truth <= conf_high;
            (own.intervals, own.covered, own.width) =
                (1.0, f64::from(covered), conf_high - conf_low);
        }
        if std_error.is_finite() && std_error >= 0.0 {
            (own.std_errors, own.variance) = (1.0, std_error * std_error);
        }
        own
    }

    fn merge(&mut self, other: Self) {
        if other.count > 0.0 {
            let (before, weight) = (self.count, other.count / (self.count + other.count));
            let errors = (&mut self.error, &mut self.error_spread);
            merge_moments(errors, (other.error, other.error_spread), before, weight);
            let squares = (&mut self.square, &mut self.square_spread);
            merge_moments(squares, (other.square, other.square_spread), before, weight);
            let sizes = (&mut self.absolute, &mut self.absolute_spread);
            merge_moments(sizes, (other.absolute, other.absolute_spread), before, weight);
        }
        self.count += other.count;
        self.intervals += other.intervals;
        self.covered += other.covered;
        self.width += other.width;
        self.std_errors += other.std_errors;
        self.variance += other.variance;
        self.usable += other.usable;
        self.tested += other.tested;
        self.rejected += other.rejected;
    }

    fn measures(self, all: Replicates, truth: f64) -> Measures {
        let count = self.count;
        let sd = |spread: f64| if count > 1.0 { (spread / (count - 1.0)).sqrt() } else { f64::NAN };
        let judged = |measure: f64| if truth.is_nan() || count == 0.0 { f64::NAN } else { measure };
        let share_error = |share: f64, of: f64| (share * (1.0 - share) / of).sqrt();
        let (coverage, power) = (self.covered / self.intervals, self.rejected / self.tested);
        let mcse = |spread: f64| judged(sd(spread) / count.sqrt());
        let (rmse, mse_mcse) = (judged(self.square.sqrt()), mcse(self.square_spread));
        let unit = if truth == 0.0 { f64::NAN } else { truth };
        Measures {
            bias: judged(self.error),
            bias_mcse: mcse(self.error_spread),
            mse: judged(self.square),
            mse_mcse,
            coverage: judged(coverage),
            coverage_mcse: judged(share_error(coverage, self.intervals)),
            emp_se: sd(self.error_spread),
            model_se: (self.variance / self.std_errors).sqrt(),
            share: all.share / all.drawn,
            reps: all.reps,
            failed: all.reps - self.usable,
            no_interval: count - self.intervals,
            mean: if count > 0.0 { origin(truth) + self.error } else { f64::NAN },
            power,
            power_mcse: share_error(power, self.tested),
            width: self.width / self.intervals,
            events: all.events / all.drawn,
            duration: all.duration / all.drawn,
            no_test: self.usable - self.tested,
            rmse,
            // By the delta method.
            rmse_mcse: if rmse.is_normal() { mse_mcse / (2.0 * rmse) } else { mse_mcse },
            mae: judged(self.absolute),
            mae_mcse: mcse(self.absolute_spread),
            rel_bias: judged(self.error) / unit,
            rel_bias_mcse: mcse(self.error_spread) / unit.abs(),
            enrolled: all.enrolled / all.drawn,
            unexplained: all.analysed - self.usable,
        }
    }
}
