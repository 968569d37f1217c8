//! Says why a fit has no estimate.

use super::criterion::Nature;
use super::origin::centre_of;
use super::{Fitter, Layout};
use crate::Error;
use crate::law::coefficients::Source;
use crate::numeric::cholesky::{COLLINEAR, Cholesky};

const EMPTY_ARM: &str = "An arm has no subject, so its law cannot be estimated.";
const IMPOSSIBLE: &str = "The data have no finite likelihood under this law. Some times may lie \
    outside its support, as an event at time 0 often does.";
const MONOTONE: &str = "The likelihood is monotone: it keeps rising as `{}` heads for a limit, so \
    it has no maximum. One of its groups may have no events, or the data may be too few.";
const NO_MAXIMUM: &str = "The likelihood has no maximum: it keeps rising as `{}` heads for a \
    limit. The data may be too few, a simpler law may describe them, or the estimates may lie \
    beyond the range of doubles in this time unit.";
const FAR_COLUMN: &str = "The search found no maximum. `{}` lies far from 0, where the baseline \
    applies, and this law cannot make up for that. Centre it.";
const ROUGH: &str = "The search found no maximum, and stopped where the likelihood is not smooth. \
    A maximum at a kink, or at an end of the support, is found only if the law is a formula in \
    which one parameter sets that place.";

const LOSS_UNDEFINED: &str = "The loss has no finite value under this law. Some times may lie outside \
    its support, or the formula may take the log of 0.";
const NO_MINIMUM: &str = "The loss has no minimum: it keeps falling as `{}` heads for a limit. The \
    data may be too few, or a simpler law may describe them.";
const LOSS_FLAT: &str = "The search found no minimum of the loss. It may not depend on every \
    parameter, or the data may be too few to tell them apart.";

impl Fitter<'_> {
    /// The place of a parameter among those that are estimated.
    pub(super) fn term_of(&self, place: usize) -> usize {
        self.search.held[..place].iter().filter(|held| !**held).count()
    }

    pub(super) fn diagnose(&self) -> Error {
        let is_loss =
            matches!(self.search.goal.criterion.nature(), Nature::Loss | Nature::RoughLoss);
        match self.diagnose_likelihood() {
            Error::NoEstimate(IMPOSSIBLE) if is_loss => Error::NoEstimate(LOSS_UNDEFINED),
            Error::NoEstimate(ROUGH) if is_loss => Error::NoEstimate(LOSS_FLAT),
            Error::OfTerm(MONOTONE | NO_MAXIMUM, term) if is_loss => {
                Error::OfTerm(NO_MINIMUM, term)
            }
            other => other,
        }
    }

    fn diagnose_likelihood(&self) -> Error {
        let (search, shape) = (&self.search, &self.layout.shape);
        let kinds = search.goal.sample.data.all_kinds();
        if shape.has_empty_arm(&kinds) {
            return Error::NoEstimate(EMPTY_ARM);
        }
        if !search.highest.is_finite() {
            return Error::NoEstimate(IMPOSSIBLE);
        }
        let columns = self.layout.slots.iter().flat_map(|slot| match slot {
            Source::Linear(terms) => &terms[..],
            _ => &[],
        });
        let columns = columns.filter(|own| !search.held[own.0]);
        // An effect counts by the range of its column, so that units play no part.
        let effect = |&(place, x): &(usize, &[f64])| {
            let extreme =
                |pick: fn(f64, f64) -> f64| kinds.clone().map(|kind| x[kind]).fold(f64::NAN, pick);
            (search.summit[place].abs() * (extreme(f64::max) - extreme(f64::min)), place)
        };
        let largest = columns.clone().map(effect).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, place)) = largest.filter(|own| own.0 > 15.0) {
            return Error::OfTerm(MONOTONE, self.term_of(place));
        }
        if let Some(&(place, _)) = columns.clone().find(|own| centre_of(own.1) != 0.0) {
            return Error::OfTerm(FAR_COLUMN, self.term_of(place));
        }
        match search.restless {
            Some(place) => Error::OfTerm(
                if self.layout.reads_subjects { MONOTONE } else { NO_MAXIMUM },
                self.term_of(place),
            ),
            None => Error::NoEstimate(ROUGH),
        }
    }

    /// Whether a column follows from the others even over all of so many `rows`.
    pub fn is_collinear_in(&mut self, rows: usize) -> bool {
        let Self { layout, search, scratch, gram, .. } = self;
        collinear_column(layout, &search.held, 0..rows, (&mut scratch[0], gram)).is_some()
    }

    pub(super) fn collinear_column(&mut self) -> Option<usize> {
        let Self { layout, search, scratch, gram, .. } = self;
        let kinds = search.goal.sample.data.all_kinds();
        collinear_column(layout, &search.held, kinds, (&mut scratch[0], gram))
    }
}

/// The coefficient of a column that follows from the others among these `kinds` of subject.
fn collinear_column(
    layout: &Layout,
    held: &[bool],
    kinds: impl Iterator<Item = usize> + Clone,
    (means, gram): (&mut [f64], &mut Cholesky),
) -> Option<usize> {
    layout.slots.iter().find_map(|slot| {
        let Source::Linear(terms) = slot else { return None };
        for (mean, (_, x)) in means.iter_mut().zip(terms) {
            // Measured from one of its values, a constant column is exactly 0.
            let origin = kinds.clone().next().map_or(0.0, |kind| x[kind]);
            let total: f64 = kinds.clone().map(|kind| x[kind] - origin).sum();
            *mean = origin + total / kinds.clone().count() as f64;
        }
        let is_free = |i: usize| terms.get(i).is_some_and(|term| !held[term.0]);
        let centred = |i: usize, kind: usize| terms[i].1[kind] - means[i];
        let entry = |i: usize, j: usize| match is_free(i) && is_free(j) {
            true => kinds.clone().map(|kind| centred(i, kind) * centred(j, kind)).sum(),
            false => f64::from(i == j),
        };
        let is_singular = gram.factorise(entry, 0.0) < COLLINEAR;
        terms.get(gram.weakest).filter(|_| is_singular).map(|term| term.0)
    })
}
