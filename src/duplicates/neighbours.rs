//! Each picture's likeliest copies, in time that grows as n log n.
//!
//! A copy's outline is much nearer to its original's than other pictures' are. Each of several random trees halves
//! the pictures along random directions until a leaf is small enough to compare all of its pairs. One tree parts a
//! pair now and then, and all trees together almost never do. The answer depends on the pictures alone.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::crowds::Crowds;
use crate::compare::fingerprint::{Outline, OutlineBatch};
use crate::error::Result;
use crate::progress::{Meter, Observer};

/// More trees miss fewer trimmed copies in a huge collection, and take longer in proportion.
const TREES: u64 = 16;

/// Pictures in a leaf. Larger leaves need fewer trees, and cost their square.
const LEAF: usize = OutlineBatch::LANES;

/// The neighbours that are kept for each picture. Each costs a comparison of fingerprints.
const KEPT: usize = 6;

/// Pictures that are divided on one thread.
const PARALLEL_FROM: usize = 8 * LEAF;

/// The nearest so far, nearest first: the gap above, and the picture's number below.
#[derive(Clone, Copy)]
pub(super) struct NearestFew([u64; KEPT]);

impl NearestFew {
    const NONE: Self = Self([u64::MAX; KEPT]);

    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter(|&&entry| entry != u64::MAX).map(|&entry| entry as u32 as usize)
    }

    /// No wider gap can join the list.
    fn reach(&self) -> f32 {
        ((self.0[KEPT - 1] >> 32) as f32).min(Outline::COPY_GAP)
    }

    fn offer(&mut self, gap: f32, number: u32) {
        let entry = (gap as u64) << 32 | u64::from(number);
        if let Err(place @ ..KEPT) = self.0.binary_search(&entry) {
            self.0.copy_within(place..KEPT - 1, place + 1);
            self.0[place] = entry;
        }
    }
}

/// Returns each picture's nearest. Where more than those are too alike to be ranked, as the pages of a book are,
/// they are joined in `crowds`.
pub(super) fn neighbours(
    outlines: &[Outline],
    crowds: &mut Crowds,
    observer: Observer,
) -> Result<Vec<NearestFew>> {
    let keys: Vec<_> = outlines.par_iter().map(Outline::unturned).collect();
    let mut nearest = vec![NearestFew::NONE; outlines.len()];
    let trees = if outlines.len() > LEAF { TREES } else { 1 };
    let meter = Meter::new(trees as usize * outlines.len(), observer);
    for tree in 0..trees {
        let mut order: Vec<u64> = (0..outlines.len() as u64).collect();
        divide(&mut order, &keys, tree);
        let compare = |leaf: &[u64]| {
            meter.add(leaf.len())?;
            Ok(Leaf::of(leaf.iter().map(|&entry| entry as u32).collect(), outlines, &nearest))
        };
        for leaf in order.par_chunks(LEAF).map(compare).collect::<Result<Vec<_>>>()? {
            leaf.numbers
                .iter()
                .zip(leaf.nearest)
                .for_each(|(&number, found)| nearest[number as usize] = found);
            leaf.alike.into_iter().for_each(|(a, b)| crowds.join(a as usize, b as usize));
        }
    }
    Ok(nearest)
}

/// Orders the entries so that each run of [`LEAF`] is a leaf. An entry has its picture's number in its low half.
fn divide(entries: &mut [u64], keys: &[[i8; 32]], seed: u64) {
    if entries.len() <= LEAF {
        return;
    }
    let scrambled = |number: u32| xxh3_64_with_seed(&number.to_le_bytes(), seed);
    // The line between two of the pictures tends to run along their spread.
    let mut rng = fastrand::Rng::with_seed(seed);
    let [from, to] =
        [(); 2].map(|()| keys[entries[rng.u64(..entries.len() as u64) as usize] as u32 as usize]);
    let direction: [i16; 32] = std::array::from_fn(|axis| i16::from(to[axis]) - i16::from(from[axis]));
    dispatch!(Level::new(), _ => {
        for entry in entries.iter_mut() {
            let number = *entry as u32;
            let terms = keys[number as usize].iter().zip(&direction);
            let along: i32 = terms.map(|(&value, &step)| i32::from(value) * i32::from(step)).sum();
            // Equal pictures fall another way in each tree, or they would always share the same few leaves.
            let place = ((along + (1 << 20)) as u64) << 11 | scrambled(number) >> 53;
            *entry = place << 32 | u64::from(number);
        }
    });
    let (length, middle) = (entries.len(), entries.len().div_ceil(LEAF) / 2 * LEAF);
    entries.select_nth_unstable(middle);
    let (low, high) = entries.split_at_mut(middle);
    let (mut first, mut second) = (|| divide(low, keys, scrambled(0)), || divide(high, keys, scrambled(1)));
    if length < PARALLEL_FROM {
        first();
        second();
    } else {
        rayon::join(first, second);
    }
}

/// What comparing all pairs of one leaf adds.
struct Leaf {
    numbers: Vec<u32>,
    nearest: Vec<NearestFew>,
    /// Enough pairs to connect the pictures that cannot be ranked.
    alike: Vec<(u32, u32)>,
}

impl Leaf {
    fn of(numbers: Vec<u32>, outlines: &[Outline], known: &[NearestFew]) -> Self {
        let batch = OutlineBatch::of(numbers.iter().map(|&number| &outlines[number as usize]));
        let (mut nearest, mut alike) = (Vec::with_capacity(numbers.len()), Vec::new());
        let mut crowds = Crowds::apart(numbers.len());
        for (own, &number) in numbers.iter().enumerate() {
            let mut gaps = batch.gaps_to(&outlines[number as usize]);
            gaps[own] = f32::INFINITY;
            let (gaps, mut found) = (&gaps[..numbers.len()], known[number as usize]);
            let reach = found.reach();
            for (&gap, &other) in gaps.iter().zip(&numbers).filter(|&(&gap, _)| gap <= reach) {
                found.offer(gap, other);
            }
            if found.reach() <= Outline::NOISE_GAP {
                for other in (0..gaps.len()).filter(|&other| gaps[other] <= Outline::NOISE_GAP) {
                    if crowds.leader(own) != crowds.leader(other) {
                        crowds.join(own, other);
                        alike.push((number, numbers[other]));
                    }
                }
            }
            nearest.push(found);
        }
        Self { numbers, nearest, alike }
    }
}
