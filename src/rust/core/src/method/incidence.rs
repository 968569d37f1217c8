//! Aalen and Johansen's cumulative incidence, with errors by the infinitesimal jackknife.

use super::risk::RiskSets;
use super::sorted::Rows;
use crate::Result;
use crate::error::resize;
use crate::numeric::lanes::{Lanes, dot};

#[derive(Default)]
pub struct Incidence {
    risk: RiskSets,
    ones: (Vec<f64>, Vec<Lanes>),
    at_risk: Vec<Lanes>,
    /// For each event: S just before its time, F at it, and the share of those at risk who fail then.
    steps: Vec<[f64; 3]>,
    /// Each event's weight in the estimate, and each row's influence on it.
    weights: Vec<f64>,
    influence: Vec<f64>,
    /// For each event, the area under F after it.
    areas: Vec<f64>,
}

impl Incidence {
    /// Reads one group's rows, with events of every cause.
    pub fn read(&mut self, rows: Rows, cause: u32, sample_size: usize) -> Result<()> {
        self.risk.read([rows].into_iter(), sample_size)?;
        let (n, events) = (rows.exits.len(), self.risk.event_rows.len());
        resize(&mut self.at_risk, events)?;
        resize(&mut self.influence, n)?;
        self.ones.0.resize(n, 1.0);
        self.ones.1.resize(n, Lanes::splat(1.0));
        self.risk.sum(&self.ones.0, &self.ones.1, &mut self.at_risk);
        self.steps.clear();
        let (mut survival, mut incidence) = (1.0, 0.0);
        for tied in self.risk.first_rows.chunk_by(|a, b| a == b) {
            let (first, count) = (self.steps.len(), tied.len());
            let own = self.risk.event_rows[first..first + count].iter();
            let own = own.filter(|&&row| rows.exits[row as usize].cause == cause).count();
            let at_risk = self.at_risk[first].0[0];
            incidence += survival * own as f64 / at_risk;
            self.steps.resize(first + count, [survival, incidence, count as f64 / at_risk]);
            survival *= 1.0 - count as f64 / at_risk;
        }
        Ok(())
    }

    /// The estimate at `at`, or the area under it up to then, and its standard error.
    pub fn at(&mut self, rows: Rows, cause: u32, at: f64, is_area: bool) -> (f64, f64) {
        let Self { risk, at_risk, steps, weights, influence, areas, .. } = self;
        let passed = risk.event_rows.partition_point(|&row| rows.exits[row as usize].time <= at);
        let time_of = |row: u32| rows.exits[row as usize].time.max(0.0);
        areas.resize(passed, 0.0);
        let (mut area, mut end) = (0.0, at);
        for (event, after) in areas.iter_mut().enumerate().rev() {
            let time = time_of(risk.event_rows[event]);
            area += steps[event][1] * (std::mem::replace(&mut end, time) - time);
            *after = area;
        }
        let estimate =
            if is_area { area } else { steps[..passed].last().map_or(0.0, |step| step[1]) };
        let weight = |event: usize, row: u32| {
            let [before, incidence, failing] = steps[event];
            let (span, total) =
                if is_area { (at - time_of(row), areas[event]) } else { (1.0, estimate) };
            let later =
                if failing < 1.0 { (total - span * incidence) / (1.0 - failing) } else { 0.0 };
            (span * before * f64::from(rows.exits[row as usize].cause == cause) - later)
                / at_risk[event].0[0]
        };
        weights.clear();
        let events = risk.event_rows[..passed].iter().enumerate();
        weights.extend(events.map(|(event, &row)| -weight(event, row) / at_risk[event].0[0]));
        weights.resize(steps.len(), 0.0);
        risk.spread(weights, influence);
        for (event, &row) in risk.event_rows[..passed].iter().enumerate() {
            influence[row as usize] += weight(event, row);
        }
        (estimate, dot(influence, influence).sqrt())
    }
}
