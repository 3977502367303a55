//! The 1 x 1 convolution's sums on AVX-512, where one instruction multiplies and adds 64 pairs of bytes.

use std::arch::x86_64::_mm512_dpbusd_epi32;

use fearless_simd::{Avx512, i8x64, i32x16, kernel, prelude::*};

use super::layout::{STRIP, Tile};
use super::pointwise::{Panel, Pointwise, Target, TileRow};

kernel!(
    /// Three groups of outputs at a time fill the registers, and share each load of the input.
    pub(super) fn apply(simd: Avx512, layer: &Pointwise, row: &TileRow, target: &mut Target) {
        for group in (0..layer.outputs()).step_by(3) {
            match layer.outputs() - group {
                1 => apply_groups::<1>(simd, layer, group, row, target),
                2 => apply_groups::<2>(simd, layer, group, row, target),
                _ => apply_groups::<3>(simd, layer, group, row, target),
            }
        }
    }
);

#[inline(always)]
fn apply_groups<const N: usize>(
    simd: Avx512,
    layer: &Pointwise,
    first: usize,
    row: &TileRow,
    target: &mut Target,
) {
    let inputs = layer.inputs();
    let panels: [&[Panel]; N] = std::array::from_fn(|n| &layer.panels[(first + n) * inputs..][..inputs]);
    for (strip, tiles) in row.tiles.chunks_exact(inputs).enumerate() {
        let mut sums = [[i32x16::splat(simd, 0); STRIP]; N];
        for (sums, start) in sums.iter_mut().zip(&layer.start[first..][..N]) {
            *sums = [i32x16::load_array_ref(simd, start); STRIP];
        }
        for (input, tile) in tiles.iter().enumerate() {
            for quarter in 0..4 {
                let mut weights = [i8x64::splat(simd, 0); N];
                for (weights, panels) in weights.iter_mut().zip(&panels) {
                    *weights = i8x64::load_array_ref(simd, &panels[input][quarter]);
                }
                add_quarter(simd, &mut sums, tile, quarter, &weights);
            }
        }
        for (n, sums) in sums.iter().enumerate() {
            layer.finish(simd, sums, row.units[strip], (first + n, 0), target.strip(first + n, strip));
        }
    }
}

#[inline(always)]
fn add_quarter<const N: usize>(
    simd: Avx512,
    sums: &mut [[i32x16<Avx512>; STRIP]; N],
    tile: &Tile,
    quarter: usize,
    weights: &[i8x64<Avx512>; N],
) {
    for (x, cell) in tile.iter().enumerate() {
        let four = i32x16::splat(simd, i32::from_le_bytes(cell.as_chunks().0[quarter]));
        for (sums, &weights) in sums.iter_mut().zip(weights) {
            sums[x] = add_products(simd, sums[x], four, weights);
        }
    }
}

kernel!(
    #[inline(always)]
    fn add_products(
        simd: Avx512,
        sum: i32x16<Avx512>,
        four: i32x16<Avx512>,
        weights: i8x64<Avx512>,
    ) -> i32x16<Avx512> {
        _mm512_dpbusd_epi32(sum.into(), four.into(), weights.into()).simd_into(simd)
    }
);
