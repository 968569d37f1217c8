//! The integral of e^ℓ, and of its derivatives in the slots, over pieces of an axis.

use super::{At, Curve, Point};
use crate::Result;
use crate::fit::jets::{Jets, pairs};
use crate::numeric::axis::Axis;
use crate::numeric::chebyshev::{self, POINTS, Panel};
use crate::numeric::vector::{exp, ln, strong_product, vector_zip};

const TOLERANCE: f64 = 1e-10;
/// Nearer than this share to an end that is not 0, doubles no longer resolve the distance.
const RESOLUTION: f64 = 1e-8;
const FARTHEST: f64 = 700.0;

pub struct Piece {
    pub from: f64,
    pub to: f64,
    /// The place of its first row in [`Pieces::values`].
    pub first: usize,
}

pub struct Pieces<'a> {
    pub(super) curve: Box<dyn Curve + 'a>,
    pub axis: Axis,
    /// The integrand is divided by e^shift.
    pub shift: f64,
    /// An integrand that needs more pieces than this is noise.
    pub most: usize,
    pub all: Vec<Piece>,
    /// Each row of each piece, at its nodes.
    pub values: Vec<[f64; POINTS]>,
    at_nodes: Jets,
    pending: Vec<(f64, f64)>,
    halves: Vec<(f64, f64)>,
    times: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(curve: Box<dyn Curve + 'a>, (lower, upper): (f64, f64)) -> Self {
        let (all, values, at_nodes, pending, halves, times, slopes) = Default::default();
        let axis = Axis { lower, upper, centre: 0.0, unit: 1.0 };
        Self {
            curve,
            axis,
            shift: 0.0,
            most: 0,
            all,
            values,
            at_nodes,
            pending,
            halves,
            times,
            slopes,
        }
    }

    /// How many of the digits of the distance from an end are lost at this position.
    fn coarseness(&self, y: f64) -> f64 {
        let (t, Axis { lower, upper, .. }) = (self.axis.time(y).0, self.axis);
        (t.abs() / (t - lower).min(upper - t)).abs()
    }

    /// Adds pieces between ascending `breaks`, and returns their mass. An error of `floor` is
    /// allowed in any piece.
    pub fn cover(&mut self, point: &[f64], breaks: &[f64], floor: f64) -> Result<f64> {
        let mut mass = 0.0;
        self.pending.clear();
        self.pending.extend(breaks.windows(2).map(|pair| (pair[0], pair[1])));
        while !self.pending.is_empty() {
            self.evaluate_pending(point)?;
            self.halves.clear();
            for (i, &(from, to)) in self.pending.iter().enumerate() {
                let nodes = i * POINTS..(i + 1) * POINTS;
                let (integral, error) =
                    chebyshev::integral_and_error(&self.at_nodes.row(0)[nodes.clone()], to - from);
                if !error.is_finite() || self.all.len() + self.halves.len() > self.most {
                    return Ok(f64::NAN);
                }
                let rounding =
                    || 16.0 * f64::EPSILON * self.coarseness(from).max(self.coarseness(to));
                let allowed = |share: f64| error <= share * integral + floor;
                if !allowed(TOLERANCE) && to - from > 1e-10 && !allowed(rounding().min(1e-3)) {
                    self.halves.extend([(from, from.midpoint(to)), (from.midpoint(to), to)]);
                    continue;
                }
                mass += integral;
                self.all.push(Piece { from, to, first: self.values.len() });
                let rows = (0..self.at_nodes.rows())
                    .map(|row| self.at_nodes.row(row)[nodes.clone()].try_into());
                self.values.extend(rows.map(|row| row.unwrap_or([f64::NAN; POINTS])));
            }
            std::mem::swap(&mut self.pending, &mut self.halves);
        }
        Ok(mass)
    }

    /// Leaves g = e^ℓ dt/dy, g ℓᵢ and g (ℓᵢⱼ + ℓᵢ ℓⱼ) at the nodes of all pending pieces.
    fn evaluate_pending(&mut self, point: &[f64]) -> Result<()> {
        self.times.clear();
        for &(from, to) in &self.pending {
            // Nodes stay clear of the ends, where a landmark may have put a jump.
            let margin = 1e-11 * (to - from);
            self.times.extend(chebyshev::points(from + margin, to - margin));
        }
        self.slopes.resize(self.times.len(), 0.0);
        self.axis.times(&mut self.times, &mut self.slopes);
        self.curve.evaluate(
            Point::same(point),
            At { times: &self.times, rows: &[] },
            &mut self.at_nodes,
        )?;
        let (shift, slopes) = (self.shift, &self.slopes);
        vector_zip!(self.at_nodes.row_mut(0), |log, slope in slopes| {
            // Where a formula nears underflow its derivatives overflow, and it counts for nothing.
            if log - shift < -300.0 && slope < 1e10 { 0.0 } else { exp(log - shift) * slope }
        });
        self.at_nodes.exponentiate_derivatives();
        Ok(())
    }

    /// Integrates outwards from `edge` in steps that double, until the rest is one exponential.
    pub fn extend(&mut self, point: &[f64], mut edge: f64, mut step: f64) -> Result<f64> {
        let mut mass: f64 = 0.0;
        let least = (1e-13 * self.tail(point, edge, step)?.height * step.abs()).max(1e-100);
        loop {
            // Doubles run out before some slow tails do.
            let reachable = |y: f64| y.abs() <= FARTHEST && self.coarseness(y) * RESOLUTION < 1.0;
            while step.abs() >= 0.1 && !reachable(edge + step) {
                step /= 2.0;
            }
            let is_last = step.abs() < 0.1;
            if !is_last {
                let ends = [edge.min(edge + step), edge.max(edge + step)];
                mass += self.cover(point, &ends, (1e-11 * mass).max(least))?;
                (edge, step) = (edge + step, 2.0 * step);
            }
            let tail = self.tail(point, edge, step)?;
            if !mass.is_finite() || tail.height * step.abs().max(1.0) <= 1e-13 * mass {
                return Ok(mass);
            }
            if tail.error <= if is_last { 1e-6 } else { 1e-11 } * (mass + tail.mass) {
                self.keep_tail(edge, step, tail.decay);
                return Ok(mass + tail.mass);
            }
            if is_last {
                return Ok(if tail.height <= 1e-7 * mass { mass } else { f64::NAN });
            }
        }
    }

    /// The integrand at a position.
    pub fn height(&mut self, point: &[f64], y: f64) -> Result<f64> {
        Ok(self.tail(point, y, 1.0)?.height)
    }

    /// Looks at `edge`, and at two positions inwards.
    fn tail(&mut self, point: &[f64], edge: f64, step: f64) -> Result<Tail> {
        let times = [0.0, 1.0, 2.0].map(|gap| self.axis.time(edge - gap * step.signum()).0);
        self.curve.evaluate(
            Point::same(point),
            At { times: &times, rows: &[] },
            &mut self.at_nodes,
        )?;
        // A time may have been rounded, so its position is taken anew.
        let positions = times.map(|t| self.axis.position(t));
        let logs: [f64; 3] = std::array::from_fn(|i| {
            self.at_nodes.row(0)[i] - self.shift + ln(self.axis.time(positions[i]).1)
        });
        let decay = |i: usize| (logs[i + 1] - logs[i]) / (positions[i + 1] - positions[i]).abs();
        let (height, decay, earlier) = (exp(logs[0]), decay(0), decay(1));
        let mass = height / decay;
        *self.at_nodes.cell(0, 0) = mass;
        let error = if decay > 1e-3 { mass * (earlier / decay - 1.0).abs() } else { f64::NAN };
        Ok(Tail { height, decay, mass, error })
    }

    /// The tail last looked at, as a piece of width 1. Its log mass is ℓ − ln(decay).
    fn keep_tail(&mut self, edge: f64, step: f64, decay: f64) {
        let jets = &mut self.at_nodes;
        let relative = |jets: &Jets, row: usize| (jets.row(row)[1] - jets.row(row)[0]) / decay;
        for (i, j) in pairs(jets.dimension()) {
            let [in_i, in_j] = [i, j].map(|slot| relative(jets, Jets::gradient_row(slot)));
            let row = jets.hessian_row(i, j);
            *jets.cell(row, 0) += strong_product(in_i, in_j) - relative(jets, row);
        }
        for row in (0..jets.dimension()).map(Jets::gradient_row) {
            *jets.cell(row, 0) -= relative(jets, row);
        }
        jets.exponentiate_derivatives();
        let from = edge.min(edge + step.signum());
        self.all.push(Piece { from, to: from + 1.0, first: self.values.len() });
        self.values.extend((0..jets.rows()).map(|row| [jets.row(row)[0]; POINTS]));
    }

    pub fn whole(&self, piece: &Piece, row: usize) -> f64 {
        chebyshev::integral(&self.values[piece.first + row], piece.to - piece.from)
    }

    /// The integral of a row from the start of its piece.
    pub fn antiderivative(&self, piece: &Piece, row: usize) -> Panel {
        Panel::integral_through(piece.from, piece.to, &self.values[piece.first + row])
    }
}

/// The integrand at an edge, and its integral beyond if it goes on as an exponential.
struct Tail {
    height: f64,
    decay: f64,
    mass: f64,
    error: f64,
}
