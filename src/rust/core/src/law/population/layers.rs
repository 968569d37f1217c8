//! What acts on a baseline, and the way back from a subject's H to its lifetime.

use crate::Result;
use crate::law::cohort::of_kind;
use crate::law::regression::multiply_odds;
use crate::law::{Cure, Effect, Frailty, STACK_CHUNK};
use crate::numeric::vector::{exp, vector_map, vector_zip};

/// Covariates, then a frailty, then cure. A column has a value for each kind of subject.
#[derive(Clone, Copy, Default)]
pub(super) struct Layers<'a> {
    pub predictors: Option<(Effect, &'a [f64])>,
    pub frailty: Option<Frailty>,
    pub variances: Option<&'a [f64]>,
    pub cure: Option<Cure>,
    pub cured: Option<&'a [f64]>,
}

impl Layers<'_> {
    pub fn frailty_of(&self, kind: usize) -> Result<Option<Frailty>> {
        let own = self.frailty.zip(self.variances);
        own.map_or(Ok(self.frailty), |(all, own)| {
            Frailty::new(all.family, of_kind(own, kind)).map(Some)
        })
    }

    pub fn cure_of(&self, kind: usize) -> Result<Option<Cure>> {
        let own = self.cure.zip(self.cured);
        own.map_or(Ok(self.cure), |(all, own)| Cure::new(of_kind(own, kind), all.kappa).map(Some))
    }

    /// The inverse of H, for the subject of `kind(i)` at place i. It is taken given the
    /// `frailties`, or with the frailty integrated out if there are none.
    pub fn invert(
        &self,
        (kind, frailties): (impl Fn(usize) -> usize + Copy, &[f64]),
        cumhazes: &mut [f64],
        baseline: impl FnOnce(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let is_marginal = self.frailty.is_some() && frailties.is_empty();
        for (i, h) in
            cumhazes.iter_mut().enumerate().take_while(|_| self.cure.is_some() || is_marginal)
        {
            *h = self.cure_of(kind(i))?.map_or(*h, |cure| cure.backward(*h));
            if is_marginal {
                *h = self.frailty_of(kind(i))?.map_or(*h, |frailty| frailty.backward(*h));
            }
        }
        if self.frailty.is_some() && !is_marginal {
            vector_zip!(cumhazes, |h, z in frailties| divide_cumhaz(h, z));
        }
        self.with_factors(Effect::Hazard, kind, cumhazes, divide_cumhaz);
        self.with_factors(Effect::Odds, kind, cumhazes, |h, odds| multiply_odds(h, odds.recip()));
        baseline(cumhazes).map(|()| self.stretch(kind, cumhazes))
    }

    /// The inverse of [`Self::invert`].
    pub fn cumhaz(
        &self,
        (kind, frailties): (impl Fn(usize) -> usize + Copy, &[f64]),
        times: &mut [f64],
        baseline: impl FnOnce(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        self.with_factors(Effect::Time, kind, times, |t, factor| t / factor);
        baseline(times)?;
        self.with_factors(Effect::Hazard, kind, times, |h, factor| h * factor);
        self.with_factors(Effect::Odds, kind, times, multiply_odds);
        let has_more = self.frailty.is_some() || self.cure.is_some();
        for (i, h) in times.iter_mut().enumerate().take_while(|_| has_more) {
            *h = match frailties.get(i) {
                Some(frailty) => *h * frailty,
                None => self.frailty_of(kind(i))?.map_or(*h, |frailty| frailty.forward(*h)),
            };
            *h = self.cure_of(kind(i))?.map_or(*h, |cure| cure.forward(*h));
        }
        Ok(())
    }

    /// Applies any effect on time to the baseline's lifetimes.
    pub fn stretch(&self, kind: impl Fn(usize) -> usize, times: &mut [f64]) {
        self.with_factors(Effect::Time, kind, times, |t, factor| t * factor);
    }

    /// Under a regression with this effect, replaces each value by `apply(value, exp(η))`.
    fn with_factors(
        &self,
        effect: Effect,
        kind: impl Fn(usize) -> usize,
        values: &mut [f64],
        apply: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        let Some((_, predictors)) = self.predictors.filter(|own| own.0 == effect) else { return };
        for (start, chunk) in (0..).step_by(STACK_CHUNK).zip(values.chunks_mut(STACK_CHUNK)) {
            let factors = &mut [0.0; STACK_CHUNK][..chunk.len()];
            (start..).zip(&mut *factors).for_each(|(i, eta)| *eta = of_kind(predictors, kind(i)));
            vector_map!(factors, |eta| exp(eta));
            vector_zip!(chunk, |value, factor in factors| apply(value, factor));
        }
    }
}

/// h / factor, kept finite when `h` is: an infinite H means cured.
#[inline(always)]
pub(super) fn divide_cumhaz(h: f64, factor: f64) -> f64 {
    if h == f64::INFINITY { h } else { (h / factor).min(f64::MAX) }
}
