//! The law of one subject under a formula with columns. It gives NaN where that is no law.

use super::march::{End, Head, March};
use crate::Result;
use crate::formula::{Expr, Graph, Program, Syntax};
use crate::law::custom::log_survival;
use crate::law::table::{Domain, Kind};
use crate::law::{Definition, LAST_CUMHAZ, Law, Source, at, each};
use crate::numeric::axis::Axis;
use crate::numeric::chebyshev::{Panel, locate};
use crate::numeric::root;
use crate::numeric::vector::{expm1, ln, ln1p};
use std::sync::{Arc, OnceLock};

/// Times that stand for infinity in a formula, and a far earlier one to see whether H still grows.
const FAR: f64 = 1e100;
const LESS_FAR: f64 = 1e50;

/// What all subjects share. Programs take the traits as their parameters.
pub struct Compiled {
    kind: Kind,
    syntax: Syntax,
    domain: Domain,
    axis: Axis,
    centre: f64,
    /// The formula itself, or H if it gives that.
    function: Program,
    /// The derivative of `function`.
    slope: Program,
    /// Terms whose roots are knots, each with whether it is linear in time.
    switches: Vec<(Program, bool)>,
}

impl Compiled {
    pub fn new(
        kind: Kind,
        syntax: Syntax,
        width: usize,
        domain: Domain,
        typical: f64,
    ) -> Result<Self> {
        let graph = Graph::default();
        let t = graph.variable(kind == Kind::Quantile || domain.lower >= 0.0);
        let traits: Vec<Expr> = (0..width).map(|i| graph.parameter(i, false)).collect();
        let formula = syntax.build(t, &traits)?;
        let function = log_survival(kind, formula).map_or(formula, |term| -term);
        let timed = |switch: &Expr| kind != Kind::Quantile && !switch.derivative(t).is_zero();
        let is_linear =
            |x: Expr| x.switches().is_empty() && x.derivative(t).derivative(t).is_zero();
        let switches = formula.switches().into_iter().filter(timed);
        let switches = switches.map(|x| (Program::compile(&[x]), is_linear(x))).collect();
        let unit = if typical == 0.0 { 1.0 } else { typical.abs() };
        let axis = Axis { lower: domain.lower, upper: domain.upper, centre: typical, unit };
        let centre = Some(axis.position(typical)).filter(|y| y.is_finite()).unwrap_or(0.0);
        let [function, slope] = [function, function.derivative(t)].map(|x| Program::compile(&[x]));
        Ok(Self { kind, syntax, domain, axis, centre, function, slope, switches })
    }
}

/// The integral of a hazard or a density, as far as it was followed.
struct Integral {
    head: Head,
    panels: Vec<Panel>,
    end: End,
}

pub struct FormulaLaw {
    compiled: Arc<Compiled>,
    traits: Vec<f64>,
    /// Ascending times, and their positions.
    knots: Vec<f64>,
    positions: Vec<f64>,
    integral: OnceLock<Option<Integral>>,
}

impl FormulaLaw {
    pub fn new(compiled: Arc<Compiled>, traits: Vec<f64>) -> Self {
        let (knots, positions) = Default::default();
        let mut member = Self { compiled, traits, knots, positions, integral: OnceLock::new() };
        member.change(|_| {});
        member
    }

    /// Becomes another subject's law, in the same memory.
    pub fn change(&mut self, write_traits: impl FnOnce(&mut [f64])) {
        write_traits(&mut self.traits);
        self.integral.take();
        let Compiled { domain, axis, switches, .. } = &*self.compiled;
        self.knots.clone_from(&domain.knots);
        for (switch, linear) in switches {
            let value = |t: f64| at(t, |t| switch.map(&self.traits, t));
            let ends = [domain.lower.max(-FAR) + f64::MIN_POSITIVE, domain.upper.min(FAR)];
            let [low, high] = ends.map(|t| (t, value(t)));
            if *linear {
                let step = axis.unit + value(0.0).abs();
                self.knots.push(step * value(0.0) / (value(0.0) - value(step)));
            } else if (low.1 < 0.0) != (high.1 < 0.0) {
                let found = root::refine(|t| Ok(value(t)), low, high, 0.0);
                self.knots.extend(found.map(|probe| probe.0));
            }
        }
        self.knots.retain(|&t| axis.holds(t));
        crate::numeric::sort_distinct(&mut self.knots);
        self.positions.clear();
        self.positions.extend(self.knots.iter().map(|&t| axis.position(t)));
    }

    /// The same law, ready to be tabulated.
    pub fn definition(&self) -> Definition {
        let Compiled { kind, syntax, domain, .. } = &*self.compiled;
        Definition {
            discrete: false,
            kind: *kind,
            source: Source::Formula(syntax.clone()),
            parameters: Vec::new(),
            covariates: self.traits.clone(),
            domain: Domain { knots: self.knots.clone(), ..*domain },
        }
    }

    fn function(&self, x: f64) -> f64 {
        at(x, |x| self.compiled.function.map(&self.traits, x))
    }

    fn with_march<R>(&self, work: impl FnOnce(&mut March) -> R) -> R {
        let Compiled { function, axis, centre, .. } = &*self.compiled;
        let integrand = &|times: &mut [f64]| function.map(&self.traits, times);
        work(&mut March {
            integrand,
            axis: *axis,
            centre: *centre,
            knots: &self.positions,
            unit: 1.0,
        })
    }

    /// Follows the integral until a panel is `enough`.
    fn follow(march: &March, enough: impl Fn(&Panel) -> bool) -> Option<Integral> {
        let (head, mut panels) = (march.head()?, Vec::new());
        let end = march.run(head, |panel| {
            panels.push(*panel);
            !enough(panel)
        });
        Some(Integral { head, panels, end })
    }

    /// All of a density's integral, and as much of a hazard's as holds any probability.
    fn integral(&self) -> Option<&Integral> {
        let follow = |march: &mut March| {
            if self.compiled.kind == Kind::Hazard {
                return Self::follow(march, |panel| panel.last() > LAST_CUMHAZ);
            }
            march.unit = march.rough_size();
            march.unit = Self::follow(march, |_| false)?.total();
            Self::follow(march, |_| false)
        };
        self.integral.get_or_init(|| self.with_march(follow)).as_ref()
    }

    fn integral_at(&self, t: f64) -> f64 {
        let y = if t < self.compiled.axis.upper {
            self.compiled.axis.position(t)
        } else {
            f64::INFINITY
        };
        let further = || {
            let enough = |panel: &Panel| panel.to >= y || panel.last() > 1e6;
            let longer = self.with_march(|march| Self::follow(march, enough));
            longer.map_or(f64::NAN, |longer| longer.at(y).unwrap_or(f64::INFINITY))
        };
        match self.integral() {
            None => f64::NAN,
            Some(Integral { end: End::Asked, .. }) if y == f64::INFINITY => y,
            Some(known) => known.at(y).unwrap_or_else(further),
        }
    }

    fn time_at(&self, y: f64) -> f64 {
        if y == f64::INFINITY { y } else { self.compiled.axis.time(y).0 }
    }

    /// The inverse of H, without keeping what it takes to find it.
    pub fn invert_once(&self, h: f64) -> f64 {
        if self.compiled.kind != Kind::Hazard || h == f64::INFINITY {
            return self.inverse_cumhaz_at(h);
        }
        self.time_at(self.with_march(|march| {
            let Some(head) = march.head() else { return f64::NAN };
            if h <= head.mass {
                return head.solve(h);
            }
            let mut found = f64::NAN;
            let end = march.run(head, |panel| {
                let reached = panel.last() >= h;
                found = if reached { panel.solve(h) } else { found };
                !reached
            });
            end.position().unwrap_or(found)
        }))
    }

    /// H from a formula that gives it.
    fn closed_cumhaz(&self, t: f64) -> f64 {
        let h = self.function(t.min(FAR).min(self.compiled.domain.upper));
        let growing = || t == f64::INFINITY && h - self.function(LESS_FAR) > 1e-9;
        let closes = t >= self.compiled.domain.upper && self.compiled.domain.upper.is_finite();
        if h.is_nan() || growing() || (closes && h > 20.0) { f64::INFINITY } else { h.max(0.0) }
    }

    fn quantile_at(&self, h: f64) -> f64 {
        if h == f64::INFINITY { h } else { self.function(-expm1(-h)) }
    }

    fn quantile_cumhaz(&self, t: f64) -> f64 {
        // Beyond this H a probability rounds to 1.
        const LAST: f64 = 36.0;
        let excess = |h: f64| (h, self.quantile_at(h) - t);
        match (excess(f64::MIN_POSITIVE), excess(LAST)) {
            (low, _) if low.1 >= 0.0 => 0.0,
            (_, high) if high.1 <= 0.0 || t == f64::INFINITY => f64::INFINITY,
            (low, high) => {
                root::refine(|h| Ok(excess(h).1), low, high, 0.0).map_or(f64::NAN, |x| x.0)
            }
        }
    }
}

impl End {
    /// Where an H beyond the whole march is reached.
    fn position(self) -> Option<f64> {
        match self {
            Self::Asked => None,
            Self::Level(_) => Some(f64::INFINITY),
            Self::Wall(y) => Some(y),
            Self::Fault => Some(f64::NAN),
        }
    }
}

impl Integral {
    fn total(&self) -> f64 {
        if let End::Level(total) = self.end { total } else { f64::NAN }
    }

    /// `None` beyond what was followed.
    fn at(&self, y: f64) -> Option<f64> {
        match self.end {
            _ if y <= self.head.end => Some(self.head.at(y)),
            _ if self.panels.last().is_some_and(|last| y <= last.to) => {
                Some(self.panels[locate(&self.panels, y)].at(y).max(0.0))
            }
            End::Asked => None,
            End::Wall(_) => Some(f64::INFINITY),
            End::Level(_) | End::Fault => Some(self.total()),
        }
    }

    fn solve(&self, integral: f64) -> Option<f64> {
        if integral <= self.head.mass {
            return Some(self.head.solve(integral));
        }
        let panel = self.panels.get(self.panels.partition_point(|panel| panel.last() < integral));
        panel.map(|panel| panel.solve(integral)).or(self.end.position())
    }
}

impl Law for FormulaLaw {
    fn cumhaz(&self, times: &mut [f64]) {
        each(times, |t| match self.compiled.kind {
            Kind::Quantile => self.quantile_cumhaz(t),
            _ if t <= self.compiled.domain.lower => 0.0,
            Kind::Hazard => self.integral_at(t),
            Kind::Density => {
                let failed =
                    self.integral_at(t) / self.integral().map_or(f64::NAN, Integral::total);
                -ln1p(-if failed > 1.0 { 1.0 } else { failed })
            }
            _ => self.closed_cumhaz(t),
        });
    }

    fn log_hazard(&self, times: &mut [f64]) {
        let slope = |x: f64| at(x, |x| self.compiled.slope.map(&self.traits, x));
        let (lower, upper) = self.support();
        each(times, |t| match self.compiled.kind {
            _ if t < lower || t > upper => f64::NEG_INFINITY,
            Kind::Hazard => ln(self.function(t)),
            Kind::Density => {
                let total = self.integral().map_or(f64::NAN, Integral::total);
                ln(self.function(t) / total) + self.cumhaz_at(t).min(f64::MAX)
            }
            Kind::Quantile => self.cumhaz_at(t) - ln(slope(self.cdf_at(t))),
            _ => ln(slope(t)),
        });
    }

    fn inverse_cumhaz(&self, cumhazes: &mut [f64]) {
        let solve = |integral: f64| Some(self.time_at(self.integral()?.solve(integral)?));
        match self.compiled.kind {
            Kind::Quantile => each(cumhazes, |h| self.quantile_at(h)),
            Kind::Hazard => each(cumhazes, |h| match h {
                f64::INFINITY => h,
                _ => solve(h).unwrap_or_else(|| self.invert_once(h)),
            }),
            Kind::Density => each(cumhazes, |h| {
                // The last digits of the total are rounding error.
                let failed = (-expm1(-h)).min(1.0 - 1e-14);
                let time = self.integral().and_then(|all| solve(failed * all.total()));
                if h == f64::INFINITY { h } else { time.unwrap_or(f64::NAN) }
            }),
            _ => {
                crate::law::invert_cumhaz(self, cumhazes);
                let broken = |t: f64| {
                    self.compiled.axis.holds(t)
                        && t < LESS_FAR
                        && self.function(t + 1e-12 * t.abs()).is_nan()
                };
                each(cumhazes, |t| if broken(t) { f64::NAN } else { t });
            }
        }
    }

    fn support(&self) -> (f64, f64) {
        match self.compiled.kind {
            Kind::Quantile => (self.function(0.0), self.function(1.0)),
            _ => (self.compiled.domain.lower, self.compiled.domain.upper),
        }
    }

    fn kinks(&self) -> Vec<f64> {
        self.knots.clone()
    }
}
