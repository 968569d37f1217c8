//! Splits a law's form into one subject's model, and where each of that model's values comes from.
//!
//! The model has a few *slots*: its families' parameters, and one for each linear predictor. A
//! slot is a parameter of the fit, or a function of parameters and of the subject's columns. So
//! derivatives are taken in the slots alone, and covariates are applied when they are summed.

use crate::formula::Syntax;
use crate::law::form::{Covariates, Form, Link, Links, Parameter, Parametric};
use crate::law::{Cure, Effect};
use crate::{Result, ensure, invalid};
use std::ops::Range;

const MAX_SLOTS: usize = 60;
const MAX_PARAMETERS: usize = 1000;

/// One subject's model. Slots are listed inner model first, then the wrapper's own.
pub enum Shape<'a> {
    Family(Leaf<'a>),
    Cure(Box<Self>, Cure),
    GammaFrailty(Box<Self>),
    /// Proportional hazards or odds. An effect on time belongs to each [`Leaf`].
    Effect(Box<Self>, Effect),
    Mixture(Vec<Self>, &'a [f64]),
    Arms(Vec<Self>, &'a [usize]),
}

#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    pub family: &'a dyn Parametric,
    pub covariates: &'a [Vec<f64>],
    /// Whether it has a last slot η, and its times are e^η as long.
    pub stretched: bool,
}

impl Shape<'_> {
    /// The number of slots.
    pub fn width(&self) -> usize {
        let total = |parts: &[Self]| parts.iter().map(Self::width).sum::<usize>();
        match self {
            Self::Family(own) => own.family.parameters().len() + usize::from(own.stretched),
            Self::Cure(inner, _) | Self::GammaFrailty(inner) | Self::Effect(inner, _) => {
                inner.width() + 1
            }
            Self::Mixture(parts, _) => total(parts) + parts.len() - 1,
            Self::Arms(parts, _) => total(parts),
        }
    }

    /// The slots of each of `parts`.
    pub fn spans(parts: &[Self]) -> impl Iterator<Item = Range<usize>> {
        parts.iter().scan(0, |end, part| {
            *end += part.width();
            Some(*end - part.width()..*end)
        })
    }

    pub fn has_empty_arm(&self, kinds: &(impl Iterator<Item = usize> + Clone)) -> bool {
        match self {
            Self::Family(_) => false,
            Self::Cure(inner, _) | Self::GammaFrailty(inner) | Self::Effect(inner, _) => {
                inner.has_empty_arm(kinds)
            }
            Self::Mixture(parts, _) => parts.iter().any(|part| part.has_empty_arm(kinds)),
            Self::Arms(parts, groups) => {
                (0..parts.len()).any(|arm| kinds.clone().all(|kind| groups[kind] != arm))
            }
        }
    }

    /// Each family with its first slot, when ours is `first`.
    pub fn placed_leaves(&self, first: usize) -> Vec<(usize, Leaf<'_>)> {
        match self {
            Self::Family(leaf) => vec![(first, *leaf)],
            Self::Cure(inner, _) | Self::GammaFrailty(inner) | Self::Effect(inner, _) => {
                inner.placed_leaves(first)
            }
            Self::Mixture(parts, _) | Self::Arms(parts, _) => {
                let placed = parts.iter().zip(Self::spans(parts));
                placed.flat_map(|(part, slots)| part.placed_leaves(first + slots.start)).collect()
            }
        }
    }

    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        self.placed_leaves(0).into_iter().map(|placed| placed.1).collect()
    }
}

/// Where a slot's coordinate comes from. Numbers are places among the parameters.
pub enum Source<'a> {
    Shared(usize),
    /// A sum of coefficients times columns.
    Linear(Vec<(usize, &'a [f64])>),
    /// A formula whose `params` start at `first`, for a value with this link.
    Formula {
        syntax: &'a Syntax,
        links: &'a Links,
        first: usize,
        link: Link,
    },
}

pub struct Layout<'a> {
    pub form: &'a Form,
    pub shape: Shape<'a>,
    pub slots: Vec<Source<'a>>,
    pub parameters: Vec<Parameter>,
    /// Whether the model differs between subjects.
    pub reads_subjects: bool,
}

impl<'a> Layout<'a> {
    pub fn new(form: &'a Form) -> Result<Self> {
        let mut builder = Builder::default();
        let shape = builder.add(form)?;
        let Builder { slots, parameters, reads_subjects, .. } = builder;
        let (width, k) = (slots.len(), parameters.len());
        ensure!(
            width <= MAX_SLOTS,
            "`law` has {width} parameters, and at most {MAX_SLOTS} can be fitted."
        );
        ensure!(k <= MAX_PARAMETERS, "The model has {k} coefficients, and 1,000 can be fitted.");
        Ok(Self { form, shape, slots, parameters, reads_subjects })
    }

    pub fn is_discrete(&self) -> bool {
        self.shape.leaves().iter().any(|leaf| leaf.family.is_discrete())
    }

    pub fn varying(&self) -> Vec<bool> {
        self.slots.iter().map(|slot| !matches!(slot, Source::Shared(_))).collect()
    }
}

#[derive(Default)]
struct Builder<'a> {
    slots: Vec<Source<'a>>,
    parameters: Vec<Parameter>,
    reads_subjects: bool,
    /// The number of effects on time around the part being read, and the slots that they fill.
    stretches: usize,
    stretched: Vec<usize>,
}

impl<'a> Builder<'a> {
    fn add(&mut self, form: &'a Form) -> Result<Shape<'a>> {
        let share = |value: f64| Parameter::new(value, Link::Between(0.0, 1.0));
        Ok(match form {
            Form::Family(law, covariates) => {
                let family = law.parametric().ok_or_else(|| {
                    invalid!("`law` cannot be fitted: a uniform law has no regular likelihood.")
                })?;
                self.add_family(family, covariates)?
            }
            Form::Cure(inner, cure) => {
                let inner = self.add(inner)?;
                self.share(Parameter { may_vanish: cure.kappa < 0.0, ..share(cure.p) });
                Shape::Cure(Box::new(inner), *cure)
            }
            Form::GammaFrailty(inner, variance) => {
                let inner = self.add(inner)?;
                self.share(Parameter::positive(*variance).or_zero());
                Shape::GammaFrailty(Box::new(inner))
            }
            Form::Mixture(parts, weights) => {
                let parts = self.add_each(parts)?;
                weights[..parts.len() - 1].iter().for_each(|&weight| self.share(share(weight)));
                Shape::Mixture(parts, weights)
            }
            Form::Arms(parts, groups) => {
                self.reads_subjects = true;
                Shape::Arms(self.add_each(parts)?, groups)
            }
            Form::Regression(inner, covariates) => self.add_regression(inner, covariates)?,
            Form::Linked(inner, links) => self.add_linked(inner, links)?,
        })
    }

    fn add_each(&mut self, forms: &'a [Form]) -> Result<Vec<Shape<'a>>> {
        forms.iter().map(|form| self.add(form)).collect()
    }

    fn share(&mut self, parameter: Parameter) {
        self.slots.push(Source::Shared(self.parameters.len()));
        self.parameters.push(parameter);
    }

    fn add_family(
        &mut self,
        family: &'a dyn Parametric,
        covariates: &'a [Vec<f64>],
    ) -> Result<Shape<'a>> {
        self.reads_subjects |= !covariates.is_empty();
        family.parameters().into_iter().for_each(|parameter| self.share(parameter));
        if self.stretches > 0 {
            let (lower, upper) = family.domain();
            let fixed = |end: f64| end == 0.0 || end.is_infinite();
            ensure!(
                fixed(lower) && fixed(upper) && family.kinks().is_empty(),
                "`model` = \"aft\" would move the breaks or the ends of `law` for each subject, and \
                 the likelihood would jump. Use \"ph\" or \"po\"."
            );
            self.stretched.push(self.slots.len());
            self.slots.push(Source::Linear(Vec::new()));
        }
        Ok(Shape::Family(Leaf { family, covariates, stretched: self.stretches > 0 }))
    }

    fn add_regression(&mut self, inner: &'a Form, own: &'a Covariates) -> Result<Shape<'a>> {
        self.reads_subjects = true;
        let (on_time, before) = (own.effect == Effect::Time, self.stretched.len());
        self.stretches += usize::from(on_time);
        let inner = self.add(inner)?;
        self.stretches -= usize::from(on_time);
        let terms: Vec<_> =
            (self.parameters.len()..).zip(own.columns.iter().map(Vec::as_slice)).collect();
        self.parameters.extend(own.coefficients.iter().map(|&value| Parameter::effect(value)));
        if !on_time {
            self.slots.push(Source::Linear(terms));
            return Ok(Shape::Effect(Box::new(inner), own.effect));
        }
        for &slot in &self.stretched[before..] {
            if let Source::Linear(sum) = &mut self.slots[slot] {
                sum.extend(&terms);
            }
        }
        Ok(inner)
    }

    fn add_linked(&mut self, inner: &'a Form, links: &'a Links) -> Result<Shape<'a>> {
        self.reads_subjects = true;
        let start = self.parameters.len();
        let inner = self.add(inner)?;
        let first = self.parameters.len();
        self.parameters.extend(links.params.iter().map(|&value| Parameter::effect(value)));
        let mut replaced = Vec::new();
        for (place, syntax) in &links.formulas {
            let is_it =
                |slot: &&mut Source| matches!(slot, Source::Shared(i) if *i == start + place);
            let slot = (self.slots.iter_mut().find(is_it))
                .ok_or_else(|| invalid!("A link of `law` replaces no parameter of its own."))?;
            *slot =
                Source::Formula { syntax, links, first, link: self.parameters[start + place].link };
            replaced.push(start + place);
        }
        replaced.sort_unstable();
        for &gone in replaced.iter().rev() {
            self.parameters.remove(gone);
            let shift = |place: &mut usize| *place -= usize::from(*place > gone);
            for slot in &mut self.slots {
                match slot {
                    Source::Shared(place) | Source::Formula { first: place, .. } => shift(place),
                    Source::Linear(terms) => terms.iter_mut().for_each(|term| shift(&mut term.0)),
                }
            }
        }
        Ok(inner)
    }
}
