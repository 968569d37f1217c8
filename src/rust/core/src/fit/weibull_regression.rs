//! The tuned log-likelihood of a Weibull regression under right censoring.
//!
//! It works in ln H = a y + b + γ·x, with y the centred log time, and needs one `exp` a subject.

use super::criterion::{Criterion, Observations};
use super::jets::pairs;
use super::weibull::level;
use crate::error::{append, reserve};
use crate::law::Effect;
use crate::law::form::{Covariates, Form, Layer};
use crate::law::parametric::WeibullSecond;
use crate::numeric::lanes::{add_products, sum};
use crate::numeric::newton::{Expansion, packed};
use crate::numeric::vector::{exp, ln, vector_map, vector_zip};
use crate::records::Records;
use crate::{Result, interrupt};

const TILE: usize = 512;

pub struct WeibullRegression<'a> {
    second: WeibullSecond,
    covariates: &'a Covariates<'a>,
    /// What a, b and each γ multiply, events first, and their sums over the events.
    columns: Vec<Vec<f64>>,
    event_sums: Vec<f64>,
    centre: f64,
    /// The point, and the likelihood, in a, b and γ.
    linear: Vec<f64>,
    own: Expansion,
    cumhaz: Vec<f64>,
}

impl<'a> WeibullRegression<'a> {
    pub fn of(form: &'a Form) -> Option<Self> {
        let Layer::Regression(covariates) = &form.layer else { return None };
        let Layer::Family(_, _, law) = &form.inner[0].layer else { return None };
        let second =
            law.parametric()?.as_weibull().filter(|_| covariates.effect != Effect::Odds)?;
        let k = 2 + covariates.columns.len();
        Some(Self {
            second,
            covariates,
            columns: vec![Vec::new(); k],
            event_sums: vec![0.0; k],
            centre: 0.0,
            linear: vec![0.0; k],
            own: Expansion::zero(k),
            cumhaz: vec![0.0; TILE],
        })
    }

    /// Σ ln h over the events, less Σ H.
    fn expand_linear(&mut self) -> Result<()> {
        let Self { columns, event_sums, linear, own, cumhaz, .. } = self;
        own.clear();
        let n = columns[0].len();
        for start in (0..n).step_by(TILE) {
            interrupt::check_at(start / TILE)?;
            let cumhaz = &mut cumhaz[..TILE.min(n - start)];
            cumhaz.fill(0.0);
            for (column, &coefficient) in columns.iter().zip(&*linear) {
                let x = &column[start..];
                vector_zip!(cumhaz, |log, x in x| log + coefficient * x);
            }
            vector_map!(cumhaz, |log| exp(log));
            add_products(cumhaz, |j| &columns[j][start..], -1.0, &mut own.hessian);
        }
        let (a, events) = (linear[0], event_sums[1]);
        own.value = events * (ln(a) - self.centre) + own.hessian[packed(1, 1)];
        for (j, (total, coefficient)) in event_sums.iter().zip(&*linear).enumerate() {
            own.value += total * coefficient;
            own.gradient[j] = total + own.hessian[packed(j.max(1), j.min(1))];
        }
        own.gradient[0] += events / a;
        own.hessian[0] -= events / (a * a);
        Ok(())
    }
}

impl Criterion for WeibullRegression<'_> {
    fn read(&mut self, _: &Records, Observations { data, logs }: &Observations) -> Result<()> {
        let n = logs.all().len();
        self.columns.iter_mut().try_for_each(|column| reserve(column, n))?;
        self.columns[0].extend_from_slice(logs.all());
        self.columns[1].resize(n, 1.0);
        for (column, values) in self.columns[2..].iter_mut().zip(&self.covariates.columns) {
            append(column, data.all_kinds().map(|kind| values[kind]))?;
        }
        for (total, column) in self.event_sums.iter_mut().zip(&self.columns) {
            *total = sum(&column[..logs.events().len()]);
        }
        self.centre = logs.centre;
        Ok(())
    }

    fn expand(&mut self, _: &Observations, point: &[f64], out: &mut Expansion) -> Result<()> {
        let (a, k, second, centre) = (point[0], point.len(), self.second, self.centre);
        let on_time = self.covariates.effect == Effect::Time;
        // Each of a, b and γ, and its derivatives in a, in its own coordinate, and in both.
        let map = |j: usize| match j {
            0 => (a, 1.0, 0.0, 0.0),
            1 => level(second, a, point[1], centre),
            _ if on_time => (-a * point[j], -point[j], -a, -1.0),
            _ => (point[j], 0.0, 1.0, 0.0),
        };
        (0..k).for_each(|j| self.linear[j] = map(j).0);
        self.expand_linear()?;
        let Expansion { value, gradient, hessian } = &self.own;
        for (i, j) in pairs(k) {
            out.hessian[packed(i, j)] = hessian[packed(i, j)] * map(i).2 * map(j).2;
        }
        (out.value, out.gradient[0]) = (*value, 0.0);
        for i in 0..k {
            let (_, in_a, in_own, in_both) = map(i);
            let along_a: f64 = (0..k).map(|j| hessian[packed(i.max(j), i.min(j))] * map(j).1).sum();
            out.gradient[0] += gradient[i] * in_a;
            out.hessian[0] += along_a * in_a;
            if i > 0 {
                out.gradient[i] = gradient[i] * in_own;
                out.hessian[packed(i, 0)] = along_a * in_own + gradient[i] * in_both;
            }
        }
        Ok(())
    }
}
