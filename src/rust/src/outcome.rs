//! Turns the result of an entry point into an R value.

use crate::{callback, host};
use extendr_api::prelude::*;
use rcens_core::interrupt::{self, Signal};
use rcens_core::{Error, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs the body of an entry point. R's `unwrap()` raises a failure that it returns.
pub fn run(body: impl FnOnce() -> Result<Robj>) -> Robj {
    interrupt::listen(Signal::Host(host::interrupted));
    let scope = callback::Scope::open();
    let outcome = catch_unwind(AssertUnwindSafe(body));
    drop(scope);
    // A pending jump outranks any result: the work that produced it was cut short.
    let failure = match (host::take_pending_jump(), outcome) {
        (Some(token), _) => list!(jump = token),
        (None, Ok(Ok(value))) => return value,
        (None, Ok(Err(error))) => describe(&error),
        (None, Err(_)) => list!(
            class = "rcens_internal",
            message = "rcens met a fault of its own. Please report the call that led to it."
        ),
    };
    let mut failure = Robj::from(failure);
    // Only NULL refuses a class.
    let _ = failure.set_class(["rcens_failure"]);
    failure
}

fn describe(error: &Error) -> List {
    let (class, data) = match *error {
        Error::Unreachable { share, lowest, highest } => {
            ("rcens_unreachable", list!(share = share, range = [lowest, highest]))
        }
        Error::Invalid(_) => ("rcens_invalid", list!()),
        Error::MassBelowSupport { .. } => ("rcens_support", list!()),
        Error::TooFewEvents { .. } => ("rcens_too_few_events", list!()),
        Error::NoEstimate(_) => ("rcens_no_estimate", list!()),
        Error::Inexact(_) => ("rcens_inexact", list!()),
        Error::OutOfMemory => ("rcens_memory", list!()),
        Error::Aborted => ("rcens_internal", list!()),
    };
    list!(class = class, message = error.to_string(), data = data)
}

/// The values of a vector from [`host::doubles`]. Empty for any other object.
pub fn doubles_of(vector: &mut Robj) -> &mut [f64] {
    if vector.len() == 0 { &mut [] } else { vector.as_real_slice_mut().unwrap_or_default() }
}

/// The values of a vector from [`host::integers`]. Empty for any other object.
pub fn integers_of(vector: &mut Robj) -> &mut [i32] {
    if vector.len() == 0 { &mut [] } else { vector.as_integer_slice_mut().unwrap_or_default() }
}

/// A double vector that holds `values`.
pub fn to_r(values: &[f64]) -> Result<Robj> {
    let mut vector = host::doubles(values.len())?;
    doubles_of(&mut vector).copy_from_slice(values);
    Ok(vector)
}

/// Marks what is not a number as missing, as R expects of a result that does not exist.
pub fn nan_to_na(values: &mut [f64]) {
    values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = f64::na());
}
