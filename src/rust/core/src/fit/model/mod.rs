//! Models: ln f and ln S with their derivatives in the slots, built from a [`Shape`].

mod arms;
mod closed;
mod differenced;
mod family;
mod individual;
mod integrated;
mod inverted;
mod mixture;
mod pieces;
mod summed;
mod transformed;

use super::jets::Jets;
use super::shape::Shape;
use crate::Result;
use std::ops::Range;
use transformed::Transformed;

/// The coordinates of a model's slots.
#[derive(Debug, Clone, Copy)]
pub struct Point<'a> {
    pub shared: &'a [f64],
    /// For a slot that varies, its value for each subject at hand.
    pub own: &'a [Vec<f64>],
    /// The kind of each of those subjects.
    pub kinds: &'a [u32],
}

impl<'a> Point<'a> {
    fn same(shared: &'a [f64]) -> Self {
        Self { shared, own: &[], kinds: &[] }
    }

    fn part(self, slots: Range<usize>) -> Self {
        Self { shared: &self.shared[slots.clone()], own: &self.own[slots], ..self }
    }

    fn value(&self, slot: usize, row: u32) -> f64 {
        self.own[slot].get(row as usize).copied().unwrap_or(self.shared[slot])
    }
}

/// Times, and the place of each one's subject in a [`Point`]. Without subjects, `rows` is empty.
#[derive(Debug, Clone, Copy, Default)]
pub struct At<'a> {
    pub times: &'a [f64],
    pub rows: &'a [u32],
}

#[derive(Debug, Default)]
pub struct LogCurves {
    pub density: Jets,
    pub survival: Jets,
}

pub trait Model {
    /// ln f at `density` and ln S at `survival`.
    fn evaluate(
        &mut self,
        point: Point,
        density: At,
        survival: At,
        out: &mut LogCurves,
    ) -> Result<()>;
}

/// One function of time and the slots.
trait Curve {
    fn evaluate(&mut self, point: Point, at: At, out: &mut Jets) -> Result<()>;
}

/// `varying` says of each slot whether it differs between subjects.
pub fn build<'a>(shape: &Shape<'a>, varying: &[bool]) -> Result<Box<dyn Model + 'a>> {
    let last = varying.len().saturating_sub(1);
    let wrapped = |inner: &Shape<'a>| build(inner, &varying[..last]);
    Ok(match shape {
        Shape::Family(leaf) => family::build(*leaf, varying)?,
        Shape::Cure(inner, cure) => {
            Box::new(Transformed::cure(wrapped(inner)?, cure.kappa, varying[last]))
        }
        Shape::GammaFrailty(inner) => {
            Box::new(Transformed::gamma_frailty(wrapped(inner)?, varying[last]))
        }
        Shape::Effect(inner, effect) => match family::with_effect(inner, *effect, varying)? {
            Some(model) => model,
            None => Box::new(Transformed::effect(wrapped(inner)?, *effect)),
        },
        Shape::Mixture(parts, _) => Box::new(mixture::Mixed::new(parts, varying)?),
        Shape::Arms(parts, groups) => Box::new(arms::ByArm::new(parts, groups, varying)?),
    })
}

/// The model of each of `parts`, and its slots.
fn build_each<'a>(parts: &[Shape<'a>], varying: &[bool]) -> Result<Vec<Part<'a>>> {
    let part = |(shape, slots): (&Shape<'a>, Range<usize>)| {
        Ok((build(shape, &varying[slots.clone()])?, slots))
    };
    parts.iter().zip(Shape::spans(parts)).map(part).collect()
}

type Part<'a> = (Box<dyn Model + 'a>, Range<usize>);

/// Some of the times that a model was asked about.
#[derive(Default)]
struct Selection {
    times: Vec<f64>,
    rows: Vec<u32>,
    columns: Vec<usize>,
}

impl Selection {
    fn choose(&mut self, all: At, columns: impl Iterator<Item = usize>) {
        self.columns.clear();
        self.columns.extend(columns);
        self.times.clear();
        self.times.extend(self.columns.iter().map(|&column| all.times[column]));
        self.rows.clear();
        self.rows.extend(self.columns.iter().map(|&column| all.rows[column]));
    }

    fn at(&self) -> At<'_> {
        At { times: &self.times, rows: &self.rows }
    }
}
