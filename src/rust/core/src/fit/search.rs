//! Runs the optimiser from one start after another, and keeps the best maximum.

use super::Fit;
use super::criterion::Goal;
use crate::Result;
use crate::law::{Link, Parameter};
use crate::numeric::newton::{Expansion, Freedom, Newton, Objective, Outcome};
use crate::numeric::simplex;
use crate::records::Records;

/// The coordinate at which a parameter that may vanish counts as 0.
const VANISHED: f64 = -690.0;
/// Values closer than this are the same maximum.
pub const TIE: f64 = 1e-6;

/// The coordinate of `value`, which is finite even on a bound.
pub fn coordinate(link: Link, value: f64) -> f64 {
    if link == Link::Identity { value } else { link.coordinate(value).clamp(VANISHED, -VANISHED) }
}

pub struct Search<'a> {
    pub goal: Goal<'a>,
    pub held: Vec<bool>,
    pub best: Fit,
    /// The highest value met on any climb, whether or not it ended at a maximum.
    pub highest: f64,
    /// Where that was, and the coordinate that had gone the farthest if any had gone far.
    pub summit: Vec<f64>,
    pub restless: Option<usize>,
    pub parameters: Vec<Parameter>,
    pub newton: Newton,
    probe: Expansion,
    pub point: Vec<f64>,
    pub freedom: Vec<Freedom>,
    /// Where a drift had got to.
    drifted: Vec<f64>,
    /// Where the last climb began.
    base: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(goal: Goal<'a>, parameters: &[Parameter], held: &[bool]) -> Self {
        let k = held.len();
        Self {
            goal,
            held: held.to_vec(),
            best: Fit::empty(k),
            highest: f64::NEG_INFINITY,
            parameters: parameters.to_vec(),
            newton: Newton::new(k),
            probe: Expansion::zero(k),
            point: vec![0.0; k],
            drifted: vec![0.0; k],
            base: vec![0.0; k],
            summit: vec![0.0; k],
            restless: None,
            freedom: vec![Freedom::Held; k],
        }
    }

    pub fn forget(&mut self) {
        (self.best.log_likelihood, self.highest) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        self.restless = None;
        self.summit.fill(0.0);
    }

    pub fn begin(&mut self, records: &Records) -> Result<()> {
        self.forget();
        let Goal { sample, criterion } = &mut self.goal;
        sample.logs.read(&sample.data)?;
        criterion.read(records, sample)
    }

    /// Whether a maximum was found that no other climb has passed.
    pub fn has_maximum(&self) -> bool {
        self.best.log_likelihood.is_finite() && self.best.log_likelihood > self.highest - TIE
    }

    /// The value at which the last climb ended.
    pub fn latest(&self) -> f64 {
        self.newton.at.value
    }

    pub fn last_may_vanish(&self) -> bool {
        self.parameters.last().is_some_and(|last| last.may_vanish)
            && self.held.last() == Some(&false)
    }

    /// Moves to `values`, or to the hint for parameters that are held.
    pub fn place(&mut self, values: &[f64]) {
        values.iter().enumerate().for_each(|(i, &value)| self.place_one(i, value));
    }

    pub fn place_at_hint(&mut self) {
        (0..self.point.len()).for_each(|i| self.place_one(i, self.parameters[i].value));
    }

    /// Frees every parameter that the user does not hold.
    pub fn free_all(&mut self) {
        for (i, own) in self.parameters.iter().enumerate() {
            self.freedom[i] = match own.link {
                _ if self.held[i] => Freedom::Held,
                Link::Identity => Freedom::Linear,
                _ => Freedom::Logarithmic,
            };
        }
    }

    fn place_one(&mut self, i: usize, value: f64) {
        let Parameter { link, value: hint, .. } = self.parameters[i];
        let x = link.coordinate(value);
        (self.point[i], self.freedom[i]) = match link {
            _ if self.held[i] => (coordinate(link, hint), Freedom::Held),
            Link::Identity => (x, Freedom::Linear),
            // A hint on a bound is moved inside.
            _ if x.is_infinite() => (3.0 * x.signum(), Freedom::Logarithmic),
            _ => (coordinate(link, value), Freedom::Logarithmic),
        };
    }

    pub fn maximise(&mut self) -> Result<Outcome> {
        self.maximise_beyond(None)
    }

    fn maximise_beyond(&mut self, to_beat: Option<f64>) -> Result<Outcome> {
        self.base.copy_from_slice(&self.point);
        let outcome =
            self.newton.maximise(&mut self.goal, &mut self.point, &self.freedom, to_beat)?;
        if self.latest().is_finite() && self.latest() > self.highest {
            if outcome != Outcome::Maximum {
                self.note_failure(outcome);
            }
            self.highest = self.latest();
        }
        Ok(outcome)
    }

    fn note_failure(&mut self, outcome: Outcome) {
        let distance = |i: usize| match self.freedom[i] {
            Freedom::Held => 0.0,
            Freedom::Linear => self.point[i].abs().ln_1p() - self.base[i].abs().ln_1p(),
            Freedom::Logarithmic => (self.point[i] - self.base[i]).abs(),
        };
        let farthest = (0..self.point.len()).max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        // Under a light tail, a drift levels off before it has gone far.
        let pace = |i: usize| match self.freedom[i] {
            Freedom::Linear => self.newton.step[i].abs() / self.point[i].abs().max(1e-300),
            _ => self.newton.step[i].abs(),
        };
        let moving = (0..self.point.len()).max_by(|&a, &b| pace(a).total_cmp(&pace(b)));
        let moving = moving.filter(|&i| outcome == Outcome::Drifting && pace(i) > 1e-3);
        self.restless = farthest.filter(|&i| distance(i) > 2.0).or(moving).or(self.restless);
        self.summit.copy_from_slice(&self.point);
    }

    /// The criterion at the current point, with its derivatives left in `probe`.
    pub fn value(&mut self) -> Result<f64> {
        self.goal.expand(&self.point, &mut self.probe)?;
        Ok(if self.probe.value.is_finite() { self.probe.value } else { f64::NEG_INFINITY })
    }

    /// Climbs from the current point. Parameters that drift to a permitted bound are held there.
    pub fn climb(&mut self) -> Result<()> {
        let mut outcome = self.maximise()?;
        if outcome == Outcome::Drifting {
            let (reached, mut any, mut on_trial) = (self.latest(), false, false);
            self.drifted.copy_from_slice(&self.point);
            for (i, own) in self.parameters.iter().enumerate() {
                let step = self.newton.step[i];
                let has_end = step < 0.0 || matches!(own.link, Link::Between(..));
                if step.abs() > 0.3
                    && ((own.may_vanish && step < 0.0) || (own.may_reach_bound && has_end))
                {
                    (self.point[i], self.freedom[i], any) =
                        (-VANISHED * step.signum(), Freedom::Held, true);
                    on_trial |= !own.may_vanish;
                }
            }
            if any {
                outcome = self.maximise()?;
            }
            if on_trial && (self.latest() < reached - TIE || self.has_left_drift()) {
                outcome = Outcome::Drifting;
            }
        }
        if outcome == Outcome::Maximum {
            self.record();
        }
        Ok(())
    }

    /// Whether the free parameters had to follow one that was put on its bound, as they do on
    /// the way to another family.
    fn has_left_drift(&self) -> bool {
        (0..self.point.len()).any(|i| match self.freedom[i] {
            Freedom::Held => false,
            Freedom::Linear => {
                (self.point[i] - self.drifted[i]).abs() > 1e-2 * self.drifted[i].abs().max(1e-6)
            }
            Freedom::Logarithmic => (self.point[i] - self.drifted[i]).abs() > 1e-2,
        })
    }

    /// Moves to the best maximum so far.
    pub fn return_to_best(&mut self) {
        self.point.copy_from_slice(&self.best.point);
        self.freedom.copy_from_slice(&self.best.freedom);
    }

    /// Climbs with the last parameter at 0, which a climb from inside can miss.
    pub fn climb_on_boundary(&mut self) -> Result<()> {
        let last = self.point.len() - 1;
        (self.point[last], self.freedom[last]) = (VANISHED, Freedom::Held);
        let outcome = self.maximise_beyond(Some(self.best.log_likelihood))?;
        if outcome == Outcome::Maximum && self.latest() > self.best.log_likelihood + TIE {
            // It is a maximum only if the likelihood falls as the parameter leaves 0.
            self.point[last] = -18.0;
            self.value()?;
            self.point[last] = VANISHED;
            if self.probe.gradient[last] <= 0.0 {
                self.record();
            }
        }
        Ok(())
    }

    /// Where the data are impossible, moves one coordinate as little as helps.
    pub fn become_feasible(&mut self) -> Result<()> {
        let k = self.point.len();
        let shifts = [0.5f64, 1.0, 2.0, 4.0].into_iter().flat_map(|size| [size, -size]);
        for (shift, i) in shifts.flat_map(|shift| (0..k).map(move |i| (shift, i))) {
            let origin = self.point[i];
            match self.freedom[i] {
                Freedom::Held => continue,
                Freedom::Linear => self.point[i] *= shift.exp(),
                Freedom::Logarithmic => self.point[i] += shift,
            }
            if self.value()?.is_finite() {
                break;
            }
            self.point[i] = origin;
        }
        Ok(())
    }

    /// Moves each coordinate in turn, from `first` on, to its best place on a wide grid.
    /// This finds the time scale for a family that has no rule for its starting values.
    pub fn scan_from(&mut self, first: usize, stride: usize) -> Result<()> {
        let (k, mut highest) = (self.point.len(), self.value()?);
        for i in (first..first + k).map(|i| i % k) {
            let origin = self.point[i];
            let mut best = (highest, origin);
            for rung in (-30..=30).step_by(stride).filter(|_| !self.held[i]).collect::<Vec<i32>>() {
                self.point[i] = match self.freedom[i] {
                    Freedom::Linear => f64::from(rung.signum()) * 10f64.powi(rung.abs() - 15),
                    _ => origin + f64::from(rung) * (1.0 + f64::from(rung.abs()) / 10.0),
                };
                let value = self.value()?;
                if value > best.0 {
                    best = (value, self.point[i]);
                }
            }
            (highest, self.point[i]) = best;
        }
        Ok(())
    }

    /// Goes on from the summit without derivatives. A maximum at a kink has no standard errors.
    pub fn climb_by_simplex(&mut self) -> Result<()> {
        self.free_all();
        let step = |i: usize| match self.freedom[i] {
            Freedom::Held => 0.0,
            Freedom::Linear => 0.1 * self.summit[i].abs().max(0.01),
            Freedom::Logarithmic => 0.1,
        };
        let (steps, mut point) =
            (Vec::from_iter((0..self.point.len()).map(step)), self.summit.clone());
        let height = &mut |point: &[f64]| {
            self.point.copy_from_slice(point);
            self.value()
        };
        let found = simplex::maximise(height, &mut point, &steps)?;
        let has_strayed = |i: usize| {
            (point[i] - self.summit[i]).abs() > 200.0 * steps[i]
                && self.freedom[i] == Freedom::Logarithmic
        };
        let strayed = (0..point.len()).find(|&i| has_strayed(i));
        self.restless = strayed.or(self.restless);
        if let Some(value) = found.filter(|_| strayed.is_none()) {
            (self.best.log_likelihood, self.highest) = (value, value);
            for (i, own) in self.parameters.iter().enumerate() {
                self.best.estimates[i] =
                    if self.held[i] { own.value } else { own.link.value(point[i]) };
            }
            self.best.point = point;
            self.best.least_pivot = 1.0;
            self.best.forget_errors();
        }
        Ok(())
    }

    /// Keeps the maximum just reached, if it is the best so far and doubles can hold it.
    pub fn record(&mut self) {
        let Self { parameters, point, freedom, best, newton, held, .. } = self;
        let slope = |i: usize| parameters[i].link.slope(point[i]);
        let is_lost = |i: usize| freedom[i] != Freedom::Held && !slope(i).is_normal();
        let lost = (0..point.len()).find(|&i| is_lost(i));
        self.restless = lost.or(self.restless);
        if lost.is_some() || newton.at.value <= best.log_likelihood + TIE {
            return;
        }
        best.log_likelihood = newton.at.value;
        best.point.copy_from_slice(point);
        best.freedom.copy_from_slice(freedom);
        best.least_pivot = newton.factor.least_pivot;
        // The delta method is exact for the information at a maximum.
        for (j, column) in best.covariance.chunks_mut(point.len().max(1)).enumerate() {
            newton.covariance_column(j, column);
            (best.estimates[j], best.standard_errors[j]) = match freedom[j] {
                _ if held[j] => (parameters[j].value, f64::NAN),
                Freedom::Held if point[j].abs() == -VANISHED => {
                    (parameters[j].link.value(point[j] * f64::INFINITY), f64::NAN)
                }
                Freedom::Held => (parameters[j].link.value(point[j]), f64::NAN),
                _ => (parameters[j].link.value(point[j]), column[j].sqrt() * slope(j).abs()),
            };
        }
    }
}
