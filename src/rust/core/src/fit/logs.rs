//! The logs of the observed times: the basis of starting values and of the Weibull kernels.

use super::data::Data;
use crate::error::{append, reserve};
use crate::law::parametric::Pilot;
use crate::numeric::lanes::{sum, sums};
use crate::numeric::vector::{exp, ln, ln_normal, vector_map, vector_zip};
use crate::{Result, interrupt};

/// Subjects whose intermediate values are held on the stack at a time.
pub const TILE: usize = 256;

/// Event times, then right-censored times, as logs less their `centre`. An interval stands for
/// an event at its middle. Times that have no finite log are left out.
#[derive(Debug, Default)]
pub struct LogTimes {
    values: Vec<f64>,
    events: usize,
    /// The mean log event time.
    pub centre: f64,
    /// Whether these are the data exactly, with nothing left out or approximated.
    pub faithful: bool,
}

impl LogTimes {
    pub fn read(&mut self, data: &Data) -> Result<()> {
        let usable = |t: &f64| (*t >= f64::MIN_POSITIVE) & (*t < f64::INFINITY);
        let all_usable = |times: &[f64]| times.iter().fold(true, |all, t| all & usable(t));
        self.faithful = data.is_right_censored()
            && data.weights.iter().all(Vec::is_empty)
            && all_usable(&data.exact)
            && all_usable(&data.right);
        reserve(&mut self.values, data.events() + data.right.len())?;
        if self.faithful {
            self.events = data.exact.len();
            append(&mut self.values, data.exact.iter().copied())?;
            append(&mut self.values, data.right.iter().copied())?;
        } else {
            let middles = data.lower.iter().zip(&data.upper).map(|(a, &b)| a.max(0.0).midpoint(b));
            append(&mut self.values, data.exact.iter().copied().chain(middles).filter(usable))?;
            self.events = self.values.len();
            append(&mut self.values, data.right.iter().copied().filter(usable))?;
        }
        vector_map!(&mut self.values, |t| ln_normal(t));
        interrupt::check_between(self.values.len())?;
        let centre = sum(self.events()) / self.events.max(1) as f64;
        vector_map!(&mut self.values, |y| y - centre);
        self.centre = centre;
        interrupt::check_between(self.values.len())
    }

    pub fn all(&self) -> &[f64] {
        &self.values
    }

    pub fn events(&self) -> &[f64] {
        &self.values[..self.events]
    }

    pub fn censored(&self) -> &[f64] {
        &self.values[self.events..]
    }

    pub fn sort_events(&mut self) -> Result<()> {
        crate::numeric::order::sort_by(&mut self.values[..self.events], |&y| y)
    }

    /// The Weibull law with the log moments of `events`, which are some of [`Self::events`].
    pub fn pilot_of(&self, events: &[f64]) -> Pilot {
        let [first, second] =
            sums([events], |[y]| [y, y * y]).map(|total| total / events.len() as f64);
        let variance = second - first * first;
        let shape = if variance > 1e-12 * second { 1.2825 / variance.sqrt() } else { 1.0 };
        Pilot { shape, log_scale: self.centre + first + 0.5772 / shape }
    }

    /// The Weibull law that allows for the censored times, with a shape near `shape`.
    pub fn pilot(&self, shape: f64) -> Pilot {
        // A late outlier would overflow, or swamp the rest.
        let wild = self.values.iter().fold(false, |wild, y| wild | (shape * y > 20.0));
        let shape =
            if wild { 20.0 / self.values.iter().copied().fold(0.0, f64::max) } else { shape };
        let moments = Moments::of(&self.values, shape);
        // One Newton step in the log of the shape, on the profile score 1/shape − M₁/M₀.
        let [total, first, second] = moments.at(shape);
        let (mean, variance) = (first / total, second / total - (first / total).powi(2));
        let step = -ln(shape * mean) / (1.0 + shape * variance / mean);
        let better = shape * exp(step.clamp(-0.5, 0.5));
        let moved = moments.at(better)[0];
        let (shape, total) = if moved > 0.0 { (better, moved) } else { (shape, total) };
        Pilot { shape, log_scale: self.centre + ln(total / self.events as f64) / shape }
    }
}

/// The sums M_k = Σ e^(shape · y) y^k, from which those at nearby shapes follow.
#[derive(Debug, Clone, Copy)]
pub struct Moments {
    shape: f64,
    sums: [f64; 7],
}

impl Moments {
    pub fn of(logs: &[f64], shape: f64) -> Self {
        let (mut totals, mut tile) = ([0.0; 7], [0.0; TILE]);
        for logs in logs.chunks(TILE) {
            let weights = &mut tile[..logs.len()];
            vector_zip!(weights, |_, y in logs| exp(shape * y));
            let own = sums(
                [logs, weights],
                #[inline(always)]
                |[y, weight]| {
                    let (y2, first) = (y * y, weight * y);
                    let (second, third) = (weight * y2, first * y2);
                    [weight, first, second, third, second * y2, third * y2, second * y2 * y2]
                },
            );
            totals = std::array::from_fn(|k| totals[k] + own[k]);
        }
        Self { shape, sums: totals }
    }

    /// Whether [`Self::at`] is exact to about 1e-13 in M₀ and 1e-9 in M₂ at this shape.
    pub fn reaches(&self, shape: f64) -> bool {
        let change = shape - self.shape;
        change.abs() <= 0.03 * self.shape && (change / 0.04).powi(6) * self.sums[6] <= self.sums[0]
    }

    /// M₀, M₁ and M₂ at another shape, by Taylor's series: the derivative of M_k is M_(k+1).
    pub fn at(&self, shape: f64) -> [f64; 3] {
        const RECIPROCALS: [f64; 7] = [1.0, 0.5, 1.0 / 3.0, 0.25, 0.2, 1.0 / 6.0, 0.0];
        let change = shape - self.shape;
        [0, 1, 2].map(|k| {
            let terms = self.sums[k..].iter().zip(RECIPROCALS).rev();
            terms.fold(0.0, |tail, (moment, reciprocal)| moment + change * reciprocal * tail)
        })
    }
}
