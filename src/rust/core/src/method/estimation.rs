//! Maximum likelihood and minimum loss as methods: a model's parameters, and its estimands.

use super::interface::{Analyst, Method};
use super::row_values::RowValues;
use super::sorted::Sorted;
use super::specification::{Dependence, Mix, Specification};
use super::term::{Inference, Term};
use crate::fit::{
    Errors, Evaluator, Fitter, Layout, Loss, Phrase, Predictor, Restorer, Scale, Spacings, Target,
};
use crate::law::Link;
use crate::records::{Clustering, Records};
use crate::truth::{Generator, Truth};
use crate::{Result, ensure};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interval {
    Wald,
    /// Wald's, on the log scale for a positive quantity and the logit scale for a probability.
    Log,
    Profile,
}

/// What the estimate is the best by.
#[derive(Debug, Clone)]
pub enum Principle {
    Likelihood,
    Spacings,
    Loss(Phrase),
}

pub struct Estimation<'a> {
    pub model: Specification<'a>,
    pub principle: Principle,
    pub interval: Interval,
    pub inference: Inference,
}

impl Estimation<'_> {
    fn fitter(&self) -> Result<Fitter<'_>> {
        static EACH_SUBJECT: Clustering = Clustering::OfSize(1);
        let (model, layout) = (&self.model, Layout::new(&self.model.form)?);
        let is_ranked = match &self.principle {
            Principle::Loss(loss) => Loss::is_ranked(loss, model.held.len()),
            own => matches!(own, Principle::Spacings),
        };
        ensure!(
            !is_ranked || !layout.reads_subjects,
            "Ranks and spacings compare subjects who share one law, so this loss cannot fit covariates \
             or arms. Write one without `rank`, or fit each group by `subset`."
        );
        ensure!(
            !is_ranked || !layout.is_discrete(),
            "Ranks and spacings need a continuous law, and `law` is `discrete`."
        );
        let errors = match (&self.principle, &model.dependence) {
            (Principle::Loss(_), _) | (_, Dependence::Clustered(_)) if is_ranked => Errors::Unknown,
            (_, Dependence::Clustered(clusters)) => Errors::Robust(clusters),
            (Principle::Loss(_), _) => Errors::Robust(&EACH_SUBJECT),
            _ => Errors::Information,
        };
        let scale = Scale { parameters: &layout.parameters, origin: &model.origin };
        let criterion = match &self.principle {
            Principle::Loss(loss) => Box::new(Loss::new(loss, &model.form, scale)?),
            _ => model.likelihood(&layout)?,
        };
        Ok(Fitter::new(criterion, layout, &model.held)?.with_errors(errors))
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

impl Method for Estimation<'_> {
    fn terms(&self) -> usize {
        self.model.terms()
    }

    fn inference(&self) -> Inference {
        self.inference
    }

    fn is_tested(&self, term: usize) -> bool {
        self.model.is_effect(term)
    }

    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        self.model.truths(generator)
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let (model, fitter) = (&self.model, self.fitter()?);
        let predictors =
            if model.estimands.is_empty() { Vec::new() } else { model.predictors()? };
        let scale = Scale { parameters: fitter.parameters(), origin: &model.origin };
        let estimands =
            model.estimands.iter().map(|own| Evaluator::new(own, scale, &predictors[0]));
        Ok(Box::new(Estimator {
            method: self,
            restorer: model.origin.restorer(fitter.parameters()),
            estimands: estimands.collect::<Result<_>>()?,
            fitter,
            predictors,
            mix: Mix::default(),
            spacings: Spacings::default(),
            gradient: vec![0.0; model.held.len()],
        }))
    }

    fn specification(&self) -> Option<&Specification<'_>> {
        Some(&self.model)
    }

    fn for_rows(&self, rows: &RowValues) -> Result<Box<dyn Method + '_>> {
        let (model, principle) = (self.model.for_rows(rows)?, self.principle.clone());
        Ok(Box::new(Estimation { model, principle, ..*self }))
    }
}

struct Estimator<'a> {
    method: &'a Estimation<'a>,
    fitter: Fitter<'a>,
    restorer: Restorer,
    estimands: Vec<Evaluator>,
    predictors: Vec<Predictor<'a>>,
    mix: Mix,
    spacings: Spacings,
    gradient: Vec<f64>,
}

impl Analyst for Estimator<'_> {
    fn analyse(&mut self, records: &Records, _: &mut Sorted, terms: &mut [Term]) -> Result<()> {
        let Self { method, fitter, restorer, estimands, predictors, gradient, .. } = self;
        match method.principle {
            Principle::Spacings => fitter.fit(&self.spacings.read(records)?)?,
            _ => fitter.fit(records)?,
        };
        let mut terms = terms.iter_mut();
        for (i, term) in method.model.free().zip(terms.by_ref()) {
            let (own, (estimate, std_error)) =
                (fitter.parameters()[i], restorer.estimate(i, fitter.best(), gradient));
            let target = &mut |point: &[f64], gradient: &mut [f64]| {
                Ok(restorer.coordinate(i, point, gradient))
            };
            *term = method.term((estimate, std_error, own.range), fitter, (own.link, target))?;
            if own.is_effect {
                *term = method.inference.with_wald_test(*term);
            }
        }
        if fitter.reads_subjects() && !estimands.is_empty() {
            self.mix.apply(records, predictors)?;
        }
        for (estimand, term) in estimands.iter_mut().zip(terms) {
            predictors.iter_mut().for_each(|own| own.follow(false));
            let estimate = estimand.evaluate(predictors, &fitter.best().point, gradient)?;
            predictors.iter_mut().for_each(|own| own.follow(true));
            let (std_error, range) = (fitter.best().standard_error(gradient), estimand.range);
            let target = &mut |point: &[f64], gradient: &mut [f64]| {
                let x = range.coordinate(estimand.evaluate(predictors, point, gradient)?);
                gradient.iter_mut().for_each(|slope| *slope /= range.slope(x));
                Ok(x)
            };
            // What depends only on estimates at their bounds has no error of its own.
            let std_error =
                if std_error > 0.0 && estimate.is_finite() { std_error } else { f64::NAN };
            *term = method.term((estimate, std_error, range), fitter, (range, target))?;
        }
        Ok(())
    }
}
