//! The user's own law: a definition, and the table built from it.

use super::lattice::Lattice;
use super::parametric::{Curves, Parametric};
use super::table::Function;
use super::table::{self, Domain, Kind, Table};
use super::{Law, combine};
use super::{Link, Parameter};
use crate::Result;
use crate::formula::{Expr, Graph, Program, Registers, Syntax};
use std::sync::Arc;

#[derive(Clone)]
pub enum Source {
    Formula(Syntax),
    Opaque(Arc<dyn Function>),
}

#[derive(Clone)]
pub struct Definition {
    pub kind: Kind,
    pub source: Source,
    pub parameters: Vec<Parameter>,
    /// Values of the inputs that follow the parameters: the columns, in one row.
    pub covariates: Vec<f64>,
    pub domain: Domain,
    /// Whether lifetimes are whole numbers.
    pub discrete: bool,
}

impl Function for Program {
    fn evaluate(&self, parameters: &[f64], xs: &mut [f64]) -> Result<()> {
        self.map(parameters, xs);
        Ok(())
    }
}

impl Definition {
    fn values(&self) -> Vec<f64> {
        let values = self.parameters.iter().map(|parameter| parameter.value);
        values.chain(self.covariates.iter().copied()).collect()
    }

    /// The formula, and its inputs: the variable, then the parameters. `None` if it is opaque.
    fn term<'g>(&self, graph: &'g Graph) -> Result<Option<(Expr<'g>, Vec<Expr<'g>>)>> {
        let Source::Formula(syntax) = &self.source else { return Ok(None) };
        let mut inputs =
            vec![graph.variable(self.kind == Kind::Quantile || self.domain.lower >= 0.0)];
        let signs = self.parameters.iter().map(|parameter| parameter.link.is_non_negative());
        let signs = signs.chain(self.covariates.iter().map(|&value| value >= 0.0));
        inputs.extend(signs.enumerate().map(|(i, non_negative)| graph.parameter(i, non_negative)));
        Ok(Some((syntax.build(inputs[0], &inputs[1..])?, inputs)))
    }

    /// Compiles whatever `pick` makes of the formula and its variable.
    fn compile(
        &self,
        pick: impl for<'g> Fn(Expr<'g>, Expr<'g>) -> Option<Expr<'g>>,
    ) -> Result<Option<Program>> {
        let graph = Graph::default();
        let picked = self.term(&graph)?.and_then(|(formula, inputs)| pick(formula, inputs[0]));
        Ok(picked.map(|term| Program::compile(&[term])))
    }

    /// The formula at `xs`, then its first and second derivatives in its variable and parameters,
    /// one row after another. It lets tests hold the compiler against another differentiator.
    pub fn derivatives(&self, xs: &[f64]) -> Result<Vec<f64>> {
        let graph = Graph::default();
        let Some((formula, inputs)) = self.term(&graph)? else { return Ok(Vec::new()) };
        let terms = formula.with_derivatives(&inputs);
        let mut out = vec![0.0; terms.len() * xs.len()];
        Program::compile(&terms).run(&self.values(), xs, &mut out, &mut Registers::default());
        Ok(out)
    }

    /// H, for the kinds of formula that give it without integration.
    fn cumhaz_program(&self) -> Result<Option<Program>> {
        self.compile(|formula, _| log_survival(self.kind, formula).map(|term| -term))
    }

    /// The table of either kind of law, as the numbers that [`Custom::new`] reads.
    pub fn to_numbers(&self) -> Result<Vec<f64>> {
        const DEEPEST: f64 = 700.0;
        if !self.discrete {
            return Ok(self.tabulate()?.to_numbers());
        }
        let (values, support) = (self.values(), (self.domain.lower, self.domain.upper));
        let (kind, program) = self.lattice_program()?;
        let given = &mut |xs: &mut [f64]| {
            self.function(&program).try_for_each(|own| own.evaluate(&values, xs))
        };
        Ok(Lattice::tabulate(kind, given, support, DEEPEST)?.to_numbers())
    }

    /// What a discrete law is best read from, and its program unless the law is opaque.
    pub(super) fn lattice_program(&self) -> Result<(Kind, Option<Program>)> {
        Ok(match self.cumhaz_program()? {
            Some(program) => (Kind::Cumhaz, Some(program)),
            None => (self.kind, self.compile(|formula, _| Some(formula))?),
        })
    }

    fn function<'a>(
        &'a self,
        program: &'a Option<Program>,
    ) -> impl Iterator<Item = &'a dyn Function> {
        match &self.source {
            Source::Opaque(function) => Some(function.as_ref()),
            Source::Formula(_) => program.as_ref().map(|own| own as &dyn Function),
        }
        .into_iter()
    }

    pub fn tabulate(&self) -> Result<Table> {
        let (values, cumhaz) = (self.values(), self.cumhaz_program()?);
        let program = self.compile(|formula, _| Some(formula))?;
        let mut given =
            |xs: &mut [f64]| self.function(&program).try_for_each(|own| own.evaluate(&values, xs));
        let exact = cumhaz.as_ref().map(|program| (program as &dyn Function, &values[..]));
        table::build(self.kind, &mut given, exact, &self.domain)
    }
}

pub(super) fn log_survival(kind: Kind, formula: Expr<'_>) -> Option<Expr<'_>> {
    match kind {
        Kind::Survival => Some(formula.ln()),
        Kind::Cdf => Some((1.0 - formula).ln()),
        Kind::Cumhaz => Some(-formula),
        Kind::Hazard | Kind::Density | Kind::Quantile => None,
    }
}

/// Draws come from the table. H and the hazard come from the formula where it gives them.
pub struct Custom {
    definition: Definition,
    table: Box<dyn Law>,
    /// Where the table has features, and whether any is an atom that a continuous law cannot have.
    breaks: Vec<f64>,
    has_atom: bool,
    values: Vec<f64>,
    cumhaz: Option<Program>,
    log_hazard: Option<Program>,
    /// The formula itself, for a quantile function.
    quantile: Option<Program>,
}

impl Custom {
    pub fn new(definition: Definition, numbers: &[f64]) -> Result<Self> {
        let (kind, is_smooth) = (definition.kind, !definition.discrete);
        let (breaks, has_atom, table): (_, _, Box<dyn Law>) = if is_smooth {
            let table = Table::from_numbers(numbers)?;
            (table.breaks(), table.has_atom(), Box::new(table))
        } else {
            (Vec::new(), false, Box::new(Lattice::from_numbers(numbers)?))
        };
        let log_hazard = definition.compile(|formula, t| match kind {
            Kind::Hazard => Some(formula.ln()),
            _ => log_survival(kind, formula).map(|term| (-term.derivative(t)).ln()),
        })?;
        Ok(Self {
            values: definition.values(),
            cumhaz: definition.cumhaz_program()?.filter(|_| is_smooth),
            quantile: definition
                .compile(|formula, _| (kind == Kind::Quantile).then_some(formula))?,
            log_hazard: log_hazard.filter(|_| is_smooth),
            breaks,
            has_atom,
            definition,
            table,
        })
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    /// The program's value inside the support, and the table's where that has none.
    fn exact_or(&self, program: &Program, table: impl Fn(&mut [f64]), times: &mut [f64]) {
        let (lower, upper) = self.support();
        let inside = |times: &mut [f64]| {
            let run = |times: &mut [f64]| program.map(&self.values, times);
            combine(
                times,
                run,
                |_| {},
                |value, t| if lower < t && t < upper { value } else { f64::NAN },
            );
        };
        combine(
            times,
            inside,
            table,
            |exact, table| if exact < f64::INFINITY { exact } else { table },
        );
    }
}

impl Law for Custom {
    fn cumhaz(&self, times: &mut [f64]) {
        match &self.cumhaz {
            Some(program) => {
                self.exact_or(program, |t| self.table.cumhaz(t), times);
                super::each(times, |h| h.max(0.0));
            }
            None => self.table.cumhaz(times),
        }
    }

    fn log_hazard(&self, times: &mut [f64]) {
        match &self.log_hazard {
            Some(program) => self.exact_or(program, |t| self.table.log_hazard(t), times),
            None => self.table.log_hazard(times),
        }
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        self.table.inverse_cumhaz(cumhazes);
    }

    fn support(&self) -> (f64, f64) {
        self.table.support()
    }

    fn kinks(&self) -> Vec<f64> {
        [self.definition.domain.knots.clone(), self.table.kinks()].concat()
    }

    fn atoms(&self) -> Option<Vec<f64>> {
        self.table.atoms()
    }

    fn reach(&self) -> f64 {
        self.table.reach()
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for Custom {
    fn parameters(&self) -> Vec<Parameter> {
        let has_columns = !self.definition.covariates.is_empty();
        let own = |parameter: &Parameter| Parameter {
            is_effect: has_columns && parameter.link == Link::Identity,
            may_reach_bound: parameter.link != Link::Identity,
            ..*parameter
        };
        self.definition.parameters.iter().map(own).collect()
    }

    fn is_compiled(&self) -> bool {
        matches!(self.definition.source, Source::Formula(_))
            && !(self.is_discrete() && self.quantile.is_some())
    }

    fn quantile_term<'g>(&self, p: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Option<Expr<'g>>> {
        match &self.definition.source {
            Source::Formula(syntax) if self.quantile.is_some() && !self.is_discrete() => {
                syntax.build(p, parameters).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn is_discrete(&self) -> bool {
        self.definition.discrete
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        crate::ensure!(
            !self.has_atom,
            "`law` has atoms, so it has no density to fit. If its lifetimes are whole numbers, give \
             `law_custom()` `discrete = TRUE`."
        );
        let kind = self.definition.kind;
        let formula = match (&self.definition.source, &self.quantile) {
            (Source::Opaque(function), _) => return Ok(Curves::Opaque(kind, function.as_ref())),
            (_, Some(program)) => return Ok(Curves::Opaque(kind, program)),
            (Source::Formula(syntax), None) => syntax.build(t, parameters)?,
        };
        Ok(match log_survival(kind, formula) {
            None if kind == Kind::Hazard && self.is_discrete() => Curves::LogHazard(formula.ln()),
            Some(term) => Curves::from_log_survival(term, t),
            None if kind == Kind::Hazard => match formula
                .integral(t)
                .filter(|_| self.domain() == (0.0, f64::INFINITY))
            {
                Some(cumhaz) => Curves::from_log_hazard(formula.ln(), -cumhaz.unless_negative()),
                None => Curves::LogHazard(formula.ln()),
            },
            None => Curves::LogDensity(formula.ln()),
        })
    }

    fn domain(&self) -> (f64, f64) {
        (self.definition.domain.lower, self.definition.domain.upper)
    }

    fn switches<'g>(&self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Vec<Expr<'g>> {
        let Source::Formula(syntax) = &self.definition.source else { return Vec::new() };
        let in_time = !self.is_discrete() && self.definition.kind != Kind::Quantile;
        syntax.build(t, parameters).ok().filter(|_| in_time).map_or(Vec::new(), Expr::switches)
    }

    fn landmarks(&self) -> Vec<f64> {
        let mut landmarks = self.breaks.clone();
        landmarks.extend(self.kinks());
        landmarks
    }
}
