//! Reads a law.

use super::cohort::Survey;
use super::links::{self, Dealer};
use super::{Object, count, custom};
use crate::callback::Handle;
use crate::host;
use extendr_api::prelude::*;
use rcens_core::formula::Input;
use rcens_core::law::cohort::{Cohort, Size};
use rcens_core::law::conditional::{FormulaWithColumns, Grouped, LinkedFamily, Mixed, SubjectLaw};
use rcens_core::law::family::{self, Values};
use rcens_core::law::{
    CauseModel, Causes, Clusters, Cure, Effect, Frailty, FrailtyFamily, Generated, Mixture,
    Population, Regression,
};
use rcens_core::sample::Events;
use rcens_core::{Result, ensure, error, parallel};
use std::cell::Cell;
use std::sync::{Arc, LazyLock};

/// Reads the laws of one call, and notes which of them need R.
#[derive(Default)]
pub struct Laws {
    /// Some law draws by calling R.
    pub generated: Cell<bool>,
    /// Whether to hold formulas with columns against tables, which is too slow for every call.
    pub thorough: bool,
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
        self.sampled(law, argument, Size::Unknown)
    }

    /// The law over the subjects of a sample of this size.
    pub fn sampled(&self, law: &Robj, argument: &str, size: Size) -> Result<Population> {
        let law = Object::new(law, argument)?;
        self.surveyed(&law, Survey::of(&law)?, size)
    }

    fn surveyed(&self, law: &Object, survey: Survey, size: Size) -> Result<Population> {
        let (cohort, data) = (survey.cohort(size)?, survey.data);
        Reader { laws: self, cohort, data, links: Dealer::default() }.read(law)
    }

    /// A law that reads the columns of the subjects of `lifetime`, which is NULL if there are none.
    pub fn for_subjects(&self, law: &Robj, lifetime: &Robj, argument: &str) -> Result<SubjectLaw> {
        let object = Object::new(law, argument)?;
        let survey = Survey::of(&object)?;
        ensure!(
            matches!(survey.events(), Events::One),
            "A law inside `{argument}` gives one time, so it cannot have causes or recurrent events."
        );
        if !survey.reads_subjects {
            return self.surveyed(&object, survey, Size::Unknown)?.into_subject_law();
        }
        let bound = host::call_named("bind_to_law", &[law, lifetime, &Robj::from(argument)])?;
        self.bound(&bound, argument)?.into_subject_law()
    }

    /// A law that R has checked and given the columns of some subjects, as many as it says.
    pub fn bound(&self, law: &Robj, argument: &str) -> Result<Population> {
        let law = Object::new(law, argument)?;
        let cohort = Cohort::new(Some(law.count("kinds", 1.0)?), None, Size::Unknown)?;
        Reader { laws: self, cohort, data: None, links: Dealer::default() }.read(&law)
    }
}

struct Reader<'a> {
    laws: &'a Laws,
    cohort: Cohort,
    /// The `data` that all layers share. `None` for a bound law, which is checked already.
    data: Option<Robj>,
    links: Dealer,
}

impl Reader<'_> {
    fn read(&mut self, law: &Object) -> Result<Population> {
        let (family, params) = (law.text("family")?, law.object("params")?);
        self.check_unedited(law, family, &params)?;
        let baseline = match family {
            "cure" => {
                let cure = Cure::new(params.number("p")?, params.number("kappa")?)?;
                return self.inner(law)?.with_cure(cure)?.with_cured(self.links.deal());
            }
            "regression" => {
                let (inner, own) = (self.inner(law)?, regression(law)?);
                self.check_rows(law, "design", own.predictors.len())?;
                self.links.skip(
                    law.get("design")?.ncols(),
                    "A regression's coefficient cannot be linked. Give its `formula` an interaction.",
                )?;
                return inner.with_regression(own);
            }
            "frailty" => {
                let inner = self.inner(law)?.with_frailty(frailty(law)?, clusters(law)?)?;
                return inner.with_variances(self.links.deal());
            }
            "linked" => return self.linked(law),
            "recurrent" => return self.inner(law),
            "competing" => {
                let models = [
                    ("cause_specific", CauseModel::Specific),
                    ("subdistribution", CauseModel::Subdistribution),
                ];
                let (laws, factors) = (self.components(law)?, law.numbers("factors")?.into_owned());
                return Population::competing(
                    self.cohort.clone(),
                    Causes::new(laws, factors, law.choice("model", &models)?)?,
                );
            }
            "scaled" => {
                let factor =
                    params.number_where("factor", "positive", |x| x.is_normal() && x > 0.0)?;
                let inner = self.inner(law)?.into_subject_law()?;
                self.links.skip(1, "The `factor` of a rescaled law cannot be linked.")?;
                inner.scaled(factor)
            }
            "mixture" => self.mixture(law, &params)?,
            "arms" => self.arms(law)?,
            "custom" => self.custom(law)?,
            name => {
                let values = family_values(law.get("params")?, law.argument)?;
                LinkedFamily::build(family::named(name)?, &values, &mut || self.links.deal())?
            }
        };
        Ok(Population::within(self.cohort.clone(), baseline))
    }

    fn inner(&mut self, law: &Object) -> Result<Population> {
        self.read(&law.object("law")?)
    }

    /// What was computed from a field when the law was made must still belong to it.
    fn check_unedited(&self, law: &Object, family: &str, params: &Object) -> Result<()> {
        let own: &[&str] = match family {
            "cure" => &["p", "kappa"],
            "regression" => &["coef"],
            "frailty" => &["variance"],
            "scaled" => &["factor"],
            "mixture" => &["weights"],
            "arms" | "competing" | "recurrent" => &[],
            _ => &Vec::from_iter(params.names()),
        };
        if let Some(name) = params.names().find(|name| !own.contains(name)) {
            return Err(law.damaged("params", &format!("free of the unknown `{name}`")));
        }
        law.check_fields(LAW_FIELDS, own)?;
        let Some(data) = &self.data else { return Ok(()) };
        if law.find("built_from").is_none() {
            // Older regression laws kept no record, so R builds their model matrix again.
            let stored = family == "regression";
            return if stored {
                host::call_named("check_design", &[&law.value]).map(drop)
            } else {
                Ok(())
            };
        }
        let source = law.object("built_from")?;
        let columns = source.object("data")?;
        let same_columns =
            |data: &Robj| Object::new(data, law.argument)?.agrees_with(&columns, columns.names());
        ensure!(
            law.agrees_with(&source, source.names().filter(|&name| name != "data"))?
                && same_columns(data)?
                && law.find("data").map_or(Ok(true), same_columns)?,
            "`{}` was edited after `law_{family}()` read its `data`. Call `law_{family}()` again.",
            law.argument
        );
        Ok(())
    }

    fn check_rows(&self, law: &Object, field: &str, rows: usize) -> Result<()> {
        ensure!(rows == self.cohort.rows(), "{}", law.damaged(field, "as long as `data`"));
        Ok(())
    }

    fn linked(&mut self, law: &Object) -> Result<Population> {
        let links = links::read(law)?;
        links
            .columns
            .iter()
            .try_for_each(|column| self.check_rows(law, "columns", column.len()))?;
        self.links.open(&links)?;
        let population = self.inner(law)?;
        self.links.close()?;
        let refusal = "The `params` of a link cannot be linked. Put all in one `law_linked()`.";
        self.links.skip(links.params.len(), refusal)?;
        Ok(population)
    }

    fn components(&mut self, law: &Object) -> Result<Vec<SubjectLaw>> {
        let shared = law.find("shared").is_some() || law.text("family")? != "mixture";
        let mut read = |component: &Object| {
            if shared || !Survey::of(component)?.reads_subjects {
                return self.read(component)?.into_subject_law();
            }
            ensure!(!self.links.is_open(), "The laws inside `law` have different `data`.");
            let own = self.laws.population(&component.value, law.argument)?;
            own.into_marginal().map(SubjectLaw::Same)
        };
        law.objects("components")?.iter().map(&mut read).collect()
    }

    fn mixture(&mut self, law: &Object, params: &Object) -> Result<SubjectLaw> {
        let laws = self.components(law)?;
        let weights = Mixture::check_weights(&params.numbers("weights")?, laws.len())?;
        let linked: Vec<_> = weights[1..].iter().map(|_| self.links.deal()).collect();
        let same: Option<Vec<_>> = laws.iter().map(|law| law.same().cloned()).collect();
        if let Some(same) = same.filter(|_| linked.iter().all(Option::is_none)) {
            return Ok(SubjectLaw::Same(Arc::new(Mixture::new(
                same,
                &params.numbers("weights")?,
            )?)));
        }
        let weights = linked.into_iter().zip(weights).map(|(own, all)| own.unwrap_or(vec![all]));
        Ok(SubjectLaw::own(Mixed::new(laws, weights.collect())?))
    }

    fn arms(&mut self, law: &Object) -> Result<SubjectLaw> {
        let laws = self.components(law)?;
        let groups = match self.cohort.has_arms() {
            true => error::collect((0..self.cohort.kinds()).map(|kind| kind / self.cohort.rows()))?,
            false => law.labels("groups", laws.len())?,
        };
        self.check_rows(law, "groups", groups.len() / self.cohort.arms())?;
        Ok(SubjectLaw::own(Grouped { laws, groups }))
    }

    fn custom(&mut self, law: &Object) -> Result<SubjectLaw> {
        if law.text("kind")? == "random" {
            self.laws.generated.set(true);
            let count = super::scalars(law.find("params")).len();
            self.links.skip(count, "A law given by `random` alone cannot be linked.")?;
            let handle = Handle::of(&law.value);
            let generator = Box::new(move |state, out: &mut [f64]| handle.generate(state, out));
            return Ok(SubjectLaw::Same(Arc::new(Generated(generator))));
        }
        let reference = custom::tabulated(law)?;
        let definition = reference.definition();
        let linked: Vec<_> = definition.parameters.iter().map(|_| self.links.deal()).collect();
        if definition.covariates.is_empty() && linked.iter().all(Option::is_none) {
            return Ok(SubjectLaw::Same(Arc::new(reference)));
        }
        let fields = law.find("columns").map(|_| law.object("columns")).transpose()?;
        let columns = fields.as_ref().map_or(Ok(Vec::new()), Object::columns)?;
        ensure!(
            columns.len() == definition.covariates.len(),
            "{}",
            law.damaged("columns", "whole")
        );
        columns.iter().try_for_each(|column| self.check_rows(law, "columns", column.len()))?;
        let parameters = linked.iter().zip(&definition.parameters);
        let inputs = parameters
            .map(|(own, all)| own.as_deref().map_or(Input::Number(all.value), Input::Column));
        let inputs: Vec<Input> = inputs.chain(columns.iter().map(|x| Input::Column(x))).collect();
        let formula = FormulaWithColumns::new(&reference, &inputs)?;
        if self.laws.thorough {
            formula.check_extremes()?;
        }
        formula.into_law()
    }
}

const LAW_FIELDS: &[&str] = &[
    "family",
    "params",
    "law",
    "components",
    "model",
    "formula",
    "data",
    "design",
    "coding",
    "distribution",
    "cluster",
    "membership",
    "kind",
    "definition",
    "constants",
    "support",
    "bounds",
    "knots",
    "table",
    "reference",
    "terms",
    "columns",
    "links",
    "replaces",
    "ratio",
    "allocation",
    "groups",
    "shared",
    "kinds",
    "built_from",
    "discrete",
    "factors",
    "probs",
    "clock",
    "max_events",
];

pub fn family_values(params: &Robj, argument: &str) -> Result<Values<'static>> {
    let params = Object::new(params, argument)?;
    let entry = |name: &'static str| Ok((name, params.numbers_where(name, "numbers", |_| true)?));
    Ok(Values(params.names().map(entry).collect::<Result<_>>()?))
}

pub fn effect(law: &Object) -> Result<Effect> {
    Effect::named(law.text("model")?).ok_or_else(|| law.damaged("model", "the name of a model"))
}

/// A regression's coefficients, in the order of its model matrix.
pub fn coefficients(law: &Object) -> Result<Vec<f64>> {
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

fn regression(law: &Object) -> Result<Regression> {
    let (design, rows) = (law.numbers("design")?, law.get("design")?.nrows());
    Regression::new(effect(law)?, &design, rows, &coefficients(law)?)
}

pub fn frailty(law: &Object) -> Result<Frailty> {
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
