//! Keeps the law of each kind of subject, when building one is costly and the kinds are few.

use super::{Conditional, SubjectLaw};
use crate::Result;
use crate::error::reserve;
use crate::law::SharedLaw;
use crate::law::cohort::of_kind;
use crate::random::Stream;
use std::collections::HashMap;
use std::sync::OnceLock;

const MAX_REMEMBERED: usize = 4096;

pub struct Remembered<C> {
    law: C,
    /// The place in `members` of each kind.
    places: Vec<usize>,
    members: Vec<OnceLock<Result<SharedLaw>>>,
}

impl<C: Conditional + 'static> Remembered<C> {
    /// `law` as it is, if its `kinds` have too many distinct traits.
    pub fn if_few(law: C, kinds: usize) -> Result<SubjectLaw> {
        let (mut known, mut places) = (HashMap::<Vec<u64>, usize>::new(), Vec::new());
        let (mut traits, mut key) = (vec![0.0; law.width()], Vec::new());
        reserve(&mut places, kinds)?;
        for kind in 0..kinds {
            law.write_traits(kind, &mut traits);
            key.clear();
            key.extend(traits.iter().map(|value| value.to_bits()));
            let fresh = known.len();
            places.push(known.get(&key).copied().unwrap_or(fresh));
            if places[kind] == MAX_REMEMBERED {
                return Ok(SubjectLaw::own(law));
            } else if places[kind] == fresh {
                known.insert(key.clone(), fresh);
            }
        }
        Ok(SubjectLaw::own(Self { law, places, members: vec![OnceLock::new(); known.len()] }))
    }
}

impl<C: Conditional> Conditional for Remembered<C> {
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
        self.law.given(traits)
    }

    fn of(&self, kind: usize) -> Result<SharedLaw> {
        self.members[of_kind(&self.places, kind)].get_or_init(|| self.law.of(kind)).clone()
    }

    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        super::sample_one_by_one(self, stream, kinds, out)
    }
}
