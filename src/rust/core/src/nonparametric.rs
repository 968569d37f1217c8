//! Survival curves estimated from a sample alone, for plots.

use crate::error::collect;
use crate::numeric::{order, running_sums, sort_distinct};
use crate::{Result, interrupt};

/// A step function: the survival just after each time.
#[derive(Debug, Default)]
pub struct Steps {
    pub times: Vec<f64>,
    pub survivals: Vec<f64>,
}

/// Kaplan and Meier's estimate. `entries` is empty unless the sample is left-truncated.
pub fn kaplan_meier(times: &[f64], events: &[bool], entries: &[f64]) -> Result<Steps> {
    let mut exits = collect(times.iter().copied().zip(events.iter().copied()))?;
    let mut entries = collect(entries.iter().copied())?;
    order::sort_by(&mut exits, |exit| exit.0)?;
    order::sort_by(&mut entries, |&entry| entry)?;
    let (mut steps, mut remaining, mut survival) = (Steps::default(), exits.len(), 1.0);
    for tied in exits.chunk_by(|a, b| a.0 == b.0) {
        let time = tied[0].0;
        let waiting = entries.len() - entries.partition_point(|&entry| entry < time);
        let failed = tied.iter().filter(|exit| exit.1).count();
        if failed > 0 {
            survival *= 1.0 - failed as f64 / remaining.saturating_sub(waiting).max(failed) as f64;
            steps.times.push(time);
            steps.survivals.push(survival);
        }
        remaining -= tied.len();
    }
    Ok(steps)
}

/// Turnbull's estimate for events in (lower, upper], or at `upper` where the two are equal.
///
/// It iterates the self-consistency equations, with all mass on upper ends.
pub fn turnbull(lowers: &[f64], uppers: &[f64]) -> Result<Steps> {
    let mut times = collect(uppers.iter().copied())?;
    sort_distinct(&mut times);
    let past = |t: f64| times.partition_point(|&time| time <= t);
    let ranges =
        collect(lowers.iter().zip(uppers).map(|(&lower, &upper)| {
            (past(lower).min(past(upper).saturating_sub(1)), past(upper))
        }))?;
    let mut masses = vec![1.0 / times.len() as f64; times.len()];
    for _ in 0..2000 {
        interrupt::check()?;
        let below = running_sums([0.0].into_iter().chain(masses.iter().copied()));
        let mut changes = vec![0.0; times.len() + 1];
        for &(first, end) in &ranges {
            let weight = 1.0 / ((below[end] - below[first]) * ranges.len() as f64);
            changes[first] += weight;
            changes[end] -= weight;
        }
        let mut moved = 0.0;
        for (mass, factor) in masses.iter_mut().zip(running_sums(changes.into_iter())) {
            moved += (*mass * (factor - 1.0)).abs();
            *mass *= factor;
        }
        if moved < 1e-6 {
            break;
        }
    }
    let survivals =
        running_sums(masses.into_iter()).iter().map(|failed| (1.0 - failed).max(0.0)).collect();
    Ok(Steps { times, survivals })
}
