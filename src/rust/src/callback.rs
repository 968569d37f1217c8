//! The user's R functions, as the core's traits.
//!
//! The core wants objects that any thread may hold, but only R's thread may call R. So a handle
//! is an index into a list that no other thread has; used elsewhere, it fails.

use crate::host;
use crate::vectors::{numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::{Error, Result, ensure};
use std::cell::{Cell, RefCell};

thread_local! {
    /// Custom laws, each replaced by its callback on first use.
    static SLOTS: RefCell<Vec<Robj>> = const { RefCell::new(Vec::new()) };
    /// The R function that makes a custom law's callback. It outlives R, so it is never dropped.
    pub static ADAPTER: Cell<Option<&'static Robj>> = const { Cell::new(None) };
}

/// Frees the handles made during one entry point. A callback may open a scope of its own.
pub struct Scope(usize);

impl Scope {
    pub fn open() -> Self {
        Self(SLOTS.with_borrow(Vec::len))
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        SLOTS.with_borrow_mut(|slots| slots.truncate(self.0));
    }
}

/// The R function of a custom law.
#[derive(Debug, Clone, Copy)]
pub struct Handle(usize);

impl Handle {
    pub fn of(law: &Robj) -> Self {
        SLOTS.with_borrow_mut(|slots| {
            slots.push(law.clone());
            Self(slots.len() - 1)
        })
    }

    fn function(self) -> Result<Robj> {
        let slot = SLOTS.with_borrow(|slots| slots.get(self.0).cloned()).ok_or(Error::Aborted)?;
        if slot.is_function() {
            return Ok(slot);
        }
        let function = host::call(ADAPTER.get().ok_or(Error::Aborted)?, &[&slot])?;
        SLOTS.with_borrow_mut(|slots| slots[self.0] = function.clone());
        Ok(function)
    }

    pub fn generate(self, state: [i32; 6], out: &mut [f64]) -> Result<()> {
        let function = self.function()?;
        fill(&function, &[&Robj::from(out.len() as f64), &Robj::from(&state[..])], out)
    }
}

impl rcens_core::law::table::Function for Handle {
    fn evaluate(&self, parameters: &[f64], xs: &mut [f64]) -> Result<()> {
        let function = self.function()?;
        fill(&function, &[&to_r(xs)?, &to_r(parameters)?], xs)
    }
}

/// Fills `out` with what `function` returns.
pub fn fill(function: &Robj, arguments: &[&Robj], out: &mut [f64]) -> Result<()> {
    let result = host::call(function, arguments)?;
    let values = numbers(&result, "A function's result")?;
    ensure!(
        values.len() == out.len(),
        "A function gave {} values, not {}.",
        values.len(),
        out.len()
    );
    out.copy_from_slice(&values);
    Ok(())
}
