//! Entry points for what a law implies, from which true values follow.

use crate::decode::{self, Laws, Object};
use crate::outcome::run;
use crate::vectors::{nan_to_na, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::censor::Observed;
use rcens_core::fit::Quantity;
use rcens_core::law::Law;
use rcens_core::numeric::quadrature::Estimate;
use rcens_core::{Result, ensure, interrupt};

fn with_missing(values: impl Iterator<Item = Result<f64>>) -> Result<Robj> {
    let mut values = values.collect::<Result<Vec<_>>>()?;
    nan_to_na(&mut values);
    to_r(&values)
}

// H at `values` for each subject to whom `law` is bound, or its inverse. `values` has a column for
// each subject.
#[extendr]
fn rs_subject_cumhaz(law: Robj, values: Robj, inverse: bool) -> Robj {
    run(|| {
        let law = Laws::default().bound(&law, "law")?;
        let (rows, mut values) = (values.nrows().max(1), numbers(&values, "Times")?.into_owned());
        ensure!(
            values.len() == rows * law.cohort().kinds() && Law::has_hazard(&law),
            "`law` has no hazard."
        );
        for (kind, own) in values.chunks_mut(rows).enumerate() {
            interrupt::check()?;
            let subject = law.subject_of(kind)?;
            if inverse { subject.inverse_cumhaz(own) } else { subject.cumhaz(own) }
        }
        to_r(&values)
    })
}

// The survival or the restricted mean, at each of `at`, of the subjects who are `chosen`.
#[extendr]
fn rs_group_quantity(law: Robj, chosen: Logicals, quantity: &str, at: &[f64]) -> Robj {
    run(|| {
        let law = Laws::default().population(&law, "law")?;
        let chosen: Vec<bool> = chosen.iter().map(|x| x.is_true()).collect();
        ensure!(chosen.len() == law.cohort().kinds(), "The study is damaged.");
        let group = Observed::new(&law, None)?.within(&|kind| chosen[kind])?;
        with_missing(at.iter().map(|&at| {
            let quantity = Quantity::named(quantity, at)?;
            Ok(group.mean([], &mut |own, []| quantity.of(own).map(Estimate::exact))?.value)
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
    fn rs_subject_cumhaz;
    fn rs_group_quantity;
    fn rs_estimand_truths;
}
