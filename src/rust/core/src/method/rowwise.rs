//! A method whose covariates or strata are numbers of the sample itself, such as the date of entry.
//! It is bound afresh to each sample.

use super::interface::{Analyst, Method, Report};
use super::row_formula::RowFormula;
use super::row_values::RowValues;
use super::selection::DEPENDS_ON_OUTCOME;
use super::sorted::Sorted;
use super::term::{Inference, Term};
use crate::censor::LEFT_OUT;
use crate::formula::Registers;
use crate::records::Records;
use crate::truth::{Generator, Truth};
use crate::{Error, Result};

const NOT_FINITE: &str = "`formula` has a term that is not finite in some row of this sample.";

pub struct Rowwise<'a> {
    /// Bound with each of the `variables` at 1.
    pub inner: Box<dyn Method + 'a>,
    /// Each with the columns of the model matrix that it multiplies.
    pub variables: Vec<(RowFormula<'a>, Vec<usize>)>,
    pub strata: Vec<RowFormula<'a>>,
}

impl Method for Rowwise<'_> {
    fn terms(&self) -> usize {
        self.inner.terms()
    }

    fn inference(&self) -> Inference {
        self.inner.inference()
    }

    fn is_tested(&self, term: usize) -> bool {
        self.inner.is_tested(term)
    }

    fn truths(&self, _: &Generator) -> Result<Vec<Truth>> {
        Ok(vec![Err(DEPENDS_ON_OUTCOME); self.terms()])
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        self.inner.analyst()?;
        let (sorted, registers, report) = Default::default();
        Ok(Box::new(Binder { method: self, sorted, registers, report }))
    }
}

struct Binder<'a> {
    method: &'a Rowwise<'a>,
    sorted: Sorted,
    registers: Registers,
    report: Report,
}

impl Binder<'_> {
    fn values_of(&mut self, formula: &RowFormula, records: &Records) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        formula.evaluate(records, &mut values, &mut self.registers)?;
        let usual = records.present().next().map_or(0.0, |first| values[first]);
        let rows = values.iter_mut().zip(records.status);
        rows.for_each(|(x, &status)| *x = if status == LEFT_OUT { usual } else { *x + 0.0 });
        if values.iter().all(|x| x.is_finite()) {
            Ok(values)
        } else {
            Err(Error::NoEstimate(NOT_FINITE))
        }
    }
}

impl Analyst for Binder<'_> {
    fn analyse(&mut self, records: &Records, _: &mut Sorted, terms: &mut [Term]) -> Result<()> {
        let Rowwise { inner, variables, strata } = self.method;
        let strata =
            strata.iter().map(|own| self.values_of(own, records)).collect::<Result<_>>()?;
        let kinds = (0..records.time.len()).map(|i| records.kind(i) as usize).collect();
        let mut rows = RowValues { kinds, factors: Vec::new(), strata };
        for (formula, columns) in variables {
            let values = self.values_of(formula, records)?;
            for &column in columns {
                rows.factors.resize(rows.factors.len().max(column + 1), Vec::new());
                rows.factors[column].resize(values.len(), 1.0);
                rows.factors[column].iter_mut().zip(&values).for_each(|(factor, x)| *factor *= x);
            }
        }
        let method = inner.for_rows(&rows)?;
        let mut analyst = method.analyst()?;
        self.sorted.forget();
        analyst.analyse(&Records { kind: &[], ..*records }, &mut self.sorted, terms)?;
        self.report = analyst.report();
        Ok(())
    }

    fn report(&self) -> Report {
        self.report
    }
}
