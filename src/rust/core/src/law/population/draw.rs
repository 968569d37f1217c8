//! Drawing subjects: their rows, frailties and lifetimes.

use super::Population;
use super::subject::divide_cumhaz;
use crate::error::reserve;
use crate::law::{Clusters, Effect, Regression, STACK_CHUNK, each};
use crate::numeric::vector::{exp, vector_map, vector_zip};
use crate::random::{self, Stream};
use crate::{Result, interrupt};

/// Consecutive subjects of a sample, and room for what is drawn of them.
pub struct Subjects<'a> {
    /// The place of the first in the sample.
    pub first: usize,
    /// Rows of the regression, from 1. Empty to take the rows in order.
    pub rows: &'a mut [i32],
    /// Empty unless the population has a frailty.
    pub frailties: &'a mut [f64],
    /// From [`Population::draw_shared_frailties`].
    pub shared: &'a [f64],
}

impl Subjects<'_> {
    /// The row, from 0, of subject `i`.
    pub fn row(&self, i: usize) -> usize {
        self.rows.get(i).map_or(self.first + i, |&row| row as usize - 1)
    }
}

impl Population {
    /// One frailty for each cluster of a sample of `n`.
    pub fn draw_shared_frailties(
        &self,
        stream: &mut Stream,
        n: usize,
        out: &mut Vec<f64>,
    ) -> Result<()> {
        let Some(frailty) = &self.frailty else { return Ok(()) };
        let count = match &frailty.clusters {
            Clusters::None => 0,
            Clusters::OfSize(size) => n.div_ceil(*size),
            Clusters::OfRow(clusters) => clusters.iter().max().map_or(0, |last| last + 1),
        };
        reserve(out, count)?;
        for cluster in 0..count {
            interrupt::check_at(cluster)?;
            out.push(frailty.draw(stream, 0.0));
        }
        Ok(())
    }

    pub fn draw(
        &self,
        stream: &mut Stream,
        subjects: &mut Subjects,
        times: &mut [f64],
    ) -> Result<()> {
        if let Some(count) = self.rows() {
            subjects.rows.fill_with(|| 1 + random::index(stream, count) as i32);
        }
        self.draw_frailties(stream, subjects);
        self.draw_uncured(stream, subjects, times)?;
        if let Some(regression) = self.regression_on(Effect::Time) {
            with_factors(regression, subjects, times, |t, factor| t * factor);
        }
        if let Some(cure) = self.cure.filter(|cure| cure.is_mixture()) {
            for chunk in times.chunks_mut(STACK_CHUNK) {
                let chances = &mut [0.0; STACK_CHUNK][..chunk.len()];
                random::fill(stream, chances, |u| u);
                vector_zip!(chunk, |t, u in chances| if u < cure.p { f64::INFINITY } else { t });
            }
        }
        Ok(())
    }

    /// Lifetimes of independent subjects, with nothing else kept.
    pub(super) fn draw_marginal(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        const CHUNK: usize = 256;
        for times in out.chunks_mut(CHUNK) {
            let frailties = &mut [0.0; CHUNK][..times.len()];
            let rows = &mut [0; CHUNK][..times.len()];
            self.draw(stream, &mut Subjects { first: 0, rows, frailties, shared: &[] }, times)?;
        }
        Ok(())
    }

    fn regression_on(&self, effect: Effect) -> Option<&Regression> {
        self.regression.as_ref().filter(|regression| regression.effect == effect)
    }

    fn draw_frailties(&self, stream: &mut Stream, subjects: &mut Subjects) {
        let Some(frailty) = &self.frailty else { return };
        for i in 0..subjects.frailties.len() {
            let cluster = match &frailty.clusters {
                Clusters::None => None,
                Clusters::OfSize(size) => Some((subjects.first + i) / size),
                Clusters::OfRow(clusters) => Some(clusters[subjects.row(i)]),
            };
            let shared = cluster.and_then(|cluster| subjects.shared.get(cluster).copied());
            subjects.frailties[i] = shared.unwrap_or_else(|| frailty.draw(stream, 0.0));
        }
    }

    /// Whatever acts on the hazard acts on a unit exponential, which the baseline then inverts.
    fn draw_uncured(
        &self,
        stream: &mut Stream,
        subjects: &Subjects,
        times: &mut [f64],
    ) -> Result<()> {
        let regression = self.regression_on(Effect::Hazard);
        let cure = self.cure.filter(|cure| !cure.is_mixture());
        if regression.is_none() && self.frailty.is_none() && cure.is_none() {
            return self.baseline.sample(stream, times);
        }
        random::fill_exponential(stream, times);
        if let Some(cure) = cure {
            each(times, |h| cure.backward(h));
        }
        if self.frailty.is_some() {
            vector_zip!(times, |h, z in subjects.frailties| divide_cumhaz(h, z));
        }
        if let Some(regression) = regression {
            with_factors(regression, subjects, times, divide_cumhaz);
        }
        self.baseline.inverse_cumhaz(times);
        Ok(())
    }
}

/// Replaces each subject's value by `apply(value, exp(η))`.
fn with_factors(
    regression: &Regression,
    subjects: &Subjects,
    values: &mut [f64],
    apply: impl Fn(f64, f64) -> f64,
) {
    for (start, chunk) in (0..).step_by(STACK_CHUNK).zip(values.chunks_mut(STACK_CHUNK)) {
        let factors = &mut [0.0; STACK_CHUNK][..chunk.len()];
        for (i, eta) in factors.iter_mut().enumerate() {
            *eta = regression.predictors[subjects.row(start + i)];
        }
        vector_map!(factors, |eta| exp(eta));
        chunk.iter_mut().zip(factors).for_each(|(value, factor)| *value = apply(*value, *factor));
    }
}
