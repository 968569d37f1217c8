//! Reads R objects. Users can edit them by hand, so nothing about them is taken on trust.

mod custom;
mod endpoint;
mod formula;
mod law;
mod method;
mod object;
mod observations;
mod phrase;
mod scheme;
mod specification;
mod trial;

pub use custom::custom_definition;
pub use endpoint::states;
pub use formula::check_size as check_formula_size;
pub use law::{Laws, family_values};
pub use method::{Methods, boundary, design};
pub use object::Object;
pub use observations::Observations;
pub use scheme::{Schemes, side_of};
pub use specification::model;

use crate::vectors::numbers;
use extendr_api::prelude::*;
use object::{is_count, scalars};
use rcens_core::law::cohort::Size;
use rcens_core::random::Seed;
use rcens_core::{Result, invalid};

/// A whole number from 0 to 2^31 − 1, which R has checked; anything else is clamped.
pub fn count(value: f64) -> usize {
    value.clamp(0.0, f64::from(i32::MAX)) as usize
}

/// A count; NULL for one subject a row; or NA for a large sample.
pub fn size(value: &Robj) -> Result<Size> {
    if value.is_null() {
        return Ok(Size::InOrder);
    }
    match numbers(value, "`n`")?[..] {
        [n] if n.is_nan() => Ok(Size::Unknown),
        [n] if is_count(n) => Ok(Size::Drawn(count(n))),
        _ => Err(invalid!("`n` must be a whole number from 0 to 2^31 - 1.")),
    }
}

/// Four 32-bit words, then the path to a descendant.
pub fn seed(words: &[f64]) -> Seed {
    let root = Seed::new(std::array::from_fn(|i| words.get(i).map_or(0, |&word| word as u32)));
    words.iter().skip(4).fold(root, |seed, &index| seed.child(index as usize))
}
