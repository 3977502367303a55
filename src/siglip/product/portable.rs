//! The sums for any CPU, by 16-bit products.

use fearless_simd::{i16x32, i32x16, prelude::*};

use super::layout::{KernelWork, Merge, OUTPUTS, Product};
use super::rounding::ByteTokens;
use crate::siglip::strips::Tokens;

#[inline(always)]
pub(super) fn apply<S: Simd>(
    simd: S,
    product: &Product,
    input: &ByteTokens,
    output: &mut Tokens,
    target: Merge,
) {
    product.over_tiles(
        simd,
        (&input.words, &input.units),
        (output, target),
        #[inline(always)]
        |tile| sums(simd, tile),
    );
}

#[inline(always)]
fn sums<S: Simd>(simd: S, KernelWork { runs, words, .. }: KernelWork) -> [i32x16<S>; OUTPUTS] {
    let mut totals = [i32x16::splat(simd, 0); OUTPUTS];
    for ([starts, weights @ ..], words) in runs.iter().zip(words) {
        let mut sums = [i16x32::splat(simd, 0); OUTPUTS];
        for (sum, &start) in sums.iter_mut().zip(starts) {
            *sum = i32x16::splat(simd, start).bitcast();
        }
        for (weights, words) in weights.iter().zip(words) {
            let bytes: i16x32<S> = words.load(simd).bitcast();
            let (even, odd) = (bytes & 0xff, bytes >> 8 & 0xff);
            for (sum, &four) in sums.iter_mut().zip(weights) {
                let four: i16x32<S> = i32x16::splat(simd, four).bitcast();
                *sum += even * (four << 8 >> 8) + odd * (four >> 8);
            }
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total += sum.pairwise_widening_add();
        }
    }
    totals
}
