//! The true parameters of a model: those with which it is the law, for every kind of subject.

use super::Generator;
use super::grid::{Grid, Landmarks};
use super::linear::{OTHER_LAW, UNIDENTIFIED};
use crate::censor::Response;
use crate::fit::{Fitter, Layout, Likelihood, Predictor, coordinate};
use crate::law::conditional::extreme_kinds;
use crate::law::form::{Form, Layer};
use crate::numeric::vector::{exp, expm1};
use crate::records::{COLLINEAR_COLUMNS, Records};
use crate::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};

const NOT_FOUND: &str = "no values of the model were found that give the law";

impl Generator<'_> {
    /// All the model's parameters, those that are `held` included.
    pub fn parameters_of(&self, form: &Form, held: &[bool]) -> Result<Vec<f64>> {
        self.check_one_event()?;
        let (layout, mut predictor) = (Layout::new(form)?, Predictor::new(form)?);
        if layout.is_discrete() != self.population.is_discrete {
            return Err(Error::NoEstimate(OTHER_LAW));
        }
        let landmarks = self.landmarks(predictor.corners())?;
        let mut is_the_law = |values: &[f64]| {
            let each = layout.parameters.iter().zip(values);
            let point: Vec<f64> = each.map(|(own, &value)| coordinate(own.link, value)).collect();
            self.for_all_rows(&landmarks, &mut |rows, grid| {
                for &row in rows.iter().take(if layout.reads_subjects { rows.len() } else { 1 }) {
                    predictor.choose(&[row as u32]);
                    let [_, logs] = predictor.logs(&point, &grid.times, false)?;
                    let cumhaz: Vec<f64> = logs.values.iter().map(|log| -log).collect();
                    if !grid.agrees(&cumhaz) {
                        return Ok(false);
                    }
                }
                Ok(true)
            })
        };
        let reason = match self.ideal_estimates(form, held, &landmarks) {
            Ok(values) if is_the_law(&values)? => return Ok(values),
            Ok(_) => OTHER_LAW,
            Err(Error::OfTerm(COLLINEAR_COLUMNS, _)) => {
                return Err(Error::NoEstimate(UNIDENTIFIED));
            }
            Err(error) if error.reason().is_some() => NOT_FOUND,
            Err(other) => return Err(other),
        };
        // A search can miss a kink or an end. But a mixture's labels are those that a fit gives.
        let hints: Vec<f64> = layout.parameters.iter().map(|own| own.value).collect();
        let own = self.coefficients.iter().zip(held).zip(&hints);
        let own: Vec<f64> =
            own.map(|((&own, &held), &hint)| if held { hint } else { own }).collect();
        for values in [own, hints].into_iter().filter(|x| x.len() == held.len()) {
            if !layout.is_mixture() && is_the_law(&values)? {
                return Ok(values);
            }
        }
        Err(Error::NoEstimate(reason))
    }

    /// The estimates from data that follow the law exactly, among enough rows to fix them.
    fn ideal_estimates(
        &self,
        form: &Form,
        held: &[bool],
        landmarks: &Landmarks,
    ) -> Result<Vec<f64>> {
        let layout = Layout::new(form)?;
        let mut spread = if layout.reads_subjects { 60.max(3 * held.len()) } else { 1 };
        let mut fitter = Fitter::new(Box::new(Likelihood::new(&layout)?), layout, held)?;
        loop {
            let data = self.ideal_data(&self.telling_rows(form, spread), landmarks)?;
            let reason = match fitter.fit(&data.records()) {
                Ok(fit) if fit.is_identified() => {
                    let each = fit.estimates.iter().zip(&fit.standard_errors).zip(held);
                    let plainest = |((&value, &error), &held): ((&f64, &f64), &bool)| {
                        if held { value } else { self.plainest(value, 1e-8 * error.max(0.0)) }
                    };
                    return Ok(each.map(plainest).collect());
                }
                Ok(_) => Error::OfTerm(COLLINEAR_COLUMNS, 0),
                Err(reason) => reason,
            };
            let has_more = fitter.reads_subjects() && spread < self.kinds.len();
            let is_open = has_more && matches!(reason, Error::OfTerm(COLLINEAR_COLUMNS, _));
            if !is_open || fitter.is_collinear_in(self.kinds.len()) {
                return Err(reason);
            }
            spread *= 8;
        }
    }

    /// A spread of the rows, with the extremes of each of the model's columns and of the law.
    fn telling_rows(&self, form: &Form, spread: usize) -> BTreeSet<usize> {
        let n = self.kinds.len();
        if spread >= n {
            return (0..n).collect();
        }
        // Steps of the golden ratio fall in with no pattern of the rows.
        let mut rows: BTreeSet<usize> = (0..spread)
            .map(|i| ((i as f64 * 0.618_033_988_749_895).fract() * n as f64) as usize)
            .collect();
        let extremes = extreme_kinds(self.population, self.population.cohort().kinds());
        rows.extend(
            (0..n).filter(|&row| extremes.binary_search(&self.kinds[row]).is_ok()).take(spread),
        );
        add_extremes(form, &mut rows);
        rows
    }

    /// Each row's chance of an event in each interval of its grid.
    fn ideal_data(&self, rows: &BTreeSet<usize>, landmarks: &Landmarks) -> Result<Intervals> {
        // Many rows tell as much with fewer intervals each.
        let (mut data, stride) = (Intervals::default(), (rows.len() / 100).clamp(1, 4));
        for (place, &row) in rows.iter().enumerate() {
            crate::interrupt::check()?;
            let grid = Grid::new(&self.population.subject_of(self.kinds[row])?, landmarks);
            let ends = grid.times.into_iter().zip(grid.cumhaz).skip(place % stride).step_by(stride);
            let (mut lower, mut before) = (f64::NEG_INFINITY, 0.0);
            for (upper, cumhaz) in ends.chain([(f64::INFINITY, f64::INFINITY)]) {
                let chance = -exp(-before) * expm1(before - cumhaz);
                // An interval with next to no chance joins the next. Its own digits are noise.
                let is_rest = upper == f64::INFINITY && chance > 0.0;
                if is_rest || (chance > 1e-6 && !(16.0..f64::INFINITY).contains(&cumhaz)) {
                    data.lower.push(lower);
                    data.upper.push(upper);
                    data.kind.push(row as i32 + 1);
                    data.weight.push(1000.0 * chance / rows.len() as f64);
                    (lower, before) = (upper, cumhaz);
                }
            }
        }
        Ok(data)
    }
}

#[derive(Default)]
struct Intervals {
    lower: Vec<f64>,
    upper: Vec<f64>,
    kind: Vec<i32>,
    weight: Vec<f64>,
}

impl Intervals {
    fn records(&self) -> Records<'_> {
        let Self { lower, upper, kind, weight } = self;
        Records {
            response: Response::Intervals,
            time: lower,
            upper,
            kind,
            weight,
            ..Records::default()
        }
    }
}

/// Adds the rows with the least and the greatest value of each column, and one of each arm.
fn add_extremes(form: &Form, rows: &mut BTreeSet<usize>) {
    let columns = match &form.layer {
        Layer::Custom(_, columns) => &columns[..],
        Layer::Regression(own) => &own.columns,
        Layer::Linked(own) => &own.columns,
        Layer::Arms { groups, .. } => {
            rows.extend(groups.iter().zip(0..).collect::<BTreeMap<_, usize>>().values());
            &[]
        }
        _ => &[],
    };
    for column in columns {
        let by_value = |a: &usize, b: &usize| column[*a].total_cmp(&column[*b]);
        rows.extend(
            (0..column.len())
                .min_by(by_value)
                .into_iter()
                .chain((0..column.len()).max_by(by_value)),
        );
    }
    form.inner.iter().for_each(|inner| add_extremes(inner, rows));
}
