//! The power law: a density proportional to t^−alpha above xmin.

use super::prelude::*;
use crate::numeric::vector::ln1p;

pub const FAMILY: Family = Family {
    name: "pareto",
    parameters: &[
        Declared::new("alpha", Range::Above(1.0), Scaling::Unitless),
        Declared::new("xmin", POSITIVE, Scaling::Time).held(),
    ],
    new: |values| {
        Ok(Arc::new(Pareto { alpha: values.number("alpha"), xmin: values.number("xmin") }))
    },
    effect: Effect::Time,
    has_joint_rule: false,
    invert_each: Some(
        |[alpha, xmin], cumhazes| vector_zip!(cumhazes, |h, alpha in alpha, xmin in xmin| xmin * exp(h / (alpha - 1.0))),
    ),
};

#[derive(Clone, Copy)]
struct Pareto {
    alpha: f64,
    xmin: f64,
}

impl Law for Pareto {
    fn cumhaz(&self, times: &mut [f64]) {
        let Self { alpha, xmin } = *self;
        vector_map!(times, |t| (alpha - 1.0) * ln1p((t - xmin).max(0.0) / xmin));
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let (xmin, level) = (self.xmin, ln(self.alpha - 1.0));
        vector_map!(times, |t| from(xmin, t, level - ln(t)));
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let Self { alpha, xmin } = *self;
        vector_map!(cumhazes, |h| xmin * exp(h / (alpha - 1.0)));
    }

    fn support(&self) -> (f64, f64) {
        (self.xmin, f64::INFINITY)
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for Pareto {
    fn parameters(&self) -> Vec<Parameter> {
        FAMILY.estimated(&[self.alpha])
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, alpha: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let log_survival = -((alpha[0] - 1.0) * (t.ln() - ln(self.xmin)));
        Ok(Curves::from_log_hazard((alpha[0] - 1.0).ln() - t.ln(), log_survival))
    }

    fn multiply<'g>(&self, effect: Effect, log_factor: Expr<'g>, logs: &mut [Expr<'g>]) -> bool {
        logs[0] = logs[0] + log_factor;
        effect == Effect::Hazard
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        values[0] = 1.0 + 1.0 / (pilot.log_scale - ln(self.xmin)).max(pilot.log_sd());
        true
    }
}
