//! Finite mixtures.

use super::{Law, STACK_CHUNK, SharedLaw};
use crate::error::Short;
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{exp, expm1, ln, ln1p};
use crate::numeric::{BatchFn, running_sums};
use crate::random::{self, Stream};
use crate::{Result, ensure, interrupt};

pub struct Mixture {
    pub components: Vec<SharedLaw>,
    pub weights: Vec<f64>,
    cumulative: Vec<f64>,
}

impl Mixture {
    pub fn new(components: Vec<SharedLaw>, weights: &[f64]) -> Result<Self> {
        let weights = Self::check_weights(weights, components.len())?;
        Ok(Self { components, cumulative: running_sums(weights.iter().copied()), weights })
    }

    /// The weights of `count` laws, made to sum to 1 exactly.
    pub fn check_weights(weights: &[f64], count: usize) -> Result<Vec<f64>> {
        ensure!(
            weights.len() == count,
            "`weights` must have one value for each of the {count} laws, not {}.",
            weights.len()
        );
        ensure!(weights.iter().all(|&w| w >= 0.0), "`weights` must not be negative or missing.");
        let total: f64 = weights.iter().sum();
        ensure!((total - 1.0).abs() < 1e-8, "`weights` must sum to 1, not {}.", Short(total));
        Ok(weights.iter().map(|weight| weight / total).collect())
    }

    fn parts(&self) -> impl Iterator<Item = (f64, &SharedLaw)> + Clone {
        self.weights.iter().copied().zip(&self.components).filter(|part| part.0 > 0.0)
    }
}

impl Law for Mixture {
    fn has_closed_inverse(&self) -> bool {
        false
    }

    fn cumhaz(&self, times: &mut [f64]) {
        mixed_cumhaz(self.parts(), |law, t| law.cumhaz(t), times);
    }

    fn log_density(&self, times: &mut [f64]) {
        mixed_log_density(self.parts(), |law, t| law.log_density(t), times);
    }

    /// The choice of component and the draw within it use separate random numbers.
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        const CHUNK: usize = 256;
        for chunk in out.chunks_mut(CHUNK) {
            let choices = &mut [0; CHUNK][..chunk.len()];
            choices.fill_with(|| random::weighted_index(stream, &self.cumulative));
            let mut buffer = [0.0; CHUNK];
            for (index, component) in self.components.iter().enumerate() {
                let draws = &mut buffer[..choices.iter().filter(|&&c| c == index).count()];
                component.sample(stream, draws)?;
                let chosen = chunk.iter_mut().zip(&*choices).filter(|(_, c)| **c == index);
                chosen.zip(draws).for_each(|((time, _), draw)| *time = *draw);
            }
        }
        Ok(())
    }

    /// By component, which spares inverting the mixture.
    fn expect(&self, f: &mut BatchFn, kinks: &[f64], negligible: f64) -> Result<Estimate> {
        self.parts().try_fold(Estimate::default(), |sum, (weight, law)| {
            Ok(sum.plus(weight, law.expect(f, kinks, negligible)?))
        })
    }

    fn support(&self) -> (f64, f64) {
        (self.parts().map(|(_, law)| law.support()))
            .fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    fn kinks(&self) -> Vec<f64> {
        self.parts().flat_map(|(_, law)| law.corners()).collect()
    }

    fn atoms(&self) -> Option<Vec<f64>> {
        super::merged_atoms(self.parts().map(|(_, law)| law.atoms()))
    }

    fn reach(&self) -> f64 {
        self.parts().map(|(_, law)| law.reach()).fold(f64::NEG_INFINITY, f64::max)
    }

    fn has_hazard(&self) -> bool {
        self.components.iter().all(|law| law.has_hazard())
    }
}

/// Σ weight · e^x, held as a multiple of its largest e^x.
#[derive(Clone, Copy)]
struct LogSum {
    largest: f64,
    multiple: f64,
}

impl LogSum {
    const EMPTY: Self = Self { largest: f64::NEG_INFINITY, multiple: 0.0 };

    fn add(&mut self, weight: f64, x: f64) {
        if x > self.largest {
            *self = Self { largest: x, multiple: self.multiple * exp(self.largest - x) + weight };
        } else if x.is_finite() {
            self.multiple += weight * exp(x - self.largest);
        }
    }

    fn log(self) -> f64 {
        self.largest + ln(self.multiple)
    }
}

/// H of a mixture: from F while that is small, and from S after.
pub(super) fn mixed_cumhaz<L>(
    parts: impl Iterator<Item = (f64, L)> + Clone,
    cumhaz: impl Fn(&L, &mut [f64]),
    times: &mut [f64],
) {
    let add = |(failed, surviving): &mut (f64, LogSum), weight: f64, h: f64| {
        *failed -= weight * expm1(-h);
        surviving.add(weight, -h);
    };
    accumulate(parts, cumhaz, times, (0.0, LogSum::EMPTY), add, |(failed, surviving)| {
        if failed < 0.5 { -ln1p(-failed) } else { -surviving.log() }
    });
}

pub(super) fn mixed_log_density<L>(
    parts: impl Iterator<Item = (f64, L)> + Clone,
    log_density: impl Fn(&L, &mut [f64]),
    times: &mut [f64],
) {
    accumulate(parts, log_density, times, LogSum::EMPTY, LogSum::add, LogSum::log);
}

fn accumulate<L, S: Copy>(
    parts: impl Iterator<Item = (f64, L)> + Clone,
    evaluate: impl Fn(&L, &mut [f64]),
    times: &mut [f64],
    empty: S,
    add: impl Fn(&mut S, f64, f64),
    finish: impl Fn(S) -> f64,
) {
    for chunk in times.chunks_mut(STACK_CHUNK) {
        let mut sums = [empty; STACK_CHUNK];
        let values = &mut [0.0; STACK_CHUNK][..chunk.len()];
        for (step, (weight, law)) in parts.clone().enumerate() {
            if interrupt::check_at(step).is_err() {
                return times.fill(f64::NAN);
            }
            values.copy_from_slice(chunk);
            evaluate(&law, values);
            sums.iter_mut().zip(&*values).for_each(|(sum, &value)| add(sum, weight, value));
        }
        chunk.iter_mut().zip(sums).for_each(|(time, sum)| *time = finish(sum));
    }
}
