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
use crate::fit::layout::{Member, Shape};
use crate::formula::{Expr, Graph, Unary};
use crate::law::Effect;
use crate::law::form::{Curves, Link, Logs, Parametric};
use crate::law::table::Kind;

fn links_of(member: Member) -> Vec<Link> {
    member.family.parameters().iter().map(|parameter| parameter.link).collect()
}

/// The inputs of the family's formulas.
fn values_of<'g>(
    member: Member,
    slots: &[Expr<'g>],
    covariates: impl Iterator<Item = Expr<'g>>,
) -> Vec<Expr<'g>> {
    links_of(member)
        .iter()
        .zip(slots)
        .map(|(link, &slot)| link.term(slot))
        .chain(covariates)
        .collect()
}

fn curves<'a, 'g>(
    member: Member<'a>,
    graph: &'g Graph,
    slots: &[Expr<'g>],
    covariates: impl Iterator<Item = Expr<'g>>,
) -> Result<Curves<'a, 'g>> {
    let values = values_of(member, slots, covariates);
    let t = graph.variable(member.family.domain().0 >= 0.0);
    if !member.stretched {
        return member.family.curves(t, &values);
    }
    let eta = slots[links_of(member).len()];
    let stretch = |term: Expr<'g>| term.substitute(t, t * (-eta).exp());
    let stretch_all = |logs: Logs<'g>| {
        let logs = logs.map(stretch);
        Logs { density: logs.density - eta, hazard: logs.hazard - eta, ..logs }
    };
    Ok(match member.family.curves(t, &values)? {
        Curves::Closed(logs) => Curves::Closed(stretch_all(logs)),
        Curves::Guarded(logs, kernel) => Curves::Guarded(stretch_all(logs), stretch(kernel)),
        Curves::LogHazard(term) => Curves::LogHazard(stretch(term) - eta),
        Curves::LogDensity(term) => Curves::LogDensity(stretch(term)),
        opaque @ Curves::Opaque(..) => opaque,
    })
}

/// The model of a family with closed curves, perhaps under an effect in one more slot.
fn closed<'a>(
    member: Member<'a>,
    effect: Option<Effect>,
    varying: &[bool],
) -> Result<Option<Box<dyn Model + 'a>>> {
    if member.family.is_discrete() {
        return Ok(None);
    }
    let graph = Graph::default();
    let slots = slot_terms(&graph, varying);
    let covariates = (0..member.covariates.len()).map(|i| graph.column(slots.len() + i));
    let Curves::Closed(logs) = curves(member, &graph, &slots, covariates)? else { return Ok(None) };
    let (density, survival) = match effect {
        None => (logs.density, logs.survival),
        Some(effect) => {
            let (survival, log_ratio) = effect_terms(effect, logs.survival, slots[slots.len() - 1]);
            (logs.hazard + log_ratio + survival, survival)
        }
    };
    let compiled = |term| Box::new(Compiled::new(term, &slots, member.covariates));
    let domain = member.family.domain();
    Ok(Some(Box::new(Closed { density: compiled(density), survival: compiled(survival), domain })))
}

/// `None` unless `inner` is a family with closed curves. Its hazard then keeps its digits even
/// when covariates far from 0 make the baseline's H huge.
pub fn with_effect<'a>(
    inner: &Shape<'a>,
    effect: Effect,
    varying: &[bool],
) -> Result<Option<Box<dyn Model + 'a>>> {
    let Shape::Family(member) = inner else { return Ok(None) };
    closed(*member, Some(effect), varying)
}

pub fn build<'a>(member: Member<'a>, varying: &[bool]) -> Result<Box<dyn Model + 'a>> {
    if let Some(model) = closed(member, None, varying)? {
        return Ok(model);
    }
    let mut model = for_one_subject(member, varying.len())?;
    let own = &varying[..varying.len() - usize::from(member.stretched)];
    if own.contains(&true) || !member.covariates.is_empty() {
        model = Box::new(Individually::new(model, member.covariates));
    }
    Ok(if member.stretched { Box::new(Stretched::new(model)) } else { model })
}

fn from_quantile<'a>(member: Member<'a>, width: usize) -> Result<Option<Box<dyn Model + 'a>>> {
    let graph = Graph::default();
    let (slots, y) = (slot_terms(&graph, &vec![false; width]), graph.variable(false));
    let covariates = (0..member.covariates.len()).map(|i| graph.parameter(width + i, false));
    let values = values_of(member, &slots, covariates);
    let Some(quantile) = member.family.quantile_term(y.unary(Unary::Logistic), &values)? else {
        return Ok(None);
    };
    let quantile = if member.stretched { quantile * slots[width - 1].exp() } else { quantile };
    let [density, survival] = Inverted::both(quantile, [y, graph.column(0)], &slots).map(Box::new);
    Ok(Some(Box::new(Closed { density, survival, domain: member.family.domain() })))
}

/// A model whose slots are shared, and are followed by the subject's covariates.
fn for_one_subject<'a>(member: Member<'a>, width: usize) -> Result<Box<dyn Model + 'a>> {
    if let Some(model) = from_quantile(member, width)? {
        return Ok(model);
    }
    let (graph, domain) = (Graph::default(), member.family.domain());
    let slots = slot_terms(&graph, &vec![false; width]);
    let covariates = (0..member.covariates.len()).map(|i| graph.parameter(width + i, false));
    let compiled = |term| -> Box<dyn Curve> { Box::new(Compiled::new(term, &slots, &[])) };
    let closed = |density, survival| -> Box<dyn Model + 'a> {
        Box::new(Closed { density, survival, domain })
    };
    let integrated = |integrand, curve| -> Box<dyn Model + 'a> {
        Box::new(Integrated::new(integrand, curve, width, domain, member.family.landmarks()))
    };
    let differenced = |kind, function, quantity, domain| -> Box<dyn Curve + 'a> {
        Box::new(Differenced { function, kind, quantity, links: links_of(member), width, domain })
    };
    let curves = curves(member, &graph, &slots, covariates)?;
    if member.family.is_discrete() {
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
            family: member.family,
            links: links_of(member),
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
