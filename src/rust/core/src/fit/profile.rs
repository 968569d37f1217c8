//! Profile likelihood intervals, for any smooth function of the parameters.
//!
//! A maximum of ℓ − ½ ρ (g − c)² is exactly a point of the profile of g, near g = c, and the
//! profile's slope there is ρ (g − c). So the optimiser needs no constraint.

use super::Fitter;
use super::jets::pairs;
use crate::Result;
use crate::numeric::newton::{Expansion, Freedom, Objective, Outcome, packed};

/// Writes a function's gradient in the coordinates, and returns its value.
pub type Target<'t> = dyn FnMut(&[f64], &mut [f64]) -> Result<f64> + 't;

/// ρ, in units of the information about g.
const STIFFNESS: f64 = 100.0;
const MAX_STEPS: usize = 80;
/// A limit beyond this many standard errors is taken for infinite.
const FARTHEST: f64 = 1e4;

/// Room to difference the target's gradient: the step in each coordinate, a point, and the
/// gradient there.
pub(super) struct Curvature {
    steps: Vec<f64>,
    moved: Vec<f64>,
    others: Vec<f64>,
}

impl Curvature {
    pub(super) fn new(size: usize) -> Self {
        Self { steps: vec![0.0; size], moved: vec![0.0; size], others: vec![0.0; size] }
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
        out.value -= 0.5 * self.rho * gap * gap;
        out.gradient.iter_mut().zip(slopes).for_each(|(total, x)| *total -= self.rho * gap * x);
        for (entry, (i, j)) in out.hessian.iter_mut().zip(pairs(point.len())) {
            *entry -= self.rho * slopes[i] * slopes[j];
        }
        // Without the curvature, Newton's steps circle the maximum along a bent contour.
        let Curvature { steps, moved, others } = &mut *self.curvature;
        for (i, &step) in steps.iter().enumerate().filter(|own| *own.1 > 0.0) {
            moved.copy_from_slice(point);
            moved[i] += step;
            (self.target)(moved, others)?;
            for j in 0..=i {
                out.hessian[packed(i, j)] -= self.rho * gap * (others[j] - slopes[j]) / step;
            }
        }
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
        for (i, step) in self.curvature.steps.iter_mut().enumerate() {
            let is_held = best.freedom[i] == Freedom::Held;
            *step = if is_held { 0.0 } else { 1e-4 * best.coordinate_error(i) };
        }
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
            let outcome = search.newton.maximise(tethered, point, &best.freedom, None)?;
            // A median, say, becomes infinite while the cure fraction is still plausible.
            if beyond >= best.log_likelihood - 0.5 * z * z {
                return Ok(side * f64::INFINITY);
            }
            let value = target(point, gradient)?;
            if outcome == Outcome::Failed || !value.is_finite() {
                distance = distance.midpoint(reached);
                continue;
            }
            last_good.copy_from_slice(point);
            reached = distance;
            let gap = value - anchor;
            let fall = best.log_likelihood - search.newton.at.value - 0.5 * rho * gap * gap;
            let root = (2.0 * fall.max(0.0)).sqrt();
            // Newton's step on the signed root, which is nearly linear.
            let step = (z - root) * root / (-side * rho * gap * se);
            if (z - root).abs() < 1e-6 {
                return Ok(value + side * step * se);
            }
            *(if root < z { &mut inside } else { &mut outside }) = distance;
            let far = (3.0 * distance).min(outside);
            let next = distance + step;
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
