//! The model of a finite mixture.

use super::{Compiled, Curve, LogCurves, Model, build, parameters};
use crate::Result;
use crate::fit::jets::Jets;
use crate::formula::{Expr, Graph, Unary};
use crate::law::form::Form;
use std::ops::Range;

struct Component<'a> {
    model: Box<dyn Model + 'a>,
    coordinates: Range<usize>,
    log_weight: Compiled,
}

pub struct Mixed<'a> {
    components: Vec<Component<'a>>,
    curves: LogCurves,
    term: Jets,
}

impl<'a> Mixed<'a> {
    /// Each weight but the last has its own logit. The last is what remains, and where nothing
    /// does, the likelihood is NaN.
    pub fn new(forms: &[Form<'a>]) -> Result<Self> {
        let sizes: Vec<usize> = forms.iter().map(|form| parameters(form).len()).collect();
        let first_weight: usize = sizes.iter().sum();
        let graph = Graph::default();
        let inputs: Vec<Expr> =
            (0..first_weight + forms.len() - 1).map(|i| graph.parameter(i, false)).collect();
        let mut weights: Vec<Expr> =
            inputs[first_weight..].iter().map(|x| x.unary(Unary::Logistic)).collect();
        weights.push(weights.iter().fold(graph.constant(1.0), |rest, &weight| rest - weight));
        let mut components = Vec::new();
        let mut start = 0;
        for ((form, size), weight) in forms.iter().zip(sizes).zip(weights) {
            let log_weight = Compiled::new(weight.ln(), &inputs);
            components.push(Component {
                model: build(form)?,
                coordinates: start..start + size,
                log_weight,
            });
            start += size;
        }
        Ok(Self { components, curves: LogCurves::default(), term: Jets::default() })
    }
}

impl Model for Mixed<'_> {
    fn evaluate(
        &mut self,
        point: &[f64],
        density_at: &[f64],
        survival_at: &[f64],
        out: &mut LogCurves,
    ) -> Result<()> {
        for (index, Component { model, coordinates, log_weight }) in
            self.components.iter_mut().enumerate()
        {
            model.evaluate(
                &point[coordinates.clone()],
                density_at,
                survival_at,
                &mut self.curves,
            )?;
            for (times, own, total) in [
                (density_at, &self.curves.density, &mut out.density),
                (survival_at, &self.curves.survival, &mut out.survival),
            ] {
                let term = if index == 0 { &mut *total } else { &mut self.term };
                log_weight.evaluate(point, times, term)?;
                term.add(own, coordinates.start);
                if index > 0 {
                    total.log_combine(&mut self.term, false);
                }
            }
        }
        Ok(())
    }
}
