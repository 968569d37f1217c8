//! A method on some of the rows, or on groups that the columns of a sample decide.
//!
//! Each row's kind, with its level of each such variable, gives its kind for the inner method.

use super::interface::{Analyst, Method, Report};
use super::row_formula::RowFormula;
use super::sorted::Sorted;
use super::term::{Inference, Term};
use crate::censor::LEFT_OUT;
use crate::error::reserve;
use crate::formula::Registers;
use crate::records::Records;
use crate::truth::{Generator, Truth};
use crate::{Error, Result};

const EMPTY_SUBSET: &str = "`subset` picks no subject of this sample.";
pub const DEPENDS_ON_OUTCOME: &str =
    "it reads a column of the sample that can tell of the lifetime";

pub struct Selection<'a> {
    pub inner: Box<dyn Method + 'a>,
    /// Each gives a level from 0, and has this many.
    pub variables: Vec<(RowFormula<'a>, usize)>,
    /// The inner kind from 1, or 0 for a row that is left out. The outer kind varies fastest.
    pub kinds: Vec<i32>,
}

impl Method for Selection<'_> {
    fn terms(&self) -> usize {
        self.inner.terms()
    }

    fn inference(&self) -> Inference {
        self.inner.inference()
    }

    fn is_tested(&self, term: usize) -> bool {
        self.inner.is_tested(term)
    }

    /// Where there are any, they are those of the inner method over its own kinds.
    fn truths(&self, _: &Generator) -> Result<Vec<Truth>> {
        Ok(vec![Err(DEPENDS_ON_OUTCOME); self.terms()])
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let (sorted, kind, status, values, registers) = Default::default();
        Ok(Box::new(Selector {
            method: self,
            inner: self.inner.analyst()?,
            sorted,
            kind,
            status,
            values,
            registers,
        }))
    }
}

struct Selector<'a> {
    method: &'a Selection<'a>,
    inner: Box<dyn Analyst + 'a>,
    sorted: Sorted,
    kind: Vec<i32>,
    status: Vec<i32>,
    values: Vec<f64>,
    registers: Registers,
}

impl Analyst for Selector<'_> {
    fn analyse(&mut self, records: &Records, _: &mut Sorted, terms: &mut [Term]) -> Result<()> {
        let Self { method: Selection { variables, kinds, .. }, kind, status, values, .. } = self;
        reserve(kind, records.time.len())?;
        reserve(status, records.time.len())?;
        let mut stride = variables.iter().fold(kinds.len(), |len, own| len / own.1);
        // Without the column, the sample's subjects are in order, or all of one kind.
        kind.extend(
            (0..records.time.len()).map(|i| (records.kind(i) as usize).min(stride - 1) as i32),
        );
        for (formula, levels) in variables {
            formula.evaluate(records, values, &mut self.registers)?;
            let level = |value: f64| (value as usize).min(levels - 1);
            kind.iter_mut()
                .zip(&*values)
                .for_each(|(place, &x)| *place += (stride * level(x)) as i32);
            stride *= levels;
        }
        for (kind, &own) in kind.iter_mut().zip(records.status) {
            let inner = kinds[*kind as usize];
            status.push(if inner == 0 { LEFT_OUT } else { own });
            *kind = inner.max(1);
        }
        if status.iter().all(|&own| own == LEFT_OUT) {
            return Err(Error::NoEstimate(EMPTY_SUBSET));
        }
        self.sorted.forget();
        self.inner.analyse(&Records { kind, status, ..*records }, &mut self.sorted, terms)
    }

    fn report(&self) -> Report {
        self.inner.report()
    }
}
