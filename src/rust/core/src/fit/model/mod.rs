//! Models: ln f and ln S with their derivatives, built from a law's [`Form`].

mod differenced;
mod integrated;
mod mixture;
mod transformed;

use super::jets::Jets;
use crate::Result;
use crate::formula::{Expr, Graph, Program, Registers};
use crate::law::form::{Curves, Form, Link, Parameter, Parametric};
use crate::law::table::Kind;
use differenced::{Differenced, Quantity};
use integrated::{Integrand, Integrated};

#[derive(Debug, Default)]
pub struct LogCurves {
    pub density: Jets,
    pub survival: Jets,
}

pub trait Model {
    /// ln f at `density_at` and ln S at `survival_at`, at a point in the optimiser's coordinates.
    fn evaluate(
        &mut self,
        point: &[f64],
        density_at: &[f64],
        survival_at: &[f64],
        out: &mut LogCurves,
    ) -> Result<()>;
}

/// One function of time and the parameters.
trait Curve {
    fn evaluate(&mut self, point: &[f64], times: &[f64], out: &mut Jets) -> Result<()>;
}

/// A curve with exact derivatives.
struct Compiled {
    program: Program,
    registers: Registers,
    dimension: usize,
}

impl Compiled {
    fn new(term: Expr, inputs: &[Expr]) -> Self {
        let program = Program::compile(&term.with_derivatives(inputs));
        Self { program, registers: Registers::default(), dimension: inputs.len() }
    }
}

impl Curve for Compiled {
    fn evaluate(&mut self, point: &[f64], times: &[f64], out: &mut Jets) -> Result<()> {
        out.shape(self.dimension, times.len());
        if !times.is_empty() {
            self.program.run(point, times, out.cells_mut(), &mut self.registers);
        }
        Ok(())
    }
}

/// A family whose ln f and ln S can both be evaluated.
struct Closed<'a> {
    density: Box<dyn Curve + 'a>,
    survival: Box<dyn Curve + 'a>,
    domain: (f64, f64),
}

impl Model for Closed<'_> {
    fn evaluate(
        &mut self,
        point: &[f64],
        density_at: &[f64],
        survival_at: &[f64],
        out: &mut LogCurves,
    ) -> Result<()> {
        self.density.evaluate(point, density_at, &mut out.density)?;
        self.survival.evaluate(point, survival_at, &mut out.survival)?;
        out.settle_outside(self.domain, density_at, survival_at);
        Ok(())
    }
}

impl LogCurves {
    /// Overwrites the columns whose times lie where the family says nothing.
    fn settle_outside(
        &mut self,
        (lower, upper): (f64, f64),
        density_at: &[f64],
        survival_at: &[f64],
    ) {
        let all_inside =
            |times: &[f64]| times.iter().fold(true, |all, &t| all & (lower < t) & (t < upper));
        if all_inside(density_at) && all_inside(survival_at) {
            return;
        }
        for (column, _) in density_at.iter().enumerate().filter(|&(_, &t)| t < lower || t > upper) {
            self.density.set_constant(column, f64::NEG_INFINITY);
        }
        for (column, &t) in survival_at.iter().enumerate() {
            // At infinity a finite ln S is that of a share that never fails.
            let plateau = || upper == f64::INFINITY && self.survival.row(0)[column].is_finite();
            if t <= lower || (t >= upper && !plateau()) {
                self.survival
                    .set_constant(column, if t <= lower { 0.0 } else { f64::NEG_INFINITY });
            }
        }
    }
}

/// The parameters of `form`: those of its inner laws, then its own.
pub fn parameters(form: &Form) -> Vec<Parameter> {
    let share = |value: f64| Parameter::new(value, Link::Between(0.0, 1.0));
    match form {
        Form::Family(family) => family.parameters(),
        Form::Cure(inner, cure) => {
            let p = Parameter { may_vanish: cure.kappa < 0.0, ..share(cure.p) };
            [parameters(inner), vec![p]].concat()
        }
        Form::GammaFrailty(inner, variance) => {
            [parameters(inner), vec![Parameter::positive(*variance).or_zero()]].concat()
        }
        Form::Mixture(components, mixture) => {
            let weights = mixture.weights[..components.len() - 1].iter().copied().map(share);
            components.iter().flat_map(parameters).chain(weights).collect()
        }
    }
}

pub fn build<'a>(form: &Form<'a>) -> Result<Box<dyn Model + 'a>> {
    Ok(match form {
        Form::Family(family) => return build_family(*family),
        Form::Cure(inner, cure) => {
            Box::new(transformed::Transformed::cure(build(inner)?, cure.kappa))
        }
        Form::GammaFrailty(inner, _) => {
            Box::new(transformed::Transformed::gamma_frailty(build(inner)?))
        }
        Form::Mixture(components, _) => Box::new(mixture::Mixed::new(components)?),
    })
}

fn build_family<'a>(family: &'a dyn Parametric) -> Result<Box<dyn Model + 'a>> {
    let (graph, domain) = (Graph::default(), family.domain());
    let links: Vec<Link> = family.parameters().iter().map(|parameter| parameter.link).collect();
    let inputs: Vec<Expr> = (0..links.len()).map(|i| graph.parameter(i, false)).collect();
    let values: Vec<Expr> =
        links.iter().zip(&inputs).map(|(link, &input)| link.term(input)).collect();
    let compiled = |term| -> Box<dyn Curve> { Box::new(Compiled::new(term, &inputs)) };
    let closed = |density, survival| -> Box<dyn Model + 'a> {
        Box::new(Closed { density, survival, domain })
    };
    let integrated = |integrand, curve| -> Box<dyn Model + 'a> {
        Box::new(Integrated::new(integrand, curve, domain, family.landmarks()))
    };
    Ok(match family.curves(graph.variable(domain.0 >= 0.0), &values)? {
        Curves::Closed { log_density, log_survival } => {
            closed(compiled(log_density), compiled(log_survival))
        }
        Curves::LogHazard(term) => integrated(Integrand::Hazard, compiled(term)),
        Curves::LogDensity(term) => integrated(Integrand::Density, compiled(term)),
        Curves::Opaque(kind, function) => {
            let curve = |quantity| -> Box<dyn Curve + 'a> {
                Box::new(Differenced { function, kind, quantity, links: links.clone(), domain })
            };
            match kind {
                Kind::Hazard => integrated(Integrand::Hazard, curve(Quantity::Itself)),
                Kind::Density => integrated(Integrand::Density, curve(Quantity::Itself)),
                _ => closed(curve(Quantity::Density), curve(Quantity::Survival)),
            }
        }
    })
}
