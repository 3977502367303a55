//! Reads in a JPEG's rounding which of two files was made from the other.
//!
//! A JPEG rounds the cosine coefficients of each block to multiples of its steps: a lattice. Measured in
//! those steps, on those blocks, a picture that was made *from* the JPEG lies close to the lattice. The
//! picture that the JPEG was made from lies anywhere within half a step of it, and no further. Other copies
//! lie further off.

use std::collections::HashSet;

use super::aligned::AlignedPair;
use super::cosines::{Patches, cos_pi};
use crate::compare::align::LUMA;
use crate::picture::Loss;

const BLOCK: usize = 8;
/// The most blocks that are looked at along each axis.
const MAX_BLOCKS: usize = 48;
/// The fewest coefficients from which anything is concluded.
const QUORUM: f64 = 150.0;
/// Steps finer than this are lost in the rounding of pixels to bytes.
const MIN_STEP: f32 = 3.0;
/// The variance that rounding to bytes adds to a coefficient, in two files and their conversions of colour.
const ROUNDING: f64 = 0.25;

/// How another picture lies against a JPEG's lattice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offsets {
    /// The mean squared offset, where that of the JPEG's own source is 1. None if too few coefficients tell.
    pub spread: Option<f64>,
    /// The share of those coefficients that would not round to the JPEG's.
    pub strays: f64,
    /// Whether the other's coefficients gather at multiples of the steps.
    pub is_combed: bool,
    /// The median, over blocks, of the difference at the lowest frequencies against what both files' steps
    /// explain.
    pub unexplained: f64,
    /// The JPEG's energy at high frequencies over the other's.
    pub grain_ratio: f64,
}

impl Offsets {
    /// None unless `side` is a JPEG that is held at its own size, and the other picture is no smaller.
    pub fn against(aligned: &AlignedPair, side: usize) -> Option<Self> {
        let Loss::Jpeg(tables) = &aligned.pair[side].coding.loss else { return None };
        let (size, other_size) = (aligned.sizes[side], aligned.rasters[1 - side].size);
        let patches =
            Patches::of(aligned, side).filter(|_| (0..2).all(|axis| other_size[axis] >= size[axis]))?;
        let most = (MAX_BLOCKS as f64 / (patches.scales()[0] / 2.0).max(1.0)) as usize;
        let origin = [0, 1].map(|axis| if tables.from_far_edge[axis] { size[axis] % BLOCK } else { 0 });
        let blocks = patches.coefficients::<BLOCK>(LUMA, origin, BLOCK, most, false);
        // Enlarging weakens all but the lowest frequencies.
        let orders = if other_size == size { BLOCK } else { 4 };
        let (spread, strays) = offsets(&blocks, &tables.luma, orders);
        let others = match &aligned.pair[1 - side].coding.loss {
            Loss::Jpeg(others) => others.luma,
            _ => [[0; BLOCK]; BLOCK],
        };
        let unexplained = unexplained(&blocks, [&tables.luma, &others]);
        Some(Self {
            spread,
            strays,
            is_combed: is_combed(&blocks, &tables.luma, orders),
            unexplained,
            grain_ratio: grain_ratio(&blocks),
        })
    }

    /// Whether the other picture carries the JPEG's rounding, and so was made from it.
    pub fn other_came_from_jpeg(&self) -> bool {
        self.spread.is_some_and(|spread| spread < 0.55)
    }

    /// Whether the JPEG is what saving the other picture gives.
    pub fn jpeg_came_from_other(&self) -> bool {
        self.spread.is_some_and(|spread| (0.75..1.6).contains(&spread)) && self.strays < 0.01
    }
}

type BlockPair = [[[f32; BLOCK]; BLOCK]; 2];
type Steps = [[u16; BLOCK]; BLOCK];

fn frequencies(orders: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..orders * orders).skip(1).map(move |n| (n / orders, n % orders))
}

/// The spread and the share of strays, over frequencies below `orders`.
fn offsets(blocks: &[BlockPair], steps: &Steps, orders: usize) -> (Option<f64>, f64) {
    let (mut count, mut squares, mut strays) = (0.0, 0.0, 0.0);
    for [own, other] in blocks {
        for (v, u) in frequencies(orders) {
            let step = f32::from(steps[v][u]);
            // A zero says nothing, as smooth pictures lie near it anyway. Large values suffer from any loss
            // of gain.
            if step >= MIN_STEP && (0.5..3.5).contains(&(own[v][u].abs() / step)) {
                let offset = (other[v][u] - own[v][u]).abs();
                count += 1.0;
                squares += f64::from((offset / step).min(1.5)).powi(2);
                strays += f64::from(offset > step / 2.0 + 0.8);
            }
        }
    }
    ((count >= QUORUM).then(|| 12.0 * squares / count), strays / f64::max(count, 1.0))
}

/// This shows through errors larger than the rounding itself, such as those that resizing adds.
fn is_combed(blocks: &[BlockPair], steps: &Steps, orders: usize) -> bool {
    // A block that repeats, as in a table's lines, would count for more than it tells.
    let mut seen = HashSet::new();
    let distinct = blocks
        .iter()
        .filter(|[own, _]| seen.insert([own[0][1], own[1][0], own[1][1]].map(|value| value.abs() as u16)));
    let (mut count, mut sum) = (0.0, 0.0);
    for [_, other] in distinct {
        for (v, u) in frequencies(orders).filter(|&(v, u)| steps[v][u] > 1) {
            let multiple = f64::from(other[v][u].abs() / f32::from(steps[v][u]));
            if (0.5..4.5).contains(&multiple) {
                count += 1.0;
                sum += cos_pi(2.0 * multiple);
            }
        }
    }
    // Without a comb the sum is near zero, with a deviation of 0.7 times the root of the count.
    count >= QUORUM && sum > 0.03 * count + 3.0 * f64::sqrt(count)
}

fn unexplained(blocks: &[BlockPair], steps: [&Steps; 2]) -> f64 {
    let explained =
        |v: usize, u: usize| steps.iter().map(|steps| f64::from(steps[v][u]).powi(2) / 12.0).sum::<f64>();
    median(blocks.iter().map(|[own, other]| {
        let ratio = |(v, u): (usize, usize)| {
            f64::from(own[v][u] - other[v][u]).powi(2) / (explained(v, u) + ROUNDING)
        };
        frequencies(3).map(ratio).sum::<f64>() / 8.0
    }))
}

fn grain_ratio(blocks: &[BlockPair]) -> f64 {
    let grain = |block: &[[f32; BLOCK]; BLOCK]| {
        frequencies(BLOCK)
            .filter(|(v, u)| v + u >= 3)
            .map(|(v, u)| f64::from(block[v][u]).powi(2))
            .sum::<f64>()
    };
    let [own, other] = [0, 1].map(|side| median(blocks.iter().map(|block| grain(&block[side]))));
    (own + 1.0) / (other + 1.0)
}

/// Zero for no values.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
