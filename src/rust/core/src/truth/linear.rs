//! Exact linear relations, and the models of `survreg()`, which are one.

use super::Generator;
use super::grid::{Grid, SAME};
use crate::error::{collect, filled};
use crate::law::Law;
use crate::law::form::Column;
use crate::numeric::cholesky::{COLLINEAR, Cholesky, packed};
use crate::numeric::lanes::{add_products, dot};
use crate::numeric::vector::{exp, ln, vector_zip};
use crate::{Error, Result, interrupt};

pub const UNIDENTIFIED: &str = "the model's terms cannot be told apart among these subjects";
pub const NOT_LINEAR: &str = "the subjects differ in a way that the model's terms do not express, \
    as when a covariate is left out";
pub const OTHER_LAW: &str = "the model does not contain the law";

impl Generator<'_> {
    /// The β for which y − x·β is the same in all the rows that have the same `first` row.
    pub(super) fn slopes(
        &self,
        columns: &[Column],
        y: &[f64],
        first: &[usize],
    ) -> Result<Vec<f64>> {
        let from_first = |x: &[f64]| collect(x.iter().zip(first).map(|(own, &row)| own - x[row]));
        let columns: Vec<Vec<f64>> =
            columns.iter().map(|x| from_first(x)).collect::<Result<_>>()?;
        let (p, y) = (columns.len(), from_first(y)?);
        let mut gram = vec![0.0; packed(p, 0)];
        for (start, rows) in (0..).step_by(1024).zip(y.chunks(1024)) {
            interrupt::check()?;
            add_products(&[1.0; 1024][..rows.len()], |j| &columns[j][start..], 1.0, &mut gram);
        }
        let mut factor = Cholesky::new(p);
        // A row that is far from the rest makes these columns more alike than centred ones.
        if factor.factorise(|i, j| gram[packed(i, j)], 0.0) < 1e-2 * COLLINEAR {
            return Err(Error::NoEstimate(UNIDENTIFIED));
        }
        let residuals = |slopes: &[f64]| {
            let mut rest = y.clone();
            for (x, &slope) in columns.iter().zip(slopes) {
                vector_zip!(&mut rest, |y, x in x| y - slope * x);
            }
            rest
        };
        // Each round solves for what the last left over, which restores the digits of the products.
        let mut slopes = vec![0.0; p];
        for _ in 0..3 {
            let rest = residuals(&slopes);
            let mut step: Vec<f64> = columns.iter().map(|x| dot(x, &rest)).collect();
            factor.solve(&mut step);
            slopes.iter_mut().zip(step).for_each(|(slope, step)| *slope += step);
        }
        for (j, slope) in slopes.iter_mut().enumerate() {
            *slope = self.plainest(*slope, 1e-10 * (y.len() as f64 / gram[packed(j, j)]).sqrt());
        }
        let is_exact = residuals(&slopes).iter().all(|rest| rest.abs() <= SAME);
        if is_exact { Ok(slopes) } else { Err(Error::NoEstimate(NOT_LINEAR)) }
    }

    /// α, β and ln σ such that α + x·β + σ Z is the lifetime, or its log, and e^Z is `standard`.
    pub fn location_and_scale(
        &self,
        columns: &[Column],
        standard: &dyn Law,
        of_log: bool,
    ) -> Result<Vec<f64>> {
        self.check_one_event()?;
        let y = |t: f64| if of_log { ln(t.max(0.0)) } else { t };
        let (mut locations, mut sigma) = (filled(0.0, self.kinds.len())?, None);
        let holds = &mut |rows: &[usize], grid: &Grid| {
            let point =
                |i: usize| (y(grid.times[i]), ln(standard.inverse_cumhaz_at(grid.cumhaz[i])));
            let (low, middle) = (point(grid.middle.saturating_sub(1)), point(grid.middle));
            let sigma = *sigma
                .get_or_insert_with(|| self.plainest((middle.0 - low.0) / (middle.1 - low.1), 0.0));
            let location = middle.0 - sigma * middle.1;
            rows.iter().for_each(|&row| locations[row] = location);
            let mut cumhaz: Vec<f64> =
                grid.times.iter().map(|&t| exp((y(t) - location) / sigma)).collect();
            let is_defined = !cumhaz.iter().any(|x| x.is_nan());
            standard.cumhaz(if is_defined { &mut cumhaz } else { &mut [] });
            Ok(is_defined && grid.agrees(&cumhaz))
        };
        if self.population.is_discrete || !self.for_all_rows(&self.landmarks(&[])?, holds)? {
            return Err(Error::NoEstimate(OTHER_LAW));
        }
        // The residuals count in units of σ, since times themselves may have any unit.
        let unit = if of_log { 1.0 } else { sigma.unwrap_or(1.0) };
        locations.iter_mut().for_each(|location| *location /= unit);
        let slopes = self.slopes(columns, &locations, &filled(0, locations.len())?)?;
        let intercept =
            columns.iter().zip(&slopes).fold(locations[0], |rest, (x, slope)| rest - slope * x[0]);
        let terms = [intercept]
            .into_iter()
            .chain(slopes)
            .map(|value| self.plainest(unit * value, 1e-12 * unit));
        Ok(terms.chain(sigma.map(ln)).collect())
    }
}
