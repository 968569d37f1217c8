//! Integrates one subject's hazard or density from the start of its support.
//!
//! A table for each subject would cost far too much. This works on an axis where powers of time
//! are exponentials, so that a few polynomial panels serve, and a singular start is a closed tail.

use crate::numeric::axis::Axis;
use crate::numeric::chebyshev::{self, POINTS, Panel};
use crate::numeric::vector::{exp, ln};

/// The error allowed in one panel, as a share of the integral or of its unit.
const TOLERANCE: f64 = 2e-11;
const MAX_PANELS: usize = 20_000;
/// The positions between which doubles can tell times apart.
const FARTHEST: f64 = 700.0;
/// How far before the centre the integrand is looked at, to find where its tail begins.
const PROBES: [f64; POINTS] =
    [0., 1., 2., 3., 4.5, 6., 8., 10., 12., 15., 18., 22., 27., 34., 45., 64., 100.];

pub struct March<'a> {
    /// Replaces times by the integrand there.
    pub integrand: &'a dyn Fn(&mut [f64]),
    pub axis: Axis,
    /// A position at which the law has mass.
    pub centre: f64,
    /// Ascending positions at which the integrand may jump.
    pub knots: &'a [f64],
    /// The size of integral that counts as 1.
    pub unit: f64,
}

/// The integral before the first panel: mass · e^(slope · (y − end)).
#[derive(Debug, Clone, Copy)]
pub struct Head {
    pub end: f64,
    pub mass: f64,
    slope: f64,
}

impl Head {
    pub fn at(&self, y: f64) -> f64 {
        self.mass * exp(self.slope * (y - self.end))
    }

    pub fn solve(&self, integral: f64) -> f64 {
        self.end + if self.mass > 0.0 { ln(integral / self.mass) / self.slope } else { f64::MIN }
    }
}

/// Why a march ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum End {
    Asked,
    /// Nothing more is added to this total.
    Level(f64),
    /// The integrand is infinite from this position on.
    Wall(f64),
    /// It is negative, undefined or noise.
    Fault,
}

impl March<'_> {
    fn heights(&self, positions: [f64; POINTS]) -> [f64; POINTS] {
        let nodes = positions.map(|y| self.axis.time(y));
        let mut values = nodes.map(|node| node.0);
        (self.integrand)(&mut values);
        std::array::from_fn(
            |i| if self.axis.holds(nodes[i].0) { values[i] * nodes[i].1 } else { 0.0 },
        )
    }

    /// The greatest height near the centre, as a first guess of the whole integral.
    pub fn rough_size(&self) -> f64 {
        let heights =
            [-1.0, 1.0].map(|side| self.heights(PROBES.map(|gap| self.centre + side * gap)));
        heights.as_flattened().iter().filter(|height| height.is_finite()).fold(0.0, |a, b| b.max(a))
    }

    /// The longest start that is one exponential, or too small to matter.
    pub fn head(&self) -> Option<Head> {
        let first = self.knots.first().map_or(self.centre, |knot| self.centre.min(knot - 1.0));
        let positions = PROBES.map(|gap| first - gap);
        let heights = self.heights(positions);
        let logs = heights.map(ln);
        let slope = |i: usize| (logs[i] - logs[i + 1]) / (positions[i] - positions[i + 1]);
        let mut found = None;
        for i in (0..POINTS - 2).rev() {
            let (end, mass) = (positions[i], heights[i] / slope(i));
            let error = (mass - heights[i] / slope(i + 1)).abs();
            found = Some(match heights[i] {
                _ if mass >= 0.0 && error <= 0.05 * TOLERANCE * mass.max(self.unit) => {
                    Head { end, mass, slope: slope(i) }
                }
                height if height.abs() <= 1e-4 * TOLERANCE * self.unit => {
                    Head { end, mass: 0.0, slope: 1.0 }
                }
                // So near the start, a formula may be 0/0.
                height if height.is_nan() && found.is_none() => continue,
                _ => break,
            });
        }
        found
    }

    /// Hands the integral over one panel after another to `visit`, while it returns true.
    pub fn run(&self, head: Head, mut visit: impl FnMut(&Panel) -> bool) -> End {
        let (mut from, mut total, mut width) = (head.end, head.mass, 3.0);
        for _ in 0..MAX_PANELS {
            if from >= FARTHEST || !self.axis.holds(self.axis.time(from).0) && from > self.centre {
                return End::Level(total);
            }
            let knot = self.knots.iter().find(|&&knot| knot > from).unwrap_or(&FARTHEST);
            let to = (from + width).min(*knot);
            // Nodes stay clear of the ends, where a knot may have put a jump.
            let margin = (1e-13 * (1.0 + from.abs())).min(0.1 * (to - from));
            let heights = self.heights(chebyshev::points(from + margin, to - margin));
            let panel = Panel::through(from, to, &heights);
            let allowed = TOLERANCE * total.max(self.unit);
            let valid = heights.iter().all(|&height| height >= -allowed);
            let error = panel.error() * panel.width();
            if valid
                && error <= allowed.max(0.1 * TOLERANCE * panel.integral())
                && error.is_finite()
            {
                let integral = panel.antiderivative(total);
                if !visit(&integral) {
                    return End::Asked;
                }
                total += panel.integral();
                (from, width) = (to, width * if error < 1e-4 * allowed { 2.0 } else { 1.0 });
            } else if to - from > 1e-11 {
                width = 0.5 * (to - from);
            } else if heights.contains(&f64::INFINITY) {
                return End::Wall(from);
            } else {
                // Far out a formula may overflow, after its integral has levelled off.
                let spent = heights[0].abs() <= allowed && from > self.centre + 3.0;
                let overflowed = heights.iter().any(|height| height.is_nan());
                return if spent && overflowed { End::Level(total) } else { End::Fault };
            }
        }
        End::Fault
    }
}
