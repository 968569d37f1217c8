//! The likelihood of a gamma frailty that the rows of a cluster share.
//!
//! With variance θ, a cluster with d events and a summed cumulative hazard H adds
//! Σ ln h + Σ ln(1 + jθ) over j < d, less (1/θ + d) ln(1 + θH).

use super::criterion::{Criterion, Observations};
use super::jets::pairs;
use super::layout::Layout;
use super::rows::{CHUNK, Curve, RowModel};
use crate::law::FrailtyFamily;
use crate::law::form::{Form, Layer};
use crate::numeric::newton::{Expansion, packed};
use crate::numeric::vector::{exp, ln1p};
use crate::records::{Clustering, Clusters, Records, Table};
use crate::{Error, Result, ensure, interrupt};
use std::ops::Range;

const NOT_EXACT: &str = "A shared frailty needs exact or right-censored times. For others, use \
    `cluster()`.";

pub struct SharedFrailty<'a> {
    /// The model given the frailty, at the exits and at the entries.
    models: [RowModel<'a>; 2],
    clustering: &'a Clustering,
    clusters: Clusters,
    /// The rows in the order of their clusters.
    table: Table,
    kinds: Vec<u32>,
    /// The mean frailty of each row's cluster given its data, and a weight for each row.
    means: Vec<f64>,
    weights: Vec<f64>,
    /// The gradient of one cluster's H.
    slope: Vec<f64>,
}

impl<'a> SharedFrailty<'a> {
    pub fn new(form: &'a Form, clustering: &'a Clustering) -> Result<Self> {
        let is_gamma =
            matches!(&form.layer, Layer::Frailty(own, _) if own.family == FrailtyFamily::Gamma);
        ensure!(is_gamma, "A shared frailty must be gamma, and be applied last.");
        let layout = Layout::new(&form.inner[0])?;
        ensure!(!layout.is_discrete(), "A shared frailty cannot be fitted to a `discrete` law.");
        let (clusters, table, kinds, means, weights) = Default::default();
        let (models, slope) = (
            [RowModel::new(&layout)?, RowModel::new(&layout)?],
            vec![0.0; layout.parameters.len()],
        );
        Ok(Self { models, clustering, clusters, table, kinds, means, weights, slope })
    }

    /// Adds the terms of one cluster that involve θ. Its rows count from the `first` evaluated.
    fn add_cluster(&mut self, rows: Range<usize>, first: usize, theta: f64, out: &mut Expansion) {
        let (last, own) = (self.slope.len(), rows.start - first..rows.end - first);
        let [exits, entries] = self.models.each_ref().map(|model| &model.survival);
        let total = |exits: &[f64], entries: &[f64]| {
            entries.get(own.clone()).map_or(0.0, |x| x.iter().sum::<f64>())
                - exits[own.clone()].iter().sum::<f64>()
        };
        let cumhaz = total(&exits.values, &entries.values);
        (0..last).for_each(|p| self.slope[p] = total(exits.slope(p), entries.slope(p)));
        let events = self.table.status[rows].iter().sum::<i32>();
        let (d, u) = (f64::from(events), theta * cumhaz);
        let (spared, mean) = (1.0 / (1.0 + u), (1.0 + theta * d) / (1.0 + u));
        // ln(1 + u)/u − 1/(1 + u), which cancels for a small u.
        let excess = if u.abs() < 1e-4 {
            u * (0.5 - u * (2.0 / 3.0 - 0.75 * u))
        } else {
            ln1p(u) / u - spared
        };
        let (mut slope, mut curvature) = (
            cumhaz * excess - d * u * spared,
            u * spared * spared * (cumhaz - d) - cumhaz * excess,
        );
        for x in (1..events).map(|j| f64::from(j) * theta) {
            out.value += ln1p(x);
            (slope, curvature) = (slope + x / (1.0 + x), curvature + x / ((1.0 + x) * (1.0 + x)));
        }
        // The rows add −mean · H themselves, for the sake of its derivatives.
        out.value += (mean - excess - spared) * cumhaz - d * ln1p(u);
        out.gradient[last] += slope;
        out.hessian[packed(last, last)] += curvature;
        // An event's ln h is ln f + H, which keeps no digits where H is this large.
        if events > 0 && cumhaz > 1e13 {
            out.value = f64::NEG_INFINITY;
        }
        for (i, j) in pairs(last) {
            out.hessian[packed(i, j)] += theta * mean * spared * self.slope[i] * self.slope[j];
        }
        for (p, slope) in self.slope.iter().enumerate() {
            out.hessian[packed(last, p)] -= theta * (d - cumhaz) * spared * spared * slope;
        }
        self.means.resize(own.end, mean);
    }

    fn add_rows(&mut self, rows: Range<usize>, out: &mut Expansion) {
        let Self { models: [exits, entries], table, means, weights, .. } = self;
        weights.clear();
        weights.extend(table.status[rows].iter().map(|&status| f64::from(status)));
        exits.accumulate(Curve::Density, weights, out);
        weights.iter_mut().zip(&*means).for_each(|(weight, mean)| *weight = mean - *weight);
        exits.accumulate(Curve::Survival, weights, out);
        if !table.entry.is_empty() {
            means.iter_mut().for_each(|mean| *mean = -*mean);
            entries.accumulate(Curve::Survival, means, out);
        }
    }
}

impl Criterion for SharedFrailty<'_> {
    fn read(&mut self, records: &Records, _: &Observations) -> Result<()> {
        if !records.is_right_censored() {
            return Err(Error::NoEstimate(NOT_EXACT));
        }
        self.clusters.read(records, self.clustering)?;
        self.models[1].survival.shape(0, 0);
        self.table.gather(records, &self.clusters.rows)
    }

    fn expand(&mut self, _: &Observations, point: &[f64], out: &mut Expansion) -> Result<()> {
        let (inner, theta) = (&point[..self.slope.len()], exp(point[self.slope.len()]));
        out.clear();
        let mut from = 0;
        while from < self.clusters.count() {
            interrupt::check()?;
            let starts = &self.clusters.starts;
            let to =
                (starts.partition_point(|&start| start <= starts[from] + CHUNK) - 1).max(from + 1);
            let rows = starts[from]..starts[to];
            self.kinds.clear();
            self.kinds.extend(self.table.kind[rows.clone()].iter().map(|&kind| kind as u32 - 1));
            for (i, times) in [&self.table.time, &self.table.entry].into_iter().enumerate() {
                if let Some(times) = times.get(rows.clone()) {
                    self.models[i].choose(&self.kinds);
                    self.models[i].evaluate(inner, times, i == 0)?;
                }
            }
            self.means.clear();
            for cluster in from..to {
                let own = self.clusters.starts[cluster]..self.clusters.starts[cluster + 1];
                self.add_cluster(own, rows.start, theta, out);
            }
            self.add_rows(rows, out);
            from = to;
        }
        Ok(())
    }
}
