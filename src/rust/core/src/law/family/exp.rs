//! The exponential law.

use super::prelude::*;

#[derive(Clone, Copy)]
pub struct Exponential {
    rate: f64,
}

impl Exponential {
    pub fn new(values: &Values) -> Result<Self> {
        Ok(Self { rate: values.positive("rate")? })
    }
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

    fn form(&self) -> Option<Form<'_>> {
        Some(Form::Family(self))
    }
}

impl Parametric for Exponential {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::positive(self.rate)]
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, rate: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        Ok(Curves::from_log_survival(-(rate[0] * t), t))
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        values[0] = exp(-pilot.log_scale);
        true
    }
}
