//! The weights of log-rank tests: formulas in the time, those at risk, and the pooled curve.

use super::sorted::Row;
use super::tally::{EventTimes, Tally};
use crate::error::resize;
use crate::fit::{Phrase, Quantity, Reading};
use crate::formula::{Expr, Graph, Program, Registers, Syntax};
use crate::{Error, Result, ensure};

const NOT_FINITE: &str = "`weight` is not finite at some event, as the log of `1 - survival(t)` is \
    not at the first.";

/// The inputs of a weight, before its readings.
pub const WEIGHT_INPUTS: [&str; 3] = ["t", "at_risk", "n"];
const TIME: Syntax = Syntax::Parameter(0);

/// S(t−)^rho (1 − S(t−))^gamma.
pub fn fleming_harrington(rho: f64, gamma: f64) -> Phrase {
    let at_t = |quantity| Reading { quantity, at: TIME, setting: 0 };
    let call = |name: &str, arguments| Syntax::Call(name.to_owned(), arguments);
    let power = |i: usize, power| {
        call("^", vec![Syntax::Parameter(WEIGHT_INPUTS.len() + i), Syntax::Number(power)])
    };
    Phrase {
        syntax: call("*", vec![power(0, rho), power(1, gamma)]),
        readings: vec![at_t(Quantity::Survival), at_t(Quantity::Cdf)],
    }
}

/// A quantity of the pooled curve at each event.
struct Curve {
    quantity: Quantity,
    at: Syntax,
    /// Gives the places, unless they are the times of the events.
    places: Option<(Program, Registers)>,
    values: Vec<f64>,
}

pub struct Weights {
    program: (Program, Registers),
    curves: Vec<Curve>,
    count: usize,
    reads_times: bool,
    times: Vec<f64>,
    survival: Vec<f64>,
    /// One weight after another.
    values: Vec<f64>,
}

impl Weights {
    pub fn new(phrases: &[Phrase]) -> Result<Self> {
        let (graph, mut curves, mut terms) = (Graph::default(), Vec::<Curve>::new(), Vec::new());
        let data = [graph.variable(false), graph.signed_column(0, true), graph.parameter(0, true)];
        for Phrase { syntax, readings } in phrases {
            let mut inputs: Vec<Expr> = data.to_vec();
            for Reading { quantity, at, .. } in readings {
                ensure!(
                    !matches!(
                        quantity,
                        Quantity::Density | Quantity::Hazard | Quantity::Mean | Quantity::Sd
                    ),
                    "`weight` reads the Kaplan-Meier curve, which has no `{}()`.",
                    quantity.name()
                );
                let known =
                    curves.iter().position(|own| own.quantity == *quantity && own.at == *at);
                inputs.push(graph.signed_column(
                    1 + known.unwrap_or(curves.len()),
                    *quantity != Quantity::Quantile,
                ));
                if known.is_none() {
                    let places =
                        (Program::compile(&[at.build(data[0], &data)?]), Registers::default());
                    let places = (*at != TIME || !quantity.is_pointwise()).then_some(places);
                    curves.push(Curve {
                        quantity: *quantity,
                        at: at.clone(),
                        places,
                        values: Vec::new(),
                    });
                }
            }
            terms.push(syntax.build(data[0], &inputs)?);
        }
        let is_read = |x: Expr| terms.iter().any(|term| term.depends_on(x));
        if !(1..=curves.len()).any(|i| is_read(graph.column(i))) {
            curves.clear();
        }
        let reads_times = is_read(data[0]) || curves.iter().any(|own| own.places.is_some());
        let (program, (times, survival, values)) =
            ((Program::compile(&terms), Registers::default()), Default::default());
        Ok(Self { program, curves, count: terms.len(), reads_times, times, survival, values })
    }

    /// Weighs the events of one stratum.
    pub fn read(&mut self, exits: &[Row], events: &EventTimes, pooled: &Tally) -> Result<()> {
        let Self { program: (program, registers), curves, times, survival, values, .. } = self;
        let (len, n) = (pooled.events.len(), [exits.len() as f64]);
        resize(values, self.count * len)?;
        resize(times, len)?;
        if self.reads_times {
            times.iter_mut().zip(events.times(exits)).for_each(|(slot, t)| *slot = t);
        }
        if !curves.is_empty() {
            pooled.survival(survival)?;
        }
        let at_risk = |_: usize, from: usize, out: &mut [f64]| {
            out.copy_from_slice(&pooled.at_risk[from..][..out.len()])
        };
        for Curve { quantity, places, values, .. } in curves.iter_mut() {
            resize(values, len)?;
            if let Some((program, registers)) = places {
                program.run_with_columns(&n, times, &at_risk, values, registers);
                let mut last = (f64::NAN, f64::NAN);
                for x in values.iter_mut() {
                    last = if last.0 == *x {
                        last
                    } else {
                        (*x, of_steps(*quantity, *x, times, survival))
                    };
                    *x = last.1;
                }
            } else {
                values.copy_from_slice(&survival[..len]);
            }
            if *quantity == Quantity::Cdf {
                values.iter_mut().for_each(|x| *x = 1.0 - *x);
            }
        }
        let read = |i: usize, from: usize, out: &mut [f64]| match i {
            0 => at_risk(i, from, out),
            _ => out.copy_from_slice(&curves[i - 1].values[from..][..out.len()]),
        };
        program.run_with_columns(&n, times, &read, values, registers);
        let is_finite = values.iter().fold(true, |all, x| all & x.is_finite());
        if is_finite { Ok(()) } else { Err(Error::NoEstimate(NOT_FINITE)) }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn of(&self, which: usize) -> &[f64] {
        &self.values[which * self.times.len()..][..self.times.len()]
    }
}

/// A quantity of the curve that is `survival[i]` just before `times[i]`. For the cdf it gives S.
fn of_steps(quantity: Quantity, at: f64, times: &[f64], survival: &[f64]) -> f64 {
    let before = times.partition_point(|&t| t < at);
    match quantity {
        _ if at.is_nan() => at,
        Quantity::Quantile => {
            let passed = survival[1..].partition_point(|&s| s > 1.0 - at + 1e-12);
            times.get(passed).copied().unwrap_or(f64::INFINITY)
        }
        Quantity::RestrictedMean => {
            let drops = times[..before].iter().zip(survival.windows(2));
            at - drops.map(|(t, step)| (step[0] - step[1]) * (at - t.max(0.0))).sum::<f64>()
        }
        _ => survival[before],
    }
}
