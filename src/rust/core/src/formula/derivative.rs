//! Symbolic differentiation.

use super::graph::{Expr, Id, Node};
use super::operation::{Binary, Unary};
use crate::numeric::normal::LN_SQRT_2PI;
use std::collections::HashMap;

impl<'g> Expr<'g> {
    /// The derivative with respect to `input`: the variable or a parameter.
    pub fn derivative(self, input: Self) -> Self {
        let graph = self.graph;
        let zero = graph.constant(0.0);
        // Operands first, in a loop: derivatives of derivatives nest too deep to recurse.
        let mut slopes: HashMap<Id, Self> = HashMap::new();
        for id in graph.ancestors(&[self]) {
            let term = graph.expr(id);
            let with_slope = |id: Id| (graph.expr(id), slopes[&id]);
            let constant = term.node().operands().all(|id| slopes[&id].as_constant() == Some(0.0));
            let slope = match term.node() {
                _ if id == input.id => graph.constant(1.0),
                Node::Unary(op, x) if !constant => {
                    slopes[&x].chain(unary_slope(op, graph.expr(x), term))
                }
                Node::Binary(op, a, b) if !constant => {
                    binary_slope(op, with_slope(a), with_slope(b), term)
                }
                Node::Select(condition, yes, no) if !constant => {
                    graph.expr(condition).select(slopes[&yes], slopes[&no])
                }
                Node::Special(special, ids) if !constant => {
                    let operands = ids.map(|id| graph.expr(id));
                    let moving = (0..special.operand_count())
                        .filter(|&place| !slopes[&ids[place]].is_zero());
                    moving.fold(zero, |sum, place| {
                        sum + slopes[&ids[place]].chain(special.slope(operands, place))
                    })
                }
                _ => zero,
            };
            slopes.insert(id, slope);
        }
        slopes[&self.id]
    }

    /// This term with `replacement` in place of `input`.
    pub fn substitute(self, input: Self, replacement: Self) -> Self {
        let mut rebuilt: HashMap<Id, Self> = HashMap::new();
        for id in self.graph.ancestors(&[self]) {
            let term = match self.graph.expr(id).node() {
                _ if id == input.id => replacement,
                Node::Unary(op, x) => rebuilt[&x].unary(op),
                Node::Binary(op, a, b) => rebuilt[&a].binary(op, rebuilt[&b]),
                Node::Select(a, b, c) => rebuilt[&a].select(rebuilt[&b], rebuilt[&c]),
                Node::Special(own, [x, a, b]) => {
                    rebuilt[&x].with_special(own, [rebuilt[&a], rebuilt[&b]])
                }
                _ => self.graph.expr(id),
            };
            rebuilt.insert(id, term);
        }
        rebuilt[&self.id]
    }

    /// This term, its gradient in `inputs`, and the packed lower triangle of its Hessian.
    pub fn with_derivatives(self, inputs: &[Self]) -> Vec<Self> {
        let gradient: Vec<Self> = inputs.iter().map(|&input| self.derivative(input)).collect();
        let hessian = (gradient.iter().enumerate())
            .flat_map(|(i, slope)| inputs[..=i].iter().map(|&input| slope.derivative(input)));
        [self].into_iter().chain(gradient.iter().copied()).chain(hessian).collect()
    }

    /// The terms whose sign decides a comparison, or another branch, within this one.
    pub fn switches(self) -> Vec<Self> {
        use Binary::{Less, LessEqual, Max, Min};
        let expr = |id: Id| self.graph.expr(id);
        let switch = |id: Id| match expr(id).node() {
            Node::Binary(Less | LessEqual | Min | Max, a, b) => Some(expr(a) - expr(b)),
            Node::Unary(Unary::Abs | Unary::Sign, x) => Some(expr(x)),
            _ => None,
        };
        self.graph.ancestors(&[self]).into_iter().filter_map(switch).collect()
    }

    pub fn is_zero(self) -> bool {
        self.as_constant() == Some(0.0)
    }

    pub fn depends_on(self, input: Self) -> bool {
        self.graph.ancestors(&[self]).contains(&input.id)
    }

    /// The log of the standard normal density.
    pub fn log_dnorm(self) -> Self {
        -0.5 * (self * self) - LN_SQRT_2PI
    }
}

/// The derivative of y = op(x).
fn unary_slope<'g>(op: Unary, x: Expr<'g>, y: Expr<'g>) -> Expr<'g> {
    use Unary::*;
    match op {
        Neg => x.constant(-1.0),
        Recip => -(y * y),
        Exp => y,
        Expm1 => x.exp(),
        Log => x.unary(Recip),
        Log1p => (1.0 + x).unary(Recip),
        Log1mExp => -(x - y).exp(),
        Log1pExp => x.unary(Logistic),
        Logistic => y * (-x).unary(Logistic),
        Sqrt => 0.5 / y,
        Abs => x.unary(Sign),
        Sign | Floor => x.constant(0.0),
        Asin => (1.0 - x * x).unary(Sqrt).unary(Recip),
        Asinh => (1.0 + x * x).unary(Sqrt).unary(Recip),
        Sin => x.unary(Cos),
        Cos => -x.unary(Sin),
        Tan => 1.0 + y * y,
        Atan => (1.0 + x * x).unary(Recip),
        Sinh => x.unary(Cosh),
        Cosh => x.unary(Sinh),
        Tanh => (x.unary(Cosh) * x.unary(Cosh)).unary(Recip),
        Gamma => y * x.unary(Digamma),
        LogGamma => x.unary(Digamma),
        Digamma => x.unary(Trigamma),
        Trigamma => x.unary(Tetragamma),
        Tetragamma => x.unary(Pentagamma),
        // One derivative in time and two in parameters stop short of this.
        Pentagamma => x.constant(f64::NAN),
        Pnorm => x.log_dnorm().exp(),
        LogPnorm => (x.log_dnorm() - y).exp(),
        Qnorm => (-y.log_dnorm()).exp(),
    }
}

/// The derivative of y = op(a, b), from the operands and their derivatives.
fn binary_slope<'g>(
    op: Binary,
    (a, da): (Expr<'g>, Expr<'g>),
    (b, db): (Expr<'g>, Expr<'g>),
    y: Expr<'g>,
) -> Expr<'g> {
    use Binary::*;
    match op {
        Add => da + db,
        Sub => da - db,
        Mul | Chain if a.id == b.id => 2.0 * da.chain(a),
        Mul | Chain => da.chain(b) + a.chain(db),
        Div => (da - y.chain(db)).chain(b.unary(Unary::Recip)),
        Pow => da.chain(b.chain(a.binary(Pow, b - 1.0))) + db.chain(y.chain(a.ln())),
        Less | LessEqual | Equal => y.constant(0.0),
        Min => a.binary(LessEqual, b).select(da, db),
        Max => b.binary(LessEqual, a).select(da, db),
    }
}
