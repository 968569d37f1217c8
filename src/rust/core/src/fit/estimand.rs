//! A formula in a model's parameters and in quantities of its law, at fixed places.

use super::origin::Origin;
use super::predict::Predictor;
use super::quantity::{Phrase, Quantity};
use crate::formula::{Expr, Graph, Program, Registers, Syntax};
use crate::law::{Link, Parameter};
use crate::{Result, interrupt};

const PROBABILITY: Link = Link::Between(0.0, 1.0);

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

/// The parameters of a model, and where its columns were centred.
#[derive(Clone, Copy)]
pub struct Scale<'s> {
    pub parameters: &'s [Parameter],
    pub origin: &'s Origin,
}

impl Scale<'_> {
    /// The parameters of the model as it was given, in terms of the `centred` coordinates.
    pub fn values<'g>(self, centred: &[Expr<'g>]) -> Vec<Expr<'g>> {
        let given = self.origin.coordinates(centred);
        given.into_iter().zip(self.parameters).map(|(x, own)| own.link.term(x)).collect()
    }
}

/// An estimand, ready to be evaluated at one point after another.
pub struct Evaluator {
    pub range: Link,
    /// Each quantity, where it is taken, and the place of its predictor.
    readings: Vec<(Quantity, f64, usize)>,
    /// The value, and its derivative in each coordinate and quantity.
    program: (Program, Registers),
    /// The value alone, with the coordinates and quantities as columns.
    over_points: (Program, Registers),
    inputs: Vec<f64>,
    outputs: Vec<f64>,
    gradients: Vec<f64>,
    columns: Vec<f64>,
}

impl Evaluator {
    pub fn new(estimand: &Phrase, scale: Scale, predictor: &Predictor) -> Result<Self> {
        Self::transformed(estimand, scale, predictor, |term, _| term)
    }

    /// For what `transform` makes of the estimand and the coordinates.
    pub fn transformed(
        Phrase { syntax, readings }: &Phrase,
        scale: Scale,
        predictor: &Predictor,
        transform: impl for<'g> Fn(Expr<'g>, &[Expr<'g>]) -> Expr<'g>,
    ) -> Result<Self> {
        let (k, graph) = (scale.parameters.len(), Graph::default());
        let ranges = scale.parameters.iter().map(|own| own.range);
        let ranges: Vec<Link> =
            ranges.chain(readings.iter().map(|x| predictor.range(x.quantity))).collect();
        let is_itself =
            |i: usize| scale.parameters.get(i).is_none_or(|own| own.link == Link::Identity);
        let input = |i: usize| graph.parameter(i, is_itself(i) && ranges[i].is_non_negative());
        let inputs: Vec<Expr> = (0..ranges.len()).map(input).collect();
        let values = [&scale.values(&inputs[..k]), &inputs[k..]].concat();
        let term = transform(syntax.build(graph.constant(f64::NAN), &values)?, &inputs[..k]);
        let terms: Vec<Expr> =
            [term].into_iter().chain(inputs.iter().map(|&x| term.derivative(x))).collect();
        let sign = if term.is_non_negative() { Link::Above(0.0) } else { Link::Identity };
        let over_points = inputs.iter().enumerate().fold(term, |term, (i, &x)| {
            term.substitute(x, graph.signed_column(i, x.is_non_negative()))
        });
        let readings = readings.iter().map(|own| {
            predictor.check(own.quantity)?;
            Ok((own.quantity, own.point()?, own.setting))
        });
        Ok(Self {
            range: evident_range(syntax, &ranges).unwrap_or(sign),
            readings: readings.collect::<Result<_>>()?,
            program: (Program::compile(&terms), Registers::default()),
            over_points: (Program::compile(&[over_points]), Registers::default()),
            inputs: vec![0.0; inputs.len()],
            outputs: vec![0.0; terms.len()],
            gradients: vec![0.0; (inputs.len() - k) * k],
            columns: Vec::new(),
        })
    }

    /// Takes the quantities at the point that `inputs` starts with.
    fn read(&mut self, predictors: &mut [Predictor], k: usize) -> Result<()> {
        let (point, values) = self.inputs.split_at_mut(k);
        for (i, &(quantity, at, setting)) in self.readings.iter().enumerate() {
            values[i] = predictors[setting].evaluate(
                quantity,
                at,
                point,
                &mut self.gradients[i * k..][..k],
            )?;
        }
        Ok(())
    }

    /// Writes the gradient in the coordinates, and returns the value.
    pub fn evaluate(
        &mut self,
        predictors: &mut [Predictor],
        point: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64> {
        let k = point.len();
        self.inputs[..k].copy_from_slice(point);
        self.read(predictors, k)?;
        self.program.0.run(&self.inputs, &[0.0], &mut self.outputs, &mut self.program.1);
        gradient.copy_from_slice(&self.outputs[1..=k]);
        for (factor, own) in self.outputs[1 + k..].iter().zip(self.gradients.chunks(k.max(1))) {
            gradient.iter_mut().zip(own).for_each(|(total, slope)| *total += factor * slope);
        }
        Ok(self.outputs[0])
    }

    /// The value at each of `points`, which lie one after another.
    pub fn values(
        &mut self,
        predictors: &mut [Predictor],
        points: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        const STRETCH: usize = 1024;
        let (count, k) = (self.readings.len(), self.inputs.len() - self.readings.len());
        for (points, out) in points.chunks(STRETCH * k).zip(out.chunks_mut(STRETCH)) {
            interrupt::check_between(100 * points.len() * count)?;
            self.columns.clear();
            for point in points.chunks(k).take_while(|_| count > 0) {
                self.inputs[..k].copy_from_slice(point);
                self.read(predictors, k)?;
                self.columns.extend_from_slice(&self.inputs[k..]);
            }
            let read = |i: usize, from: usize, register: &mut [f64]| {
                let (cells, width, place) =
                    if i < k { (points, k, i) } else { (&self.columns[..], count, i - k) };
                let column = cells[from * width + place..].iter().step_by(width);
                register.iter_mut().zip(column).for_each(|(slot, x)| *slot = *x);
            };
            let (program, registers) = &mut self.over_points;
            program.run_with_columns(&[], &[0.0; STRETCH][..out.len()], &read, out, registers);
        }
        Ok(())
    }
}
