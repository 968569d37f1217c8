//! A discrete custom law whose formula reads columns: a table for each subject.

use super::Conditional;
use crate::Result;
use crate::formula::Program;
use crate::law::cohort::of_kind;
use crate::law::lattice::Lattice;
use crate::law::table::Kind;
use crate::law::{Definition, LAST_CUMHAZ, SharedLaw};
use std::sync::Arc;

pub struct DiscreteWithColumns {
    kind: Kind,
    program: Option<Program>,
    support: (f64, f64),
    traits: Vec<Vec<f64>>,
}

impl DiscreteWithColumns {
    /// The parameters of `definition` are the traits.
    pub fn new(definition: &Definition, traits: Vec<Vec<f64>>) -> Result<Self> {
        let (kind, program) = definition.lattice_program()?;
        Ok(Self {
            kind,
            program,
            support: (definition.domain.lower, definition.domain.upper),
            traits,
        })
    }
}

impl Conditional for DiscreteWithColumns {
    fn labels(&self) -> Vec<bool> {
        vec![false; self.width()]
    }

    fn width(&self) -> usize {
        self.traits.len()
    }

    fn write_traits(&self, kind: usize, traits: &mut [f64]) {
        traits.iter_mut().zip(&self.traits).for_each(|(slot, own)| *slot = of_kind(own, kind));
    }

    fn given(&self, traits: &[f64]) -> Result<SharedLaw> {
        let given = &mut |times: &mut [f64]| {
            self.program.iter().for_each(|program| program.map(traits, times));
            Ok(())
        };
        Ok(Arc::new(Lattice::tabulate(self.kind, given, self.support, LAST_CUMHAZ)?))
    }
}
