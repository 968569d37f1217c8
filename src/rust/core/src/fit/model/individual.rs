//! Lets a model that takes one value of each slot serve subjects who differ.

use super::{At, LogCurves, Model, Point, Selection};
use crate::law::form::Column;
use crate::numeric::vector::exp;
use crate::{Result, interrupt};
use std::cmp::Ordering;

/// Calls the model once for each set of subjects who are alike.
pub struct Individually<'a> {
    inner: Box<dyn Model + 'a>,
    covariates: &'a [Column<'a>],
    /// Columns of the density, then of the survival.
    order: Vec<usize>,
    values: Vec<f64>,
    chosen: [Selection; 2],
    curves: LogCurves,
}

impl<'a> Individually<'a> {
    pub fn new(inner: Box<dyn Model + 'a>, covariates: &'a [Column<'a>]) -> Self {
        let (order, values, chosen, curves) = Default::default();
        Self { inner, covariates, order, values, chosen, curves }
    }
}

impl Model for Individually<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        let (width, split) = (point.shared.len(), density.times.len());
        let values_of = |column: usize| {
            let row =
                if column < split { density.rows[column] } else { survival.rows[column - split] };
            let kind = point.kinds[row as usize] as usize;
            (0..width)
                .map(move |slot| point.value(slot, row))
                .chain(self.covariates.iter().map(move |x| x[kind]))
        };
        let compare = |a: &usize, b: &usize| {
            values_of(*a).map(f64::to_bits).cmp(values_of(*b).map(f64::to_bits))
        };
        self.order.clear();
        self.order.extend(0..split + survival.times.len());
        self.order.sort_unstable_by(compare);
        out.density.shape(width, split);
        out.survival.shape(width, survival.times.len());
        for alike in self.order.chunk_by(|a, b| compare(a, b) == Ordering::Equal) {
            interrupt::check()?;
            self.values.clear();
            self.values.extend(values_of(alike[0]));
            let [events, others] = &mut self.chosen;
            events.choose(density, alike.iter().copied().filter(|&column| column < split));
            others.choose(survival, alike.iter().filter_map(|column| column.checked_sub(split)));
            self.inner.evaluate(
                Point::same(&self.values),
                events.at(),
                others.at(),
                &mut self.curves,
            )?;
            out.density.scatter(&self.curves.density, 0, &events.columns);
            out.survival.scatter(&self.curves.survival, 0, &others.columns);
        }
        Ok(())
    }
}

/// For a last slot η that stretches time: the model at (t, η) is the model at (t e^−η, 0), so
/// one integral serves all subjects.
pub struct Stretched<'a> {
    inner: Box<dyn Model + 'a>,
    times: [Vec<f64>; 2],
    own: Vec<Vec<f64>>,
}

impl<'a> Stretched<'a> {
    pub fn new(inner: Box<dyn Model + 'a>) -> Self {
        Self { inner, times: Default::default(), own: Vec::new() }
    }
}

impl Model for Stretched<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        let last = point.own.len() - 1;
        let eta = |row: &u32| point.own[last][*row as usize];
        for (times, at) in self.times.iter_mut().zip([density, survival]) {
            times.clear();
            times.extend(at.times.iter().zip(at.rows).map(|(t, row)| t * exp(-eta(row))));
        }
        // The shared value of a slot that varies is 0.
        self.own.resize(last + 1, Vec::new());
        self.own.iter_mut().zip(&point.own[..last]).for_each(|(copy, own)| copy.clone_from(own));
        let [events, others] = &self.times;
        let at = [At { times: events, ..density }, At { times: others, ..survival }];
        self.inner.evaluate(Point { own: &self.own, ..point }, at[0], at[1], out)?;
        out.density.row_mut(0).iter_mut().zip(density.rows).for_each(|(log, row)| *log -= eta(row));
        Ok(())
    }
}
