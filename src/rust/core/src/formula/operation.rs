//! The operations of a formula, and their values.

use crate::numeric::tails::Tail;
use crate::numeric::vector::{
    exp, expm1, ln, ln_1m_exp, ln_1p_exp, ln1p, logistic, strong_product, vector_zip,
};
use crate::numeric::{gamma, normal};

/// The log of a gamma or beta tail.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Special {
    pub tail: Tail,
    /// How often it is differentiated in each shape.
    pub orders: [u8; 2],
}

/// Defines an operation type whose scalar and vector forms come from the same expression.
macro_rules! operations {
    ($type:ident $arguments:tt { $($(#[$doc:meta])* $name:ident => $value:expr,)+ }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $type {
            $($(#[$doc])* $name,)+
        }
        operations!(@methods $type $arguments { $($name $arguments => $value,)+ });
        operations!(@with_scalars $type { $($name $arguments => $value,)+ });
    };
    (@with_scalars $type:ident { $($name:ident ($x:ident) => $value:expr,)+ }) => {};
    (@with_scalars $type:ident { $($name:ident ($a:ident, $b:ident) => $value:expr,)+ }) => {
        impl $type {
            pub fn apply_with_left(self, scalar: f64, values: &[f64], out: &mut [f64]) {
                match self {
                    $(Self::$name => vector_zip!(out, |_, $b in values| { let $a = scalar; $value }),)+
                }
            }

            pub fn apply_with_right(self, values: &[f64], scalar: f64, out: &mut [f64]) {
                match self {
                    $(Self::$name => vector_zip!(out, |_, $a in values| { let $b = scalar; $value }),)+
                }
            }
        }
    };
    (@methods $type:ident ($($argument:ident),+) { $($name:ident ($($x:ident),+) => $value:expr,)+ }) => {
        impl $type {
            pub fn apply(self, $($argument: f64),+) -> f64 {
                match self {
                    $(Self::$name => $value,)+
                }
            }

            pub fn apply_all(self, $($argument: &[f64],)+ out: &mut [f64]) {
                match self {
                    $(Self::$name => vector_zip!(out, |_ $(, $x in $x)+| $value),)+
                }
            }
        }
    };
}

operations!(Unary(x) {
    Neg => -x,
    Recip => 1.0 / x,
    Exp => exp(x),
    Expm1 => expm1(x),
    Log => ln(x),
    Log1p => ln1p(x),
    /// ln(1 − e^x)
    Log1mExp => ln_1m_exp(x),
    /// ln(1 + e^x)
    Log1pExp => ln_1p_exp(x),
    Logistic => logistic(x),
    Sqrt => x.sqrt(),
    Abs => x.abs(),
    Sign => if x == 0.0 { 0.0 } else { x.signum() },
    Floor => x.floor(),
    Asin => libm::asin(x),
    Asinh => libm::asinh(x),
    Sin => libm::sin(x),
    Cos => libm::cos(x),
    Tan => libm::tan(x),
    Atan => libm::atan(x),
    Sinh => libm::sinh(x),
    Cosh => libm::cosh(x),
    Tanh => libm::tanh(x),
    Gamma => if x == 0.0 { f64::NAN } else { libm::tgamma(x) },
    LogGamma => libm::lgamma(x),
    Digamma => gamma::polygamma(0, x),
    Trigamma => gamma::polygamma(1, x),
    Tetragamma => gamma::polygamma(2, x),
    Pentagamma => gamma::polygamma(3, x),
    Pnorm => normal::cdf(x),
    LogPnorm => normal::log_cdf(x),
    Qnorm => normal::quantile(x),
});

operations!(Binary(a, b) {
    Add => a + b,
    Sub => a - b,
    Mul => a * b,
    /// A product in which 0 beats infinity, as the chain rule needs where a term is constant.
    Chain => strong_product(a, b),
    Div => a / b,
    Pow => libm::pow(a, b),
    Less => unless_missing(a, b, f64::from(a < b)),
    LessEqual => unless_missing(a, b, f64::from(a <= b)),
    Equal => unless_missing(a, b, f64::from(a == b)),
    Min => unless_missing(a, b, a.min(b)),
    Max => unless_missing(a, b, a.max(b)),
});

#[inline(always)]
fn unless_missing(a: f64, b: f64, value: f64) -> f64 {
    if a.is_nan() | b.is_nan() { f64::NAN } else { value }
}

/// `yes` where `condition` is not 0, else `no`.
#[inline(always)]
pub fn select(condition: f64, yes: f64, no: f64) -> f64 {
    unless_missing(condition, 0.0, if condition == 0.0 { no } else { yes })
}
