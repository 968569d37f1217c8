//! Entry points for the functions of rcens 0.1.1.

use super::sample::with_columns;
use crate::decode::side_of;
use crate::outcome::run;
use crate::vectors::{doubles_of, numbers, to_r};
use crate::{callback, host};
use extendr_api::prelude::*;
use rcens_core::censor::{Response, Wanted, observe, regular_visits_around};
use rcens_core::legacy::{Lifetimes, RandomVisits, intervals, solve_lambda};
use rcens_core::numeric::order;
use rcens_core::{Result, ensure, invalid};

#[extendr]
fn rs_sort(x: Robj) -> Robj {
    run(|| {
        let mut sorted = to_r(&numbers(&x, "A sample")?)?;
        order::sort_by(doubles_of(&mut sorted), |&value| value)?;
        Ok(sorted)
    })
}

// `lifetimes` is a sample, or a quantile function of the uncured. `settings` holds the share,
// the cured share, and the bracket.
#[extendr]
fn rs_solve_lambda(lifetimes: Robj, cdf: Robj, right: bool, settings: &[f64], widen: bool) -> Robj {
    run(|| {
        let &[share, cured, low, high] = settings else {
            return Err(invalid!("The search has four settings."));
        };
        let mut cdf =
            |lambda: f64, xs: &mut [f64]| callback::fill(&cdf, &[&to_r(xs)?, &lambda.into()], xs);
        let mut quantile = |ps: &mut [f64]| callback::fill(&lifetimes, &[&to_r(ps)?], ps);
        let sample =
            (!lifetimes.is_function()).then(|| numbers(&lifetimes, "A sample")).transpose()?;
        let lifetimes = match &sample {
            Some(sample) => Lifetimes::Sample(sample),
            None => Lifetimes::Quantile(&mut quantile, cured),
        };
        let found = solve_lambda(lifetimes, &mut cdf, side_of(right), share, (low, high), widen)?;
        Ok(list!(lambda = found.lambda, share = found.share).into())
    })
}

#[extendr]
fn rs_observe(lifetimes: Robj, limits: Robj, right: bool) -> Robj {
    run(|| {
        let (lifetimes, limits) = (numbers(&lifetimes, "A sample")?, numbers(&limits, "A sample")?);
        ensure!(lifetimes.len() == limits.len(), "Each lifetime needs one censoring time.");
        with_columns(lifetimes.len(), Wanted::by(Response::Times(side_of(right))), |sample| {
            sample.time.copy_from_slice(&lifetimes);
            observe(side_of(right), sample.time, sample.status, &limits);
            Ok(Vec::new())
        })
    })
}

fn visit(
    lifetimes: &Robj,
    share: f64,
    around: &mut dyn FnMut(f64) -> Result<(f64, f64)>,
) -> Result<Robj> {
    let lifetimes = numbers(lifetimes, "A sample")?;
    with_columns(lifetimes.len(), Wanted::by(Response::Intervals), |sample| {
        intervals(&lifetimes, share, around, sample).map(|()| Vec::new())
    })
}

#[extendr]
fn rs_regular_visits(lifetimes: Robj, share: f64, step: f64) -> Robj {
    run(|| visit(&lifetimes, share, &mut |time| regular_visits_around(time, step)))
}

#[extendr]
fn rs_random_visits(lifetimes: Robj, share: f64, pilot: Robj, epsilon: f64, gaps: Robj) -> Robj {
    run(|| {
        let visits = RandomVisits::new(&numbers(&pilot, "A sample")?, epsilon)?;
        let mut draw = |count: usize| {
            let drawn = host::call(&gaps, &[&Robj::from(count as f64)])?;
            rcens_core::error::collect(numbers(&drawn, "A sample")?.iter().copied())
        };
        visit(&lifetimes, share, &mut |time| visits.around(time, &mut draw))
    })
}

extendr_module! {
    mod legacy;
    fn rs_sort;
    fn rs_solve_lambda;
    fn rs_observe;
    fn rs_regular_visits;
    fn rs_random_visits;
}
