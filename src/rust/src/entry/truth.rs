//! Entry points for what a law implies, from which true values follow.

use crate::decode::{self, Laws, Object, count};
use crate::outcome::run;
use crate::vectors::{nan_to_na, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::censor::Observed;
use rcens_core::fit::Quantity;
use rcens_core::law::cohort::of_kind;
use rcens_core::law::{Incidence, Law};
use rcens_core::numeric::quadrature::Estimate;
use rcens_core::{Result, ensure, interrupt};

fn with_missing(values: impl Iterator<Item = Result<f64>>) -> Result<Robj> {
    let mut values = values.collect::<Result<Vec<_>>>()?;
    nan_to_na(&mut values);
    to_r(&values)
}

// A `curve` at `values` for each subject to whom `law` is bound: H, its "inverse", the "hazard" of
// a cause, or the H of its "incidence". `values` has a column for each subject.
#[extendr]
fn rs_subject_curve(law: Robj, values: Robj, curve: &str, cause: f64) -> Robj {
    run(|| {
        let (law, cause) = (Laws::default().population(&law, "law")?, count(cause - 1.0));
        let (rows, mut values) = (values.nrows().max(1), numbers(&values, "Times")?.into_owned());
        ensure!(
            values.len() == rows * law.cohort().kinds() && Law::has_hazard(&law),
            "`law` has no hazard."
        );
        for (kind, own) in values.chunks_mut(rows).enumerate() {
            interrupt::check()?;
            let law = &law.subject_of(kind)?;
            match curve {
                "inverse" => law.inverse_cumhaz(own),
                "incidence" => Incidence { law, cause }.cumhaz(own),
                "hazard" => {
                    let mut shares = own.to_vec();
                    law.cause_share(cause, &mut shares);
                    law.log_hazard(own);
                    own.iter_mut().zip(shares).for_each(|(log, share)| *log = log.exp() * share);
                }
                _ => law.cumhaz(own),
            }
        }
        to_r(&values)
    })
}

// The survival or the restricted mean, at each of `at`, of the subjects who are `chosen`. With a
// `cause` above 0, that cause's cumulative incidence.
#[extendr]
fn rs_group_quantity(law: Robj, chosen: Logicals, quantity: &str, at: Robj, cause: f64) -> Robj {
    run(|| {
        let law = Laws::default().population(&law, "law")?;
        let chosen: Vec<bool> = chosen.iter().map(|x| x.is_true()).collect();
        ensure!(!chosen.is_empty(), "The study is damaged.");
        let group = Observed::new(&law, None)?.within(&|kind| of_kind(&chosen, kind))?;
        let of_cause =
            count(cause).checked_sub(1).map(|cause| group.of_cause(cause)).transpose()?;
        with_missing(numbers(&at, "Times")?.iter().map(|&at| match &of_cause {
            _ if at.is_nan() => Ok(at),
            Some(group) => Ok(group.cdf_at(at)?.value),
            None => {
                let quantity = Quantity::named(quantity, at)?;
                Ok(group.mean([], &mut |own, []| quantity.of(own).map(Estimate::exact))?.value)
            }
        }))
    })
}

#[extendr]
fn rs_estimand_truths(law: Robj, method: Robj, parameters: &[f64]) -> Robj {
    run(|| {
        let law = Laws::default().population(&law, "law")?;
        let estimands = decode::estimands(&Object::new(&method, "method")?)?;
        with_missing(estimands.iter().map(|estimand| estimand.truth(parameters, &law)))
    })
}

extendr_module! {
    mod truth;
    fn rs_subject_curve;
    fn rs_group_quantity;
    fn rs_estimand_truths;
}
