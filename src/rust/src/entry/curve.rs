//! The entry point for the survival curves of plots.

use crate::outcome::run;
use crate::vectors::{numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::error::collect;
use rcens_core::nonparametric::{Steps, kaplan_meier, turnbull};

// Kaplan-Meier where every event time is exact, and Turnbull's estimate otherwise.
#[extendr]
fn rs_survival_curve(lower: Robj, upper: Robj, entry: Robj) -> Robj {
    run(|| {
        let (lower, upper) = (numbers(&lower, "`x`")?, numbers(&upper, "`x`")?);
        let entry = numbers(&entry, "`x`")?;
        let pairs = || lower.iter().zip(upper.iter());
        let Steps { times, survivals } =
            if entry.is_empty() && pairs().any(|(a, b)| a != b && b.is_finite()) {
                turnbull(&lower, &upper)?
            } else {
                let times =
                    collect(pairs().map(|(a, b)| if b.is_finite() { a.midpoint(*b) } else { *a }))?;
                kaplan_meier(&times, &collect(upper.iter().map(|b| b.is_finite()))?, &entry)?
            };
        Ok(list!(time = to_r(&times)?, survival = to_r(&survivals)?).into())
    })
}

extendr_module! {
    mod curve;
    fn rs_survival_curve;
}
