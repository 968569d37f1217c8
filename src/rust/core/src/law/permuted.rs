//! Randomisation in permuted blocks, within strata.

use crate::error::resize;
use crate::random::{self, Stream};
use crate::{Result, ensure};

#[derive(Debug, Clone, PartialEq)]
pub struct PermutedBlocks {
    /// The places that each arm has in a block.
    places: Vec<usize>,
    /// The stratum, from 0, of each row. Empty if there is one, and `None` until there are rows.
    pub strata: Option<Vec<usize>>,
}

impl PermutedBlocks {
    pub fn new(shares: &[f64], size: usize, strata: Option<Vec<usize>>) -> Result<Self> {
        let quotas = || shares.iter().map(|share| share * size as f64);
        ensure!(
            quotas().all(|quota| (quota - quota.round()).abs() < 1e-6 && quota > 0.5),
            "`block` = {size} does not fit `ratio`: each arm needs a whole number of its places."
        );
        Ok(Self { places: quotas().map(|quota| quota.round() as usize).collect(), strata })
    }

    /// Opens a fresh block in every stratum. `left` holds the places that are left in each.
    pub fn open(&self, left: &mut Vec<usize>) -> Result<()> {
        let strata = self.strata.iter().flatten().max().map_or(1, |last| last + 1);
        left.clear();
        resize(left, strata * self.places.len())
    }

    /// The arm of the next subject, who has this row.
    pub fn allocate(&self, stream: &mut Stream, row: usize, left: &mut [usize]) -> usize {
        let stratum = self.strata.as_ref().and_then(|own| own.get(row)).copied().unwrap_or(0);
        let left = &mut left[stratum * self.places.len()..][..self.places.len()];
        if left.iter().all(|&count| count == 0) {
            left.copy_from_slice(&self.places);
        }
        let (place, mut passed) = (random::index(stream, left.iter().sum()), 0);
        let is_passed = |count: &usize| {
            passed += count;
            usize::from(passed <= place)
        };
        let arm: usize = left.iter().map(is_passed).sum();
        left[arm] -= 1;
        arm
    }
}
