//! One model for each arm.

use super::{At, LogCurves, Model, Part, Point, Selection, build_each};
use crate::Result;
use crate::fit::shape::Shape;

pub struct ByArm<'a> {
    arms: Vec<Part<'a>>,
    groups: &'a [usize],
    chosen: [Selection; 2],
    curves: LogCurves,
}

impl<'a> ByArm<'a> {
    pub fn new(arms: &[Shape<'a>], groups: &'a [usize], varying: &[bool]) -> Result<Self> {
        let (chosen, curves) = Default::default();
        Ok(Self { arms: build_each(arms, varying)?, groups, chosen, curves })
    }
}

impl Model for ByArm<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        for (jets, at) in [(&mut out.density, density), (&mut out.survival, survival)] {
            jets.shape(point.shared.len(), at.times.len());
            jets.cells_mut().fill(0.0);
        }
        for (arm, (model, slots)) in self.arms.iter_mut().enumerate() {
            for (chosen, at) in self.chosen.iter_mut().zip([density, survival]) {
                let arm_of =
                    |column: usize| self.groups[point.kinds[at.rows[column] as usize] as usize];
                chosen.choose(at, (0..at.times.len()).filter(|&column| arm_of(column) == arm));
            }
            let [events, others] = &self.chosen;
            model.evaluate(
                point.part(slots.clone()),
                events.at(),
                others.at(),
                &mut self.curves,
            )?;
            out.density.scatter(&self.curves.density, slots.start, &events.columns);
            out.survival.scatter(&self.curves.survival, slots.start, &others.columns);
        }
        Ok(())
    }
}
