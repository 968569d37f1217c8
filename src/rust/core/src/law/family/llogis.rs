//! The log-logistic law.

use super::prelude::*;
use crate::numeric::vector::{ln_1m_exp, ln_1p_exp, strong_product};

pub const FAMILY: Family = Family {
    name: "llogis",
    parameters: &[
        Declared::new("shape", POSITIVE, Scaling::Unitless),
        Declared::new("scale", POSITIVE, Scaling::Time),
    ],
    new: |values| {
        Ok(Arc::new(LogLogistic { shape: values.number("shape"), scale: values.number("scale") }))
    },
    effect: Effect::Time,
    has_joint_rule: false,
    invert_each: Some(|[shape, scale], cumhazes| {
        vector_zip!(cumhazes, |h, shape in shape| (h + ln_1m_exp(-h)) / shape);
        vector_zip!(cumhazes, |y, scale in scale| scale * exp(y));
    }),
};

#[derive(Clone, Copy)]
struct LogLogistic {
    shape: f64,
    scale: f64,
}

impl Law for LogLogistic {
    fn cumhaz(&self, times: &mut [f64]) {
        let Self { shape, scale } = *self;
        vector_map!(times, |t| ln_1p_exp(shape * ln(t.max(0.0) / scale)));
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let (Self { shape, scale }, level) = (*self, ln(self.shape) - ln(self.scale));
        vector_map!(times, |t| {
            let y = ln(t / scale);
            let power = if y < 0.0 { strong_product(shape - 1.0, y) } else { -y };
            from(0.0, t, level + power - ln_1p_exp(-shape * y.abs()))
        });
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let Self { shape, scale } = *self;
        vector_map!(cumhazes, |h| (h + ln_1m_exp(-h)) / shape);
        vector_map!(cumhazes, |y| scale * exp(y));
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for LogLogistic {
    fn parameters(&self) -> Vec<Parameter> {
        FAMILY.estimated(&[self.shape, self.scale])
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let (shape, scale) = (parameters[0], parameters[1]);
        let log_odds = shape * (t.ln() - scale.ln());
        let log_survival = -(1.0 + log_odds.exp()).ln();
        Ok(Curves::from_log_hazard(shape.ln() - t.ln() + log_odds + log_survival, log_survival))
    }

    fn multiply<'g>(&self, effect: Effect, log_factor: Expr<'g>, logs: &mut [Expr<'g>]) -> bool {
        logs[1] = logs[1] - log_factor / logs[0].exp();
        effect == Effect::Odds
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        // The logistic law has standard deviation π/√3.
        values.copy_from_slice(&[1.8138 / pilot.log_sd(), exp(pilot.log_mean())]);
        true
    }
}
