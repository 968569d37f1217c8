//! The power law with cutoff: a density proportional to t^−alpha e^(−beta t) above xmin.
//!
//! In y = ln(t / xmin) the log density is s y − b (e^y − 1), with s = 1 − alpha and
//! b = beta · xmin. It is concave, which gives one exact sampler for every s and b.

use super::prelude::*;
use crate::ensure;
use crate::law::parametric::Logs;
use crate::law::{SharedLaw, each};
use crate::numeric::chebyshev::{self, Panel};
use crate::numeric::gamma::{StandardGamma, UpperGamma};
use crate::numeric::tails::Tail::GammaUpper;
use crate::numeric::vector::{expm1, ln1p};
use crate::numeric::{root, running_sums};
use crate::random::{self, Stream};

pub const FAMILY: Family = Family {
    name: "power_cutoff",
    parameters: &[
        Declared::new("alpha", Range::Any, Scaling::Unitless).standard(1.0),
        Declared::new("beta", Range::NonNegative, Scaling::Rate),
        Declared::new("xmin", POSITIVE, Scaling::Time).held(),
    ],
    new: member,
    effect: Effect::Time,
    has_joint_rule: true,
    invert_each: None,
};

/// With no cutoff it is the plain power law.
fn member(values: &Values) -> Result<SharedLaw> {
    if values.number("beta") > 0.0 {
        return Ok(Arc::new(PowerCutoff::new(values)?));
    }
    ensure!(values.number("alpha") > 1.0, "`beta` must be positive, unless `alpha` is above 1.");
    let own = ["alpha", "xmin"].map(|name| (name, vec![values.number(name)]));
    let power_law = super::pareto::FAMILY.build(&Values(own.to_vec()))?;
    let least = [("beta", vec![1e-279 / own[1].1[0]])];
    let family =
        PowerCutoff { beta: 0.0, ..PowerCutoff::new(&Values([&own[..], &least].concat()))? };
    Ok(Arc::new(WithoutCutoff { power_law, family }))
}

struct WithoutCutoff {
    power_law: SharedLaw,
    /// Only for its form, in a fit.
    family: PowerCutoff,
}

impl Law for WithoutCutoff {
    fn cumhaz(&self, times: &mut [f64]) {
        self.power_law.cumhaz(times);
    }

    fn log_hazard(&self, times: &mut [f64]) {
        self.power_law.log_hazard(times);
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        self.power_law.inverse_cumhaz(cumhazes);
    }

    fn support(&self) -> (f64, f64) {
        self.power_law.support()
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(&self.family)
    }
}

struct PowerCutoff {
    alpha: f64,
    beta: f64,
    xmin: f64,
    kernel: Kernel,
    tail: Tail,
    /// [`Tail::log_mass`] at xmin, and the log density of y there.
    log_total: f64,
    log_level: f64,
    hat: Hat,
}

#[derive(Clone, Copy)]
struct Kernel {
    s: f64,
    b: f64,
}

impl Kernel {
    fn log(self, y: f64) -> f64 {
        if y == f64::INFINITY { -y } else { self.s * y - self.b * expm1(y) }
    }

    fn slope(self, y: f64) -> f64 {
        self.s - self.b * exp(y)
    }
}

/// Γ(s, b e^y), up to a constant factor.
enum Tail {
    Regularised(StandardGamma),
    Scaled(UpperGamma),
}

impl Tail {
    fn log_mass(&self, kernel: Kernel, y: f64) -> f64 {
        match self {
            Self::Regularised(gamma) => gamma.log_tails(y + ln(kernel.b) - ln(kernel.s)).1,
            Self::Scaled(_) if kernel.log(y) == f64::NEG_INFINITY => f64::NEG_INFINITY,
            Self::Scaled(gamma) => gamma.log_scaled(kernel.b * exp(y)) + kernel.log(y),
        }
    }
}

impl PowerCutoff {
    fn new(values: &Values) -> Result<Self> {
        let (alpha, beta) = (values.number("alpha"), values.number("beta"));
        let xmin = values.number("xmin");
        let kernel @ Kernel { s, b } = Kernel { s: 1.0 - alpha, b: beta * xmin };
        ensure!(alpha.abs() <= 1e6, "`alpha` must lie between -1e6 and 1e6.");
        ensure!(
            (1e-280..=1e15).contains(&b),
            "`beta` times `xmin` must lie between 1e-280 and 1e15."
        );
        let tail = match s > 0.5 {
            true => Tail::Regularised(StandardGamma::new(s)),
            false => Tail::Scaled(UpperGamma::new(s)),
        };
        let log_total = tail.log_mass(kernel, 0.0);
        let log_level = match &tail {
            Tail::Regularised(gamma) => gamma.log_density(ln(b) - ln(s)) - log_total,
            Tail::Scaled(_) => -log_total,
        };
        Ok(Self { alpha, beta, xmin, kernel, tail, log_total, log_level, hat: Hat::over(kernel) })
    }

    fn log_ratio(&self, t: f64) -> f64 {
        ln1p((t - self.xmin).max(0.0) / self.xmin)
    }
}

impl Law for PowerCutoff {
    fn has_closed_inverse(&self) -> bool {
        false
    }

    fn cumhaz(&self, times: &mut [f64]) {
        let Kernel { s, b } = self.kernel;
        each(times, |t| match self.log_ratio(t) {
            0.0 => 0.0,
            // Just above xmin the two tails would cancel, so the density is integrated.
            y if (1.0 + s.abs() + b) * y < 0.5 => {
                let density = chebyshev::points(0.0, y).map(|y| exp(self.kernel.log(y)));
                -ln1p(-exp(self.log_level) * Panel::through(0.0, y, &density).integral())
            }
            y => (self.log_total - self.tail.log_mass(self.kernel, y)).max(0.0),
        });
    }

    fn log_density(&self, times: &mut [f64]) {
        let Self { alpha, beta, xmin, .. } = *self;
        let level = self.log_level - ln(xmin);
        each(times, |t| match t {
            f64::INFINITY => -t,
            t => from(xmin, t, level - alpha * ln(t / xmin) - beta * (t - xmin)),
        });
    }

    fn sample(&self, stream: &mut Stream, out: &mut [f64]) -> Result<()> {
        let xmin = self.xmin;
        out.fill_with(|| self.hat.draw(self.kernel, stream));
        vector_map!(out, |y| xmin * exp(y));
        Ok(())
    }

    fn support(&self) -> (f64, f64) {
        (self.xmin, f64::INFINITY)
    }

    fn parametric(&self) -> Option<&dyn Parametric> {
        Some(self)
    }
}

/// A bound on the kernel: flat while it is within 1 of its peak, then along its tangents.
/// By concavity at least 46% of proposals are accepted.
struct Hat {
    peak: f64,
    left: f64,
    right: f64,
    /// The running areas of the flat part, the right tail and the left tail.
    areas: Vec<f64>,
}

impl Hat {
    fn over(kernel: Kernel) -> Self {
        let mode = if kernel.s > kernel.b { ln(kernel.s / kernel.b) } else { 0.0 };
        let peak = kernel.log(mode);
        let fall = |y: f64| peak - kernel.log(y);
        let edge = |end: f64| root::invert(fall, 1.0, (mode, 0.0), (end, fall(end)));
        let (left, right) = (if fall(0.0) > 1.0 { edge(0.0) } else { 0.0 }, edge(f64::INFINITY));
        let tail = |y: f64| if y > 0.0 { exp(-fall(y)) / kernel.slope(y).abs() } else { 0.0 };
        let areas = running_sums([right - left, tail(right), tail(left)].into_iter());
        Self { peak, left, right, areas }
    }

    fn draw(&self, kernel: Kernel, stream: &mut Stream) -> f64 {
        loop {
            let (y, bound) = match random::weighted_index(stream, &self.areas) {
                0 => (self.left + (self.right - self.left) * random::uniform(stream), self.peak),
                part => {
                    let edge = if part == 1 { self.right } else { self.left };
                    let drop = random::exponential(stream);
                    (edge - drop / kernel.slope(edge), kernel.log(edge) - drop)
                }
            };
            if y >= 0.0 && random::exponential(stream) >= bound - kernel.log(y) {
                return y;
            }
        }
    }
}

impl Parametric for PowerCutoff {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::free(self.alpha), Parameter::positive(self.beta).or_zero()]
    }

    fn curves<'a, 'g>(&'a self, t: Expr<'g>, parameters: &[Expr<'g>]) -> Result<Curves<'a, 'g>> {
        let (alpha, beta) = (parameters[0], parameters[1]);
        let kernel = -(alpha * (t.ln() - ln(self.xmin))) - beta * (t - self.xmin);
        // ln(Γ(s, x) x^−s e^x), by two steps of its recurrence from a shape that is positive.
        let (s, log_beta) = (1.0 - alpha, beta.ln());
        let log_scaled = |t: Expr<'g>| {
            let (x, log_x, shape) = (beta * t, log_beta + t.ln(), s + 2.0);
            let log = log_x.log_tail(GammaUpper, shape, shape)
                - log_x.log_density_of(GammaUpper, shape, shape);
            ((x * ((log + log_x).expm1() / (s + 1.0)) - 1.0) / s).ln()
        };
        let level = log_scaled(t.constant(self.xmin));
        let survival = kernel + (t.ln() - ln(self.xmin)) + log_scaled(t) - level;
        Ok(Curves::Guarded(Logs::from_density(kernel - level - ln(self.xmin), survival), kernel))
    }

    /// The recurrence divides by α − 1 and α − 2, and cancels where β t is large.
    fn is_closed_at(&self, values: &[f64]) -> bool {
        let (alpha, b) = (values[0], values[1] * self.xmin);
        let clear = [1.0, 2.0].iter().all(|pole| (alpha - pole).abs() > 0.02);
        clear && (-20.0..2.9).contains(&alpha) && (1e-30..5.0).contains(&b)
    }

    fn start(&self, pilot: Pilot, values: &mut [f64]) -> bool {
        values.copy_from_slice(&[1.0, pilot.shape.min(20.0) * 0.5 * exp(-pilot.log_scale)]);
        true
    }
}
