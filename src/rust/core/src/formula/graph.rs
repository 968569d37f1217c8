//! Terms, stored once each, and the handle that builds them.

use super::operation::{Binary, Special, Unary};
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A term's place in its graph. Operands always come before the terms that use them.
pub(super) type Id = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of a double.
    Constant(u64),
    /// The argument that varies along a slice.
    Variable,
    Parameter(usize),
    /// Another input with a value for each element of the slice.
    Column(usize),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    Select(Id, Id, Id),
    Special(Special, [Id; 3]),
}

impl Node {
    pub(super) fn operands(self) -> impl Iterator<Item = Id> {
        let (ids, count) = match self {
            Self::Unary(_, a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) => ([a, b, 0], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
            Self::Special(_, ids) => (ids, 3),
            _ => ([0; 3], 0),
        };
        ids.into_iter().take(count)
    }
}

#[derive(Default)]
struct Store {
    /// Each term, and whether it is known never to be negative.
    nodes: Vec<(Node, bool)>,
    ids: HashMap<Node, Id>,
}

#[derive(Default)]
pub struct Graph {
    store: RefCell<Store>,
    /// Logs already simplified: without it, shared factors would take exponential time.
    pub(super) logs: RefCell<HashMap<Id, Id>>,
}

impl Graph {
    pub fn constant(&self, value: f64) -> Expr<'_> {
        self.intern(Node::Constant(value.to_bits()), value >= 0.0)
    }

    pub fn variable(&self, non_negative: bool) -> Expr<'_> {
        self.intern(Node::Variable, non_negative)
    }

    pub fn parameter(&self, index: usize, non_negative: bool) -> Expr<'_> {
        self.intern(Node::Parameter(index), non_negative)
    }

    pub fn column(&self, index: usize) -> Expr<'_> {
        self.signed_column(index, false)
    }

    pub fn signed_column(&self, index: usize, non_negative: bool) -> Expr<'_> {
        self.intern(Node::Column(index), non_negative)
    }

    pub(super) fn intern(&self, node: Node, non_negative: bool) -> Expr<'_> {
        let Store { nodes, ids } = &mut *self.store.borrow_mut();
        let id = *ids.entry(node).or_insert_with(|| {
            nodes.push((node, non_negative));
            nodes.len() - 1
        });
        self.expr(id)
    }

    pub(super) fn expr(&self, id: Id) -> Expr<'_> {
        Expr { graph: self, id }
    }

    /// The terms that `roots` depend on, operands first.
    pub(super) fn ancestors(&self, roots: &[Expr]) -> Vec<Id> {
        let nodes = &self.store.borrow().nodes;
        let mut needed = vec![false; nodes.len()];
        roots.iter().for_each(|root| needed[root.id] = true);
        for id in (0..nodes.len()).rev() {
            if needed[id] {
                nodes[id].0.operands().for_each(|operand| needed[operand] = true);
            }
        }
        (0..nodes.len()).filter(|&id| needed[id]).collect()
    }
}

/// A term of a [`Graph`]. Arithmetic on it adds terms to the graph.
#[derive(Clone, Copy)]
pub struct Expr<'g> {
    pub(super) graph: &'g Graph,
    pub(super) id: Id,
}

impl<'g> Expr<'g> {
    pub(super) fn node(self) -> Node {
        self.graph.store.borrow().nodes[self.id].0
    }

    pub fn is_non_negative(self) -> bool {
        self.graph.store.borrow().nodes[self.id].1
    }

    pub(super) fn as_constant(self) -> Option<f64> {
        if let Node::Constant(bits) = self.node() { Some(f64::from_bits(bits)) } else { None }
    }

    /// A constant in the same graph.
    pub fn constant(self, value: f64) -> Self {
        self.graph.constant(value)
    }

    pub fn exp(self) -> Self {
        self.unary(Unary::Exp)
    }

    pub fn expm1(self) -> Self {
        self.unary(Unary::Expm1)
    }

    pub fn ln(self) -> Self {
        self.unary(Unary::Log)
    }

    pub fn less_than(self, limit: f64) -> Self {
        self.binary(Binary::Less, self.constant(limit))
    }

    pub fn at_least(self, floor: f64) -> Self {
        self.binary(Binary::Max, self.constant(floor))
    }

    pub fn at_most(self, ceiling: f64) -> Self {
        self.binary(Binary::Min, self.constant(ceiling))
    }

    /// This term, or NaN where it is negative, as R treats a scale or a shape.
    pub fn unless_negative(self) -> Self {
        if self.is_non_negative() {
            self
        } else {
            self.less_than(0.0).select(self.constant(f64::NAN), self)
        }
    }

    /// c[0] + c[1] x + c[2] x² + …
    pub fn polynomial(self, coefficients: &[f64]) -> Self {
        (coefficients.iter().rev()).fold(self.constant(0.0), |sum, &c| sum.chain(self) + c)
    }

    pub(super) fn chain(self, other: Self) -> Self {
        self.binary(Binary::Chain, other)
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident),+) => {$(
        impl<'g> $trait for Expr<'g> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$trait, other)
            }
        }

        impl<'g> $trait<f64> for Expr<'g> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.binary(Binary::$trait, self.constant(other))
            }
        }

        impl<'g> $trait<Expr<'g>> for f64 {
            type Output = Expr<'g>;
            fn $method(self, other: Expr<'g>) -> Expr<'g> {
                other.constant(self).binary(Binary::$trait, other)
            }
        }
    )+};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Expr<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}
