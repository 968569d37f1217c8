//! Finds the mass of a posterior that lies away from its mode, as under a mixture of priors.
//!
//! A line runs through each bump of the proposal along each coordinate, with the others at their
//! conditional means. Wherever it meets mass that the proposal hardly covers, a bump is added.

use super::jets::pairs;
use super::proposal::{Bump, Proposal};
use crate::Result;
use crate::numeric::cholesky::packed;
use crate::numeric::vector::exp;

/// Places on each side of a line, from 3 standard deviations out to 20,000.
const RUNGS: usize = 24;
const GROWTH: f64 = 1.47;
const MAX_BUMPS: usize = 32;
/// The mass that matters, beside that of the mode.
const LEAST_MASS: f64 = 1e-3;
/// A line may pass far from a peak's top, which the lines through a faint bump then find.
const FAINTEST_PEAK: f64 = 1e-100;
/// The log of a weight that is too high.
const MOST_LOG_WEIGHT: f64 = 3.0;

/// Writes the posterior's log density at each of some points.
pub type Logs<'l> = dyn FnMut(&[f64], &mut [f64]) -> Result<()> + 'l;

struct Line<'s, 'l> {
    logs: &'s mut Logs<'l>,
    ys: &'s mut Vec<f64>,
    coordinate: usize,
}

impl Line<'_, '_> {
    /// At these distances from `bump`, in its standard deviations. The points stay in `ys`.
    fn logs_at<const N: usize>(&mut self, bump: &Bump, places: [f64; N]) -> Result<[f64; N]> {
        let (i, mut logs) = (self.coordinate, [0.0; N]);
        self.ys.clear();
        for place in places {
            let moved = |(j, centre): (usize, &f64)| centre + place * bump.follows(j, i);
            self.ys.extend(bump.centre.iter().enumerate().map(moved));
        }
        (self.logs)(self.ys, &mut logs).map(|()| logs)
    }

    /// The place and the width of a peak, from a place that is higher than its two neighbours.
    fn peak(&mut self, bump: &Bump, [mut low, mut at, mut high]: [f64; 3]) -> Result<(f64, f64)> {
        let (mut width, [mut top]) = (high - low, self.logs_at(bump, [at])?);
        for _ in 0..60 {
            let next = at.midpoint(if high - at > at - low { high } else { low });
            let [log] = self.logs_at(bump, [next])?;
            let worse = if log > top { std::mem::replace(&mut at, next) } else { next };
            *(if worse < at { &mut low } else { &mut high }) = worse;
            top = top.max(log);
        }
        for _ in 0..60 {
            let [before, after] = self.logs_at(bump, [at - width, at + width])?;
            if before.max(after) > top - 1.0 {
                break;
            }
            width /= 2.0;
        }
        Ok((at, width))
    }

    /// Adds the bumps that the line through one of them calls for.
    fn cover(&mut self, proposal: &mut Proposal, from: usize) -> Result<()> {
        let (i, bump) = (self.coordinate, &proposal.bumps[from]);
        let mut places = [0.0; 2 * RUNGS + 2];
        for (rung, pair) in places[2..].chunks_mut(2).enumerate() {
            pair.copy_from_slice(&[-3.0, 3.0].map(|first| first * GROWTH.powi(rung as i32)));
        }
        // The narrowest spike of a prior is most often at 0.
        places[1] = -bump.centre[i] / bump.sd(i);
        places.sort_unstable_by(f64::total_cmp);
        let logs = self.logs_at(bump, places)?;
        let [top] = self.logs_at(bump, [0.0])?;
        for k in (1..places.len() - 1).filter(|&k| places[k] != 0.0 && top.is_finite()) {
            let (bump, is_peak) = (&proposal.bumps[from], logs[k] > logs[k - 1].max(logs[k + 1]));
            if !is_peak && bump.mass * exp(logs[k] - top) * places[k].abs() < 2.0 * LEAST_MASS {
                continue;
            }
            let (at, width) = match is_peak {
                true => self.peak(bump, [places[k - 1], places[k], places[k + 1]])?,
                false => (places[k], 0.5 * places[k].abs()),
            };
            let [log, _] = self.logs_at(bump, [at, 0.0])?;
            let mass = bump.mass * exp(log - top) * width;
            let (there, centre) = self.ys.split_at(bump.centre.len());
            let fall = proposal.log_density(centre) - proposal.log_density(there);
            let least = if is_peak { FAINTEST_PEAK } else { LEAST_MASS };
            let is_missed = mass > least && log - top + fall > MOST_LOG_WEIGHT;
            if is_missed && mass.is_finite() && proposal.bumps.len() < MAX_BUMPS {
                let bump = &proposal.bumps[from];
                let mut new = Bump {
                    centre: there.to_vec(),
                    mass,
                    is_peak: is_peak || bump.is_peak,
                    ..bump.clone()
                };
                for (a, b) in pairs(there.len()) {
                    let along = bump.follows(a, i) * bump.follows(b, i);
                    new.spread[packed(a, b)] += (width * width - 1.0) * along;
                }
                if new.factorise(1e-9) {
                    proposal.bumps.push(new);
                }
            }
        }
        Ok(())
    }
}

/// Returns whether the posterior has another peak. `ys` is scratch memory.
pub fn cover_peaks(proposal: &mut Proposal, logs: &mut Logs, ys: &mut Vec<f64>) -> Result<bool> {
    let mut from = 0;
    proposal.bumps[0].mass = 1.0;
    while from < proposal.bumps.len() {
        for coordinate in 0..proposal.bumps[0].centre.len() {
            Line { logs, ys, coordinate }.cover(proposal, from)?;
        }
        from += 1;
    }
    let highest = proposal.bumps.iter().map(|bump| bump.mass).fold(0.0, f64::max);
    proposal.bumps.retain(|bump| bump.mass > LEAST_MASS * highest);
    proposal.bumps.iter_mut().for_each(|bump| bump.mass = (bump.mass / highest).max(0.03));
    Ok(proposal.bumps.iter().any(|bump| bump.is_peak))
}
