//! Sorting and selection that can be interrupted.

use crate::error::reserve;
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
    for (step, value) in values.enumerate() {
        interrupt::check_at(step)?;
        scratch.push(value);
    }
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
