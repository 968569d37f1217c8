//! The product of spacings, which is the likelihood of one event in each gap between the events.

use crate::censor::Response;
use crate::error::reserve;
use crate::numeric::order::sort_by;
use crate::records::{NO_EVENTS, Records, Table};
use crate::{Error, Result};

pub const NOT_RIGHT_CENSORED: &str = "This loss needs exact or right-censored times, and the sample \
    has left-censored or interval-censored ones. Use `method_ml()`.";
pub const UNRANKED: &str = "Under delayed entry the times have no ranks and no spacings, which this \
    loss needs.";

/// Times this close are tied: the spacing between them has lost its digits.
const TIED: f64 = 1e-10;

#[derive(Default)]
pub struct Spacings {
    events: Vec<f64>,
    table: Table,
}

impl Spacings {
    /// Intervals whose likelihood is the product of the spacings of `records`.
    pub fn read(&mut self, records: &Records) -> Result<Records<'_>> {
        let Self { events, table } = self;
        if !records.is_right_censored() || !records.entry.is_empty() {
            return Err(Error::NoEstimate(if records.entry.is_empty() {
                NOT_RIGHT_CENSORED
            } else {
                UNRANKED
            }));
        }
        let times_of = |status: i32| {
            records
                .time
                .iter()
                .zip(records.status)
                .filter(move |row| *row.1 == status)
                .map(|row| *row.0)
        };
        reserve(events, records.time.len())?;
        events.extend(times_of(1));
        sort_by(events, |&t| t)?;
        let &last = events.last().ok_or(Error::NoEstimate(NO_EVENTS))?;
        reserve(&mut table.time, records.time.len() + 1)?;
        reserve(&mut table.upper, records.time.len() + 1)?;
        let before = [f64::NEG_INFINITY].into_iter().chain(events.iter().copied());
        table.time.extend(
            before.zip(&*events).map(|(a, &b)| if b - a <= TIED * b.abs() { b } else { a }),
        );
        table.time.extend(times_of(0).chain([last]));
        table.upper.extend_from_slice(events);
        table.upper.resize(table.time.len(), f64::INFINITY);
        Ok(Records { response: Response::Intervals, ..table.records(records) })
    }
}
