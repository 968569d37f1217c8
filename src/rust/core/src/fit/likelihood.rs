//! The log-likelihood of any model under any censoring and truncation.

use super::criterion::{Criterion, Observations, Scores};
use super::data::Data;
use super::jets::Jets;
use super::layout::Layout;
use super::model::{self, At, LogCurves, Model};
use super::rows::CHUNK;
use super::slots::Slots;
use super::weibull::Kernel;
use super::weibull_regression::WeibullRegression;
use crate::numeric::newton::Expansion;
use crate::records::Records;
use crate::{Result, interrupt};
use std::ops::Range;

pub struct Likelihood<'a> {
    /// A tuned form, for samples that are plainly censored on the right.
    kernel: Option<Box<dyn Criterion + 'a>>,
    model: Box<dyn Model + 'a>,
    slots: Slots<'a>,
    survival_times: Vec<f64>,
    /// 0, 1, 2, …: the subjects of a chunk are its exact times, then `survival_times`.
    places: Vec<u32>,
    scratch: Vec<f64>,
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
            scratch: Vec::new(),
            curves: LogCurves::default(),
            ends: Default::default(),
        })
    }
}

fn chunk_of<T>(list: &[T], start: usize) -> &[T] {
    &list[start.min(list.len())..(start + CHUNK).min(list.len())]
}

/// Terms of the log-likelihood that belong to consecutive observations of one list of [`Data`].
struct Terms<'t> {
    jets: &'t Jets,
    columns: Range<usize>,
    sign: f64,
    /// The list, the first observation's place in it, and its subject's place in the slots.
    list: usize,
    start: usize,
    first: usize,
}

impl Likelihood<'_> {
    /// Σ ln f(exact) + Σ ln S(right) − Σ ln S(entry) + Σ ln(S(lower) − S(upper)), term by term.
    fn visit(
        &mut self,
        data: &Data,
        point: &[f64],
        mut each: impl FnMut(Terms, &mut Slots, &mut Vec<f64>),
    ) -> Result<()> {
        let Self { model, slots, survival_times, places, scratch, curves, ends, .. } = self;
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
                each(Terms { jets, columns, sign, list, start, first }, slots, scratch);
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

impl Criterion for Likelihood<'_> {
    fn read(&mut self, records: &Records, sample: &Observations) -> Result<()> {
        let kernel = self.kernel.as_mut().filter(|_| sample.logs.faithful);
        kernel.map_or(Ok(()), |kernel| kernel.read(records, sample))
    }

    fn expand(&mut self, sample: &Observations, point: &[f64], out: &mut Expansion) -> Result<()> {
        if let Some(kernel) = self.kernel.as_mut().filter(|_| sample.logs.faithful) {
            return kernel.expand(sample, point, out);
        }
        out.clear();
        self.visit(&sample.data, point, |terms, slots, weights| {
            let Terms { jets, columns, sign, list, start, first } = terms;
            if slots.kinds.is_empty() {
                return jets.accumulate(columns, sign, out);
            }
            weights.clear();
            weights
                .extend(chunk_of(&sample.data.weights[list], start).iter().map(|own| sign * own));
            weights.resize(columns.len(), sign);
            slots.accumulate((jets, columns), first, weights, out);
        })
    }

    fn values(&mut self, sample: &Observations, points: &[f64], out: &mut [f64]) -> bool {
        let kernel = self.kernel.as_mut().filter(|_| sample.logs.faithful);
        kernel.is_some_and(|kernel| kernel.values(sample, points, out))
    }

    fn scores(&mut self, sample: &Observations, point: &[f64], scores: &mut Scores) -> Result<()> {
        self.visit(&sample.data, point, |terms, slots, slopes| {
            slopes.resize(point.len() * terms.columns.len(), 0.0);
            slots.gradients((terms.jets, terms.columns), terms.first, slopes);
            scores.add(chunk_of(&sample.data.rows[terms.list], terms.start), slopes, terms.sign);
        })
    }
}
