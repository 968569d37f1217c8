//! Solves a scheme's parameter for a censored share.

use crate::censor::{Observed, Scheme};
use crate::error::Short;
use crate::numeric::quadrature::Estimate;
use crate::numeric::root::{Search, search};
use crate::{Error, Result, interrupt, invalid};

/// A share is met to this, or calibration fails.
pub const SHARE_TOLERANCE: f64 = 1e-9;

/// The scheme for a value of its parameter, or `None` where it is not defined.
pub type SchemeAt<'a> = dyn FnMut(f64) -> Result<Option<Box<dyn Scheme>>> + 'a;

pub struct Problem {
    pub share: f64,
    /// Where the search for the parameter starts, and its limits.
    pub start: f64,
    pub limits: (f64, f64),
    /// What the share may miss by besides, because the law is a finite set of values.
    pub slack: f64,
}

/// The expected censored share, to [`SHARE_TOLERANCE`] plus `slack`: of the whole sample, or of
/// the `chosen` kinds of subject.
pub fn expected_share(
    scheme: &dyn Scheme,
    observed: &Observed,
    chosen: Option<&dyn Fn(usize) -> bool>,
    n: Option<usize>,
    slack: f64,
) -> Result<f64> {
    check_meaning(scheme, observed)?;
    n.map_or(Ok(()), |n| scheme.check_size(n))?;
    let share = match chosen {
        Some(chosen) if observed.within(chosen)?.mass()? == 0.0 => return Ok(f64::NAN),
        Some(chosen) => scheme.share_within(observed, chosen, n)?,
        None => scheme.share(observed, n)?,
    };
    interrupt::check()?;
    if share.value.is_nan() {
        return Err(invalid!(
            "`censoring` sees no subject of this law, so it has no censored share."
        ));
    }
    check_accuracy(share.error, slack)?;
    Ok(share.value.clamp(0.0, 1.0))
}

/// The parameter that gives the share, with a bound on the error of that share.
pub fn calibrate(
    observed: &Observed,
    scheme_at: &mut SchemeAt,
    problem: &Problem,
) -> Result<Estimate> {
    let &Problem { share, start, limits, slack } = problem;
    let mut errors = Vec::new();
    let mut censors_the_cured = None;
    let mut excess = |x: f64| {
        let Some(scheme) = scheme_at(x)? else { return Ok(f64::NAN) };
        if censors_the_cured.replace(scheme.censors_the_cured()).is_none() {
            check_meaning(scheme.as_ref(), observed)?;
        }
        let found = scheme.share(observed, None)?;
        interrupt::check()?;
        errors.push((x, found.error));
        Ok(found.value.clamp(0.0, 1.0) - share)
    };
    let start = if start.is_normal() { start.abs() } else { 1.0 };
    let residual = 1e-15 + 1e-12 * share.min(1.0 - share);
    let outcome = search(&mut excess, start, limits, residual)?;
    let lowest = if censors_the_cured == Some(true) { observed.cured()? } else { 0.0 };
    match outcome {
        Search::Range(low, _) if low.is_nan() => {
            Err(invalid!("`censoring` is defined at no value of its parameter that was tried."))
        }
        Search::Range(low, high) => Err(Error::unreachable(share, low, high)),
        // These shares are limits, which only rounding lets a finite parameter meet.
        Search::Root(_) if share >= 1.0 || share <= 1e-13 + lowest => {
            Err(Error::Unreachable { share, lowest, highest: 1.0 })
        }
        Search::Root((_, miss)) if miss.abs() > SHARE_TOLERANCE + slack => {
            Err(Error::Inexact(format!(
                "`share` = {} cannot be met: the share jumps past it, as it does where times are \
             tied. The nearest that can be met is {}.",
                Short(share),
                Short(share + miss)
            )))
        }
        Search::Root((x, miss)) => {
            let quadrature = errors.iter().find(|probe| probe.0 == x).map_or(0.0, |probe| probe.1);
            let error = miss.abs() + quadrature + 4.0 * f64::EPSILON;
            check_accuracy(error, slack).map(|()| Estimate { value: x, error })
        }
    }
}

fn check_meaning(scheme: &dyn Scheme, observed: &Observed) -> Result<()> {
    scheme.check_cure(&|| observed.law().cumhaz_at(f64::INFINITY).is_finite())
}

fn check_accuracy(error: f64, slack: f64) -> Result<()> {
    if error <= SHARE_TOLERANCE + slack {
        return Ok(());
    }
    Err(Error::Inexact(format!(
        "The censored share can be computed only to {}, not 1e-9, because the law is too rough.",
        Short(error)
    )))
}

/// The expected share of the subjects who are seen to fail from a cause, counted from 0.
pub fn cause_share(scheme: &dyn Scheme, observed: &Observed, cause: usize) -> Result<f64> {
    crate::ensure!(
        scheme.follows_each_alone(),
        "`by` = \"cause\" has an exact share only where each subject has its own end of follow-up. \
         Under this scheme, take it from samples."
    );
    let unseen = scheme.share(&observed.of_cause(cause)?, None)?;
    interrupt::check()?;
    check_accuracy(unseen.error, 0.0).map(|()| (1.0 - unseen.value).clamp(0.0, 1.0))
}
