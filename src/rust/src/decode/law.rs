//! Reads a law.

use super::{Object, count, entries, formula, is_count, numbers};
use crate::callback::Handle;
use extendr_api::prelude::*;
use rcens_core::censor::Observed;
use rcens_core::formula::Syntax;
use rcens_core::law::family::{self, Values};
use rcens_core::law::form::{Link, Parameter};
use rcens_core::law::table::{Domain, Kind, Table};
use rcens_core::law::{
    Clusters, Cure, Custom, Definition, Effect, Frailty, FrailtyFamily, Generated, Mixture,
    Population, Regression, Scaled, SharedLaw, Source,
};
use rcens_core::{Result, ensure, invalid, parallel};
use std::cell::Cell;
use std::sync::{Arc, LazyLock};

const MAX_NESTING: usize = 50;

/// Reads the laws of one call, and notes which of them need R.
#[derive(Default)]
pub struct Laws {
    /// Some law draws by calling R.
    pub generated: Cell<bool>,
    /// Some law would call R to be fitted.
    pub opaque: Cell<bool>,
    depth: Cell<usize>,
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

    pub fn population(&self, law: &Robj, argument: &str) -> Result<Population> {
        let depth = self.depth.replace(self.depth.get() + 1);
        ensure!(depth < MAX_NESTING, "`{argument}` nests more than {MAX_NESTING} laws.");
        let population = self.read(law, &Object::new(law, argument)?);
        self.depth.set(depth);
        population
    }

    /// The law of one subject taken at random.
    pub fn marginal(&self, law: &Robj, argument: &str) -> Result<SharedLaw> {
        self.population(law, argument)?.into_marginal()
    }

    /// [`Self::marginal`], or a pilot sample of it if it can only be sampled.
    pub fn with_distribution(&self, law: &Robj, argument: &str) -> Result<SharedLaw> {
        Observed::with_distribution(self.marginal(law, argument)?)
    }

    fn read(&self, value: &Robj, law: &Object) -> Result<Population> {
        let params = law.object("params")?;
        let inner = || self.population(law.get("law")?, law.argument);
        let baseline: SharedLaw = match law.text("family")? {
            "cure" => {
                return inner()?
                    .with_cure(Cure::new(params.number("p")?, params.number("kappa")?)?);
            }
            "regression" => return inner()?.with_regression(regression(law, &params)?),
            "frailty" => return inner()?.with_frailty(frailty(law, &params)?),
            "scaled" => Arc::new(Scaled {
                law: inner()?.into_marginal()?,
                factor: params.number_where("factor", "positive", |x| x.is_normal() && x > 0.0)?,
            }),
            "mixture" => {
                let list = law
                    .get("components")?
                    .as_list()
                    .ok_or_else(|| law.damaged("components", "a list"))?;
                let components =
                    list.values().map(|component| self.marginal(&component, law.argument));
                Arc::new(Mixture::new(
                    components.collect::<Result<_>>()?,
                    &params.numbers("weights")?,
                )?)
            }
            "custom" => self.custom(value, law)?,
            name => family::build(name, &family_values(law.get("params")?, law.argument)?)?,
        };
        Ok(Population::of(baseline))
    }

    fn custom(&self, value: &Robj, law: &Object) -> Result<SharedLaw> {
        if law.text("kind")? == "random" {
            self.generated.set(true);
            let handle = Handle::of(value);
            return Ok(Arc::new(Generated(Box::new(move |state, out| {
                handle.generate(state, out)
            }))));
        }
        let table = law.object("table")?;
        let built_from = table.object("built_from")?;
        ensure!(
            law.agrees_with(
                &built_from,
                ["kind", "definition", "constants", "params", "support", "knots"]
            )?,
            "`{}` was edited after `law_custom()` tabulated it. Call `law_custom()` again.",
            law.argument
        );
        let definition = custom_definition(value, law.argument)?;
        self.opaque.set(self.opaque.get() || matches!(definition.source, Source::Opaque(_)));
        Ok(Arc::new(Custom::new(definition, Table::from_numbers(&table.numbers("numbers")?)?)?))
    }
}

pub fn family_values(params: &Robj, argument: &str) -> Result<Values<'static>> {
    let params = Object::new(params, argument)?;
    let entry = |&(name, _): &(&'static str, Robj)| {
        Ok((name, params.numbers_where(name, "numbers", |_| true)?))
    };
    Ok(Values(params.fields.iter().map(entry).collect::<Result<_>>()?))
}

fn regression(law: &Object, params: &Object) -> Result<Regression> {
    let effect = Effect::named(law.text("model")?)
        .ok_or_else(|| law.damaged("model", "the name of a model"))?;
    Regression::new(
        effect,
        &law.numbers("design")?,
        law.get("design")?.nrows(),
        &params.numbers("coef")?,
    )
}

fn frailty(law: &Object, params: &Object) -> Result<Frailty> {
    let family = match law.text("distribution")? {
        "gamma" => FrailtyFamily::Gamma,
        "lnorm" => FrailtyFamily::Lognormal,
        _ => return Err(law.damaged("distribution", "\"gamma\" or \"lnorm\"")),
    };
    let clusters = match law.find("cluster") {
        None => Clusters::None,
        Some(cluster) if cluster.is_string() => {
            let rows = law.get("membership")?.len() as f64;
            let valid = |x: f64| is_count(x) && (1.0..=rows).contains(&x);
            let membership = law.numbers_where("membership", "cluster numbers", valid)?;
            Clusters::OfRow(membership.into_iter().map(|cluster| count(cluster) - 1).collect())
        }
        Some(_) => Clusters::OfSize(law.count("cluster", 1.0)?),
    };
    Frailty::new(family, params.number("variance")?, clusters)
}

/// The entries of a list that are single numbers.
fn scalars(list: Option<&Robj>) -> Vec<(&'static str, f64)> {
    let scalar = |(name, value): (&'static str, Robj)| match numbers(
        Some(&value).filter(|x| x.len() == 1)?,
        name,
    )
    .ok()?[..]
    {
        [number] => Some((name, number)),
        _ => None,
    };
    list.and_then(entries).unwrap_or_default().into_iter().filter_map(scalar).collect()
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
    let resolve = |name: &str| {
        let constant =
            || constants.iter().find(|entry| entry.0 == name).map(|entry| Syntax::Number(entry.1));
        let parameter = || params.iter().position(|entry| entry.0 == name).map(Syntax::Parameter);
        (name == variable).then_some(Syntax::Variable).or_else(parameter).or_else(constant)
    };
    let source = match law.get("definition")? {
        function if function.is_function() => Source::Opaque(Arc::new(Handle::of(value))),
        expression => Source::Formula(formula::syntax(expression, &resolve)?),
    };
    Ok(Definition {
        kind,
        source,
        parameters: params.iter().map(parameter).collect::<Result<_>>()?,
        domain: Domain::new(lower, upper, law.numbers("knots")?.into_owned())?,
    })
}
