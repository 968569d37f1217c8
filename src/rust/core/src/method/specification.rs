//! What the methods that fit a law have in common: the model, its estimands and their true values.

use super::row_values::RowValues;
use crate::Error;
use crate::Result;
use crate::fit::{
    Criterion, Layout, Likelihood, Origin, Phrase, Predictor, Reading, SharedFrailty, coordinate,
};
use crate::formula::{Input, Syntax};
use crate::law::Parameter;
use crate::law::coefficients::Sourced;
use crate::law::form::Form;
use crate::records::{Clustering, Records};
use crate::truth::{self, Generator, Truth};

const ROWS_ARE_SELECTED: &str = "it averages over subjects whom delayed entry has selected";

const OTHER_COLUMNS: &str = "the model does not contain the law, which reads other columns";

/// The subjects with some of their columns fixed.
pub struct Setting<'a> {
    pub model: Form<'a>,
    /// The law that generates the data, if true values are wanted and it reads those columns.
    pub law: Option<Form<'a>>,
}

pub enum Dependence {
    None,
    /// The likelihood takes the rows as independent, and the errors do not.
    Clustered(Clustering),
    SharedFrailty(Clustering),
}

/// Its terms are the parameters that are not held, then the estimands.
pub struct Specification<'a> {
    /// Centred by `origin`, as the models of the `settings` are.
    pub form: Form<'a>,
    pub origin: Origin,
    pub held: Vec<bool>,
    /// Whether the model is the form of the law that generates the data, and so has its values.
    pub is_own_form: bool,
    /// The inputs of each are the parameters.
    pub estimands: Vec<Phrase>,
    pub settings: Vec<Setting<'a>>,
    pub dependence: Dependence,
}

impl<'a> Specification<'a> {
    /// For independent subjects, with nothing held and no estimand.
    pub fn plain(form: Form<'a>) -> Result<Self> {
        let held = vec![false; Layout::new(&form)?.parameters.len()];
        let (origin, estimands, settings) = Default::default();
        Ok(Self {
            form,
            origin,
            held,
            is_own_form: false,
            estimands,
            settings,
            dependence: Dependence::None,
        })
    }

    /// Moves the origin of the columns that lie far from 0.
    pub fn centred(mut self) -> Result<Self> {
        self.origin = Origin::of(&self.form, &self.held)?;
        let models = self.settings.iter_mut().map(|own| &mut own.model);
        models.chain([&mut self.form]).for_each(|form| self.origin.centre(form));
        Ok(self)
    }

    pub fn for_rows(&self, rows: &RowValues) -> Result<Self> {
        let bind = |form: &Form<'a>| {
            let mut form = form.of_rows(&rows.kinds);
            self.origin.restore(&mut form);
            form.covariates_mut().into_iter().for_each(|own| rows.multiply(&mut own.columns));
            form
        };
        let dependence = match &self.dependence {
            Dependence::None => Dependence::None,
            Dependence::Clustered(own) => Dependence::Clustered(own.of_rows(&rows.kinds)),
            Dependence::SharedFrailty(own) => Dependence::SharedFrailty(own.of_rows(&rows.kinds)),
        };
        let settings = self
            .settings
            .iter()
            .map(|own| Setting { model: bind(&own.model), law: None })
            .collect();
        let (held, estimands) = (self.held.clone(), self.estimands.clone());
        Self {
            form: bind(&self.form),
            origin: Origin::default(),
            held,
            is_own_form: false,
            estimands,
            settings,
            dependence,
        }
        .centred()
    }

    /// The places of the parameters that are terms.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.held.len()).filter(|&i| !self.held[i])
    }

    pub fn terms(&self) -> usize {
        self.free().count() + self.estimands.len()
    }

    pub fn parameters(&self) -> Result<Vec<Parameter>> {
        Ok(Layout::new(&self.form)?.parameters)
    }

    pub fn is_effect(&self, term: usize) -> bool {
        self.free().nth(term).zip(self.parameters().ok()).is_some_and(|(i, all)| all[i].is_effect)
    }

    pub fn likelihood<'s>(&'s self, layout: &Layout<'s>) -> Result<Box<dyn Criterion + 's>> {
        Ok(match &self.dependence {
            Dependence::SharedFrailty(clusters) => {
                Box::new(SharedFrailty::new(&self.form, clusters)?)
            }
            _ => Box::new(Likelihood::new(layout)?),
        })
    }

    /// One for the subjects as they are, then one for each setting.
    pub fn predictors(&self) -> Result<Vec<Predictor<'_>>> {
        [&self.form]
            .into_iter()
            .chain(self.settings.iter().map(|own| &own.model))
            .map(Predictor::new)
            .collect()
    }

    /// The model as it was given, at these `estimates` of its terms.
    pub fn fitted<R>(
        &self,
        estimates: impl Iterator<Item = f64>,
        then: impl FnOnce(&Form) -> Result<R>,
    ) -> Result<R> {
        self.at(&self.form, estimates, then)
    }

    /// Likewise for the model of any setting.
    fn at<R>(
        &self,
        form: &Form<'a>,
        estimates: impl Iterator<Item = f64>,
        then: impl FnOnce(&Form) -> Result<R>,
    ) -> Result<R> {
        let (mut given, mut parameters) = (form.clone(), Vec::new());
        self.origin.restore(&mut given);
        let sourced = Sourced::new(&given, &mut parameters)?;
        let mut values: Vec<f64> = parameters.iter().map(|own| own.value).collect();
        self.free().zip(estimates).for_each(|(i, estimate)| values[i] = estimate);
        then(&sourced.at(&values)?)
    }

    pub fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        let found = match self.is_own_form && generator.coefficients.len() == self.held.len() {
            true => Ok(generator.coefficients.to_vec()),
            false => {
                generator.parameters_of(&self.form, &self.held).and_then(|own| self.as_given(&own))
            }
        };
        let mut inputs = truth::each(found, self.held.len())?;
        for (i, hint) in self.parameters()?.iter().enumerate().filter(|own| self.held[own.0]) {
            inputs[i] = Ok(hint.value);
        }
        let mut truths: Vec<Truth> = self.free().map(|i| inputs[i]).collect();
        let known: Option<Vec<f64>> = truths.iter().map(|own| own.ok()).collect();
        for Phrase { syntax, readings } in &self.estimands {
            let mut all = inputs.clone();
            for reading in readings {
                let value = self.true_reading(reading, generator, known.as_deref());
                all.extend(truth::each(value.map(|x| vec![x]), 1)?);
            }
            let numbers: Vec<Input> =
                all.iter().map(|own| Input::Number(own.unwrap_or(f64::NAN))).collect();
            let is_used = |i: usize| syntax.uses(&|leaf| *leaf == Syntax::Parameter(i));
            let missing = all.iter().enumerate().find(|(i, own)| own.is_err() && is_used(*i));
            truths.push(
                missing.map_or(truth::each(syntax.over_rows(&numbers, 1), 1)?[0], |own| *own.1),
            );
        }
        Ok(truths)
    }

    /// `known` has the true values of the free parameters, if the model contains the law.
    fn true_reading(
        &self,
        reading: &Reading,
        generator: &Generator,
        known: Option<&[f64]>,
    ) -> Result<f64> {
        if self.form.reads_subjects() && generator.entry.is_some() && generator.population.varies()
        {
            return Err(Error::NoEstimate(ROWS_ARE_SELECTED));
        }
        let wanted = (reading.quantity, reading.point()?);
        let Some(setting) = reading.setting.checked_sub(1).map(|place| &self.settings[place])
        else {
            return generator.marginal(wanted, None);
        };
        let under = |form: &Form| generator.marginal(wanted, Some(form));
        match (known, &setting.law) {
            (Some(values), _) => self.at(&setting.model, values.iter().copied(), under),
            (None, Some(law)) => under(law),
            (None, None) => Err(Error::NoEstimate(OTHER_COLUMNS)),
        }
    }

    /// The values of the centred model's parameters, as those of the model that was given.
    fn as_given(&self, values: &[f64]) -> Result<Vec<f64>> {
        let parameters = self.parameters()?;
        let point: Vec<f64> =
            parameters.iter().zip(values).map(|(own, &x)| coordinate(own.link, x)).collect();
        let (mut restorer, mut gradient) = (self.origin.restorer(&parameters), point.clone());
        let given = |i: usize| match restorer.coordinate(i, &point, &mut gradient) {
            same if same == point[i] => values[i],
            moved => parameters[i].link.value(moved),
        };
        Ok((0..values.len()).map(given).collect())
    }
}

/// The kinds of subject in a sample, over which the quantities of a model are averaged.
#[derive(Default)]
pub struct Mix {
    kinds: Vec<u32>,
    shares: Vec<f64>,
}

impl Mix {
    pub fn apply(&mut self, records: &Records, predictors: &mut [Predictor]) -> Result<()> {
        let Self { kinds, shares } = self;
        crate::error::reserve(kinds, records.time.len())?;
        kinds.extend(records.present().map(|i| records.kind(i)));
        kinds.sort_unstable();
        shares.clear();
        shares
            .extend(kinds.chunk_by(|a, b| a == b).map(|run| run.len() as f64 / kinds.len() as f64));
        kinds.dedup();
        predictors.iter_mut().for_each(|own| own.mix(kinds, shares));
        Ok(())
    }
}
