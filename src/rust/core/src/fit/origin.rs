//! Moves the origin of covariates that lie far from 0, as a calendar year does.
//!
//! A baseline at year 0 is a wild extrapolation, along whose narrow valley no search gets far. If
//! the family can absorb the shift, the model is the same with the column centred. It is fitted so,
//! and its baseline is then carried back.

use super::Fit;
use crate::Result;
use crate::formula::{Expr, Graph, Program, Registers};
use crate::law::coefficients::{Source, Sourced};
use crate::law::family::Family;
use crate::law::form::{Form, Layer};
use crate::law::{Effect, Parameter, SharedLaw};
use crate::numeric::lanes::sum;

/// A column is far from 0 when its mean is this many standard deviations away.
const FAR: f64 = 10.0;

/// The mean of a column that is far from 0, and otherwise 0.
pub(super) fn centre_of(column: &[f64]) -> f64 {
    let mean = sum(column) / column.len() as f64;
    let squares: f64 = column.iter().map(|x| (x - mean) * (x - mean)).sum();
    let is_far = squares > 0.0 && mean.abs() > FAR * (squares / column.len() as f64).sqrt();
    if is_far { mean } else { 0.0 }
}

/// The place of each free coefficient whose column is far from 0, with a value that moves the
/// baseline a long way.
pub(super) fn far_columns(slots: &[Source], held: &[bool]) -> Vec<(usize, f64)> {
    let terms = slots.iter().flat_map(|slot| match slot {
        Source::Linear(terms) => &terms[..],
        _ => &[],
    });
    let centres = terms.filter(|own| !held[own.0]).map(|&(place, x)| (place, centre_of(x)));
    centres.filter(|own| own.1 != 0.0).map(|(place, centre)| (place, 15.0 / centre)).collect()
}

/// One family that absorbs the centres of the regression around it.
#[derive(Clone)]
struct Shift {
    effect: Effect,
    /// The place of each coefficient, with its column's centre.
    centres: Vec<(usize, f64)>,
    family: &'static Family,
    law: SharedLaw,
    places: Vec<usize>,
}

impl Shift {
    fn of(regression: &Sourced, effect: Effect, held: &[bool]) -> Option<Self> {
        let mut inner = &regression.inner[0];
        while effect == Effect::Time
            && matches!(inner.form.layer, Layer::Cure(_) | Layer::Frailty(..))
        {
            inner = &inner.inner[0];
        }
        let (Layer::Family(family, _, law), [Source::Linear(terms)]) =
            (&inner.form.layer, &regression.sources[..])
        else {
            return None;
        };
        let place =
            |source: &Source| if let Source::Shared(place) = source { Some(*place) } else { None };
        let shift = Self {
            effect,
            centres: terms.iter().map(|&(place, column)| (place, centre_of(column))).collect(),
            family,
            law: law.clone(),
            places: inner.sources.iter().map(place).collect::<Option<_>>()?,
        };
        let graph = Graph::default();
        let before: Vec<Expr> = (0..held.len()).map(|i| graph.parameter(i, false)).collect();
        let mut after = before.clone();
        let is_useful = shift.centres.iter().any(|own| own.1 != 0.0) && shift.undo(&mut after);
        let moves = |i: usize| shift.centres.iter().any(|own| after[i].depends_on(before[own.0]));
        (is_useful && !shift.places.iter().any(|&i| held[i] && moves(i))).then_some(shift)
    }

    /// Carries the family's coordinates from the centres to 0. False if it cannot absorb that.
    fn undo(&self, coordinates: &mut [Expr]) -> bool {
        let far = self.centres.iter().filter(|own| own.1 != 0.0);
        let log_factor =
            far.map(|&(place, centre)| -centre * coordinates[place]).reduce(|a, b| a + b);
        let mut own: Vec<Expr> = self.places.iter().map(|&place| coordinates[place]).collect();
        let absorbs = log_factor.zip(self.law.parametric()).is_some_and(|(log_factor, law)| {
            match self.effect {
                Effect::Time => self.family.stretch(log_factor, &law.parameters(), &mut own),
                effect => law.multiply(effect, log_factor, &mut own),
            }
        });
        self.places.iter().zip(own).for_each(|(&place, own)| coordinates[place] = own);
        absorbs
    }
}

/// How a model's columns were centred.
#[derive(Clone, Default)]
pub struct Origin {
    /// One for each regression, outermost first.
    shifts: Vec<Option<Shift>>,
}

impl Origin {
    /// For `form` as it was given. A held parameter cannot absorb anything.
    pub fn of(form: &Form, held: &[bool]) -> Result<Self> {
        fn visit(layer: &Sourced, held: &[bool], shifts: &mut Vec<Option<Shift>>) {
            if let Layer::Regression(own) = &layer.form.layer {
                shifts.push(Shift::of(layer, own.effect, held));
            }
            layer.inner.iter().for_each(|inner| visit(inner, held, shifts));
        }
        let (mut parameters, mut shifts) = (Vec::new(), Vec::new());
        let sourced = Sourced::new(form, &mut parameters)?;
        crate::ensure!(
            held.len() == parameters.len(),
            "`law` has {} parameters, not {}.",
            parameters.len(),
            held.len()
        );
        visit(&sourced, held, &mut shifts);
        Ok(Self { shifts })
    }

    /// The centres of each regression's columns. Empty for one that was left alone.
    pub fn centres(&self) -> impl Iterator<Item = Vec<f64>> {
        self.shifts
            .iter()
            .map(|shift| shift.iter().flat_map(|own| &own.centres).map(|own| own.1).collect())
    }

    /// Centres the columns of this model, for whichever subjects `form` has it.
    pub fn centre(&self, form: &mut Form) {
        self.shift(form, 1.0);
    }

    /// Undoes [`Self::centre`].
    pub fn restore(&self, form: &mut Form) {
        self.shift(form, -1.0);
    }

    fn shift(&self, form: &mut Form, sign: f64) {
        fn visit(form: &mut Form, centres: &mut dyn Iterator<Item = Vec<f64>>) {
            if let Layer::Regression(own) = &mut form.layer {
                own.centre(&centres.next().unwrap_or_default());
            }
            form.inner.iter_mut().for_each(|inner| visit(inner, centres));
        }
        visit(form, &mut self.centres().map(|own| own.iter().map(|x| sign * x).collect()));
    }

    /// The coordinates of the model as it was given, in terms of the `centred` ones.
    pub fn coordinates<'g>(&self, centred: &[Expr<'g>]) -> Vec<Expr<'g>> {
        let mut given = centred.to_vec();
        for shift in self.shifts.iter().flatten() {
            shift.undo(&mut given);
        }
        given
    }

    pub fn restorer(&self, parameters: &[Parameter]) -> Restorer {
        let graph = Graph::default();
        let centred: Vec<Expr> = (0..parameters.len()).map(|i| graph.parameter(i, false)).collect();
        let given = self.coordinates(&centred);
        let program = |i: usize| {
            let is_moved = self.shifts.iter().flatten().any(|shift| shift.places.contains(&i));
            let slopes = centred.iter().map(|&x| given[i].derivative(x));
            is_moved.then(|| {
                (Program::compile(&Vec::from_iter(slopes.chain([given[i]]))), Registers::default())
            })
        };
        Restorer {
            programs: (0..parameters.len()).map(program).collect(),
            parameters: parameters.to_vec(),
            outputs: vec![0.0; parameters.len() + 1],
        }
    }
}

/// Gives the parameters of the model as it was given, from a fit of the centred one.
pub struct Restorer {
    /// For each coordinate that moved, its gradient and then its value.
    programs: Vec<Option<(Program, Registers)>>,
    pub parameters: Vec<Parameter>,
    outputs: Vec<f64>,
}

impl Restorer {
    /// Returns coordinate `i`, and writes its gradient.
    pub fn coordinate(&mut self, i: usize, point: &[f64], gradient: &mut [f64]) -> f64 {
        let Some((program, registers)) = &mut self.programs[i] else {
            gradient.fill(0.0);
            gradient[i] = 1.0;
            return point[i];
        };
        program.run(point, &[0.0], &mut self.outputs, registers);
        gradient.copy_from_slice(&self.outputs[..point.len()]);
        self.outputs[point.len()]
    }

    /// Parameter `i` with its standard error, or NaN if doubles cannot hold it.
    pub fn estimate(&mut self, i: usize, fit: &Fit, gradient: &mut [f64]) -> (f64, f64) {
        let is_on_bound = fit.standard_errors[i].is_nan() && fit.has_errors();
        if self.programs[i].is_none() || is_on_bound {
            return (fit.estimates[i], fit.standard_errors[i]);
        }
        let (x, link) = (self.coordinate(i, &fit.point, gradient), self.parameters[i].link);
        match link.slope(x).is_normal() {
            true if !fit.has_errors() => (link.value(x), f64::NAN),
            true => (link.value(x), fit.standard_error(gradient) * link.slope(x).abs()),
            false => (f64::NAN, f64::NAN),
        }
    }

    pub fn restore(&mut self, fit: &Fit) -> Fit {
        let (k, mut given) = (fit.point.len(), fit.clone());
        let mut gradients = vec![vec![0.0; k]; k];
        for (i, gradient) in gradients.iter_mut().enumerate() {
            (given.estimates[i], given.standard_errors[i]) = self.estimate(i, fit, gradient);
            given.point[i] = self.coordinate(i, &fit.point, gradient);
        }
        for i in (0..k).filter(|&i| self.programs[i].is_some()) {
            for j in 0..k {
                let covariance = fit.covariance_of(&gradients[j], &gradients[i]);
                (given.covariance[i * k + j], given.covariance[j * k + i]) =
                    (covariance, covariance);
            }
        }
        given
    }
}
