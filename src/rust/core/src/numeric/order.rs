//! Sorting and selection that can be interrupted.

use crate::error::{append, reserve, resize};
use crate::numeric::vector::dispatch;
use crate::{Result, interrupt};

/// A slice up to this long is sorted or selected from in well under a second.
const SHORT: usize = 1 << 20;

/// Sorts `items` by a key that is never NaN.
pub fn sort_by<T: Copy>(items: &mut [T], key: impl Fn(&T) -> f64 + Copy) -> Result<()> {
    if items.len() <= SHORT {
        items.sort_unstable_by_key(|item| rank(key(item)));
        return Ok(());
    }
    interrupt::check()?;
    let (below, above) = partition(items, key)?;
    sort_by(&mut items[..below], key)?;
    sort_by(&mut items[above..], key)
}

/// The value that a sort would put at `index`. `scratch` is left in no useful order.
pub fn select(
    values: impl ExactSizeIterator<Item = f64>,
    mut index: usize,
    scratch: &mut Vec<f64>,
) -> Result<f64> {
    reserve(scratch, values.len())?;
    append(scratch, values)?;
    let mut rest = &mut scratch[..];
    while rest.len() > SHORT {
        let (below, above) = partition(rest, |&x| x)?;
        if index < below {
            rest = &mut rest[..below];
        } else if index < above {
            return Ok(rest[below]);
        } else {
            (rest, index) = (&mut rest[above..], index - above);
        }
    }
    Ok(*rest.select_nth_unstable_by_key(index, |&x| rank(x)).1)
}

/// Orders values by radix on their leading bits. Unlike comparisons, that mispredicts no branch.
#[derive(Debug, Default)]
pub struct Radix {
    /// A key in the upper half, and a place in the lower.
    items: [Vec<u64>; 2],
}

impl Radix {
    /// The places of `values`, which are never NaN, from the least. Ties keep their order.
    pub fn order(&mut self, values: &[f64]) -> Result<impl ExactSizeIterator<Item = usize>> {
        const FEW: usize = 2048;
        match values.len() {
            0 => self.items[0].clear(),
            1..=FEW => self.sort_keys::<2, 256>(values)?,
            _ => self.sort_keys::<3, 1024>(values)?,
        }
        let (items, value) = (&mut self.items[0][..], |item: u64| values[item as u32 as usize]);
        // Values that share a key may still be out of order.
        let mut i = 1;
        while i < items.len() {
            let key = items[i] >> 32;
            if key == items[i - 1] >> 32 && value(items[i]) < value(items[i - 1]) {
                let start = items[..i].iter().rposition(|x| x >> 32 != key).map_or(0, |at| at + 1);
                i += items[i..].iter().take_while(|&x| x >> 32 == key).count();
                items[start..i].sort_unstable_by_key(|&item| (rank(value(item)), item));
            }
            i += 1;
        }
        Ok(items.iter().map(|&item| item as u32 as usize))
    }

    fn sort_keys<const PASSES: usize, const BASE: usize>(&mut self, values: &[f64]) -> Result<()> {
        let [items, spare] = &mut self.items;
        resize(items, values.len())?;
        resize(spare, values.len())?;
        let bits = BASE.ilog2();
        let digit = |item: u64, pass: usize| (item >> (32 + bits * pass as u32)) as usize % BASE;
        dispatch(
            #[inline(always)]
            || {
                // Zeros and infinities would stretch the keys over every power of two.
                let (least, most) = values.iter().fold((i64::MAX, 0), |(least, most), x| {
                    let own = x.to_bits() as i64;
                    let usual = (own > 0) & (own < f64::INFINITY.to_bits() as i64);
                    (
                        least.min(if usual { own } else { i64::MAX }),
                        most.max(if usual { own } else { 0 }),
                    )
                });
                let least = least.min(most);
                let shift =
                    (64 - (most - least).leading_zeros()).saturating_sub(bits * PASSES as u32);
                for (place, (item, x)) in items.iter_mut().zip(values).enumerate() {
                    let key = ((x.to_bits() as i64).max(least).min(most) - least) >> shift;
                    *item = (key as u64) << 32 | place as u64;
                }
            },
        );
        let mut starts = [[0u32; BASE]; PASSES];
        for &item in items.iter() {
            (0..PASSES).for_each(|pass| starts[pass][digit(item, pass)] += 1);
        }
        for (pass, starts) in starts.iter_mut().enumerate() {
            interrupt::check_between(values.len())?;
            starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
            let sorted = &mut spare[..];
            for &item in items.iter() {
                let start = &mut starts[digit(item, pass)];
                sorted[*start as usize] = item;
                *start += 1;
            }
            std::mem::swap(items, spare);
        }
        Ok(())
    }
}

/// An integer that orders as the double does, and compares faster.
#[inline]
fn rank(x: f64) -> i64 {
    let bits = x.to_bits() as i64;
    bits ^ (((bits >> 63) as u64) >> 1) as i64
}

/// Splits `items` around a sampled median. Returns a range of items that equal it, which may be
/// empty; both sides of it are shorter than the whole.
fn partition<T: Copy>(items: &mut [T], key: impl Fn(&T) -> f64) -> Result<(usize, usize)> {
    let mut sample: [f64; 101] = std::array::from_fn(|i| key(&items[items.len() / 101 * i]));
    let pivot = *sample.select_nth_unstable_by(50, f64::total_cmp).1;
    let below = gather(items, |item| key(item) < pivot)?;
    if below > items.len() / 4 {
        return Ok((below, below));
    }
    Ok((below, below + gather(&mut items[below..], |item| key(item) == pivot)?))
}

/// Moves the items that pass to the front, without branching on them, and counts them.
fn gather<T: Copy>(items: &mut [T], passes: impl Fn(&T) -> bool) -> Result<usize> {
    let mut count = 0;
    for i in 0..items.len() {
        interrupt::check_at(i)?;
        let passed = passes(&items[i]);
        items.swap(i, count);
        count += usize::from(passed);
    }
    Ok(count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Seed, index};

    #[test]
    fn radix_order_is_that_of_a_stable_sort() {
        let mut stream = Seed::new([1, 3, 2, 1]).stream();
        let odd = [0.0, -1.0, -2.5, f64::INFINITY, 1e-300, 1.0, 1.0 + 1e-15, 1.0 + 2e-15];
        for len in [0, 1, 2, 7, 400, 5000] {
            for odd_in in [1, 3, 1 << 30] {
                let mut draw = |_| match index(&mut stream, odd_in) {
                    0 => odd[index(&mut stream, odd.len())],
                    _ => crate::random::uniform(&mut stream),
                };
                let values: Vec<f64> = (0..len).map(&mut draw).collect();
                let mut wanted: Vec<usize> = (0..len).collect();
                wanted.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
                assert_eq!(Vec::from_iter(Radix::default().order(&values).unwrap()), wanted);
            }
        }
    }

    #[test]
    fn long_slices_with_and_without_ties_match_the_standard_sort() {
        let mut stream = Seed::new([4, 3, 2, 1]).stream();
        for levels in [2, 1 << 30] {
            let mut values: Vec<f64> =
                (0..3 * SHORT).map(|_| index(&mut stream, levels) as f64 - 5.0).collect();
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            for at in [0, SHORT, 3 * SHORT - 1] {
                assert_eq!(select(values.iter().copied(), at, &mut Vec::new()), Ok(sorted[at]));
            }
            sort_by(&mut values, |&x| x).unwrap();
            assert!(values == sorted);
        }
    }
}
