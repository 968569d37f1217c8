//! The inverse of H for a law that has no closed one, interpolated octave by octave of H.
//!
//! An octave is built when a draw first falls in it, from roots alone. So a few draws cost little,
//! and no value depends on which draws came before.

use super::{Law, each};
use crate::numeric::chebyshev::{Panel, locate, points};
use crate::numeric::root;
use crate::numeric::vector::{exp, ln, vector_zip};
use std::sync::OnceLock;

/// The octaves of H from 2^−32 to 2^32.
const OCTAVES: usize = 64;
const MAX_DEPTH: u32 = 6;
/// The error allowed in the log of the time from the start of the support.
const TOLERANCE: f64 = 5e-14;
/// Draws whose polynomials are summed side by side.
const BATCH: usize = 8;

pub struct Inverse {
    /// A panel that is NaN holds a kink or a gap, and leaves its draws to root finding.
    octaves: [OnceLock<Vec<Panel>>; OCTAVES],
    lower: f64,
    unknown: Panel,
}

impl Inverse {
    pub fn new(law: &dyn Law) -> Self {
        let octaves = std::array::from_fn(|_| OnceLock::new());
        Self { octaves, lower: law.support().0, unknown: Panel::line(0.0, 1.0, f64::NAN, f64::NAN) }
    }

    /// As [`Law::inverse_cumhaz`] of the law that it was made for.
    pub fn invert(&self, law: &dyn Law, cumhazes: &mut [f64]) {
        for chunk in cumhazes.chunks_mut(super::STACK_CHUNK) {
            let (mut logs, lower) = ([0.0; super::STACK_CHUNK], self.lower);
            for (logs, own) in logs.chunks_mut(BATCH).zip(chunk.chunks(BATCH)) {
                let cumhazes: [f64; BATCH] = std::array::from_fn(|i| own[i % own.len()]);
                logs.copy_from_slice(&Panel::each_at(
                    cumhazes.map(|h| self.panel(law, h)),
                    cumhazes,
                ));
            }
            vector_zip!(chunk, |h, log in logs| if log.is_nan() { h } else { lower + exp(log) });
            for (h, _) in chunk.iter_mut().zip(logs).filter(|own| own.1.is_nan()) {
                *h = law.inverse_cumhaz_at(*h);
            }
        }
    }

    fn panel(&self, law: &dyn Law, h: f64) -> &Panel {
        let exponent = (h.to_bits() >> 52) as i32 - 1023;
        let Some(octave) = self.octaves.get((exponent + OCTAVES as i32 / 2) as usize) else {
            return &self.unknown;
        };
        let panels = octave.get_or_init(|| {
            let (mut panels, start) = (Vec::new(), 2f64.powi(exponent));
            self.cover(
                law,
                [start, 2.0 * start].map(|h| (law.inverse_cumhaz_at(h), h)),
                0,
                &mut panels,
            );
            panels
        });
        &panels[locate(panels, h)]
    }

    /// Each end is a time and its H.
    fn cover(
        &self,
        law: &dyn Law,
        [low, high]: [(f64, f64); 2],
        depth: u32,
        panels: &mut Vec<Panel>,
    ) {
        let solve = |h: f64| root::invert(|t| law.cumhaz_at(t), h, low, high);
        let unknown = Panel { from: low.1, to: high.1, ..self.unknown };
        if !(ln(low.0 - self.lower) + high.0).is_finite() || low.0 >= high.0 {
            return panels.push(unknown);
        }
        let mut logs = points(low.1, high.1);
        each(&mut logs, |h| ln(solve(h) - self.lower));
        let panel = Panel::through(low.1, high.1, &logs);
        if panel.error() <= TOLERANCE * logs[0].abs().max(1.0) {
            return panels.push(panel);
        }
        if depth == MAX_DEPTH {
            return panels.push(unknown);
        }
        let middle = (solve(panel.middle()), panel.middle());
        self.cover(law, [low, middle], depth + 1, panels);
        self.cover(law, [middle, high], depth + 1, panels);
    }
}
