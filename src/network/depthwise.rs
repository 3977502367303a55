//! The depthwise convolution: each channel under a small filter of its own, then ReLU6, rounded to bytes.
//!
//! Each lane adds its taps in one order, with no fused multiply-add, so the vector width changes no bit.

use fearless_simd::{Level, dispatch, prelude::*};

use super::layout::{Channels, GROUP, STRIP, Tile, round_to_bytes};

/// The weights and biases are scaled so that 255 stands for 6.
pub(super) struct Depthwise {
    /// The filter's side: 3 or 5.
    pub kernel: usize,
    /// 1 or 2.
    pub stride: usize,
    /// By group, row and column.
    pub taps: Vec<Channels>,
    pub bias: Vec<Channels>,
}

impl Depthwise {
    /// The zeros round the input, on both sides together.
    pub fn margins(&self) -> usize {
        self.kernel - self.stride
    }

    /// One row of output, from the rows under the filter. They include their margins, and are `None` above and
    /// below the picture.
    pub fn apply(&self, level: Level, rows: &[Option<&[Channels]>], tiles: &mut [Tile]) {
        match (self.kernel, self.stride) {
            (3, 1) => dispatch!(level, simd => self.filter::<_, 3, 1>(simd, rows, tiles)),
            (3, _) => dispatch!(level, simd => self.filter::<_, 3, 2>(simd, rows, tiles)),
            (_, 1) => dispatch!(level, simd => self.filter::<_, 5, 1>(simd, rows, tiles)),
            (_, _) => dispatch!(level, simd => self.filter::<_, 5, 2>(simd, rows, tiles)),
        }
    }

    #[inline(always)]
    fn filter<S: Simd, const KERNEL: usize, const STRIDE: usize>(
        &self,
        simd: S,
        rows: &[Option<&[Channels]>],
        tiles: &mut [Tile],
    ) {
        let groups = self.bias.len();
        let strips = tiles.len() / groups;
        let pitch = strips * STRIP * STRIDE + KERNEL - STRIDE;
        let filters = self.taps.as_chunks::<KERNEL>().0.as_chunks::<KERNEL>().0;
        let mut values = [[0.0; GROUP]; STRIP];
        for (group, (filter, bias)) in filters.iter().zip(&self.bias).enumerate() {
            for strip in 0..strips {
                let left = group * pitch + strip * STRIP * STRIDE;
                for part in 0..GROUP / S::f32s::LEN {
                    let first = part * S::f32s::LEN;
                    let mut sums = [bias.load(simd, first); STRIP];
                    for (taps, row) in filter.iter().zip(rows) {
                        if let Some(row) = row {
                            add_row::<S, KERNEL, STRIDE>(simd, &mut sums, taps, &row[left..], first);
                        }
                    }
                    for (cell, sum) in values.iter_mut().zip(&sums) {
                        sum.max(0.0).min(255.0).store_slice(&mut cell[first..][..S::f32s::LEN]);
                    }
                }
                round_to_bytes(
                    values.as_flattened(),
                    tiles[strip * groups + group].as_flattened_mut(),
                    |level| level,
                );
            }
        }
    }
}

#[inline(always)]
fn add_row<S: Simd, const KERNEL: usize, const STRIDE: usize>(
    simd: S,
    sums: &mut [S::f32s; STRIP],
    taps: &[Channels; KERNEL],
    row: &[Channels],
    first: usize,
) {
    let window = &row[..(STRIP - 1) * STRIDE + KERNEL];
    for (x, sum) in sums.iter_mut().enumerate() {
        for (offset, tap) in taps.iter().enumerate() {
            *sum += window[x * STRIDE + offset].load(simd, first) * tap.load(simd, first);
        }
    }
}
