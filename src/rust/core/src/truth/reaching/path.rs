//! The ways from the start to an endpoint, for one subject with one frailty.

use crate::law::Layered;
use crate::{Error, Result, interrupt};
use std::cell::Cell;

pub struct Exit {
    pub law: Layered,
    pub from: usize,
    /// `None` is the endpoint.
    pub to: Option<usize>,
}

pub struct Paths<'a> {
    pub exits: &'a [Exit],
    pub states: usize,
    /// What multiplies every hazard.
    pub frailty: f64,
    /// Whether the area under the curve is wanted.
    pub is_area: bool,
    pub budget: &'a Budget,
}

/// The work done so far, in units of about one evaluation of a law.
#[derive(Default)]
pub struct Budget(Cell<usize>);

impl Budget {
    const LIMIT: usize = 400_000_000;

    pub fn spend(&self, work: usize) -> Result<()> {
        self.0.set(self.0.get() + work);
        if self.0.get() > Self::LIMIT {
            return Err(Error::NoEstimate(
                "the curve would take too long to compute, for so many kinds of subject",
            ));
        }
        interrupt::check()
    }
}
