//! A sample that owns its columns: a resample, or a copy that is cut at another date.

use super::view::Records;
use crate::Result;
use crate::censor::{Columns, CutOff};
use crate::error::{reserve, resize};

#[derive(Debug, Default)]
pub struct Table {
    pub time: Vec<f64>,
    pub upper: Vec<f64>,
    pub entry: Vec<f64>,
    pub enrolled: Vec<f64>,
    pub status: Vec<i32>,
    pub reason: Vec<i32>,
    pub kind: Vec<i32>,
    pub cause: Vec<i32>,
    pub id: Vec<i32>,
    pub episode: Vec<i32>,
    pub from: Vec<i32>,
    pub draw: Vec<i32>,
}

fn gather<T: Copy>(column: &[T], rows: &[u32], out: &mut Vec<T>) -> Result<()> {
    let rows = if column.is_empty() { &[] } else { rows };
    reserve(out, rows.len())?;
    out.extend(rows.iter().map(|&row| column[row as usize]));
    Ok(())
}

fn copy<T: Copy>(column: &[T], out: &mut Vec<T>) -> Result<()> {
    reserve(out, column.len()).map(|()| out.extend_from_slice(column))
}

/// For a column that, when it is absent, counts the rows from 1.
fn gather_places(column: &[i32], rows: &[u32], out: &mut Vec<i32>) -> Result<()> {
    gather(column, rows, out)?;
    if column.is_empty() {
        reserve(out, rows.len())?;
        out.extend(rows.iter().map(|&row| row as i32 + 1));
    }
    Ok(())
}

impl Table {
    /// Copies these rows, each of which keeps its kind and its subject.
    pub fn gather(&mut self, source: &Records, rows: &[u32]) -> Result<()> {
        gather(source.time, rows, &mut self.time)?;
        gather(source.upper, rows, &mut self.upper)?;
        gather(source.entry, rows, &mut self.entry)?;
        gather(source.enrolled, rows, &mut self.enrolled)?;
        gather(source.status, rows, &mut self.status)?;
        gather(source.reason, rows, &mut self.reason)?;
        gather(source.cause, rows, &mut self.cause)?;
        gather(source.episode, rows, &mut self.episode)?;
        gather(source.from, rows, &mut self.from)?;
        gather(source.draw, rows, &mut self.draw)?;
        gather_places(source.kind, rows, &mut self.kind)?;
        gather_places(source.id, rows, &mut self.id)
    }

    /// A trial as it stood at an earlier look.
    pub fn cut<'s>(&'s mut self, source: &Records<'s>, look: &CutOff) -> Result<Records<'s>> {
        copy(source.time, &mut self.time)?;
        copy(source.entry, &mut self.entry)?;
        copy(source.enrolled, &mut self.enrolled)?;
        copy(source.status, &mut self.status)?;
        copy(source.cause, &mut self.cause)?;
        copy(source.reason, &mut self.reason)?;
        // To cut again on the same date could lose a reason to rounding.
        if look.ties.is_some() || source.looks.last().is_none_or(|last| look.date < last.date) {
            resize(&mut self.reason, source.time.len())?;
            look.observe(&mut self.columns())?;
        }
        let Self { time, status, reason, cause, .. } = self;
        Ok(Records { time, status, reason, cause, looks: &[], ..*source })
    }

    /// With the response and the seed of `like`.
    pub fn records(&self, like: &Records) -> Records<'_> {
        let Self {
            time,
            upper,
            entry,
            enrolled,
            status,
            reason,
            kind,
            cause,
            id,
            episode,
            from,
            draw,
        } = self;
        let (response, seed) = (like.response, like.seed);
        Records {
            response,
            time,
            upper,
            entry,
            enrolled,
            status,
            reason,
            kind,
            cause,
            id,
            episode,
            from,
            draw,
            weight: &[],
            looks: &[],
            seed,
        }
    }

    pub fn columns(&mut self) -> Columns<'_> {
        let Self { time, upper, entry, enrolled, status, reason, kind, cause, .. } = self;
        Columns { time, upper, entry, enrolled, status, reason, kind, cause, ..Columns::default() }
    }
}
