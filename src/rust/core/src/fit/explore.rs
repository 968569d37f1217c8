//! The wider search that a single fit can afford: for higher maxima, and for ridges.

use super::search::{Search, TIE};
use crate::Result;
use crate::numeric::newton::{Freedom, Outcome};

/// A profile is followed until it has fallen this far.
const DEEPEST: f64 = 12.0;
const MAX_STEPS: i32 = 14;
const RESTARTS: usize = 24;
/// A maximum whose information is this near to singular may be a point of a ridge.
pub const NEARLY_SINGULAR: f64 = 1e-8;

impl Search<'_> {
    /// Climbs from points around the hint if `restarts`, and along each profile of the best.
    pub fn explore(&mut self, restarts: bool) -> Result<()> {
        let highest = self.highest;
        for restart in (1..=RESTARTS).filter(|_| restarts) {
            match self.best.log_likelihood.is_finite() && restart % 2 == 0 {
                true => self.return_to_best(),
                false => self.place_at_hint(),
            }
            self.free_all();
            for i in (0..self.point.len()).filter(|&i| !self.held[i]) {
                // Square roots of distinct numbers give evenly spread points, with no generator.
                let shift = 2.0 * (restart as f64 * (4.0 * i as f64 + 2.0).sqrt()).fract() - 1.0;
                let x = self.point[i].clamp(-600.0, 600.0);
                self.point[i] = if self.freedom[i] == Freedom::Linear {
                    self.point[i] * (1.0 + 3.0 * shift)
                } else {
                    x + 2.5 * shift
                };
            }
            self.climb()?;
        }
        for _ in 0..4 {
            let before = self.best.log_likelihood;
            for i in (0..self.point.len()).filter(|_| before.is_finite()) {
                let pace = if restarts { 0.5 } else { 2.0 };
                self.follow_profile(i, -pace)?;
                self.follow_profile(i, pace)?;
            }
            if self.best.log_likelihood <= before + TIE {
                break;
            }
        }
        // A limit far from the hint does not undo a maximum that the plain search accepts.
        self.highest = highest;
        Ok(())
    }

    /// Climbs from wherever the profile in coordinate `i` turns up again. The first step is `pace`
    /// standard errors.
    fn follow_profile(&mut self, i: usize, pace: f64) -> Result<()> {
        let side = pace.signum();
        if self.best.freedom[i] == Freedom::Held {
            return Ok(());
        }
        self.return_to_best();
        let (mut step, mut previous) =
            (pace.abs() * self.best.coordinate_error(i), self.best.log_likelihood);
        step = if self.freedom[i] == Freedom::Logarithmic { step.min(pace.abs()) } else { step };
        for _ in 0..MAX_STEPS {
            self.point[i] += side * step;
            self.freedom[i] = Freedom::Held;
            if self.maximise()? == Outcome::Failed
                || self.latest() < self.best.log_likelihood - DEEPEST
            {
                break;
            }
            if self.latest() > previous + TIE || side * self.newton.at.gradient[i] * step > TIE {
                self.free_all();
                return self.climb();
            }
            (previous, step) = (self.latest(), 1.3 * step);
        }
        Ok(())
    }

    /// If the top of the likelihood is flat through the hint, records a point of it and returns
    /// which parameters move along it.
    pub fn find_ridge(&mut self) -> Result<Option<Vec<bool>>> {
        let (top, k) = (self.highest, self.point.len());
        let (mut pinned, mut moving) = (Vec::new(), vec![false; k]);
        for i in (0..k).rev().filter(|&i| !self.held[i]).collect::<Vec<_>>() {
            pinned.push(i);
            let mut ends = Vec::new();
            for shift in [0.0, 0.1, -0.1] {
                self.place_at_hint();
                pinned.iter().for_each(|&j| self.freedom[j] = Freedom::Held);
                self.point[i] += shift * self.point[i].abs().clamp(0.1, 3.0);
                self.maximise()?;
                if (self.latest() - top).abs() >= TIE || self.latest().is_nan() {
                    break;
                }
                ends.push(self.point.clone());
            }
            match &ends[..] {
                [_, a, b] => (0..k)
                    .for_each(|j| moving[j] |= (a[j] - b[j]).abs() > 1e-4 * (a[i] - b[i]).abs()),
                _ => pinned.truncate(pinned.len() - 1),
            }
        }
        self.place_at_hint();
        pinned.iter().for_each(|&j| self.freedom[j] = Freedom::Held);
        if pinned.is_empty() || self.maximise()? != Outcome::Maximum {
            return Ok(None);
        }
        self.best.log_likelihood = f64::NEG_INFINITY;
        self.record();
        (0..k).filter(|&j| moving[j]).for_each(|j| self.best.standard_errors[j] = f64::NAN);
        Ok(Some(moving))
    }
}
