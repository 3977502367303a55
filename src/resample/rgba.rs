//! A part of a picture's four channels at another size. Every sum runs in one fixed order.

use fearless_simd::{Level, dispatch, f32x4, prelude::*};

use super::kernel::Kernel;

/// The weights with which pixels make a grid of points: across, then down.
pub(crate) struct Resampler([Taps; 2]);

/// Those along one axis.
struct Taps {
    pixels: usize,
    /// For each point, its first pixel. `weights` has `count` entries for each.
    firsts: Vec<usize>,
    weights: Vec<f32>,
    count: usize,
}

impl Resampler {
    /// From a picture of `size` to a `grid` between the `edges`: left and right, then top and bottom, in shares of
    /// the picture. `blur` is the width of the kernel, in spacings of the grid.
    pub fn new(size: [usize; 2], edges: [[f64; 2]; 2], grid: [usize; 2], kernel: Kernel, blur: f64) -> Self {
        Self([0, 1].map(|axis| Taps::new(size[axis], edges[axis], grid[axis], kernel, blur)))
    }

    /// Hands over each row of the grid with its number. The rows of `pixels` start `pitch` apart.
    /// `take` is compiled for the CPU's vectors only if it is marked `#[inline(always)]`.
    pub fn run(
        &self,
        level: Level,
        pixels: &[[u8; 4]],
        pitch: usize,
        mut take: impl FnMut(usize, &[[f32; 4]]),
    ) {
        let Self([across, down]) = self;
        let (mut sums, mut row) = (vec![[0.0; 4]; across.pixels], vec![[0.0; 4]; across.firsts.len()]);
        dispatch!(level, simd => for (y, (first, weights)) in down.iter().enumerate() {
            blend_rows(&pixels[first * pitch..], pitch, weights, &mut sums);
            blend_columns(simd, &sums, across, &mut row);
            take(y, &row);
        });
    }
}

impl Taps {
    fn new(pixels: usize, edges: [f64; 2], points: usize, kernel: Kernel, blur: f64) -> Self {
        let [start, end] = edges.map(|share| share * pixels as f64);
        let spacing = (end - start) / points as f64;
        // A kernel narrower than a pixel would fall between them.
        let width = (blur * spacing).max(1.0);
        let reach = f64::from(kernel.reach()) * width;
        let count = ((2.0 * reach).ceil() as usize).min(pixels);
        let mut taps = Self { pixels, firsts: vec![0; points], weights: vec![0.0; points * count], count };
        for (point, weights) in taps.weights.chunks_exact_mut(count).enumerate() {
            let centre = start + (point as f64 + 0.5) * spacing;
            taps.firsts[point] = ((centre - reach + 0.5) as usize).min(pixels - count);
            for (pixel, weight) in (taps.firsts[point]..).zip(weights.iter_mut()) {
                // What lies outside the edges counts for nothing, since the other picture of a pair may lack it.
                let inside = (pixel as f64 + 1.0).min(end) - (pixel as f64).max(start);
                *weight = inside.max(0.0) as f32 * kernel.finely_at((pixel as f64 + 0.5 - centre) / width);
            }
            let total: f32 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
        }
        taps
    }

    fn iter(&self) -> impl Iterator<Item = (usize, &[f32])> {
        self.firsts.iter().copied().zip(self.weights.chunks_exact(self.count))
    }
}

#[inline(always)]
fn blend_rows(pixels: &[[u8; 4]], pitch: usize, weights: &[f32], sums: &mut [[f32; 4]]) {
    sums.fill([0.0; 4]);
    for (row, &weight) in pixels.chunks(pitch).zip(weights) {
        for (sum, &level) in sums.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
            *sum += f32::from(level) * weight;
        }
    }
}

#[inline(always)]
fn blend_columns<S: Simd>(simd: S, sums: &[[f32; 4]], across: &Taps, row: &mut [[f32; 4]]) {
    for (pixel, (first, weights)) in row.iter_mut().zip(across.iter()) {
        let mut total = f32x4::splat(simd, 0.0);
        for (sum, &weight) in sums[first..].iter().zip(weights) {
            total += f32x4::from_slice(simd, sum) * weight;
        }
        total.store_slice(pixel);
    }
}
