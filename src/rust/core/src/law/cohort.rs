//! Who is sampled: the rows of a population, and the arms to which they are allocated.
//!
//! A *kind* of subject is a row in an arm, numbered arm · rows + row. A sample records each
//! subject's kind from 1. Rows are drawn only when a law first reads them, so while a sample is
//! being drawn, a subject may be [`awaiting_row`].

use super::permuted::PermutedBlocks;
use crate::random::{self, Stream};
use crate::{Result, ensure, interrupt};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Allocation {
    /// The sizes of the arms are fixed.
    Blocks,
    /// Each subject is allocated alone.
    Random,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Arms {
    /// They sum to 1.
    shares: Vec<f64>,
    pub allocation: Allocation,
    permuted: Option<PermutedBlocks>,
}

impl Arms {
    pub fn new(ratio: &[f64], allocation: Allocation) -> Result<Self> {
        let total: f64 = ratio.iter().sum();
        ensure!(
            ratio.iter().all(|&x| x > 0.0) && total.is_normal(),
            "`ratio` must hold positive finite numbers."
        );
        Ok(Self { shares: ratio.iter().map(|x| x / total).collect(), allocation, permuted: None })
    }

    /// `strata` is as in [`PermutedBlocks`].
    pub fn in_permuted_blocks(self, size: usize, strata: Option<Vec<usize>>) -> Result<Self> {
        Ok(Self { permuted: Some(PermutedBlocks::new(&self.shares, size, strata)?), ..self })
    }

    /// By largest remainders. Of equal ones, the earlier arm's counts as larger.
    fn sizes(&self, n: usize) -> Vec<usize> {
        // Rounding keeps a whole quota, and a tie, from being missed by the last digit.
        let quota = |share: &f64| (share * n as f64 * 1e5).round() / 1e5;
        let quotas: Vec<f64> = self.shares.iter().map(quota).collect();
        let mut sizes: Vec<usize> = quotas.iter().map(|&quota| quota as usize).collect();
        let remainder = |arm: usize| (quotas[arm].fract() * 1e5).round() as u32;
        let mut arms: Vec<usize> = (0..sizes.len()).collect();
        arms.sort_by_key(|&arm| std::cmp::Reverse(remainder(arm)));
        let spare = n.saturating_sub(sizes.iter().sum());
        arms.iter().take(spare).for_each(|&arm| sizes[arm] += 1);
        sizes
    }
}

/// How many subjects are sampled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Size {
    /// A large number, drawn from the rows.
    #[default]
    Unknown,
    Drawn(usize),
    /// One for each row, in order.
    InOrder,
}

#[derive(Debug, Clone, Default)]
pub struct Cohort {
    rows: Option<usize>,
    arms: Option<Arms>,
    size: Size,
    /// The sizes of the arms, where they are fixed.
    blocks: Option<Vec<usize>>,
}

impl Cohort {
    pub fn new(rows: Option<usize>, arms: Option<Arms>, size: Size) -> Result<Self> {
        let size = if size == Size::InOrder && rows.is_none() { Size::Unknown } else { size };
        let mut cohort = Self { rows, arms, size, blocks: None };
        ensure!(rows != Some(0), "`data` must have at least one row.");
        ensure!(cohort.kinds() <= i32::MAX as usize, "`data` has too many rows for its arms.");
        let fixed = cohort
            .arms
            .as_ref()
            .filter(|arms| arms.allocation == Allocation::Blocks && arms.permuted.is_none());
        cohort.blocks = fixed.zip(cohort.n().filter(|&n| n > 0)).map(|(arms, n)| arms.sizes(n));
        Ok(cohort)
    }

    pub fn n(&self) -> Option<usize> {
        match self.size {
            Size::Unknown => None,
            Size::Drawn(n) => Some(n),
            Size::InOrder => self.rows,
        }
    }

    pub fn is_in_order(&self) -> bool {
        self.size == Size::InOrder
    }

    pub fn has_rows(&self) -> bool {
        self.rows.is_some()
    }

    pub fn has_arms(&self) -> bool {
        self.arms.is_some()
    }

    pub fn rows(&self) -> usize {
        self.rows.unwrap_or(1)
    }

    pub fn arms(&self) -> usize {
        self.arms.as_ref().map_or(1, |arms| arms.shares.len())
    }

    pub fn kinds(&self) -> usize {
        self.rows() * self.arms()
    }

    pub fn blocks(&self) -> Option<&[usize]> {
        self.blocks.as_deref()
    }

    pub fn permuted(&self) -> Option<&PermutedBlocks> {
        self.arms.as_ref()?.permuted.as_ref()
    }

    /// The expected share of a sample that is in this arm.
    pub fn arm_share(&self, arm: usize) -> f64 {
        match (&self.blocks, self.n()) {
            (Some(sizes), Some(n)) => sizes[arm] as f64 / n as f64,
            _ => self.arms.as_ref().map_or(1.0, |arms| arms.shares[arm]),
        }
    }

    /// In proportion to how often the kind is sampled.
    pub fn weight(&self, kind: usize) -> f64 {
        if self.has_arms() { self.arm_share(kind / self.rows()) } else { 1.0 }
    }

    /// Allocates a whole sample, and gives it its rows if those are not drawn.
    /// `left` is scratch memory.
    pub fn enrol(
        &self,
        stream: &mut Stream,
        kinds: &mut [i32],
        left: &mut Vec<usize>,
    ) -> Result<()> {
        match &self.blocks {
            Some(sizes) => {
                left.clone_from(sizes);
                // Local copies stay in registers, where two arms need nothing else.
                let (n, mut local, mut first) = (kinds.len(), stream.clone(), sizes[0]);
                let middle = left.get_mut(1..sizes.len() - 1).unwrap_or_default();
                for (i, kind) in kinds.iter_mut().enumerate() {
                    interrupt::check_at(i)?;
                    // One of the places that are left, without a branch on which.
                    let place = random::index(&mut local, n - i);
                    let (mut passed, mut arm) = (first, usize::from(first <= place));
                    first -= 1 - arm;
                    for count in middle.iter_mut() {
                        let before = passed;
                        passed += *count;
                        arm += usize::from(passed <= place);
                        *count -= usize::from((before <= place) & (place < passed));
                    }
                    *kind = awaiting_row(arm);
                }
                *stream = local;
            }
            None => self.allocate_each(stream, kinds),
        }
        if self.is_in_order() || !self.has_rows() {
            let rows = (0..).map(|i| i * usize::from(self.has_rows()));
            kinds.iter_mut().zip(rows).for_each(|(kind, row)| *kind = self.with_row(*kind, row));
        }
        Ok(())
    }

    /// Moves subjects from the first arm to theirs, by permuted blocks in this `order`.
    pub fn allocate_in_order(
        &self,
        stream: &mut Stream,
        (kinds, order): (&mut [i32], impl Iterator<Item = usize>),
        left: &mut Vec<usize>,
    ) -> Result<()> {
        let Some(blocks) = self.permuted() else { return Ok(()) };
        blocks.open(left)?;
        for (step, i) in order.enumerate() {
            interrupt::check_at(step)?;
            let row = index_of(kinds[i].max(1));
            let awaiting = awaiting_row(blocks.allocate(stream, row, left));
            kinds[i] = if kinds[i] > 0 { self.with_row(awaiting, row) } else { awaiting };
        }
        Ok(())
    }

    /// Allocates each subject alone, and leaves its row undrawn.
    pub fn allocate_each(&self, stream: &mut Stream, kinds: &mut [i32]) {
        let Some(Arms { shares, .. }) = &self.arms else { return kinds.fill(awaiting_row(0)) };
        kinds.fill_with(|| {
            let mut rest = random::uniform(stream);
            let passed = shares[..shares.len() - 1].iter().map(|share| {
                rest -= share;
                usize::from(rest >= 0.0)
            });
            awaiting_row(passed.sum())
        });
    }

    /// Draws the rows that are not yet drawn.
    pub fn draw_rows(&self, stream: &mut Stream, kinds: &mut [i32]) {
        for kind in kinds.iter_mut().filter(|kind| **kind <= 0) {
            let row = self.rows.map_or(0, |rows| random::index(stream, rows));
            *kind = self.with_row(*kind, row);
        }
    }

    /// The kind, as recorded, of a subject who was awaiting this row.
    #[inline(always)]
    fn with_row(&self, awaiting: i32, row: usize) -> i32 {
        1 - awaiting * self.rows() as i32 + row as i32
    }
}

/// What is recorded of a subject in this arm until its row is drawn. No kind has such a number.
pub fn awaiting_row(arm: usize) -> i32 {
    -(arm as i32)
}

/// The value for a kind, from a column with one for each row, or for each kind.
#[inline(always)]
pub fn of_kind<T: Copy>(column: &[T], kind: usize) -> T {
    column.get(kind).copied().unwrap_or_else(|| column[kind % column.len()])
}

/// The number, from 0, of a kind as a sample records it.
#[inline(always)]
pub fn index_of(recorded: i32) -> usize {
    recorded as usize - 1
}
