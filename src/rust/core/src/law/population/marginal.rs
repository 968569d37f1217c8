//! The law of one subject taken at random from a population.

use super::{Layered, Population};
use crate::Result;
use crate::law::conditional::{self, TraitTable, extreme_kinds};
use crate::law::mixture::{mixed_cumhaz, mixed_log_density};
use crate::law::{self, FrailtyFamily, Law};
use crate::numeric::cubature::Points;
use crate::random::Stream;

impl Population {
    /// The distinct traits of the cohort. Computed on first use, as a draw does not need them.
    pub fn profiles(&self) -> Result<&Points> {
        if let Some(profiles) = self.profiles.get() {
            return Ok(profiles);
        }
        let kinds = self.cohort.kinds();
        let table = TraitTable::new(&[self], kinds)?;
        let profiles = table.profiles(kinds, |kind| self.cohort.weight(kind))?;
        Ok(self.profiles.get_or_init(|| profiles))
    }

    /// Whether the model lets a subject never fail. Unknown for a law that can only be sampled.
    /// Regressions and frailties change how many do, but not whether any do.
    pub fn can_cure(&self) -> Option<bool> {
        let defective = |subject: &Layered| subject.baseline.cumhaz_at(f64::INFINITY).is_finite();
        let found = || self.extremes().iter().any(defective);
        if self.cure.is_some() { Some(true) } else { self.has_hazard().then(found) }
    }

    /// Applies `one` to the only subject, or `many` to each distinct one with its weight.
    fn evaluate(
        &self,
        times: &mut [f64],
        one: impl Fn(&dyn Law, &mut [f64]),
        many: impl FnOnce(&Self, &mut [f64]),
    ) {
        match self.baseline.same() {
            Some(law) if self.is_bare() => one(law.as_ref(), times),
            _ if self.varies() => many(self, times),
            _ => self.subject_of(0).iter().for_each(|subject| one(subject, times)),
        }
    }

    /// Empty if the work was stopped.
    fn subjects(&self) -> impl Iterator<Item = (f64, Layered)> + Clone {
        self.profiles().ok().into_iter().flat_map(move |profiles| {
            (profiles.weights.iter().enumerate()).filter_map(|(i, &weight)| {
                Some((weight, self.subject_with(profiles.point(i)).ok()?))
            })
        })
    }

    /// The subjects with the least and the greatest traits.
    fn extremes(&self) -> Vec<Layered> {
        let kinds = match &self.regression {
            _ if self.varies_beyond_regression() => extreme_kinds(self, self.cohort.kinds()),
            Some(regression) => {
                let rows = || regression.predictors.iter().enumerate();
                let by_eta = |a: &(usize, &f64), b: &(usize, &f64)| a.1.total_cmp(b.1);
                [rows().min_by(by_eta), rows().max_by(by_eta)]
                    .iter()
                    .flatten()
                    .map(|x| x.0)
                    .collect()
            }
            None => vec![0],
        };
        kinds.into_iter().filter_map(|kind| self.subject_of(kind).ok()).collect()
    }
}

impl Law for Population {
    fn cumhaz(&self, times: &mut [f64]) {
        self.evaluate(
            times,
            |one, times| one.cumhaz(times),
            |all, times| {
                mixed_cumhaz(all.subjects(), Layered::cumhaz, times);
            },
        );
    }

    fn log_cumhaz_beyond(&self, times: &mut [f64]) {
        self.evaluate(
            times,
            |one, t| one.log_cumhaz_beyond(t),
            law::log_cumhaz_beyond_by_difference,
        );
    }

    fn log_density(&self, times: &mut [f64]) {
        self.evaluate(
            times,
            |one, times| one.log_density(times),
            |all, times| {
                mixed_log_density(all.subjects(), Layered::log_density, times);
            },
        );
    }

    fn log_hazard(&self, times: &mut [f64]) {
        self.evaluate(times, |one, times| one.log_hazard(times), law::log_hazard_from_density);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        self.evaluate(cumhazes, |one, cumhazes| one.inverse_cumhaz(cumhazes), law::invert_cumhaz);
    }

    fn has_closed_inverse(&self) -> bool {
        self.frailty.is_none_or(|own| own.family == FrailtyFamily::Gamma)
            && !self.varies()
            && self.baseline.same().is_some_and(|law| law.has_closed_inverse())
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        out.chunks_mut(conditional::BATCH).try_for_each(|times| {
            let kinds = &mut [0; conditional::BATCH][..times.len()];
            self.cohort.allocate_each(stream, kinds);
            self.draw_batch(stream, kinds, times)
        })
    }

    fn support(&self) -> (f64, f64) {
        (self.extremes().iter().map(Layered::support))
            .fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    fn kinks(&self) -> Vec<f64> {
        self.extremes().iter().flat_map(Layered::kinks).collect()
    }

    fn atoms(&self) -> Option<Vec<f64>> {
        law::merged_atoms(self.extremes().iter().map(Layered::atoms))
    }

    /// Only for a law that is the same for all. Others are asked subject by subject.
    fn cause_share(&self, cause: usize, times: &mut [f64]) {
        self.subject_of(0).iter().for_each(|subject| subject.cause_share(cause, times));
    }

    fn reach(&self) -> f64 {
        self.extremes().iter().map(Layered::reach).fold(f64::NEG_INFINITY, f64::max)
    }

    fn has_hazard(&self) -> bool {
        conditional::Conditional::has_hazard(self)
    }

    /// That of a middling subject.
    fn typical_time(&self) -> f64 {
        let extremes = self.extremes();
        match (&extremes[..], self.varies_beyond_regression()) {
            ([least, most], false) => {
                let middle = self.subject_with(&[least.eta.midpoint(most.eta)]);
                middle.map_or(f64::NAN, |subject| subject.typical_time())
            }
            _ => {
                let mut times: Vec<f64> = extremes.iter().map(Layered::typical_time).collect();
                times.sort_by(f64::total_cmp);
                times.get(times.len() / 2).copied().unwrap_or(f64::NAN)
            }
        }
    }
}
