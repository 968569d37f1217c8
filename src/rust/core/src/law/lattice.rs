//! A law on the whole numbers, as its H at each of them.

use super::table::Kind;
use super::{Law, each};
use crate::error::Short;
use crate::numeric::BatchFn;
use crate::numeric::root::bisect;
use crate::numeric::vector::{expm1, ln, ln1p};
use crate::{Result, ensure, interrupt, invalid};

/// The values held, and those that may be passed over before the first with any mass.
pub const MAX_ATOMS: usize = 1 << 17;
const MAX_SKIPPED: f64 = 2e7;
const FORMAT: f64 = 1.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Lattice {
    first: f64,
    /// H at `first`, `first` + 1, …
    cumhazes: Vec<f64>,
    /// Beyond those, H grows by `gain` with each unit of (distance from `first`)^`power`, or of
    /// its log if the power is 0.
    power: f64,
    gain: f64,
}

impl Lattice {
    /// Follows `given` until H passes `deepest`, or the support or the table ends.
    pub fn tabulate(
        kind: Kind,
        given: &mut BatchFn,
        (lower, upper): (f64, f64),
        deepest: f64,
    ) -> Result<Self> {
        ensure!(
            (0.0..1e15).contains(&lower) && lower.ceil() <= upper,
            "With `discrete`, `support` must start at 0 or more, and hold a whole number."
        );
        let (mut first, mut values, mut total) = (lower.ceil(), Vec::new(), 0.0);
        while values.len() < MAX_ATOMS && first + values.len() as f64 <= upper {
            interrupt::check()?;
            let start = first + values.len() as f64;
            let len =
                ((start - lower) as usize).clamp(32, 1 << 14).min((upper - start + 1.0) as usize);
            let mut block: Vec<f64> = (0..len).map(|i| start + i as f64).collect();
            read(kind, given, &mut block)?;
            let mut ended = false;
            for (t, &value) in (0..).map(|i| start + f64::from(i)).zip(&block) {
                let before = total;
                total = if matches!(kind, Kind::Hazard | Kind::Density) {
                    total + value
                } else {
                    value
                };
                if !(value >= 0.0 && total >= before - 1e-9 * before.max(1.0)) {
                    // Far out a formula may overflow, once nothing is left of the law.
                    let is_spent = if kind == Kind::Density {
                        values.last() < Some(&(1e-14 * before))
                    } else {
                        before > 25.0
                    };
                    ensure!(
                        is_spent && before > 0.0,
                        "`{}` is no law at t = {}: check it, and `support`.",
                        kind.name(),
                        Short(t)
                    );
                    (total, ended) = (before, true);
                    break;
                }
                total = total.max(before);
                if total == 0.0 {
                    first += 1.0;
                    continue;
                }
                values.push(if kind == Kind::Density { value } else { total });
                ended = if kind == Kind::Density {
                    0.0 < value && ln(value / total) < -deepest.min(600.0)
                } else {
                    total > deepest
                };
                if ended {
                    break;
                }
            }
            ensure!(
                first - lower < MAX_SKIPPED,
                "`{}` gives no event. Start `support` nearer the law.",
                kind.name()
            );
            if ended
                || (kind == Kind::Density && values.len() > 4096 && block.iter().all(|&x| x == 0.0))
            {
                break;
            }
        }
        ensure!(
            !values.is_empty(),
            "`{}` gives no event at any whole number in `support`.",
            kind.name()
        );
        let is_whole = first + values.len() as f64 > upper;
        if kind == Kind::Density {
            return Self::from_masses(first, &values, is_whole);
        }
        let last = values.len() - 1;
        ensure!(
            !is_whole || values[last] > 20.0,
            "`{}` leaves a probability of {} beyond the end of `support`. Widen that.",
            kind.name(),
            Short(1.0 + expm1(-values[last]))
        );
        values[last] = if is_whole { f64::INFINITY } else { values[last] };
        Ok(Self::with_tail(first, values))
    }

    fn from_masses(first: f64, masses: &[f64], is_whole: bool) -> Result<Self> {
        let (len, end) = (masses.len(), first + masses.len() as f64 - 1.0);
        // A full table goes on as a power of t.
        let power = ln(masses[len / 2] / masses[len - 1]) / ln(end / (first + (len / 2) as f64));
        let beyond = match masses[len - 1] {
            mass if is_whole || len < MAX_ATOMS || mass == 0.0 => 0.0,
            mass if power > 1.001 => {
                mass * end / (power - 1.0) * (1.0 + 0.5 / end).powf(1.0 - power)
            }
            _ => f64::INFINITY,
        };
        let mut later = beyond;
        let mut cumhazes: Vec<f64> = masses
            .iter()
            .rev()
            .map(|mass| {
                let own = later;
                later += mass;
                own
            })
            .collect();
        cumhazes.reverse();
        if !later.is_finite() {
            return Err(invalid!(
                "`density` has no finite sum over the whole numbers in `support`."
            ));
        }
        let mut failed = 0.0;
        for (h, mass) in cumhazes.iter_mut().zip(masses) {
            failed += mass / later;
            *h = if failed < 0.5 { -ln1p(-failed) } else { -ln(*h / later) };
        }
        cumhazes.truncate(cumhazes.partition_point(|h| h.is_finite()) + 1);
        Ok(Self::with_tail(first, cumhazes))
    }

    /// Fits the tail to the last two doublings of the distance.
    fn with_tail(first: f64, mut cumhazes: Vec<f64>) -> Self {
        let quarter = cumhazes.len() / 4;
        let at = |quarters: usize| cumhazes[(quarters * quarter).max(1) - 1];
        let (earlier, later, last) = (at(2) - at(1), at(4) - at(2), cumhazes[cumhazes.len() - 1]);
        let power = (later / earlier).log2();
        let (power, gain) = match later {
            _ if last > 25.0 && !(later > 0.0 && later.is_finite()) => (1.0, f64::INFINITY),
            ..1e-12 => (1.0, 0.0),
            _ if power.abs() < 1e-3 || !power.is_finite() => (0.0, later / ln(2.0)),
            _ => (power, later * power / (1.0 - 0.5f64.powf(power))),
        };
        if gain == 0.0 {
            cumhazes.truncate(cumhazes.partition_point(|&h| h < last) + 1);
        }
        Self { first, cumhazes, power, gain }
    }

    /// `docs/formats.md` gives the layout.
    pub fn to_numbers(&self) -> Vec<f64> {
        [&[FORMAT, self.first, self.power, self.gain], &self.cumhazes[..]].concat()
    }

    pub fn from_numbers(numbers: &[f64]) -> Result<Self> {
        match *numbers {
            [FORMAT, first @ 0.0..1e16, power, gain @ 0.0..=f64::INFINITY, ref cumhazes @ ..]
                if power.is_finite()
                    && cumhazes.first().is_some_and(|&h| h > 0.0)
                    && cumhazes.is_sorted() =>
            {
                Ok(Self { first, cumhazes: cumhazes.to_vec(), power, gain })
            }
            _ => Err(invalid!("The table of `law` is damaged. Call `law_custom()` again.")),
        }
    }

    fn len(&self) -> f64 {
        self.cumhazes.len() as f64
    }

    fn last_cumhaz(&self) -> f64 {
        self.cumhazes[self.cumhazes.len() - 1]
    }
}

/// Replaces whole times by H, by a step of H for a hazard, or by the mass.
fn read(kind: Kind, given: &mut BatchFn, times: &mut [f64]) -> Result<()> {
    if kind != Kind::Quantile {
        given(times)?;
        each(times, |value| match kind {
            Kind::Hazard => Kind::Cdf.to_cumhaz(value),
            Kind::Density => value,
            _ => kind.to_cumhaz(value),
        });
        return Ok(());
    }
    // Bisection of H, for all times at once.
    let mut brackets = vec![(0.0, 36.0); times.len()];
    for _ in 0..63 {
        let mut quantiles: Vec<f64> = brackets.iter().map(|b| -expm1(-bisect(b.0, b.1))).collect();
        given(&mut quantiles)?;
        ensure!(
            quantiles.iter().all(|t| t.floor() == *t),
            "With `discrete`, `quantile` must give whole numbers."
        );
        for ((bracket, quantile), &time) in brackets.iter_mut().zip(quantiles).zip(&*times) {
            let middle = bisect(bracket.0, bracket.1);
            *(if quantile <= time { &mut bracket.0 } else { &mut bracket.1 }) = middle;
        }
    }
    times
        .iter_mut()
        .zip(brackets)
        .for_each(|(h, own)| *h = if own.0 > 35.0 { f64::INFINITY } else { own.0 });
    Ok(())
}

impl Law for Lattice {
    fn cumhaz(&self, times: &mut [f64]) {
        each(times, |t| match (t - self.first).floor() + 1.0 {
            ..1.0 => 0.0,
            count if count <= self.len() => self.cumhazes[count as usize - 1],
            _ if self.gain == 0.0 => self.last_cumhaz(),
            count => {
                let log = ln(count / self.len());
                self.last_cumhaz()
                    + self.gain
                        * if self.power == 0.0 { log } else { expm1(self.power * log) / self.power }
            }
        });
    }

    /// All the mass lies in atoms.
    fn log_density(&self, times: &mut [f64]) {
        times.fill(f64::NEG_INFINITY);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        each(cumhazes, |h| {
            if h <= self.last_cumhaz() && h < f64::INFINITY {
                // Rounding in −ln(1 − p) must not push a quantile past its own step.
                let reached = h * (1.0 - 1e-14);
                return self.first + self.cumhazes.partition_point(|&own| own < reached) as f64;
            }
            let excess = (h - self.last_cumhaz()) / self.gain;
            let log =
                if self.power == 0.0 { excess } else { ln1p(self.power * excess) / self.power };
            if log.is_nan() {
                f64::INFINITY
            } else {
                self.first + (self.len() * log.exp() - 1.0).ceil().max(self.len())
            }
        });
    }

    fn support(&self) -> (f64, f64) {
        let ends = self.last_cumhaz() == f64::INFINITY;
        (self.first, if ends { self.first + self.len() - 1.0 } else { f64::INFINITY })
    }

    fn kinks(&self) -> Vec<f64> {
        const MAX_KINKS: usize = 300;
        let count = self.cumhazes.partition_point(|&h| h < super::LAST_CUMHAZ) + 1;
        (0..count.min(MAX_KINKS)).map(|i| self.first + i as f64).collect()
    }

    fn atoms(&self) -> Option<Vec<f64>> {
        Some((0..self.cumhazes.len()).map(|i| self.first + i as f64).collect())
    }

    fn reach(&self) -> f64 {
        let extrapolated =
            self.gain > 0.0 && self.gain.is_finite() && self.last_cumhaz().is_finite();
        if extrapolated { self.first + self.len() - 1.0 } else { f64::INFINITY }
    }
}
