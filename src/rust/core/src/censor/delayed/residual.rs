//! The law of the time from entry to the event, among subjects who are seen.
//!
//! Each value is an integral over the entry time, and a share integrates those again at every
//! step of a search. So what is computed is remembered.

use super::nobody_enters;
use crate::law::{Law, Population, SharedLaw, expect_over_cumhaz};
use crate::numeric::BatchFn;
use crate::numeric::chebyshev::{Panel, inner_points};
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{exp, ln, vector_map};
use crate::{Error, Result};
use std::collections::HashMap;
use std::ops::Deref;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The error allowed in the residual survival.
const TOLERANCE: f64 = 1e-10;

/// S(r) = E S_X(A + r) / E S_X(A), over the entry time A.
pub struct Residual<P> {
    population: P,
    entry: Remembering,
    /// H at the earliest entry. Survivals are relative to it, or they could underflow.
    offset: f64,
    seen: f64,
    typical: f64,
    /// S on dyadic intervals, by the bits of their middles.
    panels: Mutex<HashMap<u64, Panel>>,
}

fn locked<T>(memory: &Mutex<T>) -> MutexGuard<'_, T> {
    memory.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<P: Deref<Target = Population>> Residual<P> {
    pub fn new(population: P, entry: SharedLaw) -> Result<Self> {
        let offset = population.cumhaz_at(entry.support().0);
        let entry = Remembering { law: entry, quantiles: Mutex::default() };
        let typical = population.typical_time().abs();
        let mut residual =
            Self { population, entry, offset, seen: 0.0, typical, panels: Mutex::default() };
        if offset.is_finite() {
            residual.seen = residual.outliving(0.0)?;
        }
        if residual.seen > 0.0 { Ok(residual) } else { Err(nobody_enters()) }
    }

    /// E S_X(A).
    pub fn chance_seen(&self) -> f64 {
        self.seen * exp(-self.offset)
    }

    /// E S_X(A + r), times e^offset.
    fn outliving(&self, r: f64) -> Result<f64> {
        let offset = self.offset;
        let found = self.population.profiles()?.sum(&mut |traits| {
            let lifetime = self.population.subject_with(traits)?;
            let kinks: Vec<f64> = lifetime.corners().iter().map(|corner| corner - r).collect();
            let mut survival = |times: &mut [f64]| {
                let never_enter: Vec<bool> = times.iter().map(|&a| a == f64::INFINITY).collect();
                vector_map!(times, |a| (a + r).max(a));
                lifetime.cumhaz(times);
                vector_map!(times, |h| exp(offset - h));
                times.iter_mut().zip(never_enter).filter(|x| x.1).for_each(|x| *x.0 = 0.0);
                Ok(())
            };
            self.entry.expect(&mut survival, &kinks, 0.01 * TOLERANCE * self.seen)
        })?;
        if found.error > TOLERANCE * found.value.max(self.seen) {
            return Err(Error::Inexact(
                "Survival to `entry` cannot be integrated to 1e-10.".into(),
            ));
        }
        Ok(found.value)
    }

    /// S(r), from the widest dyadic interval around r on which a polynomial follows it.
    fn surviving(&self, r: f64) -> Result<f64> {
        let (mut from, mut to) = (0.0, 2.0 * libm::exp2(libm::log2(r.max(self.typical)).floor()));
        while r > 0.0 && to < 1e300 && to - from > 1e-13 * r {
            let panel = self.panel(from, to)?;
            if panel.error() <= 0.1 * TOLERANCE {
                return Ok(panel.at(r));
            }
            *(if r < panel.middle() { &mut to } else { &mut from }) = panel.middle();
            // Far below the typical time, halving would only waste integrals.
            if from == 0.0 && r < 1e-6 * to {
                to *= 1.0 / 1024.0;
            }
        }
        Ok(self.outliving(r)? / self.seen)
    }

    fn panel(&self, from: f64, to: f64) -> Result<Panel> {
        let key = from.midpoint(to).to_bits();
        if let Some(&panel) = locked(&self.panels).get(&key) {
            return Ok(panel);
        }
        let mut values = inner_points(from, to);
        for value in &mut values {
            *value = self.outliving(*value)? / self.seen;
        }
        Ok(*locked(&self.panels).entry(key).or_insert(Panel::through(from, to, &values)))
    }
}

impl<P: Deref<Target = Population> + Send + Sync> Law for Residual<P> {
    /// NaN where the integral fails, which fails the share in turn.
    fn cumhaz(&self, times: &mut [f64]) {
        for r in times {
            *r = 0.0 - ln(self.surviving(r.max(0.0)).unwrap_or(f64::NAN).clamp(0.0, 1.0));
        }
    }

    /// No share needs the density.
    fn log_density(&self, times: &mut [f64]) {
        times.fill(f64::NAN);
    }

    fn kinks(&self) -> Vec<f64> {
        let entries = self.entry.corners();
        let corners = self.population.corners();
        corners
            .iter()
            .flat_map(|t| entries.iter().map(move |a| t - a))
            .filter(|&r| r > 0.0)
            .collect()
    }

    fn typical_time(&self) -> f64 {
        self.typical
    }
}

/// A law that remembers its quantiles: quadrature asks for the same ones again and again.
struct Remembering {
    law: SharedLaw,
    quantiles: Mutex<HashMap<u64, f64>>,
}

impl Law for Remembering {
    fn cumhaz(&self, times: &mut [f64]) {
        self.law.cumhaz(times);
    }

    fn log_density(&self, times: &mut [f64]) {
        self.law.log_density(times);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let mut known = locked(&self.quantiles);
        if known.len() > 1 << 20 {
            known.clear();
        }
        for h in cumhazes {
            *h = *known.entry(h.to_bits()).or_insert_with(|| self.law.inverse_cumhaz_at(*h));
        }
    }

    /// A mixture's quantile jumps at a gap between its parts, which its own rule avoids.
    fn expect(&self, f: &mut BatchFn, kinks: &[f64], negligible: f64) -> Result<Estimate> {
        match self.law.kinks().is_empty() {
            true => expect_over_cumhaz(self, f, kinks, negligible),
            false => self.law.expect(f, kinks, negligible),
        }
    }

    fn support(&self) -> (f64, f64) {
        self.law.support()
    }

    fn kinks(&self) -> Vec<f64> {
        self.law.kinks()
    }
}
