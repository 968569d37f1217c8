//! The rules that fold constants and keep tails, applied as each term is built.
//!
//! Signs move outwards, so that a log can see the factors under it. A rule that splits a log
//! applies only where a factor is known not to be negative.

use super::graph::{Expr, Node};
use super::operation::{Binary, Unary};

/// The operation at the top of a term.
pub(super) enum Shape<'g> {
    Constant(f64),
    Unary(Unary, Expr<'g>),
    Binary(Binary, Expr<'g>, Expr<'g>),
    Select(Expr<'g>, Expr<'g>, Expr<'g>),
    Input,
}

impl<'g> Expr<'g> {
    pub(super) fn shape(self) -> Shape<'g> {
        let expr = |id| self.graph.expr(id);
        match self.node() {
            Node::Constant(bits) => Shape::Constant(f64::from_bits(bits)),
            Node::Unary(op, a) => Shape::Unary(op, expr(a)),
            Node::Binary(op, a, b) => Shape::Binary(op, expr(a), expr(b)),
            Node::Select(a, b, c) => Shape::Select(expr(a), expr(b), expr(c)),
            _ => Shape::Input,
        }
    }

    /// x, if this term is −x.
    fn negated(self) -> Option<Self> {
        match self.shape() {
            Shape::Unary(Unary::Neg, x) => Some(x),
            Shape::Constant(c) if c < 0.0 => Some(self.constant(-c)),
            _ => None,
        }
    }

    pub fn unary(self, op: Unary) -> Self {
        use Unary::*;
        match (op, self.shape()) {
            (_, Shape::Constant(x)) => self.constant(op.apply(x)),
            (Neg, Shape::Unary(Neg, x)) => x,
            (Exp, Shape::Unary(Log, x)) if x.is_non_negative() => x,
            (Recip, Shape::Unary(Neg, x)) => -x.unary(Recip),
            (Abs, _) if self.is_non_negative() => self,
            (Log, _) => self.simplified_log(),
            (Log1mExp, Shape::Unary(Log1mExp, x)) => x,
            (Log1mExp, Shape::Unary(LogPnorm, x)) => (-x).unary(LogPnorm),
            (Log1mExp, _) => self.other_tail().unwrap_or_else(|| self.plain_unary(op)),
            (Log1p, Shape::Unary(Exp, x)) => x.unary(Log1pExp),
            (Log1p, Shape::Unary(Expm1, x)) => x,
            (Log1p, Shape::Unary(Neg, x)) => match x.shape() {
                Shape::Unary(Exp, y) => y.unary(Log1mExp),
                _ => self.plain_unary(op),
            },
            _ => self.plain_unary(op),
        }
    }

    fn other_tail(self) -> Option<Self> {
        let Node::Special(own, ids) = self.node() else { return None };
        own.complement(ids.map(|id| self.graph.expr(id)))
    }

    fn plain_unary(self, op: Unary) -> Self {
        use Unary::*;
        let non_negative = match op {
            Exp | Sqrt | Abs | Cosh | Pnorm | Logistic | Log1pExp => true,
            Recip | Floor | Asinh | Expm1 | Log1p | Sign | Atan | Sinh | Tanh | Gamma => {
                self.is_non_negative()
            }
            // 1 − e^−x
            Neg => matches!(self.shape(), Shape::Unary(Expm1, x)
                if x.negated().is_some_and(Self::is_non_negative)),
            _ => false,
        };
        self.graph.intern(Node::Unary(op, self.id), non_negative)
    }

    fn simplified_log(self) -> Self {
        if let Some(&id) = self.graph.logs.borrow().get(&self.id) {
            return self.graph.expr(id);
        }
        let log = self.split_log().unwrap_or_else(|| self.plain_unary(Unary::Log));
        self.graph.logs.borrow_mut().insert(self.id, log.id);
        log
    }

    fn split_log(self) -> Option<Self> {
        use {Binary::*, Unary::*};
        let is_one = |x: Self| x.as_constant() == Some(1.0);
        let either_positive = |a: Self, b: Self| a.is_non_negative() || b.is_non_negative();
        Some(match self.shape() {
            Shape::Unary(Exp, x) => x,
            Shape::Unary(Sqrt, x) => 0.5 * x.ln(),
            Shape::Unary(Recip, x) if x.is_non_negative() => -x.ln(),
            Shape::Unary(Pnorm, x) => x.unary(LogPnorm),
            Shape::Unary(Logistic, x) => -(-x).unary(Log1pExp),
            Shape::Unary(Gamma, x) if x.is_non_negative() => x.unary(LogGamma),
            Shape::Unary(Neg, x) => match x.shape() {
                Shape::Unary(Expm1, y) => y.unary(Log1mExp),
                Shape::Binary(Mul | Chain, a, b) if a.is_non_negative() => a.ln() + (-b).ln(),
                Shape::Binary(Mul | Chain, a, b) if b.is_non_negative() => (-a).ln() + b.ln(),
                Shape::Binary(Div, a, b) if a.is_non_negative() => a.ln() - (-b).ln(),
                Shape::Binary(Div, a, b) if b.is_non_negative() => (-a).ln() - b.ln(),
                _ => return None,
            },
            Shape::Binary(Mul | Chain, a, b) if either_positive(a, b) => a.ln() + b.ln(),
            Shape::Binary(Div, a, b) if either_positive(a, b) => a.ln() - b.ln(),
            Shape::Binary(Add, a, b) if is_one(a) => b.unary(Log1p),
            Shape::Binary(Add, a, b) if is_one(b) => a.unary(Log1p),
            Shape::Binary(Sub, a, b) if is_one(a) => (-b).unary(Log1p),
            Shape::Binary(Max, a, zero) if zero.is_zero() => match a.split_log()?.shape() {
                Shape::Unary(Log1p, x) => x.at_least(-1.0).unary(Log1p),
                _ => return None,
            },
            Shape::Select(condition, yes, no) => condition.select(yes.ln(), no.ln()),
            _ => return None,
        })
    }

    pub(super) fn binary(self, op: Binary, other: Self) -> Self {
        use Binary::*;
        let (a, b) = (self, other);
        let rewritten = match (op, a.as_constant(), b.as_constant()) {
            (_, Some(a), Some(b)) => Some(self.constant(op.apply(a, b))),
            (Add | Sub, _, Some(0.0)) | (Mul | Chain | Div | Pow, _, Some(1.0)) => Some(a),
            (Add, Some(0.0), _) | (Mul | Chain, Some(1.0), _) => Some(b),
            (Chain, Some(0.0), _) | (Chain, _, Some(0.0)) => Some(self.constant(0.0)),
            (Sub, Some(0.0), _) => Some(-b),
            (Sub, Some(1.0), _) => b.complement(),
            (Sub, _, Some(1.0)) => a.complement().map(|x| -x),
            (Pow, ..) => a.power(b),
            _ => None,
        };
        rewritten.or_else(|| a.signs_outwards(op, b)).unwrap_or_else(|| a.plain_binary(op, b))
    }

    /// 1 − self, where a form without cancellation exists.
    fn complement(self) -> Option<Self> {
        use Unary::*;
        match self.shape() {
            Shape::Unary(Exp, x) => Some(-x.expm1()),
            Shape::Unary(op @ (Pnorm | Logistic), x) => Some((-x).unary(op)),
            // A power of 1 ± x, whose base a fraction or a parameter needs to be positive anyway.
            Shape::Binary(Binary::Pow, base, power)
                if power.as_constant().is_none_or(|c| c.fract() != 0.0) =>
            {
                let log =
                    base.split_log().filter(|log| matches!(log.shape(), Shape::Unary(Log1p, _)))?;
                Some(-power.chain(log).expm1())
            }
            Shape::Binary(Binary::Sub, one, x) if one.as_constant() == Some(1.0) => Some(x),
            Shape::Unary(Neg, x) => match x.shape() {
                Shape::Unary(Expm1, y) => Some(y.exp()),
                _ => None,
            },
            _ => None,
        }
    }

    fn power(self, exponent: Self) -> Option<Self> {
        match exponent.as_constant() {
            Some(0.0) => Some(self.constant(1.0)),
            Some(2.0) => Some(self * self),
            Some(-1.0) => Some(self.unary(Unary::Recip)),
            _ => self.is_non_negative().then(|| exponent.chain(self.ln()).exp()),
        }
    }

    fn signs_outwards(self, op: Binary, other: Self) -> Option<Self> {
        use Binary::*;
        Some(match (op, self.negated(), other.negated()) {
            (Mul | Chain | Div, Some(a), _) => -a.binary(op, other),
            (Mul | Chain | Div, _, Some(b)) => -self.binary(op, b),
            (Add, Some(a), Some(b)) => -(a + b),
            (Add, Some(a), None) => other - a,
            (Add, None, Some(b)) => self - b,
            (Sub, _, Some(b)) => self + b,
            (Sub, Some(a), None) => -(a + other),
            _ => return None,
        })
    }

    fn plain_binary(self, op: Binary, other: Self) -> Self {
        use Binary::*;
        let both = self.is_non_negative() && other.is_non_negative();
        let non_negative = match op {
            Mul | Chain => both || self.id == other.id,
            Add | Div | Min => both,
            Max => self.is_non_negative() || other.is_non_negative(),
            Less | LessEqual | Equal => true,
            Sub | Pow => false,
        };
        let swap = matches!(op, Add | Mul | Chain) && other.id < self.id;
        let (a, b) = if swap { (other, self) } else { (self, other) };
        self.graph.intern(Node::Binary(op, a.id, b.id), non_negative)
    }

    /// `yes` where this term is not 0, else `no`.
    pub fn select(self, yes: Self, no: Self) -> Self {
        match self.as_constant() {
            Some(0.0) => no,
            Some(condition) if !condition.is_nan() => yes,
            _ => {
                let non_negative = yes.is_non_negative() && no.is_non_negative();
                self.graph.intern(Node::Select(self.id, yes.id, no.id), non_negative)
            }
        }
    }
}
