//! R's distributions as terms: `pgamma`, `dweibull`, `qexp` and their kin.
//!
//! A call has the point, each parameter, and then as constants `lower.tail`, unless it is a
//! density, and `log`. Probabilities are built on the log scale, so that their logs keep the tails.

use super::graph::Expr;
use super::operation::{Binary, Unary};
use crate::numeric::tails::Tail;
use std::f64::consts::PI;

/// The logs of a law's lower tail, upper tail and density at one point.
struct Logs<'g> {
    lower: Expr<'g>,
    upper: Expr<'g>,
    density: Expr<'g>,
}

pub(super) fn call<'g>(name: &str, arguments: &[Expr<'g>]) -> Option<Expr<'g>> {
    let (role, law) = name.split_at_checked(1)?;
    let is_set = |flag: &Expr| !flag.is_zero();
    let (log, rest) = arguments.split_last().map(|(log, rest)| (is_set(log), rest))?;
    let (lower_tail, rest) = match role {
        "d" => (true, rest),
        _ => rest.split_last().map(|(lower, rest)| (is_set(lower), rest))?,
    };
    let (&x, parameters) = rest.split_first()?;
    let term = match (role, lower_tail) {
        ("q", _) => return quantile(law, if log { x.exp() } else { x }, lower_tail, parameters),
        ("d", _) => logs(law, x, parameters)?.density,
        ("p", true) => logs(law, x, parameters)?.lower,
        ("p", false) => logs(law, x, parameters)?.upper,
        _ => return None,
    };
    Some(if log { term } else { term.exp() })
}

fn at_least_zero(x: Expr<'_>) -> Expr<'_> {
    if x.is_non_negative() { x } else { x.at_least(0.0) }
}

impl<'g> Logs<'g> {
    fn from_upper(upper: Expr<'g>, density: Expr<'g>) -> Self {
        Self { lower: upper.unary(Unary::Log1mExp), upper, density }
    }

    /// For a law whose `point` is a function of x with the log derivative `log_slope`.
    fn of_tail(tail: Tail, point: Expr<'g>, [a, b]: [Expr<'g>; 2], log_slope: Expr<'g>) -> Self {
        let (a, b) = (a.unless_negative(), b.unless_negative());
        let lower = point.log_tail(tail, a, b);
        Self {
            lower,
            upper: lower.unary(Unary::Log1mExp),
            density: point.log_density_of(tail, a, b) + log_slope,
        }
    }

    /// This law, or its `limit` where `degrees` of freedom are infinite.
    fn or_limit(self, degrees: Expr<'g>, limit: Self) -> Self {
        let is_finite = degrees.less_than(f64::INFINITY);
        Self {
            lower: is_finite.select(self.lower, limit.lower),
            upper: is_finite.select(self.upper, limit.upper),
            density: is_finite.select(self.density, limit.density),
        }
    }

    /// With no density where `outside` holds.
    fn without(self, outside: Expr<'g>) -> Self {
        Self { density: outside.select(outside.constant(f64::NEG_INFINITY), self.density), ..self }
    }
}

fn logs<'g>(law: &str, x: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Logs<'g>> {
    let (t, log_gamma) = (at_least_zero(x), |x: Expr<'g>| x.unary(Unary::LogGamma));
    let negative = if x.is_non_negative() { x.constant(0.0) } else { x.less_than(0.0) };
    let count = t.unary(Unary::Floor) + 1.0;
    let own = match (law, parameters) {
        ("exp", &[rate]) => Logs::from_upper(-(rate.unless_negative() * t), rate.ln() - rate * t),
        ("weibull", &[shape, scale]) => {
            let log_ratio = t.ln() - scale.ln();
            let cumhaz = (shape.unless_negative() * log_ratio).exp();
            Logs::from_upper(
                -cumhaz,
                shape.ln() - scale.ln() + (shape - 1.0).chain(log_ratio) - cumhaz,
            )
        }
        ("lnorm", &[meanlog, sdlog]) => {
            let z = (t.ln() - meanlog) / sdlog.unless_negative();
            let [lower, upper] = [z, -z].map(|z| z.unary(Unary::LogPnorm));
            Logs { lower, upper, density: z.log_dnorm() - sdlog.ln() - t.ln() }
        }
        ("gamma", &[shape, rate]) => {
            Logs::of_tail(Tail::GammaLower, t.ln() + rate.ln(), [shape; 2], -t.ln())
        }
        ("chisq", &[df]) => return logs("gamma", x, &[0.5 * df, x.constant(0.5)]),
        ("beta", &[a, b]) => {
            let rest = at_least_zero(1.0 - t);
            let own = Logs::of_tail(Tail::Beta, t.ln() - rest.ln(), [a, b], x.constant(0.0));
            let density = (a - 1.0).chain(t.ln()) + (b - 1.0).chain(rest.ln()) - a.log_beta(b);
            Logs { density, ..own }.without(x.constant(1.0).binary(Binary::Less, x))
        }
        ("f", &[m, n]) => {
            Logs::of_tail(Tail::Beta, t.ln() + m.ln() - n.ln(), [0.5 * m, 0.5 * n], -t.ln())
                .or_limit(n, logs("gamma", x, &[0.5 * m; 2])?)
        }
        ("pois", &[mean]) => {
            let lower = mean.ln().log_tail(Tail::GammaUpper, count, count);
            let lower = negative.select(x.constant(f64::NEG_INFINITY), lower);
            let density = t.chain(mean.ln()) - mean - log_gamma(t + 1.0);
            Logs { lower, upper: lower.unary(Unary::Log1mExp), density }
                .without(t.unary(Unary::Floor) - t)
        }
        ("geom", &[p]) => {
            let log_rest = (1.0 - p.unless_negative()).ln();
            Logs::from_upper(
                negative.select(x.constant(0.0), count * log_rest),
                p.ln() + t.chain(log_rest),
            )
            .without(t.unary(Unary::Floor) - t)
        }
        _ => return on_the_line(law, x, parameters),
    };
    Some(own.without(negative))
}

fn on_the_line<'g>(law: &str, x: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Logs<'g>> {
    Some(match (law, parameters) {
        // Student's t is a symmetric beta, which keeps it smooth at 0.
        ("t", &[df]) => {
            let logit = 2.0 * (x / df.unary(Unary::Sqrt)).unary(Unary::Asinh);
            Logs::of_tail(Tail::Beta, logit, [0.5 * df; 2], 2f64.ln() - 0.5 * (df + x * x).ln())
                .or_limit(
                    df,
                    Logs {
                        lower: x.unary(Unary::LogPnorm),
                        upper: (-x).unary(Unary::LogPnorm),
                        density: x.log_dnorm(),
                    },
                )
        }
        ("logis", &[location, scale]) => {
            let z = (x - location) / scale.unless_negative();
            let [lower, upper] = [-z, z].map(|z| -z.unary(Unary::Log1pExp));
            Logs { lower, upper, density: lower + upper - scale.ln() }
        }
        ("cauchy", &[location, scale]) => {
            let own =
                on_the_line("t", (x - location) / scale.unless_negative(), &[x.constant(1.0)])?;
            Logs { density: own.density - scale.ln(), ..own }
        }
        ("unif", &[low, high]) => {
            let share = (x - low) / (high - low).unless_negative();
            let inside = share.at_least(0.0).at_most(1.0);
            Logs { lower: inside.ln(), upper: (1.0 - inside).ln(), density: -(high - low).ln() }
                .without(share - inside)
        }
        _ => return None,
    })
}

fn quantile<'g>(
    law: &str,
    p: Expr<'g>,
    lower_tail: bool,
    parameters: &[Expr<'g>],
) -> Option<Expr<'g>> {
    let p = p.unless_negative();
    let (below, above) = if lower_tail { (p, 1.0 - p) } else { (1.0 - p, p) };
    let (cumhaz, sign) = ((-above.ln()).unless_negative(), if lower_tail { 1.0 } else { -1.0 });
    let stretch =
        |location: Expr<'g>, scale: Expr<'g>, z: Expr<'g>| location + scale.unless_negative() * z;
    Some(match (law, parameters) {
        ("exp", &[rate]) => cumhaz / rate.unless_negative(),
        ("weibull", &[shape, scale]) => (scale.ln() + cumhaz.ln() / shape.unless_negative()).exp(),
        ("lnorm", &[meanlog, sdlog]) => stretch(meanlog, sdlog, sign * p.unary(Unary::Qnorm)).exp(),
        ("logis", &[location, scale]) => stretch(location, scale, below.ln() - above.ln()),
        ("cauchy", &[location, scale]) => {
            stretch(location, scale, -sign / (PI * p).unary(Unary::Tan))
        }
        ("unif", &[low, high]) => stretch(low, high - low, below),
        _ => return None,
    })
}
