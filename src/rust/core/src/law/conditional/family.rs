//! A built-in family whose parameters depend on the subject.

use super::{BATCH, Conditional, Remembered, SubjectLaw, in_row};
use crate::Result;
use crate::law::Link;
use crate::law::SharedLaw;
use crate::law::cohort::{index_of, of_kind};
use crate::law::family::{Family, MAX_SCALARS, Values};
use crate::random::Stream;

/// One number among a family's parameters, and its value for each kind.
struct Linked {
    parameter: usize,
    element: usize,
    values: Vec<f64>,
    /// Its trait is on the scale of a fit, such as the log, where shares are smoothest.
    scale: Link,
}

pub struct LinkedFamily {
    family: &'static Family,
    /// In the order of the family's parameters.
    values: Values<'static>,
    linked: Vec<Linked>,
}

impl LinkedFamily {
    /// `columns` has a place for each number that a fit would estimate.
    pub fn build(
        family: &'static Family,
        given: &Values,
        columns: Vec<Option<Vec<f64>>>,
    ) -> Result<SubjectLaw> {
        let (mut columns, mut linked) = (columns.into_iter(), Vec::new());
        for (parameter, declared) in family.parameters.iter().enumerate() {
            for element in (0..given.vector(declared.name).len()).filter(|_| !declared.held) {
                let scale = declared.at(0.0).link;
                linked.extend(columns.next().flatten().map(|values| Linked {
                    parameter,
                    element,
                    values,
                    scale,
                }));
            }
        }
        let values =
            family.parameters.iter().map(|own| (own.name, given.vector(own.name).to_vec()));
        let law = Self { family, values: Values(values.collect()), linked };
        let rows = law.check_rows()?;
        match family.invert_each {
            Some(_) => Ok(SubjectLaw::own(law)),
            None => Remembered::if_few(law, rows),
        }
    }

    /// Returns how many there are.
    fn check_rows(&self) -> Result<usize> {
        for Linked { parameter, values, .. } in &self.linked {
            let declared = &self.family.parameters[*parameter];
            if let Some(row) = values.iter().position(|&value| !declared.admits(value)) {
                declared.check(values[row]).map_err(|error| in_row(error, row))?;
            }
        }
        let rows = self.linked.iter().map(|linked| linked.values.len()).max().unwrap_or(0);
        for row in (0..rows).filter(|_| self.family.has_joint_rule) {
            crate::interrupt::check_at(row)?;
            self.of(row).map_err(|error| in_row(error, row))?;
        }
        Ok(rows)
    }

    fn member(&self, value: impl Fn(usize, &Linked) -> f64) -> Result<SharedLaw> {
        let mut values = self.values.clone();
        for (i, linked) in self.linked.iter().enumerate() {
            values.0[linked.parameter].1[linked.element] = value(i, linked);
        }
        self.family.build(&values)
    }
}

impl Conditional for LinkedFamily {
    fn labels(&self) -> Vec<bool> {
        vec![false; self.width()]
    }

    fn width(&self) -> usize {
        self.linked.len()
    }

    fn write_traits(&self, kind: usize, traits: &mut [f64]) {
        for (slot, linked) in traits.iter_mut().zip(&self.linked) {
            *slot = linked.scale.coordinate(of_kind(&linked.values, kind));
        }
    }

    fn given(&self, traits: &[f64]) -> Result<SharedLaw> {
        self.member(|i, linked| linked.scale.value(traits[i]))
    }

    fn of(&self, kind: usize) -> Result<SharedLaw> {
        self.member(|_, linked| of_kind(&linked.values, kind))
    }

    fn inverse_cumhaz(&self, kinds: &[i32], cumhazes: &mut [f64]) -> Result<()> {
        let Some(invert_each) = self.family.invert_each else {
            return super::invert_one_by_one(self, kinds, cumhazes);
        };
        let mut parameters = [[0.0; BATCH]; MAX_SCALARS];
        for (column, (_, value)) in parameters.iter_mut().zip(&self.values.0) {
            column[..kinds.len()].fill(value[0]);
        }
        for linked in &self.linked {
            for (slot, &kind) in parameters[linked.parameter].iter_mut().zip(kinds) {
                *slot = of_kind(&linked.values, index_of(kind));
            }
        }
        invert_each(parameters.each_ref().map(|column| &column[..kinds.len()]), cumhazes);
        Ok(())
    }

    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        if self.family.invert_each.is_none() {
            return super::sample_one_by_one(self, stream, kinds, out);
        }
        crate::random::fill_exponential(stream, out);
        self.inverse_cumhaz(kinds, out)
    }
}
