//! A custom law whose formula reads columns.

use super::discrete::DiscreteWithColumns;
use super::formula_law::{Compiled, FormulaLaw};
use super::{Conditional, Remembered, SubjectLaw, extreme_kinds, in_row};
use crate::error::Short;
use crate::formula::{Input, Syntax};
use crate::law::Parameter;
use crate::law::cohort::{index_of, of_kind};
use crate::law::{Custom, Definition, Law, SharedLaw, Source};
use crate::{Result, ensure, invalid};
use std::sync::Arc;

/// Its traits are the largest parts of the formula that depend on the subject but not on time.
pub struct FormulaWithColumns {
    compiled: Arc<Compiled>,
    traits: Vec<Vec<f64>>,
    /// For a discrete law, the formula in the traits.
    discrete: Option<Definition>,
}

/// Replaces those parts by parameters, and adds them to `parts`. Other inputs become numbers.
fn hoist(syntax: &Syntax, inputs: &[Input], parts: &mut Vec<Syntax>) -> Syntax {
    let is_column = |leaf: &Syntax| matches!(leaf, Syntax::Parameter(i) if matches!(inputs[*i], Input::Column(_)));
    if syntax.uses(&is_column) && !syntax.uses(&|leaf| *leaf == Syntax::Variable) {
        return Syntax::Parameter(parts.iter().position(|part| part == syntax).unwrap_or_else(
            || {
                parts.push(syntax.clone());
                parts.len() - 1
            },
        ));
    }
    match syntax {
        Syntax::Call(name, arguments) => {
            Syntax::Call(name.clone(), arguments.iter().map(|x| hoist(x, inputs, parts)).collect())
        }
        Syntax::Parameter(i) => match inputs[*i] {
            Input::Number(value) => Syntax::Number(value),
            Input::Column(_) => syntax.clone(),
        },
        _ => syntax.clone(),
    }
}

impl FormulaWithColumns {
    /// `inputs` are the parameters and then the covariates of `reference`, a typical member.
    pub fn new(reference: &Custom, inputs: &[Input]) -> Result<Self> {
        let Definition { kind, source: Source::Formula(syntax), domain, discrete, .. } =
            reference.definition()
        else {
            return Err(invalid!(
                "A custom law can depend on the subject only if it is a formula that compiles. \
                 For a few groups, give `law_arms()` one law each."
            ));
        };
        let len = |input: &Input| if let Input::Column(column) = input { column.len() } else { 1 };
        let rows = inputs.iter().map(len).max().unwrap_or(1);
        let mut parts = Vec::new();
        let syntax = hoist(syntax, inputs, &mut parts);
        let traits = parts.iter().map(|part| part.over_rows(inputs, rows));
        let traits: Vec<Vec<f64>> = traits.collect::<Result<_>>()?;
        if let Some(row) = traits.iter().find_map(|own| own.iter().position(|x| x.is_nan())) {
            return Err(in_row(invalid!("`{}` is not a number.", kind.name()), row));
        }
        let typical = reference.typical_time();
        let discrete = discrete.then(|| Definition {
            kind: *kind,
            source: Source::Formula(syntax.clone()),
            parameters: vec![Parameter::free(0.0); parts.len()],
            covariates: Vec::new(),
            domain: domain.clone(),
            discrete: true,
        });
        let compiled = Compiled::new(*kind, syntax, parts.len(), domain.clone(), typical)?;
        Ok(Self { compiled: Arc::new(compiled), traits, discrete })
    }

    fn rows(&self) -> usize {
        self.traits.first().map_or(1, Vec::len)
    }

    pub fn into_law(self) -> Result<SubjectLaw> {
        let rows = self.rows();
        match &self.discrete {
            Some(definition) => {
                Remembered::if_few(DiscreteWithColumns::new(definition, self.traits)?, rows)
            }
            None => Remembered::if_few(self, rows),
        }
    }

    /// Holds the rows with extreme traits against tables, which check far more closely.
    pub fn check_extremes(&self) -> Result<()> {
        const MAX_CHECKED: usize = 8;
        let mut traits = vec![0.0; self.width()];
        for row in extreme_kinds(self, self.rows()).into_iter().take(MAX_CHECKED) {
            self.write_traits(row, &mut traits);
            self.check(&traits).map_err(|error| in_row(error, row))?;
        }
        Ok(())
    }

    fn check(&self, traits: &[f64]) -> Result<()> {
        if let Some(definition) = &self.discrete {
            return DiscreteWithColumns::new(definition, Vec::new())?.given(traits).map(drop);
        }
        let member = FormulaLaw::new(self.compiled.clone(), traits.to_vec());
        let table = member.definition().tabulate()?;
        let failing = table.cdf_at(f64::INFINITY);
        for share in [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99] {
            let time = table.inverse_cumhaz_at(-(-share * failing).ln_1p());
            // Just past a quantile, the two agree even on which side of a jump it lies.
            let time = time + 1e-9 * time.abs();
            ensure!(
                (member.cdf_at(time) - table.cdf_at(time)).abs() <= 1e-8,
                "the law has a feature before t = {} that is too narrow to find for every \
                 subject. Give its ends in `knots`, or write it as a comparison with `t`.",
                Short(time)
            );
        }
        Ok(())
    }
}

impl Conditional for FormulaWithColumns {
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
        Ok(Arc::new(FormulaLaw::new(self.compiled.clone(), traits.to_vec())))
    }

    /// Each subject is integrated only as far as its own event.
    fn inverse_cumhaz(&self, kinds: &[i32], cumhazes: &mut [f64]) -> Result<()> {
        let mut member = FormulaLaw::new(self.compiled.clone(), vec![0.0; self.width()]);
        for (h, &kind) in cumhazes.iter_mut().zip(kinds) {
            member.change(|traits| self.write_traits(index_of(kind), traits));
            *h = member.invert_once(*h);
        }
        super::check_times(kinds, cumhazes)
    }
}
