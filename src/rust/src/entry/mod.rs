//! The functions that R calls.

pub mod curve;
pub mod family;
pub mod fit;
pub mod law;
pub mod legacy;
pub mod sample;
pub mod share;
pub mod study;
pub mod system;
pub mod truth;
