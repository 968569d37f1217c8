//! The chance that the largest of a few correlated standard normal variables passes a limit.
//!
//! The variables stay below it in a polytope. Stretched by s, a polytope has a normal measure G(s)
//! with G′(s) = Σ h φ(s h) G_f(s), summed over its facets f at the signed distances h. Each facet
//! is a polytope of one dimension less, so all that is needed is integrals over s, on one grid.
//! No random number is used, and a singular correlation matrix only lowers the dimension.

use super::chebyshev::{POINTS, Panel, points};
use super::cholesky::packed;
use super::normal::{self, LN_SQRT_2PI};
use super::vector::{dispatch, exp, vector_zip};
use std::ops::Range;
use std::sync::LazyLock;

pub const MAX_VARIABLES: usize = 8;
/// The width of a panel in ln s, which leaves an error of about 1e-8.
const WIDTH: f64 = 1.2;
/// Beyond this distance a facet adds nothing.
const FAR: f64 = 6.2;
/// The limits are moved apart by this much, so that no two facets coincide.
const JITTER: f64 = 1e-9;

type Values = [f64; POINTS];

/// s over a panel that starts at 1.
static STRETCHES: LazyLock<Values> = LazyLock::new(|| points(0.0, WIDTH).map(exp));

/// Row j holds what the value at point j adds to the integral from each point to the panel's end.
static REMAINDERS: LazyLock<[Values; POINTS]> = LazyLock::new(|| {
    std::array::from_fn(|j| {
        let rising =
            Panel::integral_through(0.0, WIDTH, &std::array::from_fn(|i| f64::from(i == j)));
        points(0.0, WIDTH).map(|x| rising.last() - rising.at(x))
    })
});

/// The half-space normal · x ≤ limit, with a normal of length 1.
#[derive(Clone, Copy)]
struct Wall {
    normal: [f64; MAX_VARIABLES],
    limit: f64,
    /// One bit, for the name of a face.
    label: u32,
}

/// G − G(∞) over its `panels` in the store. Beyond them it is 0.
#[derive(Clone)]
struct Measure {
    limit: f64,
    panels: Range<usize>,
}

#[derive(Default)]
pub struct Polytope {
    /// The walls of each face on the way down, one face after another.
    walls: Vec<Wall>,
    store: Vec<Values>,
    /// The faces already measured, by their labels.
    known: Vec<(u32, Measure)>,
    /// The distance and the measure of each facet, for each face on the way down.
    facets: Vec<(f64, Measure)>,
}

fn dot(a: &[f64; MAX_VARIABLES], b: &[f64; MAX_VARIABLES]) -> f64 {
    (0..MAX_VARIABLES).map(|i| a[i] * b[i]).sum()
}

/// Unit vectors whose inner products are the packed `correlation`, and their rank.
fn directions(correlation: &[f64], count: usize) -> ([[f64; MAX_VARIABLES]; MAX_VARIABLES], usize) {
    let mut vectors = [[0.0; MAX_VARIABLES]; MAX_VARIABLES];
    for rank in 0..count {
        let rest = |i: usize, j: usize| {
            correlation[packed(i.max(j), i.min(j))] - dot(&vectors[i], &vectors[j])
        };
        let pivot = (0..count).max_by(|&a, &b| rest(a, a).total_cmp(&rest(b, b))).unwrap_or(0);
        if rest(pivot, pivot) < 1e-12 {
            return (vectors, rank);
        }
        let column: [f64; MAX_VARIABLES] = std::array::from_fn(|i| {
            if i < count { rest(i, pivot) / rest(pivot, pivot).sqrt() } else { 0.0 }
        });
        (0..count).for_each(|i| vectors[i][rank] = column[i]);
    }
    (vectors, count)
}

impl Polytope {
    /// P(max Z > limit), or P(max |Z| > limit), for at most [`MAX_VARIABLES`] variables.
    pub fn exceedance(
        &mut self,
        correlation: &[f64],
        count: usize,
        limit: f64,
        is_two_sided: bool,
    ) -> f64 {
        let ((vectors, rank), sides) =
            (directions(correlation, count), 1 + usize::from(is_two_sided));
        self.walls.clear();
        self.store.clear();
        self.known.clear();
        for (place, i) in (0..sides * count).map(|place| (place, place % count)) {
            let scale =
                if place < count { 1.0 } else { -1.0 } / dot(&vectors[i], &vectors[i]).sqrt();
            let limit = limit + JITTER * (2.0 + i as f64).sqrt();
            self.walls.push(Wall {
                normal: vectors[i].map(|x| scale * x),
                limit,
                label: 1 << place,
            });
        }
        // Opposite facets have the same measure.
        let measure = self.integrate(0..sides * count, count, (0, rank));
        let change =
            self.store[measure.panels].first().map_or(0.0, |panel| sides as f64 * panel[0]);
        // Bonferroni's bounds keep the digits of a chance that is below the integral's error.
        let single = sides as f64 * normal::cdf(-limit);
        (1.0 - measure.limit - change).min(count as f64 * single).max(single).min(1.0)
    }

    /// The measure of the face that lies on the wall `place`, of the face with these `walls`.
    fn facet(
        &mut self,
        walls: Range<usize>,
        place: usize,
        (name, dimension): (u32, usize),
    ) -> Measure {
        let (on, start) = (self.walls[place], self.walls.len());
        let name = name | on.label;
        if let Some(known) = self.known.iter().find(|own| dimension > 1 && own.0 == name) {
            return known.1.clone();
        }
        let mut is_empty = false;
        for i in walls.filter(|&i| i != place) {
            let Wall { normal, limit, label } = self.walls[i];
            let cosine = dot(&normal, &on.normal);
            let limit = limit - cosine * on.limit;
            let normal: [f64; MAX_VARIABLES] =
                std::array::from_fn(|k| normal[k] - cosine * on.normal[k]);
            let length = if dimension > 1 { dot(&normal, &normal).sqrt() } else { 0.0 };
            if length > 1e-11 {
                let scale = 1.0 / length;
                self.walls.push(Wall {
                    normal: normal.map(|x| scale * x),
                    limit: scale * limit,
                    label,
                });
            } else if limit < 0.0 {
                is_empty = true;
                break;
            }
        }
        let own = start..self.walls.len();
        let measure = match is_empty {
            true => Measure { limit: 0.0, panels: 0..0 },
            false => self.integrate(own.clone(), own.len(), (name, dimension - 1)),
        };
        self.walls.truncate(start);
        self.known.extend((dimension > 1).then(|| (name, measure.clone())));
        measure
    }

    /// The measure of the face with these `walls`, as far as the first `count` of them make it.
    fn integrate(&mut self, walls: Range<usize>, count: usize, face: (u32, usize)) -> Measure {
        let limit = f64::from(self.walls[walls.clone()].iter().all(|wall| wall.limit > 0.0));
        let first = self.facets.len();
        for place in walls.clone().take(count) {
            let distance = self.walls[place].limit;
            if distance.abs() < FAR || face.0 == 0 {
                let facet = self.facet(walls.clone(), place, face);
                self.facets.extend(
                    (facet.limit > 0.0 || !facet.panels.is_empty()).then_some((distance, facet)),
                );
            }
        }
        let reach = |h: f64| ((FAR / h.abs().max(1e-14)).ln() / WIDTH).ceil().max(1.0) as usize;
        let len = self.facets[first..].iter().map(|facet| reach(facet.0)).max().unwrap_or(0);
        let (panels, mut beyond) = (self.store.len()..self.store.len() + len, 0.0);
        self.store.resize(panels.end, [0.0; POINTS]);
        for panel in (0..len).rev() {
            let (mut slopes, start, stretches) =
                ([0.0; POINTS], exp(WIDTH * panel as f64), &*STRETCHES);
            for (h, facet) in self.facets[first..].iter().filter(|facet| panel < reach(facet.0)) {
                let (x, limit) = (h * start, facet.limit);
                let inner = self.store[facet.panels.clone()].get(panel).unwrap_or(&[0.0; POINTS]);
                vector_zip!(&mut slopes, |sum, s in stretches, g in inner| {
                    sum + x * s * exp(-0.5 * (x * s) * (x * s) - LN_SQRT_2PI) * (limit + g)
                });
            }
            let values = remainders(&slopes, beyond);
            (self.store[panels.start + panel], beyond) = (values, values[0]);
        }
        self.facets.truncate(first);
        Measure { limit, panels }
    }
}

/// `end`, less the integral of `slopes` from each point to the end of the panel.
fn remainders(slopes: &Values, end: f64) -> Values {
    let rows = &*REMAINDERS;
    dispatch(
        #[inline(always)]
        || {
            let mut values = [end; POINTS];
            for (row, slope) in rows.iter().zip(slopes) {
                (0..POINTS).for_each(|i| values[i] -= row[i] * slope);
            }
            values
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::quadrature::integrate;

    #[test]
    fn equal_correlations_have_their_one_dimensional_integral() {
        for (count, rho, limit) in
            [(2, 0.0, 1.0), (3, 0.5, 0.0), (4, 0.9, 2.2), (6, 0.3, -0.4), (4, 0.999_999, 0.01)]
        {
            let entries =
                (0..count).flat_map(|i| (0..=i).map(move |j| if i == j { 1.0 } else { rho }));
            let correlation: Vec<f64> = entries.collect();
            for is_two_sided in [false, limit > 0.0] {
                let below =
                    |z: f64, x: f64| normal::cdf((z - f64::sqrt(rho) * x) / f64::sqrt(1.0 - rho));
                let inside = &mut |xs: &mut [f64]| {
                    for x in xs {
                        let each =
                            below(limit, *x) - if is_two_sided { below(-limit, *x) } else { 0.0 };
                        *x = each.powi(count as i32) * exp(normal::log_density(*x));
                    }
                    Ok(())
                };
                let wanted = 1.0 - integrate(inside, &[-9.0, 0.0, 9.0], 0.0).unwrap().value;
                let found =
                    Polytope::default().exceedance(&correlation, count, limit, is_two_sided);
                assert!(
                    (found - wanted).abs() < 1e-6,
                    "{count} {rho} {limit}: {found} for {wanted}"
                );
            }
        }
    }

    #[test]
    fn a_repeated_variable_changes_nothing() {
        let once = Polytope::default().exceedance(&[1.0, 0.4, 1.0], 2, 1.3, true);
        let twice = Polytope::default().exceedance(&[1.0, 0.4, 1.0, 1.0, 0.4, 1.0], 3, 1.3, true);
        assert!((once - twice).abs() < 1e-7);
    }
}
