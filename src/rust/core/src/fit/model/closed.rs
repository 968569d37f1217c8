//! Curves with exact derivatives, and families whose ln f and ln S can both be evaluated.

use super::{At, Curve, LogCurves, Model, Point};
use crate::Result;
use crate::fit::jets::Jets;
use crate::formula::{Expr, Graph, Program, Registers};
use crate::law::form::Column;

/// The terms for slots: a column for each that varies.
pub fn slot_terms<'g>(graph: &'g Graph, varying: &[bool]) -> Vec<Expr<'g>> {
    let term = |(i, &varies): (usize, &bool)| {
        if varies { graph.column(i) } else { graph.parameter(i, false) }
    };
    varying.iter().enumerate().map(term).collect()
}

pub struct Compiled<'a> {
    program: Program,
    registers: Registers,
    dimension: usize,
    /// The columns that follow the slots.
    covariates: &'a [Column<'a>],
}

impl<'a> Compiled<'a> {
    pub fn new(term: Expr, inputs: &[Expr], covariates: &'a [Column<'a>]) -> Self {
        let program = Program::compile(&term.with_derivatives(inputs));
        Self { program, registers: Registers::default(), dimension: inputs.len(), covariates }
    }
}

impl Curve for Compiled<'_> {
    fn evaluate(&mut self, point: Point, at: At, out: &mut Jets) -> Result<()> {
        out.shape(self.dimension, at.times.len());
        let read = |index: usize, from: usize, register: &mut [f64]| {
            let rows = register.iter_mut().zip(at.rows[from..].iter().map(|&row| row as usize));
            match point.own.get(index) {
                Some(own) => rows.for_each(|(x, row)| *x = own[row]),
                None => {
                    let column = &self.covariates[index - point.own.len()];
                    rows.for_each(|(x, row)| *x = column[point.kinds[row] as usize]);
                }
            }
        };
        if !at.times.is_empty() {
            let (cells, registers) = (out.cells_mut(), &mut self.registers);
            self.program.run_with_columns(point.shared, at.times, &read, cells, registers);
        }
        Ok(())
    }
}

pub struct Closed<'a> {
    pub(super) density: Box<dyn Curve + 'a>,
    pub(super) survival: Box<dyn Curve + 'a>,
    pub domain: (f64, f64),
}

impl Model for Closed<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        self.density.evaluate(point, density, &mut out.density)?;
        self.survival.evaluate(point, survival, &mut out.survival)?;
        out.settle_outside(self.domain, density.times, survival.times);
        Ok(())
    }
}

impl LogCurves {
    /// Overwrites the columns whose times lie where the family says nothing.
    pub(super) fn settle_outside(
        &mut self,
        (lower, upper): (f64, f64),
        density_at: &[f64],
        survival_at: &[f64],
    ) {
        let all_inside =
            |times: &[f64]| times.iter().fold(true, |all, &t| all & (lower < t) & (t < upper));
        if all_inside(density_at) && all_inside(survival_at) {
            return;
        }
        for (column, _) in density_at.iter().enumerate().filter(|&(_, &t)| t < lower || t > upper) {
            self.density.set_constant(column, f64::NEG_INFINITY);
        }
        for (column, &t) in survival_at.iter().enumerate() {
            // At infinity a finite ln S is that of a share that never fails.
            let plateau = || upper == f64::INFINITY && self.survival.row(0)[column].is_finite();
            if t <= lower || (t >= upper && !plateau()) {
                self.survival
                    .set_constant(column, if t <= lower { 0.0 } else { f64::NEG_INFINITY });
            }
        }
    }
}
