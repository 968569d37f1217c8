//! What a loss reads of the model in each row, with the derivatives that the chain rule needs.

use super::layout::Layout;
use super::predict::Predictor;
use super::quantity::{Quantity, Reading};
use super::rows::{Curve, RowModel, Sloped};
use crate::Result;
use crate::formula::{Expr, Syntax};
use crate::law::form::Form;
use crate::numeric::newton::{Expansion, packed};
use crate::numeric::vector::strong_product;

/// A quantity that is no function of f and S at one time. Only its gradient is exact.
struct Summary<'a> {
    quantity: Quantity,
    predictor: Predictor<'a>,
    reads_subjects: bool,
    own: Sloped,
    /// The same at a point nearby, that point, and one gradient.
    beside: Sloped,
    moved: Vec<f64>,
    gradient: Vec<f64>,
}

impl Summary<'_> {
    /// Fills `beside`, at the point `moved`.
    fn evaluate_beside(&mut self, kinds: &[u32], at: &[f64]) -> Result<()> {
        let Self { quantity, predictor, beside, moved, gradient, .. } = self;
        if *quantity == Quantity::Quantile {
            predictor.choose(kinds);
            return predictor.evaluate_each(*quantity, at, moved, beside);
        }
        beside.shape(moved.len(), at.len());
        gradient.resize(moved.len(), 0.0);
        let mut value = f64::NAN;
        for i in 0..at.len() {
            if i == 0 || at[i] != at[i - 1] || (self.reads_subjects && kinds[i] != kinds[i - 1]) {
                predictor.choose(&kinds[i..=i]);
                value = predictor.evaluate(*quantity, at[i], moved, gradient)?;
            }
            beside.values[i] = value;
            gradient
                .iter()
                .enumerate()
                .for_each(|(p, slope)| beside.slopes[p * at.len() + i] = *slope);
        }
        Ok(())
    }

    fn evaluate(&mut self, point: &[f64], kinds: &[u32], at: &[f64]) -> Result<()> {
        self.moved.clear();
        self.moved.extend_from_slice(point);
        self.evaluate_beside(kinds, at)?;
        std::mem::swap(&mut self.own, &mut self.beside);
        Ok(())
    }

    /// Adds the weighted gradients, and their central differences as the Hessian.
    fn accumulate(
        &mut self,
        point: &[f64],
        (kinds, at): (&[u32], &[f64]),
        weights: &[f64],
        out: &mut Expansion,
    ) -> Result<()> {
        let weighted =
            |x: &[f64]| x.iter().zip(weights).map(|(&x, &w)| strong_product(x, w)).sum::<f64>();
        let size = |x: &[f64]| {
            x.iter().zip(weights).map(|(&x, &w)| strong_product(x, w).abs()).sum::<f64>()
        };
        for i in 0..point.len() {
            out.gradient[i] += weighted(self.own.slope(i));
            // The step changes the quantity by a fixed share, whatever the coordinate's unit.
            let step = (1e-4 * size(&self.own.values) / size(self.own.slope(i)))
                .min(1e-4 * point[i].abs().max(1.0));
            for side in [step, -step].into_iter().filter(|step| step.is_normal()) {
                self.moved.copy_from_slice(point);
                self.moved[i] += side;
                self.evaluate_beside(kinds, at)?;
                (0..=i).for_each(|j| {
                    out.hessian[packed(i, j)] += weighted(self.beside.slope(j)) / (2.0 * side)
                });
            }
        }
        Ok(())
    }
}

/// What is evaluated at one formula of the data.
enum Source<'a> {
    /// With whether ln f is wanted.
    Curves(Box<RowModel<'a>>, bool),
    Summary(Box<Summary<'a>>),
}

pub struct Features<'a> {
    sources: Vec<(Syntax, Source<'a>)>,
    /// The source of each feature, and its curve if it is one.
    all: Vec<(usize, Option<Curve>)>,
}

impl<'a> Features<'a> {
    /// Also returns each of `readings`, in terms of the `column` of each feature.
    pub fn new<'g>(
        form: &'a Form,
        readings: &[Reading],
        column: impl Fn(usize) -> Expr<'g>,
    ) -> Result<(Self, Vec<Expr<'g>>)> {
        let (layout, checker) = (Layout::new(form)?, Predictor::new(form)?);
        let mut features = Self { sources: Vec::new(), all: Vec::new() };
        let mut terms = Vec::new();
        for Reading { quantity, at, .. } in readings {
            if *quantity != Quantity::Density {
                checker.check(*quantity)?;
            }
            let source = features.source(&layout, *quantity, at)?;
            if *quantity == Quantity::Density && layout.is_discrete() {
                let before = Syntax::Call("-".into(), vec![at.clone(), Syntax::Number(1.0)]);
                let [before, now] = [features.source(&layout, *quantity, &before)?, source]
                    .map(|source| column(features.place(source, Some(Curve::Survival))));
                terms.push(before.exp() * -(now - before).expm1());
                continue;
            }
            let mut of = |curve: Option<Curve>| column(features.place(source, curve));
            terms.push(match quantity {
                Quantity::Survival => of(Some(Curve::Survival)).exp(),
                Quantity::Cdf => -of(Some(Curve::Survival)).expm1(),
                Quantity::Density => of(Some(Curve::Density)).exp(),
                Quantity::Hazard => (of(Some(Curve::Density)) - of(Some(Curve::Survival))).exp(),
                _ => of(None),
            });
        }
        Ok((features, terms))
    }

    fn source(&mut self, layout: &Layout<'a>, quantity: Quantity, at: &Syntax) -> Result<usize> {
        let serves = |source: &Source| match source {
            Source::Curves(..) => quantity.is_pointwise(),
            Source::Summary(own) => own.quantity == quantity,
        };
        if let Some(place) = self.sources.iter().position(|own| own.0 == *at && serves(&own.1)) {
            return Ok(place);
        }
        let source = if quantity.is_pointwise() {
            Source::Curves(Box::new(RowModel::new(layout)?), false)
        } else {
            let (predictor, reads_subjects) = (Predictor::new(layout.form)?, layout.reads_subjects);
            let (own, beside, moved, gradient) = Default::default();
            Source::Summary(Box::new(Summary {
                quantity,
                predictor,
                reads_subjects,
                own,
                beside,
                moved,
                gradient,
            }))
        };
        self.sources.push((at.clone(), source));
        Ok(self.sources.len() - 1)
    }

    fn place(&mut self, source: usize, curve: Option<Curve>) -> usize {
        if let (Source::Curves(_, with_density), Some(Curve::Density)) =
            (&mut self.sources[source].1, curve)
        {
            *with_density = true;
        }
        self.all.iter().position(|own| *own == (source, curve)).unwrap_or_else(|| {
            self.all.push((source, curve));
            self.all.len() - 1
        })
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// The formulas of the places that [`Self::evaluate`] needs.
    pub fn places(&self) -> impl Iterator<Item = &Syntax> {
        self.sources.iter().map(|own| &own.0)
    }

    pub fn evaluate<'p>(
        &mut self,
        point: &[f64],
        kinds: &[u32],
        places: impl Iterator<Item = &'p [f64]>,
    ) -> Result<()> {
        self.sources.iter_mut().zip(places).try_for_each(|(own, at)| match &mut own.1 {
            Source::Curves(model, with_density) => {
                model.choose(kinds);
                model.evaluate(point, at, *with_density)
            }
            Source::Summary(summary) => summary.evaluate(point, kinds, at),
        })
    }

    pub fn of(&self, feature: usize) -> &Sloped {
        let (source, curve) = self.all[feature];
        match &self.sources[source].1 {
            Source::Curves(model, _) => model.logs(curve.unwrap_or(Curve::Survival)),
            Source::Summary(summary) => &summary.own,
        }
    }

    /// Adds the first and second derivatives of each feature, times its `weights`.
    pub fn accumulate<'p>(
        &mut self,
        point: &[f64],
        (kinds, places): (&[u32], impl Iterator<Item = &'p [f64]> + Clone),
        weights: impl Fn(usize) -> &'p [f64],
        out: &mut Expansion,
    ) -> Result<()> {
        for (feature, &(source, curve)) in self.all.iter().enumerate() {
            match &mut self.sources[source].1 {
                Source::Curves(model, _) => {
                    model.accumulate(curve.unwrap_or(Curve::Survival), weights(feature), out)
                }
                Source::Summary(summary) => {
                    let at = places.clone().nth(source).unwrap_or_default();
                    summary.accumulate(point, (kinds, at), weights(feature), out)?;
                }
            }
        }
        Ok(())
    }
}
