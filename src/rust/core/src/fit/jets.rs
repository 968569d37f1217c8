//! A function of the parameters with its first two derivatives, at many times at once.

use crate::numeric::lanes::sum;
use crate::numeric::newton::{Expansion, packed};
use crate::numeric::vector::{
    exp, ln, ln_1m_exp, ln_add_exp, strong_product, vector_map, vector_zip,
};
use std::ops::Range;

/// One row for the value, one for each first derivative, then the packed Hessian. One column
/// for each time.
#[derive(Debug, Default, Clone)]
pub struct Jets {
    dimension: usize,
    len: usize,
    cells: Vec<f64>,
}

/// The pairs (i, j) of the packed Hessian, in order.
pub fn pairs(dimension: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..dimension).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

impl Jets {
    /// Sets the shape. The contents are left undefined.
    pub fn shape(&mut self, dimension: usize, len: usize) {
        (self.dimension, self.len) = (dimension, len);
        if self.cells.len() < self.rows() * len {
            self.cells.resize(self.rows() * len, 0.0);
        }
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    pub fn rows(&self) -> usize {
        1 + self.dimension + packed(self.dimension, 0)
    }

    pub fn cells_mut(&mut self) -> &mut [f64] {
        let size = self.rows() * self.len;
        &mut self.cells[..size]
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.len..][..self.len]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row * self.len..][..self.len]
    }

    pub fn gradient_row(i: usize) -> usize {
        1 + i
    }

    pub fn hessian_row(&self, i: usize, j: usize) -> usize {
        1 + self.dimension + packed(i, j)
    }

    pub fn cell(&mut self, row: usize, column: usize) -> &mut f64 {
        &mut self.cells[row * self.len + column]
    }

    /// Makes one column a constant.
    pub fn set_constant(&mut self, column: usize, value: f64) {
        (0..self.rows())
            .for_each(|row| *self.cell(row, column) = if row == 0 { value } else { 0.0 });
    }

    pub fn copy_columns(&mut self, source: &Self, columns: Range<usize>) {
        self.shape(source.dimension, columns.len());
        for row in 0..self.rows() {
            self.row_mut(row).copy_from_slice(&source.row(row)[columns.clone()]);
        }
    }

    /// Each row of `other` with our row for it, when its parameters are ours from `offset` on.
    fn matching_rows(
        &self,
        other: &Self,
        offset: usize,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (k, first_hessian) = (other.dimension, self.hessian_row(0, 0));
        let gradient = (0..k).map(move |i| Self::gradient_row(i + offset));
        let hessian = pairs(k).map(move |(i, j)| first_hessian + packed(i + offset, j + offset));
        [0].into_iter().chain(gradient).chain(hessian).enumerate()
    }

    /// Adds the first columns of `other`, whose parameters are ours from `offset` on.
    pub fn add(&mut self, other: &Self, offset: usize) {
        for (from, to) in self.matching_rows(other, offset) {
            self.row_mut(to).iter_mut().zip(other.row(from)).for_each(|(sum, term)| *sum += term);
        }
    }

    /// Writes `other` to our `columns`, likewise.
    pub fn scatter(&mut self, other: &Self, offset: usize, columns: &[usize]) {
        for (from, to) in self.matching_rows(other, offset) {
            let row = self.row_mut(to);
            columns.iter().zip(other.row(from)).for_each(|(&column, value)| row[column] = *value);
        }
    }

    /// Adds `sign` times the sum over `columns` to `total`.
    pub fn accumulate(&self, columns: Range<usize>, sign: f64, total: &mut Expansion) {
        let targets =
            [&mut total.value].into_iter().chain(&mut total.gradient).chain(&mut total.hessian);
        for (row, target) in targets.enumerate() {
            *target += sign * sum(&self.row(row)[columns.clone()]);
        }
    }

    /// Calls `each` with every Hessian row, the value row, and the two gradient rows of its pair.
    fn for_each_pair(&mut self, each: impl Fn(&mut [f64], [&[f64]; 3])) {
        let (k, len) = (self.dimension, self.len);
        let (first, hessian) = self.cells.split_at_mut((1 + k) * len);
        for (row, (i, j)) in hessian.chunks_mut(len.max(1)).zip(pairs(k)).filter(|_| len > 0) {
            each(row, [0, 1 + i, 1 + j].map(|row| &first[row * len..][..len]));
        }
    }

    /// With g in the value row, turns the derivatives of ln g into those of g.
    pub fn exponentiate_derivatives(&mut self) {
        self.for_each_pair(|row, [g, a, b]| vector_zip!(row, |ab, g in g, a in a, b in b| strong_product(g, ab + a * b)));
        let (values, gradient) = self.cells.split_at_mut(self.len);
        for row in gradient.chunks_mut(self.len.max(1)).take(self.dimension * self.len.min(1)) {
            vector_zip!(row, |slope, g in values| strong_product(g, slope));
        }
    }

    /// Turns G and its derivatives into ln G and its derivatives.
    pub fn take_log(&mut self) {
        let (values, gradient) = self.cells.split_at_mut(self.len);
        for row in gradient.chunks_mut(self.len.max(1)).take(self.dimension * self.len.min(1)) {
            vector_zip!(row, |slope, g in values| slope / g);
        }
        self.for_each_pair(
            |row, [g, a, b]| vector_zip!(row, |ab, g in g, a in a, b in b| ab / g - a * b),
        );
        vector_map!(self.row_mut(0), |g| ln(g));
    }

    /// Replaces a by ln(e^a + e^b), or by ln(e^a − e^b) if `subtract`. `b` is spent.
    pub fn log_combine(&mut self, b: &mut Self, subtract: bool) {
        let (k, len) = (self.dimension, self.len);
        let (values, derivatives) = self.cells.split_at_mut(len);
        let (weights, others) = b.cells.split_at_mut(len);
        // The weight of b in the result's derivatives, which is negative in a difference.
        if subtract {
            vector_zip!(values, |a, b in weights| a + ln_1m_exp(b - a));
        } else {
            vector_zip!(values, |a, b in weights| ln_add_exp(a, b));
        }
        let sign = if subtract { -1.0 } else { 1.0 };
        vector_zip!(weights, |b, a in values| if b == f64::NEG_INFINITY { 0.0 } else { sign * exp(b - a) });
        let blend = |a: f64, b: f64, w: f64| strong_product(1.0 - w, a) + strong_product(w, b);
        let (gradient, hessian) = derivatives.split_at_mut(k * len);
        for (row, (i, j)) in pairs(k).enumerate() {
            let [a_i, a_j, b_i, b_j, b_ij] = [
                &gradient[i * len..],
                &gradient[j * len..],
                &others[i * len..],
                &others[j * len..],
                &others[(k + row) * len..],
            ];
            vector_zip!(&mut hessian[row * len..][..len], |a_ij, w in weights, a_i in a_i, a_j in a_j, b_i in b_i, b_j in b_j, b_ij in b_ij| {
                blend(a_ij, b_ij, w) + strong_product(w * (1.0 - w), (b_i - a_i) * (b_j - a_j))
            });
        }
        for (row, other) in gradient.chunks_mut(len.max(1)).zip(others.chunks(len.max(1))) {
            vector_zip!(row, |a, b in other, w in weights| blend(a, b, w));
        }
    }
}
