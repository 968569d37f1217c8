//! A sample in order of time: sorted once for all methods, and regrouped for those with strata.

use crate::error::{append, reserve, resize};
use crate::numeric::order::Radix;
use crate::records::{NO_EVENTS, Records};
use crate::{Error, Result, ensure};

pub const EMPTY_GROUP: &str = "A group has no subject, so it cannot be compared.";

#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    pub time: f64,
    /// Its place in the sample.
    pub index: u32,
    pub kind: u32,
    /// 1, or 0 if censored.
    pub event: u32,
    /// From 1, or 0 if censored or if there are no causes.
    pub cause: u32,
}

/// A row is at risk after its entry, up to and at its exit. Both lists ascend.
#[derive(Debug, Clone, Copy)]
pub struct Rows<'a> {
    pub exits: &'a [Row],
    /// Empty unless the sample is truncated.
    pub entries: &'a [Row],
}

#[derive(Default)]
pub struct Sorted {
    is_current: bool,
    exits: Vec<Row>,
    entries: Vec<Row>,
    radix: Radix,
}

impl Sorted {
    /// Notes that the sample has changed.
    pub fn forget(&mut self) {
        self.is_current = false;
    }

    pub fn rows(&mut self, records: &Records) -> Result<Rows<'_>> {
        if !self.is_current {
            self.read(records)?;
        }
        Ok(Rows { exits: &self.exits, entries: &self.entries })
    }

    fn read(&mut self, records: &Records) -> Result<()> {
        ensure!(
            records.is_right_censored(),
            "This method needs exact or right-censored times. Use `method_ml()` for others."
        );
        let Records { time, entry, status, .. } = *records;
        let is_present = |i: usize| status[i] >= 0 && entry.get(i).is_none_or(|&at| at < time[i]);
        let all_present =
            entry.is_empty() && status.iter().fold(0, |any, status| any | status) >= 0;
        for (rows, times) in [(&mut self.exits, time), (&mut self.entries, entry)] {
            let row = |i: usize| Row {
                time: times[i],
                index: i as u32,
                kind: records.kind(i),
                event: status[i] as u32,
                cause: records.cause.get(i).map_or(0, |&own| own as u32),
            };
            reserve(rows, times.len())?;
            append(rows, self.radix.order(times)?.map(row))?;
            if !all_present {
                rows.retain(|row| is_present(row.index as usize));
            }
        }
        self.is_current = true;
        Ok(())
    }
}

impl<'a> Rows<'a> {
    /// The same rows, for a method that needs an event.
    pub fn with_events(self) -> Result<Self> {
        self.exits
            .iter()
            .any(|row| row.event > 0)
            .then_some(self)
            .ok_or(Error::NoEstimate(NO_EVENTS))
    }

    /// The same rows, of which only those with this cause, if one is given, have an event.
    pub fn for_cause(self, cause: Option<u32>, copy: &'a mut Vec<Row>) -> Result<Self> {
        let Some(cause) = cause else { return Ok(self) };
        reserve(copy, self.exits.len())?;
        append(
            copy,
            self.exits.iter().map(|row| Row { event: u32::from(row.cause == cause), ..*row }),
        )?;
        match copy.iter().any(|row| row.event > 0) {
            true => Ok(Self { exits: copy, ..self }),
            false => Err(Error::NoEstimate("The data hold no events of this cause.")),
        }
    }
}

/// A group or a stratum for each kind of subject.
#[derive(Debug, Clone)]
pub struct Labels {
    /// May be empty if there is only one.
    pub of_kind: Vec<usize>,
    pub count: usize,
}

impl Labels {
    #[must_use]
    pub fn reversed_if(mut self, is_reversed: bool) -> Self {
        let last = self.count - 1;
        self.of_kind.iter_mut().filter(|_| is_reversed).for_each(|label| *label = last - *label);
        self
    }

    #[inline(always)]
    pub fn of(&self, row: &Row) -> usize {
        self.of_kind.get(row.kind as usize).copied().unwrap_or(0)
    }
}

/// Rows by label, and by time within each.
#[derive(Default)]
pub struct Regrouped {
    exits: Vec<Row>,
    entries: Vec<Row>,
    ends: Vec<usize>,
}

impl Regrouped {
    /// The rows of each label in turn.
    pub fn split<'a>(
        &'a mut self,
        rows: Rows<'a>,
        labels: &Labels,
    ) -> Result<impl Iterator<Item = Rows<'a>> + Clone + use<'a>> {
        reserve(&mut self.ends, labels.count)?;
        let rows = if labels.count == 1 {
            self.ends.push(rows.exits.len());
            rows
        } else {
            deal(rows.entries, labels, &mut self.ends, &mut self.entries)?;
            deal(rows.exits, labels, &mut self.ends, &mut self.exits)?;
            Rows { exits: &self.exits, entries: &self.entries }
        };
        Ok(self.ends.iter().scan(0, move |start, &end| {
            let own = std::mem::replace(start, end)..end;
            Some(Rows {
                exits: &rows.exits[own.clone()],
                entries: rows.entries.get(own).unwrap_or(&[]),
            })
        }))
    }
}

/// A stable counting sort, which leaves the end of each label in `ends`.
fn deal(rows: &[Row], labels: &Labels, ends: &mut Vec<usize>, out: &mut Vec<Row>) -> Result<()> {
    ends.clear();
    ends.resize(labels.count, 0);
    rows.iter().for_each(|row| ends[labels.of(row)] += 1);
    ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    resize(out, rows.len())?;
    for row in rows {
        let end = &mut ends[labels.of(row)];
        out[*end] = *row;
        *end += 1;
    }
    Ok(())
}
