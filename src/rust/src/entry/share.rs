//! Entry points that go between a scheme's parameter and its censored share.

use crate::decode::{self, Laws, Object, Schemes, count};
use crate::outcome::run;
use crate::vectors::{nan_to_na, numbers};
use extendr_api::prelude::*;
use rcens_core::Result;
use rcens_core::calibrate::{calibrate, cause_share, expected_share};
use rcens_core::censor::Observed;
use rcens_core::error::collect;
use rcens_core::law::cohort::of_kind;
use rcens_core::law::{Empirical, Population};
use std::sync::Arc;

/// What a calibration or a share came to.
struct Found {
    values: Vec<f64>,
    error: f64,
    /// The share, whose Monte Carlo error is added where a law can only be sampled.
    share: f64,
}

/// Runs `body` on what a scheme sees of `law`, which is a law or a vector of lifetimes.
///
/// `body` also gets the slack in the share: a finite set of values meets only some shares.
fn with_observed(
    (law, censoring, n): (&Robj, &Robj, &Robj),
    body: impl FnOnce(&Schemes, &Observed, f64) -> Result<Found>,
) -> Result<Robj> {
    let laws = Laws::default();
    let form = law.is_list().then(|| laws.form(&Object::new(law, "law")?)).transpose()?;
    let mut schemes = Schemes::for_shares(censoring, &laws, form.as_ref())?;
    let (population, mut slack);
    let observed = if let Some(form) = &form {
        (population, slack) = (Population::new(form, decode::size(n)?)?, 0.0);
        Observed::new(&population, schemes.entry()?.as_ref())?
    } else {
        let values = Empirical::new(collect(numbers(law, "`time`")?.iter().copied())?)?;
        slack = if schemes.is_stepped()? { 0.5 / law.len() as f64 } else { 0.0 };
        let values = Arc::new(values);
        population = Population::of(values.clone());
        Observed::of_values(&population, values)
    };
    schemes = schemes.sized(if form.is_some() { population.cohort().n() } else { Some(law.len()) });
    schemes.read_laws()?;
    if laws.generated.get() {
        slack += 20.0 / Empirical::PILOT_SIZE as f64;
    }
    let Found { mut values, error, share } = body(&schemes, &observed, slack)?;
    nan_to_na(&mut values);
    let standard_error = laws.generated.get().then(|| Empirical::pilot_standard_error(share));
    Ok(list!(
        value = values,
        error = error,
        standard_error = standard_error.unwrap_or(0.0),
        approximate = observed.is_approximate()
    )
    .into())
}

#[extendr]
fn rs_calibrate(law: Robj, censoring: Robj, n: Robj) -> Robj {
    run(|| {
        with_observed((&law, &censoring, &n), |schemes, observed, slack| {
            let problem = schemes.problem(observed.law().typical_time(), slack)?;
            let found = calibrate(observed, &mut |x| schemes.build_at(Some(x)), &problem)?;
            Ok(Found { values: vec![found.value], error: found.error, share: problem.share })
        })
    })
}

// With `levels` above 0, one share for each level. `by` then holds the level of each kind, from 1.
#[extendr]
fn rs_share(law: Robj, censoring: Robj, n: Robj, by: Robj, levels: f64) -> Robj {
    run(|| {
        with_observed((&law, &censoring, &n), |schemes, observed, slack| {
            let (scheme, n) = (schemes.build()?, observed.population().cohort().n());
            observed.population().events.check(scheme.as_ref(), schemes.entry()?.is_some())?;
            if count(levels) == 0 || by.len() == 0 {
                let share = expected_share(scheme.as_ref(), observed, None, n, slack)?;
                return Ok(Found { values: vec![share], error: 0.0, share });
            }
            let by = numbers(&by, "`by`")?;
            let within = |level: usize| {
                let chosen = |kind: usize| of_kind(&by, kind) == level as f64;
                expected_share(scheme.as_ref(), observed, Some(&chosen), n, slack)
            };
            let values = (1..=count(levels)).map(within).collect::<Result<_>>()?;
            Ok(Found { values, error: 0.0, share: 0.5 })
        })
    })
}

// The share of the subjects who are seen to fail from each of `causes`.
#[extendr]
fn rs_cause_shares(law: Robj, censoring: Robj, n: Robj, causes: f64) -> Robj {
    run(|| {
        with_observed((&law, &censoring, &n), |schemes, observed, _| {
            let scheme = schemes.build()?;
            let values =
                (0..count(causes)).map(|cause| cause_share(scheme.as_ref(), observed, cause));
            Ok(Found { values: values.collect::<Result<_>>()?, error: 0.0, share: 0.5 })
        })
    })
}

extendr_module! {
    mod share;
    fn rs_calibrate;
    fn rs_share;
    fn rs_cause_shares;
}
