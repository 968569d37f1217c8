//! Reads a law as a model to be fitted.

use super::law::{coefficients, effect, family_values, frailty};
use super::{Laws, Object, custom, links};
use extendr_api::prelude::*;
use rcens_core::error::collect;
use rcens_core::law::form::{Covariates, Form};
use rcens_core::law::{Cure, FrailtyFamily, Mixture, family};
use rcens_core::{Result, ensure, invalid};
use std::sync::Arc;

/// The form of a law that R has bound to its subjects, or that reads none. Every column has
/// `kinds` values.
pub fn form(law: &Robj, argument: &str, kinds: usize) -> Result<Form> {
    // Reading it as a law makes every check of a law.
    let object = Object::new(law, argument)?;
    match object.find("kinds") {
        Some(_) => Laws::default().bound(law, argument)?,
        None => Laws::default().population(law, argument)?,
    };
    read(&object, kinds)
}

fn read(law: &Object, kinds: usize) -> Result<Form> {
    let (params, argument) = (law.object("params")?, law.argument);
    let inner = || read(&law.object("law")?, kinds).map(Box::new);
    let parts = || {
        law.objects("components")?.iter().map(|part| read(part, kinds)).collect::<Result<Vec<_>>>()
    };
    let refuse =
        |what: &str| Err(invalid!("`{argument}` cannot be fitted: {what} has no likelihood here."));
    let check = |field: &str, len: usize| {
        ensure!(len == kinds, "{}", law.damaged(field, "as long as the data"));
        Ok(())
    };
    Ok(match law.text("family")? {
        "cure" => Form::Cure(inner()?, Cure::new(params.number("p")?, params.number("kappa")?)?),
        "frailty" => match frailty(law)? {
            own if own.family == FrailtyFamily::Gamma => Form::GammaFrailty(inner()?, own.variance),
            _ => return refuse("a lognormal frailty"),
        },
        "mixture" => {
            let parts = parts()?;
            let weights = Mixture::check_weights(&params.numbers("weights")?, parts.len())?;
            Form::Mixture(parts, weights)
        }
        "arms" => {
            let parts = parts()?;
            let groups = law.labels("groups", parts.len())?;
            check("groups", groups.len())?;
            Form::Arms(parts, groups)
        }
        "regression" => {
            let columns = law.matrix("design", kinds)?;
            Form::Regression(
                inner()?,
                Covariates { effect: effect(law)?, columns, coefficients: coefficients(law)? },
            )
        }
        "linked" => {
            let links = links::read(law)?;
            links.columns.iter().try_for_each(|column| check("columns", column.len()))?;
            Form::Linked(inner()?, links)
        }
        "competing" | "recurrent" => {
            return Err(invalid!(
                "`{argument}` has causes or recurrent events, which no likelihood here takes whole. Use \
                 `method_cox()` or `method_fine_gray()`, or fit one cause by a formula."
            ));
        }
        "scaled" => return refuse("a rescaled custom law"),
        "custom" if law.text("kind")? == "random" => {
            return refuse("a law given by `random` alone");
        }
        "custom" => {
            let fields = law.find("columns").map(|_| law.object("columns")).transpose()?;
            let columns = fields.as_ref().map_or(Ok(Vec::new()), Object::columns)?;
            columns.iter().try_for_each(|column| check("columns", column.len()))?;
            let columns = columns.iter().map(|column| collect(column.iter().copied()));
            Form::Family(Arc::new(custom::tabulated(law)?), columns.collect::<Result<_>>()?)
        }
        name => {
            Form::Family(family::build(name, &family_values(&params.value, argument)?)?, Vec::new())
        }
    })
}
