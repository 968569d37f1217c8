//! The efficacy bounds of a sequential test: fixed, or from a spending function.

use crate::error::Short;
use crate::formula::{Graph, Program, Registers, Syntax};
use crate::numeric::crossing::Crossing;
use crate::{Result, ensure};

pub enum Boundary {
    Fixed(Vec<f64>),
    /// With the level of one side, and the error that one side has spent by a fraction.
    Spending {
        alpha: f64,
        program: Program,
    },
}

impl Boundary {
    /// `spent` is a formula in the fraction, whose one input is `alpha`.
    pub fn spending(spent: &Syntax, alpha: f64) -> Result<Self> {
        let graph = Graph::default();
        let program =
            Program::compile(&[spent.build(graph.variable(true), &[graph.constant(alpha)])?]);
        let mut values: Vec<f64> = (1..=1000).map(|i| f64::from(i) / 1000.0).collect();
        program.map(&[], &mut values);
        let before = [0.0].iter().chain(&values);
        let fall =
            before.zip(&values).position(|(a, b)| (b - a).is_nan() || b - a < -1e-12 * alpha);
        ensure!(
            fall.is_none(),
            "`spending` must rise from 0 as `t` does, but it falls or has no value at t = {}.",
            Short((fall.unwrap_or(0) + 1) as f64 / 1000.0)
        );
        ensure!(
            (values[999] / alpha - 1.0).abs() < 1e-6,
            "`spending` must end at `alpha`, which is {} for one side, but at t = 1 it is {}.",
            Short(alpha),
            Short(values[999])
        );
        Ok(Self::Spending { alpha, program })
    }
}

/// The bounds of one trial after another.
#[derive(Default)]
pub struct Bounds {
    crossing: Crossing,
    spent: f64,
    registers: Registers,
}

impl Bounds {
    pub fn restart(&mut self, is_two_sided: bool) {
        self.crossing.restart(is_two_sided);
        self.spent = 0.0;
    }

    /// The z of the look at this place. A `fraction` of 1 spends what is left.
    pub fn next(
        &mut self,
        boundary: &Boundary,
        place: usize,
        fraction: f64,
        information: f64,
    ) -> f64 {
        let (alpha, program) = match boundary {
            Boundary::Fixed(bounds) => return bounds[place],
            Boundary::Spending { alpha, program } => (*alpha, program),
        };
        let mut total = [alpha];
        if fraction < 1.0 {
            program.run(&[], &[fraction], &mut total, &mut self.registers);
        }
        let total = total[0].max(self.spent).min(alpha);
        let chance = total - std::mem::replace(&mut self.spent, total);
        self.crossing.next_bound(information, chance)
    }
}
