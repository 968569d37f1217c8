//! Draws from a posterior.
//!
//! In a few parameters it is nearly a t distribution around its mode, so independent draws from
//! that are weighted to it. Any other peak gets a t distribution of its own. Where the weights are
//! still too uneven, a random walk takes over.

use super::Fitter;
use super::criterion::Observations;
use super::peaks::cover_peaks;
use super::posterior::{Posterior, freeing};
use super::proposal::Proposal;
use crate::error::resize;
use crate::law::Link;
use crate::metropolis::effective_size;
use crate::numeric::cholesky::packed;
use crate::numeric::lanes::{dot, sum};
use crate::numeric::newton::{Expansion, Freedom};
use crate::numeric::vector::{exp, vector_map, vector_zip};
use crate::random::{self, Stream};
use crate::records::Records;
use crate::{Error, Result, interrupt};

const IMPROPER: &str = "The posterior is improper: it does not fall off as `{}` heads for a limit. \
    Give that parameter a proper prior.";
const NOWHERE: &str = "The posterior is 0 wherever it was tried. The prior may rule out the values \
    that the data allow, or some times may lie outside the law's support.";
const TOO_FEW: &str = "The sampler reached far fewer effective draws than `draws`. The posterior may \
    be improper, or nearly so: give a more informative prior.";

/// Draws by which a proposal is judged, and the effective shares that are good and that will do.
const TRIAL: usize = 1000;
const GOOD: f64 = 0.5;
const USABLE: f64 = 0.15;
const ADAPTATIONS: usize = 4;
/// The draws or steps that may be spent on each effective draw that is wanted.
const PATIENCE: usize = 200;

/// The posterior's log density in the free coordinates of the parameters that are not held.
struct Density<'a> {
    posterior: Posterior<'a>,
    /// The place and the link of each free coordinate.
    free: Vec<(usize, Link)>,
    /// A point of the fitter, with the held coordinates in their places.
    base: Vec<f64>,
    expansion: Expansion,
    scratch: Vec<f64>,
}

impl Density<'_> {
    fn append_points(&self, ys: &[f64], points: &mut Vec<f64>) {
        let (first, k, m) = (points.len(), self.base.len(), self.free.len());
        points.extend(self.base.iter().cycle().take(ys.len() / m * k));
        for (point, y) in points[first..].chunks_mut(k).zip(ys.chunks(m)) {
            self.free.iter().zip(y).for_each(|(&(place, link), &y)| point[place] = link.value(y));
        }
    }

    /// Appends the fitter's point for each of `ys` to `points`, and writes the logs.
    fn logs(
        &mut self,
        sample: &Observations,
        ys: &[f64],
        points: &mut Vec<f64>,
        out: &mut [f64],
    ) -> Result<()> {
        let (first, mut likelihood) = (points.len(), self.posterior.likelihood.borrow_mut());
        points.try_reserve(out.len() * self.base.len()).map_err(|_| Error::OutOfMemory)?;
        self.append_points(ys, points);
        if !likelihood.values(sample, &points[first..], out) {
            for (point, log) in points[first..].chunks(self.base.len()).zip(&mut *out) {
                likelihood.expand(sample, point, &mut self.expansion)?;
                *log = self.expansion.value;
            }
        }
        self.posterior.prior.borrow_mut().add_to(&points[first..], out, &mut self.scratch)
    }
}

pub struct Sampler<'a> {
    fitter: Fitter<'a>,
    density: Density<'a>,
    proposal: Proposal,
    line: Vec<f64>,
    /// The draws in the free coordinates, and their log densities less the proposal's.
    ys: Vec<f64>,
    logs: Vec<f64>,
    /// The same draws in the fitter's coordinates, with weights that sum to 1.
    pub points: Vec<f64>,
    pub weights: Vec<f64>,
}

impl<'a> Sampler<'a> {
    /// `fitter` maximises `posterior`.
    pub fn new(fitter: Fitter<'a>, posterior: Posterior<'a>) -> Self {
        let (parameters, held) = (fitter.parameters(), &fitter.search.held);
        let free: Vec<_> =
            (0..held.len()).filter(|&i| !held[i]).map(|i| (i, freeing(&parameters[i]))).collect();
        let (m, k) = (free.len(), held.len());
        let density = Density {
            posterior,
            free,
            base: vec![0.0; k],
            expansion: Expansion::zero(k),
            scratch: Vec::new(),
        };
        let (line, ys, logs, points, weights) = Default::default();
        Self { fitter, density, proposal: Proposal::new(m), line, ys, logs, points, weights }
    }

    /// Fills [`Self::points`] and [`Self::weights`]. Returns the effective number of draws.
    pub fn draw(&mut self, records: &Records, wanted: usize) -> Result<f64> {
        let stream = &mut records.seed.stream();
        let has_mode = self.find_mode(records, stream)?;
        let has_far_mass = self.probe_tails()?;
        if has_mode && self.has_other_peaks()? {
            return self.draw_from_peaks(stream, wanted);
        }
        if has_mode && !has_far_mass {
            let effective = self.weighted_draws(stream, wanted, USABLE)?;
            if effective >= wanted as f64 {
                return Ok(effective);
            }
        }
        self.walk(stream, wanted)
    }

    fn has_other_peaks(&mut self) -> Result<bool> {
        let Self { fitter, density, proposal, points, .. } = self;
        let logs = &mut |ys: &[f64], out: &mut [f64]| {
            points.clear();
            density.logs(&fitter.search.goal.sample, ys, points, out)
        };
        cover_peaks(proposal, logs, &mut self.line)
    }

    /// A random walk would stay at one of them.
    fn draw_from_peaks(&mut self, stream: &mut Stream, wanted: usize) -> Result<f64> {
        let effective = self.weighted_draws(stream, wanted, 1.0 / PATIENCE as f64)?;
        if effective >= wanted as f64 { Ok(effective) } else { Err(Error::NoEstimate(TOO_FEW)) }
    }

    /// Gives up once the effective share of the draws is below `usable`.
    fn weighted_draws(&mut self, stream: &mut Stream, wanted: usize, usable: f64) -> Result<f64> {
        let trial = TRIAL.min(wanted).max(TRIAL / 4) * self.proposal.bumps.len().min(4);
        for round in 1..=ADAPTATIONS {
            self.clear();
            let is_good = self.propose(stream, trial)? >= GOOD * trial as f64;
            if is_good || round == ADAPTATIONS || !self.proposal.adapt(&self.ys, &self.weights) {
                break;
            }
        }
        let mut effective = self.weigh()?;
        while effective < wanted as f64 && effective >= usable * self.weights.len() as f64 {
            let lacking = (wanted as f64 - effective) * self.weights.len() as f64 / effective;
            effective = self.propose(stream, (1.02 * lacking) as usize + 16)?;
        }
        Ok(effective)
    }

    fn centre(&self) -> &[f64] {
        &self.proposal.bumps[0].centre
    }

    fn clear(&mut self) {
        [&mut self.ys, &mut self.logs, &mut self.points].into_iter().for_each(Vec::clear);
    }

    fn log_at(&mut self, y: &[f64]) -> Result<f64> {
        let (mut log, len) = ([0.0], self.points.len());
        self.density.logs(&self.fitter.search.goal.sample, y, &mut self.points, &mut log)?;
        self.points.truncate(len);
        Ok(log[0])
    }

    /// Sets the proposal. Without a mode, its centre is some point that has a density.
    fn find_mode(&mut self, records: &Records, stream: &mut Stream) -> Result<bool> {
        let outcome = self.fitter.fit(records).map(drop);
        if let Some(error) = outcome
            .clone()
            .err()
            .filter(|error| error.reason().is_none() || self.is_unread(records))
        {
            return Err(error);
        }
        let (search, Density { free, base, .. }) = (&mut self.fitter.search, &mut self.density);
        search.place_at_hint();
        let is_inside = |&(place, _): &(usize, Link)| search.best.freedom[place] != Freedom::Held;
        let has_mode = outcome.is_ok() && free.iter().all(is_inside);
        let is_near = search.highest.is_finite() && search.restless.is_none() && outcome.is_err();
        base.copy_from_slice(if has_mode {
            &search.best.point
        } else if is_near {
            &search.summit
        } else {
            &search.point
        });
        self.proposal.bumps.truncate(1);
        let bump = &mut self.proposal.bumps[0];
        for (y, &(place, link)) in bump.centre.iter_mut().zip(&*free) {
            *y = link.coordinate(base[place]);
        }
        for (i, j) in super::jets::pairs(free.len()) {
            let slope = |i: usize| free[i].1.slope(bump.centre[i]);
            let covariance = search.best.covariance[free[i].0 * base.len() + free[j].0];
            bump.spread[packed(i, j)] = if has_mode {
                covariance / (slope(i) * slope(j))
            } else {
                1e-4 * f64::from(i == j)
            };
        }
        bump.is_peak = false;
        let is_factored = bump.factorise(0.0);
        let start = if has_mode { Vec::new() } else { bump.centre.clone() };
        for attempt in (0..20 * TRIAL).take_while(|_| !has_mode) {
            if self.log_at(&self.proposal.bumps[0].centre.clone())?.is_finite() {
                return Ok(false);
            }
            let reach = [0.1, 1.0, 3.0, 10.0][attempt % 4];
            self.proposal.bumps[0]
                .centre
                .iter_mut()
                .zip(&start)
                .for_each(|(y, start)| *y = start + reach * random::normal(stream));
        }
        if has_mode { Ok(is_factored) } else { Err(Error::NoEstimate(NOWHERE)) }
    }

    /// Whether the likelihood refuses this kind of sample.
    fn is_unread(&self, records: &Records) -> bool {
        self.density
            .posterior
            .likelihood
            .borrow_mut()
            .read(records, &self.fitter.search.goal.sample)
            .is_err()
    }

    /// Looks far along each coordinate. Fails if the density there has no finite integral, and
    /// returns whether it holds mass that the proposal would miss.
    fn probe_tails(&mut self) -> Result<bool> {
        let mut y = std::mem::take(&mut self.ys);
        self.centre().clone_into(&mut y);
        let (top, mut has_far_mass) = (self.log_at(&y)?, false);
        for (i, side) in (0..y.len()).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let (place, sd) = (self.density.free[i].0, self.proposal.bumps[0].sd(i));
            let is_log = self.fitter.parameters()[place].range != Link::Identity;
            let distance =
                if is_log { 15.0 + self.centre()[i].abs().min(50.0) } else { 1e4 * sd.max(0.01) };
            let mut logs = [0.0; 2];
            for (log, times) in logs.iter_mut().zip([1.0, 2.0]) {
                y[i] = self.centre()[i] + side * times * distance;
                *log = self.log_at(&y)?;
            }
            y[i] = self.centre()[i];
            let fall = logs[0] - logs[1];
            if logs[1].is_finite() && fall.abs() <= if is_log { 1e-3 } else { 0.7 }
                || (fall < 0.0 && logs[1] > top)
            {
                return Err(Error::OfTerm(IMPROPER, self.fitter.term_of(place)));
            }
            has_far_mass |= exp(logs[0] - top) * distance / fall.clamp(1e-3, 1.0) > 1e-3 * sd;
        }
        self.ys = y;
        Ok(has_far_mass)
    }

    /// Adds `count` draws from the proposal, and returns the effective number of all.
    fn propose(&mut self, stream: &mut Stream, count: usize) -> Result<f64> {
        let (m, first) = (self.centre().len(), self.logs.len());
        resize(&mut self.ys, (first + count) * m)?;
        resize(&mut self.logs, first + count)?;
        for (ys, logs) in
            self.ys[first * m..].chunks_mut(TRIAL * m).zip(self.logs[first..].chunks_mut(TRIAL))
        {
            interrupt::check()?;
            let proposed = &mut [0.0; TRIAL][..logs.len()];
            self.proposal.draw(stream, ys, proposed);
            self.density.logs(&self.fitter.search.goal.sample, ys, &mut self.points, logs)?;
            vector_zip!(logs, |log, own in proposed| log - own);
        }
        self.weigh()
    }

    fn weigh(&mut self) -> Result<f64> {
        let (logs, top) = (&self.logs, self.logs.iter().copied().fold(f64::MIN, f64::max));
        resize(&mut self.weights, logs.len())?;
        vector_zip!(&mut self.weights, |_, log in logs| exp(log - top));
        let total = sum(&self.weights);
        vector_map!(&mut self.weights, |weight| weight / total);
        Ok(if total > 0.0 { 1.0 / dot(&self.weights, &self.weights) } else { 0.0 })
    }

    /// Takes `count` more steps from `y`, keeps every `thin`-th state, and tunes `size` if asked.
    fn steps(
        &mut self,
        stream: &mut Stream,
        (y, size): (&mut Vec<f64>, &mut f64),
        count: usize,
        thin: Option<usize>,
    ) -> Result<()> {
        let (mut log, mut next) = (self.log_at(y)?, y.clone());
        for step in 1..=count {
            interrupt::check_at(16 * step - 1)?;
            next.fill_with(|| *size * random::normal(stream));
            self.proposal.bumps[0].factor.multiply(&mut next);
            next.iter_mut().zip(&*y).for_each(|(next, y)| *next += y);
            let own = self.log_at(&next)?;
            let is_taken = own - log > -random::exponential(stream);
            if is_taken {
                std::mem::swap(y, &mut next);
                log = own;
            }
            if thin.is_none() {
                *size *= exp((f64::from(is_taken) - 0.3) * (30.0 / (30.0 + step as f64)));
            }
            if step % thin.unwrap_or(1) == 0 {
                self.ys.try_reserve(y.len()).map_err(|_| Error::OutOfMemory)?;
                self.ys.extend_from_slice(y);
            }
        }
        resize(&mut self.logs, self.ys.len() / y.len())?;
        self.weigh().map(drop)
    }

    /// Metropolis's random walk, which learns its step before any draw is kept.
    fn walk(&mut self, stream: &mut Stream, wanted: usize) -> Result<f64> {
        let (mut y, mut size, m) = (self.centre().to_vec(), 1.0, self.centre().len());
        if !self.log_at(&y)?.is_finite() {
            let best = (0..self.logs.len()).max_by(|&a, &b| self.logs[a].total_cmp(&self.logs[b]));
            y = best.map_or(y, |best| self.ys[best * m..][..m].to_vec());
        }
        for _ in 0..2 * ADAPTATIONS {
            self.clear();
            self.steps(stream, (&mut y, &mut size), TRIAL / 2 * m, None)?;
            if self.proposal.bumps[0].adapt(&self.ys, &self.weights) {
                size = 2.4 / (m as f64).sqrt();
            }
        }
        self.proposal.bumps.truncate(1);
        self.proposal.bumps[0].forget_weak_correlations();
        if self.has_other_peaks()? {
            return self.draw_from_peaks(stream, wanted);
        }
        self.clear();
        self.steps(stream, (&mut y, &mut size), TRIAL / 2, None)?;
        self.clear();
        let (thin, mut effective) = (2 * m + 2, 0.0);
        while effective < wanted as f64 && self.logs.len() * thin < PATIENCE * m * wanted {
            let more = (self.logs.len() / 2).max(wanted).max(TRIAL / 4);
            self.steps(stream, (&mut y, &mut size), more * thin, Some(thin))?;
            let of = |i: usize| {
                effective_size(&Vec::from_iter(self.ys.iter().copied().skip(i).step_by(m)))
            };
            effective =
                (0..m).try_fold(f64::INFINITY, |least, i| Ok::<_, Error>(least.min(of(i)?)))?;
            if let Some(i) = (0..m).find(|&i| self.has_escaped(i, y[i])) {
                return Err(Error::OfTerm(IMPROPER, self.fitter.term_of(self.density.free[i].0)));
            }
        }
        if effective < 0.25 * wanted as f64 {
            return Err(Error::NoEstimate(TOO_FEW));
        }
        self.density.append_points(&self.ys, &mut self.points);
        Ok(effective)
    }

    /// Whether a coordinate is where only the range of doubles holds it back.
    fn has_escaped(&self, i: usize, y: f64) -> bool {
        let range = self.fitter.parameters()[self.density.free[i].0].range;
        y.abs() > if range == Link::Identity { 1e30 } else { 300.0 }
    }
}
