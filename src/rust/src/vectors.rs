//! R's numeric vectors as slices, and back.

use crate::host;
use extendr_api::prelude::*;
use rcens_core::error::{check_room, collect};
use rcens_core::{Result, invalid};
use std::borrow::Cow;

/// The values of a double or integer vector.
pub fn numbers<'a>(value: &'a Robj, what: &str) -> Result<Cow<'a, [f64]>> {
    let widen = |&x: &i32| if x.is_na() { f64::NAN } else { f64::from(x) };
    if value.is_altrep() && matches!(value.rtype(), Rtype::Doubles | Rtype::Integers) {
        // Integers are held twice: as they are, and widened.
        check_room(value.len() as f64 * (size_of::<f64>() + size_of::<i32>()) as f64)?;
        host::expand(value)?;
    }
    match value.rtype() {
        Rtype::Doubles | Rtype::Integers if value.len() == 0 => Ok(Cow::Borrowed(&[])),
        Rtype::Doubles => Ok(Cow::Borrowed(value.as_real_slice().unwrap_or_default())),
        Rtype::Integers if !value.is_factor() => {
            collect(value.as_integer_slice().unwrap_or_default().iter().map(widen)).map(Cow::Owned)
        }
        _ => Err(invalid!("{what} must be numeric.")),
    }
}

/// The values of a vector from [`host::doubles`]. Empty for any other object.
pub fn doubles_of(vector: &mut Robj) -> &mut [f64] {
    if vector.len() == 0 { &mut [] } else { vector.as_real_slice_mut().unwrap_or_default() }
}

/// The values of a vector from [`host::integers`]. Empty for any other object.
pub fn integers_of(vector: &mut Robj) -> &mut [i32] {
    if vector.len() == 0 { &mut [] } else { vector.as_integer_slice_mut().unwrap_or_default() }
}

/// A double vector that holds `values`.
pub fn to_r(values: &[f64]) -> Result<Robj> {
    let mut vector = host::doubles(values.len())?;
    doubles_of(&mut vector).copy_from_slice(values);
    Ok(vector)
}

/// Marks what is not a number as missing, as R expects of a result that does not exist.
pub fn nan_to_na(values: &mut [f64]) {
    values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = f64::na());
}
