//! The cure models, as a map from the uncured law's H to the whole population's.

use crate::error::Short;
use crate::numeric::vector::{exp, expm1, ln, ln_1m_exp, ln_add_exp, ln1p, strong_product};
use crate::{Result, ensure};

/// S = (1 + c F)^(−1/κ) with c = p^−κ − 1, and its limit p^F at κ = 0.
#[derive(Debug, Clone, Copy)]
pub struct Cure {
    pub p: f64,
    pub kappa: f64,
    log_p: f64,
    c: f64,
}

impl Cure {
    pub fn new(p: f64, kappa: f64) -> Result<Self> {
        ensure!((0.0..1.0).contains(&p), "`p` must be at least 0 and below 1, not {}.", Short(p));
        ensure!(
            kappa.is_finite() && kappa >= -1.0,
            "`kappa` must be finite and at least -1, not {}.",
            Short(kappa)
        );
        ensure!(p > 0.0 || kappa < 0.0, "`p` must be above 0 unless `kappa` is negative.");
        let c = expm1(-kappa * ln(p));
        ensure!(c.is_finite(), "`kappa` = {} is too large: p^-kappa overflows.", Short(kappa));
        Ok(Self { p, kappa, log_p: ln(p), c })
    }

    /// Whether subjects are simply cured with probability p, and otherwise unchanged.
    pub fn is_mixture(&self) -> bool {
        self.kappa == -1.0
    }

    pub fn forward(&self, h: f64) -> f64 {
        let failed = -expm1(-h);
        if self.kappa == 0.0 {
            -self.log_p * failed
        } else if self.c * failed > -0.5 {
            ln1p(self.c * failed) / self.kappa
        } else {
            ln_add_exp(-self.kappa * self.log_p, ln(-self.c) - h) / self.kappa
        }
    }

    /// The log of how far [`Self::forward`] lies below its limit: ln(1 + κ slope) / κ.
    pub fn log_remainder(&self, h: f64) -> f64 {
        let log_slope = self.log_slope(h);
        match self.kappa * exp(log_slope) {
            x if x.abs() < 1e-17 => log_slope,
            x => ln(ln1p(x) / self.kappa),
        }
    }

    /// The inverse of [`Self::forward`]: infinite for the cured.
    pub fn backward(&self, h: f64) -> f64 {
        let k = self.kappa;
        let failed = if k == 0.0 { -h / self.log_p } else { expm1(k * h) / self.c };
        if h >= -self.log_p {
            f64::INFINITY
        } else if k >= 0.0 || failed < 0.5 {
            -ln1p(-failed.min(1.0))
        } else {
            ln(-self.c) - k * h - ln_1m_exp(-k * (self.log_p + h))
        }
    }

    /// The log of the derivative of [`Self::forward`].
    pub fn log_slope(&self, h: f64) -> f64 {
        let gain = if self.kappa == 0.0 { -self.log_p } else { self.c / self.kappa };
        if self.p == 0.0 {
            return ln(gain);
        }
        ln(gain) - h - strong_product(self.kappa, self.forward(h))
    }

    /// The chance that a subject is cured, given survival to where the uncured law has H = h.
    pub fn cured_given_survival(&self, h: f64) -> f64 {
        exp(self.log_p + self.forward(h))
    }
}
