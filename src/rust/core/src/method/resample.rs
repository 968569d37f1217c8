//! The samples of a bootstrap: of the subjects, or from a fitted law.

use super::specification::{Dependence, Specification};
use super::term::Term;
use crate::censor::{Response, Scheme, Scratch, Truncation, cut_at_last_look};
use crate::error::{reserve, resize};
use crate::law::cohort::Size;
use crate::law::form::Layer;
use crate::law::{Frailty, Law, Population};
use crate::random::{self, Stream};
use crate::records::{Clustering, Clusters, Records, Table};
use crate::{Error, Result};

const NO_LAW: &str = "The estimates give no law that can be drawn from, so there is no parametric \
    bootstrap. One may lie on a boundary.";

pub enum Resampling {
    Cases,
    /// Under this scheme. The subjects keep their covariates and their times of entry.
    Parametric(Box<dyn Scheme>),
}

#[derive(Default)]
pub struct Cases {
    pub clusters: Clusters,
    rows: Vec<u32>,
    draws: Vec<i32>,
    table: Table,
}

impl Cases {
    /// The sample that these clusters make.
    pub fn of<'s>(
        &'s mut self,
        records: &Records,
        chosen: impl Iterator<Item = usize>,
    ) -> Result<Records<'s>> {
        let Self { clusters, rows, draws, table } = self;
        reserve(rows, clusters.rows.len())?;
        reserve(draws, clusters.rows.len())?;
        if clusters.count() == clusters.rows.len() {
            rows.extend(chosen.map(|cluster| clusters.rows[cluster]));
            draws.extend(0..rows.len() as i32);
        } else {
            for (draw, cluster) in (0..).zip(chosen) {
                rows.extend_from_slice(clusters.rows_of(cluster));
                draws.resize(rows.len(), draw);
            }
        }
        table.gather(records, rows)?;
        Ok(Records { draw: draws, ..table.records(records) })
    }

    pub fn draw<'s>(&'s mut self, records: &Records, stream: &mut Stream) -> Result<Records<'s>> {
        let count = self.clusters.count();
        self.of(records, (0..count).map(|_| random::index(stream, count)))
    }
}

/// Draws new lifetimes for the subjects of a sample, and censors them again.
pub struct Refit<'a> {
    scheme: &'a dyn Scheme,
    law: Population,
    /// A frailty that clusters share, with the cluster of each row.
    shared: Option<(Frailty, Vec<usize>)>,
    /// H at each entry.
    survived: Vec<f64>,
    enrolled: Vec<f64>,
    frailties: [Vec<f64>; 2],
    table: Table,
    scratch: Scratch,
}

impl<'a> Refit<'a> {
    pub fn new(
        scheme: &'a dyn Scheme,
        model: &Specification,
        estimates: &[Term],
        records: &Records,
    ) -> Result<Self> {
        let clusters_of =
            |own: &Clustering| records.present().map(|i| own.of(records, i)).collect();
        let fitted = model.fitted(estimates.iter().map(|own| own.estimate), |form| {
            let shared = match (&form.layer, &model.dependence) {
                (Layer::Frailty(frailty, _), Dependence::SharedFrailty(own)) => {
                    Some((*frailty, clusters_of(own)))
                }
                _ => None,
            };
            Ok((Population::new(form, Size::Unknown)?, shared))
        });
        let (law, shared) = fitted.map_err(|error| match error {
            Error::Aborted | Error::OutOfMemory => error,
            _ => Error::NoEstimate(NO_LAW),
        })?;
        let mut table = Table::default();
        table.gather(records, &Vec::from_iter(records.present().map(|i| i as u32)))?;
        scheme.check_size(table.time.len())?;
        let entries = table.entry.iter().zip(&table.kind);
        let survived = entries
            .map(|(&t, &kind)| Ok(law.subject_of(kind as usize - 1)?.cumhaz_at(t)))
            .collect::<Result<_>>()?;
        let rows_if =
            |response: Response| if scheme.response() == response { table.time.len() } else { 0 };
        resize(&mut table.upper, rows_if(Response::Intervals))?;
        resize(&mut table.reason, rows_if(Response::Trial))?;
        resize(&mut table.enrolled, rows_if(Response::Trial))?;
        table.cause.clear();
        let (enrolled, (frailties, scratch)) = (table.enrolled.clone(), Default::default());
        Ok(Self { scheme, law, shared, survived, enrolled, frailties, table, scratch })
    }

    pub fn draw<'s>(&'s mut self, like: &Records, stream: &mut Stream) -> Result<Records<'s>> {
        let Self {
            scheme, law, survived, frailties: [of_clusters, of_rows], table, scratch, ..
        } = self;
        if let Some((frailty, clusters)) = &self.shared {
            resize(of_clusters, clusters.iter().max().map_or(0, |last| last + 1))?;
            of_clusters.fill_with(|| frailty.draw(stream, 0.0));
            of_rows.clear();
            of_rows.extend(clusters.iter().map(|&cluster| of_clusters[cluster]));
        }
        let mut sample = table.columns();
        random::fill_exponential(stream, sample.time);
        sample.time.iter_mut().zip(&*survived).for_each(|(h, before)| *h += before);
        law.invert_each(sample.kind, of_rows, sample.time)?;
        sample
            .time
            .iter_mut()
            .zip(&*sample.entry)
            .for_each(|(t, entry)| *t = (*t - entry).max(f64::MIN_POSITIVE));
        let has_cured = || sample.time.contains(&f64::INFINITY);
        scheme.check_cure(&has_cured).map_err(|_| Error::NoEstimate(NO_LAW))?;
        scheme.censor_each(stream, &mut sample)?;
        sample.enrolled.copy_from_slice(&self.enrolled);
        scheme.censor_together(stream, &mut sample, scratch)?;
        cut_at_last_look(*scheme, &mut sample, scratch)?;
        if !sample.entry.is_empty() {
            Truncation::restore(&mut sample, law.is_discrete);
        }
        Ok(Records { response: scheme.response(), ..table.records(like) })
    }
}
