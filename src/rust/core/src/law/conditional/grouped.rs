//! One law for each group of subjects, such as an arm.

use super::{BATCH, Conditional, SubjectLaw, by_part, spans};
use crate::Result;
use crate::law::SharedLaw;
use crate::law::cohort::{index_of, of_kind};
use crate::random::Stream;

/// Its traits are the group, then those of every law: 0 for all but the group's own.
pub struct Grouped {
    pub laws: Vec<SubjectLaw>,
    /// The place in `laws` of each kind.
    pub groups: Vec<usize>,
}

impl Grouped {
    fn groups_of(&self, kinds: &[i32]) -> [usize; BATCH] {
        let mut groups = [0; BATCH];
        for (group, &kind) in groups.iter_mut().zip(kinds) {
            *group = of_kind(&self.groups, index_of(kind));
        }
        groups
    }

    /// Applies a function of each group's law to the `values` of its subjects.
    fn by_group(
        &self,
        kinds: &[i32],
        values: &mut [f64],
        apply: impl Fn(&SubjectLaw, &[i32], &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let read = if self.laws.iter().any(SubjectLaw::varies) { kinds } else { &[] };
        let copy = &mut [0; BATCH][..read.len()];
        copy.copy_from_slice(read);
        let groups = &self.groups_of(kinds)[..kinds.len()];
        by_part(self.laws.len(), groups, (copy, values), |group, kinds, values| {
            apply(&self.laws[group], kinds, values)
        })
    }
}

impl Conditional for Grouped {
    fn labels(&self) -> Vec<bool> {
        [true].into_iter().chain(self.laws.iter().flat_map(Conditional::labels)).collect()
    }

    fn width(&self) -> usize {
        1 + self.laws.iter().map(Conditional::width).sum::<usize>()
    }

    fn write_traits(&self, kind: usize, traits: &mut [f64]) {
        let group = of_kind(&self.groups, kind);
        traits.fill(0.0);
        traits[0] = group as f64;
        let own = spans(&self.laws, 1).nth(group).unwrap_or_default();
        self.laws[group].write_traits(kind, &mut traits[own]);
    }

    fn given(&self, traits: &[f64]) -> Result<SharedLaw> {
        let group = traits[0] as usize;
        self.laws[group].given(&traits[spans(&self.laws, 1).nth(group).unwrap_or_default()])
    }

    fn of(&self, kind: usize) -> Result<SharedLaw> {
        self.laws[of_kind(&self.groups, kind)].of(kind)
    }

    fn inverse_cumhaz(&self, kinds: &[i32], cumhazes: &mut [f64]) -> Result<()> {
        self.by_group(kinds, cumhazes, SubjectLaw::inverse_cumhaz)
    }

    fn cumhaz_each(&self, kinds: &[i32], times: &mut [f64]) -> Result<()> {
        self.by_group(kinds, times, SubjectLaw::cumhaz_each)
    }

    fn sample(&self, stream: &mut Stream, kinds: &mut [i32], out: &mut [f64]) -> Result<()> {
        let groups = &self.groups_of(kinds)[..kinds.len()];
        let kinds = if self.laws.iter().any(SubjectLaw::varies) { kinds } else { &mut [] };
        by_part(self.laws.len(), groups, (kinds, out), |group, kinds, out| {
            self.laws[group].sample(stream, kinds, out)
        })
    }

    fn has_hazard(&self) -> bool {
        self.laws.iter().all(Conditional::has_hazard)
    }
}
