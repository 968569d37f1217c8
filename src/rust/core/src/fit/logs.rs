//! The logs of the observed times: the basis of starting values and of the Weibull kernels.

use super::data::Data;
use crate::Result;
use crate::error::reserve;
use crate::law::form::Pilot;
use crate::numeric::vector::{exp, ln, sum, sums, vector_map};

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
        let usable = |t: &f64| (*t > 0.0) & (*t < f64::INFINITY);
        let all_usable = |times: &[f64]| times.iter().fold(true, |all, t| all & usable(t));
        self.faithful =
            data.is_right_censored() && all_usable(&data.exact) && all_usable(&data.right);
        reserve(&mut self.values, data.events() + data.right.len())?;
        if self.faithful {
            self.events = data.exact.len();
            self.values.extend_from_slice(&data.exact);
            self.values.extend_from_slice(&data.right);
        } else {
            let middles = data.lower.iter().zip(&data.upper).map(|(a, &b)| a.max(0.0).midpoint(b));
            self.values.extend(data.exact.iter().copied().chain(middles).filter(usable));
            self.events = self.values.len();
            self.values.extend(data.right.iter().copied().filter(usable));
        }
        vector_map!(&mut self.values, |t| ln(t));
        let centre = sum(self.events()) / self.events as f64;
        vector_map!(&mut self.values, |y| y - centre);
        self.centre = centre;
        Ok(())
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
        let [first, second] = sums(events, |y| [y, y * y]).map(|total| total / events.len() as f64);
        let variance = second - first * first;
        let shape = if variance > 1e-12 * second { 1.2825 / variance.sqrt() } else { 1.0 };
        Pilot { shape, log_scale: self.centre + first + 0.5772 / shape }
    }

    /// The Weibull law that allows for the censored times, with a shape near `shape`.
    pub fn pilot(&self, shape: f64) -> Pilot {
        let last = self.values.iter().fold(0.0, |last, &y| if y > last { y } else { last });
        let shape = shape.min(20.0 / last);
        let [total, first, second] = cumhaz_moments(&self.values, shape, 0.0);
        // One Newton step in the log of the shape, on the profile score 1/shape − mean.
        let (mean, variance) = (first / total, second / total - (first / total).powi(2));
        let step = -ln(shape * mean) / (1.0 + shape * variance / mean);
        let better = shape * exp(step.clamp(-1.5, 1.0));
        let change = if better.is_finite() { better - shape } else { 0.0 };
        let log_total = ln(total) + change * (mean + 0.5 * change * variance);
        let shape = shape + change;
        Pilot { shape, log_scale: self.centre + (log_total - ln(self.events as f64)) / shape }
    }
}

/// Σ H, Σ H y and Σ H y², where ln H = shape · y + level.
pub fn cumhaz_moments(logs: &[f64], shape: f64, level: f64) -> [f64; 3] {
    sums(
        logs,
        #[inline(always)]
        move |y| {
            let h = exp(shape * y + level);
            [h, h * y, h * y * y]
        },
    )
}
