//! The numerical core of rcens. It knows nothing of R.
//!
//! Imports run one way: `numeric` ← `formula` ← `law` ← `censor` ← `calibrate`, `sample` ←
//! `records` ← `fit` ← `truth` ← `method` ← `study`.

#![forbid(unsafe_code)]

pub mod calibrate;
pub mod censor;
pub mod error;
pub mod fit;
pub mod formula;
pub mod history;
pub mod interrupt;
pub mod law;
pub mod legacy;
pub mod method;
pub mod metropolis;
pub mod nonparametric;
pub mod numeric;
pub mod parallel;
pub mod random;
pub mod records;
pub mod sample;
pub mod study;
pub mod truth;

pub use error::{Error, Result};
