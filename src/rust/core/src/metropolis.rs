//! The Metropolis-Hastings sampler with a truncated normal proposal.

use crate::error::{Short, collect};
use crate::law::Law;
use crate::numeric::lanes::sum;
use crate::numeric::vector::{exp, expm1, ln1p};
use crate::random::{self, Stream};
use crate::{Result, ensure, interrupt};
use std::f64::consts::FRAC_1_SQRT_2;

#[derive(Debug, Clone, Copy)]
pub struct Chain {
    pub start: f64,
    pub lower: f64,
    pub upper: f64,
    /// The standard deviation of the proposal before truncation.
    pub step: f64,
    pub burnin: usize,
    pub thin: usize,
}

impl Chain {
    /// Narrows the bounds to the support of `law`. A NaN start becomes its median between them.
    #[must_use]
    pub fn within(self, law: &dyn Law) -> Self {
        let (lower, upper) = (self.lower.max(law.support().0), self.upper.min(law.support().1));
        let (first, last) = (law.cumhaz_at(lower), law.cumhaz_at(upper));
        let median = law.inverse_cumhaz_at(first - ln1p(0.5 * expm1(first - last)));
        Self { start: if self.start.is_nan() { median } else { self.start }, lower, upper, ..self }
    }

    /// Fills `out` with every `thin`-th state after the burn-in. Returns the acceptance rate.
    pub fn run(
        &self,
        log_density: &mut dyn FnMut(f64) -> Result<f64>,
        stream: &mut Stream,
        out: &mut [f64],
    ) -> Result<f64> {
        let Self { start, lower, upper, .. } = *self;
        ensure!(lower < upper, "`lower` must be below `upper`, within the support of `target`.");
        ensure!(
            (lower..=upper).contains(&start) && start.is_finite(),
            "`start` must be finite and lie between {} and {}, not {}.",
            Short(lower),
            Short(upper),
            Short(start)
        );
        let (mut state, mut log_height, mut mass) = (start, log_density(start)?, self.mass(start));
        ensure!(
            log_height.is_finite(),
            "The log density of `target` must be finite at `start` = {}, not {}.",
            Short(start),
            Short(log_height)
        );
        let (mut steps, mut accepted) = (0, 0usize);
        for (kept, value) in out.iter_mut().enumerate() {
            for _ in 0..self.thin + if kept == 0 { self.burnin } else { 0 } {
                interrupt::check_at(steps)?;
                steps += 1;
                let proposal = self.propose(stream, state, mass);
                let (new_height, new_mass) = (log_density(proposal)?, self.mass(proposal));
                ensure!(
                    new_height < f64::INFINITY,
                    "The log density of `target` is {} at {}. Set `lower` and `upper` to where it \
                     is defined.",
                    Short(new_height),
                    Short(proposal)
                );
                // Hastings' correction: the normal kernels cancel, their truncated masses do not.
                if random::uniform(stream) * new_mass < exp(new_height - log_height) * mass {
                    (state, log_height, mass) = (proposal, new_height, new_mass);
                    accepted += 1;
                }
            }
            *value = state;
        }
        Ok(accepted as f64 / steps as f64)
    }

    /// The mass between the bounds of a normal law centred on x.
    fn mass(&self, x: f64) -> f64 {
        let half = |distance: f64| match distance / self.step {
            8.5.. => 0.5,
            z => 0.5 * libm::erf(z * FRAC_1_SQRT_2),
        };
        half(x - self.lower) + half(self.upper - x)
    }

    /// By rejection: from the normal law, or from the uniform if the bounds are close.
    fn propose(&self, stream: &mut Stream, state: f64, mass: f64) -> f64 {
        loop {
            if mass > 0.3 {
                let x = state + self.step * random::normal(stream);
                if (self.lower..=self.upper).contains(&x) {
                    return x;
                }
            } else {
                let x = self.lower + (self.upper - self.lower) * random::uniform(stream);
                if 2.0 * random::exponential(stream) >= ((x - state) / self.step).powi(2) {
                    return x;
                }
            }
        }
    }
}

/// The effective sample size, by Geyer's initial positive sequence. At most the length.
pub fn effective_size(chain: &[f64]) -> Result<f64> {
    const MAX_LAG: usize = 2000;
    let n = chain.len() as f64;
    let mean = sum(chain) / n;
    let centred = collect(chain.iter().map(|x| x - mean))?;
    let covariance =
        |lag: usize| centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b).sum::<f64>();
    if chain.iter().all(|&x| x == chain[0]) {
        return Ok(n.min(1.0));
    }
    let variance = covariance(0);
    let mut time = -1.0;
    for lag in (0..MAX_LAG.min(chain.len() - 1)).step_by(2) {
        interrupt::check()?;
        let pair = (covariance(lag) + covariance(lag + 1)) / variance;
        if pair <= 0.0 {
            break;
        }
        time += 2.0 * pair;
    }
    Ok(n / f64::max(time, 1.0))
}
