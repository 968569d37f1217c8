//! A number with its first two derivatives in two shapes, a and b.

use std::ops::{Add, Div, Mul};

#[derive(Debug, Clone, Copy, Default)]
pub struct Dual {
    pub value: f64,
    pub a: f64,
    pub b: f64,
    pub aa: f64,
    pub ab: f64,
    pub bb: f64,
}

impl Dual {
    /// c + in_a · a + in_b · b, whose value is `value`.
    pub fn linear(value: f64, a: f64, b: f64) -> Self {
        Self { value, a, b, ..Self::default() }
    }

    pub fn constant(value: f64) -> Self {
        Self::linear(value, 0.0, 0.0)
    }

    /// f of this number, from f and its first two derivatives there.
    pub fn through(self, [value, slope, curvature]: [f64; 3]) -> Self {
        let Self { a, b, aa, ab, bb, .. } = self;
        Self {
            value,
            a: slope * a,
            b: slope * b,
            aa: slope * aa + curvature * a * a,
            ab: slope * ab + curvature * a * b,
            bb: slope * bb + curvature * b * b,
        }
    }

    pub fn recip(self) -> Self {
        let y = self.value.recip();
        self.through([y, -y * y, 2.0 * y * y * y])
    }

    pub fn ln(self) -> Self {
        let y = self.value.recip();
        self.through([super::vector::ln(self.value), y, -y * y])
    }

    pub fn ln_gamma(self) -> Self {
        let derivative = |order: u8| super::gamma::polygamma(order, self.value);
        self.through([libm::lgamma(self.value), derivative(0), derivative(1)])
    }

    /// ln(1 − e^self).
    pub fn ln_1m_exp(self) -> Self {
        let odds = 1.0 / super::vector::expm1(-self.value);
        self.through([super::vector::ln_1m_exp(self.value), -odds, -odds * (1.0 + odds)])
    }

    /// How far this factor is from the constant 1.
    pub fn distance_from_one(self) -> f64 {
        [self.value - 1.0, self.a, self.b, self.aa, self.ab, self.bb].iter().map(|x| x.abs()).sum()
    }
}

impl Add for Dual {
    type Output = Self;
    fn add(self, y: Self) -> Self {
        let x = self;
        Self {
            value: x.value + y.value,
            a: x.a + y.a,
            b: x.b + y.b,
            aa: x.aa + y.aa,
            ab: x.ab + y.ab,
            bb: x.bb + y.bb,
        }
    }
}

impl Mul for Dual {
    type Output = Self;
    fn mul(self, y: Self) -> Self {
        let x = self;
        Self {
            value: x.value * y.value,
            a: x.a * y.value + x.value * y.a,
            b: x.b * y.value + x.value * y.b,
            aa: x.aa * y.value + 2.0 * x.a * y.a + x.value * y.aa,
            ab: x.ab * y.value + x.a * y.b + x.b * y.a + x.value * y.ab,
            bb: x.bb * y.value + 2.0 * x.b * y.b + x.value * y.bb,
        }
    }
}

impl Mul<f64> for Dual {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        self.through([self.value * factor, factor, 0.0])
    }
}

impl Div for Dual {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Mul::mul(self, other.recip())
    }
}
