//! Every call into R that may jump: callbacks, large allocations and interrupts.
//!
//! R leaves by `longjmp`, which must not cross Rust frames. `host.c` stops the jump and hands
//! back a token; Rust returns in the ordinary way, and R then resumes the jump. Conditions thus
//! reach the caller's handlers exactly as if Rust were not there.

use extendr_api::{GetSexp, Language, List, Robj, SEXP, Symbol};
use rcens_core::{Error, Result};
use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

// SEXP is an opaque pointer, which the lint takes for a struct of unknown layout.
#[allow(improper_ctypes)]
unsafe extern "C" {
    fn rcens_eval(call: SEXP, jumped: &mut bool) -> SEXP;
    fn rcens_allocate(integer: bool, len: isize, jumped: &mut bool) -> SEXP;
    fn rcens_expand(vector: SEXP, jumped: &mut bool) -> SEXP;
    fn rcens_check_interrupt(jumped: &mut bool) -> SEXP;
}

/// Asking R for an interrupt is slow beside the loops that want to know.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

thread_local! {
    static PENDING_JUMP: RefCell<Option<Robj>> = const { RefCell::new(None) };
    static LAST_POLL: Cell<Instant> = Cell::new(Instant::now());
}

/// The token of the jump that R began, if it began one.
pub fn take_pending_jump() -> Option<Robj> {
    PENDING_JUMP.take()
}

fn guarded(enter: impl FnOnce(&mut bool) -> SEXP) -> Result<Robj> {
    if PENDING_JUMP.with_borrow(Option::is_some) {
        return Err(Error::Aborted);
    }
    let mut jumped = false;
    let value = enter(&mut jumped);
    // SAFETY: R has just returned this object, and nothing has allocated since.
    let value = unsafe { Robj::from_sexp(value) };
    if jumped {
        PENDING_JUMP.set(Some(value));
        return Err(Error::Aborted);
    }
    Ok(value)
}

/// Calls an R function on arguments that evaluate to themselves.
pub fn call(function: &Robj, arguments: &[&Robj]) -> Result<Robj> {
    let call = Language::from_values([&[function], arguments].concat());
    // SAFETY: `call` is protected while it lives, and only R's thread holds an `Robj`.
    guarded(|jumped| unsafe { rcens_eval(call.get(), jumped) })
}

/// A double vector that the caller must fill before R sees it.
pub fn doubles(len: usize) -> Result<Robj> {
    allocate(false, len)
}

/// An integer vector that the caller must fill before R sees it.
pub fn integers(len: usize) -> Result<Robj> {
    allocate(true, len)
}

/// Left uninitialised, so that the threads that fill it also bear the page faults.
fn allocate(integer: bool, len: usize) -> Result<Robj> {
    let len = isize::try_from(len).map_err(|_| Error::OutOfMemory)?;
    // SAFETY: entry points run on R's thread, and every bit pattern is a valid f64 and i32.
    let vector = guarded(|jumped| unsafe { rcens_allocate(integer, len, jumped) })?;
    if extendr_api::Rinternals::is_null(&vector) { Err(Error::OutOfMemory) } else { Ok(vector) }
}

/// Makes a lazy vector, such as `1:1e9`, hold its values, so that reading them cannot allocate.
pub fn expand(vector: &Robj) -> Result<()> {
    // SAFETY: `vector` is protected while it lives, and only R's thread holds an `Robj`.
    let whole = guarded(|jumped| unsafe { rcens_expand(vector.get(), jumped) })?;
    if extendr_api::Rinternals::is_null(&whole) { Err(Error::OutOfMemory) } else { Ok(()) }
}

/// R's `identical()`, which expands lazy vectors to compare them.
pub fn identical(a: &Robj, b: &Robj) -> Result<bool> {
    // SAFETY: the pointers are only compared.
    if unsafe { a.get() == b.get() } {
        return Ok(true);
    }
    let [a, b] = [a, b].map(|value| Robj::from(List::from_values([value])));
    Ok(call(&Symbol::from_string("identical").into(), &[&a, &b])?.as_bool() == Some(true))
}

/// Whether the work should stop. Once true, it stays true until the entry point returns.
pub fn interrupted() -> bool {
    if LAST_POLL.get().elapsed() < POLL_INTERVAL {
        return PENDING_JUMP.with_borrow(Option::is_some);
    }
    LAST_POLL.set(Instant::now());
    // SAFETY: the core calls this only on the thread that installed it, which is R's.
    guarded(|jumped| unsafe { rcens_check_interrupt(jumped) }).is_err()
}
