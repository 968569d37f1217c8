//! Reads the formulas of methods.

use super::object::entries;
use super::{Object, count, formula, scalars};
use extendr_api::prelude::*;
use rcens_core::Result;
use rcens_core::fit::{Phrase, Quantity, Reading};
use rcens_core::formula::Syntax;
use rcens_core::method::{PointEstimate, RowFormula, SAMPLE_COLUMNS};

/// The `code` of `own`, or a part of it, over its `inputs` and `constants`.
fn syntax(own: &Object, code: &Robj, variable: Option<&str>) -> Result<Syntax> {
    let inputs = own.get("inputs")?.as_str_vector().unwrap_or_default();
    formula::syntax(code, variable, &inputs, &scalars(own.find("constants")))
}

/// It has `quantities`: where each is taken, under the name of its kind. Any `settings` say for
/// each which of this many sets of columns is fixed.
pub fn phrase(own: &Object, settings: usize) -> Result<Phrase> {
    let fixed = own.optional_numbers("settings")?;
    let quantities = own.find("quantities").and_then(entries).unwrap_or_default();
    let reading = |(i, (name, at)): (usize, &(&str, Robj))| {
        let setting = fixed.get(i).map_or(0, |&place| count(place).min(settings));
        Ok(Reading { quantity: Quantity::named(name)?, at: syntax(own, at, None)?, setting })
    };
    let readings = quantities.iter().enumerate().map(reading).collect::<Result<_>>()?;
    Ok(Phrase { syntax: syntax(own, own.get("code")?, None)?, readings })
}

pub fn spending(own: &Object) -> Result<Syntax> {
    syntax(own, own.get("code")?, Some("t"))
}

pub fn point_estimate(method: &Object) -> Result<PointEstimate> {
    if !method.get("estimate")?.is_list() {
        return method
            .choice("estimate", &[("mean", true), ("median", false)])
            .map(|is_mean| if is_mean { PointEstimate::Mean } else { PointEstimate::Median });
    }
    let own = method.object("estimate")?;
    let means = own.object("means")?.fields;
    let means = means.iter().map(|mean| syntax(&own, &mean.1, Some("x"))).collect::<Result<_>>()?;
    Ok(PointEstimate::Formula { syntax: syntax(&own, own.get("code")?, None)?, means })
}

/// Its `columns` have a value for each of `kinds`.
pub fn row_formula<'a>(own: &Object<'a>, kinds: usize) -> Result<RowFormula<'a>> {
    let names: Vec<&str> =
        SAMPLE_COLUMNS.into_iter().chain(own.object("columns")?.names()).collect();
    let syntax = formula::syntax(own.get("code")?, None, &names, &scalars(own.find("constants")))?;
    RowFormula::new(&syntax, own.columns("columns", kinds)?)
}
