//! The functions that R calls.

pub mod fit;
pub mod law;
pub mod legacy;
pub mod sample;
pub mod study;
pub mod system;
