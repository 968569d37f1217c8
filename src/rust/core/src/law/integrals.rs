//! Means over a law, and the integral of a cause's hazard.

use super::{LAST_CUMHAZ, Law, each};
use crate::Result;
use crate::numeric::quadrature::{self, Estimate};
use crate::numeric::vector::{exp, expm1, vector_zip};
use crate::numeric::{BatchFn, sort_distinct};

pub fn expect_over_cumhaz(
    law: &(impl Law + ?Sized),
    f: &mut BatchFn,
    kinks: &[f64],
    negligible: f64,
) -> Result<Estimate> {
    if let Some(atoms) = law.atoms() {
        return expect_over_atoms(law, atoms, f);
    }
    if prefers_log_time(law) {
        let (finite, mut at_infinity) =
            (over_log_time(law, f, kinks, (f64::MAX, negligible))?, [f64::INFINITY]);
        f(&mut at_infinity)?;
        return Ok(finite.plus(law.survival_at(f64::MAX), Estimate::exact(at_infinity[0])));
    }
    let last = law.cumhaz_at(f64::INFINITY).min(LAST_CUMHAZ);
    let breaks = cumhaz_breaks(law, kinks, last);
    let mut times = Vec::new();
    let mut integrand = |cumhazes: &mut [f64]| {
        times.clear();
        times.extend_from_slice(cumhazes);
        law.inverse_cumhaz(&mut times);
        f(&mut times)?;
        vector_zip!(cumhazes, |h, value in times| value * exp(-h));
        Ok(())
    };
    let finite = quadrature::integrate(&mut integrand, &breaks, negligible)?;
    let mut at_infinity = [f64::INFINITY];
    f(&mut at_infinity)?;
    Ok(finite.plus(exp(-last), Estimate::exact(at_infinity[0])))
}

/// An integral over H would find a root at every point.
pub fn prefers_log_time(law: &(impl Law + ?Sized)) -> bool {
    !law.has_closed_inverse() && law.support().0 == 0.0
}

/// ∫ f dF up to `end`.
pub fn over_log_time(
    law: &(impl Law + ?Sized),
    f: &mut BatchFn,
    kinks: &[f64],
    (end, negligible): (f64, f64),
) -> Result<Estimate> {
    const OCTAVES: [i32; 11] = [-60, -28, -14, -7, -3, 0, 2, 4, 7, 14, 60];
    let (start, end) = (f64::MIN_POSITIVE, end.clamp(f64::MIN_POSITIVE, f64::MAX));
    let typical = Some(law.typical_time()).filter(|t| t.is_normal()).unwrap_or(1.0);
    let mut breaks =
        [kinks, &law.corners(), &OCTAVES.map(|k| typical * 2f64.powi(k)), &[start, end]].concat();
    breaks.retain(|t| (start..=end).contains(t));
    sort_distinct(&mut breaks);
    let mut at_start = [start];
    f(&mut at_start)?;
    let found = quadrature::integrate_against(
        &|times| law.cumhaz(times),
        f,
        (&breaks, typical),
        negligible,
    )?;
    Ok(found.plus(law.cdf_at(start), Estimate::exact(at_start[0])))
}

/// Where to split an integral over H from 0 to `last`.
pub fn cumhaz_breaks(law: &(impl Law + ?Sized), kinks: &[f64], last: f64) -> Vec<f64> {
    let mut breaks = [kinks, &law.kinks()].concat();
    law.cumhaz(&mut breaks);
    breaks.extend([0.0, 1.0, 4.0, 12.0, last]);
    breaks.retain(|&h| h <= last);
    sort_distinct(&mut breaks);
    breaks
}

/// ∫ share dH. Where nobody is left at risk, it is infinite.
pub fn integrate_cause_cumhaz(law: &(impl Law + ?Sized), cause: usize, times: &mut [f64]) {
    law.cumhaz(times);
    let (mut reached, mut total) = (0.0, 0.0);
    for value in times {
        if *value > LAST_CUMHAZ {
            *value = f64::INFINITY;
            continue;
        }
        let (from, before) = if *value >= reached { (reached, total) } else { (0.0, 0.0) };
        let last = *value;
        let share = &mut |cumhazes: &mut [f64]| {
            // At either end every hazard may be 0, or infinite.
            each(cumhazes, |h| h.clamp(1e-15 * last, (1.0 - 1e-15) * last));
            law.inverse_cumhaz(cumhazes);
            law.cause_share(cause, cumhazes);
            Ok(())
        };
        let mut breaks = cumhaz_breaks(law, &[], last);
        breaks.retain(|&h| h > from);
        breaks.insert(0, from);
        // S may be a difference of two probabilities, whose rounding then blurs H in the tail.
        let blur = 100.0 * f64::EPSILON * expm1(last);
        *value = quadrature::integrate(share, &breaks, 1e-12 * last + blur.min(1e-3))
            .map_or(f64::NAN, |own| before + own.value);
        (reached, total) = (last, *value);
    }
}

fn expect_over_atoms(
    law: &(impl Law + ?Sized),
    mut atoms: Vec<f64>,
    f: &mut BatchFn,
) -> Result<Estimate> {
    let mut cumhazes = atoms.clone();
    law.cumhaz(&mut cumhazes);
    let count = atoms.len().min(cumhazes.partition_point(|&h| h < LAST_CUMHAZ) + 1);
    atoms.truncate(count);
    atoms.extend([f64::MAX, f64::INFINITY]);
    f(&mut atoms)?;
    let (mut sum, mut before) = (0.0, 0.0);
    for (&h, value) in cumhazes[..count].iter().zip(&atoms) {
        sum -= value * exp(-before) * expm1(before - h);
        before = h;
    }
    // Later atoms give `f` a value between those at the last one and at the largest double.
    let (cured, (near, far)) = (law.survival_at(f64::INFINITY), (atoms[count - 1], atoms[count]));
    let rest = (exp(-before) - cured).max(0.0);
    let value = sum + rest * near.midpoint(far) + cured * atoms[count + 1];
    Ok(Estimate { value, error: 0.5 * rest * (near - far).abs() })
}
