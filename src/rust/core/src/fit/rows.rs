//! A model's ln f and ln S for rows of a sample, with their gradients in the parameters.

use super::jets::Jets;
use super::layout::Layout;
use super::model::{self, At, LogCurves, Model};
use super::slots::Slots;
use crate::Result;
use crate::numeric::newton::Expansion;

/// Rows in one call of the model, which bounds its memory.
pub const CHUNK: usize = 2048;

/// Values, and for one parameter after another their derivatives.
#[derive(Debug, Default, Clone)]
pub struct Sloped {
    pub values: Vec<f64>,
    pub slopes: Vec<f64>,
}

impl Sloped {
    /// Sets the shape. The contents are left undefined.
    pub fn shape(&mut self, parameters: usize, len: usize) {
        self.values.resize(len, 0.0);
        self.slopes.resize(parameters * len, 0.0);
    }

    pub fn slope(&self, parameter: usize) -> &[f64] {
        &self.slopes[parameter * self.values.len()..][..self.values.len()]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Curve {
    Density,
    Survival,
}

pub struct RowModel<'a> {
    model: Box<dyn Model + 'a>,
    slots: Slots<'a>,
    curves: LogCurves,
    /// The place, among the subjects, of each time.
    places: Vec<u32>,
    parameters: usize,
    pub density: Sloped,
    pub survival: Sloped,
}

impl<'a> RowModel<'a> {
    pub fn new(layout: &Layout<'a>) -> Result<Self> {
        let (curves, places, density, survival) = Default::default();
        let (model, slots) = (model::build(&layout.shape, &layout.varying())?, Slots::new(layout)?);
        Ok(Self {
            model,
            slots,
            curves,
            places,
            parameters: layout.parameters.len(),
            density,
            survival,
        })
    }

    /// Turns to one subject for all times, or to one for each.
    pub fn choose(&mut self, kinds: &[u32]) {
        self.slots.kinds.clear();
        self.slots.kinds.extend_from_slice(kinds);
    }

    /// Fills [`Self::survival`], and [`Self::density`] if that is wanted.
    pub fn evaluate(&mut self, point: &[f64], times: &[f64], with_density: bool) -> Result<()> {
        let Self { model, slots, curves, places, .. } = self;
        let step = u32::from(slots.kinds.len() > 1);
        places.clear();
        places.extend((0..times.len() as u32).map(|i| i * step));
        let at = At { times, rows: places };
        model.evaluate(
            slots.at(point),
            if with_density { at } else { At::default() },
            at,
            curves,
        )?;
        let wanted = [(&curves.survival, &mut self.survival), (&curves.density, &mut self.density)];
        for (jets, out) in wanted.into_iter().take(1 + usize::from(with_density)) {
            out.shape(self.parameters, times.len());
            out.values.copy_from_slice(jets.row(0));
            slots.gradients((jets, 0..times.len()), 0, &mut out.slopes);
        }
        Ok(())
    }

    pub fn logs(&self, curve: Curve) -> &Sloped {
        if curve == Curve::Density { &self.density } else { &self.survival }
    }

    /// Adds the sum of a curve's logs times `weights`, for one subject a time, with its derivatives.
    pub fn accumulate(&mut self, curve: Curve, weights: &[f64], total: &mut Expansion) {
        let jets: &Jets =
            if curve == Curve::Density { &self.curves.density } else { &self.curves.survival };
        let value = total.value;
        self.slots.accumulate((jets, 0..weights.len()), 0, weights, total);
        // A row with no weight may have no finite log.
        let terms = jets.row(0).iter().zip(weights).filter(|term| *term.1 != 0.0);
        if total.value.is_nan() {
            total.value = value + terms.map(|(log, weight)| log * weight).sum::<f64>();
        }
    }
}
