//! Drawing subjects: their rows, frailties and lifetimes.

use super::Population;
use super::layers::Layers;
use crate::error::reserve;
use crate::law::cohort::{index_of, of_kind};
use crate::law::conditional::{BATCH, Conditional};
use crate::law::inverse::Inverse;
use crate::law::{Clusters, Effect, Law, STACK_CHUNK, at};
use crate::numeric::vector::vector_zip;
use crate::random::{self, Stream};
use crate::{Result, interrupt};

/// Consecutive subjects of a sample, and room for what is drawn of them.
pub struct Recruits<'a> {
    /// The place of the first in the sample.
    pub first: usize,
    /// As a sample records them. Empty to take the rows of a plain regression in order.
    pub kinds: &'a mut [i32],
    /// Empty unless the population has a frailty.
    pub frailties: &'a mut [f64],
    /// From [`Population::draw_shared_frailties`].
    pub shared: &'a [f64],
}

/// The kind, from 0, of the subject at each place, if its row is known.
fn kinds_from(first: usize, recorded: &[i32]) -> impl Fn(usize) -> usize + Copy {
    move |i| recorded.get(i).map_or(first + i, |&kind| index_of(kind.max(1)))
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
        let count = match &self.clusters {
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

    /// Rows that no lifetime depends on are left undrawn.
    pub fn draw(
        &self,
        stream: &mut Stream,
        subjects: &mut Recruits,
        times: &mut [f64],
    ) -> Result<()> {
        let by_inversion = self.frailty.is_some()
            || self.cure.is_some_and(|cure| !cure.is_mixture())
            || self.regression.as_ref().is_some_and(|rows| rows.effect != Effect::Time);
        let reads_rows = self.own_traits().iter().any(Option::is_some)
            || (self.baseline.varies() && (by_inversion || !self.baseline.draws_rows()))
            || matches!(self.clusters, Clusters::OfRow(_));
        if reads_rows {
            self.cohort.draw_rows(stream, subjects.kinds);
        }
        if by_inversion {
            self.draw_frailties(stream, subjects)?;
            random::fill_exponential(stream, times);
            let layers =
                Layers { cure: self.cure.filter(|cure| !cure.is_mixture()), ..self.layers() };
            self.invert(layers, (subjects.first, subjects.kinds, subjects.frailties), times)?;
        } else {
            self.baseline.sample(stream, subjects.kinds, times)?;
            self.layers().stretch(kinds_from(subjects.first, subjects.kinds), times);
        }
        self.draw_cured(stream, kinds_from(subjects.first, subjects.kinds), times);
        Ok(())
    }

    /// Draws first events with their causes, if nothing acts on those from outside.
    pub fn draw_with_causes(
        &self,
        stream: &mut Stream,
        kinds: &mut [i32],
        times: &mut [f64],
        causes: &mut [i32],
    ) -> Option<Result<()>> {
        self.causes.as_ref().filter(|_| self.is_bare()).map(|own| {
            self.cohort.draw_rows(stream, kinds);
            own.draw(stream, kinds, times, causes)
        })
    }

    /// One of `count` causes, from 1, for an event of this kind of subject at time `t`.
    pub fn draw_cause(
        &self,
        stream: &mut Stream,
        count: usize,
        kind: usize,
        t: f64,
    ) -> Result<i32> {
        let (subject, mut rest) = (self.subject_of(kind)?, random::uniform(stream));
        let passed = (0..count - 1).take_while(|&cause| {
            rest -= at(t, |t| subject.cause_share(cause, t));
            rest >= 0.0
        });
        Ok(1 + passed.count() as i32)
    }

    /// Each subject's inverse of H: given its frailty, or with that integrated out if there are none.
    pub fn invert_each(
        &self,
        kinds: &[i32],
        frailties: &[f64],
        cumhazes: &mut [f64],
    ) -> Result<()> {
        self.invert(self.layers(), (0, kinds, frailties), cumhazes)
    }

    /// The inverse of [`Self::invert_each`].
    pub fn cumhaz_given(&self, kinds: &[i32], frailties: &[f64], times: &mut [f64]) -> Result<()> {
        let baseline = |times: &mut [f64]| self.baseline.cumhaz_each(kinds, times);
        self.layers().cumhaz((kinds_from(0, kinds), frailties), times, baseline)
    }

    /// Lifetimes of at most [`BATCH`] independent subjects.
    pub(super) fn draw_batch(
        &self,
        stream: &mut Stream,
        kinds: &mut [i32],
        times: &mut [f64],
    ) -> Result<()> {
        let frailties = &mut [0.0; BATCH][..times.len()];
        self.draw(stream, &mut Recruits { first: 0, kinds, frailties, shared: &[] }, times)
    }

    pub fn draw_frailties(&self, stream: &mut Stream, subjects: &mut Recruits) -> Result<()> {
        let (layers, kind) = (self.layers(), kinds_from(subjects.first, subjects.kinds));
        for (i, drawn) in
            subjects.frailties.iter_mut().enumerate().take_while(|_| self.has_frailty())
        {
            let cluster = match &self.clusters {
                Clusters::None => None,
                Clusters::OfSize(size) => Some((subjects.first + i) / size),
                Clusters::OfRow(clusters) => Some(of_kind(clusters, kind(i))),
            };
            *drawn = match cluster.and_then(|cluster| subjects.shared.get(cluster)) {
                Some(&shared) => shared,
                None => layers.frailty_of(kind(i))?.map_or(1.0, |own| own.draw(stream, 0.0)),
            };
        }
        Ok(())
    }

    fn invert(
        &self,
        layers: Layers,
        (first, kinds, frailties): (usize, &[i32], &[f64]),
        cumhazes: &mut [f64],
    ) -> Result<()> {
        layers.invert((kinds_from(first, kinds), frailties), cumhazes, |cumhazes| {
            if let Some(law) = self.baseline.same() {
                let is_costly = || !law.has_closed_inverse() && law.atoms().is_none();
                let make = || is_costly().then(|| Box::new(Inverse::new(law.as_ref())));
                if let Some(inverse) = self.inverse.get_or_init(make) {
                    inverse.invert(law.as_ref(), cumhazes);
                    return Ok(());
                }
            }
            self.baseline.inverse_cumhaz(kinds, cumhazes)
        })
    }

    /// In the mixture cure model a coin decides.
    fn draw_cured(&self, stream: &mut Stream, kind: impl Fn(usize) -> usize, times: &mut [f64]) {
        let Some(cure) = self.cure.filter(|cure| cure.is_mixture()) else { return };
        for (start, chunk) in (0..).step_by(STACK_CHUNK).zip(times.chunks_mut(STACK_CHUNK)) {
            let excess = &mut [0.0; STACK_CHUNK][..chunk.len()];
            match &self.cured {
                None => random::fill(stream, excess, move |u| u - cure.p),
                Some(cured) => {
                    random::fill(stream, excess, |u| u);
                    (start..).zip(&mut *excess).for_each(|(i, u)| *u -= of_kind(cured, kind(i)));
                }
            }
            vector_zip!(chunk, |t, excess in excess| if excess < 0.0 { f64::INFINITY } else { t });
        }
    }
}
