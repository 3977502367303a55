//! Products in 16 bits, two channels to a word, for the little that bytes would make too coarse.

use fearless_simd::{f32x16, i16x32, i32x16, prelude::*};

use super::strips::{WordLanes, rounded};

/// The rows that are summed at once.
pub(super) const ROWS: usize = 4;

/// Two values within ±32,767, rounded into one word.
#[inline(always)]
pub(super) fn paired<S: Simd>(low: f32x16<S>, high: f32x16<S>) -> WordLanes {
    WordLanes((rounded(low) & 0xffff | rounded(high) << 16).into())
}

/// The dot products of a strip's tokens with some rows, which give a word each for each of the strip's.
#[inline(always)]
pub(super) fn dot_products<'a, S: Simd>(
    simd: S,
    strip: &[WordLanes],
    rows: impl Iterator<Item = &'a [i32; ROWS]>,
) -> [f32x16<S>; ROWS] {
    let mut sums = [i32x16::splat(simd, 0); ROWS];
    for (words, rows) in strip.iter().zip(rows) {
        let pairs: i16x32<S> = words.load(simd).bitcast();
        for (sum, &row) in sums.iter_mut().zip(rows) {
            *sum += pairs.pairwise_dot_product(i32x16::splat(simd, row).bitcast::<i16x32<S>>());
        }
    }
    [sums[0].to_float(), sums[1].to_float(), sums[2].to_float(), sums[3].to_float()]
}
