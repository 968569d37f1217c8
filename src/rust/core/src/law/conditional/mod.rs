//! Laws that depend on the subject.
//!
//! Such a law sees a subject only through a few numbers, its *traits*: a linear predictor, a
//! linked parameter, an arm. Shares are smooth in those, which makes many rows cheap.

mod discrete;
mod family;
mod formula;
mod formula_law;
mod grouped;
mod march;
mod mixed;
mod remembered;
mod traits;

pub use family::LinkedFamily;
pub use formula::FormulaWithColumns;
pub use grouped::Grouped;
pub use mixed::Mixed;
pub use remembered::Remembered;
pub use traits::{TraitTable, extreme_kinds};

use super::cohort::index_of;
use super::{Scaled, SharedLaw};
use crate::Result;
use crate::numeric::vector::vector_map;
use crate::random::{self, Stream};
use std::sync::Arc;

/// The most subjects that a [`Conditional`] is asked to draw at a time.
pub const BATCH: usize = 256;

pub trait Conditional: Send + Sync {
    /// For each trait, whether it is a label, which has no values between those that occur.
    fn labels(&self) -> Vec<bool>;

    fn width(&self) -> usize;

    fn write_traits(&self, kind: usize, traits: &mut [f64]);

    /// The law of the subjects with these traits.
    fn given(&self, traits: &[f64]) -> Result<SharedLaw>;

    fn of(&self, kind: usize) -> Result<SharedLaw> {
        let mut traits = vec![0.0; self.width()];
        self.write_traits(kind, &mut traits);
        self.given(&traits)
    }

    /// Each subject's own inverse of H. Kinds are as a sample records them.
    fn inverse_cumhaz(&self, kinds: &[i32], cumhazes: &mut [f64]) -> Result<()> {
        invert_one_by_one(self, kinds, cumhazes)
    }

    /// Each subject's own H, likewise.
    fn cumhaz_each(&self, kinds: &[i32], times: &mut [f64]) -> Result<()> {
        for (time, &kind) in times.chunks_mut(1).zip(kinds) {
            self.of(index_of(kind))?.cumhaz(time);
        }
        check_times(kinds, times)
    }

    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        random::fill_exponential(stream, out);
        self.inverse_cumhaz(kinds, out)
    }

    /// Whether [`Self::sample`] takes subjects whose rows are undrawn, and draws those it needs.
    fn draws_rows(&self) -> bool {
        false
    }

    fn has_hazard(&self) -> bool {
        true
    }
}

fn invert_one_by_one(
    law: &(impl Conditional + ?Sized),
    kinds: &[i32],
    cumhazes: &mut [f64],
) -> Result<()> {
    for (h, &kind) in cumhazes.iter_mut().zip(kinds) {
        *h = law.of(index_of(kind))?.inverse_cumhaz_at(*h);
    }
    check_times(kinds, cumhazes)
}

fn sample_one_by_one(
    law: &impl Conditional,
    stream: &mut Stream,
    kinds: &[i32],
    out: &mut [f64],
) -> Result<()> {
    for (time, &kind) in out.chunks_mut(1).zip(kinds) {
        law.of(index_of(kind))?.sample(stream, time)?;
    }
    check_times(kinds, out)
}

/// A subject's law gives NaN where its formula is no law.
fn check_times(kinds: &[i32], times: &[f64]) -> Result<()> {
    crate::interrupt::check()?;
    let Some(place) = times.iter().position(|time| time.is_nan()) else { return Ok(()) };
    let problem = crate::invalid!(
        "the formula of `law` is no law. It must be defined throughout `support`, with a hazard \
         that is not negative."
    );
    Err(in_row(problem, index_of(kinds[place])))
}

/// A law that may depend on the subject.
#[derive(Clone)]
pub enum SubjectLaw {
    Same(SharedLaw),
    Own(Arc<dyn Conditional>),
}

impl SubjectLaw {
    pub fn own(law: impl Conditional + 'static) -> Self {
        Self::Own(Arc::new(law))
    }

    pub fn same(&self) -> Option<&SharedLaw> {
        if let Self::Same(law) = self { Some(law) } else { None }
    }

    pub fn varies(&self) -> bool {
        self.same().is_none()
    }

    /// The law of `factor` times the lifetime.
    pub fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Same(law) => Self::Same(Arc::new(Scaled { law, factor })),
            Self::Own(law) => Self::own(Stretched { law, factor }),
        }
    }
}

/// This one takes any number of subjects, and needs no kinds if the law is the same for all.
impl Conditional for SubjectLaw {
    fn labels(&self) -> Vec<bool> {
        if let Self::Own(law) = self { law.labels() } else { Vec::new() }
    }

    fn width(&self) -> usize {
        if let Self::Own(law) = self { law.width() } else { 0 }
    }

    fn write_traits(&self, kind: usize, traits: &mut [f64]) {
        if let Self::Own(law) = self {
            law.write_traits(kind, traits);
        }
    }

    fn given(&self, traits: &[f64]) -> Result<SharedLaw> {
        match self {
            Self::Same(law) => Ok(law.clone()),
            Self::Own(law) => law.given(traits),
        }
    }

    fn of(&self, kind: usize) -> Result<SharedLaw> {
        match self {
            Self::Same(law) => Ok(law.clone()),
            Self::Own(law) => law.of(kind),
        }
    }

    fn inverse_cumhaz(&self, kinds: &[i32], cumhazes: &mut [f64]) -> Result<()> {
        match self {
            Self::Same(law) => {
                law.inverse_cumhaz(cumhazes);
                Ok(())
            }
            Self::Own(law) => (kinds.chunks(BATCH).zip(cumhazes.chunks_mut(BATCH)))
                .try_for_each(|(kinds, cumhazes)| law.inverse_cumhaz(kinds, cumhazes)),
        }
    }

    fn cumhaz_each(&self, kinds: &[i32], times: &mut [f64]) -> Result<()> {
        match self {
            Self::Same(law) => {
                law.cumhaz(times);
                Ok(())
            }
            Self::Own(law) => (kinds.chunks(BATCH).zip(times.chunks_mut(BATCH)))
                .try_for_each(|(kinds, times)| law.cumhaz_each(kinds, times)),
        }
    }

    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        match self {
            Self::Same(law) => law.sample(stream, out),
            Self::Own(law) => (kinds.chunks_mut(BATCH).zip(out.chunks_mut(BATCH)))
                .try_for_each(|(kinds, out)| law.sample(stream, kinds, out)),
        }
    }

    fn draws_rows(&self) -> bool {
        match self {
            Self::Same(_) => true,
            Self::Own(law) => law.draws_rows(),
        }
    }

    fn has_hazard(&self) -> bool {
        match self {
            Self::Same(law) => law.has_hazard(),
            Self::Own(law) => law.has_hazard(),
        }
    }
}

struct Stretched {
    law: Arc<dyn Conditional>,
    factor: f64,
}

impl Conditional for Stretched {
    fn labels(&self) -> Vec<bool> {
        self.law.labels()
    }

    fn width(&self) -> usize {
        self.law.width()
    }

    fn write_traits(&self, kind: usize, traits: &mut [f64]) {
        self.law.write_traits(kind, traits);
    }

    fn given(&self, traits: &[f64]) -> Result<SharedLaw> {
        Ok(Arc::new(Scaled { law: self.law.given(traits)?, factor: self.factor }))
    }

    fn inverse_cumhaz(&self, kinds: &[i32], cumhazes: &mut [f64]) -> Result<()> {
        let factor = self.factor;
        self.law.inverse_cumhaz(kinds, cumhazes).map(|()| vector_map!(cumhazes, |t| t * factor))
    }

    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        let factor = self.factor;
        self.law.sample(stream, kinds, out)?;
        vector_map!(out, |t| t * factor);
        Ok(())
    }

    fn has_hazard(&self) -> bool {
        self.law.has_hazard()
    }
}

/// Runs `work` once for each part, on the subjects of a batch that `parts` assigns to it.
/// `kinds` may be empty, if no part reads them.
fn by_part(
    count: usize,
    parts: &[usize],
    (kinds, values): (&mut [i32], &mut [f64]),
    mut work: impl FnMut(usize, &mut [i32], &mut [f64]) -> Result<()>,
) -> Result<()> {
    let (mut places, mut own_kinds, mut own) = ([0u16; BATCH], [0; BATCH], [0.0; BATCH]);
    for part in 0..count {
        let mut len = 0;
        for (place, &assigned) in (0..).zip(parts) {
            places[len % BATCH] = place;
            len += usize::from(assigned == part);
        }
        let (places, own) = (places[..len].iter().map(|&at| usize::from(at)), &mut own[..len]);
        let own_kinds = &mut own_kinds[..len.min(kinds.len())];
        own.iter_mut().zip(places.clone()).for_each(|(own, at)| *own = values[at]);
        own_kinds.iter_mut().zip(places.clone()).for_each(|(own, at)| *own = kinds[at]);
        work(part, own_kinds, own)?;
        own.iter().zip(places.clone()).for_each(|(own, at)| values[at] = *own);
        own_kinds.iter().zip(places).for_each(|(own, at)| kinds[at] = *own);
    }
    Ok(())
}

/// Where the traits of each of `laws` lie, after `first` others.
pub(super) fn spans(
    laws: &[SubjectLaw],
    first: usize,
) -> impl Iterator<Item = std::ops::Range<usize>> {
    laws.iter().scan(first, |end, law| {
        *end += law.width();
        Some(*end - law.width()..*end)
    })
}

/// Says which row of `data` an error is about.
pub fn in_row(error: crate::Error, row: usize) -> crate::Error {
    match error {
        crate::Error::Aborted | crate::Error::OutOfMemory => error,
        _ => crate::invalid!("In row {} of `data`: {error}", row + 1),
    }
}
