//! Lets the host stop long work.

use crate::{Error, Result};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How a thread learns that it should stop.
#[derive(Clone)]
pub enum Signal {
    /// The host's own thread asks the host.
    Host(fn() -> bool),
    /// A worker watches a flag that the host's thread sets.
    Flag(Arc<AtomicBool>),
}

thread_local! {
    static SIGNAL: RefCell<Option<Signal>> = const { RefCell::new(None) };
}

/// Makes [`check`] on this thread follow `signal`.
pub fn listen(signal: Signal) {
    SIGNAL.set(Some(signal));
}

/// Fails if the work should stop. Every loop that can run long calls this.
pub fn check() -> Result<()> {
    let stop = match SIGNAL.with_borrow(Clone::clone) {
        Some(Signal::Host(poll)) => poll(),
        Some(Signal::Flag(flag)) => flag.load(Ordering::Relaxed),
        None => false,
    };
    if stop { Err(Error::Aborted) } else { Ok(()) }
}

/// [`check`], for a loop whose steps are too short to ask each time.
#[inline]
pub fn check_at(step: usize) -> Result<()> {
    const STRIDE: usize = 4096;
    if step % STRIDE == STRIDE - 1 { check() } else { Ok(()) }
}

/// [`check`], between passes over `len` items. Short passes are not worth the asking.
#[inline]
pub fn check_between(len: usize) -> Result<()> {
    const LONG: usize = 100_000;
    if len > LONG { check() } else { Ok(()) }
}
