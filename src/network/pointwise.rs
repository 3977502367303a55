//! The 1 x 1 convolution, which is nine tenths of the work: bytes times bytes, summed exactly in 32 bits.

use fearless_simd::prelude::*;

use super::layout::{Channels, GROUP, STRIP, Tile};

/// The weights from one group of inputs to one of outputs: by quarter of the inputs, output, and input.
pub(super) type Panel = [[i8; 4 * GROUP]; 4];

/// Output = (start + weights x bytes) x (scale x unit) + bias. `start` takes off the byte that means zero.
pub(super) struct Pointwise<'a> {
    /// By group of outputs, then of inputs.
    pub panels: &'a [Panel],
    pub start: Vec<[i32; GROUP]>,
    pub scale: Vec<Channels>,
    pub bias: Vec<Channels>,
    /// Whether the output is held within 0 to 6.
    pub relu6: bool,
}

/// A row of cells as bytes.
pub(super) struct TileRow {
    /// By strip, then group.
    pub tiles: Vec<Tile>,
    /// What one level is worth in each strip.
    pub units: Vec<f32>,
}

impl TileRow {
    pub fn new(side: usize, groups: usize) -> Self {
        Self { tiles: vec![Tile::default(); side / STRIP * groups], units: vec![1.0; side / STRIP] }
    }
}

/// Where a row of floats goes: group `g` of cell `x` is at `g * pitch + x`.
pub(super) struct Target<'a> {
    pub values: &'a mut [Channels],
    pub pitch: usize,
}

/// A tile in 16 bits: by quarter, then the first and third input or the second and fourth, then cell.
type Pairs = [[[i32; STRIP]; 2]; 4];

impl Pointwise<'_> {
    /// The groups of channels that it reads.
    pub fn inputs(&self) -> usize {
        self.panels.len() / self.outputs()
    }

    /// The groups of channels that it writes.
    pub fn outputs(&self) -> usize {
        self.bias.len()
    }

    /// Instructions that multiply bytes without VNNI saturate, so these are widened to 16 bits first.
    #[inline(always)]
    pub fn apply_in_pairs<S: Simd>(&self, simd: S, row: &TileRow, target: &mut Target) {
        let inputs = self.inputs();
        let mut pairs = vec![Pairs::default(); inputs];
        for (strip, tiles) in row.tiles.chunks_exact(inputs).enumerate() {
            for (pairs, tile) in pairs.iter_mut().zip(tiles) {
                widen(tile, pairs);
            }
            for (group, panels) in self.panels.chunks_exact(inputs).enumerate() {
                for part in 0..GROUP / S::i32s::LEN {
                    let first = part * S::i32s::LEN;
                    let start = S::i32s::from_slice(simd, &self.start[group][first..][..S::i32s::LEN]);
                    let sums = sum_pairs(simd, start, &pairs, panels, first);
                    self.finish(simd, &sums, row.units[strip], (group, first), target.strip(group, strip));
                }
            }
        }
    }

    /// Turns the sums of one vector of channels, from the `first` of its `group` on, into floats.
    #[inline(always)]
    pub fn finish<S: Simd>(
        &self,
        simd: S,
        sums: &[S::i32s; STRIP],
        unit: f32,
        (group, first): (usize, usize),
        cells: &mut [Channels; STRIP],
    ) {
        let (scale, bias) = (self.scale[group].load(simd, first) * unit, self.bias[group].load(simd, first));
        for (cell, sum) in cells.iter_mut().zip(sums) {
            let value = sum.to_float::<S::f32s>() * scale + bias;
            cell.store::<S>(first, if self.relu6 { value.max(0.0).min(6.0) } else { value });
        }
    }
}

impl Target<'_> {
    #[inline(always)]
    pub fn strip(&mut self, group: usize, strip: usize) -> &mut [Channels; STRIP] {
        self.values[group * self.pitch + strip * STRIP..].first_chunk_mut().expect("the row holds the strip")
    }
}

#[inline(always)]
fn widen(tile: &Tile, pairs: &mut Pairs) {
    for (x, cell) in tile.iter().enumerate() {
        for ([even, odd], &four) in pairs.iter_mut().zip(cell.as_chunks().0) {
            let four = i32::from_le_bytes(four);
            (even[x], odd[x]) = (four & 0x00ff_00ff, (four >> 8) & 0x00ff_00ff);
        }
    }
}

#[inline(always)]
fn sum_pairs<S: Simd>(
    simd: S,
    start: S::i32s,
    pairs: &[Pairs],
    panels: &[Panel],
    first: usize,
) -> [S::i32s; STRIP] {
    let mut sums = [start; STRIP];
    for (inputs, weights) in pairs.as_flattened().iter().zip(panels.as_flattened()) {
        let weights: S::i16s = S::i8s::from_slice(simd, &weights[4 * first..][..S::i8s::LEN]).bitcast();
        let (even, odd) = ((weights << 8) >> 8, weights >> 8);
        for (x, sum) in sums.iter_mut().enumerate() {
            *sum += even.pairwise_dot_product(S::i32s::splat(simd, inputs[0][x]).bitcast::<S::i16s>());
            *sum += odd.pairwise_dot_product(S::i32s::splat(simd, inputs[1][x]).bitcast::<S::i16s>());
        }
    }
    sums
}
