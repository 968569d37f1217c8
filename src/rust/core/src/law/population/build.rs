//! The population that a form describes.

use super::Population;
use crate::formula::Input;
use crate::law::coefficients::{Source, Sourced};
use crate::law::cohort::{Cohort, Size};
use crate::law::conditional::{FormulaWithColumns, Grouped, LinkedFamily, Mixed, SubjectLaw};
use crate::law::form::{Column, Form, Layer, Move};
use crate::law::{CauseModel, Causes, Custom, Law, Mixture, Never, Outline, Regression};
use crate::{Result, ensure, error};
use std::sync::Arc;

impl Population {
    /// The law over the subjects of a sample of this size.
    pub fn new(form: &Form, size: Size) -> Result<Self> {
        build(&Sourced::new(form, &mut Vec::new())?, size, false)
    }

    /// Of a multi-state law, the law of the first of these transitions, as if there were no others.
    pub fn of_moves(&self, form: &Form, moves: &[Move]) -> Result<Self> {
        let builder = Builder { cohort: self.cohort.clone(), thorough: false, moves };
        builder.population(&Sourced::new(form, &mut Vec::new())?)
    }

    /// Also holds formulas with columns against tables, which is too slow for every call.
    pub fn check_thoroughly(form: &Form) -> Result<()> {
        build(&Sourced::new(form, &mut Vec::new())?, Size::Unknown, true).map(drop)
    }
}

fn build(law: &Sourced, size: Size, thorough: bool) -> Result<Population> {
    let outline = Outline::of(law.form)?;
    let cohort = Cohort::new(outline.rows, outline.arms.map(|own| own.1.clone()), size)?;
    let graph = outline.graph()?;
    let with = |moves: &[Move]| Builder { cohort: cohort.clone(), thorough, moves }.population(law);
    let transition = |edge: usize| {
        let ((from, to), own) = (graph.moves(edge), with(&[graph.moves(edge)])?);
        ensure!(
            own.support().0 >= 0.0,
            "The law from `{from}` to `{to}` must give positive times, since a history starts at 0."
        );
        Ok(own)
    };
    let transitions = (0..graph.edges.len()).map(transition).collect::<Result<_>>()?;
    let first = with(&Vec::from_iter(graph.exits(0).map(|(edge, _)| graph.moves(edge))))?;
    let (events, is_discrete) = (outline.events(), outline.is_discrete());
    Ok(Population { events, is_discrete, graph, transitions, ..first })
}

struct Builder<'a> {
    cohort: Cohort,
    thorough: bool,
    /// The transitions that a multi-state layer stands for.
    moves: &'a [Move<'a>],
}

/// The value of a linked number in each row.
type Linked = Option<Vec<f64>>;

impl Builder<'_> {
    fn population(&self, law: &Sourced) -> Result<Population> {
        let mut linked: Vec<Linked> = law.sources.iter().map(values_of).collect::<Result<_>>()?;
        let is_linked = linked.iter().any(Option::is_some);
        let inner = || self.population(&law.inner[0]);
        let parts = || -> Result<Vec<SubjectLaw>> {
            law.inner.iter().map(|part| self.population(part)?.into_subject_law()).collect()
        };
        let baseline = match &law.form.layer {
            Layer::Cure(cure) => return inner()?.with_cure(*cure)?.with_cured(linked.remove(0)),
            Layer::Frailty(frailty, clusters) => {
                return inner()?
                    .with_frailty(*frailty, clusters.clone())?
                    .with_variances(linked.remove(0));
            }
            Layer::Regression(own) => {
                let rows = self.cohort.rows();
                return inner()?.with_regression(Regression::new(
                    own.effect,
                    &own.columns,
                    rows,
                    &own.coefficients,
                )?);
            }
            Layer::Linked(_) => {
                ensure!(!has_marginal(law.form), "The laws inside `law` have different `data`.");
                return inner();
            }
            Layer::Recurrent(_) => return inner(),
            Layer::Competing { factors, model, .. } => {
                let causes = Causes::new(parts()?, factors.clone(), *model)?;
                return Population::competing(self.cohort.clone(), causes);
            }
            Layer::Multistate(moves, _) => self.first_move(&law.inner, moves)?,
            Layer::Scaled(factor) => {
                ensure!(!is_linked, "The `factor` of a rescaled law cannot be linked.");
                inner()?.into_subject_law()?.scaled(*factor)
            }
            Layer::Generated { law, .. } => {
                ensure!(!is_linked, "A law given by `random` alone cannot be linked.");
                SubjectLaw::Same(law.clone())
            }
            Layer::Marginal => SubjectLaw::Same(
                build(&law.inner[0], Size::Unknown, self.thorough)?.into_marginal()?,
            ),
            Layer::Mixture(weights) => mixture(parts()?, weights, linked)?,
            Layer::Arms { groups, .. } if groups.is_empty() => {
                let groups = (0..self.cohort.kinds()).map(|kind| kind / self.cohort.rows());
                SubjectLaw::own(Grouped { laws: parts()?, groups: error::collect(groups)? })
            }
            Layer::Arms { groups, .. } => {
                SubjectLaw::own(Grouped { laws: parts()?, groups: groups.clone() })
            }
            Layer::Custom(own, columns) if is_linked || !columns.is_empty() => {
                self.custom(own, &linked, columns)?
            }
            Layer::Custom(own, _) => SubjectLaw::Same(own.clone()),
            Layer::Family(family, values, _) if is_linked => {
                LinkedFamily::build(family, values, linked)?
            }
            Layer::Family(_, _, own) => SubjectLaw::Same(own.clone()),
        };
        Ok(Population::within(self.cohort.clone(), baseline))
    }

    fn first_move(&self, laws: &[Sourced], moves: &[Move]) -> Result<SubjectLaw> {
        let chosen = laws.iter().zip(moves).filter(|(_, own)| self.moves.contains(own));
        let laws = chosen.map(|(law, _)| self.population(law)?.into_subject_law());
        let mut laws = laws.collect::<Result<Vec<_>>>()?;
        if laws.len() < 2 {
            return Ok(laws.pop().unwrap_or_else(|| SubjectLaw::Same(Arc::new(Never))));
        }
        let factors = vec![1.0; laws.len()];
        Arc::new(Causes::new(laws, factors, CauseModel::Specific)?).into_law()
    }

    fn custom(
        &self,
        reference: &Custom,
        linked: &[Linked],
        columns: &[Column],
    ) -> Result<SubjectLaw> {
        let parameters = linked.iter().zip(&reference.definition().parameters);
        let inputs = parameters
            .map(|(own, all)| own.as_deref().map_or(Input::Number(all.value), Input::Column));
        let inputs: Vec<Input> = inputs.chain(columns.iter().map(|x| Input::Column(x))).collect();
        let formula = FormulaWithColumns::new(reference, &inputs)?;
        if self.thorough {
            formula.check_extremes()?;
        }
        formula.into_law()
    }
}

fn values_of(source: &Source) -> Result<Linked> {
    let Source::Formula { syntax, links, .. } = source else { return Ok(None) };
    let numbers = links.params.iter().map(|&value| Input::Number(value));
    let inputs: Vec<Input> =
        numbers.chain(links.columns.iter().map(|x| Input::Column(x))).collect();
    syntax.over_rows(&inputs, links.columns.first().map_or(1, |x| x.len())).map(Some)
}

fn has_marginal(form: &Form) -> bool {
    matches!(form.layer, Layer::Marginal) || form.inner.iter().any(has_marginal)
}

fn mixture(laws: Vec<SubjectLaw>, weights: &[f64], linked: Vec<Linked>) -> Result<SubjectLaw> {
    let same: Option<Vec<_>> = laws.iter().map(|law| law.same().cloned()).collect();
    if let Some(same) = same.filter(|_| linked.iter().all(Option::is_none)) {
        return Ok(SubjectLaw::Same(Arc::new(Mixture::new(same, weights)?)));
    }
    let weights = linked.into_iter().zip(weights).map(|(own, &all)| own.unwrap_or(vec![all]));
    Ok(SubjectLaw::own(Mixed::new(laws, weights.collect())?))
}
