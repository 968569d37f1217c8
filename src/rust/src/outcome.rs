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
        Error::OfTerm(_, term) => ("rcens_no_estimate", list!(term = term as f64 + 1.0)),
        Error::Inexact(_) => ("rcens_inexact", list!()),
        Error::OutOfMemory => ("rcens_memory", list!()),
        Error::Aborted => ("rcens_internal", list!()),
    };
    list!(class = class, message = error.to_string(), data = data)
}
