//! Models whose ln S is a function of an inner model's ln S and of one more parameter.

use super::closed::{Compiled, slot_terms};
use super::{At, Curve, LogCurves, Model, Point};
use crate::Result;
use crate::fit::jets::{Jets, pairs};
use crate::formula::{Expr, Graph, Unary};
use crate::law::Effect;
use crate::numeric::vector::{strong_product, vector_zip};

pub struct Transformed<'a> {
    inner: Box<dyn Model + 'a>,
    /// ln S, and ln f less the inner ln f. Both are differentiated in the inner ln S and then
    /// in the new coordinate.
    survival: Compiled<'a>,
    density_shift: Compiled<'a>,
    /// False for the mixture cure model, whose events then need no inner ln S.
    shift_reads_survival: bool,
    times: Vec<f64>,
    rows: Vec<u32>,
    inner_curves: LogCurves,
    part: Jets,
    outer: Jets,
}

impl<'a> Transformed<'a> {
    /// The coordinate is the logit of p.
    pub fn cure(inner: Box<dyn Model + 'a>, kappa: f64, varies: bool) -> Self {
        Self::new(inner, varies, |log_survival, logit| {
            let (log_p, failed) = (logit.unary(Unary::Logistic).ln(), -log_survival.expm1());
            if kappa == 0.0 {
                return (log_p * failed, (-log_p).ln() + log_p * failed);
            }
            let c = (-kappa * log_p).expm1();
            let base = match kappa < 0.0 {
                true => (-kappa * log_p).exp() - c * log_survival.exp(),
                false => 1.0 + c * failed,
            };
            let outer = -base.ln() / kappa;
            let level = (c / kappa).ln();
            (outer, if kappa == -1.0 { level } else { level + (1.0 + kappa) * outer })
        })
    }

    /// The coordinate is the log of the variance.
    pub fn gamma_frailty(inner: Box<dyn Model + 'a>, varies: bool) -> Self {
        Self::new(inner, varies, |log_survival, log_variance| {
            let growth = (1.0 - log_variance.exp() * log_survival).ln();
            let outer = -growth * (-log_variance).exp();
            (outer, outer - growth - log_survival)
        })
    }

    /// The coordinate is the linear predictor.
    pub fn effect(inner: Box<dyn Model + 'a>, effect: Effect) -> Self {
        let varies = true;
        Self::new(inner, varies, |log_survival, eta| {
            let (outer, log_ratio) = effect_terms(effect, log_survival, eta);
            (outer, log_ratio + outer - log_survival)
        })
    }

    fn new(
        inner: Box<dyn Model + 'a>,
        varies: bool,
        terms: impl for<'g> Fn(Expr<'g>, Expr<'g>) -> (Expr<'g>, Expr<'g>),
    ) -> Self {
        let graph = Graph::default();
        let inputs = [graph.variable(false), slot_terms(&graph, &[varies])[0]];
        let (survival, density_shift) = terms(inputs[0], inputs[1]);
        Self {
            inner,
            survival: Compiled::new(survival, &inputs, &[]),
            density_shift: Compiled::new(density_shift, &inputs, &[]),
            shift_reads_survival: density_shift.depends_on(inputs[0]),
            times: Vec::new(),
            rows: Vec::new(),
            inner_curves: LogCurves::default(),
            part: Jets::default(),
            outer: Jets::default(),
        }
    }
}

/// ln S under an effect η on the hazard or the odds, and the log of the hazard ratio.
pub fn effect_terms<'g>(
    effect: Effect,
    log_survival: Expr<'g>,
    eta: Expr<'g>,
) -> (Expr<'g>, Expr<'g>) {
    if effect != Effect::Odds {
        return (eta.exp() * log_survival, eta);
    }
    // 1/S is 1 + e^η (1/S₀ − 1), and h/h₀ is e^η S/S₀. The first form keeps the digits of a
    // small H₀, and the second cannot overflow.
    let near = -(eta.exp() * (-log_survival).expm1()).unary(Unary::Log1p);
    let far = -(eta + (-log_survival.expm1()).ln() - log_survival).unary(Unary::Log1pExp);
    let outer = log_survival.less_than(-1.0).select(far, near);
    (outer, eta + outer - log_survival)
}

impl Model for Transformed<'_> {
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()> {
        let at_events = if self.shift_reads_survival { density } else { At::default() };
        let (last, events) = (point.shared.len() - 1, at_events.times.len());
        self.times.clear();
        self.times.extend(at_events.times.iter().chain(survival.times));
        self.rows.clear();
        self.rows.extend(at_events.rows.iter().chain(survival.rows));
        let all = At { times: &self.times, rows: &self.rows };
        self.inner.evaluate(point.part(0..last), density, all, &mut self.inner_curves)?;
        let own = point.part(last..last + 1);
        let mut apply = |map: &mut Compiled, columns, rows: &[u32], target: &mut Jets| {
            self.part.copy_columns(&self.inner_curves.survival, columns);
            map.evaluate(own, At { times: self.part.row(0), rows }, &mut self.outer)?;
            chain(&self.outer, &self.part, target);
            Ok::<_, crate::Error>(())
        };
        apply(&mut self.survival, events..self.times.len(), survival.rows, &mut out.survival)?;
        if self.shift_reads_survival {
            apply(&mut self.density_shift, 0..events, density.rows, &mut out.density)?;
        } else {
            self.density_shift.evaluate(own, density, &mut self.outer)?;
            out.density.shape(last + 1, density.times.len());
            out.density.cells_mut().fill(0.0);
            let rows = [0, Jets::gradient_row(last), out.density.hessian_row(last, last)];
            for (to, from) in
                rows.into_iter().zip([0, Jets::gradient_row(1), self.outer.hessian_row(1, 1)])
            {
                out.density.row_mut(to).copy_from_slice(self.outer.row(from));
            }
        }
        out.density.add(&self.inner_curves.density, 0);
        Ok(())
    }
}

/// The chain rule for g(L(θ), φ), with φ the last coordinate of the result.
fn chain(outer: &Jets, inner: &Jets, out: &mut Jets) {
    let [g, g_l, g_p, g_ll, g_lp, g_pp] = std::array::from_fn(|row| outer.row(row));
    let k = inner.dimension();
    let slope = |i: usize| inner.row(Jets::gradient_row(i));
    out.shape(k + 1, g.len());
    out.row_mut(0).copy_from_slice(g);
    out.row_mut(Jets::gradient_row(k)).copy_from_slice(g_p);
    out.row_mut(out.hessian_row(k, k)).copy_from_slice(g_pp);
    for i in 0..k {
        let l_i = slope(i);
        for (row, factor) in [(Jets::gradient_row(i), g_l), (out.hessian_row(k, i), g_lp)] {
            vector_zip!(out.row_mut(row), |_, factor in factor, l_i in l_i| strong_product(factor, l_i));
        }
    }
    for (i, j) in pairs(k) {
        let (l_i, l_j, l_ij) = (slope(i), slope(j), inner.row(inner.hessian_row(i, j)));
        let row = out.row_mut(out.hessian_row(i, j));
        vector_zip!(row, |_, g_l in g_l, g_ll in g_ll, l_i in l_i, l_j in l_j, l_ij in l_ij| {
            strong_product(g_l, l_ij) + strong_product(g_ll, l_i * l_j)
        });
    }
}
