//! Reads R objects. Users can edit them by hand, so nothing about them is taken on trust.

mod formula;
mod law;
mod scheme;

pub use formula::check_size as check_formula_size;
pub use law::{Laws, custom_definition, family_values};
pub use scheme::{Schemes, side_of};

use crate::host;
use crate::vectors::numbers;
use extendr_api::prelude::*;
use rcens_core::error::collect;
use rcens_core::random::Seed;
use rcens_core::{Error, Result, ensure, invalid};
use std::borrow::Cow;

/// A whole number from 0 to 2^31 − 1, which R has checked; anything else is clamped.
pub fn count(value: f64) -> usize {
    value.clamp(0.0, f64::from(i32::MAX)) as usize
}

/// A count, or `None` for NULL.
pub fn optional_count(value: &Robj) -> Result<Option<usize>> {
    if value.is_null() {
        return Ok(None);
    }
    match numbers(value, "`n`")?[..] {
        [n] if is_count(n) => Ok(Some(count(n))),
        _ => Err(invalid!("`n` must be a whole number from 0 to 2^31 - 1.")),
    }
}

/// Four 32-bit words, then the path to a descendant.
pub fn seed(words: &[f64]) -> Seed {
    let root = Seed::new(std::array::from_fn(|i| words.get(i).map_or(0, |&word| word as u32)));
    words.iter().skip(4).fold(root, |seed, &index| seed.child(index as usize))
}

/// The entries of a named list.
fn entries(list: &Robj) -> Option<Vec<(&'static str, Robj)>> {
    let list = list.as_list()?;
    if list.is_empty() {
        Some(Vec::new())
    } else {
        Some(list.names()?.zip(list.values()).collect())
    }
}

/// A law or a scheme, with the name of the argument that it came in.
struct Object<'a> {
    fields: Vec<(&'static str, Robj)>,
    argument: &'a str,
}

impl<'a> Object<'a> {
    fn new(value: &Robj, argument: &'a str) -> Result<Self> {
        let fields = entries(value).ok_or_else(|| {
            invalid!("`{argument}` is damaged: a part of it is not a named list.")
        })?;
        Ok(Self { fields, argument })
    }

    fn damaged(&self, field: &str, expected: &str) -> Error {
        invalid!("`{}` is damaged: its `{field}` must be {expected}.", self.argument)
    }

    /// The field, unless it is absent or NULL.
    fn find(&self, field: &str) -> Option<&Robj> {
        let found = self.fields.iter().find(|entry| entry.0 == field);
        found.map(|entry| &entry.1).filter(|value| !value.is_null())
    }

    fn get(&self, field: &str) -> Result<&Robj> {
        self.find(field).ok_or_else(|| self.damaged(field, "present"))
    }

    /// Whether `fields` are as `other` has them.
    fn agrees_with<'f>(
        &self,
        other: &Self,
        fields: impl IntoIterator<Item = &'f str>,
    ) -> Result<bool> {
        for field in fields {
            let same = match (self.find(field), other.find(field)) {
                (Some(a), Some(b)) => host::identical(a, b)?,
                (a, b) => a.is_none() && b.is_none(),
            };
            if !same {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn object(&self, field: &str) -> Result<Self> {
        Self::new(self.get(field)?, self.argument)
    }

    fn text(&self, field: &str) -> Result<&str> {
        self.get(field)?.as_str().ok_or_else(|| self.damaged(field, "a string"))
    }

    fn numbers(&self, field: &str) -> Result<Cow<'_, [f64]>> {
        numbers(self.get(field)?, field).map_err(|error| match error {
            Error::Invalid(_) => self.damaged(field, "numeric"),
            other => other,
        })
    }

    /// Numbers that all satisfy `valid`, which `expected` describes.
    fn numbers_where(
        &self,
        field: &str,
        expected: &str,
        valid: impl Fn(f64) -> bool,
    ) -> Result<Vec<f64>> {
        let values = self.numbers(field)?;
        match values.iter().all(|&value| !value.is_nan() && valid(value)) {
            true => collect(values.iter().copied()),
            false => Err(self.damaged(field, expected)),
        }
    }

    fn number_where(
        &self,
        field: &str,
        expected: &str,
        valid: impl Fn(f64) -> bool,
    ) -> Result<f64> {
        ensure!(self.get(field)?.len() == 1, "{}", self.damaged(field, expected));
        match self.numbers(field)?[..] {
            [value] if !value.is_nan() && valid(value) => Ok(value),
            _ => Err(self.damaged(field, expected)),
        }
    }

    fn number(&self, field: &str) -> Result<f64> {
        self.number_where(field, "a single number", |_| true)
    }

    fn count(&self, field: &str, least: f64) -> Result<usize> {
        self.number_where(field, "a whole number", |x| is_count(x) && x >= least).map(count)
    }

    fn ascending_times(&self, field: &str) -> Result<Vec<f64>> {
        let times =
            self.numbers_where(field, "positive and finite", |t| t > 0.0 && t.is_finite())?;
        ensure!(
            !times.is_empty() && times.is_sorted_by(|a, b| a < b),
            "{}",
            self.damaged(field, "increasing")
        );
        Ok(times)
    }
}

fn is_count(x: f64) -> bool {
    count(x) as f64 == x
}
