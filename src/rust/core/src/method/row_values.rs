//! The covariates and strata of one sample, where its own columns take part in them.

use super::sorted::Labels;
use crate::law::form::Column;

pub struct RowValues {
    /// The kind that each row had.
    pub kinds: Vec<usize>,
    /// For each column of the model matrix, what multiplies it in each row. Empty for nothing.
    pub factors: Vec<Vec<f64>>,
    /// Numbers whose distinct values split the strata further.
    pub strata: Vec<Vec<f64>>,
}

impl RowValues {
    /// Multiplies the `columns` of a model matrix that has these rows.
    pub fn multiply(&self, columns: &mut [Column]) {
        for (column, factors) in columns.iter_mut().zip(&self.factors) {
            column.to_mut().iter_mut().zip(factors).for_each(|(x, factor)| *x *= factor);
        }
    }

    pub fn labels(&self, Labels { of_kind, count }: &Labels) -> Labels {
        Labels {
            of_kind: self.kinds.iter().filter_map(|&kind| of_kind.get(kind).copied()).collect(),
            count: *count,
        }
    }

    pub fn strata(&self, of_kinds: &Labels) -> Labels {
        let own = self.labels(of_kinds);
        if self.strata.is_empty() {
            return own;
        }
        let compare = |&a: &usize, &b: &usize| {
            let by_kind = own.of_kind.get(a).cmp(&own.of_kind.get(b));
            self.strata.iter().fold(by_kind, |order, x| order.then(x[a].total_cmp(&x[b])))
        };
        let mut rows = Vec::from_iter(0..self.kinds.len());
        rows.sort_unstable_by(compare);
        let mut labels = Labels { of_kind: vec![0; rows.len()], count: 0 };
        for stratum in rows.chunk_by(|a, b| compare(a, b).is_eq()) {
            stratum.iter().for_each(|&row| labels.of_kind[row] = labels.count);
            labels.count += 1;
        }
        labels
    }
}
