//! The uniform law.

use super::prelude::*;
use crate::ensure;
use crate::error::Short;
use crate::numeric::vector::{expm1, ln1p};
use crate::random::{self, Stream};

pub const FAMILY: Family = Family {
    name: "unif",
    parameters: &[
        Declared::new("min", Range::Any, Scaling::Time),
        Declared::new("max", Range::Any, Scaling::Time).standard(1.0),
    ],
    new: |values| Ok(Arc::new(Uniform::new(values)?)),
    effect: Effect::Time,
    has_joint_rule: true,
    invert_each: None,
};

#[derive(Clone, Copy)]
struct Uniform {
    min: f64,
    max: f64,
}

impl Uniform {
    fn new(values: &Values) -> Result<Self> {
        let (min, max) = (values.number("min"), values.number("max"));
        ensure!(
            min < max && (max - min).is_finite(),
            "`max` must be above `min` ({}) by a finite amount, not {}.",
            Short(min),
            Short(max)
        );
        Ok(Self { min, max })
    }
}

impl Law for Uniform {
    fn cumhaz(&self, times: &mut [f64]) {
        let Self { min, max } = *self;
        // F / S keeps its digits at both ends.
        vector_map!(times, |t| ln1p((t - min).max(0.0) / (max - t).max(0.0)));
    }

    fn log_density(&self, times: &mut [f64]) {
        let (Self { min, max }, level) = (*self, -ln(self.max - self.min));
        vector_map!(times, |t| from(min, t, from(t, max, level)));
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let Self { min, max } = *self;
        vector_map!(cumhazes, |h| {
            let t = (min - (max - min) * expm1(-h)).min(max);
            if h == f64::INFINITY { h } else { t }
        });
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        let Self { min, max } = *self;
        random::fill(stream, out, move |u| min + (max - min) * u);
        Ok(())
    }

    fn support(&self) -> (f64, f64) {
        (self.min, self.max)
    }
}
