//! Tuned log-likelihoods of the Weibull and Weibull cure models under right censoring.
//!
//! They work in ln H = a y + b, with y the centred log time, and need one or two `exp` a subject.

use super::logs::{LogTimes, cumhaz_moments};
use crate::Result;
use crate::law::form::{Form, WeibullSecond};
use crate::numeric::newton::{Expansion, Objective};
use crate::numeric::vector::{exp, ln, logistic, sums};

#[derive(Debug, Clone, Copy)]
pub struct Kernel {
    second: WeibullSecond,
    cure: bool,
}

impl Kernel {
    pub fn of(form: &Form) -> Option<Self> {
        match form {
            Form::Family(family) => Some(Self { second: family.as_weibull()?, cure: false }),
            Form::Cure(inner, cure) if cure.is_mixture() => Self::of(inner)
                .filter(|inner| !inner.cure)
                .map(|inner| Self { cure: true, ..inner }),
            _ => None,
        }
    }

    pub fn on(self, logs: &LogTimes) -> impl Objective + '_ {
        OnData { kernel: self, logs }
    }
}

struct OnData<'a> {
    kernel: Kernel,
    logs: &'a LogTimes,
}

/// Derivatives in a, b and the logit p of the cured share.
#[derive(Default)]
struct Terms {
    value: f64,
    a: f64,
    b: f64,
    p: f64,
    aa: f64,
    ab: f64,
    bb: f64,
    ap: f64,
    bp: f64,
    pp: f64,
}

impl OnData<'_> {
    /// Σ ln h over the events, less Σ H over `exposed`. The events' y sum to 0.
    fn weibull(&self, exposed: &[f64], a: f64, b: f64) -> Terms {
        let events = self.logs.events().len() as f64;
        let [h, hy, hyy] = cumhaz_moments(exposed, a, b);
        Terms {
            value: events * (ln(a) + b - self.logs.centre) - h,
            a: events / a - hy,
            b: events - h,
            aa: -events / (a * a) - hyy,
            ab: -hy,
            bb: -h,
            ..Terms::default()
        }
    }

    /// A censored subject adds ln(p + q e^−H), and is uncured with chance w.
    fn cure(&self, a: f64, b: f64, logit: f64) -> Terms {
        let (p, q) = (logistic(logit), logistic(-logit));
        let [log_s, u, uy, v, vy, vyy, w, spread, m, my] = sums(
            self.logs.censored(),
            #[inline(always)]
            move |y| {
                let h = exp((a * y + b).min(300.0));
                let uncured = q * exp(-h);
                let w = uncured / (p + uncured);
                let (u, m) = (w * h, w * h * (1.0 - w));
                let v = m * h - u;
                [ln(p + uncured), u, u * y, v, v * y, v * y * y, w, w * (1.0 - w), m, m * y]
            },
        );
        let own = self.weibull(self.logs.events(), a, b);
        let (n, censored) = (self.logs.all().len() as f64, self.logs.censored().len() as f64);
        Terms {
            value: own.value + (n - censored) * ln(q) + log_s,
            a: own.a - uy,
            b: own.b - u,
            p: censored - w - n * p,
            aa: own.aa + vyy,
            ab: own.ab + vy,
            bb: own.bb + v,
            ap: my,
            bp: m,
            pp: spread - n * p * q,
        }
    }
}

impl Objective for OnData<'_> {
    fn expand(&mut self, point: &[f64], out: &mut Expansion) -> Result<()> {
        let (a, x, centre) = (point[0], point[1], self.logs.centre);
        // b, and its derivatives in the shape a, in x = ln(rate or scale), and in both.
        let (b, b_a, b_x, b_ax) = match self.kernel.second {
            WeibullSecond::Rate => (x + a * centre, centre, 1.0, 0.0),
            WeibullSecond::Scale => (a * (centre - x), centre - x, -a, -1.0),
        };
        let d = if self.kernel.cure {
            self.cure(a, b, point[2])
        } else {
            self.weibull(self.logs.all(), a, b)
        };
        let gradient = [d.a + d.b * b_a, d.b * b_x, d.p];
        let hessian = [
            d.aa + b_a * (2.0 * d.ab + b_a * d.bb),
            b_x * (d.ab + b_a * d.bb) + d.b * b_ax,
            b_x * b_x * d.bb,
            d.ap + b_a * d.bp,
            b_x * d.bp,
            d.pp,
        ];
        out.value = d.value;
        out.gradient.iter_mut().zip(gradient).for_each(|(slot, value)| *slot = value);
        out.hessian.iter_mut().zip(hessian).for_each(|(slot, value)| *slot = value);
        Ok(())
    }
}
