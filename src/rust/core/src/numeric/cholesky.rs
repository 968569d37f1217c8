//! Cholesky's factor of a small symmetric matrix, without allocation.

/// The place of entry (i, j), j ≤ i, in a packed lower triangle.
pub const fn packed(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

/// A pivot below this share of its diagonal entry marks columns as collinear.
pub const COLLINEAR: f64 = 1e-10;

#[derive(Debug, Clone)]
pub struct Cholesky {
    dimension: usize,
    lower: Vec<f64>,
    /// The least pivot, as a share of its diagonal entry. 0 unless the matrix is positive definite.
    pub least_pivot: f64,
    /// The row of that pivot.
    pub weakest: usize,
}

impl Cholesky {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, lower: vec![0.0; packed(dimension, 0)], least_pivot: 0.0, weakest: 0 }
    }

    /// Factors the matrix, with its diagonal raised by the share `damping`. Returns `least_pivot`.
    pub fn factorise(&mut self, entry: impl Fn(usize, usize) -> f64, damping: f64) -> f64 {
        self.least_pivot = 0.0;
        let mut least: f64 = 1.0;
        for i in 0..self.dimension {
            for j in 0..=i {
                let entry = entry(i, j);
                let known: f64 =
                    (0..j).map(|k| self.lower[packed(i, k)] * self.lower[packed(j, k)]).sum();
                self.lower[packed(i, j)] = if i == j {
                    let scale = if entry == 0.0 { 1.0 } else { entry.abs() };
                    let pivot = entry + damping * scale - known;
                    if !(pivot > 0.0 && pivot.is_finite()) {
                        self.weakest = i;
                        return 0.0;
                    }
                    if pivot / scale < least {
                        (least, self.weakest) = (pivot / scale, i);
                    }
                    pivot.sqrt()
                } else {
                    (entry - known) / self.lower[packed(j, j)]
                };
            }
        }
        self.least_pivot = least;
        least
    }

    /// Replaces x by L x.
    #[inline]
    pub fn multiply(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            x[i] = (0..=i).map(|k| self.lower[packed(i, k)] * x[k]).sum();
        }
    }

    /// The determinant of L, in logs.
    pub fn log_determinant(&self) -> f64 {
        (0..self.dimension).map(|i| super::vector::ln(self.lower[packed(i, i)])).sum()
    }

    /// Solves L x = b in place.
    #[inline]
    pub fn divide(&self, b: &mut [f64]) {
        for i in 0..b.len() {
            let known: f64 = (0..i).map(|k| self.lower[packed(i, k)] * b[k]).sum();
            b[i] = (b[i] - known) / self.lower[packed(i, i)];
        }
    }

    /// Solves L Lᵀ x = b in place.
    pub fn solve(&self, b: &mut [f64]) {
        let factor = &self.lower;
        self.divide(b);
        for i in (0..b.len()).rev() {
            let known: f64 = (i + 1..b.len()).map(|k| factor[packed(k, i)] * b[k]).sum();
            b[i] = (b[i] - known) / factor[packed(i, i)];
        }
    }
}
