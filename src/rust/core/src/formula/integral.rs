//! Integrates a sum of powers of the variable, which spares a hazard like a + b t all quadrature.

use super::graph::Expr;
use super::operation::{Binary, Unary};
use super::simplify::Shape;

const MAX_TERMS: usize = 16;
const MAX_DEPTH: usize = 12;

/// Pairs (c, p), each for c · xᵖ.
type Powers<'g> = Vec<(Expr<'g>, Expr<'g>)>;

impl<'g> Expr<'g> {
    /// The integral from 0 to `t`, if it is closed. It is NaN where it diverges.
    pub fn integral(self, t: Self) -> Option<Self> {
        let integrate = |(factor, power): (Self, Self)| {
            let raised = power + 1.0;
            factor * t.binary(Binary::Pow, raised) / raised.unless_negative()
        };
        self.powers_of(t, MAX_DEPTH)?.into_iter().map(integrate).reduce(|sum, term| sum + term)
    }

    fn powers_of(self, x: Self, depth: usize) -> Option<Powers<'g>> {
        let (zero, one) = (self.constant(0.0), self.constant(1.0));
        if self.id == x.id || !self.depends_on(x) {
            return Some(vec![if self.id == x.id { (one, one) } else { (self, zero) }]);
        }
        let of = |term: Self| term.powers_of(x, depth.checked_sub(1)?);
        let product = |a: Powers<'g>, b: Powers<'g>| -> Powers<'g> {
            a.iter().flat_map(|a| b.iter().map(|b| (a.0 * b.0, a.1 + b.1))).collect()
        };
        let raised = |terms: Powers<'g>, exponent: f64| match terms[..] {
            [(factor, power)] => {
                Some(vec![(factor.binary(Binary::Pow, self.constant(exponent)), power * exponent)])
            }
            _ => None,
        };
        let terms = match self.shape() {
            Shape::Unary(Unary::Neg, a) => product(of(a)?, vec![(-one, zero)]),
            Shape::Unary(Unary::Recip, a) => raised(of(a)?, -1.0)?,
            Shape::Unary(Unary::Sqrt, a) => raised(of(a)?, 0.5)?,
            Shape::Unary(Unary::Exp, a) => vec![a.exponential_as_power(x, depth)?],
            Shape::Binary(Binary::Add, a, b) => [of(a)?, of(b)?].concat(),
            Shape::Binary(Binary::Sub, a, b) => [of(a)?, of(-b)?].concat(),
            Shape::Binary(Binary::Mul | Binary::Chain, a, b) => product(of(a)?, of(b)?),
            Shape::Binary(Binary::Div, a, b) => product(of(a)?, raised(of(b)?, -1.0)?),
            _ => return None,
        };
        (terms.len() <= MAX_TERMS).then_some(terms)
    }

    /// e^self as c · xᵖ, if this term is linear in ln x.
    fn exponential_as_power(self, x: Self, depth: usize) -> Option<(Self, Self)> {
        let (mut level, mut power) = (self.constant(0.0), self.constant(0.0));
        for (factor, degree) in self.powers_of(x.ln(), depth.checked_sub(1)?)? {
            match degree.as_constant().filter(|_| !factor.depends_on(x))? {
                0.0 => level = level + factor,
                1.0 => power = power + factor,
                _ => return None,
            }
        }
        Some((level.exp(), power))
    }
}
