//! Curves of a law given by a quantile formula Q, with exact derivatives.
//!
//! The logit y of the probability solves Q(y) = t. Two steps of Newton's method from that root,
//! written as terms, have the derivatives of y itself up to the third.

use super::{At, Curve, Point};
use crate::Result;
use crate::fit::jets::Jets;
use crate::formula::{Expr, Program, Registers, Unary};
use crate::numeric::vector::ln;

const FARTHEST: f64 = 700.0;

pub struct Inverted {
    /// Q and its derivative, and the curve with its derivatives in the slots.
    solver: (Program, Registers),
    curve: (Program, Registers),
    width: usize,
    is_density: bool,
    logits: Vec<f64>,
    brackets: Vec<(f64, f64)>,
    values: Vec<f64>,
}

impl Inverted {
    /// `quantile` is a term in the variable `y`, and `t` is the first column.
    pub fn both(quantile: Expr, [y, t]: [Expr; 2], slots: &[Expr]) -> [Self; 2] {
        let slope = quantile.derivative(y);
        let step = y - (quantile - t) / slope;
        let root = step.substitute(y, step);
        let survival = -y.unary(Unary::Log1pExp);
        let density = survival - (-y).unary(Unary::Log1pExp) - slope.ln();
        [(density, true), (survival, false)].map(|(term, is_density)| Self {
            solver: (Program::compile(&[quantile, slope]), Registers::default()),
            curve: (
                Program::compile(&term.substitute(y, root).with_derivatives(slots)),
                Registers::default(),
            ),
            width: slots.len(),
            is_density,
            logits: Vec::new(),
            brackets: Vec::new(),
            values: Vec::new(),
        })
    }

    /// Newton's method in a bracket, on the log scale where times are positive.
    fn solve(&mut self, point: &[f64], times: &[f64]) {
        let Self { solver: (program, registers), logits, brackets, values, .. } = self;
        logits.clear();
        logits.resize(times.len(), 0.0);
        brackets.clear();
        brackets.resize(times.len(), (-FARTHEST, FARTHEST));
        values.resize(2 * times.len(), 0.0);
        for _ in 0..100 {
            program.run(point, logits, values, registers);
            let mut settled = true;
            for (i, ((y, (low, high)), &t)) in
                logits.iter_mut().zip(&mut *brackets).zip(times).enumerate()
            {
                let (value, slope) = (values[i], values[times.len() + i]);
                *(if value < t || (value.is_nan() && *y < 0.0) { &mut *low } else { &mut *high }) =
                    *y;
                let step =
                    if t > 0.0 && value > 0.0 { ln(t / value) * value } else { t - value } / slope;
                settled &= step.abs() < 1e-8 || *high - *low < 1e-8;
                let next = *y + step.clamp(-4.0 - y.abs(), 4.0 + y.abs());
                *y = if (*low..=*high).contains(&next) { next } else { low.midpoint(*high) };
            }
            if settled {
                break;
            }
        }
    }
}

impl Curve for Inverted {
    fn evaluate(&mut self, point: Point, at: At, out: &mut Jets) -> Result<()> {
        out.shape(self.width, at.times.len());
        if at.times.is_empty() {
            return Ok(());
        }
        self.solve(point.shared, at.times);
        let (program, registers) = &mut self.curve;
        let read = |_, from: usize, column: &mut [f64]| {
            column.copy_from_slice(&at.times[from..][..column.len()])
        };
        program.run_with_columns(point.shared, &self.logits, &read, out.cells_mut(), registers);
        // Beyond the range of Q there is no root.
        for (column, &y) in self.logits.iter().enumerate().filter(|(_, y)| y.abs() > FARTHEST - 1.0)
        {
            out.set_constant(
                column,
                if y < 0.0 && !self.is_density { 0.0 } else { f64::NEG_INFINITY },
            );
        }
        Ok(())
    }
}
