//! The exponential law.

use super::prelude::*;

pub const FAMILY: Family = Family {
    name: "exp",
    parameters: &[Declared::new("rate", POSITIVE, Scaling::Rate)],
    new: |values| Ok(Arc::new(Exponential { rate: values.number("rate") })),
    effect: Effect::Hazard,
    has_joint_rule: false,
    invert_each: Some(|[rate, _], cumhazes| vector_zip!(cumhazes, |h, rate in rate| h / rate)),
};

#[derive(Clone, Copy)]
struct Exponential {
    rate: f64,
}

impl Law for Exponential {
    fn cumhaz(&self, times: &mut [f64]) {
        let Self { rate } = *self;
        vector_map!(times, |t| rate * t.max(0.0));
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let log_rate = ln(self.rate);
        vector_map!(times, |t| from(0.0, t, log_rate));
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let Self { rate } = *self;
        vector_map!(cumhazes, |h| h / rate);
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for Exponential {
    fn parameters(&self) -> Vec<Parameter> {
        FAMILY.estimated(&[self.rate])
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, rate: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        Ok(Curves::from_log_survival(-(rate[0] * t), t))
    }

    fn multiply<'g>(&self, effect: Effect, log_factor: Expr<'g>, logs: &mut [Expr<'g>]) -> bool {
        logs[0] = logs[0] + log_factor;
        effect == Effect::Hazard
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        values[0] = exp(-pilot.log_scale);
        true
    }
}
