//! The d, p, q and h functions, with the conventions of R's stats package.

use super::Law;
use crate::numeric::compat::Adjacent;
use crate::numeric::vector::{exp, expm1, ln, ln_1m_exp, ln1p, vector_map};
use crate::{Result, interrupt};

/// Few enough points that even a slow law notices an interrupt.
const CHUNK: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Density,
    Hazard,
    /// P(X = t) and P(X = t | X ≥ t), for a law on the whole numbers.
    Mass,
    DiscreteHazard,
    Probability {
        lower_tail: bool,
    },
    Quantile {
        lower_tail: bool,
    },
}

/// Replaces each of `xs` by the function's value. A NaN stays as it is, payload included.
pub fn evaluate(law: &dyn Law, function: Function, log: bool, xs: &mut [f64]) -> Result<()> {
    for chunk in xs.chunks_mut(CHUNK) {
        interrupt::check()?;
        let mut valid = [0.0; CHUNK];
        let mut count = 0;
        for x in chunk.iter_mut().filter(|x| !x.is_nan()) {
            if let Function::Quantile { lower_tail } = function {
                *x = cumhaz_of(*x, lower_tail, log);
            }
            valid[count] = *x;
            count += usize::from(!x.is_nan());
        }
        evaluate_valid(law, function, log, &mut valid[..count]);
        chunk.iter_mut().filter(|x| !x.is_nan()).zip(valid).for_each(|(x, value)| *x = value);
    }
    Ok(())
}

fn evaluate_valid(law: &dyn Law, function: Function, log: bool, xs: &mut [f64]) {
    match function {
        Function::Density => law.log_density(xs),
        Function::Hazard => law.log_hazard(xs),
        Function::Mass => log_step(law, xs, |before, after| ln_1m_exp(before - after) - before),
        Function::DiscreteHazard => log_step(law, xs, |before, after| ln_1m_exp(before - after)),
        Function::Probability { .. } => law.cumhaz(xs),
        Function::Quantile { .. } => {
            law.inverse_cumhaz(xs);
            if xs.contains(&f64::INFINITY) && law.cumhaz_at(f64::INFINITY) == f64::INFINITY {
                let upper = law.support().1;
                vector_map!(xs, |t| t.min(upper));
            }
        }
    }
    match (function, log) {
        (
            Function::Density | Function::Hazard | Function::Mass | Function::DiscreteHazard,
            false,
        ) => vector_map!(xs, |x| exp(x)),
        (Function::Probability { lower_tail: true }, true) => vector_map!(xs, |h| ln_1m_exp(-h)),
        (Function::Probability { lower_tail: true }, false) => vector_map!(xs, |h| 0.0 - expm1(-h)),
        (Function::Probability { lower_tail: false }, true) => vector_map!(xs, |h| 0.0 - h),
        (Function::Probability { lower_tail: false }, false) => vector_map!(xs, |h| exp(-h)),
        _ => {}
    }
}

/// `log` gets H just before each time, and at it.
fn log_step(law: &dyn Law, xs: &mut [f64], log: impl Fn(f64, f64) -> f64) {
    let just_before = |xs: &mut [f64]| {
        vector_map!(xs, |t| if t.is_finite() { t.just_below() } else { t });
        law.cumhaz(xs);
    };
    let step = |before: f64, after: f64| {
        if before < after { log(before, after) } else { f64::NEG_INFINITY }
    };
    super::combine(xs, just_before, |xs| law.cumhaz(xs), step);
}

/// The H of a probability, or NaN if it is none.
fn cumhaz_of(p: f64, lower_tail: bool, log: bool) -> f64 {
    let h = 0.0
        - match (lower_tail, log) {
            (true, true) => ln_1m_exp(p),
            (true, false) => ln1p(-p),
            (false, true) => p,
            (false, false) => ln(p),
        };
    if h >= 0.0 { h } else { f64::NAN }
}
