//! A formula in a model's parameters and in quantities of its law.

use super::origin::Origin;
use super::predict::{Predictor, Quantity};
use crate::Result;
use crate::formula::{Expr, Graph, Input, Program, Registers, Syntax};
use crate::law::{Link, Parameter};

const PROBABILITY: Link = Link::Between(0.0, 1.0);

/// The inputs of `syntax` are the parameters, then `quantities`.
pub struct Estimand {
    pub syntax: Syntax,
    pub quantities: Vec<Quantity>,
}

impl Estimand {
    /// Its value at these `inputs`. NaN if it needs one that is NaN.
    pub fn at(&self, inputs: impl Iterator<Item = f64>) -> Result<f64> {
        let inputs: Vec<Input> = inputs.map(Input::Number).collect();
        Ok(self.syntax.over_rows(&inputs, 1)?[0])
    }
}

/// The range that a formula has by its last step alone.
fn evident_range(syntax: &Syntax, ranges: &[Link]) -> Option<Link> {
    match syntax {
        Syntax::Parameter(i) => ranges.get(*i).copied(),
        Syntax::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
            ("(", [x]) => evident_range(x, ranges),
            ("plogis" | "pnorm", _) => Some(PROBABILITY),
            ("-", [Syntax::Number(1.0), x]) => {
                evident_range(x, ranges).filter(|x| *x == PROBABILITY)
            }
            _ => None,
        },
        _ => None,
    }
}

/// An estimand, ready to be evaluated at one point after another.
pub struct Evaluator<'a> {
    pub range: Link,
    quantities: &'a [Quantity],
    /// The value, and its derivative in each coordinate and quantity.
    program: Program,
    registers: Registers,
    inputs: Vec<f64>,
    outputs: Vec<f64>,
    gradients: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        estimand: &'a Estimand,
        (parameters, origin): (&[Parameter], &Origin),
        predictor: &Predictor,
    ) -> Result<Self> {
        let Estimand { syntax, quantities } = estimand;
        let ranges = parameters.iter().map(|own| own.range);
        let ranges: Vec<Link> =
            ranges.chain(quantities.iter().map(|&x| predictor.range(x))).collect();
        let link = |i: usize| parameters.get(i).map_or(Link::Identity, |own| own.link);
        let graph = Graph::default();
        let input =
            |i: usize| graph.parameter(i, link(i) == Link::Identity && ranges[i].is_non_negative());
        let inputs: Vec<Expr> = (0..ranges.len()).map(input).collect();
        let values: Vec<Expr> =
            origin.coordinates(&inputs).iter().enumerate().map(|(i, &x)| link(i).term(x)).collect();
        let term = syntax.build(graph.constant(f64::NAN), &values)?;
        let terms: Vec<Expr> =
            [term].into_iter().chain(inputs.iter().map(|&x| term.derivative(x))).collect();
        let sign = if term.is_non_negative() { Link::Above(0.0) } else { Link::Identity };
        Ok(Self {
            range: evident_range(syntax, &ranges).unwrap_or(sign),
            quantities,
            program: Program::compile(&terms),
            registers: Registers::default(),
            inputs: vec![0.0; inputs.len()],
            outputs: vec![0.0; terms.len()],
            gradients: vec![0.0; quantities.len() * parameters.len()],
        })
    }

    /// Writes the gradient in the coordinates, and returns the value.
    pub fn evaluate(
        &mut self,
        predictor: &mut Predictor,
        point: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64> {
        let k = point.len();
        self.inputs[..k].copy_from_slice(point);
        for (i, &quantity) in self.quantities.iter().enumerate() {
            self.inputs[k + i] =
                predictor.evaluate(quantity, 0, point, &mut self.gradients[i * k..][..k])?;
        }
        self.program.run(&self.inputs, &[0.0], &mut self.outputs, &mut self.registers);
        gradient.copy_from_slice(&self.outputs[1..=k]);
        for (factor, own) in self.outputs[1 + k..].iter().zip(self.gradients.chunks(k.max(1))) {
            gradient.iter_mut().zip(own).for_each(|(total, slope)| *total += factor * slope);
        }
        Ok(self.outputs[0])
    }
}
