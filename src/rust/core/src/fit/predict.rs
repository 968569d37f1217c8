//! The quantities of a model, with their gradients: for each subject, or for a mix of subjects.

use super::layout::Layout;
use super::quantity::{Quantity, Weight, moment_about_median};
use super::rows::{RowModel, Sloped};
use crate::law::Link;
use crate::law::form::Form;
use crate::numeric::axis::Axis;
use crate::numeric::chebyshev::{self, POINTS, Panel, points};
use crate::numeric::lanes::sum;
use crate::numeric::sort_distinct;
use crate::numeric::vector::{exp, expm1, ln, ln1p, strong_product, vector_zip};
use crate::{Result, ensure, interrupt};

const FARTHEST: f64 = 700.0;

/// The search for one quantile: Newton's method on ln H along the axis, in a bracket.
#[derive(Clone, Copy)]
struct Bracket {
    low: f64,
    high: f64,
    y: f64,
    reach: f64,
    found: Option<f64>,
}

impl Bracket {
    fn advance(&mut self, axis: &Axis, cumhaz: f64, density: f64, survival: f64) {
        let Self { low, high, y, reach, found } = self;
        let (t, slope) = axis.time(*y);
        let excess = ln(-survival.min(0.0) / cumhaz);
        let before = excess < 0.0 && !survival.is_nan();
        *(if before { &mut *low } else { &mut *high }) = *y;
        // Far in the tail, ln f − ln S is lost to rounding.
        let hazard = if survival > -1e8 { exp(density - survival) } else { f64::NAN };
        let step = excess * survival / (hazard * slope);
        if excess.abs() < 1e-9 && step.abs() < 1e-6 {
            *found = Some(axis.time(*y + step).0);
        } else if *high - *low < 1e-13 * (1.0 + y.abs()) {
            let lost = if *high == FARTHEST { axis.upper } else { f64::NAN };
            *found = Some(if *high == FARTHEST || survival.is_nan() { lost } else { t });
        } else {
            let next = *y
                + if step.abs() < *reach {
                    step
                } else if before {
                    *reach
                } else {
                    -*reach
                };
            *y = if *low < next && next < *high { next } else { low.midpoint(*high) };
            *reach *= 1.5;
        }
    }
}

pub struct Predictor<'a> {
    rows: RowModel<'a>,
    axis: Axis,
    /// Ascending times at which the survival function may bend.
    corners: Vec<f64>,
    discrete: bool,
    /// The share of each chosen subject in a mix. Empty if each stands alone.
    shares: Vec<f64>,
    /// ln f and ln S of a mix, and room for the weights of its subjects.
    mixed: [Sloped; 2],
    weights: Vec<f64>,
    times: Vec<f64>,
    brackets: Vec<Bracket>,
    pending: Vec<(f64, f64)>,
    /// The gradients of the first and the second moment.
    moments: [Vec<f64>; 2],
    single: Sloped,
    /// Where the last search for a quantile ended, and whether the next starts there.
    last_found: f64,
    follows: bool,
}

impl<'a> Predictor<'a> {
    pub fn new(form: &'a Form) -> Result<Self> {
        let layout = Layout::new(form)?;
        let mut axis = Axis { lower: f64::MAX, upper: f64::MIN, centre: 0.0, unit: 1.0 };
        let mut corners = Vec::new();
        for leaf in layout.shape.leaves() {
            let (lower, upper) = leaf.family.domain();
            (axis.lower, axis.upper) = (axis.lower.min(lower), axis.upper.max(upper));
            corners.extend(leaf.family.kinks().into_iter().chain([lower, upper]));
        }
        sort_distinct(&mut corners);
        let (shares, mixed, weights, times, brackets, pending, moments, single) =
            Default::default();
        let (mut rows, discrete) = (RowModel::new(&layout)?, layout.is_discrete());
        rows.choose(&[0]);
        Ok(Self {
            rows,
            axis,
            corners,
            discrete,
            shares,
            mixed,
            weights,
            times,
            brackets,
            pending,
            moments,
            single,
            last_found: 0.0,
            follows: false,
        })
    }

    /// Turns to one subject, or to one for each place at which a quantity is taken.
    pub fn choose(&mut self, kinds: &[u32]) {
        self.mix(kinds, &[]);
    }

    /// Turns to the law of a subject who is of each kind by its share.
    pub fn mix(&mut self, kinds: &[u32], shares: &[f64]) {
        self.rows.choose(kinds);
        self.shares.clear();
        self.shares.extend(shares.iter().filter(|_| kinds.len() > 1));
    }

    /// Following is faster along a path of points, but lets the last digits depend on that path.
    pub fn follow(&mut self, follows: bool) {
        self.follows = follows;
        self.last_found = if follows { self.last_found } else { 0.0 };
    }

    pub fn corners(&self) -> &[f64] {
        &self.corners
    }

    pub fn range(&self, quantity: Quantity) -> Link {
        match quantity {
            Quantity::Survival | Quantity::Cdf => Link::Between(0.0, 1.0),
            Quantity::Quantile | Quantity::Mean if self.axis.lower < 0.0 => Link::Identity,
            _ => Link::Above(0.0),
        }
    }

    /// Fails unless the model has this quantity.
    pub fn check(&self, quantity: Quantity) -> Result<()> {
        ensure!(
            !self.discrete || matches!(quantity, Quantity::Survival | Quantity::Cdf),
            "For a discrete law only `survival()` and `cdf()` have a standard error here. For the \
             rest, use `hlaw()` or `qlaw()` on the fitted law."
        );
        Ok(())
    }

    /// ln f, if it is wanted, and ln S.
    pub fn logs(
        &mut self,
        point: &[f64],
        times: &[f64],
        with_density: bool,
    ) -> Result<[&Sloped; 2]> {
        let Self { rows, shares, mixed, weights, .. } = self;
        if shares.is_empty() {
            rows.evaluate(point, times, with_density)?;
            return Ok(self.last_logs());
        }
        mixed.iter_mut().for_each(|own| own.shape(point.len(), times.len()));
        for (i, &t) in times.iter().enumerate() {
            interrupt::check_between(100 * shares.len())?;
            weights.clear();
            weights.resize(shares.len(), t);
            rows.evaluate(point, weights, with_density)?;
            let each = [&rows.density, &rows.survival].into_iter().zip(mixed.iter_mut());
            for (own, out) in each.skip(usize::from(!with_density)) {
                let (logs, top) =
                    (&own.values, own.values.iter().copied().fold(f64::MIN, f64::max));
                vector_zip!(weights, |_, log in logs, share in shares| share * exp(log - top));
                let total = sum(weights);
                out.values[i] = top + ln(total);
                for p in 0..point.len() {
                    let terms =
                        weights.iter().zip(own.slope(p)).map(|(&w, &x)| strong_product(w, x));
                    out.slopes[p * times.len() + i] = strong_product(terms.sum(), 1.0 / total);
                }
            }
        }
        Ok(self.last_logs())
    }

    fn last_logs(&self) -> [&Sloped; 2] {
        match self.shares.is_empty() {
            true => [&self.rows.density, &self.rows.survival],
            false => self.mixed.each_ref(),
        }
    }

    /// The quantity at one place. Writes its gradient in the coordinates.
    pub fn evaluate(
        &mut self,
        quantity: Quantity,
        at: f64,
        point: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64> {
        self.check(quantity)?;
        match quantity {
            Quantity::RestrictedMean => {
                gradient.fill(0.0);
                self.area(point, Weight::SURVIVAL, (0.0, at), gradient)
            }
            Quantity::Mean | Quantity::Sd => self.moment(quantity, point, gradient),
            _ => {
                let mut single = std::mem::take(&mut self.single);
                self.evaluate_each(quantity, &[at], point, &mut single)?;
                gradient.copy_from_slice(&single.slopes);
                self.single = single;
                Ok(self.single.values[0])
            }
        }
    }

    /// The survival at a time of those who were alive at an earlier one, with its gradient.
    pub fn survival_since(
        &mut self,
        since: f64,
        at: f64,
        point: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64> {
        let [_, logs] = self.logs(point, &[since, at], false)?;
        let survival = exp(logs.values[1] - logs.values[0]);
        for (p, slope) in gradient.iter_mut().enumerate() {
            *slope = strong_product(survival, logs.slope(p)[1] - logs.slope(p)[0]);
        }
        Ok(survival)
    }

    /// A pointwise quantity or a quantile, at several places.
    pub fn evaluate_each(
        &mut self,
        quantity: Quantity,
        at: &[f64],
        point: &[f64],
        out: &mut Sloped,
    ) -> Result<()> {
        out.shape(point.len(), at.len());
        out.values.copy_from_slice(at);
        if quantity == Quantity::Quantile {
            self.solve(point, &mut out.values)?;
        }
        let with_density = !matches!(quantity, Quantity::Survival | Quantity::Cdf);
        // The search for a quantile mostly ends with a look at its answer.
        let is_near = |(seen, t): (&f64, &f64)| (seen - t).abs() <= 1e-12 * seen.abs();
        if quantity != Quantity::Quantile || !self.times.iter().zip(&out.values).all(is_near) {
            self.logs(point, &out.values, with_density)?;
        }
        let [density, survival] = self.last_logs();
        let density = if with_density { density } else { survival };
        for (i, value) in out.values.iter_mut().enumerate() {
            let (f, s) = (density.values[i], survival.values[i]);
            // The value, and its derivatives in ln f and ln S.
            let (own, by_density, by_survival) = match quantity {
                Quantity::Survival => (exp(s), 0.0, exp(s)),
                Quantity::Cdf => (-expm1(s), 0.0, -exp(s)),
                Quantity::Density => (exp(f), exp(f), 0.0),
                Quantity::Hazard => (exp(f - s), exp(f - s), -exp(f - s)),
                _ => (*value, 0.0, if value.is_finite() { exp(s - f) } else { f64::NAN }),
            };
            *value = own;
            for cell in (i..out.slopes.len()).step_by(at.len()) {
                out.slopes[cell] = strong_product(by_density, density.slopes[cell])
                    + strong_product(by_survival, survival.slopes[cell]);
            }
        }
        Ok(())
    }

    /// Replaces probabilities by their quantiles.
    fn solve(&mut self, point: &[f64], probabilities: &mut [f64]) -> Result<()> {
        let (mut brackets, mut times, axis) =
            (std::mem::take(&mut self.brackets), std::mem::take(&mut self.times), self.axis);
        brackets.clear();
        let y = if self.follows { self.last_found } else { 0.0 };
        brackets.extend(probabilities.iter().map(|p| {
            let found = (!(0.0..=1.0).contains(p)).then_some(f64::NAN);
            Bracket { low: -FARTHEST, high: FARTHEST, y, reach: 2.0, found }
        }));
        probabilities.iter_mut().for_each(|p| *p = -ln1p(-*p));
        for _ in 0..200 {
            times.clear();
            times.extend(brackets.iter().map(|own| axis.time(own.y).0));
            let [density, survival] = self.logs(point, &times, true)?;
            for (i, own) in brackets.iter_mut().enumerate().filter(|own| own.1.found.is_none()) {
                own.advance(&axis, probabilities[i], density.values[i], survival.values[i]);
            }
            if brackets.iter().all(|own| own.found.is_some()) {
                break;
            }
        }
        probabilities
            .iter_mut()
            .zip(&brackets)
            .for_each(|(t, own)| *t = own.found.unwrap_or(f64::NAN));
        let ended = brackets.iter().find(|own| own.found.is_some_and(f64::is_finite));
        self.last_found = ended.map_or(self.last_found, |own| own.y);
        (self.brackets, self.times) = (brackets, times);
        Ok(())
    }

    fn moment(&mut self, quantity: Quantity, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let mut quartiles = [0.25, 0.5, 0.75];
        self.solve(point, &mut quartiles)?;
        let (mut slopes, mut moments) = (std::mem::take(&mut self.moments), [0.0; 2]);
        for order in 0..1 + usize::from(quantity == Quantity::Sd) {
            let (slopes, ends) = (&mut slopes[order], (self.axis.lower, self.axis.upper));
            slopes.clear();
            slopes.resize(point.len(), 0.0);
            let piece = &mut |weight, ends| self.area(point, weight, ends, slopes);
            moments[order] = moment_about_median(order == 1, quartiles, ends, piece)?;
        }
        let ([shift, square], [first, second]) = (moments, &slopes);
        let value = if quantity == Quantity::Mean {
            quartiles[1] + shift
        } else {
            (square - shift * shift).sqrt()
        };
        for (p, slope) in gradient.iter_mut().enumerate() {
            *slope = if quantity == Quantity::Mean {
                first[p]
            } else {
                (0.5 * second[p] - shift * first[p]) / value
            };
        }
        self.moments = slopes;
        Ok(value)
    }

    /// The integral of a weight between two times. Adds its gradient to `gradient`.
    fn area(
        &mut self,
        point: &[f64],
        weight: Weight,
        (start, mut end): (f64, f64),
        gradient: &mut [f64],
    ) -> Result<f64> {
        const MAX_PANELS: usize = 2000;
        let (whole, is_positive) = (end - start, self.axis.lower >= 0.0);
        self.pending.clear();
        for &from in self.corners.iter().rev().chain([&start]) {
            if start <= from && from < end {
                self.pending.push((from, std::mem::replace(&mut end, from)));
            }
        }
        let mut area: f64 = 0.0;
        for _ in 0..MAX_PANELS {
            let Some((from, to)) = self.pending.pop() else { return Ok(area) };
            let times = points(from, to);
            let [_, logs] = self.logs(point, &times, false)?;
            let heights: [f64; POINTS] =
                std::array::from_fn(|i| weight.height(times[i], logs.values[i]));
            let panel = Panel::through(from, to, &heights);
            // A first panel must see the curve fall, and any may hold a power of t at its start.
            let unseen = from == 0.0 && is_positive && logs.values.iter().all(|&log| log < -0.1);
            let floor = if weight.is_lower_tail {
                1e-12 * whole * weight.factor(start).abs()
            } else {
                1e-200
            };
            let allowed = 1e-10 * (area + panel.integral()).abs() + floor;
            let resolved = panel.error() * panel.width() <= allowed
                || (from == 0.0 && panel.error() < 1e-8 * weight.factor(from).abs());
            if (unseen || !resolved) && to - from > 1e-300 {
                let middle = if from == 0.0 { 0.25 * to } else { panel.middle() };
                self.pending.extend([(middle, to), (from, middle)]);
                continue;
            }
            area += panel.integral();
            for (p, total) in gradient.iter_mut().enumerate() {
                let slope = |i: usize| {
                    strong_product(weight.factor(times[i]) * exp(logs.values[i]), logs.slope(p)[i])
                };
                *total += chebyshev::integral(&std::array::from_fn(slope), to - from);
            }
        }
        Ok(f64::NAN)
    }
}
