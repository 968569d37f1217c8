//! The vocabulary that the formulas of methods share: quantities of a law.

use crate::error::Short;
use crate::formula::Syntax;
use crate::law::{LAST_CUMHAZ, Law, at};
use crate::numeric::quadrature::integrate;
use crate::numeric::sort_distinct;
use crate::numeric::vector::{exp, ln1p};
use crate::{Result, ensure, invalid};

/// Each is taken at a time or a probability, which the mean and the standard deviation ignore.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    Survival,
    Cdf,
    Density,
    Hazard,
    Quantile,
    /// The integral of the survival function from 0.
    RestrictedMean,
    Mean,
    Sd,
}

/// A quantity that a formula reads.
#[derive(Debug, Clone)]
pub struct Reading {
    pub quantity: Quantity,
    /// Where it is taken: a formula in the inputs that are data.
    pub at: Syntax,
    /// For the subjects as they are, 0. Otherwise which set of columns is fixed for them.
    pub setting: usize,
}

/// A method's formula. Its inputs are those that its use gives it, then the `readings`.
#[derive(Debug, Clone)]
pub struct Phrase {
    pub syntax: Syntax,
    pub readings: Vec<Reading>,
}

impl Phrase {
    pub fn plain(syntax: Syntax) -> Self {
        Self { syntax, readings: Vec::new() }
    }

    /// Whether it reads this input, in itself or where a quantity is taken.
    pub fn uses(&self, input: usize) -> bool {
        let mut parts = self.readings.iter().map(|own| &own.at).chain([&self.syntax]);
        parts.any(|part| part.uses(&|leaf| *leaf == Syntax::Parameter(input)))
    }
}

impl Reading {
    /// Where it is taken, which must be one fixed number.
    pub fn point(&self) -> Result<f64> {
        self.quantity.check(self.at.constant().unwrap_or(f64::NAN))
    }
}

const NAMES: [(&str, Quantity); 8] = [
    ("survival", Quantity::Survival),
    ("cdf", Quantity::Cdf),
    ("density", Quantity::Density),
    ("hazard", Quantity::Hazard),
    ("quantile", Quantity::Quantile),
    ("rmst", Quantity::RestrictedMean),
    ("mean", Quantity::Mean),
    ("sd", Quantity::Sd),
];

impl Quantity {
    pub fn named(name: &str) -> Result<Self> {
        let found = NAMES.iter().find(|own| own.0 == name).map(|own| own.1);
        found.ok_or_else(|| invalid!("`{name}` is no quantity of a law."))
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|own| own.1 == self).map_or("", |own| own.0)
    }

    /// Returns `at`, if the quantity can be taken there.
    pub fn check(self, at: f64) -> Result<f64> {
        let (valid, expected) = match self {
            Self::Quantile => (0.0 < at && at < 1.0, "a probability between 0 and 1"),
            Self::RestrictedMean => (0.0 < at && at.is_finite(), "a positive finite time"),
            _ => (at.is_finite(), "a finite time"),
        };
        ensure!(valid, "`{}` needs {expected}, and `at` is {}.", self.name(), Short(at));
        Ok(at)
    }

    /// Whether it follows from f and S at one time.
    pub fn is_pointwise(self) -> bool {
        matches!(self, Self::Survival | Self::Cdf | Self::Density | Self::Hazard)
    }

    /// Its value under a known law.
    pub fn of(self, law: &dyn Law, x: f64) -> Result<f64> {
        Ok(match self {
            Self::Survival => law.survival_at(x),
            Self::Cdf => law.cdf_at(x),
            Self::Density => exp(at(x, |t| law.log_density(t))),
            Self::Hazard => exp(at(x, |t| law.log_hazard(t))),
            Self::Quantile => law.inverse_cumhaz_at(-ln1p(-x)),
            Self::RestrictedMean => {
                let mut breaks = vec![1e-9, 1e-3, 0.1, 1.0, 4.0, 12.0, LAST_CUMHAZ];
                law.inverse_cumhaz(&mut breaks);
                area(law, Weight::SURVIVAL, (0.0, x), breaks)?
            }
            Self::Mean | Self::Sd => {
                let quartiles = [0.25, 0.5, 0.75].map(|p: f64| law.inverse_cumhaz_at(-ln1p(-p)));
                let moment = |is_second| {
                    let piece = &mut |weight, ends| area(law, weight, ends, Vec::new());
                    moment_about_median(is_second, quartiles, law.support(), piece)
                };
                let shift = moment(false)?;
                if self == Self::Mean {
                    quartiles[1] + shift
                } else {
                    (moment(true)? - shift * shift).sqrt()
                }
            }
        })
    }
}

/// What an integral over time makes of the survival function.
#[derive(Debug, Clone, Copy)]
pub struct Weight {
    /// Whether S − 1 stands for S.
    pub is_lower_tail: bool,
    /// If set, the integrand is multiplied by twice the distance from this time.
    pub centre: Option<f64>,
    pub multiple: f64,
}

impl Weight {
    pub const SURVIVAL: Self = Self { is_lower_tail: false, centre: None, multiple: 1.0 };

    pub fn factor(self, t: f64) -> f64 {
        self.multiple * self.centre.map_or(1.0, |centre| 2.0 * (t - centre))
    }

    pub fn height(self, t: f64, log_survival: f64) -> f64 {
        let height = if self.is_lower_tail { log_survival.exp_m1() } else { exp(log_survival) };
        self.factor(t) * height
    }
}

fn area(
    law: &dyn Law,
    weight: Weight,
    (from, to): (f64, f64),
    mut breaks: Vec<f64>,
) -> Result<f64> {
    breaks.extend(law.corners().into_iter().chain([from, to]));
    breaks.retain(|t| (from..=to).contains(t));
    sort_distinct(&mut breaks);
    let heights = &mut |times: &mut [f64]| {
        let mut cumhazes = times.to_vec();
        law.cumhaz(&mut cumhazes);
        times.iter_mut().zip(cumhazes).for_each(|(t, h)| *t = weight.height(*t, -h));
        Ok(())
    };
    Ok(integrate(heights, &breaks, 0.0)?.value)
}

/// E(T − m) or E(T − m)² about the median m, as ∫ S above it less ∫ F below it. `piece` integrates
/// between two times. The pieces grow outwards, so a tail that is too heavy gives infinity.
pub fn moment_about_median(
    is_second: bool,
    [first, median, third]: [f64; 3],
    (lower, upper): (f64, f64),
    piece: &mut dyn FnMut(Weight, (f64, f64)) -> Result<f64>,
) -> Result<f64> {
    if !(third - first).is_normal() {
        return Ok(if third == f64::INFINITY { third } else { f64::NAN });
    }
    let (mut total, mut size) = (0.0, 0.0);
    for (side, end) in [(1.0, upper), (-1.0, lower)] {
        let centre = is_second.then_some(median);
        let weight = Weight { is_lower_tail: side < 0.0, centre, multiple: 1.0 };
        let mut last = (f64::NAN, (median, median));
        let (mut near, mut reach) = (median, third - first);
        while side * (end - near) > 0.0 {
            let far = (median + side * reach).clamp(lower, upper);
            let ends = (near.min(far), near.max(far));
            let own = piece(weight, ends)?;
            (total, size) = (total + own, size + own.abs());
            if own.is_nan() || own.abs() <= 1e-13 * size {
                break;
            }
            if reach > 1e140 {
                // In a power tail the pieces fall by a ratio r, and the rest is own · r / (1 − r).
                // It is written as multiples of the last two pieces, which gives its gradient too.
                let odds = own / (last.0 - own);
                if !(0.0..1e6).contains(&odds) {
                    return Ok(own.signum() * f64::INFINITY);
                }
                total += piece(Weight { multiple: odds * (2.0 + odds), ..weight }, ends)?;
                total += piece(Weight { multiple: -odds * odds, ..weight }, last.1)?;
                break;
            }
            (near, reach, last) = (far, 4.0 * reach, (own, ends));
        }
    }
    Ok(total)
}
