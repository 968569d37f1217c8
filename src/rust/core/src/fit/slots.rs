//! Each subject's slots at a point, and the chain rule from the slots back to the parameters.

use super::jets::{Jets, pairs};
use super::layout::Layout;
use super::model::Point;
use crate::Result;
use crate::formula::{Expr, Graph, Program, Registers};
use crate::law::coefficients::Source;
use crate::law::form::Column;
use crate::numeric::lanes::dot;
use crate::numeric::newton::{Expansion, packed};
use crate::numeric::vector::{strong_product, vector_zip};
use std::ops::Range;

enum Rule<'a> {
    Shared,
    Linear(Vec<&'a [f64]>),
    Formula(Box<(Program, Registers)>, &'a [Column<'a>]),
}

struct Slot<'a> {
    rule: Rule<'a>,
    parameters: Vec<usize>,
    /// As in [`Jets`], a row for the value and each derivative. Only a formula has second ones.
    rows: Vec<f64>,
}

pub struct Slots<'a> {
    slots: Vec<Slot<'a>>,
    shared: Vec<f64>,
    own: Vec<Vec<f64>>,
    /// The kind of each subject at hand.
    pub kinds: Vec<u32>,
    scratch: [Vec<f64>; 2],
}

impl<'a> Slot<'a> {
    fn new(source: &Source<'a>) -> Result<Self> {
        let (rule, parameters) = match *source {
            Source::Shared(place) => (Rule::Shared, vec![place]),
            Source::Linear(ref terms) => {
                let (parameters, columns) = terms.iter().copied().unzip();
                (Rule::Linear(columns), parameters)
            }
            Source::Formula { syntax, links, first, link } => {
                let (graph, count) = (Graph::default(), links.params.len());
                let params = (first..first + count).map(|i| graph.parameter(i, false));
                let inputs: Vec<Expr> =
                    params.chain((0..links.columns.len()).map(|i| graph.column(i))).collect();
                let term = link.coordinate_term(syntax.build(graph.constant(f64::NAN), &inputs)?);
                let program = Program::compile(&term.with_derivatives(&inputs[..count]));
                let rule = Rule::Formula(Box::new((program, Registers::default())), &links.columns);
                (rule, (first..first + count).collect())
            }
        };
        Ok(Self { rule, parameters, rows: Vec::new() })
    }

    /// `zeros` is as long as `kinds`.
    fn evaluate(&mut self, point: &[f64], kinds: &[u32], zeros: &[f64]) {
        let (len, count) = (kinds.len(), self.parameters.len());
        let gather = |column: &[f64], kinds: &[u32], out: &mut [f64]| {
            out.iter_mut().zip(kinds).for_each(|(x, &kind)| *x = column[kind as usize]);
        };
        match &mut self.rule {
            Rule::Shared => self.rows.resize(2 * len, 1.0),
            Rule::Linear(columns) => {
                self.rows.resize((1 + count) * len, 0.0);
                let (values, slopes) = self.rows.split_at_mut(len);
                values.fill(0.0);
                let terms = columns.iter().zip(&self.parameters);
                for ((column, &place), slope) in terms.zip(slopes.chunks_mut(len.max(1))) {
                    gather(column, kinds, slope);
                    let coefficient = point[place];
                    vector_zip!(values, |sum, x in slope| sum + coefficient * x);
                }
            }
            Rule::Formula(compiled, columns) => {
                let (program, registers) = &mut **compiled;
                self.rows.resize((1 + count + packed(count, 0)) * len, 0.0);
                let read = |i: usize, from: usize, out: &mut [f64]| {
                    gather(&columns[i], &kinds[from..], out)
                };
                program.run_with_columns(point, zeros, &read, &mut self.rows, registers);
            }
        }
    }
}

impl<'a> Slots<'a> {
    pub fn new(layout: &Layout<'a>) -> Result<Self> {
        let slots: Vec<Slot> = layout.slots.iter().map(Slot::new).collect::<Result<_>>()?;
        let (shared, own) = (vec![0.0; slots.len()], vec![Vec::new(); slots.len()]);
        Ok(Self { slots, shared, own, kinds: Vec::new(), scratch: Default::default() })
    }

    /// The slots of [`Self::kinds`].
    pub fn at(&mut self, point: &[f64]) -> Point<'_> {
        let len = self.kinds.len();
        self.scratch.iter_mut().for_each(|scratch| scratch.resize(len, 0.0));
        for ((slot, shared), own) in self.slots.iter_mut().zip(&mut self.shared).zip(&mut self.own)
        {
            slot.evaluate(point, &self.kinds, &self.scratch[0]);
            if let Rule::Shared = slot.rule {
                *shared = point[slot.parameters[0]];
            } else {
                own.clear();
                own.extend_from_slice(&slot.rows[..len]);
            }
        }
        Point { shared: &self.shared, own: &self.own, kinds: &self.kinds }
    }

    /// Adds the sum over `columns` of `jets`, each times its weight. They belong to the subjects
    /// from `first` on.
    pub fn accumulate(
        &mut self,
        (jets, columns): (&Jets, Range<usize>),
        first: usize,
        weights: &[f64],
        total: &mut Expansion,
    ) {
        let (len, count) = (self.kinds.len(), columns.len());
        let [weighted, product] = self.scratch.each_mut().map(|scratch| &mut scratch[..count]);
        let local = |row: usize| &jets.row(row)[columns.clone()];
        let slots = &self.slots;
        let row_of = |slot: usize, row: usize| &slots[slot].rows[row * len + first..][..count];
        total.value += dot(local(0), weights);
        for (s, slot) in slots.iter().enumerate() {
            let (slope, places) = (local(Jets::gradient_row(s)), &slot.parameters);
            vector_zip!(weighted, |_, slope in slope, w in weights| strong_product(slope, w));
            for (a, &place) in places.iter().enumerate() {
                total.gradient[place] += dot(weighted, row_of(s, 1 + a));
            }
            if let Rule::Formula(..) = slot.rule {
                for (row, (a, b)) in (1 + places.len()..).zip(pairs(places.len())) {
                    total.hessian[packed(places[a], places[b])] += dot(weighted, row_of(s, row));
                }
            }
        }
        for (s, u) in pairs(slots.len()) {
            let curvature = local(jets.hessian_row(s, u));
            vector_zip!(weighted, |_, curvature in curvature, w in weights| strong_product(curvature, w));
            for (a, &i) in slots[s].parameters.iter().enumerate() {
                let slope = row_of(s, 1 + a);
                vector_zip!(product, |_, x in weighted, slope in slope| strong_product(x, slope));
                let others = slots[u].parameters.iter().enumerate();
                for (b, &j) in others.filter(|&(b, _)| s != u || b <= a) {
                    // A parameter that two slots share meets itself in both orders.
                    let times = if s != u && i == j { 2.0 } else { 1.0 };
                    total.hessian[packed(i.max(j), i.min(j))] +=
                        times * dot(product, row_of(u, 1 + b));
                }
            }
        }
    }

    /// Writes, for one parameter after another, the derivatives of these `columns` of `jets`. They
    /// belong to the subjects from `first` on, or all to the only one.
    pub fn gradients(&self, (jets, columns): (&Jets, Range<usize>), first: usize, out: &mut [f64]) {
        let (len, count) = (self.kinds.len(), columns.len());
        out.fill(0.0);
        for (s, slot) in self.slots.iter().enumerate() {
            let slope = &jets.row(Jets::gradient_row(s))[columns.clone()];
            for (a, &place) in slot.parameters.iter().enumerate() {
                let total = &mut out[place * count..][..count];
                if len > 1 && !matches!(slot.rule, Rule::Shared) {
                    let factors = &slot.rows[(1 + a) * len + first..];
                    vector_zip!(total, |sum, slope in slope, x in factors| sum + strong_product(slope, x));
                } else {
                    let x = if let Rule::Shared = slot.rule { 1.0 } else { slot.rows[1 + a] };
                    vector_zip!(total, |sum, slope in slope| sum + strong_product(slope, x));
                }
            }
        }
    }
}
