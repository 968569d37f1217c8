//! Profile likelihood intervals, for any smooth function of the parameters.
//!
//! A maximum of ℓ − ½ ρ (g − c)² is exactly a point of the profile of g, near g = c, and the
//! profile's slope there is ρ (g − c). So the optimiser needs no constraint.

use super::jets::pairs;
use super::{Fit, Fitter};
use crate::Result;
use crate::numeric::newton::{Expansion, Freedom, Objective, Outcome, packed};

/// Writes a function's gradient in the coordinates, and returns its value.
pub type Target<'t> = dyn FnMut(&[f64], &mut [f64]) -> Result<f64> + 't;

/// ρ, in units of the information about g.
const STIFFNESS: f64 = 100.0;
const MAX_STEPS: usize = 80;
/// A limit beyond this many standard errors is taken for infinite.
const FARTHEST: f64 = 1e4;

/// The target's second derivatives, by differences of its gradient.
pub(super) struct Curvature {
    /// Each coordinate's standard error, or 0 if it is held.
    errors: Vec<f64>,
    /// Where they were taken, and for how many standard errors around that they serve.
    centre: Vec<f64>,
    reach: f64,
    entries: Vec<f64>,
    moved: Vec<f64>,
    others: Vec<f64>,
}

impl Curvature {
    pub(super) fn new(size: usize) -> Self {
        let [errors, centre, moved, others] = std::array::from_fn(|_| vec![0.0; size]);
        Self { errors, centre, reach: 0.0, entries: vec![0.0; packed(size, 0)], moved, others }
    }

    fn reset(&mut self, best: &Fit) {
        for (i, error) in self.errors.iter_mut().enumerate() {
            *error = if best.freedom[i] == Freedom::Held { 0.0 } else { best.coordinate_error(i) };
        }
        self.reach = 0.2;
        self.centre.fill(f64::NAN);
        self.entries.fill(0.0);
    }

    /// The multiple of the target's gradient that is nearest to the likelihood's. At the maximum
    /// it is ρ (g − c), which elsewhere is far too large to scale the curvature by.
    fn multiplier(&self, scores: &[f64], slopes: &[f64]) -> f64 {
        let along = |own: &[f64]| -> f64 {
            let each =
                self.errors.iter().zip(slopes).zip(own).filter(|((error, _), _)| **error > 0.0);
            each.map(|((error, slope), x)| (error * slope) * (error * x)).sum()
        };
        Some(along(scores) / along(slopes)).filter(|x| x.is_finite()).unwrap_or(0.0)
    }

    /// `slopes` is the target's gradient at `point`.
    fn near(&mut self, point: &[f64], slopes: &[f64], target: &mut Target) -> Result<&[f64]> {
        let Self { errors, centre, reach, entries, moved, others } = self;
        let free = || errors.iter().enumerate().filter(|own| *own.1 > 0.0);
        if free().all(|(i, error)| (point[i] - centre[i]).abs() < *reach * error) {
            return Ok(entries);
        }
        for (i, error) in free() {
            moved.copy_from_slice(point);
            moved[i] += 1e-4 * error;
            target(moved, others)?;
            (0..=i).for_each(|j| entries[packed(i, j)] = (others[j] - slopes[j]) / (1e-4 * error));
        }
        if entries.iter().all(|entry| entry.is_finite()) {
            centre.copy_from_slice(point);
        } else {
            centre.fill(f64::NAN);
        }
        Ok(entries)
    }
}

struct Tethered<'s, 't> {
    likelihood: &'s mut dyn Objective,
    target: &'s mut Target<'t>,
    gradient: &'s mut [f64],
    anchor: f64,
    rho: f64,
    curvature: &'s mut Curvature,
    /// The highest likelihood seen where the target is infinite, on the anchor's side.
    beyond: &'s mut f64,
    side: f64,
}

impl Objective for Tethered<'_, '_> {
    fn expand(&mut self, point: &[f64], out: &mut Expansion) -> Result<()> {
        self.likelihood.expand(point, out)?;
        let (gap, slopes) = ((self.target)(point, self.gradient)? - self.anchor, &*self.gradient);
        if self.side * gap == f64::INFINITY {
            *self.beyond = self.beyond.max(out.value);
        }
        let pull = self.curvature.multiplier(&out.gradient, slopes);
        out.value -= 0.5 * self.rho * gap * gap;
        out.gradient.iter_mut().zip(slopes).for_each(|(total, x)| *total -= self.rho * gap * x);
        for (entry, (i, j)) in out.hessian.iter_mut().zip(pairs(point.len())) {
            *entry -= self.rho * slopes[i] * slopes[j];
        }
        // Without the curvature, Newton's steps circle the maximum along a bent contour.
        let bends = self.curvature.near(point, slopes, self.target)?;
        out.hessian.iter_mut().zip(bends).for_each(|(entry, bend)| *entry -= pull * bend);
        Ok(())
    }
}

impl Fitter<'_> {
    /// The values of `target` at which the signed root of the deviance is −z and z, after a fit.
    /// A limit is infinite if the likelihood never falls so far, and NaN if it cannot be found.
    pub fn profile(&mut self, target: &mut Target, z: f64) -> Result<[f64; 2]> {
        Ok([self.profile_limit(target, z, -1.0)?, self.profile_limit(target, z, 1.0)?])
    }

    fn profile_limit(&mut self, target: &mut Target, z: f64, side: f64) -> Result<f64> {
        let (search, [point, gradient]) = (&mut self.search, &mut self.scratch);
        let (best, last_good) = (&search.best, &mut self.values);
        let centre = target(&best.point, gradient)?;
        let se = best.standard_error(gradient);
        if !(centre.is_finite() && se.is_normal()) {
            return Ok(f64::NAN);
        }
        last_good.copy_from_slice(&best.point);
        self.curvature.reset(best);
        let rho = STIFFNESS / (se * se);
        // Distances of the anchor from the estimate, in standard errors.
        let (mut inside, mut outside, mut distance, mut reached) = (0.0, f64::INFINITY, z, 0.0);
        for _ in 0..MAX_STEPS {
            let mut beyond = f64::NEG_INFINITY;
            let anchor = centre + side * distance * se;
            point.copy_from_slice(last_good);
            let tethered = &mut Tethered {
                likelihood: &mut search.goal,
                target,
                gradient,
                anchor,
                rho,
                curvature: &mut self.curvature,
                beyond: &mut beyond,
                side,
            };
            let outcome = search.newton.approach(tethered, point, &best.freedom)?;
            // A median, say, becomes infinite while the cure fraction is still plausible.
            if beyond >= best.log_likelihood - 0.5 * z * z {
                return Ok(side * f64::INFINITY);
            }
            let value = target(point, gradient)?;
            if outcome == Outcome::Failed || !value.is_finite() {
                (distance, self.curvature.reach) = (distance.midpoint(reached), 0.0);
                continue;
            }
            last_good.copy_from_slice(point);
            reached = distance;
            let gap = value - anchor;
            let fall = best.log_likelihood - search.newton.at.value - 0.5 * rho * gap * gap;
            let root = (2.0 * fall.max(0.0)).sqrt();
            // Newton's step on the signed root, which is nearly linear.
            let step = (z - root) * root / (-side * rho * gap * se);
            // The step squares that error.
            if (z - root).abs() < 3e-4 {
                return Ok(value + side * step * se);
            }
            *(if root < z { &mut inside } else { &mut outside }) = distance;
            let far = (3.0 * distance).min(outside);
            let next = distance + step * (1.0 + 1.0 / STIFFNESS);
            distance = match inside < next && next < far {
                true => next,
                false if outside.is_finite() => inside.midpoint(outside),
                false => far,
            };
            let levelled = distance > 20.0 && !(0.0..FARTHEST).contains(&step);
            if outside.is_infinite() && (levelled || inside > FARTHEST) {
                return Ok(side * f64::INFINITY);
            }
        }
        Ok(f64::NAN)
    }
}
