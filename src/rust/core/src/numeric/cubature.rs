//! Weighted sums of a costly function over many points in a few dimensions.
//!
//! Where a polynomial follows the function across a box of points, it stands in for it;
//! elsewhere the box is halved.

use super::chebyshev::{self, POINTS, Panel};
use super::order;
use super::quadrature::{Estimate, weighted_sum};
use crate::error::collect;
use crate::{Error, Result, interrupt};

/// A grid in more dimensions than this costs more than the points themselves.
const MAX_DIMENSIONS: usize = 3;
/// The error that one box may add to the sum, as a share of the function's size.
const BOX_TOLERANCE: f64 = 2e-12;

pub type PointFn<'a> = dyn FnMut(&[f64]) -> Result<Estimate> + 'a;

/// Distinct points, whose weights sum to 1.
#[derive(Debug, Default)]
pub struct Points {
    /// The coordinates of one point after another.
    pub coordinates: Vec<f64>,
    pub weights: Vec<f64>,
    /// For each dimension, whether its values are labels, with nothing between them.
    pub labels: Vec<bool>,
}

/// The extent of a box in one dimension.
#[derive(Clone, Copy)]
struct Side {
    dimension: usize,
    from: f64,
    to: f64,
}

impl Points {
    pub fn point(&self, index: usize) -> &[f64] {
        &self.coordinates[index * self.labels.len()..][..self.labels.len()]
    }

    /// Σ weight · f(point).
    pub fn sum(&self, f: &mut PointFn) -> Result<Estimate> {
        let mut members = collect(0..self.weights.len())?;
        let (mut sum, mut pending) = (Estimate::default(), vec![&mut members[..]]);
        while let Some(members) = pending.pop() {
            interrupt::check()?;
            match self.sum_box(members, f)? {
                Ok(part) => sum = sum.plus(1.0, part),
                Err(side) => {
                    let (low, high) = self.halve(members, side);
                    pending.extend([high, low]);
                }
            }
        }
        Ok(sum)
    }

    /// The sum over a box, or the side along which to halve it.
    fn sum_box(&self, members: &mut [usize], f: &mut PointFn) -> Result<Attempt> {
        if members.len() <= 2 * POINTS {
            let add = |sum: Estimate, &i: &usize| Ok(sum.plus(self.weights[i], f(self.point(i))?));
            return members.iter().try_fold(Estimate::default(), add).map(Ok);
        }
        let sides = self.sides(members);
        let stepped = |side: &&Side| {
            self.labels[side.dimension]
                || !(side.to - side.from).is_finite()
                || self.has_few_values(members, side.dimension)
        };
        if let Some(side) = sides.iter().find(stepped) {
            return Ok(Err(*side));
        }
        let attempt = match sides[..] {
            _ if self.lie_on_line(members, &sides) => self.sum_line(members, &sides, f).map(Ok),
            _ if sides.len() > MAX_DIMENSIONS || members.len() < POINTS.pow(sides.len() as u32) => {
                Ok(Err(sides[0]))
            }
            _ => self.sum_grid(members, &sides, f),
        };
        // The function need not be defined between the points.
        attempt.or_else(|error| match error {
            Error::Invalid(_) => Ok(Err(sides[members.len() % sides.len()])),
            other => Err(other),
        })
    }

    /// The dimensions in which the members differ.
    fn sides(&self, members: &[usize]) -> Vec<Side> {
        let side = |dimension: usize| {
            let values = members.iter().map(|&i| self.point(i)[dimension]);
            let (from, to) = values
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(from, to), x| (from.min(x), to.max(x)));
            (from < to).then_some(Side { dimension, from, to })
        };
        (0..self.labels.len()).filter_map(side).collect()
    }

    fn has_few_values(&self, members: &[usize], dimension: usize) -> bool {
        let mut seen = Vec::new();
        members.iter().map(|&i| self.point(i)[dimension]).all(|x| {
            if !seen.contains(&x) {
                seen.push(x);
            }
            seen.len() <= POINTS
        })
    }

    /// Both halves hold a member.
    fn halve<'m>(
        &self,
        members: &'m mut [usize],
        side: Side,
    ) -> (&'m mut [usize], &'m mut [usize]) {
        let middle = 0.5 * side.from + 0.5 * side.to;
        let limit = if middle < side.to { middle } else { side.from };
        let mut count = 0;
        for i in 0..members.len() {
            let below = self.point(members[i])[side.dimension] <= limit;
            members.swap(i, count);
            count += usize::from(below);
        }
        members.split_at_mut(count)
    }

    /// The line between the members at the two ends of the first side: a coordinate, by that side's.
    fn line(&self, members: &[usize], first: Side) -> impl Fn(usize, f64) -> f64 {
        let [low, high] = [first.from, first.to].map(|end| {
            let is_end = |&&i: &&usize| self.point(i)[first.dimension] == end;
            self.point(*members.iter().find(is_end).unwrap_or(&members[0]))
        });
        move |dimension, x| {
            let rise = high[dimension] - low[dimension];
            low[dimension] + rise * ((x - first.from) / (first.to - first.from))
        }
    }

    /// As when several traits follow from one covariate.
    fn lie_on_line(&self, members: &[usize], sides: &[Side]) -> bool {
        let line = self.line(members, sides[0]);
        sides[1..].iter().all(|side| {
            let rounding = 16.0 * f64::EPSILON * side.from.abs().max(side.to.abs());
            members.iter().map(|&i| self.point(i)).all(|point| {
                (line(side.dimension, point[sides[0].dimension]) - point[side.dimension]).abs()
                    <= rounding
            })
        })
    }

    fn sum_line(&self, members: &mut [usize], sides: &[Side], f: &mut PointFn) -> Result<Estimate> {
        let dimension = sides[0].dimension;
        order::sort_by(members, |&i| self.point(i)[dimension])?;
        let places = collect(members.iter().map(|&i| self.point(i)[dimension]))?;
        let weights = collect(members.iter().map(|&i| self.weights[i]))?;
        let (line, mut point) = (self.line(members, sides[0]), self.point(members[0]).to_vec());
        weighted_sum(&places, &weights, &mut |x| {
            point[dimension] = x;
            sides[1..].iter().for_each(|side| point[side.dimension] = line(side.dimension, x));
            f(&point)
        })
    }

    fn sum_grid(&self, members: &[usize], sides: &[Side], f: &mut PointFn) -> Result<Attempt> {
        let weight: f64 = members.iter().map(|&i| self.weights[i]).sum();
        let nodes: Vec<_> =
            sides.iter().map(|side| chebyshev::points(side.from, side.to)).collect();
        let strides: Vec<usize> = (0..sides.len()).map(|axis| POINTS.pow(axis as u32)).collect();
        let (mut point, mut noise) = (self.point(members[0]).to_vec(), 0.0);
        let mut value_at = |cell: usize| {
            for ((side, nodes), stride) in sides.iter().zip(&nodes).zip(&strides) {
                point[side.dimension] = nodes[cell / stride % POINTS];
            }
            f(&point).inspect(|found| noise = found.error.max(noise)).map(|found| found.value)
        };
        let allowed = |size: f64| size.abs() * BOX_TOLERANCE / weight.sqrt();
        // The lines through the centre turn most boxes down at a fraction of the cost.
        let cells = POINTS * strides[sides.len() - 1];
        for (side, &stride) in sides.iter().zip(&strides) {
            let first = cells / 2 - POINTS / 2 * stride;
            let line = (0..POINTS).map(|j| value_at(first + j * stride));
            let panel = Panel::through(side.from, side.to, &line.collect::<Result<Vec<_>>>()?);
            if panel.error() > allowed(panel.coefficients[0].abs().max(0.1)) {
                return Ok(Err(*side));
            }
        }
        let mut grid = (0..cells).map(value_at).collect::<Result<Vec<_>>>()?;
        let mut error = noise;
        for (side, &stride) in sides.iter().zip(&strides) {
            let own = to_coefficients(&mut grid, stride);
            if own > noise + 2.0 * allowed(grid[0].abs().max(0.1)) {
                return Ok(Err(*side));
            }
            error += own;
        }
        let value = grid.iter().zip(self.moments(members, sides)).map(|(c, m)| c * m).sum();
        Ok(Ok(Estimate { value, error: weight * error }))
    }

    /// The weighted sum over the members of each product of Chebyshev polynomials.
    fn moments(&self, members: &[usize], sides: &[Side]) -> Vec<f64> {
        const TILE: usize = 64;
        let mut moments = vec![0.0; POINTS.pow(sides.len() as u32)];
        let mut bases = vec![[[0.0; TILE]; POINTS]; sides.len()];
        for tile in members.chunks(TILE) {
            let mut weights = [0.0; TILE];
            weights.iter_mut().zip(tile).for_each(|(weight, &i)| *weight = self.weights[i]);
            for (basis, side) in bases.iter_mut().zip(sides) {
                let scaled = |&i: &usize| {
                    2.0 * (self.point(i)[side.dimension] - side.from) / (side.to - side.from) - 1.0
                };
                basis[0] = [1.0; TILE];
                basis[1] = std::array::from_fn(|j| tile.get(j).map_or(0.0, scaled));
                for k in 2..POINTS {
                    basis[k] = std::array::from_fn(|j| {
                        2.0 * basis[1][j] * basis[k - 1][j] - basis[k - 2][j]
                    });
                }
            }
            add_products(&bases, &weights, &mut moments);
        }
        moments
    }
}

type Attempt = std::result::Result<Estimate, Side>;

/// Adds the sums over a tile of `weights` times one polynomial from each of `bases`.
fn add_products<const N: usize>(bases: &[[[f64; N]; POINTS]], weights: &[f64; N], out: &mut [f64]) {
    let Some((last, rest)) = bases.split_last() else { return };
    for (polynomial, out) in last.iter().zip(out.chunks_mut(out.len() / POINTS)) {
        if rest.is_empty() {
            out[0] += super::lanes::dot(weights, polynomial);
        } else {
            add_products(rest, &std::array::from_fn(|j| weights[j] * polynomial[j]), out);
        }
    }
}

/// Interpolates every line of a grid that runs with this stride. Returns the largest error.
fn to_coefficients(grid: &mut [f64], stride: usize) -> f64 {
    let mut error: f64 = 0.0;
    for first in (0..grid.len()).filter(|cell| cell % (stride * POINTS) < stride) {
        let line: [f64; POINTS] = std::array::from_fn(|j| grid[first + j * stride]);
        let panel = Panel::through(0.0, 1.0, &line);
        (0..POINTS).for_each(|j| grid[first + j * stride] = panel.coefficients[j]);
        error = error.max(panel.error());
    }
    error
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Seed, normal};

    #[test]
    fn the_sum_is_that_of_every_point_from_far_fewer() {
        const N: usize = 60_000;
        let stream = &mut Seed::new([1, 2, 3, 4]).stream();
        let point = |i: usize| [normal(stream), (i % 2) as f64, normal(stream)];
        let points = Points {
            coordinates: (0..N).flat_map(point).collect(),
            weights: vec![1.0 / N as f64; N],
            labels: vec![false, true, false],
        };
        let f = |x: &[f64]| (0.5 + x[1]) / (1.0 + (0.5 * x[0] - 0.3 * x[2]).exp());
        let mut calls = 0;
        let mut counted = |x: &[f64]| {
            calls += 1;
            Ok(Estimate::exact(f(x)))
        };
        let found = points.sum(&mut counted).unwrap();
        let wanted = (0..N).map(|i| f(points.point(i))).sum::<f64>() / N as f64;
        assert!((found.value - wanted).abs() < 1e-11 && found.error < 1e-10 && calls < N / 5);
    }

    #[test]
    fn points_on_a_line_cost_no_more_than_one_dimension() {
        const N: usize = 1000;
        let stream = &mut Seed::new([1, 2, 3, 4]).stream();
        let point = |x: f64| [x, 0.3 - 0.7 * x, 2.0 * x];
        let points = Points {
            coordinates: (0..N).flat_map(|_| point(normal(stream))).collect(),
            weights: vec![1.0 / N as f64; N],
            labels: vec![false; 3],
        };
        let (f, mut calls) = (|x: &[f64]| 1.0 / (1.0 + (x[0] * 0.2 + x[1] - 0.1 * x[2]).exp()), 0);
        let mut counted = |x: &[f64]| {
            calls += 1;
            Ok(Estimate::exact(f(x)))
        };
        let found = points.sum(&mut counted).unwrap();
        let wanted = (0..N).map(|i| f(points.point(i))).sum::<f64>() / N as f64;
        assert!((found.value - wanted).abs() < 1e-11 && calls < N / 5);
    }
}
