//! Entry points for what a law implies.

use crate::decode::{self, Laws, Methods, Object, Schemes, count};
use crate::outcome::run;
use crate::vectors::{nan_to_na, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::censor::Observed;
use rcens_core::law::coefficients::Sourced;
use rcens_core::law::cohort::of_kind;
use rcens_core::law::{Endpoint, Law, Population};
use rcens_core::truth::{self, Generator, Reaching, Truth};
use rcens_core::{Error, Result, ensure, interrupt};

/// `cell` has a `law`, and perhaps a bound `scheme` and an `n` that is NULL or NA. For a method
/// that is bound to other rows than the law's subjects, it has their `kinds` and any `clusters`.
fn with_generator<T>(cell: &Robj, body: impl FnOnce(&Generator) -> Result<T>) -> Result<T> {
    let (cell, laws) = (Object::new(cell, "study")?, Laws::default());
    let form = laws.form(&cell.object("law")?)?;
    let population =
        Population::new(&form, decode::size(cell.find("n").unwrap_or(&Robj::from(())))?)?;
    let entry = |scheme| Schemes::for_sampling(scheme, &laws, Some(&form))?.entry();
    let (entry, mut parameters) =
        (cell.find("scheme").map(entry).transpose()?.flatten(), Vec::new());
    Sourced::new(&form, &mut parameters)?;
    let coefficients: Vec<f64> = parameters.iter().map(|own| own.value).collect();
    let mut generator = Generator::new(&form, &population, entry.as_ref(), &coefficients)?;
    if cell.find("followup").is_some() {
        generator.longest_followup = cell.number("followup")?;
    }
    if cell.find("kinds").is_some() {
        generator.kinds = cell.labels("kinds", population.cohort().kinds())?;
        generator.clusters = cell
            .find("clusters")
            .map_or(Ok(Vec::new()), |_| cell.labels("clusters", usize::MAX))?;
        let is_whole = [0, generator.kinds.len()].contains(&generator.clusters.len());
        ensure!(is_whole && !generator.kinds.is_empty(), "The study is damaged.");
    }
    body(&generator)
}

/// Each `value`, and a `note` that is "law" or the reason that there is none.
fn describe(truths: &[Truth], tested: Vec<bool>) -> Robj {
    let value: Vec<f64> = truths.iter().map(|own| own.unwrap_or(f64::na())).collect();
    let note: Vec<&str> = truths.iter().map(|own| own.err().unwrap_or("law")).collect();
    list!(value = value, note = note, tested = tested).into()
}

#[extendr]
fn rs_truths(cell: Robj, method: Robj) -> Robj {
    run(|| {
        with_generator(&cell, |generator| {
            let method =
                Methods { kinds: generator.kinds.len(), z: 1.0, scheme: None, looks: None }
                    .read(&Object::new(&method, "method")?)?;
            let tested = (0..method.terms()).map(|term| method.is_tested(term)).collect();
            Ok(describe(&method.truths(generator)?, tested))
        })
    })
}

// The intercept, the coefficients and the log scale of a `model` with a `design`, whose errors are
// the logs of its `standard` law.
#[extendr]
fn rs_location_truths(cell: Robj, model: Robj, of_log: bool) -> Robj {
    run(|| {
        with_generator(&cell, |generator| {
            let model = Object::new(&model, "model")?;
            let columns = decode::design(&model, generator.kinds.len())?;
            let standard = Laws::default().population(model.get("standard")?, "model")?;
            let found = generator.location_and_scale(&columns, &standard, of_log);
            Ok(describe(&truth::each(found, columns.len() + 2)?, vec![false; columns.len() + 2]))
        })
    })
}

// The mean number of recurrent events by each time, or NULL if that is not the mean of H.
#[extendr]
fn rs_mean_events(cell: Robj, times: &[f64]) -> Robj {
    run(|| {
        with_generator(&cell, |generator| {
            let (mut means, kinds) = (vec![0.0; times.len()], &generator.kinds);
            if !generator.has_rate(false)? {
                return Ok(().into());
            }
            for &kind in kinds {
                interrupt::check()?;
                let mut own = times.to_vec();
                generator.population.subject_of(kind)?.without_frailty().cumhaz(&mut own);
                means.iter_mut().zip(own).for_each(|(mean, h)| *mean += h / kinds.len() as f64);
            }
            to_r(&means)
        })
    })
}

// The cumulative incidence of a cause, from 1, among the subjects who are `chosen`.
#[extendr]
fn rs_incidence(law: Robj, chosen: Logicals, times: Robj, cause: f64) -> Robj {
    run(|| {
        let law = Laws::default().population(&law, "law")?;
        let chosen: Vec<bool> = chosen.iter().map(|x| x.is_true()).collect();
        ensure!(!chosen.is_empty(), "No subject is chosen.");
        let group = Observed::new(&law, None)?.within(&|kind| of_kind(&chosen, kind))?;
        let group = group.of_cause(count(cause - 1.0))?;
        let incidence = |&t: &f64| if t.is_nan() { Ok(t) } else { Ok(group.cdf_at(t)?.value) };
        let mut values: Vec<f64> =
            numbers(&times, "Times")?.iter().map(incidence).collect::<Result<_>>()?;
        nan_to_na(&mut values);
        to_r(&values)
    })
}

// The chance of having reached any of `endpoint$goals` by each of some ascending `times`, or the
// reason that it is not known.
#[extendr]
fn rs_reaching(law: Robj, endpoint: Robj, times: &[f64]) -> Robj {
    run(|| {
        let law = Laws::default().population(&law, "law")?;
        let goals = decode::states(&Object::new(&endpoint, "cause")?, "goals", &law.graph)?;
        let endpoint = Endpoint::new(law.graph.clone(), &goals, false);
        match Reaching::new(&law, &endpoint).mean(&|_| true, times, false) {
            Err(Error::NoEstimate(reason)) => Ok(reason.into()),
            found => to_r(&found?),
        }
    })
}

extendr_module! {
    mod truth;
    fn rs_truths;
    fn rs_location_truths;
    fn rs_mean_events;
    fn rs_incidence;
    fn rs_reaching;
}
