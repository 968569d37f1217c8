//! A likelihood with a prior.
//!
//! The density is that of the *free* coordinates, in which no parameter has a bound. They are the
//! fitter's, except for a parameter such as the Weibull shape, which is fitted on its own scale.

use super::criterion::{Criterion, Nature, Observations};
use super::estimand::{Evaluator, Scale};
use super::predict::Predictor;
use super::quantity::Phrase;
use crate::formula::{Expr, Unary};
use crate::law::{Link, Parameter};
use crate::numeric::newton::{Expansion, packed};
use crate::records::Records;
use crate::{Error, Result};
use std::cell::RefCell;
use std::rc::Rc;

const NEGATIVE: &str = "`prior` is negative at some values of the parameters, so it is no density. \
    Give the density itself, not its log.";

/// The link from a parameter's free coordinate to the fitter's.
pub fn freeing(own: &Parameter) -> Link {
    if own.link == Link::Identity { own.range } else { Link::Identity }
}

/// The log of the slope of a parameter in the coordinate of `link`.
fn log_slope(link: Link, x: Expr<'_>) -> Expr<'_> {
    match link {
        Link::Identity => x.constant(0.0),
        Link::Above(_) | Link::Below(_) => x,
        Link::Between(..) => -x.unary(Unary::Log1pExp) - (-x).unary(Unary::Log1pExp),
    }
}

pub struct Prior<'a> {
    /// Its log in the free coordinates, and the formula itself.
    log: Evaluator,
    given: Evaluator,
    /// For the quantities that it and the estimands read.
    pub predictors: Vec<Predictor<'a>>,
}

impl<'a> Prior<'a> {
    pub fn new(
        prior: &Phrase,
        scale: Scale,
        held: &[bool],
        predictors: Vec<Predictor<'a>>,
    ) -> Result<Self> {
        let log = Evaluator::transformed(prior, scale, &predictors[0], |density, centred| {
            let given = scale.origin.coordinates(centred);
            // Undoing the centring is a triangular map, so its Jacobian is its diagonal's product.
            (0..held.len()).filter(|&i| !held[i]).fold(density.ln(), |log, i| {
                let (own, free) = (&scale.parameters[i], freeing(&scale.parameters[i]));
                let centring = given[i].derivative(centred[i]).ln();
                log + log_slope(own.link, given[i])
                    + centring
                    + log_slope(free, free.coordinate_term(centred[i]))
            })
        })?;
        Ok(Self { log, given: Evaluator::new(prior, scale, &predictors[0])?, predictors })
    }

    /// Adds its log to the log-likelihood at each of `points`. What is not finite becomes −∞.
    pub fn add_to(
        &mut self,
        points: &[f64],
        logs: &mut [f64],
        scratch: &mut Vec<f64>,
    ) -> Result<()> {
        scratch.resize(logs.len(), 0.0);
        self.log.values(&mut self.predictors, points, scratch)?;
        for ((log, own), point) in
            logs.iter_mut().zip(&*scratch).zip(points.chunks(points.len() / scratch.len().max(1)))
        {
            if own.is_nan() && log.is_finite() {
                let mut density = [0.0];
                self.given.values(&mut self.predictors, point, &mut density)?;
                if density[0] < 0.0 {
                    return Err(Error::NoEstimate(NEGATIVE));
                }
            }
            *log = if (*log + own).is_finite() { *log + own } else { f64::NEG_INFINITY };
        }
        Ok(())
    }
}

/// The criterion whose maximum is the mode. The sampler shares its parts.
#[derive(Clone)]
pub struct Posterior<'a> {
    pub(super) likelihood: Rc<RefCell<Box<dyn Criterion + 'a>>>,
    pub prior: Rc<RefCell<Prior<'a>>>,
    /// A point, the prior's gradient there, and its gradient nearby.
    scratch: [Vec<f64>; 3],
}

impl<'a> Posterior<'a> {
    pub fn new(likelihood: Box<dyn Criterion + 'a>, prior: Prior<'a>) -> Self {
        Self {
            likelihood: Rc::new(RefCell::new(likelihood)),
            prior: Rc::new(RefCell::new(prior)),
            scratch: Default::default(),
        }
    }
}

impl Criterion for Posterior<'_> {
    fn nature(&self) -> Nature {
        Nature::Posterior
    }

    fn read(&mut self, records: &Records, sample: &Observations) -> Result<()> {
        self.likelihood.borrow_mut().read(records, sample)
    }

    /// The prior's curvature is by differences. It shapes only the proposal, never the result.
    fn expand(&mut self, sample: &Observations, point: &[f64], out: &mut Expansion) -> Result<()> {
        self.likelihood.borrow_mut().expand(sample, point, out)?;
        let Prior { log, predictors, .. } = &mut *self.prior.borrow_mut();
        self.scratch.iter_mut().for_each(|own| own.resize(point.len(), 0.0));
        let [moved, gradient, beside] = &mut self.scratch;
        out.value += log.evaluate(predictors, point, gradient)?;
        for i in 0..point.len() {
            let step = 1e-6 * point[i].abs().max(1e-3);
            moved.copy_from_slice(point);
            moved[i] += step;
            log.evaluate(predictors, moved, beside)?;
            out.gradient[i] += gradient[i];
            (0..=i).for_each(|j| out.hessian[packed(i, j)] += (beside[j] - gradient[j]) / step);
        }
        Ok(())
    }
}
