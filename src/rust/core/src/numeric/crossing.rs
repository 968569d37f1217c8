//! The bounds of a group sequential test, by Armitage, McPherson and Rowe's recursion.
//!
//! Under the null hypothesis the score is a Brownian motion in the information. Its density among
//! the trials that go on is carried from look to look on Gauss-Legendre panels.

use super::lanes::dot;
use super::normal;
use super::vector::{dispatch, exp, ln, vector_zip};

/// The rule's points on (−1, 1), and their weights.
const NODES: Panel = mirrored(
    [
        0.960_289_856_497_536_3,
        0.796_666_477_413_626_7,
        0.525_532_409_916_329,
        0.183_434_642_495_649_8,
    ],
    -1.0,
);
const WEIGHTS: Panel = mirrored(
    [
        0.101_228_536_290_376_3,
        0.222_381_034_453_374_5,
        0.313_706_645_877_887_3,
        0.362_683_783_378_362,
    ],
    1.0,
);
/// In standard deviations: the width of a panel; how far a step can go; and the score below which
/// a one-sided test never crosses later.
const PANEL: f64 = 3.0;
const REACH: f64 = 5.5;
const LOWEST: f64 = -5.0;
/// Each look is taken to add at least this share to the information.
const LEAST_GAIN: f64 = 1e-4;

type Panel = [f64; 8];

const fn mirrored([a, b, c, d]: [f64; 4], sign: f64) -> Panel {
    [sign * a, sign * b, sign * c, sign * d, d, c, b, a]
}

/// A look that spent something. Its bound is a score.
#[derive(Debug, Clone, Copy)]
struct Step {
    information: f64,
    bound: f64,
}

/// The chance at each point of some equal panels, of which the first starts at `lowest`.
#[derive(Debug, Default)]
struct Masses {
    lowest: f64,
    half_width: f64,
    chances: Vec<Panel>,
}

impl Masses {
    #[inline(always)]
    fn centre(&self, panel: usize) -> f64 {
        self.lowest + self.half_width * (2 * panel + 1) as f64
    }

    /// The panels that lie within `reach` of a score.
    #[inline(always)]
    fn near(&self, score: f64, reach: f64) -> std::ops::Range<usize> {
        let place = |score: f64| ((score - self.lowest) / (2.0 * self.half_width)) as usize;
        place(score - reach)..place(score + reach).saturating_add(1).min(self.chances.len())
    }
}

#[derive(Debug, Default)]
pub struct Crossing {
    is_two_sided: bool,
    /// The last two looks, the later first. The start counts as one.
    steps: [Option<Step>; 2],
    /// Of the trials that went on at the earlier of those. A grid waits for the step after it,
    /// which decides how fine it must be.
    masses: Masses,
    spare: Masses,
    scratch: [Vec<f64>; 2],
}

impl Crossing {
    /// Starts a trial.
    pub fn restart(&mut self, is_two_sided: bool) {
        self.is_two_sided = is_two_sided;
        self.steps = [Some(Step { information: 0.0, bound: 0.0 }), None];
        (self.masses.lowest, self.masses.half_width) = (0.0, 0.0);
        self.masses.chances.clear();
        self.masses.chances.push(WEIGHTS.map(|weight| weight / 2.0));
    }

    /// The z that is first exceeded at the next look with this `chance`.
    pub fn next_bound(&mut self, information: f64, chance: f64) -> f64 {
        let ([Some(last), earlier], true) = (self.steps, chance > 1e-250) else {
            return f64::INFINITY;
        };
        let information = information.max(last.information * (1.0 + LEAST_GAIN));
        let (step, z) = ((information - last.information).sqrt(), -normal::quantile(chance));
        // Both are too high, since they ignore that some trials have stopped.
        let mut bound = (z * information.sqrt()).min(last.bound + z.max(0.0) * step);
        if let Some(earlier) = earlier {
            self.advance(earlier, last, step);
            bound = self.solve(bound, step, chance);
        }
        self.steps = [Some(Step { information, bound }), Some(last)];
        bound / information.sqrt()
    }

    /// Carries the masses from one look to the next, on a grid that suits the step after that.
    ///
    /// For points a and b of two panels whose centres are d apart, the normal kernel is that of
    /// a − b, which all pairs of panels share, times exp(−d²/2 − d a + d b).
    fn advance(&mut self, from: Step, to: Step, next_step: f64) {
        let (Self { masses, spare, is_two_sided, .. }, step) =
            (self, (to.information - from.information).sqrt());
        let floor = |look: Step| match is_two_sided {
            true => -look.bound,
            false => look.bound.min(0.0) + LOWEST * look.information.sqrt(),
        };
        let panels = ((to.bound - floor(to)) / (PANEL * step.min(next_step))).ceil().max(1.0);
        (spare.lowest, spare.half_width) = (floor(to), 0.5 * (to.bound - floor(to)) / panels);
        spare.chances.resize(panels as usize, [0.0; 8]);
        let [targets, sources] =
            [spare.half_width, masses.half_width].map(|half| NODES.map(|x| x * half / step));
        dispatch(
            #[inline(always)]
            || {
                let mut kernel = [[0.0; 8]; 8];
                for (j, i) in (0..64).map(|cell| (cell / 8, cell % 8)) {
                    kernel[j][i] = exp(normal::log_density(targets[i] - sources[j]))
                        * WEIGHTS[i]
                        * spare.half_width
                        / step;
                }
                for panel in 0..spare.chances.len() {
                    let (centre, mut total) = (spare.centre(panel), [0.0; 8]);
                    // Only the scores near the likeliest one on the way here can lead here.
                    let likeliest = (centre * from.information / to.information)
                        .min(from.bound)
                        .max(floor(from));
                    for source in masses.near(likeliest, REACH * step + spare.half_width) {
                        let distance = (centre - masses.centre(source)) / step;
                        let (mut arriving, mut factors) = ([0.0; 8], [0.0; 16]);
                        for i in 0..8 {
                            (factors[i], factors[8 + i]) =
                                (sources[i], -targets[i] - 0.5 * distance);
                        }
                        factors.iter_mut().for_each(|x| *x = exp(distance * *x));
                        for (j, chance) in masses.chances[source].iter().enumerate() {
                            (0..8)
                                .for_each(|i| arriving[i] += kernel[j][i] * (chance * factors[j]));
                        }
                        (0..8).for_each(|i| total[i] += arriving[i] * factors[8 + i]);
                    }
                    spare.chances[panel] = total;
                }
            },
        );
        std::mem::swap(masses, spare);
    }

    /// Newton's method on the log of the chance, which is concave, from a bound that is too high.
    fn solve(&mut self, mut bound: f64, step: f64, chance: f64) -> f64 {
        let (Self { masses, scratch: [scores, scratch], .. }, inverse) = (self, step.recip());
        let highest = masses.centre(masses.chances.len() - 1) + masses.half_width;
        let mut first = usize::MAX;
        for _ in 0..200 {
            // Scores far below the bound add nothing, but it can fall by many steps.
            if masses.near(bound.min(highest), 1.5 * REACH * step).start < first {
                first = masses.near(bound.min(highest), 2.0 * REACH * step).start;
                let points = |i: usize| NODES.map(|x| masses.centre(i) + x * masses.half_width);
                scores.clear();
                scores.extend((first..masses.chances.len()).flat_map(points));
                scratch.resize(scores.len(), 0.0);
            }
            let chances = masses.chances[first..].as_flattened();
            vector_zip!(scratch, |_, own in scores| exp(normal::log_cdf((own - bound) * inverse)));
            let crossing = dot(scratch, chances);
            vector_zip!(scratch, |_, own in scores| exp(normal::log_density((own - bound) * inverse)));
            let shift = ln(crossing / chance) * crossing / dot(scratch, chances);
            bound += step * if shift.is_finite() { shift } else { -1.0 };
            // The error that is left is about the square of this.
            if shift.abs() < 1e-4 {
                break;
            }
        }
        bound
    }
}
