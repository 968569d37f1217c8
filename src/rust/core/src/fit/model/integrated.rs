//! Models given by a hazard or an unnormalised density.
//!
//! The curve is integrated together with its derivatives, so these are exact too. One set of
//! polynomial panels serves every observation.

use super::{At, Curve, LogCurves, Model, Point};
use crate::Result;
use crate::fit::jets::{Jets, pairs};
use crate::numeric::axis::Axis;
use crate::numeric::chebyshev::{POINTS, Panel, inner_points};
use crate::numeric::vector::{exp, ln, ln1p, strong_product};

const TOLERANCE: f64 = 1e-10;
/// An integrand that needs more pieces than this, besides a few for each break, is noise.
const SPARE_PIECES: usize = 150;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Integrand {
    Hazard,
    Density,
}

pub struct Integrated<'a> {
    integrand: Integrand,
    curve: Box<dyn Curve + 'a>,
    /// The number of slots. Covariates may follow them in a point.
    width: usize,
    axis: Axis,
    landmarks: Vec<f64>,
    /// The integrand is divided by e^shift.
    shift: f64,
    at_nodes: Jets,
    pending: Vec<(f64, f64)>,
    breaks: Vec<f64>,
    /// Each piece's start, and the place of its first row in `integrals`.
    pieces: Vec<(f64, usize)>,
    /// The integral of each row from the start of its piece.
    integrals: Vec<Panel>,
    /// For each boundary between pieces, the integral of each row below it, and above it.
    below: Vec<f64>,
    above: Vec<f64>,
    total: Jets,
}

impl<'a> Integrated<'a> {
    pub(super) fn new(
        integrand: Integrand,
        curve: Box<dyn Curve + 'a>,
        width: usize,
        (lower, upper): (f64, f64),
        landmarks: Vec<f64>,
    ) -> Self {
        Self {
            integrand,
            curve,
            width,
            axis: Axis { lower, upper, centre: 0.0, unit: 1.0 },
            landmarks,
            shift: 0.0,
            at_nodes: Jets::default(),
            pending: Vec::new(),
            breaks: Vec::new(),
            pieces: Vec::new(),
            integrals: Vec::new(),
            below: Vec::new(),
            above: Vec::new(),
            total: Jets::default(),
        }
    }

    /// Covers the range of `times` and the tails beyond it. False if the integral fails.
    fn integrate(&mut self, point: &[f64], times: impl Iterator<Item = f64>) -> Result<bool> {
        let (first, last) = (times.filter(|&t| self.axis.holds(t)))
            .fold((f64::NAN, f64::NAN), |(first, last), t| (t.min(first), t.max(last)));
        let any = self.axis.time(0.0).0;
        let (first, last) = if first.is_nan() { (any, any) } else { (first, last) };
        self.axis.centre = first.midpoint(last);
        self.axis.unit = if last > first { last - first } else { first.abs().max(1.0) };
        let (from, to) = (self.axis.position(first), self.axis.position(last));
        let (from, to) = if to > from { (from, to) } else { (from - 0.1, from + 0.1) };
        if !(to - from).is_finite() {
            return Ok(false);
        }
        let count = ((to - from) / 2.0).ceil();
        self.breaks.clear();
        self.breaks.extend((0..count as u32).map(|i| from + (to - from) * f64::from(i) / count));
        let inner = self.landmarks.iter().filter(|&&t| first < t && t < last);
        self.breaks.extend(inner.map(|&t| self.axis.position(t)).chain([to]));
        crate::numeric::sort_distinct(&mut self.breaks);

        self.pieces.clear();
        self.integrals.clear();
        let width = (to - from).min(4.0) / 2.0;
        let mut mass = self.extend(point, from, -width)?;
        for i in 1..self.breaks.len() {
            // A density needs relative accuracy in its upper tail as well; a hazard does not.
            let floor = if self.integrand == Integrand::Hazard { 1e-14 * mass } else { 1e-100 };
            mass += self.cover(point, self.breaks[i - 1], self.breaks[i], floor)?;
        }
        if self.integrand == Integrand::Density {
            mass += self.extend(point, to, width)?;
        }
        Ok(mass.is_finite())
    }

    /// Integrates outwards from `edge`, in steps that double, until they add nothing.
    fn extend(&mut self, point: &[f64], mut edge: f64, mut step: f64) -> Result<f64> {
        let mut mass: f64 = 0.0;
        let least = (1e-13 * self.height_at(point, edge)? * step.abs()).max(1e-100);
        loop {
            let (from, to) = (edge.min(edge + step), edge.max(edge + step));
            let added = self.cover(point, from, to, (1e-11 * mass).max(least))?;
            (mass, edge, step) = (mass + added, edge + step, 2.0 * step);
            let outermost = self.height_at(point, edge)?;
            let beyond = outermost * step.abs();
            if !mass.is_finite() || beyond <= 1e-13 * mass {
                return Ok(mass);
            }
            // Doubles run out before some slow tails do.
            while !self.axis.holds(self.axis.time(edge + step).0) || (edge + step).abs() > 700.0 {
                step /= 2.0;
                if step.abs() < 0.1 {
                    return Ok(if outermost <= 1e-7 * mass { mass } else { f64::NAN });
                }
            }
        }
    }

    fn height_at(&mut self, point: &[f64], y: f64) -> Result<f64> {
        let (time, slope) = self.axis.time(y);
        self.curve.evaluate(
            Point::same(point),
            At { times: &[time], rows: &[] },
            &mut self.at_nodes,
        )?;
        Ok(exp(self.at_nodes.row(0)[0] - self.shift) * slope)
    }

    /// Adds pieces between two positions, and returns their mass.
    fn cover(&mut self, point: &[f64], from: f64, to: f64, floor: f64) -> Result<f64> {
        let mut mass = 0.0;
        self.pending.clear();
        self.pending.push((from, to));
        while let Some((from, to)) = self.pending.pop() {
            // Nodes stay clear of the ends, where a landmark may have put a jump.
            let margin = 1e-11 * (to - from);
            let nodes = inner_points(from + margin, to - margin).map(|y| self.axis.time(y));
            let at = At { times: &nodes.map(|node| node.0), rows: &[] };
            self.curve.evaluate(Point::same(point), at, &mut self.at_nodes)?;
            let logs = self.at_nodes.row(0);
            let heights: [f64; POINTS] =
                std::array::from_fn(|i| exp(logs[i] - self.shift) * nodes[i].1);
            let panel = Panel::through(from, to, &heights);
            let error = panel.error() * panel.width();
            if !error.is_finite() || self.pieces.len() > SPARE_PIECES + 4 * self.breaks.len() {
                return Ok(f64::NAN);
            }
            if error > TOLERANCE * panel.integral() + floor && to - from > 1e-10 {
                self.pending.extend([(panel.middle(), to), (from, panel.middle())]);
                continue;
            }
            mass += panel.integral();
            self.keep(&panel, &heights);
        }
        Ok(mass)
    }

    /// Stores the integrals of g = e^ℓ and its derivatives g ℓᵢ and g (ℓᵢⱼ + ℓᵢ ℓⱼ).
    fn keep(&mut self, panel: &Panel, heights: &[f64; POINTS]) {
        let jets = &self.at_nodes;
        self.pieces.push((panel.from, self.integrals.len()));
        self.integrals.push(panel.antiderivative(0.0));
        let mut push = |factor: &dyn Fn(usize) -> f64| {
            let values: [f64; POINTS] =
                std::array::from_fn(|node| strong_product(heights[node], factor(node)));
            self.integrals.push(Panel::through(panel.from, panel.to, &values).antiderivative(0.0));
        };
        let slope = |i: usize| jets.row(Jets::gradient_row(i));
        for i in 0..jets.dimension() {
            push(&|node| slope(i)[node]);
        }
        for (i, j) in pairs(jets.dimension()) {
            push(&|node| jets.row(jets.hessian_row(i, j))[node] + slope(i)[node] * slope(j)[node]);
        }
    }

    fn sum_pieces(&mut self, rows: usize) {
        self.pieces.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let count = self.pieces.len();
        for sums in [&mut self.below, &mut self.above] {
            sums.clear();
            sums.resize((count + 1) * rows, 0.0);
        }
        let whole = |piece: usize, row: usize| self.integrals[self.pieces[piece].1 + row].last();
        for (up, down) in (0..count).zip((0..count).rev()) {
            for row in 0..rows {
                self.below[(up + 1) * rows + row] = self.below[up * rows + row] + whole(up, row);
                self.above[down * rows + row] =
                    self.above[(down + 1) * rows + row] + whole(down, row);
            }
        }
    }

    /// Writes ln S at `t` to a column.
    fn log_survival(&self, t: f64, out: &mut Jets, column: usize) {
        if !self.axis.holds(t) {
            return out
                .set_constant(column, if t <= self.axis.lower { 0.0 } else { f64::NEG_INFINITY });
        }
        let (y, rows) = (self.axis.position(t), out.rows());
        let piece = self.pieces.partition_point(|piece| piece.0 <= y).saturating_sub(1);
        let integrals = &self.integrals[self.pieces[piece].1..][..rows];
        let basis = integrals[0].basis(y);
        let within = |row: usize| integrals[row].on_basis(&basis);
        if self.integrand == Integrand::Hazard {
            return (0..rows).for_each(|row| {
                *out.cell(row, column) = -(self.below[piece * rows + row] + within(row))
            });
        }
        (0..rows)
            .for_each(|row| *out.cell(row, column) = self.above[piece * rows + row] - within(row));
        take_log(out, column);
        (0..rows).for_each(|row| *out.cell(row, column) -= self.total.row(row)[0]);
        let failed = (self.below[piece * rows] + within(0)) / self.above[0];
        if failed < 0.5 {
            *out.cell(0, column) = ln1p(-failed);
        }
    }
}

/// Turns a column that holds G and its derivatives into ln G and its derivatives.
fn take_log(jets: &mut Jets, column: usize) {
    let value = *jets.cell(0, column);
    (1..jets.rows()).for_each(|row| *jets.cell(row, column) /= value);
    for (i, j) in pairs(jets.dimension()) {
        let product =
            jets.row(Jets::gradient_row(i))[column] * jets.row(Jets::gradient_row(j))[column];
        *jets.cell(jets.hessian_row(i, j), column) -= product;
    }
    *jets.cell(0, column) = ln(value);
}

impl Model for Integrated<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        let (density_at, survival_at) = (density.times, survival.times);
        self.curve.evaluate(point, density, &mut out.density)?;
        if self.integrand == Integrand::Density {
            self.curve.evaluate(point, survival, &mut out.survival)?;
            let logs = out
                .density
                .row(0)
                .iter()
                .zip(density_at)
                .chain(out.survival.row(0).iter().zip(survival_at));
            let inside = logs.filter(|(log, t)| self.axis.holds(**t) && log.is_finite());
            self.shift = inside.map(|(log, _)| *log).reduce(f64::max).unwrap_or(0.0);
        }
        out.survival.shape(self.width, survival_at.len());
        if !self.integrate(point.shared, density_at.iter().chain(survival_at).copied())? {
            out.density.cells_mut().fill(f64::NAN);
            out.survival.cells_mut().fill(f64::NAN);
            return Ok(());
        }
        let rows = out.density.rows();
        self.sum_pieces(rows);
        if self.integrand == Integrand::Hazard {
            let mut at_events = std::mem::take(&mut self.total);
            at_events.shape(self.width, density_at.len());
            density_at
                .iter()
                .enumerate()
                .for_each(|(column, &t)| self.log_survival(t, &mut at_events, column));
            out.density.add(&at_events, 0);
            self.total = at_events;
        } else {
            self.total.shape(self.width, 1);
            self.total.cells_mut().copy_from_slice(&self.above[..rows]);
            take_log(&mut self.total, 0);
            for row in 0..rows {
                let constant = self.total.row(row)[0] + if row == 0 { self.shift } else { 0.0 };
                out.density.row_mut(row).iter_mut().for_each(|cell| *cell -= constant);
            }
        }
        survival_at
            .iter()
            .enumerate()
            .for_each(|(column, &t)| self.log_survival(t, &mut out.survival, column));
        out.settle_outside((self.axis.lower, self.axis.upper), density_at, survival_at);
        Ok(())
    }
}
