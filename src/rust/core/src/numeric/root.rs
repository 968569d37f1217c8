//! Root finding that needs no bracket and no time unit.

use super::vector::ln;
use crate::Result;
use roots::{Convergency, find_root_brent};

/// A point and the function's value there.
pub type Probe = (f64, f64);

struct Stop {
    residual: f64,
}

impl Convergency<f64> for Stop {
    fn is_root_found(&mut self, y: f64) -> bool {
        y.abs() <= self.residual
    }

    fn is_converged(&mut self, a: f64, b: f64) -> bool {
        (a - b).abs() <= 2.0 * f64::EPSILON * a.abs().max(b.abs())
    }

    fn is_iteration_limit_reached(&mut self, iteration: usize) -> bool {
        iteration > 300
    }
}

/// The double half way between two others by count: a geometric mean that also crosses zero.
pub fn bisect(a: f64, b: f64) -> f64 {
    let rank = |bits: i64| if bits < 0 { i64::MIN - bits } else { bits };
    let sum = i128::from(rank(a.to_bits() as i64)) + i128::from(rank(b.to_bits() as i64));
    f64::from_bits(rank((sum / 2) as i64) as u64)
}

/// The probe nearest to a root of `f` between two probes of opposite sign.
///
/// It stops at |f| ≤ `residual`, or at a jump: the caller judges the value returned.
pub fn refine(
    mut f: impl FnMut(f64) -> Result<f64>,
    mut a: Probe,
    mut b: Probe,
    residual: f64,
) -> Result<Probe> {
    // Bisect by count until the ends share a scale and their values are finite.
    loop {
        let middle = bisect(a.0, b.0);
        let same_scale = (0.24..4.1).contains(&(a.0 / b.0)) && (a.1 - b.1).is_finite();
        if same_scale || middle == a.0 || middle == b.0 || a.1.abs().min(b.1.abs()) <= residual {
            break;
        }
        let probe = (middle, f(middle)?);
        *(if (probe.1 < 0.0) == (a.1 < 0.0) { &mut a } else { &mut b }) = probe;
    }
    let mut best = if a.1.abs() < b.1.abs() { a } else { b };
    if best.1.abs() <= residual || !(a.1 - b.1).is_finite() {
        return Ok(best);
    }
    // Brent's method multiplies values together, so both axes are scaled to about 1.
    let (unit, size) = (a.0.abs().max(b.0.abs()), a.1.abs().max(b.1.abs()));
    let ends = (a.0 / unit, b.0 / unit);
    // The library asks again for the ends of its bracket, so the latest of each sign is kept.
    let mut known = [(ends.0, a.1), (ends.1, b.1)];
    let mut failure = None;
    let scaled = |x: f64| {
        if let Some(probe) = known.iter().find(|probe| probe.0 == x) {
            return probe.1 / size;
        }
        match f(x * unit) {
            Ok(y) if !y.is_nan() => {
                known[usize::from((y < 0.0) != (a.1 < 0.0))] = (x, y);
                if y.abs() <= best.1.abs() {
                    best = (x * unit, y);
                }
                y / size
            }
            outcome => {
                failure = outcome.err();
                0.0
            }
        }
    };
    // However the search ends, `best` holds its outcome.
    let _ = find_root_brent(ends.0, ends.1, scaled, &mut Stop { residual: residual / size });
    failure.map_or(Ok(best), Err)
}

/// Where a function that is never negative, and moves from `low` to `high`, reaches `target`.
pub fn invert(f: impl Fn(f64) -> f64, target: f64, low: Probe, high: Probe) -> f64 {
    // On the log scale a tail that spans hundreds of decades is nearly straight.
    let excess = |value: f64| ln(value.max(0.0) / target);
    let (low, high) = ((low.0, excess(low.1)), (high.0, excess(high.1)));
    refine(|x| Ok(excess(f(x))), low, high, 4.0 * f64::EPSILON).map_or(f64::NAN, |at| at.0)
}

/// What [`search`] found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Search {
    Root(Probe),
    /// No change of sign: the least and greatest values seen. NaN if `f` is defined nowhere.
    Range(f64, f64),
}

/// Looks for a root of `f` within `limits`, walking out from `start`.
///
/// `f` returns NaN where it is not defined. Positive points are tried first, in steps that
/// grow, then zero and the negative ones, then the edges of the domain.
pub fn search(
    f: &mut dyn FnMut(f64) -> Result<f64>,
    start: f64,
    limits: (f64, f64),
    residual: f64,
) -> Result<Search> {
    let mut walk = Walk { f, limits, probes: Vec::new(), bracket: None };
    walk.ladder(start)?;
    walk.probe(0.0)?;
    walk.ladder(-start)?;
    walk.edges()?;
    match walk.bracket {
        Some((a, b)) => refine(walk.f, a, b, residual).map(Search::Root),
        None => {
            let values = || walk.probes.iter().map(|probe| probe.1);
            Ok(Search::Range(values().fold(f64::NAN, f64::min), values().fold(f64::NAN, f64::max)))
        }
    }
}

struct Walk<'a> {
    f: &'a mut dyn FnMut(f64) -> Result<f64>,
    limits: (f64, f64),
    /// In ascending order of the point.
    probes: Vec<Probe>,
    bracket: Option<(Probe, Probe)>,
}

impl Walk<'_> {
    /// Evaluates `f`, unless the search is over. Returns |f|, or infinity where undefined.
    fn probe(&mut self, x: f64) -> Result<f64> {
        let x = x.max(self.limits.0).min(self.limits.1);
        let at = self.probes.partition_point(|probe| probe.0 < x);
        if self.bracket.is_some() {
            return Ok(0.0);
        }
        if self.probes.get(at).is_none_or(|probe| probe.0 != x) {
            self.probes.insert(at, (x, (self.f)(x)?));
            let crosses = |pair: &&[Probe]| {
                !(pair[0].1 + pair[1].1).is_nan() && (pair[0].1 < 0.0) != (pair[1].1 < 0.0)
            };
            self.bracket = self.probes.windows(2).find(crosses).map(|pair| (pair[0], pair[1]));
        }
        Ok(self.probes[at].1.abs().min(f64::INFINITY))
    }

    /// Steps up and down from `start`, always on the side that is nearer to a root.
    fn ladder(&mut self, start: f64) -> Result<()> {
        const OCTAVES: [i32; 20] =
            [1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 22, 26, 32, 40, 50, 64, 96, 160, 320, 640];
        let first = self.probe(start)?;
        let mut sides = [(1, 0, first), (-1, 0, first)];
        while let Some((direction, steps, gap)) = (sides.iter_mut())
            .filter(|side| side.1 < OCTAVES.len())
            .min_by(|a, b| a.2.total_cmp(&b.2).then(a.1.cmp(&b.1)))
        {
            let x = start * 2f64.powi(*direction * OCTAVES[*steps]);
            *gap = if x.is_normal() { self.probe(x)? } else { f64::INFINITY };
            *steps += 1;
        }
        Ok(())
    }

    /// Bisects towards each place where `f` stops being defined.
    fn edges(&mut self) -> Result<()> {
        for _ in 0..64 {
            let middles: Vec<f64> = (self.probes.windows(2))
                .filter(|pair| pair[0].1.is_nan() != pair[1].1.is_nan())
                .map(|pair| bisect(pair[0].0, pair[1].0))
                .filter(|middle| middle.is_normal())
                .collect();
            for middle in middles {
                self.probe(middle)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn root_of(f: fn(f64) -> f64) -> Search {
        search(&mut |x| Ok(f(x)), 1.0, (f64::MIN, f64::MAX), 1e-14).unwrap()
    }

    #[test]
    fn finds_roots_at_any_scale_below_zero_and_beside_an_edge() {
        type Case = (fn(f64) -> f64, f64);
        let cases: [Case; 4] = [
            (|x| (x / 3e-40).ln(), 3e-40),
            (|x| (x / 7e30).tanh() - 1f64.tanh(), 7e30),
            (|x| (x + 12.0).atan(), -12.0),
            (|x| (x - 0.7).sqrt() - 0.01, 0.7001),
        ];
        for (f, truth) in cases {
            let Search::Root((x, _)) = root_of(f) else { panic!("no root near {truth}") };
            assert!((x / truth - 1.0).abs() < 1e-12, "{x} is not {truth}");
        }
    }

    #[test]
    fn reports_the_range_when_there_is_no_root() {
        assert_eq!(root_of(|x| 2.0 + x.tanh()), Search::Range(1.0, 3.0));
    }
}
