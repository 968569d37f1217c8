//! Hazards that depend on the time in a state: convolutions, from the endpoint backwards.
//!
//! The curve of who has just entered s is G(s, t) = Σ ∫ G(s′, t − u) dF(s → s′, u).

use super::path::{Exit, Paths};
use crate::law::{LAST_CUMHAZ, Law};
use crate::numeric::chebyshev::{self, Panel, locate};
use crate::numeric::quadrature::integrate;
use crate::numeric::sort_distinct;
use crate::numeric::vector::{exp, vector_map, vector_zip};
use crate::{Error, Result};

const RETURNS: &str = "the clock restarts, hazards change with time, and a state can be entered \
    again before the endpoint";
/// The error of one integral, and of the panels through them.
const NOISE: f64 = 5e-10;
const TOLERANCE: f64 = 1e-8;

struct Curves<'a> {
    paths: &'a Paths<'a>,
    /// G for each state that is done, up to the `horizon`. At infinity it is one constant.
    tables: Vec<Option<Vec<Panel>>>,
    horizon: f64,
}

impl Curves<'_> {
    fn exits(&self, state: usize) -> impl Iterator<Item = &Exit> {
        self.paths.exits.iter().filter(move |exit| exit.from == state)
    }

    fn size_at(&self, t: f64) -> f64 {
        if self.paths.is_area { t } else { 1.0 }
    }

    fn after(&self, exit: &Exit, left: f64) -> f64 {
        match exit.to.and_then(|state| self.tables[state].as_ref()) {
            Some(panels) => panels[locate(panels, left)].at(left),
            None => self.size_at(left),
        }
    }

    /// The integral over the H of one exit, which the frailty has multiplied.
    fn through(&self, exit: &Exit, t: f64) -> Result<f64> {
        let Paths { frailty, budget, .. } = *self.paths;
        let rivals = || self.exits(exit.from).filter(|other| !std::ptr::eq(*other, exit));
        let last = (frailty * exit.law.cumhaz_at(t)).min(LAST_CUMHAZ);
        let mut breaks = Vec::from_iter(self.exits(exit.from).flat_map(|own| own.law.corners()));
        exit.law.cumhaz(&mut breaks);
        breaks = breaks.iter().map(|h| (frailty * h).min(last)).chain([0.0, last]).collect();
        sort_distinct(&mut breaks);
        let integrand = &mut |cumhazes: &mut [f64]| {
            budget.spend(4 * cumhazes.len())?;
            let mut times = Vec::from_iter(cumhazes.iter().map(|h| h / frailty));
            exit.law.inverse_cumhaz(&mut times);
            for rival in rivals() {
                let mut own = times.clone();
                rival.law.cumhaz(&mut own);
                vector_zip!(cumhazes, |h, more in own| h + frailty * more);
            }
            vector_map!(cumhazes, |h| exp(-h));
            let each = cumhazes.iter_mut().zip(times);
            each.for_each(|(value, u)| *value *= self.after(exit, (t - u).max(0.0)));
            Ok(())
        };
        Ok(integrate(integrand, &breaks, NOISE * self.size_at(t))?.value)
    }

    fn at(&self, state: usize, t: f64) -> Result<f64> {
        let is_dead_end = |exit: &Exit| exit.to.is_some_and(|to| self.exits(to).next().is_none());
        let onward = self.exits(state).filter(|exit| t > 0.0 && !is_dead_end(exit));
        onward.map(|exit| self.through(exit, t)).sum()
    }

    /// Tabulates the states that follow `state`, which lies `depth` transitions from the start.
    fn prepare(&mut self, state: usize, depth: usize) -> Result<()> {
        if depth > self.paths.states {
            return Err(Error::NoEstimate(RETURNS));
        }
        for next in Vec::from_iter(self.exits(state).filter_map(|exit| exit.to)) {
            if self.tables[next].is_none() {
                self.prepare(next, depth + 1)?;
                self.tables[next] = Some(self.tabulate(next)?);
            }
        }
        Ok(())
    }

    fn tabulate(&self, state: usize) -> Result<Vec<Panel>> {
        if self.horizon == f64::INFINITY {
            let value = self.at(state, self.horizon)?;
            return Ok(vec![Panel::line(0.0, 1.0, value, value)]);
        }
        let (mut panels, mut pending) = (Vec::new(), vec![(0.0, self.horizon)]);
        while let Some((from, to)) = pending.pop() {
            let values = chebyshev::points(from, to).into_iter().map(|t| self.at(state, t));
            let panel = Panel::through(from, to, &values.collect::<Result<Vec<_>>>()?);
            // Who has so little time left is as rare as that time is short, unless a hazard has a pole.
            if panel.error() <= TOLERANCE * self.size_at(to) || to - from < 1e-13 * self.horizon {
                panels.push(panel);
            } else {
                let split = if from == 0.0 { 0.2 * to } else { panel.middle() };
                pending.extend([(split, to), (from, split)]);
            }
        }
        Ok(panels)
    }
}

pub fn solve(paths: &Paths, times: &[f64]) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    // Times of one size share their tables.
    let size = |t: &f64| (libm::log10(t.max(0.0)) / 4.0).floor() as i32;
    for run in times.chunk_by(|a, b| size(a) == size(b)) {
        let horizon = run[run.len() - 1].max(f64::MIN_POSITIVE);
        let mut curves = Curves { paths, tables: vec![None; paths.states], horizon };
        curves.prepare(0, 0)?;
        values.extend(run.iter().map(|&t| curves.at(0, t)).collect::<Result<Vec<_>>>()?);
    }
    Ok(values)
}
