//! Reads a data set that R has checked.

use super::Object;
use rcens_core::censor::{CutOff, Response, Side};
use rcens_core::error::collect;
use rcens_core::records::Records;
use rcens_core::{Result, ensure};
use std::borrow::Cow;

/// Events in (lower, upper], or at that time where the two are equal.
pub struct Observations<'a> {
    lower: Cow<'a, [f64]>,
    upper: Cow<'a, [f64]>,
    entry: Cow<'a, [f64]>,
    weight: Cow<'a, [f64]>,
    enrolled: Cow<'a, [f64]>,
    status: Vec<i32>,
    cause: Vec<i32>,
    id: Vec<i32>,
    from: Vec<i32>,
    looks: Vec<CutOff>,
    response: Response,
}

impl<'a> Observations<'a> {
    pub fn read(x: &'a Object) -> Result<Self> {
        let (lower, upper) = (x.numbers("lower")?, x.numbers("upper")?);
        let (entry, weight) = (x.optional_numbers("entry")?, x.optional_numbers("weights")?);
        let enrolled = x.optional_numbers("enrolled")?;
        let ends = || lower.iter().zip(upper.iter());
        let whole = upper.len() == lower.len()
            && [&entry, &weight, &enrolled].iter().all(|x| [0, lower.len()].contains(&x.len()));
        ensure!(whole && ends().all(|(a, b)| a <= b), "{}", x.damaged("observations", "whole"));
        ensure!(lower.len() <= i32::MAX as usize, "`x` has more than 2^31 - 1 rows.");
        let status = collect(upper.iter().map(|upper| i32::from(upper.is_finite())))?;
        let right = ends().all(|(a, b)| a == b || *b == f64::INFINITY);
        let response = if right { Response::Times(Side::Right) } else { Response::Intervals };
        let codes = |field: &str| collect(x.optional_numbers(field)?.iter().map(|&own| own as i32));
        let (cause, id, from) = (codes("cause")?, codes("id")?, codes("from")?);
        let is_coded = |codes: &&Vec<i32>| {
            codes.is_empty() || (codes.len() == lower.len() && codes.iter().all(|&own| own > 0))
        };
        ensure!([&id, &from].iter().all(is_coded), "{}", x.damaged("from", "a state for each row"));
        let agrees = cause.iter().map(|&own| own.min(1)).eq(status.iter().copied());
        ensure!(cause.is_empty() || agrees, "`x` has a `cause` that disagrees with its `status`.");
        let look = |own: &Object| {
            ensure!(enrolled.len() == lower.len() && right, "{}", x.damaged("enrolled", "whole"));
            let plain = CutOff::at(own.number("date")?, own.number("followup")?);
            Ok(CutOff { fraction: own.number("fraction")?, ..plain })
        };
        let looks = x.optional_objects("looks")?.iter().map(look).collect::<Result<_>>()?;
        Ok(Self { lower, upper, entry, weight, enrolled, status, cause, id, from, looks, response })
    }

    pub fn records(&self) -> Records<'_> {
        let Self {
            lower,
            upper,
            entry,
            weight,
            enrolled,
            status,
            cause,
            id,
            from,
            looks,
            response,
        } = self;
        Records {
            response: *response,
            time: lower,
            upper,
            entry,
            weight,
            enrolled,
            status,
            cause,
            id,
            from,
            looks,
            ..Records::default()
        }
    }
}
