//! A term from weighted draws of one quantity.

use super::term::Term;
use crate::Result;
use crate::error::{reserve, resize};
use crate::formula::{Expr, Graph, Program, Registers, Syntax};
use crate::numeric::lanes::{dot, sum};
use crate::numeric::order::Radix;
use crate::numeric::vector::{exp, ln, strong_product, vector_zip};

/// The effective draws on which a mean in a formula must rest.
const LEAST_DRAWS: f64 = 20.0;

#[derive(Debug, Clone)]
pub enum PointEstimate {
    Mean,
    Median,
    /// A formula in posterior means. Each of those is of a formula in the quantity, which is its
    /// variable, and in the means before it.
    Formula {
        syntax: Syntax,
        means: Vec<Syntax>,
    },
}

/// A mean of something positive is taken through its log, as LINEX loss needs in any time unit.
struct Mean {
    program: (Program, Registers),
    is_log: bool,
}

pub struct Summariser<'a> {
    /// Whether an estimate was withheld, because one of its means rests on a few extreme draws.
    pub has_withheld: bool,
    estimate: &'a PointEstimate,
    means: Vec<Mean>,
    outer: (Program, Registers),
    inputs: Vec<f64>,
    scratch: Vec<f64>,
    radix: Radix,
    /// The draws in order, each with the weight below it and half its own.
    sorted: Vec<(f64, f64)>,
}

impl<'a> Summariser<'a> {
    pub fn new(estimate: &'a PointEstimate) -> Result<Self> {
        let (graph, mut means, mut outer) = (Graph::default(), Vec::new(), Program::compile(&[]));
        if let PointEstimate::Formula { syntax, means: inner } = estimate {
            let mut inputs: Vec<Expr> = Vec::new();
            for own in inner {
                let term = own.build(graph.variable(false), &inputs)?;
                let (is_log, mean) = (term.is_non_negative(), graph.parameter(inputs.len(), false));
                let program = Program::compile(&[if is_log { term.ln() } else { term }]);
                means.push(Mean { program: (program, Registers::default()), is_log });
                inputs.push(if is_log { mean.exp() } else { mean });
            }
            outer = Program::compile(&[syntax.build(graph.constant(f64::NAN), &inputs)?]);
        }
        let (inputs, scratch, radix, sorted) = Default::default();
        Ok(Self {
            has_withheld: false,
            estimate,
            means,
            outer: (outer, Registers::default()),
            inputs,
            scratch,
            radix,
            sorted,
        })
    }

    /// `weights` sum to 1, and the interval leaves out twice `tail`.
    pub fn term(
        &mut self,
        values: &mut [f64],
        weights: &[f64],
        tail: f64,
        is_shortest: bool,
    ) -> Result<Term> {
        // A draw that the posterior rules out may have no value.
        let usual = values
            .iter()
            .zip(weights)
            .max_by(|a, b| a.1.total_cmp(b.1))
            .map_or(f64::NAN, |own| *own.0);
        vector_zip!(values, |x, weight in weights| if weight > 1e-100 { x } else { usual });
        if values.iter().any(|x| x.is_nan()) {
            return Ok(Term::MISSING);
        }
        reserve(&mut self.sorted, values.len())?;
        let mut below = 0.0;
        for i in self.radix.order(values)?.filter(|&i| weights[i] > 1e-100) {
            self.sorted.push((values[i], below + 0.5 * weights[i]));
            below += weights[i];
        }
        let mean = dot(values, weights);
        resize(&mut self.scratch, values.len())?;
        vector_zip!(&mut self.scratch, |_, x in values| (x - mean) * (x - mean));
        let std_error = dot(&self.scratch, weights).sqrt();
        let start = if is_shortest { self.shortest(2.0 * tail) } else { tail };
        let (low, high) = (self.quantile(start), self.quantile(start + 1.0 - 2.0 * tail));
        let estimate = match self.estimate {
            PointEstimate::Mean => mean,
            PointEstimate::Median => self.quantile(0.5),
            PointEstimate::Formula { .. } => self.by_formula(values, weights),
        };
        Ok(Term { estimate, std_error, low, high, ..Term::MISSING })
    }

    fn quantile(&self, p: f64) -> f64 {
        let above = self.sorted.partition_point(|own| own.1 < p);
        let [(a, below), (b, beyond)] =
            [above.max(1) - 1, above.min(self.sorted.len() - 1)].map(|i| self.sorted[i]);
        if a == b { a } else { a + strong_product(b - a, (p - below) / (beyond - below)) }
    }

    /// The weight below the shortest interval that leaves out `rest`.
    fn shortest(&self, rest: f64) -> f64 {
        let starts = [0.0]
            .into_iter()
            .chain(self.sorted.iter().map(|own| own.1).take_while(|&p| p < rest))
            .chain([rest]);
        let widths = starts.map(|p| (self.quantile(p + 1.0 - rest) - self.quantile(p), p));
        widths.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |own| own.1)
    }

    fn by_formula(&mut self, values: &[f64], weights: &[f64]) -> f64 {
        let Self { means, inputs, scratch, outer, .. } = self;
        inputs.clear();
        let least = LEAST_DRAWS.min(0.1 / dot(weights, weights));
        for Mean { program: (program, registers), is_log } in means {
            program.run(inputs, values, scratch, registers);
            if *is_log {
                let top = scratch.iter().copied().fold(f64::MIN, f64::max);
                vector_zip!(scratch, |log, weight in weights| weight * exp(log - top));
                let total = sum(scratch);
                if total * total < least * dot(scratch, scratch) {
                    self.has_withheld = true;
                    return f64::NAN;
                }
                inputs.push(top + ln(total));
            } else {
                inputs.push(dot(scratch, weights));
            }
        }
        let mut value = [0.0];
        outer.0.run(inputs, &[0.0], &mut value, &mut outer.1);
        value[0]
    }
}
