//! The law of the times that a scheme acts on, over the subjects as they will be drawn.

use super::Truncation;
use super::delayed::Residual;
use crate::error::collect;
use crate::law::conditional::{Conditional, SubjectLaw, TraitTable};
use crate::law::{Empirical, Incidence, Law, Population, SharedLaw};
use crate::numeric::cubature::Points;
use crate::numeric::quadrature::Estimate;
use crate::random::Seed;
use crate::{Error, Result, ensure, invalid};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// Pilot samples have a seed of their own, so that calibration is repeatable.
const PILOT_SEED: [u32; 4] = [2020, 11, 8417, 1];

/// A quantity that is linear in a subject's lifetime law, given the scheme's laws for it.
pub type SubjectFn<'f, const N: usize> =
    dyn FnMut(&dyn Law, [&dyn Law; N]) -> Result<Estimate> + 'f;

/// Times from entry by the bits of the traits. `None` for subjects who are never seen.
type Residuals = HashMap<Vec<u64>, Option<Rc<Residual<Box<Population>>>>>;

pub struct Observed<'a> {
    population: &'a Population,
    entry: Option<SubjectLaw>,
    /// One law that stands for all subjects: their times from entry, or a pilot sample.
    pooled: Option<Arc<dyn Law + 'a>>,
    /// The weight of each kind, where that is not the cohort's.
    weights: Option<Vec<f64>>,
    /// The profiles last asked for, since a search asks for the same ones at every step.
    profiles: RefCell<Option<(TraitTable, Rc<Points>)>>,
    residuals: Rc<RefCell<Residuals>>,
    approximate: Cell<bool>,
    /// If set, only events of this cause count, and other lifetimes are infinite.
    cause: Option<usize>,
}

impl<'a> Observed<'a> {
    pub fn new(population: &'a Population, entry: Option<&SubjectLaw>) -> Result<Self> {
        let cohort = population.cohort();
        let exact = Law::has_hazard(population) && entry.is_none_or(Conditional::has_hazard);
        let stream = &mut Seed::new(PILOT_SEED).stream();
        let alike = !cohort.is_in_order() && !cohort.has_arms();
        let pooled: Option<Arc<dyn Law>> = match entry.map(SubjectLaw::same) {
            None if exact => None,
            None => Some(Arc::new(Empirical::pilot(population, stream)?)),
            Some(Some(entry)) if alike && !exact => {
                Some(Arc::new(Truncation::pilot(population, entry.as_ref(), stream)?))
            }
            Some(Some(entry)) if alike && !population.varies_beyond_regression() => {
                Some(Arc::new(Residual::new(population, entry.clone())?))
            }
            Some(_) if exact => None,
            Some(_) => return Err(needs_distribution()),
        };
        let mut observed = Self::plain(population, entry.cloned(), pooled);
        if observed.is_selected() && cohort.has_arms() {
            observed.weights = Some(observed.weights_that_keep_arms()?);
        }
        Ok(observed)
    }

    /// A set of lifetimes, which `population` holds too.
    pub fn of_values(population: &'a Population, values: Arc<Empirical>) -> Self {
        Self::plain(population, None, Some(values))
    }

    fn plain(
        population: &'a Population,
        entry: Option<SubjectLaw>,
        pooled: Option<Arc<dyn Law + 'a>>,
    ) -> Self {
        let (profiles, residuals, approximate) = Default::default();
        Self {
            population,
            entry,
            pooled,
            weights: None,
            profiles,
            residuals,
            approximate,
            cause: None,
        }
    }

    /// A law that has a distribution function: `law`, or a pilot sample of it.
    pub fn with_distribution(law: SubjectLaw) -> Result<SubjectLaw> {
        if law.has_hazard() {
            return Ok(law);
        }
        let stream = &mut Seed::new(PILOT_SEED).child(1).stream();
        let pilot = Empirical::pilot(law.same().ok_or_else(needs_distribution)?.as_ref(), stream)?;
        Ok(SubjectLaw::Same(Arc::new(pilot)))
    }

    /// Whether surviving to entry decides how often a row is sampled.
    fn is_selected(&self) -> bool {
        self.entry.is_some() && !self.population.cohort().is_in_order()
    }

    /// Arms are allocated among those who are seen, so selection acts only within each.
    fn weights_that_keep_arms(&self) -> Result<Vec<f64>> {
        let cohort = self.population.cohort();
        let mut factors = Vec::new();
        for arm in 0..cohort.arms() {
            let own = self.within(&|kind| kind / cohort.rows() == arm)?;
            let seen = if cohort.arm_share(arm) > 0.0 { own.seen()?.value } else { 1.0 };
            ensure!(seen > 0.0, "No subject of arm {} outlives `entry`.", arm + 1);
            factors.push(cohort.arm_share(arm) / seen);
        }
        collect((0..cohort.kinds()).map(|kind| factors[kind / cohort.rows()]))
    }

    fn weight(&self, kind: usize) -> f64 {
        self.weights.as_ref().map_or_else(|| self.population.cohort().weight(kind), |own| own[kind])
    }

    /// The subjects whose kinds are `chosen`.
    pub fn within(&self, chosen: &dyn Fn(usize) -> bool) -> Result<Self> {
        let kinds = 0..self.population.cohort().kinds();
        let weights =
            collect(kinds.map(|kind| if chosen(kind) { self.weight(kind) } else { 0.0 }))?;
        let plain = Self::plain(self.population, self.entry.clone(), None);
        Ok(Self {
            weights: Some(weights),
            residuals: self.residuals.clone(),
            cause: self.cause,
            ..plain
        })
    }

    /// The same subjects, with the events of one cause, counted from 0.
    pub fn of_cause(&self, cause: usize) -> Result<Self> {
        ensure!(
            self.entry.is_none(),
            "Under `cens_delayed()` the share of each cause is not computed. Take it from samples."
        );
        Ok(Self { cause: Some(cause), ..self.within(&|_| true)? })
    }

    /// In proportion to how many of the sample these subjects are.
    pub fn mass(&self) -> Result<f64> {
        let total: f64 = (0..self.population.cohort().kinds()).map(|kind| self.weight(kind)).sum();
        Ok(if self.is_selected() && total > 0.0 { total * self.seen()?.value } else { total })
    }

    pub fn population(&self) -> &Population {
        self.population
    }

    pub(super) fn is_pooled(&self) -> bool {
        self.pooled.is_some()
    }

    pub(super) fn entry(&self) -> Option<&SubjectLaw> {
        self.entry.as_ref()
    }

    /// The law of all subjects, or one on the same time scale.
    pub fn law(&self) -> &dyn Law {
        self.pooled.as_deref().unwrap_or(self.population)
    }

    /// P(X > t).
    pub fn survival_at(&self, t: f64) -> Result<Estimate> {
        self.of_each(&|law| law.survival_at(t))
    }

    /// P(X ≤ t).
    pub fn cdf_at(&self, t: f64) -> Result<Estimate> {
        self.of_each(&|law| law.cdf_at(t))
    }

    /// The share who never fail.
    pub fn cured(&self) -> Result<f64> {
        Ok(self.survival_at(f64::INFINITY)?.value)
    }

    fn of_each(&self, probability: &dyn Fn(&dyn Law) -> f64) -> Result<Estimate> {
        let plain = self.entry.is_none() && self.weights.is_none();
        if self.pooled.is_some() || (plain && !self.population.varies_beyond_regression()) {
            return Ok(Estimate::exact(probability(self.law())));
        }
        self.mean([], &mut |lifetime, []| Ok(Estimate::exact(probability(lifetime))))
    }

    /// Passes on a share that a scheme fixes by count, unless more than that never fail.
    pub(super) fn beyond_cure(&self, share: Estimate) -> Result<Estimate> {
        let cured = self.cured()?;
        if share.value < cured - 1e-12 {
            return Err(Error::Unreachable { share: share.value, lowest: cured, highest: 1.0 });
        }
        Ok(share)
    }

    /// The mean of `f` over the subjects, each with its own of `laws`.
    pub fn mean<const N: usize>(
        &self,
        laws: [&SubjectLaw; N],
        f: &mut SubjectFn<N>,
    ) -> Result<Estimate> {
        let uniform = self.pooled.is_some()
            || (self.entry.is_none() && self.cause.is_none() && !self.population.varies());
        let same: Option<Vec<&SharedLaw>> = laws.iter().map(|law| law.same()).collect();
        if let Some(same) = same.filter(|_| uniform) {
            return f(self.law(), std::array::from_fn(|i| same[i].as_ref()));
        }
        let sum = self.sum(laws, f)?;
        if !self.is_selected() {
            return Ok(sum);
        }
        let seen = self.seen()?;
        let error = (sum.error + seen.error) / seen.value;
        Ok(Estimate { value: sum.value / seen.value, error })
    }

    /// The mean chance of surviving to entry.
    fn seen(&self) -> Result<Estimate> {
        self.within(&|_| true)?.sum([], &mut |_, []| Ok(Estimate::exact(1.0)))
    }

    /// As [`Self::mean`], but under selection each subject counts by its chance of being seen.
    fn sum<const N: usize>(
        &self,
        laws: [&SubjectLaw; N],
        f: &mut SubjectFn<N>,
    ) -> Result<Estimate> {
        if !Law::has_hazard(self.population) || !self.entry.iter().all(Conditional::has_hazard) {
            return Err(needs_distribution());
        }
        let mut all: Vec<&dyn Conditional> = vec![self.population];
        all.extend(self.entry.iter().chain(laws).map(|law| law as &dyn Conditional));
        let own = self.population.width() + self.entry.as_ref().map_or(0, Conditional::width);
        let is_plain = self.weights.is_none() && all[1..].iter().all(|law| law.width() == 0);
        let joint = if is_plain { None } else { Some(self.profiles(&all)?) };
        joint.as_deref().map_or_else(|| self.population.profiles(), Ok)?.sum(&mut |traits| {
            let (own, mut rest) = traits.split_at(own);
            let mut given = Vec::with_capacity(N);
            for law in laws {
                given.push(law.given(&rest[..law.width()])?);
                rest = &rest[law.width()..];
            }
            let given = std::array::from_fn(|i| given[i].as_ref());
            let Some(entry) = &self.entry else {
                let law = &self.population.subject_with(own)?;
                return match self.cause {
                    Some(cause) => f(&Incidence { law, cause }, given),
                    None => f(law, given),
                };
            };
            match (self.residual(entry, own)?, self.is_selected()) {
                (Some(residual), false) => f(residual.as_ref(), given),
                (Some(residual), true) => {
                    Ok(Estimate::default()
                        .plus(residual.chance_seen(), f(residual.as_ref(), given)?))
                }
                (None, true) => Ok(Estimate::default()),
                (None, false) => Err(invalid!("Some rows of `data` never outlive `entry`.")),
            }
        })
    }

    fn profiles(&self, laws: &[&dyn Conditional]) -> Result<Rc<Points>> {
        let kinds = self.population.cohort().kinds();
        let table = TraitTable::new(laws, kinds)?;
        if let Some((_, points)) = self.profiles.borrow().as_ref().filter(|last| last.0 == table) {
            return Ok(points.clone());
        }
        let points = Rc::new(table.profiles(kinds, |kind| self.weight(kind))?);
        self.profiles.replace(Some((table, points.clone())));
        Ok(points)
    }

    fn residual(
        &self,
        entry: &SubjectLaw,
        traits: &[f64],
    ) -> Result<Option<Rc<Residual<Box<Population>>>>> {
        const MAX_KEPT: usize = 20_000;
        let key: Vec<u64> = traits.iter().map(|value| value.to_bits()).collect();
        if let Some(known) = self.residuals.borrow().get(&key) {
            return Ok(known.clone());
        }
        let (own, entry_traits) = traits.split_at(self.population.width());
        let subject = Box::new(Population::of(self.population.given(own)?));
        let residual = match Residual::new(subject, entry.given(entry_traits)?) {
            Err(Error::Invalid(_)) => None,
            found => Some(Rc::new(found?)),
        };
        if self.residuals.borrow().len() < MAX_KEPT {
            self.residuals.borrow_mut().insert(key, residual.clone());
        }
        Ok(residual)
    }

    /// Notes that a share took subjects for independent draws who are not.
    pub(super) fn note_approximation(&self) {
        self.approximate.set(true);
    }

    pub fn is_approximate(&self) -> bool {
        self.approximate.get()
    }
}

fn needs_distribution() -> Error {
    invalid!(
        "This share needs each subject's distribution, which `random` alone does not give. Give \
         `law_custom()` its `cdf` or `survival` too."
    )
}
