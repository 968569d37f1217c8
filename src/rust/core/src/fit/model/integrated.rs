//! Models given by a hazard or an unnormalised density.
//!
//! The curve is integrated together with its derivatives, so these are exact too. One set of
//! polynomial pieces serves every observation.

use super::pieces::Pieces;
use super::{At, Curve, LogCurves, Model, Point};
use crate::Result;
use crate::fit::jets::Jets;
use crate::numeric::chebyshev::Panel;
use crate::numeric::sort_distinct;
use crate::numeric::vector::{ln1p, vector_map, vector_zip};

/// The pieces allowed, besides a few for each break.
const SPARE_PIECES: usize = 300;
/// The widest piece that is tried among the observations.
const WIDEST: f64 = 1.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Integrand {
    Hazard,
    Density,
}

pub struct Integrated<'a> {
    integrand: Integrand,
    pieces: Pieces<'a>,
    /// The number of slots. Covariates may follow them in a point.
    width: usize,
    landmarks: Vec<f64>,
    breaks: Vec<f64>,
    /// For each boundary between pieces, the integral of each row below it, and above it.
    below: Vec<f64>,
    above: Vec<f64>,
    /// For each time: its position, its piece, and the integral of the curve itself up to it.
    positions: Vec<f64>,
    homes: Vec<usize>,
    passed: Vec<f64>,
    /// The columns that lie in one piece, their positions, and one row's integral there.
    columns: Vec<usize>,
    own: [Vec<f64>; 2],
    total: Jets,
}

impl<'a> Integrated<'a> {
    pub(super) fn new(
        integrand: Integrand,
        curve: Box<dyn Curve + 'a>,
        width: usize,
        domain: (f64, f64),
        landmarks: Vec<f64>,
    ) -> Self {
        let (breaks, below, above, positions, homes, passed, columns, own, total) =
            Default::default();
        let pieces = Pieces::new(curve, domain);
        Self {
            integrand,
            pieces,
            width,
            landmarks,
            breaks,
            below,
            above,
            positions,
            homes,
            passed,
            columns,
            own,
            total,
        }
    }

    /// Covers the range of `times` and the tails beyond it. False if the integral fails.
    fn integrate(&mut self, point: &[f64], times: [&[f64]; 2]) -> Result<bool> {
        let axis = &mut self.pieces.axis;
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        for &t in times.into_iter().flatten().filter(|&&t| axis.holds(t)) {
            (first, last) = (if t < first { t } else { first }, if t > last { t } else { last });
        }
        let (first, last) =
            if first > last { (axis.time(0.0).0, axis.time(0.0).0) } else { (first, last) };
        axis.centre = first.midpoint(last);
        axis.unit = if last > first { last - first } else { first.abs().max(1.0) };
        let (from, to) = (axis.position(first), axis.position(last));
        let (from, to) = if to > from + 1e-6 { (from, to) } else { (from - 0.1, to + 0.1) };
        if !(to - from).is_finite() {
            return Ok(false);
        }
        let count = ((to - from) / WIDEST).ceil();
        self.breaks.clear();
        self.breaks.extend((0..count as u32).map(|i| from + (to - from) * f64::from(i) / count));
        let inner = self.landmarks.iter().filter(|&&t| first < t && t < last);
        self.breaks.extend(inner.map(|&t| axis.position(t)).chain([to]));
        sort_distinct(&mut self.breaks);

        let pieces = &mut self.pieces;
        pieces.all.clear();
        pieces.values.clear();
        pieces.most = SPARE_PIECES + 4 * self.breaks.len();
        let step = (to - from).clamp(1.0, 4.0) / 2.0;
        let mut mass = pieces.extend(point, from, -2.0 * step)?;
        // A density needs relative accuracy in its upper tail as well; a hazard does not.
        let mut floor = if self.integrand == Integrand::Hazard { 1e-14 * mass } else { 0.0 };
        // Nor can relative accuracy be had at a start that lies among the times.
        for &y in self.breaks.iter().filter(|_| mass == 0.0) {
            floor = floor.max(1e-13 * pieces.height(point, y)?);
        }
        mass += pieces.cover(point, &self.breaks, floor.max(1e-100))?;
        if self.integrand == Integrand::Density {
            mass += pieces.extend(point, to, 0.5 * step)?;
        }
        Ok(mass.is_finite())
    }

    fn sum_pieces(&mut self, rows: usize) {
        self.pieces.all.sort_unstable_by(|a, b| a.from.total_cmp(&b.from));
        let count = self.pieces.all.len();
        for sums in [&mut self.below, &mut self.above] {
            sums.clear();
            sums.resize((count + 1) * rows, 0.0);
        }
        for (place, piece) in self.pieces.all.iter().enumerate() {
            for (row, at) in (place * rows..(place + 1) * rows).enumerate() {
                self.above[at] = self.pieces.whole(piece, row);
                self.below[at + rows] = self.below[at] + self.above[at];
            }
        }
        (0..count * rows).rev().for_each(|at| self.above[at] += self.above[at + rows]);
    }

    /// For a hazard, −H at each time. For a density, its integral beyond each.
    fn integrals_at(&mut self, times: &[f64], out: &mut Jets) {
        let Self { pieces, positions, homes, passed, columns, own: [ys, within], .. } = self;
        out.shape(self.width, times.len());
        positions.clear();
        positions.extend_from_slice(times);
        pieces.axis.positions(positions);
        homes.clear();
        homes.extend(
            positions
                .iter()
                .map(|&y| pieces.all.partition_point(|piece| piece.from <= y).max(1) - 1),
        );
        passed.resize(times.len(), 0.0);
        let rows = out.rows();
        let (first, last) =
            homes.iter().fold((usize::MAX, 0), |ends, &home| (ends.0.min(home), ends.1.max(home)));
        for (place, piece) in pieces.all.iter().enumerate().take(last + 1).skip(first) {
            columns.resize(times.len() + 1, 0);
            let mut count = 0;
            for (column, &home) in homes.iter().enumerate() {
                columns[count] = column;
                count += usize::from(home == place);
            }
            let columns = &columns[..count];
            ys.clear();
            ys.extend(columns.iter().map(|&column| positions[column]));
            for row in (0..rows).filter(|_| count > 0) {
                within.clone_from(ys);
                Panel::at_all(&pieces.antiderivative(piece, row), within);
                let (at, cells) = (place * rows + row, out.row_mut(row));
                let start = if self.integrand == Integrand::Hazard {
                    -self.below[at]
                } else {
                    self.above[at]
                };
                columns.iter().zip(&*within).for_each(|(&column, own)| cells[column] = start - own);
                if row == 0 {
                    columns
                        .iter()
                        .zip(&*within)
                        .for_each(|(&column, own)| passed[column] = self.below[at] + own);
                }
            }
        }
    }

    fn finish_hazard(&mut self, density_at: &[f64], survival_at: &[f64], out: &mut LogCurves) {
        let mut at_events = std::mem::take(&mut self.total);
        self.integrals_at(density_at, &mut at_events);
        let lower = self.pieces.axis.lower;
        for (column, _) in density_at.iter().enumerate().filter(|&(_, &t)| t == lower) {
            at_events.set_constant(column, 0.0);
        }
        out.density.add(&at_events, 0);
        self.total = at_events;
        self.integrals_at(survival_at, &mut out.survival);
    }

    fn finish_density(&mut self, survival_at: &[f64], out: &mut LogCurves) {
        let (rows, mass) = (out.density.rows(), self.above[0]);
        self.total.shape(self.width, 1);
        self.total.cells_mut().copy_from_slice(&self.above[..rows]);
        self.total.take_log();
        self.integrals_at(survival_at, &mut out.survival);
        out.survival.take_log();
        for row in 0..rows {
            let total = self.total.row(row)[0];
            let constant = total + if row == 0 { self.pieces.shift } else { 0.0 };
            vector_map!(out.density.row_mut(row), |log| log - constant);
            vector_map!(out.survival.row_mut(row), |log| log - total);
        }
        let passed = &self.passed;
        vector_zip!(out.survival.row_mut(0), |log, passed in passed| if passed < 0.5 * mass { ln1p(-passed / mass) } else { log });
    }
}

impl Model for Integrated<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        self.pieces.curve.evaluate(point, density, &mut out.density)?;
        if self.integrand == Integrand::Density {
            // The highest density among the events sets the scale, or failing any, among the rest.
            let seen = if density.times.is_empty() {
                self.pieces.curve.evaluate(point, survival, &mut out.survival)?;
                &out.survival
            } else {
                &out.density
            };
            let highest = seen
                .row(0)
                .iter()
                .fold(f64::MIN, |most, &log| if log > most && log < f64::MAX { log } else { most });
            self.pieces.shift = if highest > f64::MIN { highest } else { 0.0 };
        }
        if !self.integrate(point.shared, [density.times, survival.times])? {
            out.survival.shape(self.width, survival.times.len());
            out.density.cells_mut().fill(f64::NAN);
            out.survival.cells_mut().fill(f64::NAN);
            return Ok(());
        }
        self.sum_pieces(out.density.rows());
        match self.integrand {
            Integrand::Hazard => self.finish_hazard(density.times, survival.times, out),
            Integrand::Density => self.finish_density(survival.times, out),
        }
        let axis = self.pieces.axis;
        for (column, _) in survival.times.iter().enumerate().filter(|&(_, &t)| t >= axis.upper) {
            out.survival.set_constant(column, f64::NEG_INFINITY);
        }
        out.settle_outside((axis.lower, axis.upper), density.times, survival.times);
        Ok(())
    }
}
