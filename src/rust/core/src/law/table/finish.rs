//! Joins the panels of H where one will do, and tabulates the inverse.

use super::tolerance::Noise;
use crate::numeric::chebyshev::{POINTS, Panel, points};
use crate::numeric::vector::exp;
use crate::{Result, interrupt};

/// Joins neighbours that one polynomial follows. Halving leaves dozens beside each jump.
pub(super) fn merge(panels: &[Panel], noise: Noise) -> Result<Vec<Panel>> {
    let mut merged: Vec<Panel> = Vec::new();
    for (step, &next) in panels.iter().enumerate() {
        interrupt::check_at(step)?;
        let mut next = next;
        while let Some(joined) = merged.last().and_then(|last| join(last, &next, noise)) {
            merged.pop();
            next = joined;
        }
        merged.push(next);
    }
    Ok(merged)
}

fn join(left: &Panel, right: &Panel, noise: Noise) -> Option<Panel> {
    // A panel over which H grows manifold would lose the digits of its low end.
    if right.last() > 100.0 * (left.first() + noise.tolerance(0.0)) {
        return None;
    }
    let times = points(left.from, right.to);
    let (mut values, middle) = (left.at_each(times), times.partition_point(|&t| t < left.to));
    values[middle..].copy_from_slice(&right.at_each(times)[middle..]);
    let joined = Panel::through(left.from, right.to, &values);
    let follows = |part: &Panel| {
        let times = points(part.from, part.to);
        let mut pairs = joined.at_each(times).into_iter().zip(part.at_each(times));
        pairs.all(|(found, h)| (found - h).abs() <= 0.2 * noise.tolerance(h.abs()))
    };
    (joined.width().is_finite() && follows(left) && follows(right)).then_some(joined)
}

/// Panels of t as a function of H, from H = `start` on. A jump in H becomes a constant panel.
pub(super) fn invert(forward: &[Panel], start: f64, noise: Noise) -> Result<Vec<Panel>> {
    let mut inverse = Inverse { panels: Vec::new(), reached: start, noise };
    for panel in forward {
        interrupt::check()?;
        if panel.first() > inverse.reached + 4.0 * noise.tolerance(inverse.reached) {
            inverse.push(Panel::line(inverse.reached, panel.first(), panel.from, panel.from));
        }
        inverse.extend(panel, panel.from, panel.to, 0);
    }
    Ok(inverse.panels)
}

struct Inverse {
    panels: Vec<Panel>,
    reached: f64,
    noise: Noise,
}

impl Inverse {
    fn push(&mut self, panel: Panel) {
        self.reached = panel.to;
        self.panels.push(panel);
    }

    /// Adds the inverse of `forward` between two times.
    fn extend(&mut self, forward: &Panel, from: f64, to: f64, depth: u32) {
        let (low, high) = (self.reached, forward.at(to));
        let slope = (high - low) / (to - from);
        let rounding = 4.0 * f64::EPSILON * from.abs().max(to.abs()) * slope;
        // Deep halving means that the hazard touches 0, or that H is noise.
        let relaxed = if depth > 5 { 1e-14 * exp(low.min(25.0)) } else { 0.0 };
        let tolerance =
            4.0 * self.noise.tolerance(low) + 8e-15 * forward.last().abs() + relaxed + rounding;
        if high - low <= 4.0 * f64::EPSILON * low {
            return;
        }
        if high - low <= tolerance || depth > 50 {
            return self.push(Panel::line(low, high, from, to));
        }
        let part = Panel::through(from, to, &forward.at_each(points(from, to)));
        let mut times = part.solve_each(points(low, high));
        (times[0], times[POINTS - 1]) = (from, to);
        let panel = Panel::through(low, high, &times);
        let nodes = points(low, high);
        let between: [f64; POINTS - 1] = std::array::from_fn(|i| nodes[i].midpoint(nodes[i + 1]));
        let again = forward.at_each(panel.at_each(between));
        if again.iter().zip(between).all(|(found, h)| (found - h).abs() <= tolerance) {
            return self.push(panel);
        }
        self.extend(forward, from, from.midpoint(to), depth + 1);
        self.extend(forward, from.midpoint(to), to, depth + 1);
    }
}
