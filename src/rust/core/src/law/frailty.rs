//! A random multiplier Z of the hazard, with mean 1.

use super::STACK_CHUNK;
use crate::error::Short;
use crate::numeric::lanes::sum;
use crate::numeric::vector::{exp, exp_remainder, expm1, ln, ln1p, vector_map};
use crate::numeric::{normal, root};
use crate::random::{self, LogGammaVariate, Stream};
use crate::{Result, ensure};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FrailtyFamily {
    Gamma,
    Lognormal,
}

/// Which subjects share a frailty.
#[derive(Debug, Clone)]
pub enum Clusters {
    None,
    /// Consecutive subjects, this many at a time.
    OfSize(usize),
    /// The cluster, from 0, of each row of the data.
    OfRow(Vec<usize>),
}

#[derive(Debug, Clone, Copy)]
pub struct Frailty {
    pub family: FrailtyFamily,
    pub variance: f64,
    /// The variance of ln Z, for the lognormal family.
    log_variance: f64,
    gamma: LogGammaVariate,
}

impl Frailty {
    pub fn new(family: FrailtyFamily, variance: f64) -> Result<Self> {
        ensure!(
            (0.0..=1e6).contains(&variance),
            "`variance` must be between 0 and 1e6, not {}.",
            Short(variance)
        );
        // At this variance Z rounds to 1, so 0 needs no case of its own.
        let variance = variance.max(1e-40);
        let gamma = LogGammaVariate::new(1.0 / variance);
        Ok(Self { family, variance, log_variance: ln1p(variance), gamma })
    }

    /// The marginal H, −ln E exp(−Z h).
    pub fn forward(&self, h: f64) -> f64 {
        match self.family {
            FrailtyFamily::Gamma if self.variance * h < f64::EPSILON => h,
            FrailtyFamily::Gamma => ln1p(self.variance * h) / self.variance,
            FrailtyFamily::Lognormal => self.lognormal_forward(h),
        }
    }

    /// The inverse of [`Self::forward`]. Finite when `h` is.
    pub fn backward(&self, h: f64) -> f64 {
        match self.family {
            _ if h == f64::INFINITY || self.variance * h < f64::EPSILON => h,
            FrailtyFamily::Gamma => (expm1(self.variance * h) / self.variance).min(f64::MAX),
            FrailtyFamily::Lognormal => {
                let above = (f64::INFINITY, f64::INFINITY);
                root::invert(|x| self.forward(x), h, (0.5 * h, self.forward(0.5 * h)), above)
            }
        }
    }

    /// The log of the derivative of [`Self::forward`]: ln of the survivors' mean frailty.
    pub fn log_slope(&self, h: f64) -> f64 {
        match self.family {
            _ if h == f64::INFINITY => -h,
            FrailtyFamily::Gamma => -ln1p(self.variance * h),
            // Weighting a lognormal by Z multiplies it by 1 + variance.
            FrailtyFamily::Lognormal => self.forward(h) - self.forward(h * (1.0 + self.variance)),
        }
    }

    /// The frailty of a subject who has survived a cumulative hazard `h`.
    pub fn draw(&self, stream: &mut Stream, h: f64) -> f64 {
        if self.family == FrailtyFamily::Gamma {
            return exp(self.gamma.draw(stream)) / (1.0 / self.variance + h);
        }
        let shift = self.saddle(h);
        loop {
            let u = self.log_variance.sqrt() * random::normal(stream);
            if shift == 0.0 || random::exponential(stream) >= self.tilt(shift, u) {
                return exp(u - shift - 0.5 * self.log_variance);
            }
        }
    }

    /// Values of Z with weights, by the trapezoid rule in ln Z. They give the mean of a chance that
    /// Z multiplies the hazards of, to about 1e-10.
    pub fn nodes(&self) -> Vec<(f64, f64)> {
        const DEPTH: f64 = 24.0;
        let (variance, shift) = (self.log_variance, -0.5 * self.log_variance);
        let log_density = |x: f64| match self.family {
            FrailtyFamily::Gamma => -x * x * exp_remainder(x) / self.variance,
            FrailtyFamily::Lognormal => -0.5 * (x - shift).powi(2) / variance,
        };
        let step = (0.6 * variance.sqrt()).min(0.35);
        let mode = if self.family == FrailtyFamily::Gamma { 0.0 } else { shift };
        let side = |first: i32, step: f64| {
            let places = (first..).map(move |k| mode + f64::from(k) * step);
            places.take_while(|&x| log_density(x) > -DEPTH && x > -700.0)
        };
        let mut nodes: Vec<(f64, f64)> =
            side(0, step).chain(side(1, -step)).map(|x| (exp(x), exp(log_density(x)))).collect();
        // Below the least double, a gamma's weights fall geometrically.
        if let Some(last) = nodes.last_mut().filter(|last| last.0 < 1e-303) {
            last.1 /= -expm1(-step / self.variance);
        }
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        nodes.iter().map(|&(z, weight)| (z, weight / total)).collect()
    }

    /// How far survival moves the mode of ln Z down: Lambert's W of h σ² e^μ.
    fn saddle(&self, h: f64) -> f64 {
        let x = h.min(1e300) * self.log_variance * exp(-0.5 * self.log_variance);
        if x < 1e-17 {
            return x;
        }
        (0..6).fold(ln1p(x), |w, _| w * (1.0 + ln(x / w)) / (1.0 + w))
    }

    /// Among survivors, ln Z − mode has a normal density times exp(−tilt).
    fn tilt(&self, shift: f64, u: f64) -> f64 {
        shift / self.log_variance * u * u * exp_remainder(u)
    }

    /// The Laplace transform by the trapezoid rule about the saddle point, which converges
    /// geometrically for this integrand.
    fn lognormal_forward(&self, h: f64) -> f64 {
        if h == f64::INFINITY || (1.0 + h) * h * self.variance < f64::EPSILON * h || h == 0.0 {
            return h;
        }
        let (shift, sd) = (self.saddle(h), self.log_variance.sqrt());
        let step = (0.6 / (1.0 + shift).sqrt()).min(0.25 / sd);
        let slight = shift < self.log_variance;
        let (first, gain) = (-(9.0 / step).ceil(), shift / self.log_variance);
        let count = ((9.0 + sd) / step - first) as usize;
        let mut mean = 0.0;
        for start in (0..=count).step_by(STACK_CHUNK) {
            let mut nodes: [f64; STACK_CHUNK] =
                std::array::from_fn(|k| (first + (start + k) as f64) * step);
            let terms = &mut nodes[..STACK_CHUNK.min(count + 1 - start)];
            vector_map!(terms, |z| {
                let tilt = gain * (expm1(z * sd) - z * sd);
                exp(normal::log_density(z)) * if slight { expm1(-tilt) } else { exp(-tilt) }
            });
            mean += step * sum(terms);
        }
        shift * (0.5 * shift + 1.0) / self.log_variance - if slight { ln1p(mean) } else { ln(mean) }
    }
}
