//! The bootstrap, around any method.

use super::interface::{Analyst, Method, Report};
use super::resample::{Cases, Refit, Resampling};
use super::resampled_term::{BootstrapInterval, Summary, acceleration};
use super::sorted::Sorted;
use super::specification::Specification;
use super::term::{Inference, Term};
use crate::error::{check_room, reserve};
use crate::records::{Clustering, Records};
use crate::truth::{Generator, Truth};
use crate::{Error, Result, interrupt, invalid};

const MOSTLY_FAILED: &str = "Most of the bootstrap's resamples have no estimate, so the rest would \
    mislead. The sample is too small for this model, or a group has too few events.";
const ONE_CASE: &str = "The bootstrap needs more than one subject, or cluster, to resample.";

/// The jackknife leaves out one of at most this many parts at a time.
const MAX_PARTS: usize = 1000;

pub struct Bootstrap<'a> {
    pub inner: Box<dyn Method + 'a>,
    pub resamples: usize,
    pub resampling: Resampling,
    /// What is resampled, or left out, whole.
    pub cases: Clustering,
    pub interval: BootstrapInterval,
    pub corrects_bias: bool,
}

impl Method for Bootstrap<'_> {
    fn terms(&self) -> usize {
        self.inner.terms()
    }

    fn inference(&self) -> Inference {
        self.inner.inference()
    }

    fn is_tested(&self, term: usize) -> bool {
        self.inner.is_tested(term)
    }

    fn truths(&self, generator: &Generator) -> Result<Vec<Truth>> {
        self.inner.truths(generator)
    }

    fn analyst(&self) -> Result<Box<dyn Analyst + '_>> {
        check_room((self.resamples * self.terms() * size_of::<Term>()) as f64)?;
        let (sorted, cases, resampled, jackknifed, values, report) = Default::default();
        let is_tested = (0..self.terms()).map(|term| self.is_tested(term)).collect();
        let inner = Inner { analyst: self.inner.analyst()?, sorted };
        Ok(Box::new(Resampler {
            method: self,
            inner,
            is_tested,
            cases,
            resampled,
            jackknifed,
            values,
            report,
        }))
    }

    fn specification(&self) -> Option<&Specification<'_>> {
        self.inner.specification()
    }
}

struct Inner<'a> {
    analyst: Box<dyn Analyst + 'a>,
    sorted: Sorted,
}

impl Inner<'_> {
    /// Appends this many terms, which are missing if the sample has no estimate. Returns whether
    /// it has one.
    fn analyse(
        &mut self,
        sample: Result<Records>,
        count: usize,
        out: &mut Vec<Term>,
    ) -> Result<bool> {
        let first = out.len();
        out.resize(first + count, Term::MISSING);
        self.sorted.forget();
        match sample.and_then(|own| self.analyst.analyse(&own, &mut self.sorted, &mut out[first..]))
        {
            Ok(()) => return Ok(true),
            Err(error) if error.reason().is_some() => {}
            Err(Error::TooFewEvents { .. }) => {}
            Err(error) => return Err(error),
        }
        out[first..].fill(Term::MISSING);
        Ok(false)
    }
}

struct Resampler<'a> {
    method: &'a Bootstrap<'a>,
    inner: Inner<'a>,
    is_tested: Vec<bool>,
    cases: Cases,
    /// The terms of one sample after another.
    resampled: Vec<Term>,
    jackknifed: Vec<Term>,
    values: Vec<f64>,
    report: Report,
}

impl Resampler<'_> {
    fn resample(&mut self, records: &Records, terms: &[Term]) -> Result<()> {
        let Self { method, inner, cases, resampled, .. } = self;
        let mut refit = match (&method.resampling, method.inner.specification()) {
            (Resampling::Cases, _) => None,
            (Resampling::Parametric(scheme), Some(model)) => {
                Some(Refit::new(scheme.as_ref(), model, terms, records)?)
            }
            _ => return Err(invalid!("A parametric bootstrap needs a method that fits a law.")),
        };
        reserve(resampled, method.resamples * terms.len())?;
        let (mut lost, stream) = (0, &mut records.seed.child(0).stream());
        for index in 1..=method.resamples {
            interrupt::check_at(256 * index - 1)?;
            interrupt::check_between(100 * records.time.len())?;
            let like = Records { seed: records.seed.child(index), ..*records };
            let sample = match &mut refit {
                Some(refit) => refit.draw(&like, stream),
                None => cases.draw(&like, stream),
            };
            lost += usize::from(!inner.analyse(sample, terms.len(), resampled)?);
            if 2 * lost > method.resamples {
                return Err(Error::NoEstimate(MOSTLY_FAILED));
            }
        }
        Ok(())
    }

    fn jackknife(&mut self, records: &Records, terms: usize) -> Result<()> {
        let count = self.cases.clusters.count();
        let parts = count.min(MAX_PARTS);
        reserve(&mut self.jackknifed, parts * terms)?;
        for part in 0..parts {
            interrupt::check()?;
            let sample = self.cases.of(records, (0..count).filter(|case| case % parts != part));
            self.inner.analyse(sample, terms, &mut self.jackknifed)?;
        }
        Ok(())
    }
}

impl Analyst for Resampler<'_> {
    fn analyse(
        &mut self,
        records: &Records,
        sorted: &mut Sorted,
        terms: &mut [Term],
    ) -> Result<()> {
        let Bootstrap { cases, interval, corrects_bias, .. } = self.method;
        self.inner.analyst.analyse(records, sorted, terms)?;
        self.report = self.inner.analyst.report();
        self.cases.clusters.read(records, cases)?;
        if self.cases.clusters.count() < 2 {
            return Err(Error::NoEstimate(ONE_CASE));
        }
        self.resample(records, terms)?;
        let is_lost = |(own, again): (&Term, &Term)| {
            let is_unscaled = *interval == BootstrapInterval::T && own.std_error > 0.0;
            let read =
                |term: &Term| if own.estimate.is_nan() { term.statistic } else { term.estimate };
            !read(own).is_nan()
                && (read(again).is_nan() || (is_unscaled && again.std_error.is_nan()))
        };
        let resamples = self.resampled.chunks(terms.len());
        self.report.lost = resamples.filter(|again| terms.iter().zip(*again).any(is_lost)).count();
        if *interval == BootstrapInterval::Bca {
            self.jackknife(records, terms.len())?;
        }
        let count = terms.len();
        for (i, term) in terms.iter_mut().enumerate() {
            let summary = Summary {
                interval: *interval,
                corrects_bias: *corrects_bias,
                inference: self.method.inference(),
                is_tested: self.is_tested[i],
                acceleration: acceleration(
                    self.jackknifed.iter().skip(i).step_by(count).map(|own| own.estimate),
                ),
            };
            *term =
                summary.term(*term, self.resampled[i..].iter().step_by(count), &mut self.values);
        }
        Ok(())
    }

    fn report(&self) -> Report {
        self.report
    }
}
