//! A loss that is a formula: the sum over the rows, with its sign changed, as a criterion.
//!
//! The formula reads *features* of each row: ln f, ln S or another quantity at some place, and the
//! parameters themselves. It is differentiated in those, and the chain rule does the rest.

use super::criterion::{Criterion, Nature, Observations, Scores};
use super::estimand::Scale;
use super::features::Features;
use super::jets::{Jets, pairs};
use super::quantity::Phrase;
use super::rows::CHUNK;
use super::spacings::{NOT_RIGHT_CENSORED, UNRANKED};
use crate::error::{reserve, resize};
use crate::formula::{Expr, Graph, Program, Registers};
use crate::law::form::Form;
use crate::numeric::lanes::{dot, sum};
use crate::numeric::newton::{Expansion, packed};
use crate::numeric::order::Radix;
use crate::numeric::vector::{strong_product, vector_zip};
use crate::records::Records;
use crate::{Error, Result, interrupt};
use std::ops::Range;

const IGNORES_STATUS: &str = "The loss does not read `status`, so it would take censored times for \
    events. Multiply it by `status`, or give censored rows a term of their own.";
const IGNORES_ENTRY: &str = "The loss does not read `entry`, so it would ignore the delayed entry.";

/// The inputs of a loss that are data. They follow the parameters, in this order.
pub const LOSS_INPUTS: [&str; 5] = ["t", "status", "rank", "entry", "n"];
const TIME: usize = 0;
const STATUS: usize = 1;
const RANK: usize = 2;
const ENTRY: usize = 3;

/// The rows of a sample, as a loss reads them.
#[derive(Default)]
struct Data {
    /// Places in the sample.
    rows: Vec<u32>,
    kinds: Vec<u32>,
    columns: [Vec<f64>; 4],
    radix: Radix,
}

impl Data {
    fn read(&mut self, records: &Records, is_ranked: bool) -> Result<()> {
        let Self { rows, kinds, columns, radix } = self;
        reserve(rows, records.time.len())?;
        if is_ranked {
            rows.extend(
                radix.order(records.time)?.filter(|&i| records.status[i] >= 0).map(|i| i as u32),
            );
            for tied in
                rows.chunk_by_mut(|&a, &b| records.time[a as usize] == records.time[b as usize])
            {
                tied.sort_unstable_by_key(|&i| (-records.status[i as usize], i));
            }
        } else {
            rows.extend(records.present().map(|i| i as u32));
        }
        reserve(kinds, rows.len())?;
        kinds.extend(rows.iter().map(|&i| records.kind(i as usize)));
        columns.iter_mut().try_for_each(|column| resize(column, rows.len()))?;
        let (beyond, mut rank) = (rows.len() as f64 + 1.0, 0.0);
        for (place, i) in rows.iter().map(|&i| i as usize).enumerate() {
            // Johnson: an event moves on by its share of the ranks that are left.
            let status = f64::from(records.status[i]);
            rank += status * (beyond - rank) / (beyond - place as f64);
            let entry = records.entry.get(i).copied().unwrap_or(0.0);
            for (column, value) in columns.iter_mut().zip([records.time[i], status, rank, entry]) {
                column[place] = value;
            }
        }
        Ok(())
    }
}

pub struct Loss<'a> {
    data: Data,
    features: Features<'a>,
    /// The places at which the features are taken, in terms of the data.
    places: (Program, Registers),
    at: Vec<f64>,
    /// The loss and its derivatives: in the features, then in the coordinates that it reads.
    program: (Program, Registers),
    direct: Vec<usize>,
    terms: Jets,
    /// Which of the data it reads.
    uses: [bool; 4],
    is_rough: bool,
    /// The sum is divided by `unit`, so that the optimiser's tolerances suit it. `lowest` is the
    /// least sum so far, with the spread of its terms.
    unit: f64,
    lowest: (f64, f64),
    inputs: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

impl<'a> Loss<'a> {
    pub fn new(loss: &Phrase, form: &'a Form, scale: Scale) -> Result<Self> {
        let (k, graph) = (scale.parameters.len(), Graph::default());
        let coordinates: Vec<Expr> = (0..k).map(|i| graph.parameter(i, false)).collect();
        let mut inputs = scale.values(&coordinates);
        inputs.push(graph.variable(false));
        inputs.extend([STATUS, RANK, ENTRY].map(|i| graph.signed_column(i, i != ENTRY)));
        inputs.push(graph.parameter(k, true));
        let (features, readings) =
            Features::new(form, &loss.readings, |i| graph.column(LOSS_INPUTS.len() + i))?;
        let places = features.places().map(|at| at.build(inputs[k + TIME], &inputs));
        let places = Program::compile(&places.collect::<Result<Vec<_>>>()?);
        inputs.extend(readings);
        let given =
            |status: f64| loss.syntax.assuming(k + STATUS, status).build(inputs[k + TIME], &inputs);
        let uses = [TIME, STATUS, RANK, ENTRY].map(|input| loss.uses(k + input));
        let term = if uses[STATUS] {
            inputs[k + STATUS].select(given(1.0)?, given(0.0)?)
        } else {
            given(1.0)?
        };
        let direct: Vec<usize> = (0..k).filter(|&i| term.depends_on(coordinates[i])).collect();
        let moving = (0..features.len()).map(|i| graph.column(LOSS_INPUTS.len() + i));
        let moving: Vec<Expr> = moving.chain(direct.iter().map(|&i| coordinates[i])).collect();
        Ok(Self {
            data: Data::default(),
            features,
            places: (places, Registers::default()),
            at: Vec::new(),
            program: (Program::compile(&term.with_derivatives(&moving)), Registers::default()),
            direct,
            terms: Jets::default(),
            uses,
            is_rough: term
                .switches()
                .iter()
                .any(|switch| moving.iter().any(|&x| switch.depends_on(x))),
            unit: f64::NAN,
            lowest: (f64::INFINITY, f64::NAN),
            inputs: vec![0.0; k + 1],
            scratch: Default::default(),
        })
    }

    /// Whether it reads `rank`, so that its terms are not independent.
    pub fn is_ranked(loss: &Phrase, parameters: usize) -> bool {
        loss.uses(parameters + RANK)
    }

    fn chunks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let n = self.data.rows.len();
        (0..n).step_by(CHUNK).map(move |start| start..n.min(start + CHUNK))
    }

    /// Leaves the loss of these rows in `terms`.
    fn evaluate(&mut self, point: &[f64], rows: Range<usize>) -> Result<()> {
        interrupt::check_between(100 * self.data.rows.len())?;
        let Self { data, features, at, inputs, terms, program: (program, registers), .. } = self;
        let places = at.chunks(data.rows.len()).map(|own| &own[rows.clone()]);
        features.evaluate(point, &data.kinds[rows.clone()], places)?;
        inputs[..point.len()].copy_from_slice(point);
        let read = |i: usize, from: usize, register: &mut [f64]| {
            let column = match i.checked_sub(LOSS_INPUTS.len()) {
                Some(feature) => &features.of(feature).values,
                None => &data.columns[i][rows.clone()],
            };
            register.copy_from_slice(&column[from..][..register.len()]);
        };
        terms.shape(features.len() + self.direct.len(), rows.len());
        program.run_with_columns(
            inputs,
            &data.columns[TIME][rows.clone()],
            &read,
            terms.cells_mut(),
            registers,
        );
        Ok(())
    }

    /// Adds ρ_ab ∇a ∇bᵀ over the pairs of features and coordinates, and the slopes in the latter.
    fn add_outer_terms(&mut self, k: usize, out: &mut Expansion) {
        let Self { features, direct, terms, scratch: [weighted, product], .. } = self;
        let (m, len) = (features.len(), terms.row(0).len());
        [&mut *weighted, product].into_iter().for_each(|own| own.resize(len, 0.0));
        for (a, &i) in direct.iter().enumerate() {
            out.gradient[i] += sum(terms.row(Jets::gradient_row(m + a)));
        }
        for (a, b) in pairs(terms.dimension()) {
            let curvature = terms.row(terms.hessian_row(a, b));
            let mut add = |i: usize, j: usize, value: f64| {
                out.hessian[packed(i.max(j), i.min(j))] +=
                    if a != b && i == j { 2.0 * value } else { value };
            };
            if b >= m {
                add(direct[a - m], direct[b - m], sum(curvature));
                continue;
            }
            for j in 0..k {
                let slope = features.of(b).slope(j);
                vector_zip!(weighted, |_, x in curvature, slope in slope| strong_product(x, slope));
                if a >= m {
                    add(direct[a - m], j, sum(weighted));
                }
                for i in (if a == b { j } else { 0 }..k).take_while(|_| a < m) {
                    let slope = features.of(a).slope(i);
                    vector_zip!(product, |_, x in weighted, slope in slope| strong_product(x, slope));
                    add(i, j, sum(product));
                }
            }
        }
    }
}

impl Criterion for Loss<'_> {
    fn nature(&self) -> Nature {
        if self.is_rough { Nature::RoughLoss } else { Nature::Loss }
    }

    fn read(&mut self, records: &Records, _: &Observations) -> Result<()> {
        let (uses, is_truncated) = (self.uses, records.entry.iter().any(|&entry| entry != 0.0));
        let faults = [
            (!records.is_right_censored(), NOT_RIGHT_CENSORED),
            (is_truncated && uses[RANK], UNRANKED),
            (is_truncated && !uses[ENTRY], IGNORES_ENTRY),
            (!uses[STATUS] && records.status.contains(&0), IGNORES_STATUS),
        ];
        if let Some(&(_, reason)) = faults.iter().find(|fault| fault.0) {
            return Err(Error::NoEstimate(reason));
        }
        self.data.read(records, uses[RANK])?;
        (self.unit, self.lowest) = (f64::NAN, (f64::INFINITY, f64::NAN));
        let Self {
            data: Data { columns, rows, .. }, inputs, at, places: (program, registers), ..
        } = self;
        inputs.fill(rows.len() as f64);
        resize(at, self.features.places().count() * rows.len())?;
        let read = |i: usize, from: usize, register: &mut [f64]| {
            register.copy_from_slice(&columns[i][from..][..register.len()]);
        };
        program.run_with_columns(inputs, &columns[TIME], &read, at, registers);
        Ok(())
    }

    fn expand(&mut self, _: &Observations, point: &[f64], out: &mut Expansion) -> Result<()> {
        out.clear();
        let (mut total, mut squares, n) = (0.0, 0.0, self.data.rows.len() as f64);
        for rows in self.chunks() {
            self.evaluate(point, rows.clone())?;
            let values = self.terms.row(0);
            (total, squares) = (total + sum(values), squares + dot(values, values));
            self.add_outer_terms(point.len(), out);
            let places = self.at.chunks(self.data.rows.len()).map(|own| &own[rows.clone()]);
            let weights = |feature: usize| self.terms.row(Jets::gradient_row(feature));
            self.features.accumulate(
                point,
                (&self.data.kinds[rows.clone()], places),
                weights,
                out,
            )?;
        }
        if total.is_finite() && total < self.lowest.0 {
            let spread = (squares / n - (total / n).powi(2)).max(1e-14 * squares / n).sqrt();
            self.lowest = (total, if spread.is_normal() { spread } else { 1.0 });
            self.unit = if self.unit.is_nan() { self.lowest.1 } else { self.unit };
        }
        out.value = total;
        let cells = [&mut out.value].into_iter().chain(&mut out.gradient).chain(&mut out.hessian);
        cells.for_each(|cell| *cell /= -self.unit);
        Ok(())
    }

    fn rescale(&mut self) -> bool {
        let unit = std::mem::replace(&mut self.unit, self.lowest.1);
        (self.unit / unit).ln().abs() > 5.0
    }

    fn scores(&mut self, _: &Observations, point: &[f64], scores: &mut Scores) -> Result<()> {
        for rows in self.chunks() {
            self.evaluate(point, rows.clone())?;
            let Self { features, terms, direct, scratch: [slopes, _], .. } = self;
            slopes.clear();
            slopes.resize(point.len() * rows.len(), 0.0);
            for (p, total) in slopes.chunks_mut(rows.len()).enumerate() {
                for a in 0..features.len() {
                    let (outer, inner) =
                        (terms.row(Jets::gradient_row(a)), features.of(a).slope(p));
                    vector_zip!(total, |sum, outer in outer, inner in inner| sum + strong_product(outer, inner));
                }
                if let Some(a) = direct.iter().position(|&i| i == p) {
                    let own = terms.row(Jets::gradient_row(features.len() + a));
                    vector_zip!(total, |sum, own in own| sum + own);
                }
            }
            scores.add(&self.data.rows[rows], slopes, 1.0 / self.unit);
        }
        Ok(())
    }
}
