//! Entry points that analyse one data set.

use crate::decode::{self, Methods, Object, Observations, count};
use crate::outcome::run;
use crate::vectors::{nan_to_na, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::error::{collect, reserve};
use rcens_core::fit::{Fit, Fitter, Layout, Likelihood, Origin, Predictor, Quantity};
use rcens_core::method::{self, Bounds, Inference, Term};
use rcens_core::records::Records;
use rcens_core::{Result, interrupt};

// `search` is "thorough", "plain", or "general" to test the kernels against the general route.
#[extendr]
fn rs_fit(observations: Robj, law: Robj, held: Logicals, search: &str) -> Robj {
    run(|| {
        let x = Object::new(&observations, "x")?;
        let observations = Observations::read(&x)?;
        let records = observations.records();
        let mut form = decode::model(&Object::new(&law, "law")?, records.time.len())?;
        let held: Vec<bool> = held.iter().map(|held| held.is_true()).collect();
        let origin = Origin::of(&form, &held)?;
        origin.centre(&mut form);
        let layout = Layout::new(&form)?;
        let likelihood = if search == "general" { Likelihood::general } else { Likelihood::new };
        let fitter = Fitter::new(Box::new(likelihood(&layout)?), layout, &held)?;
        let mut fitter = if search == "thorough" { fitter.thorough() } else { fitter };
        let mut fit = origin.restorer(fitter.parameters()).restore(fitter.fit(&records)?);
        let mut covariance = fit.covariance(fitter.parameters());
        nan_to_na(&mut covariance);
        nan_to_na(&mut fit.standard_errors);
        Ok(list!(
            estimates = fit.estimates,
            standard_errors = fit.standard_errors,
            covariance = covariance,
            loglik = fit.log_likelihood,
            centres = List::from_values(origin.centres().collect::<Vec<_>>()),
            on_ridge = fitter.on_ridge.clone(),
            far = fitter.far_columns().map(|place| place as f64 + 1.0).collect::<Vec<_>>(),
            is_effect = fitter.parameters().iter().map(|own| own.is_effect).collect::<Vec<_>>()
        )
        .into())
    })
}

fn term_columns(terms: &[Term]) -> Result<Robj> {
    let column = |field: fn(&Term) -> f64| {
        let mut values: Vec<f64> = terms.iter().map(field).collect();
        nan_to_na(&mut values);
        to_r(&values)
    };
    Ok(List::from_pairs([
        ("estimate", column(|term| term.estimate)?),
        ("std.error", column(|term| term.std_error)?),
        ("conf.low", column(|term| term.low)?),
        ("conf.high", column(|term| term.high)?),
        ("statistic", column(|term| term.statistic)?),
        ("p.value", column(|term| term.p_value)?),
    ])
    .into())
}

// The `terms`, the effective number of any posterior's `draws`, the resamples that were `lost`, any
// `remark`, and where a sequential test came to a `stop`.
#[extendr]
fn rs_analyse(observations: Robj, method: Robj, z: f64, seed: &[f64]) -> Robj {
    run(|| {
        let x = Object::new(&observations, "x")?;
        let observations = Observations::read(&x)?;
        let records = Records { seed: decode::seed(seed), ..observations.records() };
        let methods = Methods {
            kinds: records.time.len(),
            z,
            scheme: None,
            looks: Some(records.looks.len()),
        };
        let method = methods.read(&Object::new(&method, "method")?)?;
        let (terms, report, looks) = method::analyse(method.as_ref(), &records)?;
        let (terms, lost) = (term_columns(&terms)?, report.lost as f64);
        let stop = looks.last().map(|last| {
            list!(
                look = looks.len() as i32,
                bound = last.bound,
                stopping = last.stopping.map(|own| own as i32 + 1)
            )
        });
        let (draws, stop) = (report.draws, stop.map_or(Robj::from(()), Robj::from));
        Ok(list!(terms = terms, draws = draws, lost = lost, remark = report.remark, stop = stop)
            .into())
    })
}

// The bounds of a sequential `method` at these fractions and amounts of information.
#[extendr]
fn rs_bounds(method: Robj, fractions: &[f64], information: &[f64]) -> Robj {
    run(|| {
        let (method, mut bounds) = (Object::new(&method, "method")?, Bounds::default());
        let boundary = decode::boundary(&method)?;
        bounds.restart(method.number("sides")? == 2.0);
        let looks = fractions.iter().zip(information).enumerate();
        to_r(&Vec::from_iter(looks.map(|(i, (&t, &own))| bounds.next(&boundary, i, t, own))))
    })
}

// `fit` has a `law` bound to `kinds` subjects, and the `std_errors` and `vcov` of every parameter.
// If it is `pooled`, the subjects count as one mixture. Survival is `since` any time that it has.
#[extendr]
fn rs_predict(fit: Robj, kinds: f64, quantity: &str, at: Robj, z: f64) -> Robj {
    run(|| {
        let (stored, kinds) = (Object::new(&fit, "object")?, count(kinds));
        let form = decode::model(&stored.object("law")?, kinds)?;
        let parameters = Layout::new(&form)?.parameters;
        let fit =
            Fit::stored(&parameters, &stored.numbers("std_errors")?, &stored.numbers("vcov")?)?;
        let (mut predictor, mut gradient) = (Predictor::new(&form)?, vec![0.0; parameters.len()]);
        let (at, mut terms) = (numbers(&at, "`at`")?, Vec::new());
        let (inference, quantity) = (Inference::plain(z), Quantity::named(quantity)?);
        let since = stored.find("since").map(|_| stored.number("since")).transpose()?;
        let (all, is_pooled) = (collect(0..kinds as u32)?, stored.find("pooled").is_some());
        let groups = all.chunks(if is_pooled { kinds.max(1) } else { 1 });
        reserve(&mut terms, groups.len() * at.len())?;
        for group in groups {
            predictor.mix(group, &vec![1.0 / group.len() as f64; group.len()]);
            for &at in at.iter() {
                interrupt::check()?;
                let estimate = match since {
                    Some(since) => {
                        predictor.survival_since(since, at, &fit.point, &mut gradient)?
                    }
                    None => predictor.evaluate(
                        quantity,
                        quantity.check(at)?,
                        &fit.point,
                        &mut gradient,
                    )?,
                };
                let std_error = fit.standard_error(&gradient);
                terms.push(inference.wald_on(predictor.range(quantity), estimate, std_error));
            }
        }
        term_columns(&terms)
    })
}

extendr_module! {
    mod fit;
    fn rs_fit;
    fn rs_analyse;
    fn rs_bounds;
    fn rs_predict;
}
