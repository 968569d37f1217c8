//! The Gompertz law. A negative shape leaves a share cured.

use super::prelude::*;
use crate::numeric::vector::{EXP_REMAINDER_SERIES, expm1, ln1p, strong_product};

pub const FAMILY: Family = Family {
    name: "gompertz",
    parameters: &[
        Declared::new("shape", Range::Any, Scaling::Rate),
        Declared::new("rate", POSITIVE, Scaling::Rate),
    ],
    new: |values| {
        Ok(Arc::new(Gompertz { shape: values.number("shape"), rate: values.number("rate") }))
    },
    effect: Effect::Hazard,
    has_joint_rule: false,
    invert_each: Some(
        |[shape, rate], cumhazes| vector_zip!(cumhazes, |h, shape in shape, rate in rate| inverse(h, shape, rate)),
    ),
};

#[derive(Clone, Copy)]
struct Gompertz {
    shape: f64,
    rate: f64,
}

#[inline(always)]
fn inverse(h: f64, shape: f64, rate: f64) -> f64 {
    let z = strong_product(shape, h / rate).max(-1.0);
    if z.abs() < f64::EPSILON { h / rate } else { ln1p(z) / shape }
}

impl Law for Gompertz {
    fn cumhaz(&self, times: &mut [f64]) {
        let Self { shape, rate } = *self;
        vector_map!(times, |t| {
            let z = strong_product(shape, t.max(0.0));
            rate * if z.abs() < f64::EPSILON { t.max(0.0) } else { expm1(z) / shape }
        });
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let (shape, log_rate) = (self.shape, ln(self.rate));
        vector_map!(times, |t| from(0.0, t, log_rate + strong_product(shape, t)));
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let Self { shape, rate } = *self;
        vector_map!(cumhazes, |h| inverse(h, shape, rate));
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for Gompertz {
    fn parameters(&self) -> Vec<Parameter> {
        FAMILY.estimated(&[self.shape, self.rate])
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let (z, rate) = (parameters[0] * t, parameters[1]);
        // (e^z − 1)/z by its series near 0, where its derivatives would cancel.
        let series = 1.0 + z * z.polynomial(&EXP_REMAINDER_SERIES[..7]);
        let exposure = (z * z).less_than(1e-3).select(t * series, z.expm1() / parameters[0]);
        let log_survival = -(rate * exposure);
        Ok(Curves::from_log_hazard(rate.ln() + z, log_survival))
    }

    fn multiply<'g>(&self, effect: Effect, log_factor: Expr<'g>, logs: &mut [Expr<'g>]) -> bool {
        logs[1] = logs[1] + log_factor;
        effect == Effect::Hazard
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        // A negative shape gives a finite likelihood even to lifetimes that are infinite.
        let rate = exp(-pilot.log_scale);
        values.copy_from_slice(&[-0.1 * rate, rate]);
        true
    }
}
