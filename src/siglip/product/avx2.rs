//! The sums on AVX2, where one instruction multiplies 32 pairs of bytes and adds neighbours in 16 bits.
//!
//! Its two instructions are written out, which keeps them in order. The compiler would add each product at once, where it
//! waits for it, or regroup the additions into trees for which the registers are too few.

use std::arch::asm;
use std::arch::x86_64::__m256i;
use std::hint::black_box;

use fearless_simd::{Avx2, i16x16, i32x8, i32x16, kernel, prelude::*};

use super::layout::{KernelWork, Merge, OUTPUTS, Product};
use super::rounding::ByteTokens;
use crate::siglip::strips::{Tokens, WordLanes};

/// A product is added this many outputs later, when it is ready.
const LAG: usize = 2;

kernel!(
    pub(super) fn apply(
        simd: Avx2,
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
            |tile| if tile.is_half { sums::<1>(simd, tile) } else { sums::<2>(simd, tile) },
        );
    }
);

#[inline(always)]
fn sums<const HALVES: usize>(
    simd: Avx2,
    KernelWork { runs, words, .. }: KernelWork,
) -> [i32x16<Avx2>; OUTPUTS] {
    // The runs need every register. Left to the compiler, the totals would move about the stack.
    let mut totals = [WordLanes::default(); OUTPUTS];
    let totals = black_box(&mut totals);
    for ([starts, weights @ ..], words) in runs.iter().zip(words) {
        let mut run = RunSums {
            simd,
            sums: [[splat(simd, 0); HALVES]; OUTPUTS],
            waiting: [[splat(simd, 0); HALVES]; LAG],
        };
        for (sums, &start) in run.sums.iter_mut().zip(starts) {
            *sums = [splat(simd, start); HALVES];
        }
        macro_rules! unrolled {
            ($($word:literal)*) => {$(run.take(&weights[$word], &words[$word], $word == 0);)*};
        }
        unrolled!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        for output in 0..LAG {
            run.settle(output);
        }
        for (totals, sums) in totals.iter_mut().zip(run.sums) {
            for (total, sum) in totals.0.as_chunks_mut().0.iter_mut().zip(sums) {
                let sum = i16x16::simd_from(simd, sum).pairwise_widening_add();
                (i32x8::load_array_ref(simd, total) + sum).store_array(total);
            }
        }
    }
    [totals[0].load(simd), totals[1].load(simd), totals[2].load(simd), totals[3].load(simd)]
}

/// The 16-bit sums of one run, by output and half of the strip.
struct RunSums<const HALVES: usize> {
    simd: Avx2,
    sums: [[__m256i; HALVES]; OUTPUTS],
    /// The products of the last outputs.
    waiting: [[__m256i; HALVES]; LAG],
}

impl<const HALVES: usize> RunSums<HALVES> {
    #[inline(always)]
    fn take(&mut self, weights: &[i32; OUTPUTS], words: &WordLanes, is_first: bool) {
        for (output, &four) in weights.iter().enumerate() {
            let four = splat(self.simd, four);
            if !is_first || output >= LAG {
                self.settle(output);
            }
            // No `zip`, here or in `settle`: in a build for tests it stays a call, which takes a third of the time.
            for half in 0..HALVES {
                let bytes = i32x8::load_array_ref(self.simd, &words.0.as_chunks().0[half]);
                self.waiting[output % LAG][half] = multiply(self.simd, bytes.into(), four);
            }
        }
    }

    /// Makes room for an output's products.
    #[inline(always)]
    fn settle(&mut self, output: usize) {
        let sums = &mut self.sums[(output + OUTPUTS - LAG) % OUTPUTS];
        for (half, sum) in sums.iter_mut().enumerate() {
            *sum = add(self.simd, *sum, self.waiting[output % LAG][half]);
        }
    }
}

#[inline(always)]
fn splat(simd: Avx2, word: i32) -> __m256i {
    i32x8::splat(simd, word).into()
}

kernel!(
    #[inline(always)]
    fn multiply(_simd: Avx2, bytes: __m256i, weights: __m256i) -> __m256i {
        let products;
        // SAFETY: the token proves AVX2, and the instruction touches only its registers.
        unsafe {
            asm!(
                "vpmaddubsw {}, {}, {}",
                lateout(ymm_reg) products, in(ymm_reg) bytes, in(ymm_reg) weights,
                options(nomem, nostack, preserves_flags),
            );
        }
        products
    }
);

kernel!(
    #[inline(always)]
    fn add(_simd: Avx2, sum: __m256i, products: __m256i) -> __m256i {
        let mut sum = sum;
        // SAFETY: as above.
        unsafe {
            asm!(
                "vpaddw {0}, {0}, {1}",
                inout(ymm_reg) sum, in(ymm_reg) products,
                options(nomem, nostack, preserves_flags),
            );
        }
        sum
    }
);
