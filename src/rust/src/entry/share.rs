//! Entry points that go between a scheme's parameter and its censored share.

use crate::decode::{Laws, Schemes, optional_count};
use crate::outcome::run;
use crate::vectors::numbers;
use extendr_api::prelude::*;
use rcens_core::Result;
use rcens_core::calibrate::{calibrate, expected_share};
use rcens_core::censor::Observed;
use rcens_core::error::collect;
use rcens_core::law::Empirical;

/// Runs `body` on what a scheme sees of `law`, which is a law or a vector of lifetimes.
///
/// `body` also gets the slack in the share: a finite set of values meets only some shares.
/// It returns a value, that value's error, and the share, whose Monte Carlo error is added.
fn with_observed(
    law: &Robj,
    censoring: &Robj,
    body: impl FnOnce(&Schemes, &Observed, f64) -> Result<[f64; 3]>,
) -> Result<Robj> {
    let laws = Laws::default();
    let schemes = Schemes::for_shares(censoring, &laws)?;
    let population;
    let (observed, mut slack) = if law.is_list() {
        population = laws.population(law, "law")?;
        (Observed::new(&population, schemes.entry()?.as_ref())?, 0.0)
    } else {
        let values = Empirical::new(collect(numbers(law, "`time`")?.iter().copied())?)?;
        let slack = if schemes.is_stepped()? { 0.5 / law.len() as f64 } else { 0.0 };
        (Observed::Derived(Box::new(values)), slack)
    };
    schemes.read_laws()?;
    if laws.generated.get() {
        slack += 20.0 / Empirical::PILOT_SIZE as f64;
    }
    let [value, error, share] = body(&schemes, &observed, slack)?;
    let standard_error = laws.generated.get().then(|| Empirical::pilot_standard_error(share));
    Ok(list!(value = value, error = error, standard_error = standard_error.unwrap_or(0.0)).into())
}

#[extendr]
fn rs_calibrate(law: Robj, censoring: Robj) -> Robj {
    run(|| {
        with_observed(&law, &censoring, |schemes, observed, slack| {
            let problem = schemes.problem(observed.law().typical_time(), slack)?;
            let found = calibrate(observed, &mut |x| schemes.build_at(Some(x)), &problem)?;
            Ok([found.value, found.error, problem.share])
        })
    })
}

#[extendr]
fn rs_share(law: Robj, censoring: Robj, n: Robj) -> Robj {
    run(|| {
        with_observed(&law, &censoring, |schemes, observed, slack| {
            let share =
                expected_share(schemes.build()?.as_ref(), observed, optional_count(&n)?, slack)?;
            Ok([share, 0.0, share])
        })
    })
}

extendr_module! {
    mod share;
    fn rs_calibrate;
    fn rs_share;
}
