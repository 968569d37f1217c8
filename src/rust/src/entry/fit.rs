//! The entry point for maximum likelihood.

use crate::decode::Laws;
use crate::outcome::run;
use crate::vectors::{nan_to_na, numbers};
use extendr_api::prelude::*;
use rcens_core::fit::{Data, Fitter};

// Events lie in (lower, upper]. `tuned` is FALSE only to test the kernels against the general route.
#[extendr]
fn rs_fit(lower: Robj, upper: Robj, entry: Robj, law: Robj, held: Logicals, tuned: bool) -> Robj {
    run(|| {
        let (lower, upper) = (numbers(&lower, "`x`")?, numbers(&upper, "`x`")?);
        let mut data = Data::default();
        let intervals = lower.iter().copied().zip(upper.iter().copied());
        data.read_intervals(intervals, lower.len(), &numbers(&entry, "`x`")?)?;
        let law = Laws::default().population(&law, "law")?;
        let fitter =
            Fitter::new(&law, &held.iter().map(|held| held.is_true()).collect::<Vec<_>>())?;
        let mut fit = if tuned { fitter } else { fitter.without_kernels() }.fit(&data)?.clone();
        nan_to_na(&mut fit.covariance);
        nan_to_na(&mut fit.standard_errors);
        Ok(list!(
            estimates = fit.estimates,
            standard_errors = fit.standard_errors,
            covariance = fit.covariance,
            loglik = fit.log_likelihood
        )
        .into())
    })
}

extendr_module! {
    mod fit;
    fn rs_fit;
}
