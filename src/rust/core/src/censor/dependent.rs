//! Censoring times that a copula ties to the lifetimes. A tie is an event.

use super::random::just_before;
use super::{Columns, Copula, NEGLIGIBLE_SHARE, Observed, Scheme, Side, observe};
use crate::Result;
use crate::law::cohort::index_of;
use crate::law::conditional::{BATCH, Conditional, SubjectLaw};
use crate::numeric::quadrature::Estimate;
use crate::numeric::vector::vector_map;
use crate::random::{self, Stream};

/// H is kept above this, where the copulas are defined.
const LEAST_CUMHAZ: f64 = 1e-200;

pub struct Dependent {
    pub lifetime: SubjectLaw,
    pub law: SubjectLaw,
    pub copula: Copula,
    /// Censoring times are cut here.
    pub end: f64,
}

impl Scheme for Dependent {
    fn censor_each(&self, stream: &mut Stream, block: &mut Columns) -> Result<()> {
        let (mut rest, end) = (block.reborrow(), self.end);
        while !rest.time.is_empty() {
            let (piece, mut buffers) = (rest.take(BATCH), [[0.0; BATCH]; 2]);
            let [cumhazes, limits] =
                buffers.each_mut().map(|buffer| &mut buffer[..piece.time.len()]);
            cumhazes.copy_from_slice(piece.time);
            match self.lifetime.same() {
                Some(law) => law.cumhaz(cumhazes),
                None => {
                    for (h, &kind) in cumhazes.iter_mut().zip(&*piece.kind) {
                        *h = self.lifetime.of(index_of(kind))?.cumhaz_at(*h);
                    }
                }
            }
            // The cured share the ranks beyond those of all who fail.
            for (h, _) in
                cumhazes.iter_mut().zip(&*piece.time).filter(|own| *own.1 == f64::INFINITY)
            {
                *h += random::exponential(stream);
            }
            vector_map!(cumhazes, |h| h.clamp(LEAST_CUMHAZ, 700.0));
            random::fill_exponential(stream, limits);
            self.copula.draw(cumhazes, limits);
            self.law.inverse_cumhaz(piece.kind, limits)?;
            vector_map!(limits, |limit| limit.min(end));
            observe(Side::Right, piece.time, piece.status, limits);
            piece.censor_time.iter_mut().zip(limits).for_each(|(kept, limit)| *kept = *limit);
        }
        Ok(())
    }

    /// 1 − E ∂K/∂u(S_T(T), S_C(T−)).
    fn share(&self, observed: &Observed, _: Option<usize>) -> Result<Estimate> {
        observed.mean([&self.law], &mut |lifetime, [limit]| {
            let first_event = lifetime.of_any_cause().unwrap_or(lifetime);
            let mut censored = |times: &mut [f64]| {
                let mut own = times.to_vec();
                let mut others: Vec<f64> = times.iter().map(|&time| just_before(time)).collect();
                first_event.cumhaz(&mut own);
                limit.cumhaz(&mut others);
                for ((time, h), g) in times.iter_mut().zip(own).zip(others) {
                    let is_seen = *time <= self.end.min(f64::MAX);
                    *time = if is_seen {
                        1.0 - self.copula.passes(h.clamp(LEAST_CUMHAZ, 700.0), g)
                    } else {
                        1.0
                    };
                }
                Ok(())
            };
            // The integrand need not be monotone, so the quantiles of C make sure that it is seen.
            let mut kinks = vec![1e-6, 1e-3, 0.03, 0.2, 0.7, 2.0, 6.0];
            limit.inverse_cumhaz(&mut kinks);
            kinks.extend(limit.corners().into_iter().chain([self.end]));
            lifetime.expect(&mut censored, &kinks, 100.0 * NEGLIGIBLE_SHARE)
        })
    }

    fn reads_subjects(&self) -> bool {
        self.law.varies() || self.lifetime.varies()
    }

    fn follows_each_alone(&self) -> bool {
        true
    }

    fn runs_from_entry(&self) -> bool {
        false
    }
}
