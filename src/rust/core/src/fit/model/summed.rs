//! Models of whole-number lifetimes. Only ln S is needed, as an event at t lies in (t − 1, t].

use super::{At, Curve, LogCurves, Model, Point};
use crate::fit::jets::Jets;
use crate::law::lattice::MAX_ATOMS;
use crate::numeric::vector::{exp, ln1p, vector_map};
use crate::{Result, interrupt};

/// Whole numbers in one call of the curve.
const BLOCK: usize = 64;

/// What the curve is the log of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Steps {
    Survival,
    Hazard,
    /// Up to a constant.
    Mass,
}

pub struct Summed<'a> {
    steps: Steps,
    curve: Box<dyn Curve + 'a>,
    width: usize,
    /// The least and the greatest lifetime.
    ends: (f64, f64),
    times: Vec<f64>,
    block: [Jets; 2],
    /// The rows of each whole number from the first on, and their sums up to each.
    terms: Vec<f64>,
    sums: Vec<f64>,
}

impl<'a> Summed<'a> {
    pub(super) fn new(
        steps: Steps,
        curve: Box<dyn Curve + 'a>,
        width: usize,
        (lower, upper): (f64, f64),
    ) -> Self {
        let (times, block, terms, sums) = Default::default();
        Self { steps, curve, width, ends: (lower.ceil(), upper.floor()), times, block, terms, sums }
    }

    /// Reads ln(1 − hazard) up to `latest`, or the masses until no more count. False if they go on.
    fn read_terms(&mut self, point: Point, latest: f64, rows: usize) -> Result<bool> {
        let ((first, last), [block, spare]) = (self.ends, &mut self.block);
        let (mut shift, mut at_latest) = (None, 0.0);
        self.terms.clear();
        for start in (0..MAX_ATOMS).step_by(BLOCK).map(|i| first + i as f64) {
            interrupt::check_at((start - first) as usize + BLOCK - 1)?;
            self.times.clear();
            self.times.extend((0..BLOCK).map(|i| start + i as f64).filter(|&t| t <= last));
            self.curve.evaluate(point, At { times: &self.times, rows: &[] }, block)?;
            if self.steps == Steps::Hazard {
                spare.shape(self.width, self.times.len());
                spare.cells_mut().fill(0.0);
                spare.log_combine(block, true);
                std::mem::swap(block, spare);
            } else {
                let highest = block.row(0).iter().copied().fold(f64::MIN, f64::max);
                // A normalised mass needs no shift, and another is far from overflow with this one.
                let shift = *shift.get_or_insert(highest.max(0.0));
                vector_map!(block.row_mut(0), |log| exp(log - shift));
                block.exponentiate_derivatives();
            }
            for (column, &t) in self.times.iter().enumerate() {
                self.terms.extend((0..rows).map(|row| block.row(row)[column]));
                let own = block.row(0)[column];
                at_latest = if t <= latest + 1.0 && own > 0.0 { own } else { at_latest };
                let is_done = self.steps == Steps::Hazard
                    || own.is_nan()
                    || own * (t - first) < 1e-15 * at_latest;
                if t >= last || (t >= latest && is_done) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The place in the sums of the whole numbers up to `t`.
    fn count(&self, t: f64, rows: usize) -> usize {
        ((t - self.ends.0 + 1.0).floor() as usize).min(self.terms.len() / rows)
    }

    fn sum_terms(&mut self, rows: usize) {
        self.sums.clear();
        self.sums.resize(rows, 0.0);
        for (at, term) in self.terms.iter().enumerate() {
            self.sums.push(self.sums[at] + term);
        }
    }

    /// From the masses above each time where few are left, and from those below it elsewhere.
    fn survival_from_masses(&mut self, times: &[f64], is_complete: bool, out: &mut Jets) {
        let (rows, len) = (out.rows(), self.terms.len());
        let mut total = std::mem::take(&mut self.block[0]);
        total.shape(self.width, 1);
        total.cells_mut().copy_from_slice(&self.sums[len..]);
        if !is_complete {
            // A heavy tail cannot be summed, so its mass must be normalised.
            let normalised = (0.99..=1.0).contains(&self.sums[len]);
            total.set_constant(0, if normalised { 1.0 } else { f64::NAN });
        }
        for row in 0..rows {
            let mut above = total.row(row)[0] - self.sums[len + row];
            for at in (row..len).step_by(rows).rev() {
                above += self.terms[at];
                self.terms[at] = above;
            }
        }
        for (column, &t) in times.iter().enumerate() {
            let at = self.count(t, rows) * rows;
            (0..rows).for_each(|row| {
                *out.cell(row, column) = self.terms.get(at + row).copied().unwrap_or(0.0)
            });
        }
        let mass = total.row(0)[0];
        total.take_log();
        out.take_log();
        for row in 0..rows {
            let constant = total.row(row)[0];
            vector_map!(out.row_mut(row), |log| log - constant);
        }
        for (column, &t) in times.iter().enumerate() {
            let failed = self.sums[self.count(t, rows) * rows] / mass;
            if failed < 0.5 {
                *out.cell(0, column) = ln1p(-failed);
            }
        }
        self.block[0] = total;
    }
}

impl Model for Summed<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        let (first, last) = self.ends;
        out.density.shape(self.width, density.times.len());
        out.density.cells_mut().fill(f64::NAN);
        out.survival.shape(self.width, survival.times.len());
        let rows = out.survival.rows();
        if self.steps == Steps::Survival {
            self.times.clear();
            self.times.extend(survival.times.iter().map(|t| t.floor().max(first)));
            self.curve.evaluate(point, At { times: &self.times, ..survival }, &mut out.survival)?;
        } else {
            let latest =
                survival.times.iter().copied().filter(|t| t.is_finite()).fold(first, f64::max);
            let is_complete = self.read_terms(point, latest, rows)?;
            self.sum_terms(rows);
            if latest - first >= MAX_ATOMS as f64 - 1.0 {
                out.survival.cells_mut().fill(f64::NAN);
            } else if self.steps == Steps::Mass {
                self.survival_from_masses(survival.times, is_complete, &mut out.survival);
            } else {
                for (column, &t) in survival.times.iter().enumerate() {
                    let sums = &self.sums[self.count(t, rows) * rows..][..rows];
                    sums.iter()
                        .enumerate()
                        .for_each(|(row, sum)| *out.survival.cell(row, column) = *sum);
                }
            }
        }
        for (column, &t) in
            survival.times.iter().enumerate().filter(|&(_, &t)| t < first || t >= last)
        {
            out.survival.set_constant(column, if t < first { 0.0 } else { f64::NEG_INFINITY });
        }
        Ok(())
    }
}
