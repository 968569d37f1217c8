//! Polynomial interpolation at Chebyshev points: the basis of quadrature and of tables.
//!
//! The points include both ends, so a step cannot hide between an end and the nearest point.

use super::lanes::{Lanes, sum};
use super::vector::dispatch;
use crate::numeric::compat::{Adjacent, select_unpredictable};
use std::f64::consts::PI;
use std::sync::LazyLock;

pub const POINTS: usize = 17;
const DEGREE: usize = POINTS - 1;

/// The points on [0, 1], ascending.
static UNIT_POINTS: LazyLock<[f64; POINTS]> =
    LazyLock::new(|| std::array::from_fn(|j| 0.5 - 0.5 * libm::cos(PI * j as f64 / DEGREE as f64)));

/// Row j holds what the value at point j adds to each coefficient.
static TRANSFORM: LazyLock<[[f64; POINTS]; POINTS]> = LazyLock::new(|| {
    let end_weight = |i: usize| if i == 0 || i == DEGREE { 0.5 } else { 1.0 };
    std::array::from_fn(|j| {
        std::array::from_fn(|k| {
            let angle = PI * (k * (DEGREE - j) % (2 * DEGREE)) as f64 / DEGREE as f64;
            2.0 / DEGREE as f64 * end_weight(j) * end_weight(k) * libm::cos(angle)
        })
    })
});

/// Row j holds what the value at point j adds to each coefficient of the integral over [0, 1].
static ANTIDERIVATIVE: LazyLock<[[f64; POINTS]; POINTS]> = LazyLock::new(|| {
    TRANSFORM.map(|coefficients| {
        Panel { from: 0.0, to: 1.0, coefficients }.antiderivative(0.0).coefficients
    })
});

/// What the value at each point adds to the integral over [0, 1], and to the last coefficients.
static SUMMARY: LazyLock<[Lanes; POINTS]> = LazyLock::new(|| {
    TRANSFORM.map(|coefficients @ [.., a, b, c]| {
        Lanes([Panel { from: 0.0, to: 1.0, coefficients }.integral(), a, b, c])
    })
});

/// The integral over a panel with these `values` at its points.
pub fn integral(values: &[f64; POINTS], width: f64) -> f64 {
    sum(&std::array::from_fn::<_, POINTS, _>(|j| SUMMARY[j].0[0] * values[j])) * width
}

/// The same with its error, without the cost of the whole [`Panel`].
pub fn integral_and_error(values: &[f64], width: f64) -> (f64, f64) {
    let terms = SUMMARY.iter().zip(values).map(|(&weights, &value)| weights * Lanes::splat(value));
    let Lanes([integral, a, b, c]) = terms.fold(Lanes::default(), |total, term| total + term);
    (integral * width, (a.abs() + b.abs() + c.abs()) * width)
}

/// The interpolation points on [from, to].
pub fn points(from: f64, to: f64) -> [f64; POINTS] {
    let mut points = UNIT_POINTS.map(|x| from + x * (to - from));
    points[DEGREE] = to;
    points
}

/// [`points`] with the ends moved just inside, so that a jump at an end is not seen.
pub fn inner_points(from: f64, to: f64) -> [f64; POINTS] {
    points(from, to).map(|x| x.min(to.just_below()).max(from.just_above().min(to)))
}

/// A polynomial on an interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Panel {
    pub from: f64,
    pub to: f64,
    pub coefficients: [f64; POINTS],
}

impl Panel {
    /// Interpolates `values`, taken at [`points`].
    pub fn through(from: f64, to: f64, values: &[f64]) -> Self {
        // Working from the first value makes a constant exact.
        let base = values[0];
        let mut coefficients = combine(&TRANSFORM, values, move |value| value - base);
        coefficients[0] += base;
        Self { from, to, coefficients }
    }

    /// The integral from `from` of the panel through `values`.
    pub fn integral_through(from: f64, to: f64, values: &[f64; POINTS]) -> Self {
        let coefficients = combine(&ANTIDERIVATIVE, values, move |value| value * (to - from));
        Self { from, to, coefficients }
    }

    pub fn at_each<const N: usize>(&self, xs: [f64; N]) -> [f64; N] {
        dispatch(
            #[inline(always)]
            move || clenshaw(|_| self, xs),
        )
    }

    /// [`Self::solve`] for ascending targets that span the panel.
    pub fn solve_each(&self, targets: [f64; POINTS]) -> [f64; POINTS] {
        let (slope, mut xs) = (self.derivative(), points(self.from, self.to));
        for _ in 0..8 {
            let (values, slopes) = (self.at_each(xs), slope.at_each(xs));
            let steps: [f64; POINTS] =
                std::array::from_fn(|i| (targets[i] - values[i]) / slopes[i]);
            xs = std::array::from_fn(|i| (xs[i] + steps[i]).clamp(self.from, self.to));
            if steps[1..DEGREE].iter().all(|step| step.abs() < 1e-9 * self.width()) {
                return xs;
            }
        }
        targets.map(|target| self.solve(target))
    }

    /// Replaces each of `xs` by [`Self::at`], in vector code.
    pub fn at_all(&self, xs: &mut [f64]) {
        const TILE: usize = 16;
        dispatch(
            #[inline(always)]
            move || {
                for chunk in xs.chunks_mut(TILE) {
                    let mut tile = [self.from; TILE];
                    tile[..chunk.len()].copy_from_slice(chunk);
                    chunk.copy_from_slice(&clenshaw(|_| self, tile)[..chunk.len()]);
                }
            },
        );
    }

    pub fn line(from: f64, to: f64, first: f64, last: f64) -> Self {
        let mut coefficients = [0.0; POINTS];
        coefficients[1] = 0.5 * (last - first);
        coefficients[0] = first + coefficients[1];
        Self { from, to, coefficients }
    }

    pub fn width(&self) -> f64 {
        self.to - self.from
    }

    pub fn middle(&self) -> f64 {
        self.from.midpoint(self.to)
    }

    /// The value at x. Outside the panel, that at the nearer end.
    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        Self::each_at([self], [x])[0]
    }

    /// Each panel at its own point.
    #[inline(always)]
    pub fn each_at<const N: usize>(panels: [&Self; N], xs: [f64; N]) -> [f64; N] {
        clenshaw(|i| panels[i], xs)
    }

    /// x on the scale that runs from −1 to 1 over the panel.
    #[inline(always)]
    fn scaled(&self, x: f64) -> f64 {
        (2.0 * ((x - self.from) / self.width()) - 1.0).clamp(-1.0, 1.0)
    }

    pub fn first(&self) -> f64 {
        self.at(self.from)
    }

    pub fn last(&self) -> f64 {
        self.at(self.to)
    }

    /// An estimate of the largest interpolation error: the size of the last coefficients.
    pub fn error(&self) -> f64 {
        self.coefficients[POINTS - 3..].iter().map(|c| c.abs()).sum()
    }

    /// The integral over the panel: the Clenshaw-Curtis rule.
    pub fn integral(&self) -> f64 {
        let even = self.coefficients.iter().enumerate().step_by(2);
        even.map(|(k, c)| c / (1.0 - (k * k) as f64)).sum::<f64>() * self.width()
    }

    /// The integral from the panel's start, plus `start`.
    pub fn antiderivative(&self, start: f64) -> Self {
        let c =
            |k: usize| self.coefficients.get(k).map_or(0.0, |&c| if k == 0 { 2.0 * c } else { c });
        let mut coefficients = [0.0; POINTS];
        for k in 1..POINTS {
            coefficients[k] = (c(k - 1) - c(k + 1)) / (4 * k) as f64 * self.width();
            coefficients[0] += if k % 2 == 1 { coefficients[k] } else { -coefficients[k] };
        }
        coefficients[0] += start;
        Self { coefficients, ..*self }
    }

    pub fn derivative(&self) -> Self {
        let mut slopes = [0.0; POINTS + 1];
        for k in (1..POINTS).rev() {
            slopes[k - 1] = slopes[k + 1] + (4 * k) as f64 * self.coefficients[k] / self.width();
        }
        slopes[0] *= 0.5;
        Self { coefficients: std::array::from_fn(|k| slopes[k]), ..*self }
    }

    /// Where a rising panel takes the value `target`: Newton's method, kept inside a bracket.
    pub fn solve(&self, target: f64) -> f64 {
        let (first, last) = (self.first(), self.last());
        if target >= last || target <= first {
            return if target >= last { self.to } else { self.from };
        }
        let slope = self.derivative();
        let (mut low, mut high) = (self.from, self.to);
        let mut x = low + (target - first) / (last - first) * self.width();
        for _ in 0..80 {
            let excess = self.at(x) - target;
            if excess.abs() <= f64::EPSILON * target.abs() {
                break;
            }
            *(if excess < 0.0 { &mut low } else { &mut high }) = x;
            let step = excess / slope.at(x);
            if step.abs() <= f64::EPSILON * self.width().max(x.abs()) {
                break;
            }
            x = if x - step > low && x - step < high { x - step } else { low.midpoint(high) };
        }
        x
    }
}

/// The sum of `rows`, each times the `weight` of its value.
#[inline(always)]
fn combine(
    rows: &[[f64; POINTS]; POINTS],
    values: &[f64],
    weight: impl Fn(f64) -> f64,
) -> [f64; POINTS] {
    dispatch(
        #[inline(always)]
        move || {
            let mut totals = [0.0; POINTS];
            for (row, &value) in rows.iter().zip(values) {
                let weight = weight(value);
                for k in 0..POINTS {
                    totals[k] += row[k] * weight;
                }
            }
            totals
        },
    )
}

/// Clenshaw's recurrence for `panel(i)` at `xs[i]`. Several points at once hide its latency.
#[inline(always)]
fn clenshaw<'a, const N: usize>(panel: impl Fn(usize) -> &'a Panel, mut xs: [f64; N]) -> [f64; N] {
    let (mut s, mut b1, mut b2) = ([0.0; N], [0.0; N], [0.0; N]);
    for i in 0..N {
        s[i] = panel(i).scaled(xs[i]);
    }
    for k in (1..POINTS).rev() {
        for i in 0..N {
            (b1[i], b2[i]) = (2.0 * s[i] * b1[i] + (panel(i).coefficients[k] - b2[i]), b1[i]);
        }
    }
    for i in 0..N {
        xs[i] = s[i] * b1[i] + (panel(i).coefficients[0] - b2[i]);
    }
    xs
}

/// The panel that holds x, among panels in order. Outside them all, the nearest.
#[inline]
pub fn locate(panels: &[Panel], x: f64) -> usize {
    locate_each(panels, [x])[0]
}

/// [`locate`] for several points, whose binary searches run side by side without branching.
#[inline]
pub fn locate_each<const N: usize>(panels: &[Panel], xs: [f64; N]) -> [usize; N] {
    let (mut places, mut len) = ([0; N], panels.len());
    while len > 1 {
        let half = len / 2;
        for (place, x) in places.iter_mut().zip(xs) {
            *place = select_unpredictable(panels[*place + half].from <= x, *place + half, *place);
        }
        len -= half;
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calculus_on_the_exponential_is_exact() {
        let panel = Panel::through(1.0, 2.0, &points(1.0, 2.0).map(f64::exp));
        let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-12, "{a} is not {b}");
        close(panel.at(1.3), 1.3f64.exp());
        close(panel.derivative().at(1.3), 1.3f64.exp());
        close(panel.antiderivative(1f64.exp()).at(1.3), 1.3f64.exp());
        close(panel.integral(), 2f64.exp() - 1f64.exp());
        close(panel.solve(5.0), 5f64.ln());
    }
}
