//! Bayes estimates of a model's parameters and estimands, under any prior.

use super::interface::{Analyst, Method, Report};
use super::posterior_summary::{PointEstimate, Summariser};
use super::row_values::RowValues;
use super::sorted::Sorted;
use super::specification::{Mix, Specification};
use super::term::{Inference, Term};
use crate::error::{check_room, resize};
use crate::fit::{Evaluator, Fitter, Layout, Phrase, Posterior, Prior, Sampler, Scale};
use crate::formula::Syntax;
use crate::records::Records;
use crate::truth::{Generator, Truth};
use crate::{Result, ensure};

const IN_THE_TAIL: &str = "A mean in `estimate` rests on a few draws in the posterior's tail, or is \
    infinite, so that term has no estimate. Use a milder loss or a larger time unit, or raise `draws`.";

pub struct Bayes<'a> {
    pub model: Specification<'a>,
    /// The joint density of the parameters, up to a constant.
    pub prior: Phrase,
    pub estimate: PointEstimate,
    /// Whether an interval is the shortest, or has equal tails.
    pub is_shortest: bool,
    /// The effective number of draws that is aimed at.
    pub draws: usize,
    pub inference: Inference,
}

impl Method for Bayes<'_> {
    fn terms(&self) -> usize {
        self.model.terms()
    }

    fn inference(&self) -> Inference {
        self.inference
    }

    fn is_tested(&self, _: usize) -> bool {
        false
    }

    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        self.model.truths(generator)
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        let (model, layout) = (&self.model, Layout::new(&self.model.form)?);
        ensure!(
            model.free().count() > 0,
            "`fixed` holds every parameter, so there is no posterior."
        );
        check_room(self.draws as f64 * 32.0 * (model.held.len() + 4) as f64)?;
        let scale = Scale { parameters: &layout.parameters, origin: &model.origin };
        let prior = Prior::new(&self.prior, scale, &model.held, model.predictors()?)?;
        let parameters: Vec<Phrase> =
            model.free().map(|i| Phrase::plain(Syntax::Parameter(i))).collect();
        let phrases = || parameters.iter().chain(&model.estimands);
        let terms = phrases()
            .map(|own| Evaluator::new(own, scale, &prior.predictors[0]))
            .collect::<Result<_>>()?;
        let is_mixed = layout.reads_subjects
            && phrases().chain([&self.prior]).any(|own| !own.readings.is_empty());
        let posterior = Posterior::new(model.likelihood(&layout)?, prior);
        let fitter = Fitter::new(Box::new(posterior.clone()), layout, &model.held)?;
        Ok(Box::new(Estimator {
            method: self,
            sampler: Sampler::new(fitter, posterior.clone()),
            posterior,
            terms,
            mix: is_mixed.then(Mix::default),
            summariser: Summariser::new(&self.estimate)?,
            values: Vec::new(),
            effective: f64::NAN,
        }))
    }

    fn specification(&self) -> Option<&Specification<'_>> {
        Some(&self.model)
    }

    fn for_rows(&self, rows: &RowValues) -> Result<Box<dyn Method + '_>> {
        let (prior, estimate) = (self.prior.clone(), self.estimate.clone());
        Ok(Box::new(Bayes { model: self.model.for_rows(rows)?, prior, estimate, ..*self }))
    }
}

struct Estimator<'a> {
    method: &'a Bayes<'a>,
    sampler: Sampler<'a>,
    posterior: Posterior<'a>,
    terms: Vec<Evaluator>,
    mix: Option<Mix>,
    summariser: Summariser<'a>,
    values: Vec<f64>,
    effective: f64,
}

impl Analyst for Estimator<'_> {
    fn analyse(&mut self, records: &Records, _: &mut Sorted, terms: &mut [Term]) -> Result<()> {
        let Self { method, sampler, posterior, values, .. } = self;
        if let Some(mix) = &mut self.mix {
            mix.apply(records, &mut posterior.prior.borrow_mut().predictors)?;
        }
        self.effective = sampler.draw(records, method.draws)?;
        resize(values, sampler.weights.len())?;
        self.summariser.has_withheld = false;
        for (evaluator, term) in self.terms.iter_mut().zip(terms) {
            evaluator.values(
                &mut posterior.prior.borrow_mut().predictors,
                &sampler.points,
                values,
            )?;
            *term = self.summariser.term(
                values,
                &sampler.weights,
                method.inference.tail(),
                method.is_shortest,
            )?;
        }
        Ok(())
    }

    fn report(&self) -> Report {
        let remark = self.summariser.has_withheld.then_some(IN_THE_TAIL);
        Report { draws: Some(self.effective), remark, ..Report::default() }
    }
}
