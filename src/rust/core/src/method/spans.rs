//! Sums over the ranges of events at which rows are at risk, by a segment tree.
//!
//! Running sums take late entrants away again, which leaves no digits if their weights dwarf the
//! rest. A tree only ever adds.

use crate::numeric::lanes::Lanes;
use std::ops::Range;

#[derive(Default)]
pub struct Spans {
    /// For each row, its events.
    pub of_row: Vec<Range<usize>>,
    /// Node i has the children 2i and 2i + 1, and the events are the leaves.
    tree: Vec<Lanes>,
}

/// Visits the few nodes that together cover `span`.
fn cover(span: &Range<usize>, events: usize, mut visit: impl FnMut(usize)) {
    let (mut low, mut high) = (span.start + events, span.end + events);
    while low < high {
        (low % 2 == 1).then(|| visit(low));
        (high % 2 == 1).then(|| visit(high - 1));
        (low, high) = (low.div_ceil(2), high / 2);
    }
}

impl Spans {
    /// For each event, the sum of `values` over the rows at risk.
    pub fn sum(&mut self, values: impl Iterator<Item = Lanes>, out: &mut [Lanes]) {
        let (tree, events) = (&mut self.tree, out.len());
        tree.clear();
        tree.resize(2 * events, Lanes::default());
        for (span, value) in self.of_row.iter().zip(values) {
            cover(span, events, |node| tree[node] = tree[node] + value);
        }
        (2..2 * events).for_each(|node| tree[node] = tree[node] + tree[node / 2]);
        out.copy_from_slice(&tree[events..]);
    }

    /// For each row, the sum of `values` over its events.
    pub fn spread(&mut self, values: &[f64], out: &mut [f64]) {
        let (tree, events) = (&mut self.tree, values.len());
        tree.resize(events, Lanes::default());
        tree.extend(values.iter().map(|&value| Lanes::splat(value)));
        (1..events).rev().for_each(|node| tree[node] = tree[2 * node] + tree[2 * node + 1]);
        for (span, total) in self.of_row.iter().zip(out) {
            *total = 0.0;
            cover(span, events, |node| *total += tree[node].0[0]);
        }
    }
}
