//! Maximum likelihood as a method: a model's parameters, and estimands derived from them.

use super::{Analyst, Inference, Method, Sorted, Term};
use crate::fit::{
    Estimand, Evaluator, Fitter, Layout, Likelihood, Origin, Predictor, Restorer, Target,
    coordinate,
};
use crate::formula::Syntax;
use crate::law::Link;
use crate::law::form::Form;
use crate::records::Records;
use crate::truth::{self, Generator, Truth};
use crate::{Result, ensure};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interval {
    Wald,
    /// Wald's, on the log scale for a positive quantity and the logit scale for a probability.
    Log,
    Profile,
}

/// Its terms are the parameters that are not held, then the estimands.
pub struct MaximumLikelihood<'a> {
    /// Centred by `origin`.
    pub form: Form<'a>,
    pub origin: Origin,
    pub held: Vec<bool>,
    /// Whether the model is the form of the law that generates the data, and so has its values.
    pub is_own_form: bool,
    pub estimands: Vec<Estimand>,
    pub interval: Interval,
    pub inference: Inference,
}

impl Method for MaximumLikelihood<'_> {
    fn terms(&self) -> usize {
        self.held.iter().filter(|held| !**held).count() + self.estimands.len()
    }

    fn is_tested(&self, term: usize) -> bool {
        let parameters =
            Layout::new(&self.form).map(|layout| layout.parameters).unwrap_or_default();
        parameters
            .iter()
            .zip(&self.held)
            .filter(|own| !own.1)
            .nth(term)
            .is_some_and(|own| own.0.is_effect)
    }

    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        let found = match self.is_own_form && generator.coefficients.len() == self.held.len() {
            true => Ok(generator.coefficients.to_vec()),
            false => {
                generator.parameters_of(&self.form, &self.held).and_then(|own| self.as_given(&own))
            }
        };
        let mut inputs = truth::each(found, self.held.len())?;
        let hints = Layout::new(&self.form)?.parameters;
        let mut truths = Vec::new();
        for ((input, hint), &held) in inputs.iter_mut().zip(hints).zip(&self.held) {
            if held { *input = Ok(hint.value) } else { truths.push(*input) }
        }
        for estimand in &self.estimands {
            let quantities = estimand.quantities.iter().map(|&own| generator.marginal(own));
            let quantities = truth::each(quantities.collect(), estimand.quantities.len())?;
            let all = || inputs.iter().chain(&quantities);
            let value = estimand.at(all().map(|own| own.unwrap_or(f64::NAN)))?;
            let is_used = |i: usize| estimand.syntax.uses(&|leaf| *leaf == Syntax::Parameter(i));
            let missing = all().enumerate().find(|(i, own)| own.is_err() && is_used(*i));
            truths.push(missing.map_or(truth::each(Ok(vec![value]), 1)?[0], |own| *own.1));
        }
        Ok(truths)
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let layout = Layout::new(&self.form)?;
        let fitter = Fitter::new(Likelihood::new(&layout)?, layout, &self.held)?;
        ensure!(
            !fitter.reads_subjects() || self.estimands.iter().all(|x| x.quantities.is_empty()),
            "With covariates each subject has a curve of its own, so `estimands` can use only the \
             parameters. For one subject's curve, use `predict()` on a fit."
        );
        let derived = match &self.estimands[..] {
            [] => None,
            estimands => {
                let predictor = Predictor::new(&self.form)?;
                let each = estimands
                    .iter()
                    .map(|x| Evaluator::new(x, (fitter.parameters(), &self.origin), &predictor));
                Some((each.collect::<Result<_>>()?, predictor))
            }
        };
        Ok(Box::new(Estimator {
            method: self,
            restorer: self.origin.restorer(fitter.parameters()),
            fitter,
            derived,
            gradient: vec![0.0; self.held.len()],
        }))
    }
}

struct Estimator<'a> {
    method: &'a MaximumLikelihood<'a>,
    fitter: Fitter<'a>,
    restorer: Restorer,
    derived: Option<(Vec<Evaluator<'a>>, Predictor<'a>)>,
    gradient: Vec<f64>,
}

impl MaximumLikelihood<'_> {
    /// The values of the centred model's parameters, as those of the model that was given.
    fn as_given(&self, values: &[f64]) -> Result<Vec<f64>> {
        let parameters = Layout::new(&self.form)?.parameters;
        let point: Vec<f64> =
            parameters.iter().zip(values).map(|(own, &x)| coordinate(own.link, x)).collect();
        let (mut restorer, mut gradient) = (self.origin.restorer(&parameters), point.clone());
        let given = |i: usize| match restorer.coordinate(i, &point, &mut gradient) {
            same if same == point[i] => values[i],
            moved => parameters[i].link.value(moved),
        };
        Ok((0..values.len()).map(given).collect())
    }

    /// `target` gives the quantity's coordinate under `link`, and is used only for a profile.
    fn term(
        &self,
        (estimate, std_error, range): (f64, f64, Link),
        fitter: &mut Fitter,
        (link, target): (Link, &mut Target),
    ) -> Result<Term> {
        let scale = if self.interval == Interval::Log { range } else { Link::Identity };
        let term = self.inference.wald_on(scale, estimate, std_error);
        if self.interval != Interval::Profile || !std_error.is_normal() {
            return Ok(term.ordered());
        }
        let [low, high] = fitter.profile(target, self.inference.z)?.map(|x| link.value(x));
        Ok(Term { low, high, ..term }.ordered())
    }
}

impl Analyst for Estimator<'_> {
    fn analyse(&mut self, records: &Records, _: &mut Sorted, terms: &mut [Term]) -> Result<()> {
        let Self { method, fitter, restorer, derived, gradient } = self;
        fitter.fit(records)?;
        let mut terms = terms.iter_mut();
        for (i, term) in (0..method.held.len()).filter(|&i| !method.held[i]).zip(terms.by_ref()) {
            let (own, (estimate, std_error)) =
                (fitter.parameters()[i], restorer.estimate(i, fitter.best(), gradient));
            let target = &mut |point: &[f64], gradient: &mut [f64]| {
                Ok(restorer.coordinate(i, point, gradient))
            };
            *term = method.term((estimate, std_error, own.range), fitter, (own.link, target))?;
            if own.is_effect {
                *term = method.inference.with_test(*term, estimate / std_error);
            }
        }
        let Some((estimands, predictor)) = derived else { return Ok(()) };
        for (estimand, term) in estimands.iter_mut().zip(terms) {
            let estimate = estimand.evaluate(predictor, &fitter.best().point, gradient)?;
            let (std_error, range) = (fitter.best().standard_error(gradient), estimand.range);
            let target = &mut |point: &[f64], gradient: &mut [f64]| {
                let x = range.coordinate(estimand.evaluate(predictor, point, gradient)?);
                gradient.iter_mut().for_each(|slope| *slope /= range.slope(x));
                Ok(x)
            };
            // What depends only on estimates at their bounds has no error of its own.
            let std_error = if std_error > 0.0 { std_error } else { f64::NAN };
            *term = method.term((estimate, std_error, range), fitter, (range, target))?;
        }
        Ok(())
    }
}
