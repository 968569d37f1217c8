//! A law as two piecewise polynomials: H, and its inverse.
//!
//! The idea of drawing from an interpolated inverse, with the error measured in probability,
//! is that of Derflinger, Hörmann and Leydold's PINV. Working on H keeps the tails as well.

mod build;
mod cumhaz;
mod density;
mod fault;
mod finish;
mod grid;
mod hazard;
mod march;
mod quantile;
mod refine;
mod start;
mod tolerance;

pub use build::build;
pub use grid::Domain;

use super::{Law, each};
use crate::numeric::chebyshev::{POINTS, Panel, locate, locate_each};
use crate::numeric::compat::{groups, groups_mut};
use crate::numeric::vector::{exp, ln};
use crate::{Result, ensure};

/// A function of one variable and some parameters.
pub trait Function: Send + Sync {
    /// Replaces each of `xs` by the value there.
    fn evaluate(&self, parameters: &[f64], xs: &mut [f64]) -> Result<()>;
}

/// Which function defines a law.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Cdf,
    Survival,
    Cumhaz,
    Hazard,
    Density,
    Quantile,
}

impl Kind {
    const NAMES: [&str; 6] = ["cdf", "survival", "cumhaz", "hazard", "density", "quantile"];
    const ALL: [Self; 6] =
        [Self::Cdf, Self::Survival, Self::Cumhaz, Self::Hazard, Self::Density, Self::Quantile];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().position(|&known| known == name).map(|i| Self::ALL[i])
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// H beyond the panels: H(t) = h · ((t − origin) / (at − origin))^power.
///
/// A power of 0 is a plateau, and an infinite one ends the law at `at`. When `origin` lies ahead,
/// it is the end of the support, and it is S that falls as a power of the distance to it.
#[derive(Debug, Clone, Copy, PartialEq)]
struct PowerLaw {
    origin: f64,
    at: f64,
    h: f64,
    power: f64,
}

impl PowerLaw {
    /// No mass before `at`, or none that fails after it.
    fn flat(at: f64, h: f64) -> Self {
        Self { origin: at, at, h, power: 0.0 }
    }

    fn closes(&self) -> bool {
        self.origin > self.at
    }

    fn cumhaz(&self, t: f64) -> f64 {
        match self.power {
            0.0 => self.h,
            f64::INFINITY => self.power,
            power if self.closes() => {
                self.h - power * ln((self.origin - t).max(0.0) / (self.origin - self.at))
            }
            power => self.h * libm::pow((t - self.origin) / (self.at - self.origin), power),
        }
    }

    fn hazard(&self, t: f64) -> f64 {
        if self.power == 0.0 || self.power == f64::INFINITY {
            return 0.0;
        }
        if self.closes() {
            return if t < self.origin { self.power / (self.origin - t) } else { 0.0 };
        }
        let span = self.at - self.origin;
        self.h * self.power / span * libm::pow((t - self.origin) / span, self.power - 1.0)
    }

    fn inverse(&self, h: f64) -> f64 {
        match self.power {
            0.0 if h > self.h => f64::INFINITY,
            0.0 | f64::INFINITY => self.at,
            power if self.closes() => {
                self.origin - (self.origin - self.at) * exp((self.h - h) / power)
            }
            power => self.origin + (self.at - self.origin) * libm::pow(h / self.h, 1.0 / power),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    lower: f64,
    upper: f64,
    head: PowerLaw,
    tail: PowerLaw,
    forward: Vec<Panel>,
    inverse: Vec<Panel>,
}

/// The numbers before the panels in a stored table, and the numbers in a panel.
const HEADER: usize = 12;
const PANEL: usize = POINTS + 2;
const FORMAT: f64 = 1.0;

impl Table {
    /// The table as plain numbers, for storage. `docs/formats.md` gives the layout.
    pub fn to_numbers(&self) -> Vec<f64> {
        let mut numbers = vec![FORMAT, self.forward.len() as f64, self.lower, self.upper];
        for end in [self.head, self.tail] {
            numbers.extend([end.origin, end.at, end.h, end.power]);
        }
        for panel in self.forward.iter().chain(&self.inverse) {
            numbers.extend([panel.from, panel.to]);
            numbers.extend(panel.coefficients);
        }
        numbers
    }

    pub fn from_numbers(numbers: &[f64]) -> Result<Self> {
        const DAMAGED: &str = "The table of `law` is damaged. Call `law_custom()` again.";
        ensure!(numbers.len() > HEADER && numbers[0] == FORMAT, "{DAMAGED}");
        let (header, body) = numbers.split_at(HEADER);
        let (panels, rest) = groups::<PANEL>(body);
        let count = header[1] as usize;
        ensure!(rest.is_empty() && 0 < count && count < panels.len(), "{DAMAGED}");
        ensure!(
            body.iter().all(|x| x.is_finite()) && !header.iter().any(|x| x.is_nan()),
            "{DAMAGED}"
        );
        let read = |panels: &[[f64; PANEL]]| -> Vec<Panel> {
            let panel =
                |&[from, to, coefficients @ ..]: &[f64; PANEL]| Panel { from, to, coefficients };
            panels.iter().map(panel).collect()
        };
        let end = |x: &[f64]| PowerLaw { origin: x[0], at: x[1], h: x[2], power: x[3] };
        let (forward, inverse) = (read(&panels[..count]), read(&panels[count..]));
        for panels in [&forward, &inverse] {
            let joined = panels.windows(2).all(|pair| pair[0].to == pair[1].from);
            ensure!(joined && panels.iter().all(|panel| panel.from < panel.to), "{DAMAGED}");
        }
        let (head, tail) = (end(&header[4..]), end(&header[8..]));
        Ok(Self { lower: header[2], upper: header[3], head, tail, forward, inverse })
    }

    /// Where the panels of H meet. They crowd wherever the law has a feature.
    pub fn breaks(&self) -> Vec<f64> {
        self.forward.iter().map(|panel| panel.from).collect()
    }

    /// Whether one time, away from the ends, has a probability that a sample would show.
    pub fn has_atom(&self) -> bool {
        let is_inside =
            |t: f64| [self.lower, self.upper].iter().all(|end| (t - end).abs() > 1e-9 * t.abs());
        self.inverse.iter().any(|panel| {
            let t = panel.first();
            (panel.last() - t).abs() <= 1e-14 * t.abs()
                && exp(-panel.from) - exp(-panel.to) > 1e-4
                && is_inside(t)
        })
    }

    fn invert<const N: usize>(&self, cumhazes: [f64; N]) -> [f64; N] {
        let panels = locate_each(&self.inverse, cumhazes).map(|i| &self.inverse[i]);
        let within = Panel::each_at(panels, cumhazes);
        std::array::from_fn(|i| match cumhazes[i] {
            h if self.head.h < h && h <= self.tail.h => within[i].max(self.lower).min(self.upper),
            0.0 => self.lower,
            f64::INFINITY => f64::INFINITY,
            h if h <= self.head.h => self.head.inverse(h),
            h => self.tail.inverse(h),
        })
    }

    fn end_at(&self, t: f64) -> Option<&PowerLaw> {
        (t < self.head.at).then_some(&self.head).or((t >= self.tail.at).then_some(&self.tail))
    }
}

impl Law for Table {
    fn cumhaz(&self, times: &mut [f64]) {
        each(times, |t| match self.end_at(t) {
            _ if t < self.lower => 0.0,
            Some(end) => end.cumhaz(t),
            None => self.forward[locate(&self.forward, t)].at(t).max(0.0),
        });
    }

    fn log_hazard(&self, times: &mut [f64]) {
        each(times, |t| {
            ln(match self.end_at(t) {
                _ if t < self.lower => 0.0,
                Some(end) => end.hazard(t),
                None => self.forward[locate(&self.forward, t)].derivative().at(t).max(0.0),
            })
        });
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        const BATCH: usize = 8;
        let (batches, rest) = groups_mut::<BATCH>(cumhazes);
        batches.iter_mut().for_each(|batch| *batch = self.invert(*batch));
        each(rest, |h| self.invert([h])[0]);
    }

    fn support(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    fn reach(&self) -> f64 {
        let extrapolated =
            self.tail.power > 0.0 && self.tail.power.is_finite() && !self.tail.closes();
        if extrapolated && self.tail.at < 1e300 { self.tail.at } else { f64::INFINITY }
    }
}
