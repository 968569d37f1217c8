//! Copulas K(u, v) of two survival functions, in terms of h = −ln u and g = −ln v.

use crate::error::Short;
use crate::numeric::quadrature::integrate;
use crate::numeric::vector::{
    exp, expm1, ln, ln_1m_exp, ln_1p_exp, ln_add_exp, ln1p, logistic, vector_map, vector_zip,
};
use crate::numeric::{normal, root};
use crate::{Result, ensure, invalid};
use std::f64::consts::{FRAC_PI_2, PI};

/// Each holds its usual parameter. The normal holds the angle whose sine is the correlation.
#[derive(Debug, Clone, Copy)]
pub enum Copula {
    Independent,
    Clayton(f64),
    Frank(f64),
    Gumbel(f64),
    Normal(f64),
}

/// Kendall's tau of Frank's copula, for θ > 0.
fn frank_tau(theta: f64) -> f64 {
    if theta < 0.05 {
        return theta / 9.0 - theta.powi(3) / 900.0 + theta.powi(5) / 52_920.0;
    }
    let debye = &mut |xs: &mut [f64]| {
        vector_map!(xs, |x| if x == 0.0 { 1.0 } else { x / expm1(x) });
        Ok(())
    };
    let area = if theta > 50.0 {
        PI * PI / 6.0
    } else {
        integrate(debye, &[0.0, theta], 0.0).map_or(f64::NAN, |x| x.value)
    };
    1.0 - 4.0 / theta * (1.0 - area / theta)
}

impl Copula {
    pub fn named(name: &str, tau: f64) -> Result<Self> {
        let least = if name == "gumbel" { "from 0" } else { "above -1" };
        ensure!(
            tau.abs() < 1.0 && (tau >= 0.0 || name != "gumbel"),
            "`tau` must be {least} and below 1 for the {name} copula, not {}.",
            Short(tau)
        );
        let copula = match name {
            "clayton" => Self::Clayton(2.0 * tau / (1.0 - tau)),
            "frank" => Self::Frank(
                root::invert(frank_tau, tau.abs(), (0.0, 0.0), (1e18, 1.0)).copysign(tau),
            ),
            "gumbel" => Self::Gumbel(1.0 / (1.0 - tau)),
            "normal" => Self::Normal(FRAC_PI_2 * tau),
            _ => {
                return Err(invalid!(
                    "`censoring` is damaged: its `copula` must be the name of one."
                ));
            }
        };
        Ok(if tau.abs() < 1e-10 { Self::Independent } else { copula })
    }

    /// ∂K/∂u: the chance that the second variable passes g, given that the first is at h.
    pub fn passes(self, h: f64, g: f64) -> f64 {
        if g == 0.0 || g == f64::INFINITY {
            return exp(-g);
        }
        match self {
            Self::Independent => exp(-g),
            Self::Clayton(theta) if theta > 0.0 => {
                exp(-(1.0 + 1.0 / theta) * ln_1p_exp(theta * (g - h) + ln_1m_exp(-theta * g)))
            }
            Self::Clayton(theta) => {
                exp(-(1.0 + 1.0 / theta) * ln1p((exp(-theta * h) * expm1(theta * g)).max(-1.0)))
            }
            Self::Frank(theta) => {
                let (u, v, size) =
                    (if theta > 0.0 { exp(-h) } else { -expm1(-h) }, exp(-g), theta.abs());
                logistic(size * (v - u) + ln_1m_exp(-size * v) - ln_1m_exp(size * expm1(-g)))
            }
            Self::Gumbel(theta) => {
                let y = ln_1p_exp(theta * ln(g / h)) / theta;
                exp(-h * expm1(y) - (theta - 1.0) * y)
            }
            Self::Normal(angle) => normal::cdf(
                (libm::sin(angle) * normal::inverse_cumhaz(h) - normal::inverse_cumhaz(g))
                    / libm::cos(angle),
            ),
        }
    }

    /// Turns unit exponentials into the g that go with each h.
    pub fn draw(self, firsts: &[f64], draws: &mut [f64]) {
        match self {
            Self::Independent => {}
            Self::Clayton(theta) if theta > 0.0 => {
                vector_map!(draws, |e| ln(expm1(e * (theta / (1.0 + theta)))));
                vector_zip!(draws, |log, h in firsts| ln_1p_exp(theta * h + log) * theta.recip());
            }
            Self::Clayton(theta) => {
                vector_zip!(draws, |e, h in firsts| ln1p(exp(theta * h) * expm1(e * theta / (1.0 + theta))) / theta);
            }
            Self::Frank(theta) => vector_zip!(draws, |e, h in firsts| {
                let (u, size) = (if theta > 0.0 { exp(-h) } else { -expm1(-h) }, theta.abs());
                let other = ln_1m_exp(-e) - size * u;
                -ln(((ln_add_exp(-e, other) - ln_add_exp(-e - size, other)) / size).clamp(1e-300, 1.0))
            }),
            Self::Gumbel(theta) => vector_zip!(draws, |e, h in firsts| {
                // Newton's method on a convex function, from above.
                let mut y = ln1p(e / h).min(e / (theta - 1.0));
                for _ in 0..8 {
                    y -= (h * expm1(y) + (theta - 1.0) * y - e) / (h * exp(y) + theta - 1.0);
                }
                h * exp(y + ln_1m_exp(-theta * y) / theta)
            }),
            Self::Normal(angle) => {
                let (sine, cosine) = libm::sincos(angle);
                for (e, &h) in draws.iter_mut().zip(firsts) {
                    *e = -normal::log_cdf(
                        -(sine * normal::inverse_cumhaz(h) + cosine * normal::inverse_cumhaz(*e)),
                    );
                }
            }
        }
    }
}
