//! Builds the model of one family, by the quickest route that its curves allow.

use super::closed::{Closed, Compiled, slot_terms};
use super::differenced::{Differenced, Quantity};
use super::individual::{Individually, Stretched};
use super::integrated::{Integrand, Integrated};
use super::inverted::Inverted;
use super::summed::{Steps, Summed};
use super::transformed::effect_terms;
use super::{At, Curve, LogCurves, Model, Point};
use crate::Result;
use crate::fit::shape::{Leaf, Shape};
use crate::formula::{Expr, Graph, Unary};
use crate::law::Effect;
use crate::law::Link;
use crate::law::parametric::{Curves, Logs, Parametric};
use crate::law::table::Kind;

fn links_of(leaf: Leaf) -> Vec<Link> {
    leaf.family.parameters().iter().map(|parameter| parameter.link).collect()
}

/// The inputs of the family's formulas.
fn values_of<'g>(
    leaf: Leaf,
    slots: &[Expr<'g>],
    covariates: impl Iterator<Item = Expr<'g>>,
) -> Vec<Expr<'g>> {
    links_of(leaf)
        .iter()
        .zip(slots)
        .map(|(link, &slot)| link.term(slot))
        .chain(covariates)
        .collect()
}

fn curves<'a, 'g>(
    leaf: Leaf<'a>,
    graph: &'g Graph,
    slots: &[Expr<'g>],
    covariates: impl Iterator<Item = Expr<'g>>,
) -> Result<Curves<'a, 'g>> {
    let values = values_of(leaf, slots, covariates);
    let t = graph.variable(leaf.family.domain().0 >= 0.0);
    if !leaf.stretched {
        return leaf.family.curves(t, &values);
    }
    let eta = slots[links_of(leaf).len()];
    let stretch = |term: Expr<'g>| term.substitute(t, t * (-eta).exp());
    let stretch_all = |logs: Logs<'g>| {
        let logs = logs.map(stretch);
        Logs { density: logs.density - eta, hazard: logs.hazard - eta, ..logs }
    };
    Ok(match leaf.family.curves(t, &values)? {
        Curves::Closed(logs) => Curves::Closed(stretch_all(logs)),
        Curves::Guarded(logs, kernel) => Curves::Guarded(stretch_all(logs), stretch(kernel)),
        Curves::LogHazard(term) => Curves::LogHazard(stretch(term) - eta),
        Curves::LogDensity(term) => Curves::LogDensity(stretch(term)),
        opaque @ Curves::Opaque(..) => opaque,
    })
}

/// The model of a family with closed curves, perhaps under an effect in one more slot.
fn closed<'a>(
    leaf: Leaf<'a>,
    effect: Option<Effect>,
    varying: &[bool],
) -> Result<Option<Box<dyn Model + 'a>>> {
    if leaf.family.is_discrete() {
        return Ok(None);
    }
    let graph = Graph::default();
    let slots = slot_terms(&graph, varying);
    let covariates = (0..leaf.covariates.len()).map(|i| graph.column(slots.len() + i));
    let Curves::Closed(logs) = curves(leaf, &graph, &slots, covariates)? else { return Ok(None) };
    let (density, survival) = match effect {
        None => (logs.density, logs.survival),
        Some(effect) => {
            let (survival, log_ratio) = effect_terms(effect, logs.survival, slots[slots.len() - 1]);
            (logs.hazard + log_ratio + survival, survival)
        }
    };
    let compiled = |term| Box::new(Compiled::new(term, &slots, leaf.covariates));
    let domain = leaf.family.domain();
    Ok(Some(Box::new(Closed { density: compiled(density), survival: compiled(survival), domain })))
}

/// `None` unless `inner` is a family with closed curves. Its hazard then keeps its digits even
/// when covariates far from 0 make the baseline's H huge.
pub fn with_effect<'a>(
    inner: &Shape<'a>,
    effect: Effect,
    varying: &[bool],
) -> Result<Option<Box<dyn Model + 'a>>> {
    let Shape::Family(leaf) = inner else { return Ok(None) };
    closed(*leaf, Some(effect), varying)
}

pub fn build<'a>(leaf: Leaf<'a>, varying: &[bool]) -> Result<Box<dyn Model + 'a>> {
    if let Some(model) = closed(leaf, None, varying)? {
        return Ok(model);
    }
    let mut model = for_one_subject(leaf, varying.len())?;
    let own = &varying[..varying.len() - usize::from(leaf.stretched)];
    if own.contains(&true) || !leaf.covariates.is_empty() {
        model = Box::new(Individually::new(model, leaf.covariates));
    }
    Ok(if leaf.stretched { Box::new(Stretched::new(model)) } else { model })
}

fn from_quantile<'a>(leaf: Leaf<'a>, width: usize) -> Result<Option<Box<dyn Model + 'a>>> {
    let graph = Graph::default();
    let (slots, y) = (slot_terms(&graph, &vec![false; width]), graph.variable(false));
    let covariates = (0..leaf.covariates.len()).map(|i| graph.parameter(width + i, false));
    let values = values_of(leaf, &slots, covariates);
    let Some(quantile) = leaf.family.quantile_term(y.unary(Unary::Logistic), &values)? else {
        return Ok(None);
    };
    let quantile = if leaf.stretched { quantile * slots[width - 1].exp() } else { quantile };
    let [density, survival] = Inverted::both(quantile, [y, graph.column(0)], &slots).map(Box::new);
    Ok(Some(Box::new(Closed { density, survival, domain: leaf.family.domain() })))
}

/// A model whose slots are shared, and are followed by the subject's covariates.
fn for_one_subject<'a>(leaf: Leaf<'a>, width: usize) -> Result<Box<dyn Model + 'a>> {
    if let Some(model) = from_quantile(leaf, width)? {
        return Ok(model);
    }
    let (graph, domain) = (Graph::default(), leaf.family.domain());
    let slots = slot_terms(&graph, &vec![false; width]);
    let covariates = (0..leaf.covariates.len()).map(|i| graph.parameter(width + i, false));
    let compiled = |term| -> Box<dyn Curve> { Box::new(Compiled::new(term, &slots, &[])) };
    let closed = |density, survival| -> Box<dyn Model + 'a> {
        Box::new(Closed { density, survival, domain })
    };
    let integrated = |integrand, curve| -> Box<dyn Model + 'a> {
        Box::new(Integrated::new(integrand, curve, width, domain, leaf.family.landmarks()))
    };
    let differenced = |kind, function, quantity, domain| -> Box<dyn Curve + 'a> {
        Box::new(Differenced { function, kind, quantity, links: links_of(leaf), width, domain })
    };
    let curves = curves(leaf, &graph, &slots, covariates)?;
    if leaf.family.is_discrete() {
        let around = (domain.0 - 0.5, domain.1 + 0.5);
        let (steps, curve) = match curves {
            Curves::Closed(logs) | Curves::Guarded(logs, _) => {
                (Steps::Survival, compiled(logs.survival))
            }
            Curves::LogHazard(term) => (Steps::Hazard, compiled(term)),
            Curves::LogDensity(term) => (Steps::Mass, compiled(term)),
            Curves::Opaque(kind @ Kind::Hazard, own) => {
                (Steps::Hazard, differenced(kind, own, Quantity::Itself, around))
            }
            Curves::Opaque(kind @ Kind::Density, own) => {
                (Steps::Mass, differenced(kind, own, Quantity::Itself, around))
            }
            Curves::Opaque(kind, own) => {
                (Steps::Survival, differenced(kind, own, Quantity::Survival, around))
            }
        };
        return Ok(Box::new(Summed::new(steps, curve, width, domain)));
    }
    Ok(match curves {
        Curves::Closed(logs) => closed(compiled(logs.density), compiled(logs.survival)),
        Curves::Guarded(logs, kernel) => Box::new(Guarded {
            closed: closed(compiled(logs.density), compiled(logs.survival)),
            integrated: integrated(Integrand::Density, compiled(kernel)),
            family: leaf.family,
            links: links_of(leaf),
            values: Vec::new(),
        }),
        Curves::LogHazard(term) => integrated(Integrand::Hazard, compiled(term)),
        Curves::LogDensity(term) => integrated(Integrand::Density, compiled(term)),
        Curves::Opaque(kind, function) => {
            let curve = |quantity| differenced(kind, function, quantity, domain);
            match kind {
                Kind::Hazard => integrated(Integrand::Hazard, curve(Quantity::Itself)),
                Kind::Density => integrated(Integrand::Density, curve(Quantity::Itself)),
                _ => closed(curve(Quantity::Density), curve(Quantity::Survival)),
            }
        }
    })
}

struct Guarded<'a> {
    closed: Box<dyn Model + 'a>,
    integrated: Box<dyn Model + 'a>,
    family: &'a dyn Parametric,
    links: Vec<Link>,
    values: Vec<f64>,
}

impl Model for Guarded<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        self.values.clear();
        self.values.extend(self.links.iter().zip(point.shared).map(|(link, &x)| link.value(x)));
        let model = if self.family.is_closed_at(&self.values) {
            &mut self.closed
        } else {
            &mut self.integrated
        };
        model.evaluate(point, density, survival, out)
    }
}
