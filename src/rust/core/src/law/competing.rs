//! Competing risks: the law of the first event, and of its cause.

use super::conditional::{BATCH, Conditional, SubjectLaw, spans};
use super::integrals::{cumhaz_breaks, over_log_time, prefers_log_time};
use super::{LAST_CUMHAZ, Law, STACK_CHUNK, SharedLaw, at, combine};
use crate::numeric::quadrature::{Estimate, integrate};
use crate::numeric::vector::{exp, expm1, ln, ln_add_exp, ln1p, vector_map, vector_zip};
use crate::numeric::{BatchFn, take_front};
use crate::random::{self, Stream};
use crate::{Result, ensure};
use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CauseModel {
    /// Each law gives a hazard.
    Specific,
    /// The first law is its cause's cumulative incidence. The rest compete for those whom it spares.
    Subdistribution,
}

/// One law for each cause, which may depend on the subject.
pub struct Causes {
    laws: Vec<SubjectLaw>,
    /// What each hazard is multiplied by.
    factors: Vec<f64>,
    model: CauseModel,
}

impl Causes {
    pub fn new(laws: Vec<SubjectLaw>, factors: Vec<f64>, model: CauseModel) -> Result<Self> {
        ensure!(
            laws.len() > 1
                && factors.len() == laws.len()
                && factors.iter().all(|x| x.is_normal() && *x > 0.0),
            "`law` is damaged: it needs two or more causes, each with a positive factor."
        );
        ensure!(
            laws.iter().all(Conditional::has_hazard),
            "A cause needs its hazard, which `random` alone does not give."
        );
        ensure!(
            model == CauseModel::Specific || laws[0].of(0)?.cumhaz_at(f64::INFINITY).is_finite(),
            "Under \"subdistribution\" the first law is a cumulative incidence, which must stay below \
             1. Wrap it in `law_cure()`."
        );
        Ok(Self { laws, factors, model })
    }

    pub fn into_law(self: Arc<Self>) -> Result<SubjectLaw> {
        match self.laws.iter().any(SubjectLaw::varies) {
            true => Ok(SubjectLaw::Own(self)),
            false => self.given(&[]).map(SubjectLaw::Same),
        }
    }

    /// Draws first events with their causes, from 1. `kinds` is empty if no law needs it.
    pub fn draw(
        &self,
        stream: &mut Stream,
        kinds: &mut [i32],
        times: &mut [f64],
        causes: &mut [i32],
    ) -> Result<()> {
        let mut rest = kinds;
        for (times, causes) in times.chunks_mut(BATCH).zip(causes.chunks_mut(BATCH)) {
            let kinds = take_front(&mut rest, BATCH);
            let own = &mut [0.0; BATCH][..times.len()];
            for (place, (law, &factor)) in self.laws.iter().zip(&self.factors).enumerate() {
                if factor == 1.0 {
                    law.sample(stream, kinds, own)?;
                } else {
                    random::fill_exponential(stream, own);
                    vector_map!(own, |h| h / factor);
                    law.inverse_cumhaz(kinds, own)?;
                }
                let first_stays = self.model == CauseModel::Subdistribution;
                for ((time, cause), &own) in times.iter_mut().zip(causes.iter_mut()).zip(&*own) {
                    let is_kept = first_stays & (*cause == 1) & (*time < f64::INFINITY);
                    let wins = (place == 0) | ((own < *time) & !is_kept);
                    (*time, *cause) = if wins { (own, place as i32 + 1) } else { (*time, *cause) };
                }
            }
        }
        Ok(())
    }
}

impl Conditional for Causes {
    fn labels(&self) -> Vec<bool> {
        self.laws.iter().flat_map(Conditional::labels).collect()
    }

    fn width(&self) -> usize {
        self.laws.iter().map(Conditional::width).sum()
    }

    fn write_traits(&self, kind: usize, traits: &mut [f64]) {
        self.laws
            .iter()
            .zip(spans(&self.laws, 0))
            .for_each(|(law, span)| law.write_traits(kind, &mut traits[span]));
    }

    fn given(&self, traits: &[f64]) -> Result<SharedLaw> {
        let each = self.laws.iter().zip(spans(&self.laws, 0)).zip(&self.factors);
        let mut hazards =
            each.map(|((law, span), &factor)| Ok((law.given(&traits[span])?, factor)));
        let first = match self.model {
            CauseModel::Specific => None,
            CauseModel::Subdistribution => hazards.next().transpose()?.map(|(law, _)| {
                let spared = law.survival_at(f64::INFINITY);
                (law, spared)
            }),
        };
        Ok(Arc::new(FirstEvent { first, hazards: hazards.collect::<Result<_>>()? }))
    }

    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        let causes = &mut [0; BATCH][..out.len()];
        self.draw(stream, kinds, out, causes)
    }
}

/// The time of one subject's first event.
struct FirstEvent {
    /// Any cumulative incidence, with the share that it spares.
    first: Option<(SharedLaw, f64)>,
    hazards: Vec<(SharedLaw, f64)>,
}

impl FirstEvent {
    fn laws(&self) -> impl Iterator<Item = &SharedLaw> {
        self.first.iter().chain(&self.hazards).map(|own| &own.0)
    }

    /// Folds `term(place, times)` over `count` places with `merge`.
    fn fold(
        count: usize,
        times: &mut [f64],
        term: impl Fn(usize, &mut [f64]),
        merge: impl Fn(f64, f64) -> f64,
    ) {
        for chunk in times.chunks_mut(STACK_CHUNK) {
            let [kept, own] = &mut [[0.0; STACK_CHUNK]; 2];
            let (kept, own) = (&mut kept[..chunk.len()], &mut own[..chunk.len()]);
            kept.copy_from_slice(chunk);
            term(0, chunk);
            for place in 1..count {
                own.copy_from_slice(kept);
                term(place, own);
                chunk.iter_mut().zip(&*own).for_each(|(total, own)| *total = merge(*total, *own));
            }
        }
    }

    fn summed_cumhaz(&self, times: &mut [f64]) {
        let term = |place: usize, times: &mut [f64]| {
            let (law, factor) = &self.hazards[place];
            law.cumhaz(times);
            times.iter_mut().for_each(|h| *h *= factor);
        };
        Self::fold(self.hazards.len(), times, term, |a, b| a + b);
    }

    /// The log of one cause's part of the density, or of the hazard if no cause is an incidence.
    fn log_rate(&self, cause: usize, times: &mut [f64]) {
        let Some((first, spared)) = &self.first else {
            let (law, factor) = &self.hazards[cause];
            law.log_hazard(times);
            return times.iter_mut().for_each(|log| *log += ln(*factor));
        };
        let Some((law, factor)) = cause.checked_sub(1).map(|place| &self.hazards[place]) else {
            return first.log_density(times);
        };
        let merge =
            |log: f64, h: f64| if h == f64::INFINITY { -h } else { log + ln(spared * factor) - h };
        combine(times, |t| law.log_hazard(t), |t| self.summed_cumhaz(t), merge);
    }

    fn log_total_rate(&self, times: &mut [f64]) {
        Self::fold(self.laws().count(), times, |cause, t| self.log_rate(cause, t), ln_add_exp);
    }
}

/// ln(S(t) / S(∞) − 1).
fn log_odds_pending(incidence: &dyn Law, t: f64) -> f64 {
    match at(t, |t| incidence.log_cumhaz_beyond(t)) {
        log @ ..-40.0 => log,
        log => ln(expm1(exp(log))),
    }
}

impl Law for FirstEvent {
    fn cumhaz(&self, times: &mut [f64]) {
        let Some((first, spared)) = &self.first else { return self.summed_cumhaz(times) };
        for chunk in times.chunks_mut(STACK_CHUNK) {
            let [own, later] = &mut [[0.0; STACK_CHUNK]; 2];
            let (own, later) = (&mut own[..chunk.len()], &mut later[..chunk.len()]);
            own.copy_from_slice(chunk);
            later.copy_from_slice(chunk);
            first.cumhaz(own);
            self.summed_cumhaz(later);
            for ((t, &own), &later) in chunk.iter_mut().zip(&*own).zip(&*later) {
                let (failed, pending) = (-expm1(-own) - spared * expm1(-later), exp(-own) - spared);
                *t = match failed {
                    ..0.5 => -ln1p(-failed),
                    _ if pending > 0.01 * spared => -ln(pending + spared * exp(-later)),
                    // Near its limit, the incidence that is still to come has lost its digits.
                    _ => -ln(*spared) - ln_add_exp(log_odds_pending(first.as_ref(), *t), -later),
                };
            }
        }
    }

    fn log_hazard(&self, times: &mut [f64]) {
        if self.first.is_some() {
            super::log_hazard_from_density(self, times)
        } else {
            self.log_total_rate(times)
        }
    }

    fn log_density(&self, times: &mut [f64]) {
        if self.first.is_some() {
            self.log_total_rate(times)
        } else {
            super::log_density_from_hazard(self, times)
        }
    }

    fn has_closed_inverse(&self) -> bool {
        false
    }

    fn cause_share(&self, cause: usize, times: &mut [f64]) {
        let share = |own: f64, all: f64| {
            if own == all { f64::from(own > f64::MIN) } else { exp(own - all) }
        };
        combine(times, |t| self.log_rate(cause, t), |t| self.log_total_rate(t), share);
    }

    fn cause_cumhaz(&self, cause: usize, times: &mut [f64]) {
        if self.first.is_some() {
            return super::integrate_cause_cumhaz(self, cause, times);
        }
        let (law, factor) = &self.hazards[cause];
        law.cumhaz(times);
        times.iter_mut().for_each(|h| *h *= factor);
    }

    fn closed_incidence(&self, cause: usize, t: f64) -> Option<f64> {
        self.first.as_ref().filter(|_| cause == 0).map(|first| first.0.cdf_at(t))
    }

    fn support(&self) -> (f64, f64) {
        let lower = self.laws().map(|law| law.support().0).fold(f64::INFINITY, f64::min);
        (lower, self.laws().map(|law| law.support().1).fold(f64::NEG_INFINITY, f64::max))
    }

    fn kinks(&self) -> Vec<f64> {
        self.laws().flat_map(|law| law.corners()).collect()
    }

    fn reach(&self) -> f64 {
        self.laws().map(|law| law.reach()).fold(f64::NEG_INFINITY, f64::max)
    }
}

/// The time of an event from one cause, counted from 0. It is infinite after any other.
pub struct Incidence<'a> {
    pub law: &'a dyn Law,
    pub cause: usize,
}

impl Incidence<'_> {
    /// The integral of `f` against the cause's density, up to `end`.
    fn integral(&self, f: &mut BatchFn, kinks: &[f64], end: f64) -> Result<Estimate> {
        if prefers_log_time(self.law) && end > 0.0 {
            let of_cause = &mut |times: &mut [f64]| {
                let mut shares = times.to_vec();
                self.law.cause_share(self.cause, &mut shares);
                f(times)
                    .map(|()| vector_zip!(times, |value, share in shares| value * share.max(0.0)))
            };
            return over_log_time(self.law, of_cause, kinks, (end, 1e-13));
        }
        let last = self.law.cumhaz_at(end).min(LAST_CUMHAZ);
        let breaks = cumhaz_breaks(self.law, kinks, last);
        let mut integrand = |cumhazes: &mut [f64]| {
            // At either end every hazard may be 0, or infinite.
            let mut times: Vec<f64> =
                cumhazes.iter().map(|h| h.clamp(1e-15 * last, (1.0 - 1e-15) * last)).collect();
            self.law.inverse_cumhaz(&mut times);
            let mut shares = times.clone();
            self.law.cause_share(self.cause, &mut shares);
            f(&mut times)?;
            vector_zip!(cumhazes, |h, value in times, share in shares| value * share.max(0.0) * exp(-h));
            Ok(())
        };
        if last > 0.0 { integrate(&mut integrand, &breaks, 1e-13) } else { Ok(Estimate::default()) }
    }

    fn until(&self, end: f64) -> f64 {
        let one = &mut |times: &mut [f64]| {
            times.fill(1.0);
            Ok(())
        };
        let integral = || self.integral(one, &[], end).map_or(f64::NAN, |found| found.value);
        self.law.closed_incidence(self.cause, end).unwrap_or_else(integral)
    }
}

impl Law for Incidence<'_> {
    fn cumhaz(&self, times: &mut [f64]) {
        super::each(times, |t| -ln1p(-self.until(t).min(1.0)));
    }

    fn log_density(&self, times: &mut [f64]) {
        super::each(times, |t| {
            at(t, |t| self.law.log_density(t)) + ln(at(t, |t| self.law.cause_share(self.cause, t)))
        });
    }

    fn expect(&self, f: &mut BatchFn, kinks: &[f64], _: f64) -> Result<Estimate> {
        let mut never = [f64::INFINITY];
        f(&mut never)?;
        let spared = if never[0] == 0.0 { 0.0 } else { 1.0 - self.until(f64::INFINITY) };
        Ok(self.integral(f, kinks, f64::INFINITY)?.plus(spared, Estimate::exact(never[0])))
    }

    /// Its H is an integral, so a share is better taken through [`Law::expect`].
    fn has_hazard(&self) -> bool {
        false
    }

    fn of_any_cause(&self) -> Option<&dyn Law> {
        Some(self.law)
    }
}

/// The law of an event that cannot happen.
pub struct Never;

impl Law for Never {
    fn cumhaz(&self, times: &mut [f64]) {
        times.fill(0.0);
    }

    fn log_hazard(&self, times: &mut [f64]) {
        times.fill(f64::NEG_INFINITY);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        cumhazes.fill(f64::INFINITY);
    }
}
