//! A method on one endpoint of a sample with states, or with causes.
//!
//! The inner method sees the stays that are at risk. One that ends in a state from which the
//! endpoint cannot be reached has a competing event.

use super::interface::{Analyst, Method, Report};
use super::row_values::RowValues;
use super::sorted::Sorted;
use super::term::{Inference, Term};
use crate::error::{append, resize};
use crate::law::Endpoint;
use crate::law::cohort::index_of;
use crate::numeric::compat::select_unpredictable;
use crate::records::{Records, Table};
use crate::truth::{Generator, Truth};
use crate::{Error, Result};

const NONE_AT_RISK: &str = "No row is in a state from which `cause` can be reached.";

/// The causes that the inner method sees.
const REACHED: i32 = 1;
const COMPETING: i32 = 2;

#[derive(Clone)]
pub struct Reduction {
    pub endpoint: Endpoint,
    /// The state of each code of `from`, and of each code of `cause`, in order.
    pub left: Vec<usize>,
    pub entered: Vec<usize>,
    /// The state of each kind of subject, if that decides it.
    pub origins: Vec<usize>,
    /// Whether the inner method takes competing events. If not, they censor.
    pub competes: bool,
    /// Whether the stays of a subject are alike to the inner method, and so can be one row.
    pub joins_stays: bool,
}

pub struct AtEndpoint<'a> {
    pub inner: Box<dyn Method + 'a>,
    pub reduction: Reduction,
}

impl Method for AtEndpoint<'_> {
    fn terms(&self) -> usize {
        self.inner.terms()
    }

    fn inference(&self) -> Inference {
        self.inner.inference()
    }

    fn is_tested(&self, term: usize) -> bool {
        self.inner.is_tested(term)
    }

    fn for_rows(&self, rows: &RowValues) -> Result<Box<dyn Method + '_>> {
        let (inner, reduction) = (self.inner.for_rows(rows)?, self.reduction.clone());
        Ok(Box::new(AtEndpoint { inner, reduction }))
    }

    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        let Reduction { endpoint, origins, competes, .. } = &self.reduction;
        let truths = &|generator: &Generator| self.inner.truths(generator);
        generator.at_endpoint((endpoint, origins), *competes, self.terms(), truths)
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let Reduction { endpoint, left, entered, .. } = &self.reduction;
        let outcome = |&state: &usize| match endpoint.is_goal[state] {
            true => REACHED,
            false => COMPETING * i32::from(!endpoint.is_at_risk[state]),
        };
        Ok(Box::new(Reducer {
            reduction: &self.reduction,
            is_at_risk: left.iter().map(|&state| endpoint.is_at_risk[state]).collect(),
            outcomes: [0].into_iter().chain(entered.iter().map(outcome)).collect(),
            inner: self.inner.analyst()?,
            firsts: Vec::new(),
            lasts: Vec::new(),
            table: Table::default(),
            sorted: Sorted::default(),
        }))
    }
}

struct Reducer<'a> {
    reduction: &'a Reduction,
    /// For each code of `from`, less 1, and for each code of `cause`.
    is_at_risk: Vec<bool>,
    outcomes: Vec<i32>,
    inner: Box<dyn Analyst + 'a>,
    firsts: Vec<u32>,
    lasts: Vec<u32>,
    table: Table,
    sorted: Sorted,
}

impl Reducer<'_> {
    /// Finds the first and the last of each run of rows that becomes one. The rows of a subject lie
    /// together, in order of time.
    fn find_runs(&mut self, records: &Records) -> Result<()> {
        let Self { reduction, is_at_risk, outcomes, firsts, lasts, .. } = self;
        let (is_once, n) = (!reduction.endpoint.repeats, records.time.len());
        resize(firsts, n + 1)?;
        resize(lasts, n + 1)?;
        let Records { time, status, cause, entry, id, draw, from, .. } = *records;
        let (may_join, mut subject, mut end) = (is_once & reduction.joins_stays, (0, 0), f64::NAN);
        let (mut len, mut is_over) = (0, false);
        // Which rows count is a coin toss, so this has no branches.
        for (i, ((&time, &status), &cause)) in time.iter().zip(status).zip(cause).enumerate() {
            let own =
                (id.get(i).map_or(i as i32 + 1, |&id| id), draw.get(i).map_or(0, |&draw| draw));
            let is_later = std::mem::replace(&mut subject, own) == own;
            is_over &= is_later;
            let is_kept = (status >= 0)
                & is_at_risk[from.get(i).map_or(0, |&code| index_of(code))]
                & !is_over;
            let goes_on = may_join & is_later & (entry.get(i) == Some(&end));
            firsts[len] = i as u32;
            len += usize::from(is_kept & !goes_on);
            // Place 0 takes the rows that are not kept.
            lasts[len * usize::from(is_kept)] = i as u32;
            is_over |= is_kept & is_once & (outcomes[cause as usize] != 0);
            end = select_unpredictable(is_kept, time, f64::NAN);
        }
        firsts.truncate(len);
        lasts.truncate(len + 1);
        lasts.remove(0);
        Ok(())
    }

    fn reduce(&mut self, records: &Records) -> Result<()> {
        self.find_runs(records)?;
        let Self { reduction, outcomes, firsts, lasts, table, .. } = self;
        let needed = Records {
            entry: records.entry,
            kind: records.kind,
            id: records.id,
            draw: records.draw,
            ..Records::default()
        };
        table.gather(&needed, firsts)?;
        let Table { time, entry, status, cause, .. } = table;
        append(time, lasts.iter().map(|&row| records.time[row as usize]))?;
        append(cause, lasts.iter().map(|&row| outcomes[records.cause[row as usize] as usize]))?;
        let counts = |&own: &i32| (own == REACHED) | (reduction.competes & (own == COMPETING));
        append(status, cause.iter().map(|own| i32::from(counts(own))))?;
        if !reduction.competes {
            cause.clear();
        }
        if entry.iter().zip(&*time).fold(true, |all, (&at, &t)| all & (at == 0.0) & (t > 0.0)) {
            entry.clear();
        }
        Ok(())
    }
}

impl Analyst for Reducer<'_> {
    fn analyse(&mut self, records: &Records, _: &mut Sorted, terms: &mut [Term]) -> Result<()> {
        self.reduce(records)?;
        if self.table.time.is_empty() {
            return Err(Error::NoEstimate(NONE_AT_RISK));
        }
        self.sorted.forget();
        self.inner.analyse(&self.table.records(records), &mut self.sorted, terms)
    }

    fn report(&self) -> Report {
        self.inner.report()
    }
}
