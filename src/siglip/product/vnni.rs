//! The sums on AVX-512, where one instruction multiplies 64 pairs of bytes and adds them in 32 bits.

use std::arch::x86_64::_mm512_dpbusd_epi32;

use fearless_simd::{Avx512, i32x16, kernel, prelude::*};

use super::layout::{KernelWork, Merge, OUTPUTS, Product};
use super::rounding::ByteTokens;
use crate::siglip::strips::Tokens;

kernel!(
    pub(super) fn apply(
        simd: Avx512,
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
);

/// Even and odd words have sums of their own, since four would wait for each other.
#[inline(always)]
fn sums(simd: Avx512, KernelWork { runs, starts, words, .. }: KernelWork) -> [i32x16<Avx512>; OUTPUTS] {
    let [mut even, mut odd] = [[i32x16::splat(simd, 0); OUTPUTS]; 2];
    for ([_, weights @ ..], words) in runs.iter().zip(words) {
        for (weights, words) in weights.as_chunks::<2>().0.iter().zip(words.as_chunks::<2>().0) {
            for at in 0..OUTPUTS {
                even[at] = add_four(simd, even[at], words[0].load(simd), weights[0][at]);
                odd[at] = add_four(simd, odd[at], words[1].load(simd), weights[1][at]);
            }
        }
    }
    for at in 0..OUTPUTS {
        even[at] += odd[at] + starts[at];
    }
    even
}

kernel!(
    #[inline(always)]
    fn add_four(simd: Avx512, sum: i32x16<Avx512>, bytes: i32x16<Avx512>, weights: i32) -> i32x16<Avx512> {
        _mm512_dpbusd_epi32(sum.into(), bytes.into(), i32x16::splat(simd, weights).into()).simd_into(simd)
    }
);
