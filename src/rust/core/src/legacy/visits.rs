//! Interval censoring with the draws of rcens 0.1.1, in its order.

use crate::censor::{Columns, Count};
use crate::error::Short;
use crate::numeric::lanes::sum;
use crate::{Result, ensure, interrupt, invalid};

/// A subject who needs more gaps than this is refused.
const MAX_GAPS: f64 = 1e8;

/// Fills `time`, `upper` and `status`. The first subjects are exact, and the last `share` of
/// them get the visits that `around` finds.
pub fn intervals(
    lifetimes: &[f64],
    share: f64,
    around: &mut dyn FnMut(f64) -> Result<(f64, f64)>,
    sample: &mut Columns,
) -> Result<()> {
    let exact = Count::Share(1.0 - share).of(lifetimes.len());
    for (i, &time) in lifetimes.iter().enumerate() {
        interrupt::check_at(i)?;
        ensure!(
            time.is_finite() && (time >= 0.0 || i < exact),
            "`rdistrX` gave a time of {}. Visits start at 0, so times must be finite and not negative.",
            Short(time)
        );
        (sample.time[i], sample.upper[i]) = if i < exact { (time, time) } else { around(time)? };
        sample.status[i] = i32::from(i < exact);
    }
    Ok(())
}

/// Draws a subject's gaps in batches, sized from the mean and variance of a pilot sample.
pub struct RandomVisits {
    mean: f64,
    variance: f64,
    epsilon: f64,
}

impl RandomVisits {
    pub fn new(pilot: &[f64], epsilon: f64) -> Result<Self> {
        let n = pilot.len() as f64;
        let mean = sum(pilot) / n;
        let variance =
            pilot.iter().map(|gap| (gap - mean).powi(2)).sum::<f64>() / (n - 1.0).max(1.0);
        ensure!(
            mean > 0.0 && variance.is_finite(),
            "`rdistrC` must give finite gaps with a positive mean, not a mean of {}.",
            Short(mean)
        );
        Ok(Self { mean, variance, epsilon })
    }

    /// The positive root k of (1 − ε) m² k² − (ε v + 2 x m) k − x² = 0, rounded up.
    fn batch_size(&self, time: f64) -> f64 {
        let a = (1.0 - self.epsilon) * self.mean * self.mean;
        let b = self.epsilon * self.variance + 2.0 * time * self.mean;
        ((b + (b * b + 4.0 * a * time * time).sqrt()) / (2.0 * a)).ceil().max(1.0)
    }

    pub fn around(
        &self,
        time: f64,
        draw: &mut dyn FnMut(usize) -> Result<Vec<f64>>,
    ) -> Result<(f64, f64)> {
        let size = self.batch_size(time);
        let mut last = 0.0;
        for _ in 0..(MAX_GAPS / size).min(1e5) as usize {
            for gap in draw(size as usize)? {
                if last + gap >= time && gap > 0.0 {
                    return Ok((last, last + gap));
                }
                last += gap;
            }
        }
        Err(invalid!("The gaps of `rdistrC` are too short to reach a time of {}.", Short(time)))
    }
}
