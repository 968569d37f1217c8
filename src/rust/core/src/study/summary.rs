//! Running summaries of one method's replicates, as plain numbers that can be stored and merged.
//!
//! `docs/formats.md` gives the layout, which checkpoints hold.

use crate::method::{Look, Method, Stopping, Term};
use crate::records::Census;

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

numbers! {
    /// Sums over the replicates that reached a look.
    LookTotals {
        reached, efficacy, futility,
        /// Those that had a finite bound there, and their bounds.
        tested, bound,
        events, duration, enrolled,
    }
}

impl From<&Look> for LookTotals {
    fn from(&Look { census, bound, stopping }: &Look) -> Self {
        Self {
            reached: 1.0,
            efficacy: f64::from(stopping == Some(Stopping::Efficacy)),
            futility: f64::from(stopping == Some(Stopping::Futility)),
            tested: f64::from(bound.is_finite()),
            bound: if bound.is_finite() { bound } else { 0.0 },
            events: census.events,
            duration: census.date,
            enrolled: census.subjects,
        }
    }
}

impl Replicates {
    /// One replicate, which has no sample unless `census` has a subject.
    pub fn of(census: Option<Census>) -> Self {
        let undrawn = Self { reps: 1.0, ..Self::default() };
        census.filter(|own| own.subjects > 0.0).map_or(undrawn, |own| Self {
            drawn: 1.0,
            share: own.censored / own.subjects,
            events: own.events,
            duration: own.date,
            enrolled: own.subjects,
            ..undrawn
        })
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

/// How many terms and looks a summary has.
#[derive(Debug, Clone, Copy)]
pub struct Extent {
    pub terms: usize,
    pub looks: usize,
}

impl Extent {
    pub fn of(method: &dyn Method) -> Self {
        Self { terms: method.terms(), looks: method.looks() }
    }

    /// The length of the summary.
    pub const fn numbers(self) -> usize {
        Replicates::LEN + Totals::LEN * self.terms + LookTotals::LEN * self.looks
    }
}

#[derive(Debug, Clone)]
pub struct Summary {
    replicates: Replicates,
    terms: Vec<Totals>,
    pub looks: Vec<LookTotals>,
}

impl Summary {
    /// What `numbers` lacks is empty.
    pub fn read(numbers: &[f64], Extent { terms, looks }: Extent) -> Self {
        fn part<T: Default>(numbers: Option<&[f64]>, read: fn(&[f64]) -> T) -> T {
            numbers.map(read).unwrap_or_default()
        }
        let at = |first: usize, len: usize, i: usize| {
            numbers.get(first + i * len..first + (i + 1) * len)
        };
        let tail = Extent { terms, looks: 0 }.numbers();
        Self {
            replicates: part(at(0, Replicates::LEN, 0), Replicates::read),
            terms: (0..terms)
                .map(|i| part(at(Replicates::LEN, Totals::LEN, i), Totals::read))
                .collect(),
            looks: (0..looks)
                .map(|i| part(at(tail, LookTotals::LEN, i), LookTotals::read))
                .collect(),
        }
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        let terms = self.terms.iter().flat_map(|own| own.numbers());
        let looks = self.looks.iter().flat_map(|own| own.numbers());
        self.replicates.numbers().into_iter().chain(terms).chain(looks)
    }

    pub fn clear(&mut self) {
        self.replicates = Replicates::default();
        self.terms.fill(Totals::default());
        self.looks.fill(LookTotals::default());
    }

    pub fn add_looks(&mut self, looks: &[Look]) {
        self.looks.iter_mut().zip(looks).for_each(|(total, look)| total.add(look.into()));
    }

    pub fn add(
        &mut self,
        replicate: Replicates,
        terms: impl Iterator<Item = Kept>,
        criteria: Criteria,
    ) {
        self.replicates = Replicates::read(&added(self.replicates.numbers(), replicate.numbers()));
        for ((total, term), &truth) in self.terms.iter_mut().zip(terms).zip(criteria.truth) {
            total.merge(Totals::of(term, truth, criteria.alpha));
        }
    }

    /// The order of merging fixes the last digits.
    pub fn merge(&mut self, other: &Self) {
        self.replicates =
            Replicates::read(&added(self.replicates.numbers(), other.replicates.numbers()));
        self.terms.iter_mut().zip(&other.terms).for_each(|(total, other)| total.merge(*other));
        self.looks.iter_mut().zip(&other.looks).for_each(|(total, other)| total.add(*other));
    }

    pub fn measures(&self, truth: &[f64]) -> Vec<Measures> {
        self.terms
            .iter()
            .zip(truth)
            .map(|(own, &truth)| own.measures(self.replicates, truth))
            .collect()
    }
}

#[inline]
fn added<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|i| a[i] + b[i])
}

impl LookTotals {
    fn add(&mut self, other: Self) {
        *self = Self::read(&added(self.numbers(), other.numbers()));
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
