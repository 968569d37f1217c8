//! The lognormal law.

use super::prelude::*;
use crate::formula::Unary;
use crate::law::each;
use crate::numeric::normal;
use crate::random::{self, Stream};

pub const FAMILY: Family = Family {
    name: "lnorm",
    parameters: &[
        Declared::new("meanlog", Range::Any, Scaling::LogTime),
        Declared::new("sdlog", POSITIVE, Scaling::Unitless),
    ],
    new: |values| {
        Ok(Arc::new(Lognormal { meanlog: values.number("meanlog"), sdlog: values.number("sdlog") }))
    },
    effect: Effect::Time,
    has_joint_rule: false,
    invert_each: Some(|[meanlog, sdlog], cumhazes| {
        each(cumhazes, normal::inverse_cumhaz);
        vector_zip!(cumhazes, |z, meanlog in meanlog, sdlog in sdlog| exp(meanlog + sdlog * z));
    }),
};

#[derive(Clone, Copy)]
struct Lognormal {
    meanlog: f64,
    sdlog: f64,
}

impl Lognormal {
    fn times_of(&self, scores: &mut [f64]) {
        let Self { meanlog, sdlog } = *self;
        vector_map!(scores, |z| exp(meanlog + sdlog * z));
    }
}

impl Law for Lognormal {
    fn cumhaz(&self, times: &mut [f64]) {
        let Self { meanlog, sdlog } = *self;
        vector_map!(times, |t| (meanlog - ln(t.max(0.0))) / sdlog);
        each(times, |z| 0.0 - normal::log_cdf(z));
    }

    fn log_density(&self, times: &mut [f64]) {
        let (Self { meanlog, sdlog }, log_sd) = (*self, ln(self.sdlog));
        vector_map!(times, |t| {
            let value = normal::log_density((ln(t) - meanlog) / sdlog) - ln(t) - log_sd;
            if t > 0.0 { value } else { f64::NEG_INFINITY }
        });
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        each(cumhazes, normal::inverse_cumhaz);
        self.times_of(cumhazes);
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        out.fill_with(|| random::normal(stream));
        self.times_of(out);
        Ok(())
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

impl Parametric for Lognormal {
    fn parameters(&self) -> Vec<Parameter> {
        FAMILY.estimated(&[self.meanlog, self.sdlog])
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let (meanlog, log_sd) = (parameters[0], parameters[1].ln());
        let z = (t.ln() - meanlog) * (-log_sd).exp();
        Ok(Curves::from_log_density(z.log_dnorm() - log_sd - t.ln(), (-z).unary(Unary::LogPnorm)))
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        values.copy_from_slice(&[pilot.log_mean(), pilot.log_sd()]);
        true
    }
}
