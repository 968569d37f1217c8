//! Lifetime laws.
//!
//! A law works on slices, through its cumulative hazard H = −ln S and the inverse of H. Tails
//! keep their digits that way, and a subject who never fails is H⁻¹ = ∞.

pub mod coefficients;
pub mod cohort;
mod competing;
pub mod conditional;
mod cure;
mod custom;
mod empirical;
pub mod family;
pub mod form;
mod frailty;
pub mod functions;
mod generated;
mod graph;
mod integrals;
mod inverse;
pub mod lattice;
mod mixture;
mod outline;
mod parameter;
pub mod parametric;
mod permuted;
mod population;
mod regression;
mod scaled;
pub mod table;

pub use competing::{CauseModel, Causes, Incidence, Never};
pub use cure::Cure;
pub use custom::{Custom, Definition, Source};
pub use empirical::Empirical;
pub use frailty::{Clusters, Frailty, FrailtyFamily};
pub use generated::Generated;
pub use graph::{Endpoint, Graph};
pub use mixture::Mixture;
pub use outline::{Events, Outline};
pub use parameter::{Link, Parameter};
pub use population::{Layered, Population, Recruits};
pub use regression::{Effect, Regression};
pub use scaled::Scaled;

use crate::Result;
use crate::numeric::compat::Adjacent;
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::{exp, expm1, ln, vector_map};
use crate::numeric::{BatchFn, root, sort_distinct};
use crate::random::{self, Stream};
pub(crate) use integrals::expect_over_cumhaz;
use integrals::integrate_cause_cumhaz;
use parametric::Parametric;

pub type SharedLaw = std::sync::Arc<dyn Law>;

/// The H beyond which lies less probability than a double resolves.
pub const LAST_CUMHAZ: f64 = 40.0;

/// A law on the real line, perhaps with mass at infinity.
///
/// Each method overwrites its arguments, which are never NaN. A law implements `cumhaz` and at
/// least one of `log_hazard` and `log_density`; the rest have general forms.
pub trait Law: Send + Sync {
    /// −ln P(X > t), for any t. At infinity, −ln of the share that never fails.
    fn cumhaz(&self, times: &mut [f64]);

    fn log_hazard(&self, times: &mut [f64]) {
        log_hazard_from_density(self, times);
    }

    fn log_density(&self, times: &mut [f64]) {
        log_density_from_hazard(self, times);
    }

    /// ln(H(∞) − H(t)), for a law that some never fail under. A cure model keeps its digits.
    fn log_cumhaz_beyond(&self, times: &mut [f64]) {
        log_cumhaz_beyond_by_difference(self, times);
    }

    /// The least t with H(t) ≥ h. Infinite if there is none, and at h = ∞.
    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        invert_cumhaz(self, cumhazes);
    }

    /// False if [`Self::inverse_cumhaz`] has to find roots.
    fn has_closed_inverse(&self) -> bool {
        true
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        random::fill_exponential(stream, out);
        self.inverse_cumhaz(out);
        Ok(())
    }

    /// Bounds on the finite values.
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    /// Times where the hazard jumps, besides the ends of the support.
    fn kinks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The chance that an event at each time has this cause, counted from 0.
    fn cause_share(&self, _cause: usize, times: &mut [f64]) {
        times.fill(1.0);
    }

    /// The integral of that cause's hazard.
    fn cause_cumhaz(&self, cause: usize, times: &mut [f64]) {
        integrate_cause_cumhaz(self, cause, times);
    }

    /// The cumulative incidence of a cause, if it needs no integral.
    fn closed_incidence(&self, _cause: usize, _t: f64) -> Option<f64> {
        None
    }

    /// For the law of one cause, that of the first event.
    fn of_any_cause(&self) -> Option<&dyn Law> {
        None
    }

    /// For a discrete law, its values in ascending order, as far as they are tabulated.
    fn atoms(&self) -> Option<Vec<f64>> {
        None
    }

    /// The time beyond which the law is extrapolated.
    fn reach(&self) -> f64 {
        f64::INFINITY
    }

    /// False for a law known only through its draws.
    fn has_hazard(&self) -> bool {
        true
    }

    /// The law as a family, if it can be fitted.
    fn parametric(&self) -> Option<&dyn Parametric> {
        None
    }

    /// E f(X), for a bounded monotone `f` that may bend at `kinks`.
    ///
    /// The integral runs over H, a unit exponential, so the time unit plays no part.
    fn expect(&self, f: &mut BatchFn, kinks: &[f64], negligible: f64) -> Result<Estimate> {
        expect_over_cumhaz(self, f, kinks, negligible)
    }

    fn cumhaz_at(&self, t: f64) -> f64 {
        at(t, |t| self.cumhaz(t))
    }

    fn inverse_cumhaz_at(&self, h: f64) -> f64 {
        at(h, |h| self.inverse_cumhaz(h))
    }

    /// P(X > t).
    fn survival(&self, times: &mut [f64]) {
        self.cumhaz(times);
        vector_map!(times, |h| exp(-h));
    }

    /// P(X ≤ t).
    fn cdf(&self, times: &mut [f64]) {
        self.cumhaz(times);
        vector_map!(times, |h| -expm1(-h));
    }

    fn survival_at(&self, t: f64) -> f64 {
        exp(-self.cumhaz_at(t))
    }

    fn cdf_at(&self, t: f64) -> f64 {
        -expm1(-self.cumhaz_at(t))
    }

    /// The median of the finite values.
    fn typical_time(&self) -> f64 {
        self.inverse_cumhaz_at(-(-0.5 * self.cdf_at(f64::INFINITY)).ln_1p())
    }

    /// Every time at which an integrand that involves this law may bend.
    fn corners(&self) -> Vec<f64> {
        let (lower, upper) = self.support();
        let mut corners = self.kinks();
        corners.extend([lower, upper].into_iter().filter(|end| end.is_finite()));
        corners
    }
}

fn merged_atoms(each: impl Iterator<Item = Option<Vec<f64>>>) -> Option<Vec<f64>> {
    let mut atoms = each.collect::<Option<Vec<_>>>()?.concat();
    sort_distinct(&mut atoms);
    (!atoms.is_empty()).then_some(atoms)
}

fn log_hazard_from_density(law: &(impl Law + ?Sized), times: &mut [f64]) {
    combine(
        times,
        |t| law.log_density(t),
        |t| law.cumhaz(t),
        |log_density, h| {
            if log_density == f64::NEG_INFINITY { log_density } else { log_density + h }
        },
    );
}

fn log_density_from_hazard(law: &(impl Law + ?Sized), times: &mut [f64]) {
    combine(
        times,
        |t| law.log_hazard(t),
        |t| law.cumhaz(t),
        |log_hazard, h| {
            if h == f64::INFINITY { -h } else { log_hazard - h }
        },
    );
}

fn log_cumhaz_beyond_by_difference(law: &(impl Law + ?Sized), times: &mut [f64]) {
    let limit = law.cumhaz_at(f64::INFINITY);
    law.cumhaz(times);
    each(times, |h| ln((limit - h).max(0.0)));
}

/// Inverts H by root finding.
fn invert_cumhaz(law: &(impl Law + ?Sized), cumhazes: &mut [f64]) {
    let probe = |t: f64| (t, law.cumhaz_at(t));
    let (lower, upper) = law.support();
    let (low, high) = (probe(lower), probe(upper));
    each(cumhazes, |h| match h {
        h if h <= low.1 => lower,
        h if h >= high.1 => f64::INFINITY,
        h => {
            // A root at a step of a discrete law lands just beside its whole number.
            let t = root::invert(|t| law.cumhaz_at(t), h, low, high);
            let whole = t.round();
            let is_step = || law.cumhaz_at(whole) - law.cumhaz_at(whole.just_below()) > 1e-12 * h;
            if (t - whole).abs() < 1e-12 * t.abs().max(1.0) && is_step() { whole } else { t }
        }
    });
}

/// A slice function at one point.
pub fn at(x: f64, f: impl FnOnce(&mut [f64])) -> f64 {
    let mut value = [x];
    f(&mut value);
    value[0]
}

/// Points that a function holds on the stack at a time.
const STACK_CHUNK: usize = 64;

/// Replaces each x by `merge(first(x), second(x))`, without allocating.
fn combine(
    xs: &mut [f64],
    first: impl Fn(&mut [f64]),
    second: impl Fn(&mut [f64]),
    merge: impl Fn(f64, f64) -> f64,
) {
    for chunk in xs.chunks_mut(STACK_CHUNK) {
        let other = &mut [0.0; STACK_CHUNK][..chunk.len()];
        other.copy_from_slice(chunk);
        first(chunk);
        second(other);
        chunk.iter_mut().zip(other).for_each(|(a, b)| *a = merge(*a, *b));
    }
}

/// Applies a function too branchy for vector code.
fn each(xs: &mut [f64], f: impl Fn(f64) -> f64) {
    xs.iter_mut().for_each(|x| *x = f(*x));
}
