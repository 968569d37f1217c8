//! A named R list, read field by field.

use super::count;
use crate::host;
use crate::vectors::numbers;
use extendr_api::AsTypedSlice;
use extendr_api::prelude::*;
use rcens_core::error::collect;
use rcens_core::law::form::Column;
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
    pub fn new(value: &'a Robj, argument: &'a str) -> Result<Self> {
        Self::part(value, argument)
    }

    /// A list inside the one that is borrowed for `'a`, which keeps it from R's collector.
    fn part(value: &Robj, argument: &'a str) -> Result<Self> {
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
        Self::part(self.get(field)?, self.argument)
    }

    /// The lists in a list.
    pub fn objects(&self, field: &str) -> Result<Vec<Self>> {
        let list = self.get(field)?.as_list().ok_or_else(|| self.damaged(field, "a list"))?;
        list.values().map(|value| Self::part(&value, self.argument)).collect()
    }

    /// The lists in a list that may be absent.
    pub fn optional_objects(&self, field: &str) -> Result<Vec<Self>> {
        self.find(field).map_or(Ok(Vec::new()), |_| self.objects(field))
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.fields.iter().map(|entry| entry.0)
    }

    /// Refuses a field that is not `known`, if it looks like a slip for one of those or for a
    /// `related` name. Any other is the user's own note.
    pub fn check_fields(&self, known: &[&str], related: &[&str]) -> Result<()> {
        let set = |name: &&str| !known.contains(name) && self.find(name).is_some();
        for name in self.names().filter(set) {
            let slips = |other: &&&str| strsim::levenshtein(&name.to_lowercase(), other);
            let nearest = known.iter().chain(related).filter(|_| name.len() < 60).min_by_key(slips);
            if let Some(nearest) = nearest.filter(|x| slips(x) <= usize::from(name.len() > 2)) {
                return Err(invalid!(
                    "`{}` has a field `{name}`, which would be ignored. Make it again with its \
                     constructor, and give `{nearest}` there if it takes one.",
                    self.argument
                ));
            }
        }
        Ok(())
    }

    pub fn texts(&self, field: &str) -> Result<Vec<&'a str>> {
        let texts = self.get(field)?.as_str_iter().ok_or_else(|| self.damaged(field, "text"))?;
        Ok(texts.collect())
    }

    pub fn choice<T: Copy>(&self, field: &str, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text(field)?;
        let listed =
            || choices.iter().map(|x| format!("\"{}\"", x.0)).collect::<Vec<_>>().join(" or ");
        let found = choices.iter().find(|choice| choice.0 == text);
        found.map(|choice| choice.1).ok_or_else(|| self.damaged(field, &listed()))
    }

    /// The vectors in a list, which may be absent. Each has this many rows.
    pub fn columns(&self, field: &str, rows: usize) -> Result<Vec<Column<'a>>> {
        let Some(list) = self.find(field).map(|_| self.object(field)).transpose()? else {
            return Ok(Vec::new());
        };
        let columns: Vec<_> = list.names().map(|name| list.numbers(name)).collect::<Result<_>>()?;
        ensure!(
            columns.iter().all(|x| x.len() == rows),
            "{}",
            self.damaged(field, "as long as `data`")
        );
        Ok(columns)
    }

    /// The columns of a matrix with this many rows.
    pub fn matrix(&self, field: &str, rows: usize) -> Result<Vec<Column<'a>>> {
        let matrix = self.get(field)?;
        ensure!(
            matrix.is_matrix() && matrix.nrows() == rows,
            "{}",
            self.damaged(field, "as long as `data`")
        );
        match self.numbers(field)? {
            Cow::Borrowed(values) => Ok(values.chunks(rows.max(1)).map(Cow::Borrowed).collect()),
            values => values
                .chunks(rows.max(1))
                .map(|x| collect(x.iter().copied()).map(Cow::Owned))
                .collect(),
        }
    }

    /// The field's numbers, or none if it is absent.
    pub fn optional_numbers(&self, field: &str) -> Result<Column<'a>> {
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

    /// False if it is absent.
    pub fn flag(&self, field: &str) -> bool {
        self.find(field).and_then(Robj::as_bool) == Some(true)
    }

    pub fn text(&self, field: &str) -> Result<&str> {
        self.get(field)?.as_str().ok_or_else(|| self.damaged(field, "a string"))
    }

    pub fn numbers(&self, field: &str) -> Result<Column<'a>> {
        let value = self.get(field)?;
        match numbers(value, field) {
            Ok(Cow::Borrowed([_, ..])) => {
                Ok(Cow::Borrowed(value.as_typed_slice().unwrap_or_default()))
            }
            Err(Error::Invalid(_)) => Err(self.damaged(field, "numeric")),
            other => other.map(|values| Cow::Owned(values.into_owned())),
        }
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
