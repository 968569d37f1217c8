//! A named R list, read field by field.

use super::count;
use crate::host;
use crate::vectors::numbers;
use extendr_api::prelude::*;
use rcens_core::error::collect;
use rcens_core::{Error, Result, ensure, invalid};
use std::borrow::Cow;

/// The entries of a named list.
pub fn entries(list: &Robj) -> Option<Vec<(&'static str, Robj)>> {
    let list = list.as_list()?;
    if list.is_empty() {
        Some(Vec::new())
    } else {
        Some(list.names()?.zip(list.values()).collect())
    }
}

/// A law or a scheme, with the name of the argument that it came in.
pub struct Object<'a> {
    pub value: Robj,
    pub fields: Vec<(&'static str, Robj)>,
    pub argument: &'a str,
}

impl<'a> Object<'a> {
    pub fn new(value: &Robj, argument: &'a str) -> Result<Self> {
        let fields = entries(value).ok_or_else(|| {
            invalid!("`{argument}` is damaged: a part of it is not a named list.")
        })?;
        Ok(Self { value: value.clone(), fields, argument })
    }

    pub fn damaged(&self, field: &str, expected: &str) -> Error {
        invalid!("`{}` is damaged: its `{field}` must be {expected}.", self.argument)
    }

    /// The field, unless it is absent or NULL.
    pub fn find(&self, field: &str) -> Option<&Robj> {
        let found = self.fields.iter().find(|entry| entry.0 == field);
        found.map(|entry| &entry.1).filter(|value| !value.is_null())
    }

    pub fn get(&self, field: &str) -> Result<&Robj> {
        self.find(field).ok_or_else(|| self.damaged(field, "present"))
    }

    /// Whether `fields` are as `other` has them.
    pub fn agrees_with<'f>(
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

    pub fn object(&self, field: &str) -> Result<Self> {
        Self::new(self.get(field)?, self.argument)
    }

    /// The lists in a list.
    pub fn objects(&self, field: &str) -> Result<Vec<Self>> {
        let list = self.get(field)?.as_list().ok_or_else(|| self.damaged(field, "a list"))?;
        list.values().map(|value| Self::new(&value, self.argument)).collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.fields.iter().map(|entry| entry.0)
    }

    /// Refuses a field that is not `known`, if it looks like a slip for one of those or for a
    /// `related` name. Any other is the user's own note.
    pub fn check_fields(&self, known: &[&str], related: &[&str]) -> Result<()> {
        let set = |name: &&str| !known.contains(name) && self.find(name).is_some();
        self.names().filter(set).try_for_each(|name| {
            let arguments = [name.into(), [known, related].concat().into(), self.argument.into()];
            host::call_named("check_stray_field", &arguments.each_ref()).map(drop)
        })
    }

    pub fn choice<T: Copy>(&self, field: &str, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text(field)?;
        let listed =
            || choices.iter().map(|x| format!("\"{}\"", x.0)).collect::<Vec<_>>().join(" or ");
        let found = choices.iter().find(|choice| choice.0 == text);
        found.map(|choice| choice.1).ok_or_else(|| self.damaged(field, &listed()))
    }

    /// Every field, as numbers of one length.
    pub fn columns(&self) -> Result<Vec<Cow<'_, [f64]>>> {
        let columns: Vec<_> = self.names().map(|name| self.numbers(name)).collect::<Result<_>>()?;
        let whole = columns.iter().all(|x| !x.is_empty() && x.len() == columns[0].len());
        ensure!(whole, "{}", self.damaged("columns", "of one length"));
        Ok(columns)
    }

    /// The columns of a matrix with this many rows.
    pub fn matrix(&self, field: &str, rows: usize) -> Result<Vec<Vec<f64>>> {
        let (matrix, values) = (self.get(field)?, self.numbers(field)?);
        ensure!(
            matrix.is_matrix() && matrix.nrows() == rows,
            "{}",
            self.damaged(field, "as long as the data")
        );
        ensure!(
            values.iter().all(|x| x.is_finite()),
            "`{}` has a covariate that is not finite.",
            self.argument
        );
        values.chunks(rows.max(1)).map(|column| collect(column.iter().copied())).collect()
    }

    /// The field's numbers, or none if it is absent.
    pub fn optional_numbers(&self, field: &str) -> Result<Cow<'_, [f64]>> {
        self.find(field).map_or(Ok(Cow::Borrowed(&[])), |_| self.numbers(field))
    }

    /// Numbers from 1 to `most`, as numbers from 0.
    pub fn labels(&self, field: &str, most: usize) -> Result<Vec<usize>> {
        let valid = |x: f64| is_count(x) && (1.0..=most as f64).contains(&x);
        collect(
            self.numbers_where(field, "numbers of groups", valid)?
                .into_iter()
                .map(|x| count(x) - 1),
        )
    }

    pub fn text(&self, field: &str) -> Result<&str> {
        self.get(field)?.as_str().ok_or_else(|| self.damaged(field, "a string"))
    }

    pub fn numbers(&self, field: &str) -> Result<Cow<'_, [f64]>> {
        numbers(self.get(field)?, field).map_err(|error| match error {
            Error::Invalid(_) => self.damaged(field, "numeric"),
            other => other,
        })
    }

    /// Numbers that all satisfy `valid`, which `expected` describes.
    pub fn numbers_where(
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

    pub fn number_where(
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

    pub fn number(&self, field: &str) -> Result<f64> {
        self.number_where(field, "a single number", |_| true)
    }

    pub fn count(&self, field: &str, least: f64) -> Result<usize> {
        self.number_where(field, "a whole number", |x| is_count(x) && x >= least).map(count)
    }

    pub fn ascending_times(&self, field: &str) -> Result<Vec<f64>> {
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

pub fn is_count(x: f64) -> bool {
    count(x) as f64 == x
}

/// The entries of a list that are single numbers.
pub fn scalars(list: Option<&Robj>) -> Vec<(&'static str, f64)> {
    let scalar = |(name, value): (&'static str, Robj)| match numbers(
        Some(&value).filter(|x| x.len() == 1)?,
        name,
    )
    .ok()?[..]
    {
        [number] => Some((name, number)),
        _ => None,
    };
    list.and_then(entries).unwrap_or_default().into_iter().filter_map(scalar).collect()
}
