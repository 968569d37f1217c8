//! What a family says of itself and of each parameter, once for every use.

use crate::error::Short;
use crate::formula::Expr;
use crate::law::{Effect, Link, Parameter, SharedLaw};
use crate::{Result, ensure, invalid};

pub struct Family {
    pub name: &'static str,
    pub parameters: &'static [Declared],
    /// Gets values that lie in their ranges, and checks any rule that joins them.
    pub new: fn(&Values) -> Result<SharedLaw>,
    /// How covariates act on it, unless a fit is told otherwise.
    pub effect: Effect,
    /// Whether `new` can refuse values that each lie in their range.
    pub has_joint_rule: bool,
    /// The inverse of H with other values for each element, if it is closed. It makes linked
    /// laws fast.
    pub invert_each: Option<InvertEach>,
}

/// The most parameters of a family that has [`Family::invert_each`].
pub const MAX_SCALARS: usize = 2;

pub type InvertEach = fn([&[f64]; MAX_SCALARS], &mut [f64]);

#[derive(Debug, Clone, Copy)]
pub struct Declared {
    pub name: &'static str,
    range: Range,
    scaling: Scaling,
    /// Whether it sets the family's form, so that no fit estimates it.
    pub held: bool,
    /// Whether it is a vector of any length.
    pub many: bool,
    /// Its value in the member that the family's name stands for.
    pub standard: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Range {
    Any,
    Above(f64),
    NonNegative,
}

pub const POSITIVE: Range = Range::Above(0.0);

/// What becomes of a parameter when every lifetime is multiplied by c.
#[derive(Debug, Clone, Copy)]
pub enum Scaling {
    Unitless,
    /// Times c.
    Time,
    /// Over c.
    Rate,
    /// Plus ln c.
    LogTime,
    /// Over c to the power of the named parameter.
    RateToThe(&'static str),
}

impl Declared {
    pub const fn new(name: &'static str, range: Range, scaling: Scaling) -> Self {
        let standard = match range {
            Range::Any => 0.0,
            Range::Above(lower) => lower + 1.0,
            Range::NonNegative => 1.0,
        };
        Self { name, range, scaling, held: false, many: false, standard }
    }

    pub const fn held(self) -> Self {
        Self { held: true, ..self }
    }

    pub const fn many(self) -> Self {
        Self { many: true, ..self }
    }

    pub const fn standard(self, standard: f64) -> Self {
        Self { standard, ..self }
    }

    #[inline]
    pub fn admits(&self, value: f64) -> bool {
        value.is_finite()
            & match self.range {
                Range::Any => true,
                Range::Above(lower) => value > lower,
                Range::NonNegative => value >= 0.0,
            }
    }

    pub fn check(&self, value: f64) -> Result<()> {
        if self.admits(value) {
            return Ok(());
        }
        let rule = match self.range {
            Range::Above(0.0) if value.is_finite() => "positive".to_owned(),
            Range::Above(lower) if value.is_finite() => format!("above {}", Short(lower)),
            Range::NonNegative if value.is_finite() => "0 or more".to_owned(),
            _ => "a finite number".to_owned(),
        };
        Err(invalid!("`{}` must be {rule}, not {}.", self.name, Short(value)))
    }

    /// The parameter as a fit sees it.
    pub fn at(&self, value: f64) -> Parameter {
        match self.range {
            Range::Any => Parameter::free(value),
            Range::Above(lower) => Parameter::new(value, Link::Above(lower)),
            Range::NonNegative => Parameter::positive(value).or_zero(),
        }
    }
}

impl Family {
    /// The member with these values, which may come in any order.
    pub fn build(&self, values: &Values) -> Result<SharedLaw> {
        for (place, (name, _)) in values.0.iter().enumerate() {
            let known = self.parameters.iter().any(|declared| declared.name == *name);
            ensure!(known, "`law` has a parameter `{name}`, which `law_{}()` lacks.", self.name);
            let first = values.0[..place].iter().all(|earlier| earlier.0 != *name);
            ensure!(first, "`law` has two values of `{name}`.");
        }
        for declared @ Declared { name, .. } in self.parameters {
            let own =
                values.find(name).ok_or_else(|| invalid!("`law` has no parameter `{name}`."))?;
            ensure!(declared.many || own.len() == 1, "`{name}` must be a single number.");
            own.iter().try_for_each(|&value| declared.check(value))?;
        }
        (self.new)(values)
    }

    /// The parameters that a fit estimates, at `values`.
    pub fn estimated(&self, values: &[f64]) -> Vec<Parameter> {
        let free = self.parameters.iter().filter(|declared| !declared.held);
        free.zip(values).map(|(declared, &value)| declared.at(value)).collect()
    }

    /// As [`Self::scaled`], in the `coordinates` of the estimated `parameters`. False if a held
    /// parameter would have to change.
    pub fn stretch<'g>(
        &self,
        log_factor: Expr<'g>,
        parameters: &[Parameter],
        coordinates: &mut [Expr<'g>],
    ) -> bool {
        if self.parameters.iter().any(|own| own.held) {
            return false;
        }
        for (i, own) in self.parameters.iter().enumerate() {
            let (x, is_log) = (coordinates[i], parameters[i].link != Link::Identity);
            let power = match own.scaling {
                Scaling::Unitless => continue,
                Scaling::Time | Scaling::LogTime => x.constant(1.0),
                Scaling::Rate => x.constant(-1.0),
                Scaling::RateToThe(name) => {
                    let place =
                        self.parameters.iter().position(|other| other.name == name).unwrap_or(i);
                    -parameters[place].link.term(coordinates[place])
                }
            };
            let is_added = is_log || matches!(own.scaling, Scaling::LogTime);
            coordinates[i] =
                if is_added { x + power * log_factor } else { x * (power * log_factor).exp() };
        }
        true
    }

    /// The values of the member whose lifetimes are `factor` times as long.
    pub fn scaled(&self, values: &Values, factor: f64) -> Values<'static> {
        let scale = |scaling: Scaling, value: f64| match scaling {
            Scaling::Unitless => value,
            Scaling::Time => value * factor,
            Scaling::Rate => value / factor,
            Scaling::LogTime => value + factor.ln(),
            Scaling::RateToThe(power) => (value.ln() - values.number(power) * factor.ln()).exp(),
        };
        let each = |declared: &Declared| {
            let own = values.vector(declared.name).iter();
            (declared.name, own.map(|&value| scale(declared.scaling, value)).collect())
        };
        Values(self.parameters.iter().map(each).collect())
    }
}

/// Named parameter values.
#[derive(Debug, Clone)]
pub struct Values<'a>(pub Vec<(&'a str, Vec<f64>)>);

impl Values<'_> {
    fn find(&self, name: &str) -> Option<&[f64]> {
        self.0.iter().find(|entry| entry.0 == name).map(|entry| &entry.1[..])
    }

    pub fn vector(&self, name: &str) -> &[f64] {
        self.find(name).unwrap_or_default()
    }

    pub fn number(&self, name: &str) -> f64 {
        self.vector(name).first().copied().unwrap_or(f64::NAN)
    }
}
