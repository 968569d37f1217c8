//! The log-likelihood of any model under any censoring and truncation.

use super::criterion::{Criterion, Observations};
use super::jets::Jets;
use super::layout::Layout;
use super::model::{self, At, LogCurves, Model};
use super::slots::Slots;
use super::weibull::Kernel;
use super::weibull_regression::WeibullRegression;
use crate::numeric::newton::Expansion;
use crate::records::Records;
use crate::{Result, interrupt};
use std::ops::Range;

/// Observations of each kind in one call of the model, which bounds its memory.
const CHUNK: usize = 2048;

pub struct Likelihood<'a> {
    /// A tuned form, for samples that are plainly censored on the right.
    kernel: Option<Box<dyn Criterion + 'a>>,
    model: Box<dyn Model + 'a>,
    slots: Slots<'a>,
    survival_times: Vec<f64>,
    /// 0, 1, 2, …: the subjects of a chunk are its exact times, then `survival_times`.
    places: Vec<u32>,
    weights: Vec<f64>,
    curves: LogCurves,
    ends: [Jets; 2],
}

impl<'a> Likelihood<'a> {
    pub fn new(layout: &Layout<'a>) -> Result<Self> {
        let plain = Kernel::of(&layout.shape).filter(|_| !layout.reads_subjects);
        let plain = plain.map(|kernel| Box::new(kernel) as Box<dyn Criterion>);
        let kernel = plain.or_else(|| Some(Box::new(WeibullRegression::of(layout.form)?)));
        Ok(Self { kernel, ..Self::general(layout)? })
    }

    /// Without the tuned forms, which tests compare with this.
    pub fn general(layout: &Layout<'a>) -> Result<Self> {
        Ok(Self {
            kernel: None,
            model: model::build(&layout.shape, &layout.varying())?,
            slots: Slots::new(layout)?,
            survival_times: Vec::new(),
            places: Vec::new(),
            weights: Vec::new(),
            curves: LogCurves::default(),
            ends: Default::default(),
        })
    }
}

fn chunk_of<T>(list: &[T], start: usize) -> &[T] {
    &list[start.min(list.len())..(start + CHUNK).min(list.len())]
}

impl Criterion for Likelihood<'_> {
    fn read(&mut self, records: &Records, sample: &Observations) -> Result<()> {
        let kernel = self.kernel.as_mut().filter(|_| sample.logs.faithful);
        kernel.map_or(Ok(()), |kernel| kernel.read(records, sample))
    }

    /// Σ ln f(exact) + Σ ln S(right) − Σ ln S(entry) + Σ ln(S(lower) − S(upper)).
    fn expand(&mut self, sample: &Observations, point: &[f64], out: &mut Expansion) -> Result<()> {
        let Self { kernel, model, slots, survival_times, places, weights, curves, ends } = self;
        if let Some(kernel) = kernel.as_mut().filter(|_| sample.logs.faithful) {
            return kernel.expand(sample, point, out);
        }
        let data = &sample.data;
        out.clear();
        let lists = [&data.exact, &data.right, &data.entry, &data.lower, &data.upper];
        let longest = lists.iter().map(|list| list.len()).max().unwrap_or(0);
        for start in (0..longest).step_by(CHUNK) {
            interrupt::check()?;
            let [exact, survival @ ..] = lists.map(|list| chunk_of(list, start));
            survival_times.clear();
            let [right, entry, lower, upper] = survival.map(|times| {
                survival_times.extend_from_slice(times);
                survival_times.len() - times.len()..survival_times.len()
            });
            slots.kinds.clear();
            for kinds in data.kinds.iter().chain(data.kinds.last()) {
                slots.kinds.extend_from_slice(chunk_of(kinds, start));
            }
            let subjects = slots.kinds.len();
            places.extend(places.len() as u32..subjects as u32);
            let (first, rest) = places[..subjects].split_at(exact.len().min(subjects));
            let at = [At { times: exact, rows: first }, At { times: survival_times, rows: rest }];
            model.evaluate(slots.at(point), at[0], at[1], curves)?;
            let mut add = |jets: &Jets, columns: Range<usize>, (list, first), sign: f64| {
                if subjects == 0 {
                    return jets.accumulate(columns, sign, out);
                }
                let own: &Vec<f64> = &data.weights[list];
                weights.clear();
                weights.extend(chunk_of(own, start).iter().map(|weight| sign * weight));
                weights.resize(columns.len(), sign);
                slots.accumulate((jets, columns), first, weights, out);
            };
            add(&curves.density, 0..exact.len(), (0, 0), 1.0);
            add(&curves.survival, right.clone(), (1, exact.len() + right.start), 1.0);
            add(&curves.survival, entry.clone(), (2, exact.len() + entry.start), -1.0);
            if !lower.is_empty() {
                let [before, after] = ends;
                before.copy_columns(&curves.survival, lower.clone());
                after.copy_columns(&curves.survival, upper);
                before.log_combine(after, true);
                add(before, 0..lower.len(), (3, exact.len() + lower.start), 1.0);
            }
        }
        Ok(())
    }
}
