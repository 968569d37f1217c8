//! Cox's partial likelihood for one sample. Rows and events are in the order of [`RiskSets`].

use super::risk::RiskSets;
use super::sorted::Rows;
use crate::error::resize;
use crate::law::form::Column;
use crate::numeric::cholesky::{COLLINEAR, packed};
use crate::numeric::lanes::{Lanes, WIDTH, dot, outer_sums, sum};
use crate::numeric::newton::{Expansion, Objective};
use crate::numeric::take_front;
use crate::numeric::vector::{exp, ln, vector_map, vector_zip};
use crate::{Result, interrupt};

/// A column of ones, then the covariates, side by side in blocks so that one running sum serves
/// several.
type Blocks = Vec<Vec<Lanes>>;

/// The block and the lane of a covariate.
fn place_of(j: usize) -> (usize, usize) {
    ((j + 1) / WIDTH, (j + 1) % WIDTH)
}

#[derive(Default)]
pub struct Partial {
    pub risk: RiskSets,
    /// Centred, with their sums over the events.
    pub columns: Vec<Vec<f64>>,
    event_sums: Vec<f64>,
    blocks: Blocks,
    /// For each row: its hazard ratio, and the events expected of it.
    pub ratios: Vec<f64>,
    expected: Vec<f64>,
    /// For each event: the means over those at risk, and the step of the baseline hazard.
    means: Blocks,
    pub steps: Vec<f64>,
    pub scratch: Vec<f64>,
    /// Each column's expected sum of squares, of which its information is a part.
    squares: Vec<f64>,
}

impl Partial {
    pub fn new(p: usize) -> Self {
        let blocks = vec![Vec::new(); (p + 1).div_ceil(WIDTH)];
        let (columns, means) = (vec![Vec::new(); p], blocks.clone());
        Self {
            columns,
            event_sums: vec![0.0; p],
            squares: vec![0.0; p],
            blocks,
            means,
            ..Self::default()
        }
    }

    /// Call it once `risk` has read the same strata. `covariates` have a value for each kind.
    pub fn read<'a>(
        &mut self,
        covariates: &[Column],
        strata: impl Iterator<Item = Rows<'a>> + Clone,
    ) -> Result<()> {
        let (n, events) =
            (strata.clone().map(|rows| rows.exits.len()).sum(), &self.risk.event_rows);
        self.blocks.iter_mut().try_for_each(|block| resize(block, n))?;
        self.means.iter_mut().try_for_each(|block| resize(block, events.len()))?;
        [&mut self.ratios, &mut self.expected].into_iter().try_for_each(|rows| resize(rows, n))?;
        [&mut self.steps, &mut self.scratch]
            .into_iter()
            .try_for_each(|own| resize(own, events.len()))?;
        self.blocks[0].iter_mut().for_each(|row| row.0[0] = 1.0);
        for (j, (column, values)) in self.columns.iter_mut().zip(covariates).enumerate() {
            resize(column, n)?;
            interrupt::check_between(n)?;
            let mut rest = &mut column[..];
            for Rows { exits, .. } in strata.clone().filter(|rows| !rows.exits.is_empty()) {
                // Measured from one of its values, a constant column is exactly 0.
                let (own, origin) =
                    (take_front(&mut rest, exits.len()), values[exits[0].kind as usize]);
                own.iter_mut()
                    .zip(exits)
                    .for_each(|(x, row)| *x = values[row.kind as usize] - origin);
                let mean = sum(own) / exits.len() as f64;
                vector_map!(own, |x| x - mean);
            }
            self.scratch.iter_mut().zip(events).for_each(|(x, &row)| *x = column[row as usize]);
            self.event_sums[j] = sum(&self.scratch);
            let (block, lane) = place_of(j);
            self.blocks[block].iter_mut().zip(&*column).for_each(|(row, x)| row.0[lane] = *x);
        }
        Ok(())
    }

    /// A column that is constant within every risk set has information of rounding error alone.
    pub fn lost_column(&self, at: &Expansion) -> Option<usize> {
        (0..self.squares.len()).find(|&j| -at.hessian[packed(j, j)] <= COLLINEAR * self.squares[j])
    }

    /// The column through which `point` moves some row's predictor the farthest.
    pub fn farthest_column(&self, point: &[f64]) -> usize {
        let reach =
            |j: usize| self.columns[j].iter().fold(0.0, |far, x| (x * point[j]).abs().max(far));
        (0..point.len()).max_by(|&a, &b| reach(a).total_cmp(&reach(b))).unwrap_or(0)
    }

    /// A column with a value so far from the rest that its square leaves them no digits, or that
    /// its hazard ratio at `point` is near the end of the doubles while theirs are moderate.
    pub fn wild_column(&self, point: &[f64]) -> Option<usize> {
        self.columns.iter().zip(point).position(|(column, coefficient)| {
            let mut values = column.clone();
            values.sort_unstable_by(f64::total_cmp);
            let (last, tail) =
                (values.len() - 1, values.len().div_ceil(10).min((values.len() - 1) / 2));
            let (range, bulk) = (values[last] - values[0], values[last - tail] - values[tail]);
            bulk > 0.0
                && range > 100.0 * bulk
                && (range * coefficient.abs() > 600.0 || range > 1e5 * bulk)
        })
    }

    /// Leaves in `scratch` each event's step times its mean of column `j`.
    pub fn weigh_means(&mut self, j: usize) {
        let (block, lane) = place_of(j);
        for ((product, mean), step) in
            self.scratch.iter_mut().zip(&self.means[block]).zip(&self.steps)
        {
            *product = mean.0[lane] * step;
        }
    }

    /// Each row's share of the score in column `j`, at the point last expanded.
    pub fn score_residuals(&mut self, j: usize, out: &mut Vec<f64>) -> Result<()> {
        self.weigh_means(j);
        let Self { risk, ratios, expected, scratch, .. } = self;
        let (x, (block, lane)) = (&self.columns[j], place_of(j));
        let means = self.means[block].iter().map(|mean| mean.0[lane]);
        resize(out, x.len())?;
        risk.spread(scratch, out);
        vector_zip!(out, |spread, ratio in ratios, e in expected, x in x| ratio * spread - e * x);
        scratch.iter_mut().zip(means).for_each(|(slot, mean)| *slot = mean);
        for tie in &risk.ties {
            let mean = sum(&scratch[tie.clone()]) / tie.len() as f64;
            scratch[tie.clone()].fill(mean);
        }
        for (&row, mean) in risk.event_rows.iter().zip(&*scratch) {
            out[row as usize] += x[row as usize] - mean;
        }
        Ok(())
    }
}

impl Objective for Partial {
    fn expand(&mut self, point: &[f64], out: &mut Expansion) -> Result<()> {
        let Self {
            risk,
            columns,
            event_sums,
            blocks,
            ratios,
            expected,
            means,
            steps,
            scratch,
            squares,
        } = self;
        if point.iter().all(|&coefficient| coefficient == 0.0) {
            ratios.fill(1.0);
        } else {
            ratios.fill(0.0);
            for (x, &coefficient) in columns.iter().zip(point) {
                vector_zip!(ratios, |eta, x in x| eta + coefficient * x);
            }
            vector_map!(ratios, |eta| exp(eta));
        }
        risk.expect_weights(ratios);
        for (block, totals) in blocks.iter().zip(&mut *means) {
            interrupt::check_between(ratios.len())?;
            risk.sum(ratios, block, totals);
        }
        steps.iter_mut().zip(&means[0]).for_each(|(step, total)| *step = total.0[0]);
        out.value = dot(event_sums, point) - sum_of_logs(steps, scratch);
        vector_map!(steps, |total| 1.0 / total);
        for totals in &mut *means {
            totals
                .iter_mut()
                .zip(&*steps)
                .for_each(|(total, &step)| *total = *total * Lanes::splat(step));
        }
        scratch.fill(1.0);
        risk.spread(steps, expected);
        vector_zip!(expected, |cumhaz, ratio in ratios| cumhaz * ratio);
        // The information is Σ expected · x xᵀ over the rows, less Σ mean meanᵀ over the events.
        for (a, b) in (0..blocks.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let of_rows = outer_sums(expected, &blocks[a], &blocks[b]);
            let of_events = outer_sums(scratch, &means[a], &means[b]);
            for i in (a * WIDTH).max(1)..((a + 1) * WIDTH).min(point.len() + 1) {
                for j in b * WIDTH..((b + 1) * WIDTH).min(i + 1) {
                    let [rows, events] =
                        [&of_rows, &of_events].map(|sums| sums[i % WIDTH].0[j % WIDTH]);
                    match j {
                        0 => out.gradient[i - 1] = event_sums[i - 1] - events,
                        _ => out.hessian[packed(i - 1, j - 1)] = events - rows,
                    }
                    squares[i - 1] = rows;
                }
            }
        }
        Ok(())
    }
}

/// One log serves four factors, unless their product leaves the range of doubles.
fn sum_of_logs(values: &[f64], scratch: &mut [f64]) -> f64 {
    let quarter = values.len() / 4;
    let [a, b, c, d] = [0, 1, 2, 3].map(|i| &values[i * quarter..]);
    vector_zip!(&mut scratch[..quarter], |_, a in a, b in b, c in c, d in d| {
        let product = (a * b) * (c * d);
        if a.min(b).min(c.min(d)) > 1e-70 { ln(product) } else { f64::NAN }
    });
    let total = sum(&scratch[..quarter]);
    let (total, rest) =
        if total.is_finite() { (total, &values[4 * quarter..]) } else { (0.0, values) };
    total + rest.iter().map(|&value| ln(value)).sum::<f64>()
}
