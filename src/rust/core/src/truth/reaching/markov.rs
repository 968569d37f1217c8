//! Hazards that depend only on the time since the start: the product integral.
//!
//! A step multiplies the chances of the states by exp(ΔH). That is exact for constant hazards and
//! otherwise of second order, which Richardson's extrapolation raises to six.

use super::path::{Exit, Paths};
use crate::Result;
use crate::law::Law;
use crate::numeric::matrix::times_exponential;
use crate::numeric::sort_distinct;
use crate::numeric::vector::{ln1p, logistic};

/// What the extrapolations of one step may differ by.
const TOLERANCE: f64 = 2e-9;
/// A ΔH that empties a state. Larger ones are scaled down together, to keep their ratios.
const CERTAIN: f64 = 1e6;

/// Times between which no law can do much unseen.
pub fn breaks(exits: &[Exit], is_constant: bool) -> Vec<f64> {
    let mut breaks = Vec::new();
    for Exit { law, .. } in exits {
        let failing = law.cdf_at(f64::INFINITY);
        let logits: &[f64] =
            if is_constant { &[0.0] } else { &[-16., -8., -4., -1., 1., 4., 8., 16.] };
        let mut own = Vec::from_iter(logits.iter().map(|&x| -ln1p(-failing * logistic(x))));
        law.inverse_cumhaz(&mut own);
        breaks.extend(own.into_iter().chain(law.corners()).filter(|t| *t > 0.0 && t.is_finite()));
    }
    sort_distinct(&mut breaks);
    breaks
}

/// The chance of each state, then that of the endpoint, then its area in units of the last time.
type Chances = Vec<f64>;

struct Stepper<'a> {
    paths: &'a Paths<'a>,
    horizon: f64,
}

impl Stepper<'_> {
    /// Over `from..to` in 1, 2 and 4 equal steps.
    fn three_ways(&self, start: &Chances, from: f64, to: f64) -> Result<[Chances; 3]> {
        let Paths { exits, states, frailty, is_area, budget } = *self.paths;
        let size = start.len();
        budget.spend(40 * size * size)?;
        let mut times = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| from + share * (to - from));
        times[4] = to;
        let cumhaz = |exit: &Exit| {
            let mut own = times;
            exit.law.cumhaz(&mut own);
            own
        };
        let (cumhazes, mut rates) =
            (Vec::from_iter(exits.iter().map(cumhaz)), vec![0.0; size * size]);
        Ok([4, 2, 1].map(|stride| {
            let mut chances = start.clone();
            for (a, b) in (0..4).step_by(stride).map(|a| (a, a + stride)) {
                rates.fill(0.0);
                for (exit, h) in
                    exits.iter().zip(&cumhazes).filter(|own| own.0.to != Some(own.0.from))
                {
                    let rise = if h[b] < f64::INFINITY { frailty * (h[b] - h[a]) } else { h[b] };
                    rates[exit.from * size + exit.to.unwrap_or(states)] += rise.clamp(0.0, 1e300);
                }
                for (state, row) in rates.chunks_mut(size).take(states).enumerate() {
                    let total: f64 = row.iter().sum();
                    row[state] = -total;
                    row.iter_mut().for_each(|rate| *rate /= (total / CERTAIN).max(1.0));
                }
                if is_area {
                    rates[states * size + states + 1] = (times[b] - times[a]) / self.horizon;
                }
                times_exponential(&mut chances, &rates);
            }
            chances
        }))
    }

    /// The chances at `to`, unless the step is too long.
    fn step(&self, start: &Chances, from: f64, to: f64) -> Result<Option<Chances>> {
        let [one, two, four] = self.three_ways(start, from, to)?;
        let (mut error, mut chances) = (0.0, four);
        for ((four, two), one) in chances.iter_mut().zip(two).zip(one) {
            let (coarse, fine) = (two + (two - one) / 3.0, *four + (*four - two) / 3.0);
            error += (fine - coarse).abs();
            *four = fine + (fine - coarse) / 15.0;
        }
        Ok((error <= TOLERANCE || to - from <= 1e-14 * to).then_some(chances))
    }
}

pub fn solve(paths: &Paths, breaks: &[f64], times: &[f64]) -> Result<Vec<f64>> {
    let stepper = Stepper { paths, horizon: times.last().copied().unwrap_or(1.0) };
    let (states, mut now, mut width) = (paths.states, 0.0, f64::INFINITY);
    let mut chances = vec![0.0; states + 1 + usize::from(paths.is_area)];
    chances[0] = 1.0;
    let is_settled = |chances: &Chances| paths.exits.iter().all(|exit| chances[exit.from] < 1e-13);
    let mut values = Vec::new();
    for time in times.iter().map(|time| time.min(f64::MAX)) {
        while now < time && (paths.is_area || !is_settled(&chances)) {
            let next_break = breaks.get(breaks.partition_point(|&own| own <= now)).copied();
            let to =
                next_break.unwrap_or((8.0 * now).max(f64::MIN_POSITIVE)).min(time).min(now + width);
            match stepper.step(&chances, now, to)? {
                Some(reached) => (chances, width, now) = (reached, width.max(2.0 * (to - now)), to),
                None => width = 0.4 * (to - now),
            }
        }
        values.push(if paths.is_area {
            chances[states + 1] * stepper.horizon
        } else {
            chances[states]
        });
    }
    Ok(values)
}
