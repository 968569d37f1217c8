//! Tuned log-likelihoods of the Weibull and Weibull cure models under right censoring.
//!
//! They work in ln H = a y + b, with y the centred log time, and need one or two `exp` a subject.

use super::criterion::{Criterion, Observations};
use super::logs::{LogTimes, Moments, TILE};
use super::shape::Shape;
use crate::law::parametric::WeibullSecond;
use crate::numeric::lanes::{Lanes, sums};
use crate::numeric::newton::Expansion;
use crate::numeric::vector::{exp, ln, ln_normal, logistic, vector_zip};
use crate::records::Records;
use crate::{Result, interrupt};

/// Below this logit the cured share is 0 to every digit that matters.
const NO_CURE: f64 = -600.0;

#[derive(Debug, Clone, Copy)]
pub struct Kernel {
    second: WeibullSecond,
    cure: bool,
    /// From the last pass, with the number of subjects that it summed.
    moments: Option<(Moments, usize)>,
}

impl Kernel {
    pub fn of(shape: &Shape) -> Option<Self> {
        match shape {
            Shape::Family(own) => {
                Some(Self { second: own.family.as_weibull()?, cure: false, moments: None })
            }
            Shape::Cure(inner, cure) if cure.is_mixture() => Self::of(inner)
                .filter(|inner| !inner.cure)
                .map(|inner| Self { cure: true, ..inner }),
            _ => None,
        }
    }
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

impl Kernel {
    /// Σ ln h over the events, less Σ H over `exposed`. The events' y sum to 0.
    fn weibull(&mut self, logs: &LogTimes, exposed: &[f64], a: f64, b: f64) -> Terms {
        let events = logs.events().len() as f64;
        // The last steps of a search are so short that they need no pass over the data.
        let reusable =
            self.moments.filter(|(moments, len)| *len == exposed.len() && moments.reaches(a));
        let (moments, _) = *self
            .moments
            .insert(reusable.unwrap_or_else(|| (Moments::of(exposed, a), exposed.len())));
        let level = exp(b);
        let [h, hy, hyy] = moments.at(a).map(|moment| level * moment);
        Terms {
            value: events * (ln(a) + b - logs.centre) - h,
            a: events / a - hy,
            b: events - h,
            aa: -events / (a * a) - hyy,
            ab: -hy,
            bb: -h,
            ..Terms::default()
        }
    }

    fn cure(&mut self, logs: &LogTimes, a: f64, b: f64, logit: f64) -> Terms {
        let (p, q) = (logistic(logit), logistic(-logit));
        let mut totals = [0.0; 10];
        for logs in logs.censored().chunks(TILE) {
            let own = censored_sums(logs, a, b, p, q);
            totals = std::array::from_fn(|i| totals[i] + own[i]);
        }
        let [log_s, u, uy, v, vy, vyy, w, spread, m, my] = totals;
        let own = self.weibull(logs, logs.events(), a, b);
        let (n, censored) = (logs.all().len() as f64, logs.censored().len() as f64);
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

/// A censored subject adds ln(p + q e^−H), and is uncured with chance w. In ln H its derivatives
/// are −u and v, and m is the mixed one with the logit.
fn censored_sums(logs: &[f64], a: f64, b: f64, p: f64, q: f64) -> [f64; 10] {
    let mut tiles = [[0.0; TILE]; 2];
    let [cumhaz, uncured] = tiles.each_mut().map(|tile| &mut tile[..logs.len()]);
    vector_zip!(cumhaz, |_, y in logs| exp((a * y + b).min(300.0)));
    vector_zip!(uncured, |_, h in cumhaz| q * exp(-h));
    let [u, uy, v, vy, vyy, w, spread, m, my] = sums(
        [logs, cumhaz, uncured],
        #[inline(always)]
        move |[y, h, s]| {
            let w = s / (Lanes::splat(p) + s);
            let spread = w * (Lanes::splat(1.0) - w);
            let (u, m) = (w * h, spread * h);
            let v = m * h - u;
            [u, u * y, v, v * y, v * y * y, w, spread, m, m * y]
        },
    );
    // One log serves as many factors as cannot underflow together.
    let group = if p > 1e-9 { 32 } else { 1 };
    let log_s =
        uncured.chunks(group).map(|group| ln_normal(group.iter().map(|s| p + s).product())).sum();
    [log_s, u, uy, v, vy, vyy, w, spread, m, my]
}

/// b, and its derivatives in the shape a, in x = ln(rate or scale), and in both.
pub fn level(second: WeibullSecond, a: f64, x: f64, centre: f64) -> (f64, f64, f64, f64) {
    match second {
        WeibullSecond::Rate => (x + a * centre, centre, 1.0, 0.0),
        WeibullSecond::Scale => (a * (centre - x), centre - x, -a, -1.0),
    }
}

impl Criterion for Kernel {
    fn read(&mut self, _: &Records, _: &Observations) -> Result<()> {
        self.moments = None;
        Ok(())
    }

    /// In vector code across the points, as a posterior's draws need.
    fn values(
        &mut self,
        Observations { logs, .. }: &Observations,
        points: &[f64],
        out: &mut [f64],
    ) -> bool {
        if self.cure || out.len() < 8 || logs.all().len() > 100_000 {
            return false;
        }
        let (events, centre) = (logs.events().len() as f64, logs.centre);
        for (points, out) in points.chunks(2 * TILE).zip(out.chunks_mut(TILE)) {
            let [shapes, levels] = &mut [[0.0; TILE]; 2];
            for (i, point) in points.chunks(2).enumerate() {
                (shapes[i], levels[i]) =
                    (point[0], level(self.second, point[0], point[1], centre).0);
            }
            vector_zip!(out, |_, a in shapes, b in levels| events * (ln(a) + b - centre));
            for &y in logs.all() {
                vector_zip!(out, |sum, a in shapes, b in levels| sum - exp(a * y + b));
            }
        }
        true
    }

    fn expand(&mut self, sample: &Observations, point: &[f64], out: &mut Expansion) -> Result<()> {
        let logs = &sample.logs;
        interrupt::check_between(logs.all().len())?;
        let a = point[0];
        let (b, b_a, b_x, b_ax) = level(self.second, a, point[1], logs.centre);
        let d = if self.cure && point[2] > NO_CURE {
            self.cure(logs, a, b, point[2])
        } else {
            self.weibull(logs, logs.all(), a, b)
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
