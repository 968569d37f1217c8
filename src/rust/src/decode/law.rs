//! Reads a law.

use super::endpoint::{clock, moves};
use super::{Object, count, custom, formula, is_count, scalars};
use crate::callback::Handle;
use extendr_api::prelude::*;
use rcens_core::law::cohort::{Allocation, Arms, Size};
use rcens_core::law::family::{self, Values};
use rcens_core::law::form::{Covariates, Form, Layer, Links, Recurrence};
use rcens_core::law::{
    CauseModel, Clusters, Cure, Effect, Frailty, FrailtyFamily, Generated, Mixture, Population,
};
use rcens_core::{Result, ensure, invalid, parallel};
use std::cell::Cell;
use std::sync::{Arc, LazyLock};

const MAX_NESTING: usize = 50;
const MAX_LAYERS: usize = 10_000;

#[rustfmt::skip]
const LAW_FIELDS: &[&str] = &[
    "family", "params", "law", "components", "model", "formula", "data", "design", "coding",
    "distribution", "cluster", "membership", "kind", "definition", "constants", "support", "bounds",
    "knots", "table", "reference", "terms", "columns", "links", "replaces", "ratio", "allocation",
    "groups", "shared", "kinds", "built_from", "discrete", "factors", "probs", "clock",
    "max_events", "centres", "block", "strata", "stratum", "from", "to",
];

/// Reads the laws of one call, and notes which of them need R.
#[derive(Default)]
pub struct Laws {
    /// Some law draws by calling R.
    pub generated: Cell<bool>,
}

impl Laws {
    /// The threads that may draw from these laws, when `wanted` are asked for; 0 asks for all.
    pub fn threads(&self, wanted: f64) -> usize {
        static CORES: LazyLock<usize> = LazyLock::new(parallel::available_threads);
        match count(wanted) {
            _ if self.generated.get() => 1,
            0 => *CORES,
            threads => threads,
        }
    }

    /// A law that R has bound to some subjects says how many `kinds` those are.
    pub fn form<'a>(&self, law: &Object<'a>) -> Result<Form<'a>> {
        let kinds = law.find("kinds").map(|_| law.count("kinds", 1.0)).transpose()?;
        Reader { laws: self, kinds, data: None, layers: 0 }.read(law, 0)
    }

    pub fn population(&self, law: &Robj, argument: &str) -> Result<Population> {
        Population::new(&self.form(&Object::new(law, argument)?)?, Size::Unknown)
    }
}

struct Reader<'l, 'a> {
    laws: &'l Laws,
    kinds: Option<usize>,
    /// The `data` that all layers share, and its rows. A bound law's were checked already.
    data: Option<(Object<'a>, usize)>,
    layers: usize,
}

impl<'a> Reader<'_, 'a> {
    fn read(&mut self, law: &Object<'a>, depth: usize) -> Result<Form<'a>> {
        let (family, params, argument) = (law.text("family")?, law.object("params")?, law.argument);
        self.layers += 1;
        ensure!(depth < MAX_NESTING, "`{argument}` nests more than {MAX_NESTING} laws.");
        ensure!(self.layers <= MAX_LAYERS, "`{argument}` is made of more than 10,000 laws.");
        let has_data = matches!(family, "regression" | "linked") || law.find("data").is_some();
        if has_data && self.data.is_none() && self.kinds.is_none() {
            self.data = Some((law.object("data")?, rows_of(law)?));
        }
        let inner = match family {
            "mixture" if law.find("shared").is_none() => self.marginals(law, depth)?,
            "mixture" | "arms" | "competing" | "multistate" => {
                let parts = law.objects("components")?;
                parts.iter().map(|part| self.read(part, depth + 1)).collect::<Result<_>>()?
            }
            "cure" | "regression" | "frailty" | "scaled" | "recurrent" | "linked" => {
                vec![self.read(&law.object("law")?, depth + 1)?]
            }
            _ => Vec::new(),
        };
        let own: &[&str] = match family {
            "cure" => &["p", "kappa"],
            "regression" => &["coef"],
            "frailty" => &["variance"],
            "scaled" => &["factor"],
            "mixture" => &["weights"],
            "arms" | "competing" | "recurrent" | "multistate" => &[],
            _ => &Vec::from_iter(params.names()),
        };
        if let Some(name) = params.names().find(|name| !own.contains(name)) {
            return Err(law.damaged("params", &format!("free of the unknown `{name}`")));
        }
        law.check_fields(LAW_FIELDS, own)?;
        self.check_unedited(law)?;
        let rows = self.kinds.or(self.data.as_ref().map(|data| data.1));
        let layer = self.layer(law, &params, inner.len(), rows.unwrap_or(1))?;
        Ok(Form {
            layer,
            inner,
            rows: rows.filter(|_| has_data || (family == "arms" && self.kinds.is_some())),
        })
    }

    /// The parts of a mixture that share no subjects.
    fn marginals(&mut self, law: &Object<'a>, depth: usize) -> Result<Vec<Form<'a>>> {
        let mut read = |part: &Object<'a>| {
            let outer = self.data.take();
            let form = self.read(part, depth + 1)?;
            self.data = outer;
            Ok(match form.reads_subjects() {
                true => Form { layer: Layer::Marginal, inner: vec![form], rows: None },
                false => form,
            })
        };
        law.objects("components")?.iter().map(&mut read).collect()
    }

    fn layer(
        &self,
        law: &Object<'a>,
        params: &Object,
        parts: usize,
        rows: usize,
    ) -> Result<Layer<'a>> {
        let names = || law.object("components").map(|parts| parts.names().collect::<Vec<_>>());
        Ok(match law.text("family")? {
            "cure" => Layer::Cure(Cure::new(params.number("p")?, params.number("kappa")?)?),
            "regression" => Layer::Regression(covariates(law, rows)?),
            "frailty" => Layer::Frailty(frailty(law)?, clusters(law)?),
            "linked" => Layer::Linked(links(law, rows)?),
            "accrual" => {
                return Err(invalid!(
                    "`law_accrual()` goes on until a sample's `n` has entered, so it can only be the \
                 `accrual` of `cens_trial()`, and cannot be part of another law."
                ));
            }
            "scaled" => Layer::Scaled(
                params.number_where("factor", "positive", |x| x.is_normal() && x > 0.0)?,
            ),
            "mixture" => {
                Layer::Mixture(Mixture::check_weights(&params.numbers("weights")?, parts)?)
            }
            "arms" => {
                let groups = self.kinds.map(|_| law.labels("groups", parts)).transpose()?;
                let whole = groups.as_ref().is_none_or(|groups| groups.len() == rows);
                ensure!(whole, "{}", law.damaged("groups", "as long as `data`"));
                Layer::Arms {
                    arms: arms(law, &names()?)?,
                    names: names()?,
                    groups: groups.unwrap_or_default(),
                }
            }
            "competing" => {
                let models = [
                    ("cause_specific", CauseModel::Specific),
                    ("subdistribution", CauseModel::Subdistribution),
                ];
                let (factors, model) =
                    (law.numbers("factors")?.into_owned(), law.choice("model", &models)?);
                Layer::Competing { names: names()?, factors, model }
            }
            "recurrent" => {
                let most =
                    law.number_where("max_events", "1 or more", |x| x >= 1.0 && x == x.floor())?;
                Layer::Recurrent(Recurrence {
                    clock: clock(law)?,
                    max_events: most.is_finite().then_some(most as usize),
                })
            }
            "multistate" => {
                let moves = moves(law)?;
                ensure!(moves.len() == parts, "{}", law.damaged("to", "one state for each law"));
                Layer::Multistate(moves, clock(law)?)
            }
            "custom" if law.text("kind")? == "random" => {
                self.laws.generated.set(true);
                let handle = Handle::of(&law.value);
                let generator = Box::new(move |state, out: &mut [f64]| handle.generate(state, out));
                let parameters = scalars(law.find("params")).iter().map(|x| x.1).collect();
                Layer::Generated {
                    law: Arc::new(Generated(generator)),
                    parameters,
                    discrete: law.find("discrete").is_some(),
                }
            }
            "custom" => {
                let (own, columns) = (custom::tabulated(law)?, law.columns("columns", rows)?);
                ensure!(
                    columns.len() == own.definition().covariates.len(),
                    "{}",
                    law.damaged("columns", "whole")
                );
                Layer::Custom(Arc::new(own), columns)
            }
            name => Layer::family(family::named(name)?, family_values(params)?)?,
        })
    }

    /// What was computed from a field when the law was made must still belong to it.
    fn check_unedited(&self, law: &Object) -> Result<()> {
        let (Some((data, _)), Some(_)) = (&self.data, law.find("built_from")) else {
            return Ok(());
        };
        let (source, family) = (law.object("built_from")?, law.text("family")?);
        let columns = source.object("data")?;
        let same_columns = |data: &Object| data.agrees_with(&columns, columns.names());
        ensure!(
            law.agrees_with(&source, source.names().filter(|&name| name != "data"))?
                && same_columns(data)?
                && law.find("data").map_or(Ok(true), |_| same_columns(&law.object("data")?))?,
            "`{}` was edited after `law_{family}()` read its `data`. Call `law_{family}()` again.",
            law.argument
        );
        Ok(())
    }
}

pub fn family_values(params: &Object) -> Result<Values<'static>> {
    let entry = |name: &'static str| Ok((name, params.numbers_where(name, "numbers", |_| true)?));
    Ok(Values(params.names().map(entry).collect::<Result<_>>()?))
}

/// A regression's coefficients, in the order of its model matrix.
fn coefficients(law: &Object) -> Result<Vec<f64>> {
    let params = law.object("params")?;
    let values = params.numbers("coef")?;
    let names: Vec<&str> = params.get("coef")?.names().into_iter().flatten().collect();
    let labels = law.get("design")?.get_attrib("dimnames").and_then(|x| x.as_list()?.elt(1).ok());
    let columns = labels.as_ref().and_then(Robj::as_str_vector).unwrap_or_default();
    // `coef[] <- ` keeps the names, and `coef <- ` may drop them.
    if names.is_empty() || names == columns {
        return Ok(values.into_owned());
    }
    let find = |column: &&str| Some(values[names.iter().position(|name| name == column)?]);
    let found: Option<Vec<f64>> = columns.iter().map(find).collect();
    (found.filter(|found| found.len() == values.len()))
        .ok_or_else(|| law.damaged("coef", "named as the columns of its model matrix"))
}

fn covariates<'a>(law: &Object<'a>, rows: usize) -> Result<Covariates<'a>> {
    let effect = Effect::named(law.text("model")?)
        .ok_or_else(|| law.damaged("model", "the name of a model"))?;
    let (columns, coefficients) = (law.matrix("design", rows)?, coefficients(law)?);
    ensure!(
        columns.len() == coefficients.len(),
        "`coef` must have one value for each column of the model matrix."
    );
    let centres = law.optional_numbers("centres")?;
    let is_whole = [0, columns.len()].contains(&centres.len());
    ensure!(is_whole, "{}", law.damaged("centres", "one number for each coefficient"));
    let mut covariates = Covariates { effect, columns, coefficients };
    covariates.centre(&centres);
    Ok(covariates)
}

fn links<'a>(law: &Object<'a>, rows: usize) -> Result<Links<'a>> {
    let (params, constants) = (scalars(law.find("params")), scalars(law.find("constants")));
    ensure!(
        params.len() == law.object("params")?.fields.len(),
        "{}",
        law.damaged("params", "numbers")
    );
    let names: Vec<&str> =
        params.iter().map(|x| x.0).chain(law.object("columns")?.names()).collect();
    let places = law.numbers_where("replaces", "places", |x| is_count(x) && x >= 1.0)?;
    let links = law.object("links")?.fields;
    ensure!(links.len() == places.len(), "{}", law.damaged("links", "one for each place"));
    let read = |((_, code), place): (&(&str, _), f64)| {
        Ok((count(place) - 1, formula::syntax(code, None, &names, &constants)?))
    };
    Ok(Links {
        formulas: links.iter().zip(places).map(read).collect::<Result<_>>()?,
        params: params.iter().map(|entry| entry.1).collect(),
        columns: law.columns("columns", rows)?,
    })
}

fn rows_of(law: &Object) -> Result<usize> {
    let data = law.get("data")?;
    match law.object("data")?.fields.first() {
        _ if !data.inherits("data.frame") => Err(law.damaged("data", "a data frame")),
        Some((_, column)) if column.is_matrix() => Ok(column.nrows()),
        Some((_, column)) if !column.is_list() => Ok(column.len()),
        _ => Ok(data.get_attrib("row.names").map_or(0, |names| names.len())),
    }
}

fn arms(law: &Object, names: &[&str]) -> Result<Arms> {
    let ratio = law.numbers("ratio")?;
    let distinct = |(i, name): (usize, &&str)| !name.is_empty() && !names[..i].contains(name);
    ensure!(names.iter().enumerate().all(distinct), "{}", law.damaged("components", "named"));
    ensure!(ratio.len() == names.len(), "{}", law.damaged("ratio", "one number for each arm"));
    let allocations = [("blocks", Allocation::Blocks), ("random", Allocation::Random)];
    let arms = Arms::new(&ratio, law.choice("allocation", &allocations)?)?;
    if law.find("block").is_none() {
        return Ok(arms);
    }
    let strata = match (law.find("strata"), law.find("stratum")) {
        (None, _) => Some(Vec::new()),
        (_, codes) => codes.map(|codes| law.labels("stratum", codes.len())).transpose()?,
    };
    arms.in_permuted_blocks(law.count("block", 1.0)?, strata)
}

fn frailty(law: &Object) -> Result<Frailty> {
    let families = [("gamma", FrailtyFamily::Gamma), ("lnorm", FrailtyFamily::Lognormal)];
    Frailty::new(law.choice("distribution", &families)?, law.object("params")?.number("variance")?)
}

fn clusters(law: &Object) -> Result<Clusters> {
    Ok(match law.find("cluster") {
        None => Clusters::None,
        Some(cluster) if cluster.is_string() => {
            Clusters::OfRow(law.labels("membership", law.get("membership")?.len())?)
        }
        Some(_) => Clusters::OfSize(law.count("cluster", 1.0)?),
    })
}
