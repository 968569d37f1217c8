//! A formula as the host parsed it, and the meaning of each function name.

use super::distribution;
use super::graph::{Expr, Graph};
use super::operation::{Binary, Unary};
use super::program::{Program, Registers};
use crate::error::filled;
use crate::{Result, interrupt, invalid};
use std::f64::consts::{FRAC_PI_2, LN_2, LN_10};

/// The limits on a formula. The host enforces them as it builds the tree.
pub const MAX_DEPTH: usize = 200;
pub const MAX_NODES: usize = 10_000;

#[derive(Debug, Clone, PartialEq)]
pub enum Syntax {
    Number(f64),
    Variable,
    Parameter(usize),
    /// A function with its arguments in order.
    Call(String, Vec<Syntax>),
}

/// The value of a formula's parameter.
#[derive(Debug, Clone, Copy)]
pub enum Input<'a> {
    Number(f64),
    /// One for each row. A shorter column repeats.
    Column(&'a [f64]),
}

impl Syntax {
    /// Whether any leaf passes `test`.
    pub fn uses(&self, test: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::Call(_, arguments) => arguments.iter().any(|argument| argument.uses(test)),
            leaf => test(leaf),
        }
    }

    /// The formula with one parameter known. A factor of 0 then cancels its product, even against
    /// what has no value.
    #[must_use]
    pub fn assuming(&self, parameter: usize, value: f64) -> Self {
        let Self::Call(name, arguments) = self else {
            return if *self == Self::Parameter(parameter) {
                Self::Number(value)
            } else {
                self.clone()
            };
        };
        let arguments: Vec<Self> = arguments.iter().map(|x| x.assuming(parameter, value)).collect();
        if let ("*", [Self::Number(0.0), _] | [_, Self::Number(0.0)])
        | ("/", [Self::Number(0.0), _]) = (name.as_str(), &arguments[..])
        {
            return Self::Number(0.0);
        }
        let is_constant = arguments.iter().all(|x| matches!(x, Self::Number(_)));
        let call = Self::Call(name.clone(), arguments);
        is_constant.then(|| call.constant()).flatten().map_or(call, Self::Number)
    }

    /// The value of a formula that has no inputs.
    pub fn constant(&self) -> Option<f64> {
        let graph = Graph::default();
        self.build(graph.variable(false), &[]).ok()?.as_constant()
    }

    /// The value in each of `rows`, of a formula that is free of the variable.
    pub fn over_rows(&self, inputs: &[Input], rows: usize) -> Result<Vec<f64>> {
        const STRETCH: usize = 4096;
        let graph = Graph::default();
        let term = |(index, input): (usize, &Input)| match input {
            Input::Number(value) => graph.constant(*value),
            Input::Column(_) => graph.column(index),
        };
        let terms: Vec<Expr> = inputs.iter().enumerate().map(term).collect();
        let program = Program::compile(&[self.build(graph.constant(f64::NAN), &terms)?]);
        let (mut values, mut memory) = (filled(0.0, rows)?, Registers::default());
        for (first, out) in (0..).step_by(STRETCH).zip(values.chunks_mut(STRETCH)) {
            interrupt::check()?;
            let read = |index: usize, start: usize, register: &mut [f64]| {
                let Input::Column(column) = inputs[index] else { return };
                let from = (first + start) % column.len();
                match column.get(from..from + register.len()) {
                    Some(run) => register.copy_from_slice(run),
                    None => {
                        let repeated = column[from..].iter().chain(column.iter().cycle());
                        register.iter_mut().zip(repeated).for_each(|(slot, x)| *slot = *x);
                    }
                }
            };
            program.run_with_columns(&[], &[0.0; STRETCH][..out.len()], &read, out, &mut memory);
        }
        Ok(values)
    }

    /// The formula as a term in `variable` and `parameters`.
    pub fn build<'g>(&self, variable: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Expr<'g>> {
        match self {
            Self::Number(value) => Ok(variable.constant(*value)),
            Self::Variable => Ok(variable),
            Self::Parameter(index) => (parameters.get(*index).copied())
                .ok_or_else(|| invalid!("The formula uses a value that `params` lacks.")),
            Self::Call(name, arguments) => {
                let arguments = arguments.iter().map(|x| x.build(variable, parameters));
                call(name, &arguments.collect::<Result<Vec<_>>>()?)
                    .ok_or_else(|| invalid!("The formula's call of `{name}` cannot be compiled."))
            }
        }
    }
}

/// Whether a call of `name` with this many arguments can be compiled.
pub fn is_supported(name: &str, arguments: usize) -> bool {
    let graph = Graph::default();
    call(name, &vec![graph.variable(false); arguments]).is_some()
}

fn call<'g>(name: &str, arguments: &[Expr<'g>]) -> Option<Expr<'g>> {
    let fold = |op| arguments.iter().copied().reduce(|a, b| a.binary(op, b));
    let is_zero = |x: Expr<'g>| x.binary(Binary::Equal, x.constant(0.0));
    Some(match (name, arguments) {
        ("(" | "{" | "+", &[x]) => x,
        ("!", &[x]) => is_zero(x),
        ("+", &[a, b]) => a + b,
        ("-", &[a, b]) => a - b,
        ("*", &[a, b]) => a * b,
        ("/", &[a, b]) => a / b,
        ("^", &[a, b]) => a.binary(Binary::Pow, b),
        ("<", &[a, b]) | (">", &[b, a]) => a.binary(Binary::Less, b),
        ("<=", &[a, b]) | (">=", &[b, a]) => a.binary(Binary::LessEqual, b),
        ("==", &[a, b]) => a.binary(Binary::Equal, b),
        ("!=", &[a, b]) => is_zero(a.binary(Binary::Equal, b)),
        ("&", &[a, b]) => is_zero(is_zero(a)).chain(is_zero(is_zero(b))),
        ("|", &[a, b]) => is_zero(is_zero(a).chain(is_zero(b))),
        ("ifelse", &[condition, yes, no]) => condition.select(yes, no),
        ("pmin", _) => fold(Binary::Min)?,
        ("pmax", _) => fold(Binary::Max)?,
        ("log", &[x, base]) => x.ln() / base.ln(),
        ("pnorm" | "dnorm" | "qnorm" | "plogis", &[x, ref rest @ ..]) if rest.len() <= 2 => {
            let location = rest.first().copied().unwrap_or(x.constant(0.0));
            let scale = rest.get(1).copied().unwrap_or(x.constant(1.0));
            location_scale(name, x, location, scale)
        }
        ("%/%", &[a, b]) => (a / b).unary(Unary::Floor),
        ("%%", &[a, b]) => a - b * (a / b).unary(Unary::Floor),
        ("lbeta", &[a, b]) => a.unless_negative().log_beta(b.unless_negative()),
        ("beta", [_, _]) => call("lbeta", arguments)?.exp(),
        (_, &[x]) => unary(name).map(|op| x.unary(op)).or_else(|| derived(name, x))?,
        _ => distribution::call(name, arguments)?,
    })
}

fn location_scale<'g>(name: &str, x: Expr<'g>, location: Expr<'g>, scale: Expr<'g>) -> Expr<'g> {
    let scale = scale.unless_negative();
    let z = (x - location) / scale;
    match name {
        "pnorm" => z.unary(Unary::Pnorm),
        "plogis" => z.unary(Unary::Logistic),
        "dnorm" => z.log_dnorm().exp() / scale,
        _ => location + scale * x.unary(Unary::Qnorm),
    }
}

/// The functions that are written in others.
fn derived<'g>(name: &str, x: Expr<'g>) -> Option<Expr<'g>> {
    Some(match name {
        "ceiling" => -(-x).unary(Unary::Floor),
        "trunc" => x.unary(Unary::Sign) * x.unary(Unary::Abs).unary(Unary::Floor),
        "log2" => x.ln() / LN_2,
        "log10" => x.ln() / LN_10,
        "acos" => FRAC_PI_2 - x.unary(Unary::Asin),
        "atanh" => 0.5 * ((1.0 + x).ln() - (1.0 - x).ln()),
        "factorial" => (x + 1.0).unary(Unary::Gamma),
        "lfactorial" => (x + 1.0).unary(Unary::LogGamma),
        _ => return None,
    })
}

fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "-" => Unary::Neg,
        "exp" => Unary::Exp,
        "expm1" => Unary::Expm1,
        "log" => Unary::Log,
        "log1p" => Unary::Log1p,
        "sqrt" => Unary::Sqrt,
        "abs" => Unary::Abs,
        "sin" => Unary::Sin,
        "cos" => Unary::Cos,
        "tan" => Unary::Tan,
        "atan" => Unary::Atan,
        "sinh" => Unary::Sinh,
        "cosh" => Unary::Cosh,
        "tanh" => Unary::Tanh,
        "asin" => Unary::Asin,
        "asinh" => Unary::Asinh,
        "floor" => Unary::Floor,
        "sign" => Unary::Sign,
        "digamma" => Unary::Digamma,
        "gamma" => Unary::Gamma,
        "lgamma" => Unary::LogGamma,
        _ => return None,
    })
}
