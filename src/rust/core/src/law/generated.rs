//! A law known only through a generator.

use super::Law;
use crate::Result;
use crate::random::{self, Stream};

/// Fills a slice with draws, using a generator of the host set to the given state.
pub type Generator = dyn Fn([i32; 6], &mut [f64]) -> Result<()> + Send + Sync;

pub struct Generated(pub Box<Generator>);

impl Law for Generated {
    fn cumhaz(&self, times: &mut [f64]) {
        times.fill(f64::NAN);
    }

    fn log_density(&self, times: &mut [f64]) {
        times.fill(f64::NAN);
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        if out.is_empty() { Ok(()) } else { self.0(random::host_state(stream), out) }
    }

    fn has_hazard(&self) -> bool {
        false
    }
}
