//! Runs the optimiser from one start after another, and keeps the best maximum.

use super::likelihood::Likelihood;
use super::logs::LogTimes;
use super::weibull::Kernel;
use super::{Data, Fit, model};
use crate::Result;
use crate::law::form::{Form, Link, Parameter};
use crate::numeric::newton::{Expansion, Freedom, Newton, Objective, Outcome};

/// The coordinate at which a parameter that may vanish counts as 0.
const VANISHED: f64 = -690.0;
/// Log-likelihoods closer than this are the same maximum.
const TIE: f64 = 1e-6;

pub struct Search<'a> {
    pub kernel: Option<Kernel>,
    pub logs: LogTimes,
    pub held: Vec<bool>,
    pub best: Fit,
    /// The highest value met on any climb, whether or not it ended at a maximum.
    pub highest: f64,
    likelihood: Likelihood<'a>,
    parameters: Vec<Parameter>,
    newton: Newton,
    probe: Expansion,
    point: Vec<f64>,
    /// The derivative of each parameter in its coordinate.
    slopes: Vec<f64>,
    freedom: Vec<Freedom>,
}

struct General<'s, 'a> {
    likelihood: &'s mut Likelihood<'a>,
    data: &'s Data,
}

impl Objective for General<'_, '_> {
    fn expand(&mut self, point: &[f64], out: &mut Expansion) -> Result<()> {
        self.likelihood.expand(self.data, point, out)
    }
}

/// Hands the quickest objective that suits the data to `run`.
fn with_objective<R>(
    (kernel, logs, likelihood): (Option<Kernel>, &LogTimes, &mut Likelihood),
    data: &Data,
    run: impl FnOnce(&mut dyn Objective) -> R,
) -> R {
    match kernel.filter(|_| logs.faithful) {
        Some(kernel) => run(&mut kernel.on(logs)),
        None => run(&mut General { likelihood, data }),
    }
}

impl<'a> Search<'a> {
    pub fn new(form: &Form<'a>, held: &[bool]) -> Result<Self> {
        let k = held.len();
        Ok(Self {
            kernel: Kernel::of(form),
            logs: LogTimes::default(),
            held: held.to_vec(),
            best: Fit {
                estimates: vec![0.0; k],
                standard_errors: vec![0.0; k],
                covariance: vec![0.0; k * k],
                log_likelihood: f64::NEG_INFINITY,
            },
            highest: f64::NEG_INFINITY,
            likelihood: Likelihood::new(model::build(form)?),
            parameters: model::parameters(form),
            newton: Newton::new(k),
            probe: Expansion::zero(k),
            point: vec![0.0; k],
            slopes: vec![0.0; k],
            freedom: vec![Freedom::Held; k],
        })
    }

    pub fn begin(&mut self, data: &Data) -> Result<()> {
        (self.best.log_likelihood, self.highest) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        self.logs.read(data)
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
        for (i, parameter) in self.parameters.iter().enumerate() {
            let x =
                parameter.link.coordinate(if self.held[i] { parameter.value } else { values[i] });
            (self.point[i], self.freedom[i]) = match parameter.link {
                Link::Identity => (x, Freedom::Linear),
                // A hint on a bound is moved inside.
                _ if x.is_infinite() && !self.held[i] => (3.0 * x.signum(), Freedom::Logarithmic),
                _ => (x.clamp(VANISHED, -VANISHED), Freedom::Logarithmic),
            };
            if self.held[i] {
                self.freedom[i] = Freedom::Held;
            }
        }
    }

    fn maximise(&mut self, data: &Data) -> Result<Outcome> {
        let outcome =
            with_objective((self.kernel, &self.logs, &mut self.likelihood), data, |objective| {
                self.newton.maximise(objective, &mut self.point, &self.freedom)
            })?;
        if self.newton.at.value.is_finite() {
            self.highest = self.highest.max(self.newton.at.value);
        }
        Ok(outcome)
    }

    /// The log-likelihood at the current point, with its derivatives left in `probe`.
    fn value(&mut self, data: &Data) -> Result<f64> {
        with_objective((self.kernel, &self.logs, &mut self.likelihood), data, |objective| {
            objective.expand(&self.point, &mut self.probe)
        })?;
        Ok(if self.probe.value.is_finite() { self.probe.value } else { f64::NEG_INFINITY })
    }

    /// Climbs from the current point. Parameters that drift to a permitted 0 are held there.
    pub fn climb(&mut self, data: &Data) -> Result<()> {
        let mut outcome = self.maximise(data)?;
        if outcome == Outcome::Drifting {
            let mut vanished = false;
            for (i, parameter) in self.parameters.iter().enumerate() {
                if parameter.may_vanish && self.newton.step[i] < -0.3 {
                    (self.point[i], self.freedom[i], vanished) = (VANISHED, Freedom::Held, true);
                }
            }
            if vanished {
                outcome = self.maximise(data)?;
            }
        }
        if outcome == Outcome::Maximum {
            self.record();
        }
        Ok(())
    }

    /// Climbs with the last parameter at 0, which a climb from inside can miss.
    pub fn climb_on_boundary(&mut self, data: &Data) -> Result<()> {
        let last = self.point.len() - 1;
        (self.point[last], self.freedom[last]) = (VANISHED, Freedom::Held);
        if self.maximise(data)? == Outcome::Maximum
            && self.newton.at.value > self.best.log_likelihood + TIE
        {
            // It is a maximum only if the likelihood falls as the parameter leaves 0.
            self.point[last] = -18.0;
            self.value(data)?;
            self.point[last] = VANISHED;
            if self.probe.gradient[last] <= 0.0 {
                self.record();
            }
        }
        Ok(())
    }

    /// Moves each coordinate in turn, from `first` on, to its best place on a wide grid.
    /// This finds the time scale for a family that has no rule for its starting values.
    pub fn scan_from(&mut self, data: &Data, first: usize) -> Result<()> {
        let k = self.point.len();
        for i in (first..first + k).map(|i| i % k) {
            let origin = self.point[i];
            let mut best = (self.value(data)?, origin);
            for rung in (-30..=30).filter(|_| !self.held[i]).collect::<Vec<i32>>() {
                self.point[i] = match self.freedom[i] {
                    Freedom::Linear => f64::from(rung.signum()) * 10f64.powi(rung.abs() - 15),
                    _ => origin + f64::from(rung) * (1.0 + f64::from(rung.abs()) / 10.0),
                };
                let value = self.value(data)?;
                if value > best.0 {
                    best = (value, self.point[i]);
                }
            }
            self.point[i] = best.1;
        }
        Ok(())
    }

    /// Keeps the maximum just reached, if it is the best so far and doubles can hold it.
    fn record(&mut self) {
        let Self { parameters, point, freedom, best, newton, held, slopes, .. } = self;
        let k = point.len();
        for (i, slope) in slopes.iter_mut().enumerate() {
            let free = freedom[i] != Freedom::Held;
            *slope = if free { parameters[i].link.slope(point[i]) } else { f64::NAN };
            if free && !slope.is_normal() {
                return;
            }
        }
        if newton.at.value <= best.log_likelihood + TIE {
            return;
        }
        best.log_likelihood = newton.at.value;
        // The delta method is exact for the information at a maximum.
        for (j, column) in best.covariance.chunks_mut(k.max(1)).enumerate() {
            newton.covariance_column(j, column);
            best.standard_errors[j] = column[j].sqrt() * slopes[j].abs();
            column.iter_mut().zip(&*slopes).for_each(|(entry, slope)| *entry *= slope * slopes[j]);
            best.estimates[j] = match freedom[j] {
                _ if held[j] => parameters[j].value,
                Freedom::Held => 0.0,
                _ => parameters[j].link.value(point[j]),
            };
        }
    }
}
