//! Survival, hazard, quantiles and restricted means of a model, with their gradients.

use super::jets::Jets;
use super::layout::Layout;
use super::model::{self, At, LogCurves, Model};
use super::slots::Slots;
use crate::law::Link;
use crate::law::form::Form;
use crate::law::{LAST_CUMHAZ, Law};
use crate::numeric::axis::Axis;
use crate::numeric::chebyshev::{POINTS, Panel, points};
use crate::numeric::quadrature::integrate;
use crate::numeric::sort_distinct;
use crate::numeric::vector::{exp, ln, ln1p, strong_product};
use crate::{Result, ensure, invalid};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quantity {
    Survival(f64),
    Hazard(f64),
    Quantile(f64),
    /// The integral of the survival function from 0 to this time.
    RestrictedMean(f64),
}

impl Quantity {
    pub fn named(name: &str, at: f64) -> Result<Self> {
        let (quantity, valid, expected) = match name {
            "survival" => (Self::Survival(at), at.is_finite(), "a finite time"),
            "hazard" => (Self::Hazard(at), at.is_finite(), "a finite time"),
            "quantile" => {
                (Self::Quantile(at), 0.0 < at && at < 1.0, "a probability between 0 and 1")
            }
            "rmst" => {
                (Self::RestrictedMean(at), 0.0 < at && at.is_finite(), "a positive finite time")
            }
            _ => return Err(invalid!("`{name}` is no quantity of a law.")),
        };
        ensure!(valid, "`{name}` needs {expected}, and `at` is {}.", crate::error::Short(at));
        Ok(quantity)
    }

    /// The latest time that it depends on.
    pub fn time(self) -> f64 {
        match self {
            Self::Survival(t) | Self::Hazard(t) | Self::RestrictedMean(t) => t,
            Self::Quantile(_) => f64::INFINITY,
        }
    }

    /// Its value under a known law.
    pub fn of(self, law: &dyn Law) -> Result<f64> {
        Ok(match self {
            Self::Survival(t) => law.survival_at(t),
            Self::Hazard(t) => exp(crate::law::at(t, |t| law.log_hazard(t))),
            Self::Quantile(p) => law.inverse_cumhaz_at(-ln1p(-p)),
            Self::RestrictedMean(tau) => {
                let mut breaks = vec![1e-9, 1e-3, 0.1, 1.0, 4.0, 12.0, LAST_CUMHAZ];
                law.inverse_cumhaz(&mut breaks);
                breaks.extend(law.corners().into_iter().chain([0.0, tau]));
                breaks.retain(|t| (0.0..=tau).contains(t));
                sort_distinct(&mut breaks);
                let survival = &mut |times: &mut [f64]| {
                    law.survival(times);
                    Ok(())
                };
                integrate(survival, &breaks, 0.0)?.value
            }
        })
    }
}

pub struct Predictor<'a> {
    model: Box<dyn Model + 'a>,
    slots: Slots<'a>,
    axis: Axis,
    /// Ascending times at which the survival function may bend.
    corners: Vec<f64>,
    discrete: bool,
    curves: LogCurves,
    /// The gradient in the slots.
    local: Vec<f64>,
    pending: Vec<(f64, f64)>,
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
        Ok(Self {
            model: model::build(&layout.shape, &layout.varying())?,
            slots: Slots::new(&layout)?,
            axis,
            corners,
            discrete: layout.is_discrete(),
            curves: LogCurves::default(),
            local: vec![0.0; layout.slots.len()],
            pending: Vec::new(),
        })
    }

    pub fn range(&self, quantity: Quantity) -> Link {
        match quantity {
            Quantity::Survival(_) => Link::Between(0.0, 1.0),
            Quantity::Quantile(_) if self.axis.lower < 0.0 => Link::Identity,
            _ => Link::Above(0.0),
        }
    }

    /// The quantity for one kind of subject. Writes its gradient in the coordinates.
    pub fn evaluate(
        &mut self,
        quantity: Quantity,
        kind: u32,
        point: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64> {
        self.slots.kinds.clear();
        self.slots.kinds.push(kind);
        ensure!(
            !self.discrete || matches!(quantity, Quantity::Survival(_)),
            "For a discrete law only survival has a standard error here. For the rest, use \
             `hlaw()` or `qlaw()` on the fitted law."
        );
        // The value, and its derivatives in ln f and ln S at the time last evaluated.
        let (value, by_density, by_survival) = match quantity {
            Quantity::Survival(t) => {
                let survival = exp(self.logs_at(point, t)?.1);
                (survival, 0.0, survival)
            }
            Quantity::Hazard(t) => {
                let (density, survival) = self.logs_at(point, t)?;
                let hazard = exp(density - survival);
                (hazard, hazard, -hazard)
            }
            Quantity::Quantile(p) => {
                let t = self.solve(point, -ln1p(-p))?;
                let (density, survival) = self.logs_at(point, t)?;
                (t, 0.0, if t.is_finite() { exp(survival - density) } else { f64::NAN })
            }
            Quantity::RestrictedMean(tau) => {
                let area = self.area(point, tau)?;
                self.slots.spread(&self.local, gradient);
                return Ok(area);
            }
        };
        for (slot, slope) in self.local.iter_mut().enumerate() {
            let of = |jets: &Jets| jets.row(Jets::gradient_row(slot))[0];
            *slope = strong_product(by_density, of(&self.curves.density))
                + strong_product(by_survival, of(&self.curves.survival));
        }
        self.slots.spread(&self.local, gradient);
        Ok(value)
    }

    pub fn corners(&self) -> &[f64] {
        &self.corners
    }

    /// Leaves in `out` the H of one kind of subject at `times`.
    pub fn cumhaz(
        &mut self,
        point: &[f64],
        kind: u32,
        times: &[f64],
        out: &mut Vec<f64>,
    ) -> Result<()> {
        self.slots.kinds.clear();
        self.slots.kinds.push(kind);
        let at = At { times, rows: &vec![0; times.len()] };
        self.model.evaluate(self.slots.at(point), At::default(), at, &mut self.curves)?;
        out.clear();
        out.extend(self.curves.survival.row(0).iter().map(|log| -log));
        Ok(())
    }

    /// ln f and ln S.
    fn logs_at(&mut self, point: &[f64], t: f64) -> Result<(f64, f64)> {
        let at = At { times: &[t], rows: &[0] };
        self.model.evaluate(self.slots.at(point), at, at, &mut self.curves)?;
        Ok((self.curves.density.row(0)[0], self.curves.survival.row(0)[0]))
    }

    /// The time at which H is `cumhaz`, by Newton's method on ln H along the axis, in a bracket.
    fn solve(&mut self, point: &[f64], cumhaz: f64) -> Result<f64> {
        const FARTHEST: f64 = 700.0;
        let (mut low, mut high, mut y, mut reach) = (-FARTHEST, FARTHEST, 0.0, 2.0);
        for _ in 0..200 {
            let (t, slope) = self.axis.time(y);
            let (density, survival) = self.logs_at(point, t)?;
            let excess = ln(-survival.min(0.0) / cumhaz);
            let before = excess < 0.0 && !survival.is_nan();
            *(if before { &mut low } else { &mut high }) = y;
            let step = excess * survival / (exp(density - survival) * slope);
            if excess.abs() < 1e-9 && step.abs() < 1e-6 {
                return Ok(self.axis.time(y + step).0);
            }
            if high - low < 1e-13 * (1.0 + y.abs()) {
                let lost = if high == FARTHEST { self.axis.upper } else { f64::NAN };
                return Ok(if high == FARTHEST || survival.is_nan() { lost } else { t });
            }
            let outwards = if before { reach } else { -reach };
            let next = y + if step.abs() < reach { step } else { outwards };
            y = if low < next && next < high { next } else { low.midpoint(high) };
            reach *= 1.5;
        }
        Ok(f64::NAN)
    }

    /// ∫ S from 0 to `tau`, with its gradient left in `local`.
    fn area(&mut self, point: &[f64], tau: f64) -> Result<f64> {
        const MAX_PANELS: usize = 2000;
        self.local.fill(0.0);
        self.pending.clear();
        let mut end = tau;
        for start in self.corners.iter().rev().copied().filter(|&t| 0.0 < t && t < tau).chain([0.0])
        {
            self.pending.push((start, std::mem::replace(&mut end, start)));
        }
        let mut area = 0.0;
        for _ in 0..MAX_PANELS {
            let Some((from, to)) = self.pending.pop() else { return Ok(area) };
            let at = At { times: &points(from, to), rows: &[0; POINTS] };
            self.model.evaluate(self.slots.at(point), At::default(), at, &mut self.curves)?;
            let logs = &self.curves.survival;
            let heights: [f64; POINTS] = std::array::from_fn(|i| exp(logs.row(0)[i]));
            let panel = Panel::through(from, to, &heights);
            // The first panel must see the curve fall, and any may hold a power of t at its start.
            let unseen = from == 0.0 && self.axis.lower >= 0.0 && heights.iter().all(|&s| s < 0.9);
            let allowed = 1e-10 * (area + panel.integral());
            let resolved =
                panel.error() * panel.width() <= allowed || (from == 0.0 && panel.error() < 1e-8);
            if (unseen || !resolved) && to - from > 1e-300 {
                let middle = if from == 0.0 { 0.25 * to } else { panel.middle() };
                self.pending.extend([(middle, to), (from, middle)]);
                continue;
            }
            area += panel.integral();
            for (slot, total) in self.local.iter_mut().enumerate() {
                let slopes = logs.row(Jets::gradient_row(slot));
                let values =
                    std::array::from_fn::<_, POINTS, _>(|i| strong_product(heights[i], slopes[i]));
                *total += Panel::through(from, to, &values).integral();
            }
        }
        Ok(f64::NAN)
    }
}
