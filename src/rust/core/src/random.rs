//! Seeds, streams and the basic variates.

use crate::numeric::vector::{ln, ln_normal, vector_map};
use rand::{Rng, RngExt, SeedableRng};

/// Named, so that its streams cannot change with a dependency.
pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

/// A node in a tree of seeds. Each unit of work descends to its own node, so results do not
/// depend on which thread or process does the work.
#[derive(Debug, Clone, Copy, Default)]
pub struct Seed([u64; 2]);

impl Seed {
    pub fn new(words: [u32; 4]) -> Self {
        let join = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        Self([join(words[0], words[1]), join(words[2], words[3])])
    }

    /// Two Feistel rounds: distinct indices give distinct children.
    #[must_use]
    pub fn child(self, index: usize) -> Self {
        let [left, right] = self.0;
        let left = mix(left ^ mix(right.wrapping_add(index as u64)));
        Self([left, mix(right ^ left)])
    }

    /// Unit exponentials that depend only on their `places`, whichever others are drawn: those of
    /// a SplitMix64 stream.
    pub fn exponentials_at(self, places: impl Iterator<Item = usize>, out: &mut [f64]) {
        for (slot, place) in out.iter_mut().zip(places) {
            *slot = f64::from_bits(self.0[0].wrapping_add(GOLDEN.wrapping_mul(place as u64)));
        }
        vector_map!(out, |state| -ln_normal(to_uniform(mix(state.to_bits()))));
    }

    pub fn stream(self) -> Stream {
        let [left, right] = self.0;
        let words = [mix(left), mix(right), mix(!left ^ mix(right)), mix(!right ^ mix(left))];
        let mut bytes = [0; 32];
        for (target, word) in bytes.chunks_exact_mut(8).zip(words) {
            target.copy_from_slice(&word.to_le_bytes());
        }
        Stream::from_seed(bytes)
    }
}

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// One step of SplitMix64.
#[inline(always)]
fn mix(x: u64) -> u64 {
    let x = x.wrapping_add(GOLDEN);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// Uniform on the open interval (0, 1), on a grid of 2^52 points.
#[inline(always)]
pub fn uniform(stream: &mut Stream) -> f64 {
    to_uniform(stream.next_u64())
}

#[inline(always)]
fn to_uniform(bits: u64) -> f64 {
    f64::from_bits(bits >> 12 | 1f64.to_bits()) - (1.0 - f64::EPSILON / 2.0)
}

pub fn exponential(stream: &mut Stream) -> f64 {
    -ln_normal(uniform(stream))
}

pub fn normal(stream: &mut Stream) -> f64 {
    stream.sample(rand_distr::StandardNormal)
}

/// Uniform on `0..len`, for `0 < len < 2^32`.
#[inline]
pub fn index(stream: &mut Stream, len: usize) -> usize {
    // The bias of multiply-and-shift is below len / 2^64.
    ((u128::from(stream.next_u64()) * len as u128) >> 64) as usize
}

/// An index drawn with the weights whose running sums are `cumulative`.
pub fn weighted_index(stream: &mut Stream, cumulative: &[f64]) -> usize {
    let Some((total, before)) = cumulative.split_last() else { return 0 };
    let target = uniform(stream) * total;
    before.partition_point(|&sum| sum < target)
}

/// Fills `out` with `transform` of uniform variates, in vector code. `transform` must inline.
#[inline(always)]
pub fn fill(stream: &mut Stream, out: &mut [f64], transform: impl Fn(f64) -> f64) {
    // Only the generator is serial. A local copy keeps its state in registers.
    let mut local = stream.clone();
    out.fill_with(|| f64::from_bits(local.next_u64()));
    *stream = local;
    vector_map!(out, |raw| transform(to_uniform(raw.to_bits())));
}

pub fn fill_exponential(stream: &mut Stream, out: &mut [f64]) {
    fill(
        stream,
        out,
        #[inline(always)]
        |u| -ln_normal(u),
    );
}

/// Six positive 31-bit words that seed a generator of the host.
pub fn host_state(stream: &mut Stream) -> [i32; 6] {
    std::array::from_fn(|_| 1 + index(stream, i32::MAX as usize) as i32)
}

/// Logs of gamma variates with rate 1. A small shape would underflow on the natural scale.
#[derive(Debug, Clone, Copy)]
pub struct LogGammaVariate {
    shape: f64,
    boosted: Option<rand_distr::Gamma<f64>>,
}

impl LogGammaVariate {
    pub fn new(shape: f64) -> Self {
        let boosted = if shape < 1.0 { shape + 1.0 } else { shape };
        Self { shape, boosted: rand_distr::Gamma::new(boosted, 1.0).ok() }
    }

    /// G(a) = G(a + 1) U^(1/a) below shape 1.
    pub fn draw(&self, stream: &mut Stream) -> f64 {
        let log = self.boosted.map_or(f64::NAN, |gamma| ln(stream.sample(gamma)));
        if self.shape < 1.0 { log - exponential(stream) / self.shape } else { log }
    }
}
