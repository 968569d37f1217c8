//! Terms that are the log of a gamma or beta tail, or a derivative of that in the shapes.

use super::graph::{Expr, Id, Node};
use super::operation::{Special, Unary};
use crate::numeric::gamma::StandardGamma;
use crate::numeric::tails::{Dual, GammaTails, Tail, log_beta};
use crate::numeric::vector::ln;

/// The operands are the point and two shapes, of which the gamma has one.
pub(super) type Operands<'a> = [&'a [f64]; 3];

/// What the last step found. A tail and its derivatives are steps of their own, but one piece of work.
#[derive(Debug, Clone, Default)]
pub(super) struct Memory {
    operands: [Vec<f64>; 3],
    is_beta: bool,
    gamma: GammaTails,
    /// The lower and the upper tail of each point, unless `gamma` has them.
    each: Vec<[Dual; 2]>,
}

impl Memory {
    fn update(&mut self, is_beta: bool, operands @ [points, a, b]: Operands) {
        if self.is_beta == is_beta && self.operands.iter().eq(operands) {
            return;
        }
        self.is_beta = is_beta;
        for (kept, given) in self.operands.iter_mut().zip(operands) {
            kept.clear();
            kept.extend_from_slice(given);
        }
        self.each.clear();
        if is_beta {
            self.each.extend((0..points.len()).map(|i| [log_beta(points[i], a[i], b[i]); 2]));
        } else if a.iter().all(|shape| *shape == a[0]) {
            self.gamma.evaluate(points, a[0]);
        } else {
            for (&point, &shape) in points.iter().zip(a) {
                self.gamma.evaluate(&[point], shape);
                let of = |rows: &[Vec<f64>; 3]| Dual {
                    aa: rows[2][0],
                    ..Dual::linear(rows[0][0], rows[1][0], 0.0)
                };
                self.each.push([of(&self.gamma.lower), of(&self.gamma.upper)]);
            }
        }
    }
}

impl Special {
    /// A gamma tail repeats its shape as its last operand.
    pub(super) fn operand_count(self) -> usize {
        if self.tail == Tail::Beta { 3 } else { 2 }
    }

    pub(super) fn is_derivative(self) -> bool {
        self.orders != [0, 0]
    }

    /// Without a `memory`, only values are asked for.
    pub(super) fn apply_all(
        self,
        operands @ [points, a, _]: Operands,
        out: &mut [f64],
        memory: Option<&mut Memory>,
    ) {
        let (is_beta, is_upper) = (self.tail == Tail::Beta, self.tail == Tail::GammaUpper);
        let mut spare = Memory::default();
        if memory.is_none() && !is_beta {
            let mut known: Option<(f64, StandardGamma)> = None;
            for ((out, &point), &shape) in out.iter_mut().zip(points).zip(a) {
                known = known.filter(|known| known.0 == shape);
                *out = if shape > 0.0 && shape.is_finite() && !point.is_nan() {
                    let law = &known.get_or_insert_with(|| (shape, StandardGamma::new(shape))).1;
                    let tails = law.log_tails(point - ln(shape));
                    if is_upper { tails.1 } else { tails.0 }
                } else {
                    f64::NAN
                };
            }
            return;
        }
        let memory = memory.unwrap_or(&mut spare);
        memory.update(is_beta, operands);
        if memory.each.is_empty() {
            let rows = if is_upper { &memory.gamma.upper } else { &memory.gamma.lower };
            return out.copy_from_slice(&rows[usize::from(self.orders[0])][..out.len()]);
        }
        for (out, tails) in out.iter_mut().zip(&memory.each) {
            let Dual { value, a, b, aa, ab, bb } = tails[usize::from(is_upper)];
            *out = [[value, b, bb], [a, ab, f64::NAN], [aa, f64::NAN, f64::NAN]]
                [usize::from(self.orders[0])][usize::from(self.orders[1])];
        }
    }

    fn term<'g>(self, [point, a, b]: [Expr<'g>; 3]) -> Expr<'g> {
        point.graph.intern(Node::Special(self, [point.id, a.id, b.id]), false)
    }

    /// The log of the other tail.
    pub(super) fn complement<'g>(self, [point, a, b]: [Expr<'g>; 3]) -> Option<Expr<'g>> {
        (!self.is_derivative()).then(|| match self.tail {
            Tail::GammaLower => point.log_tail(Tail::GammaUpper, a, b),
            Tail::GammaUpper => point.log_tail(Tail::GammaLower, a, b),
            Tail::Beta => (-point).log_tail(Tail::Beta, b, a),
        })
    }

    /// The derivative in the operand with this place.
    pub(super) fn slope<'g>(self, operands: [Expr<'g>; 3], place: usize) -> Expr<'g> {
        if place == 0 {
            return self.slope_in_point(operands);
        }
        if self.orders[0] + self.orders[1] < 2 {
            let mut orders = self.orders;
            orders[place - 1] += 1;
            return Self { orders, ..self }.term(operands);
        }
        // Only a fit of a shape that changes with time goes so far, and a difference serves it.
        const STEP: f64 = 1e-4;
        let [above, below] = [1.0 + STEP, 1.0 - STEP].map(|factor| {
            let mut moved = operands;
            moved[place] = operands[place] * factor;
            self.term(moved)
        });
        (above - below) / (2.0 * STEP * operands[place])
    }

    /// The density over the tail, differentiated in the shapes as this term is.
    fn slope_in_point<'g>(self, operands: [Expr<'g>; 3]) -> Expr<'g> {
        let holders @ [x, a, b] =
            [0, 1, 2].map(|i| operands[0].graph.parameter(Id::MAX - i, i > 0));
        let log_tail = x.log_tail(self.tail, a, b);
        let mut slope = (x.log_density_of(self.tail, a, b) - log_tail).exp();
        for (shape, order) in [a, b].into_iter().zip(self.orders) {
            slope = (0..order).fold(slope, |slope, _| slope.derivative(shape));
        }
        let slope = if self.tail == Tail::GammaUpper { -slope } else { slope };
        holders
            .into_iter()
            .zip(operands)
            .fold(slope, |slope, (holder, own)| slope.substitute(holder, own))
    }
}

impl<'g> Expr<'g> {
    /// The log of a tail at this point, which [`Tail`] describes.
    pub fn log_tail(self, tail: Tail, a: Self, b: Self) -> Self {
        let b = if tail == Tail::Beta { b } else { a };
        Special { tail, orders: [0, 0] }.term([self, a, b])
    }

    /// The log density of this point, on the scale that [`Tail`] describes.
    pub fn log_density_of(self, tail: Tail, a: Self, b: Self) -> Self {
        if tail != Tail::Beta {
            return a * self - self.exp() - a.unary(Unary::LogGamma);
        }
        -(a * (-self).unary(Unary::Log1pExp) + b * self.unary(Unary::Log1pExp) + a.log_beta(b))
    }

    pub(super) fn log_beta(self, b: Self) -> Self {
        self.unary(Unary::LogGamma) + b.unary(Unary::LogGamma) - (self + b).unary(Unary::LogGamma)
    }

    pub(super) fn with_special(self, special: Special, [a, b]: [Self; 2]) -> Self {
        special.term([self, a, b])
    }
}
