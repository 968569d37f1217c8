//! Which rows are not independent.

use super::view::Records;
use crate::Result;
use crate::error::{reserve, resize};

pub const ONE_CLUSTER: &str = "Robust errors need more than one cluster.";

#[derive(Debug, Clone)]
pub enum Clustering {
    /// The cluster of each kind of subject, from 0.
    OfKind(Vec<usize>),
    /// Runs of this many subjects. With 1, a cluster is the rows of one history.
    OfSize(usize),
}

impl Clustering {
    /// The cluster of row `i`, from 0.
    #[inline]
    pub fn of(&self, records: &Records, i: usize) -> usize {
        match (records.draw.get(i), self) {
            (Some(&draw), _) => draw as usize,
            (None, Self::OfKind(labels)) => labels[records.kind(i) as usize],
            (None, Self::OfSize(size)) => records.subject(i) / size,
        }
    }

    /// One past the last cluster that has a row.
    pub fn count(&self, records: &Records) -> usize {
        records.present().map(|i| self.of(records, i) + 1).max().unwrap_or(0)
    }

    /// For a sample whose rows are their own kinds, and had these `kinds` before.
    #[must_use]
    pub fn of_rows(&self, kinds: &[usize]) -> Self {
        match self {
            Self::OfKind(labels) => Self::OfKind(kinds.iter().map(|&kind| labels[kind]).collect()),
            Self::OfSize(size) => Self::OfSize(*size),
        }
    }
}

/// The rows of a sample, cluster by cluster.
#[derive(Debug, Default)]
pub struct Clusters {
    pub rows: Vec<u32>,
    /// Where each cluster starts in `rows`, and then the number of rows. None is empty.
    pub starts: Vec<usize>,
}

impl Clusters {
    pub fn read(&mut self, records: &Records, clustering: &Clustering) -> Result<()> {
        let Self { rows, starts } = self;
        reserve(starts, clustering.count(records) + 1)?;
        starts.resize(clustering.count(records) + 1, 0);
        records.present().for_each(|i| starts[clustering.of(records, i) + 1] += 1);
        let total =
            starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        resize(rows, total)?;
        for i in records.present() {
            let next = &mut starts[clustering.of(records, i) + 1];
            rows[*next] = i as u32;
            *next += 1;
        }
        starts.dedup();
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn rows_of(&self, cluster: usize) -> &[u32] {
        &self.rows[self.starts[cluster]..self.starts[cluster + 1]]
    }
}
