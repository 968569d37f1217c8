//! The log-likelihood of any model under any censoring and truncation.

use super::data::Data;
use super::jets::Jets;
use super::model::{LogCurves, Model};
use crate::numeric::newton::Expansion;
use crate::{Result, interrupt};

/// Observations of each kind in one call of the model, which bounds its memory.
const CHUNK: usize = 2048;

pub struct Likelihood<'a> {
    model: Box<dyn Model + 'a>,
    survival_times: Vec<f64>,
    curves: LogCurves,
    ends: [Jets; 2],
}

impl<'a> Likelihood<'a> {
    pub fn new(model: Box<dyn Model + 'a>) -> Self {
        Self {
            model,
            survival_times: Vec::new(),
            curves: LogCurves::default(),
            ends: Default::default(),
        }
    }

    /// Σ ln f(exact) + Σ ln S(right) − Σ ln S(entry) + Σ ln(S(lower) − S(upper)).
    pub fn expand(&mut self, data: &Data, point: &[f64], out: &mut Expansion) -> Result<()> {
        out.value = 0.0;
        out.gradient.fill(0.0);
        out.hessian.fill(0.0);
        let lists = [&data.exact, &data.right, &data.entry, &data.lower, &data.upper];
        let longest = lists.iter().map(|list| list.len()).max().unwrap_or(0);
        for start in (0..longest).step_by(CHUNK) {
            interrupt::check()?;
            let [exact, survival @ ..] =
                lists.map(|list| &list[start.min(list.len())..(start + CHUNK).min(list.len())]);
            self.survival_times.clear();
            let [right, entry, lower, upper] = survival.map(|times| {
                self.survival_times.extend_from_slice(times);
                self.survival_times.len() - times.len()..self.survival_times.len()
            });
            self.model.evaluate(point, exact, &self.survival_times, &mut self.curves)?;
            let LogCurves { density, survival } = &self.curves;
            density.accumulate(0..exact.len(), 1.0, out);
            survival.accumulate(right, 1.0, out);
            survival.accumulate(entry, -1.0, out);
            if !lower.is_empty() {
                let [before, after] = &mut self.ends;
                before.copy_columns(survival, lower);
                after.copy_columns(survival, upper.clone());
                before.log_combine(after, true);
                before.accumulate(0..upper.len(), 1.0, out);
            }
        }
        Ok(())
    }
}
