//! Cuts a support into octaves, so that every time scale gets the same attention.

use crate::error::Short;
use crate::numeric::sort_distinct;
use crate::{Result, ensure};

/// Check points in an octave. A feature wider than their spacing cannot be missed.
const WITNESSES: usize = 2048;
/// Octaves narrower or wider than this get only a few.
const SEARCHED: std::ops::RangeInclusive<f64> = 5e-13..=WIDEST_SEARCHED;
pub const WIDEST_SEARCHED: f64 = 1e15;

#[derive(Debug, Clone)]
pub struct Domain {
    pub lower: f64,
    pub upper: f64,
    pub knots: Vec<f64>,
    /// No span begins before this.
    pub start: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub from: f64,
    pub to: f64,
    pub witnesses: usize,
    /// Whether the function is known to carry rounding errors.
    pub rounded: bool,
}

impl Domain {
    pub fn new(lower: f64, upper: f64, knots: Vec<f64>) -> Result<Self> {
        ensure!(
            lower < upper,
            "`support` must be an increasing pair, not c({}, {}).",
            Short(lower),
            Short(upper)
        );
        ensure!(knots.iter().all(|knot| knot.is_finite()), "`knots` must be finite.");
        Ok(Self { lower, upper, knots, start: f64::NEG_INFINITY })
    }

    /// The spans, in order. They stop 2^−`digits` short of an end, relative to its size.
    pub fn spans(&self, lower_digits: i32, upper_digits: i32) -> Result<Vec<Span>> {
        let Self { lower, upper, .. } = *self;
        let half = 0.5 * upper - 0.5 * lower;
        let steps = |end: f64, digits: i32, last: i32| {
            let least = (end.abs() * 2f64.powi(-digits)).min(half / 64.0);
            (-200..=last).map(|k| 2f64.powi(k)).filter(move |&step| least <= step && step <= half)
        };
        // An infinite end is approached in octaves from the other end, or from 0.
        let origin = |other: f64| if other.is_finite() { other } else { 0.0 };
        let mut edges: Vec<f64> = Vec::new();
        if lower.is_finite() || !upper.is_finite() {
            edges.extend(steps(origin(lower), lower_digits, 1020).map(|step| origin(lower) + step));
        }
        if upper.is_finite() || !lower.is_finite() {
            edges.extend(steps(origin(upper), upper_digits, 200).map(|step| origin(upper) - step));
        }
        edges.extend(&self.knots);
        edges.retain(|&edge| lower < edge && self.start <= edge && edge < upper);
        sort_distinct(&mut edges);
        ensure!(edges.len() > 2, "`support` is too narrow to resolve.");
        let span = |pair: &[f64]| {
            let (from, to) = (pair[0], pair[1]);
            let octave =
                [lower, upper, origin(lower)].iter().fold(f64::INFINITY, |nearest, end| {
                    nearest.min((from - end).abs().min((to - end).abs()))
                });
            let share = ((to - from) / octave).min(4.0) * f64::from(SEARCHED.contains(&octave));
            Span {
                from,
                to,
                witnesses: ((share * WITNESSES as f64) as usize).max(4),
                rounded: self.start.is_finite(),
            }
        };
        Ok(edges.windows(2).map(span).collect())
    }
}
