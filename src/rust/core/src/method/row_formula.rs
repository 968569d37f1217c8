//! A formula in the columns of a sample, which differ from one replicate to the next.

use crate::Result;
use crate::error::resize;
use crate::formula::{Expr, Graph, Program, Registers, Syntax};
use crate::law::form::Column;
use crate::records::Records;

/// The first inputs of a [`RowFormula`]. A factor gives its codes.
pub const SAMPLE_COLUMNS: [&str; 11] = [
    "time", "lower", "upper", "entry", "enrolled", "status", "reason", "cause", "episode", "from",
    "id",
];

pub struct RowFormula<'a> {
    program: Program,
    /// The further inputs, with a value for each kind of subject.
    columns: Vec<Column<'a>>,
}

impl<'a> RowFormula<'a> {
    pub fn new(syntax: &Syntax, columns: Vec<Column<'a>>) -> Result<Self> {
        let graph = Graph::default();
        let inputs: Vec<Expr> =
            (0..SAMPLE_COLUMNS.len() + columns.len()).map(|i| graph.column(i)).collect();
        Ok(Self {
            program: Program::compile(&[syntax.build(graph.constant(f64::NAN), &inputs)?]),
            columns,
        })
    }

    /// Its value in every row.
    pub fn evaluate(
        &self,
        records: &Records,
        out: &mut Vec<f64>,
        memory: &mut Registers,
    ) -> Result<()> {
        let Records { time, upper, entry, enrolled, status, reason, cause, episode, from, .. } =
            *records;
        let (reals, integers) =
            ([time, time, upper, entry, enrolled], [status, reason, cause, episode, from]);
        let value = |input: usize, i: usize| match input.checked_sub(reals.len()) {
            None => reals[input].get(i).copied().unwrap_or(f64::NAN),
            Some(own) if own < integers.len() => {
                integers[own].get(i).map_or(f64::NAN, |&x| f64::from(x))
            }
            _ if input < SAMPLE_COLUMNS.len() => records.subject(i) as f64 + 1.0,
            _ => self.columns[input - SAMPLE_COLUMNS.len()][records.kind(i) as usize],
        };
        let read = |input: usize, first: usize, register: &mut [f64]| {
            (first..).zip(register).for_each(|(i, slot)| *slot = value(input, i));
        };
        resize(out, time.len())?;
        self.program.run_with_columns(&[], time, &read, out, memory);
        Ok(())
    }
}
