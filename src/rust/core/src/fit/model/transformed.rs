//! Models whose ln S is a function of an inner model's ln S and of one more parameter.

use super::{Compiled, Curve, LogCurves, Model};
use crate::Result;
use crate::fit::jets::{Jets, pairs};
use crate::formula::{Expr, Graph, Unary};
use crate::numeric::vector::{strong_product, vector_zip};

pub struct Transformed<'a> {
    inner: Box<dyn Model + 'a>,
    /// ln S, and ln f less the inner ln f. Both are differentiated in the inner ln S and then
    /// in the new coordinate.
    survival: Compiled,
    density_shift: Compiled,
    times: Vec<f64>,
    inner_curves: LogCurves,
    part: Jets,
    outer: Jets,
}

impl<'a> Transformed<'a> {
    /// The coordinate is the logit of p.
    pub fn cure(inner: Box<dyn Model + 'a>, kappa: f64) -> Self {
        Self::new(inner, |log_survival, logit| {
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
            (outer, (c / kappa).ln() + (1.0 + kappa) * outer)
        })
    }

    /// The coordinate is the log of the variance.
    pub fn gamma_frailty(inner: Box<dyn Model + 'a>) -> Self {
        Self::new(inner, |log_survival, log_variance| {
            let growth = (1.0 - log_variance.exp() * log_survival).ln();
            let outer = -growth * (-log_variance).exp();
            (outer, outer - growth - log_survival)
        })
    }

    fn new(
        inner: Box<dyn Model + 'a>,
        terms: impl for<'g> Fn(Expr<'g>, Expr<'g>) -> (Expr<'g>, Expr<'g>),
    ) -> Self {
        let graph = Graph::default();
        let inputs = [graph.variable(false), graph.parameter(0, false)];
        let (survival, density_shift) = terms(inputs[0], inputs[1]);
        Self {
            inner,
            survival: Compiled::new(survival, &inputs),
            density_shift: Compiled::new(density_shift, &inputs),
            times: Vec::new(),
            inner_curves: LogCurves::default(),
            part: Jets::default(),
            outer: Jets::default(),
        }
    }
}

impl Model for Transformed<'_> {
    fn evaluate(
        &mut self,
        point: &[f64],
        density_at: &[f64],
        survival_at: &[f64],
        out: &mut LogCurves,
    ) -> Result<()> {
        let (inner_point, own) = point.split_at(point.len() - 1);
        self.times.clear();
        self.times.extend(density_at.iter().chain(survival_at));
        self.inner.evaluate(inner_point, density_at, &self.times, &mut self.inner_curves)?;
        for (map, columns, target) in [
            (&mut self.density_shift, 0..density_at.len(), &mut out.density),
            (&mut self.survival, density_at.len()..self.times.len(), &mut out.survival),
        ] {
            self.part.copy_columns(&self.inner_curves.survival, columns);
            map.evaluate(own, self.part.row(0), &mut self.outer)?;
            chain(&self.outer, &self.part, target);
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
