//! The law with a piecewise constant hazard.

use super::prelude::*;
use crate::ensure;
use crate::law::each;
use crate::numeric::compat::Adjacent;
use crate::numeric::running_sums;
use crate::numeric::vector::strong_product;

pub const FAMILY: Family = Family {
    name: "pwexp",
    parameters: &[
        Declared::new("rate", Range::NonNegative, Scaling::Rate).many(),
        Declared::new("breaks", POSITIVE, Scaling::Time).many().held(),
    ],
    new: |values| Ok(Arc::new(PiecewiseExponential::new(values)?)),
    effect: Effect::Hazard,
    has_joint_rule: true,
    invert_each: None,
};

struct PiecewiseExponential {
    rates: Vec<f64>,
    /// Where each piece starts, and H there.
    starts: Vec<f64>,
    cumhazes: Vec<f64>,
}

impl PiecewiseExponential {
    fn new(values: &Values) -> Result<Self> {
        let (rates, breaks) = (values.vector("rate").to_vec(), values.vector("breaks"));
        ensure!(rates.iter().any(|&rate| rate > 0.0), "`rate` must not be 0 throughout.");
        ensure!(
            breaks.len() + 1 == rates.len(),
            "`breaks` must hold the {} times at which `rate` changes, not {}.",
            rates.len() - 1,
            breaks.len()
        );
        let starts = [&[0.0], breaks].concat();
        ensure!(starts.windows(2).all(|pair| pair[0] < pair[1]), "`breaks` must be increasing.");
        let pieces = starts.windows(2).zip(&rates).map(|(ends, rate)| rate * (ends[1] - ends[0]));
        let cumhazes = running_sums([0.0].into_iter().chain(pieces));
        Ok(Self { rates, starts, cumhazes })
    }

    fn piece(&self, t: f64) -> usize {
        self.starts[1..].partition_point(|&start| start <= t)
    }
}

impl Law for PiecewiseExponential {
    fn cumhaz(&self, times: &mut [f64]) {
        each(times, |t| {
            let i = self.piece(t);
            self.cumhazes[i] + strong_product(self.rates[i], t.max(0.0) - self.starts[i])
        });
    }

    fn log_hazard(&self, times: &mut [f64]) {
        each(times, |t| from(0.0, t, ln(self.rates[self.piece(t)])));
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        each(cumhazes, |h| {
            let i = self.cumhazes[1..].partition_point(|&reached| reached < h);
            self.starts[i] + strong_product(h - self.cumhazes[i], 1.0 / self.rates[i])
        });
    }

    fn kinks(&self) -> Vec<f64> {
        self.starts[1..].to_vec()
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for PiecewiseExponential {
    fn parameters(&self) -> Vec<Parameter> {
        self.rates.iter().map(|&rate| FAMILY.parameters[0].at(rate)).collect()
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, rates: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let ends = self.starts[1..].iter().copied().chain([f64::INFINITY]);
        let (mut log_survival, mut log_hazard) = (t.constant(0.0), rates[0].ln());
        for ((&start, end), &rate) in self.starts.iter().zip(ends).zip(rates) {
            log_survival = log_survival - rate * (t.at_least(start).at_most(end) - start);
            // An event on a break belongs to the piece in which the subject was at risk.
            log_hazard = t.less_than(start.just_above()).select(log_hazard, rate.ln());
        }
        Ok(Curves::from_log_hazard(log_hazard, log_survival))
    }

    fn multiply<'g>(&self, effect: Effect, log_factor: Expr<'g>, logs: &mut [Expr<'g>]) -> bool {
        logs.iter_mut().for_each(|log| *log = *log + log_factor);
        effect == Effect::Hazard
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        values.fill(exp(-pilot.log_scale));
        true
    }
}
