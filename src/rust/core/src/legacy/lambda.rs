//! Solves the censoring law's parameter from a sample or a quantile function of the lifetimes.

use crate::censor::Side;
use crate::error::collect;
use crate::numeric::compat::Adjacent;
use crate::numeric::lanes::sum;
use crate::numeric::quadrature::integrate;
use crate::numeric::root::{Search, search};
use crate::numeric::{BatchFn, order};
use crate::{Error, Result, ensure, invalid};

/// Replaces each time by P(C ≤ time) at this λ, or by NaN where the law is not defined.
pub type CensoringCdf<'a> = dyn FnMut(f64, &mut [f64]) -> Result<()> + 'a;

pub enum Lifetimes<'a, 'f> {
    /// Infinite for the cured.
    Sample(&'a [f64]),
    /// The quantile function of the uncured, and the cured share.
    Quantile(&'a mut BatchFn<'f>, f64),
}

#[derive(Debug, Clone, Copy)]
pub struct Solution {
    pub lambda: f64,
    /// The share at `lambda`. It misses the target only where the share jumps.
    pub share: f64,
}

/// The λ at which the mean censoring probability is `share`.
///
/// The search starts inside `bracket`, and goes beyond it if `widen` allows.
pub fn solve_lambda(
    lifetimes: Lifetimes,
    cdf: &mut CensoringCdf,
    side: Side,
    share: f64,
    bracket: (f64, f64),
    widen: bool,
) -> Result<Solution> {
    let solver = Solver { share, bracket, widen };
    match lifetimes {
        Lifetimes::Sample(sample) => {
            let mut finite = collect(sample.iter().copied())?;
            finite.retain(|&time| time < f64::INFINITY);
            order::sort_by(&mut finite, |&time| time)?;
            let cured = 1.0 - finite.len() as f64 / sample.len() as f64;
            let mut chance = Chance { cdf, side, nudge: tie_nudge(&finite) };
            let mut share_in = |times: &[f64], lambda: f64| {
                let mut chances = collect(times.iter().copied())?;
                chance.at(lambda, &mut chances)?;
                Ok(cured + (1.0 - cured) * sum(&chances) / times.len().max(1) as f64)
            };
            // A few quantiles come close cheaply, and leave few steps for the whole sample.
            let stride = finite.len().div_ceil(250).max(1);
            let few: Vec<f64> = finite.iter().copied().skip(stride / 2).step_by(stride).collect();
            let rough = solver.solve(&mut |lambda| share_in(&few, lambda), 1.0, 1e-4);
            let mut share_at = |lambda| share_in(&finite, lambda);
            let close = rough.and_then(|near| {
                solver.around(near.lambda).solve(&mut share_at, near.lambda, 1e-10)
            });
            match close {
                Err(Error::Unreachable { .. }) => solver.solve(&mut share_at, 1.0, 1e-10),
                outcome => outcome,
            }
        }
        Lifetimes::Quantile(quantile, cured) => {
            let mut grid: Vec<f64> = (1..1000).map(|i| f64::from(i) / 1000.0).collect();
            quantile(&mut grid)?;
            let mut chance = Chance { cdf, side, nudge: tie_nudge(&grid) };
            let mut share_at = |lambda: f64| {
                let mut defined = true;
                let mut integrand = |ps: &mut [f64]| {
                    quantile(ps)?;
                    chance.at(lambda, ps)?;
                    defined &= !sum(ps).is_nan();
                    ps.iter_mut().filter(|_| !defined).for_each(|p| *p = 0.0);
                    Ok(())
                };
                let breaks = [1e-14, 1e-6, 0.01, 0.5, 0.99, 1.0 - 1e-6, 1.0 - 1e-14];
                let mean = integrate(&mut integrand, &breaks, 1e-12)?.value;
                Ok(if defined { cured + (1.0 - cured) * mean } else { f64::NAN })
            };
            solver.solve(&mut share_at, 1.0, 1e-11)
        }
    }
}

#[derive(Clone, Copy)]
struct Solver {
    share: f64,
    bracket: (f64, f64),
    widen: bool,
}

impl Solver {
    /// The same problem, confined to within 1% of `lambda`.
    fn around(&self, lambda: f64) -> Self {
        let (low, high) = if self.widen { (f64::MIN, f64::MAX) } else { self.bracket };
        let margin = 0.01 * lambda.abs();
        Self {
            bracket: (low.max(lambda - margin), high.min(lambda + margin)),
            widen: false,
            ..*self
        }
    }

    /// `accuracy` is relative to the nearer of 0 and 1.
    fn solve(
        &self,
        share_at: &mut dyn FnMut(f64) -> Result<f64>,
        start: f64,
        accuracy: f64,
    ) -> Result<Solution> {
        let share = self.share;
        let mut excess = |lambda: f64| Ok(share_at(lambda)? - share);
        let residual = accuracy * share.min(1.0 - share);
        let mut outcome = search(&mut excess, start, self.bracket, residual)?;
        if self.widen && matches!(outcome, Search::Range(..)) {
            outcome = search(&mut excess, start, (f64::MIN, f64::MAX), residual)?;
        }
        match outcome {
            Search::Root((lambda, miss)) => Ok(Solution { lambda, share: share + miss }),
            Search::Range(low, _) if low.is_nan() => {
                Err(invalid!("`pdistrC` gives NaN at every value of lambda that was tried."))
            }
            Search::Range(low, high) => Err(Error::unreachable(share, low, high)),
        }
    }
}

/// The chance that a subject with a given lifetime is censored. A tie is an event.
struct Chance<'a, 'f> {
    cdf: &'a mut CensoringCdf<'f>,
    side: Side,
    /// How far below a lifetime to look for P(C < x), if lifetimes are tied.
    nudge: Option<f64>,
}

impl Chance<'_, '_> {
    fn at(&mut self, lambda: f64, times: &mut [f64]) -> Result<()> {
        match (self.side, self.nudge) {
            (Side::Right, Some(nudge)) => {
                // Extrapolating from two points below x costs a continuous law no accuracy.
                let below = |x: f64| (x - nudge).min(x.just_below());
                let mut further = collect(times.iter().map(|&x| below(below(x))))?;
                times.iter_mut().for_each(|x| *x = below(*x));
                self.probabilities(lambda, times)?;
                self.probabilities(lambda, &mut further)?;
                times.iter_mut().zip(further).for_each(|(near, far)| *near += *near - far);
            }
            (Side::Right, None) => self.probabilities(lambda, times)?,
            (Side::Left, _) => {
                self.probabilities(lambda, times)?;
                times.iter_mut().for_each(|p| *p = 1.0 - *p);
            }
        }
        Ok(())
    }

    fn probabilities(&mut self, lambda: f64, times: &mut [f64]) -> Result<()> {
        if !times.is_empty() {
            (self.cdf)(lambda, times)?;
        }
        ensure!(!times.iter().any(|p| p.is_infinite()), "`pdistrC` must return probabilities.");
        Ok(())
    }
}

/// A step below a tied lifetime that clears R's fuzz of 1e-7 around whole numbers, and is small
/// beside the gaps between lifetimes. `None` without ties.
fn tie_nudge(sorted: &[f64]) -> Option<f64> {
    let gaps = || sorted.windows(2).map(|pair| pair[1] - pair[0]);
    let least = gaps().filter(|&gap| gap > 0.0).fold(1.0, f64::min);
    gaps().any(|gap| gap == 0.0).then_some(1e-6 * least)
}
