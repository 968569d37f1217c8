//! The model of a finite mixture.

use super::closed::{Compiled, slot_terms};
use super::{At, Curve, LogCurves, Model, Part, Point, build_each};
use crate::Result;
use crate::fit::jets::Jets;
use crate::fit::shape::Shape;
use crate::formula::{Expr, Graph, Unary};

pub struct Mixed<'a> {
    components: Vec<Part<'a>>,
    log_weights: Vec<Compiled<'a>>,
    curves: LogCurves,
    term: Jets,
}

impl<'a> Mixed<'a> {
    /// Each weight but the last has its own logit. The last is what remains, and where nothing
    /// does, the likelihood is NaN.
    pub fn new(parts: &[Shape<'a>], varying: &[bool]) -> Result<Self> {
        let graph = Graph::default();
        let slots = slot_terms(&graph, varying);
        let logits = &slots[slots.len() + 1 - parts.len()..];
        let mut weights: Vec<Expr> = logits.iter().map(|x| x.unary(Unary::Logistic)).collect();
        weights.push(weights.iter().fold(graph.constant(1.0), |rest, &weight| rest - weight));
        Ok(Self {
            components: build_each(parts, varying)?,
            log_weights: weights.iter().map(|x| Compiled::new(x.ln(), &slots, &[])).collect(),
            curves: LogCurves::default(),
            term: Jets::default(),
        })
    }
}

impl Model for Mixed<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        let components = self.components.iter_mut().zip(&mut self.log_weights);
        for (index, ((model, slots), log_weight)) in components.enumerate() {
            model.evaluate(point.part(slots.clone()), density, survival, &mut self.curves)?;
            for (at, own, total) in [
                (density, &self.curves.density, &mut out.density),
                (survival, &self.curves.survival, &mut out.survival),
            ] {
                let term = if index == 0 { &mut *total } else { &mut self.term };
                log_weight.evaluate(point, at, term)?;
                term.add(own, slots.start);
                if index > 0 {
                    total.log_combine(&mut self.term, false);
                }
            }
        }
        Ok(())
    }
}
