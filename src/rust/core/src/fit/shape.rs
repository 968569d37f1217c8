//! The model of one subject.

use crate::law::form::Column;
use crate::law::parametric::{Parametric, Pilot};
use crate::law::{Cure, Effect};
use std::ops::Range;

/// Slots are listed inner model first, then the wrapper's own.
pub enum Shape<'a> {
    Family(Leaf<'a>),
    Cure(Box<Self>, Cure),
    GammaFrailty(Box<Self>),
    /// Proportional hazards or odds. An effect on time belongs to each [`Leaf`].
    Effect(Box<Self>, Effect),
    Mixture(Vec<Self>, Ranking<'a>),
    Arms(Vec<Self>, &'a [usize]),
}

#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    pub family: &'a dyn Parametric,
    pub covariates: &'a [Column<'a>],
    /// The number of its parameters.
    pub width: usize,
    /// Whether it has a last slot η, and its times are e^η as long.
    pub stretched: bool,
}

/// The components of a mixture, earliest first by the hint. Starting them so keeps their labels.
pub struct Ranking<'a> {
    /// The place and the slots of each.
    pub components: Vec<(usize, Range<usize>)>,
    pub weights: &'a [f64],
    /// Whether they differ in kind, so that the reverse order is another model.
    pub mixed_kinds: bool,
}

impl<'a> Ranking<'a> {
    pub fn new(parts: &[Shape], weights: &'a [f64]) -> Self {
        let mut components: Vec<_> = Shape::spans(parts).enumerate().collect();
        let median = |place: usize| parts[place].leaves()[0].family.typical_time();
        components.sort_by(|a, b| median(a.0).total_cmp(&median(b.0)));
        // Plain families are of one kind if they give the same starting values.
        let start = |part: &Shape| {
            let Shape::Family(Leaf { family, width, stretched: false, .. }) = part else {
                return None;
            };
            let mut values = vec![0.0; *width];
            family.start(Pilot { shape: 1.7, log_scale: 0.3 }, &mut values).then_some(values)
        };
        let mixed_kinds =
            parts[1..].iter().any(|own| start(own).is_none_or(|x| Some(x) != start(&parts[0])));
        Self { components, weights, mixed_kinds }
    }
}

impl Shape<'_> {
    /// The number of slots.
    pub fn width(&self) -> usize {
        let total = |parts: &[Self]| parts.iter().map(Self::width).sum::<usize>();
        match self {
            Self::Family(own) => own.width + usize::from(own.stretched),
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
