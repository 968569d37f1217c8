//! The R bindings of rcens: R lists in, core types, R vectors out.
//!
//! No entry point raises an R error or panics. A failure returns as a value, which R raises.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod allocator;
mod callback;
mod decode;
mod entry;
#[allow(unsafe_code)]
mod host;
mod outcome;
mod vectors;

use entry::{curve, family, fit, law, legacy, sample, share, study, system, truth};
use extendr_api::prelude::*;

extendr_module! {
    mod rcens;
    use curve;
    use family;
    use fit;
    use law;
    use legacy;
    use sample;
    use share;
    use study;
    use system;
    use truth;
}
