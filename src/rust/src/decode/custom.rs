//! Reads a custom law.

use super::{Object, formula, scalars};
use crate::callback::Handle;
use extendr_api::prelude::*;
use rcens_core::law::table::{Domain, Kind};
use rcens_core::law::{Custom, Definition, Source};
use rcens_core::law::{Link, Parameter};
use rcens_core::{Result, ensure, invalid};
use std::sync::Arc;

/// The law with its table. With columns, that is the law of one row.
pub fn tabulated(law: &Object) -> Result<Custom> {
    let table = law.object("table")?;
    let inputs =
        ["kind", "definition", "constants", "params", "support", "knots", "reference", "discrete"];
    ensure!(
        law.agrees_with(&table.object("built_from")?, inputs)?,
        "`{}` was edited after `law_custom()` tabulated it. Call `law_custom()` again.",
        law.argument
    );
    Custom::new(custom_definition(&law.value, law.argument)?, &table.numbers("numbers")?)
}

pub fn custom_definition(value: &Robj, argument: &str) -> Result<Definition> {
    let law = Object::new(value, argument)?;
    let kind =
        Kind::named(law.text("kind")?).ok_or_else(|| law.damaged("kind", "a function's role"))?;
    let &[lower, upper] = &law.numbers("support")?[..] else {
        return Err(law.damaged("support", "two numbers"));
    };
    let (params, constants) = (scalars(law.find("params")), scalars(law.find("constants")));
    let bounds = law.object("bounds")?;
    let parameter = |&(name, value): &(&str, f64)| match bounds.numbers(name)?[..] {
        [low, high] if low < high && (low..=high).contains(&value) => {
            Ok(Parameter::new(value, Link::within(low, high)))
        }
        _ => Err(invalid!("`bounds` of `{name}` must be an increasing pair that holds its value.")),
    };
    let variable = if kind == Kind::Quantile { "p" } else { "t" };
    let reference = scalars(law.find("reference"));
    let names: Vec<&str> = params.iter().chain(&reference).map(|entry| entry.0).collect();
    let source = match law.get("definition")? {
        function if function.is_function() => Source::Opaque(Arc::new(Handle::of(value))),
        expression => {
            Source::Formula(formula::syntax(expression, Some(variable), &names, &constants)?)
        }
    };
    Ok(Definition {
        kind,
        source,
        parameters: params.iter().map(parameter).collect::<Result<_>>()?,
        covariates: reference.iter().map(|entry| entry.1).collect(),
        domain: Domain::new(lower, upper, law.numbers("knots")?.into_owned())?,
        discrete: law.find("discrete").is_some(),
    })
}
