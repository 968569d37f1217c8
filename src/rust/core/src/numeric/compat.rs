//! What the standard library gained after Rust 1.85.

/// The neighbours of a double, as `f64::next_up` and `f64::next_down` give them.
pub trait Adjacent {
    fn just_above(self) -> Self;
    fn just_below(self) -> Self;
}

impl Adjacent for f64 {
    #[inline(always)]
    fn just_above(self) -> f64 {
        // Adding zero turns −0 into +0.
        let bits = (self + 0.0).to_bits();
        let stepped = f64::from_bits(if self < 0.0 { bits - 1 } else { bits.wrapping_add(1) });
        if self < f64::INFINITY { stepped } else { self }
    }

    #[inline(always)]
    fn just_below(self) -> f64 {
        -(-self).just_above()
    }
}

/// A choice that the compiler should make without a branch. Older ones take no such hint.
#[rustversion::since(1.88)]
#[allow(clippy::incompatible_msrv)]
#[inline(always)]
pub fn select_unpredictable<T>(condition: bool, yes: T, no: T) -> T {
    std::hint::select_unpredictable(condition, yes, no)
}

#[rustversion::before(1.88)]
#[inline(always)]
pub fn select_unpredictable<T>(condition: bool, yes: T, no: T) -> T {
    if condition { yes } else { no }
}

/// The whole groups of `N` values, and the rest.
#[inline(always)]
pub fn groups<const N: usize>(values: &[f64]) -> (&[[f64; N]], &[f64]) {
    let (whole, rest) = values.split_at(values.len() / N * N);
    (bytemuck::cast_slice(whole), rest)
}

#[inline(always)]
pub fn groups_mut<const N: usize>(values: &mut [f64]) -> (&mut [[f64; N]], &mut [f64]) {
    let (whole, rest) = values.split_at_mut(values.len() / N * N);
    (bytemuck::cast_slice_mut(whole), rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_those_of_the_math_library() {
        for size in [0.0, 5e-324, f64::MIN_POSITIVE, 0.3, 1.0, f64::MAX, f64::INFINITY] {
            for x in [size, -size] {
                assert_eq!(x.just_above(), libm::nextafter(x, f64::INFINITY));
                assert_eq!(x.just_below(), libm::nextafter(x, f64::NEG_INFINITY));
            }
        }
        assert!(f64::NAN.just_above().is_nan());
    }
}
