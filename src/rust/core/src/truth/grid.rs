//! The times at which two curves are compared, and how closely they must agree there.
//!
//! The curves are cumulative, so a difference between two times still shows at the later one.

use super::Generator;
use crate::law::Law;
use crate::numeric::sort_distinct;
use crate::numeric::vector::{exp, ln1p, logistic};
use crate::{Result, interrupt};

/// Values of H that differ by less than this share are the same.
pub const SAME: f64 = 1e-6;
/// So are probabilities that differ by less than this, which is ten times a table's error.
const UNSEEN: f64 = 1e-9;

/// Times that span a subject's lifetime, with its H there.
#[derive(Default)]
pub struct Grid {
    pub times: Vec<f64>,
    pub cumhaz: Vec<f64>,
    /// The places of the median, and of the time by which nearly all have entered.
    pub middle: usize,
    pub late: Option<usize>,
}

/// Times that every grid needs.
#[derive(Default)]
pub struct Landmarks {
    pub corners: Vec<f64>,
    late: Option<f64>,
}

impl Grid {
    pub fn new(law: &dyn Law, Landmarks { corners, late }: &Landmarks) -> Self {
        const TAILS: [i32; 4] = [10, 13, 17, 21];
        let failing = law.cdf_at(f64::INFINITY);
        let logits = (-7..=7).chain(TAILS).chain(TAILS.map(|logit| -logit));
        let mut times: Vec<f64> =
            logits.map(|x| -ln1p(-failing * logistic(f64::from(x)))).collect();
        times.extend(late.iter().flat_map(|&t| [0.5, 2.0, 6.0].map(|h| h + law.cumhaz_at(t))));
        law.inverse_cumhaz(&mut times);
        let median = times[7];
        times.extend(law.corners().iter().chain(corners).chain(late));
        times.retain(|t| t.is_finite());
        // Where this law has levelled off, another may go on.
        let last = times.iter().copied().fold(median, f64::max);
        let reach = if last > median { last - median } else { median.abs().max(1.0) };
        times.extend(
            [1.0, 10.0, 1e3].map(|far| last + far * reach).iter().filter(|t| t.is_finite()),
        );
        times.push(0.0);
        sort_distinct(&mut times);
        let place = |time: f64| times.partition_point(|&t| t < time).min(times.len() - 1);
        let mut grid =
            Self { middle: place(median), late: late.map(place), cumhaz: Vec::new(), times };
        grid.read(law);
        grid
    }

    fn read(&mut self, law: &dyn Law) {
        self.cumhaz.clone_from(&self.times);
        law.cumhaz(&mut self.cumhaz);
    }

    /// The error that a tabulated `curve` may have at place `i`. It grows as fewer are at risk.
    pub fn noise(&self, curve: &[f64], i: usize) -> f64 {
        UNSEEN * exp((curve[i] - self.late.map_or(0.0, |late| curve[late])).max(0.0))
    }

    /// Whether `other` is this H, wherever subjects are at risk under either.
    pub fn agrees(&self, other: &[f64]) -> bool {
        self.cumhaz.iter().zip(other).enumerate().all(|(i, (&own, &theirs))| {
            let noise = self.noise(if own < theirs { &self.cumhaz } else { other }, i);
            own == theirs || (own - theirs).abs() <= SAME * own.min(theirs) + noise || noise > 0.1
        })
    }
}

pub fn has_constant_hazard(law: &dyn Law) -> bool {
    if law.cumhaz_at(f64::INFINITY) == 0.0 {
        return true;
    }
    let grid = Grid::new(law, &Landmarks::default());
    let rate = grid.cumhaz[grid.middle] / grid.times[grid.middle];
    grid.agrees(&Vec::from_iter(grid.times.iter().map(|t| rate * t)))
}

impl Generator<'_> {
    pub(super) fn landmarks(&self, corners: &[f64]) -> Result<Landmarks> {
        let late = self.entry_times(7.0)?.into_iter().filter(|t| t.is_finite()).reduce(f64::max);
        Ok(Landmarks { corners: corners.to_vec(), late })
    }

    /// Whether `holds` for every run of rows with one law, given that law's H on a grid.
    pub(super) fn for_all_rows(
        &self,
        landmarks: &Landmarks,
        holds: &mut dyn FnMut(&[usize], &Grid) -> Result<bool>,
    ) -> Result<bool> {
        let (traits, rows) = self.rows_by_traits(self.population)?;
        let (mut grid, mut at_middle) = (Grid::default(), f64::NAN);
        for run in rows.chunk_by(|&a, &b| traits.of(a) == traits.of(b)) {
            interrupt::check()?;
            let law = self.population.subject_of(self.kinds[run[0]])?;
            // Quantiles are costly, and those of a subject serve its neighbours.
            grid.read(&law);
            let drift = grid.cumhaz.get(grid.middle).map_or(f64::NAN, |h| h / at_middle);
            if !(0.3..3.0).contains(&drift) {
                grid = Grid::new(&law, landmarks);
                at_middle = grid.cumhaz[grid.middle];
            }
            if !holds(run, &grid)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
