//! Maximum likelihood for any law that has a [`crate::law::form::Form`].

mod data;
mod jets;
mod likelihood;
mod logs;
mod model;
mod search;
mod start;
mod weibull;

pub use data::Data;

use crate::law::Law;
use crate::{Error, Result, ensure, invalid};
use search::Search;
use start::{Evidence, Starter};

const NO_EVENTS: &str = "The data hold no events, so there is nothing to estimate a law from.";
const ALL_EQUAL: &str = "All times are equal, so the likelihood has no maximum.";
const IMPOSSIBLE: &str = "The data have no finite likelihood under this law. Some times may lie \
    outside its support, as an event at time 0 often does.";
const NO_MAXIMUM: &str = "The likelihood has no maximum: it keeps rising as a parameter heads for \
    a limit. The data may be too few, a simpler law may describe them, or the \
    estimates may lie beyond the range of doubles in this time unit.";

/// A maximum likelihood estimate, on the parameters' own scales.
#[derive(Debug, Clone)]
pub struct Fit {
    pub estimates: Vec<f64>,
    /// NaN for a parameter that is held, or estimated at its bound.
    pub standard_errors: Vec<f64>,
    /// The inverse of the observed information, NaN where there is no standard error.
    pub covariance: Vec<f64>,
    pub log_likelihood: f64,
}

/// Fits one model to one data set after another, reusing its memory.
pub struct Fitter<'a> {
    starter: Starter<'a>,
    search: Search<'a>,
    hints: Vec<f64>,
    values: Vec<f64>,
}

impl<'a> Fitter<'a> {
    /// The values of `law` are a hint, except that those marked in `held` stay as they are.
    pub fn new(law: &'a dyn Law, held: &[bool]) -> Result<Self> {
        let form = law.form().ok_or_else(|| {
            invalid!(
                "`law` cannot be fitted. Uniform laws, covariates, lognormal frailties, rescaled \
                 custom laws and laws given by `random` alone have no likelihood here."
            )
        })?;
        let parameters = model::parameters(&form);
        let k = parameters.len();
        ensure!(k <= 60, "`law` has {k} parameters, and at most 60 can be fitted.");
        ensure!(held.len() == k, "`law` has {k} parameters, not {}.", held.len());
        let hints: Vec<f64> = parameters.iter().map(|parameter| parameter.value).collect();
        let search = Search::new(&form, held)?;
        Ok(Self { starter: Starter::new(&form), search, values: hints.clone(), hints })
    }

    /// Turns off the tuned Weibull likelihoods, to compare them with the general one.
    #[must_use]
    pub fn without_kernels(mut self) -> Self {
        self.search.kernel = None;
        self
    }

    pub fn fit(&mut self, data: &Data) -> Result<&Fit> {
        let Self { starter, search, hints, values } = self;
        if data.events() == 0 {
            return Err(Error::NoEstimate(NO_EVENTS));
        }
        if search.held.iter().filter(|held| !**held).count() > 1 && data.all_times_equal() {
            return Err(Error::NoEstimate(ALL_EQUAL));
        }
        search.begin(data)?;
        let multimodal = starter.is_multimodal();
        if multimodal {
            search.logs.sort_events()?;
        }
        // A mixture's likelihood is unbounded at spikes, so its best local maximum is the estimate.
        let settled = |search: &Search| {
            search.has_maximum() || (multimodal && search.best.log_likelihood.is_finite())
        };
        let mut informed = true;
        for variant in 0..starter.variants() {
            values.copy_from_slice(hints);
            informed = starter.start(Evidence::all(&search.logs), variant, values);
            let before = search.highest;
            search.place(values);
            search.climb(data)?;
            let ended = search.latest();
            if let Some(inner) =
                starter.inner().filter(|_| variant == 0 && search.last_may_vanish())
            {
                let last = values.len() - 1;
                inner.start(Evidence::all(&search.logs), 0, &mut values[..last]);
                search.place(values);
                search.climb_on_boundary(data)?;
            }
            // A second climb that ends where the first did has found the same drift.
            let repeated = (ended - before).abs() < 0.5;
            if !multimodal && (search.has_maximum() || !informed || repeated) {
                break;
            }
        }
        if multimodal || !search.has_maximum() {
            search.place(hints);
            search.climb(data)?;
        }
        for first in (0..hints.len()).filter(|_| !informed) {
            if settled(search) {
                break;
            }
            search.place(values);
            search.scan_from(data, first)?;
            search.climb(data)?;
        }
        if settled(search) {
            return Ok(&search.best);
        }
        Err(Error::NoEstimate(if search.highest.is_finite() { NO_MAXIMUM } else { IMPOSSIBLE }))
    }
}
