//! A part of a picture, smoothed and sampled on a grid.
//!
//! Two files are sampled at the same places of the scene through the same smooth kernel, which is wider than
//! the pixels of either. How each was resized then hardly matters.

use fearless_simd::{Level, dispatch, f32x4, prelude::*};

use super::raster::{Raster, luma};

/// A grid's values are in this many parts of a level.
pub(super) const PARTS: f32 = 32.0;

/// A part of a picture, in shares of its size: left and right, then top and bottom.
pub(super) type Window = [[f64; 2]; 2];

pub(super) const WHOLE: Window = [[0.0, 1.0]; 2];

/// Luma, the blue and the red difference, and alpha.
pub(super) type Point = [i16; 4];

pub(super) struct Grid {
    pub size: [usize; 2],
    pub points: Vec<Point>,
}

/// The weights with which one axis of a raster makes one axis of a grid.
struct Taps {
    /// For each point, its first pixel. `weights` has `count` entries for each.
    firsts: Vec<usize>,
    weights: Vec<f32>,
    count: usize,
}

impl Taps {
    fn new(pixels: usize, span: [f64; 2], points: usize, blur: f64) -> Self {
        let [start, end] = span.map(|share| share * pixels as f64);
        let spacing = (end - start) / points as f64;
        // A kernel narrower than a pixel would fall between them.
        let width = (blur * spacing).max(1.0);
        let count = ((4.0 * width).ceil() as usize).min(pixels);
        let mut taps = Self { firsts: Vec::new(), weights: Vec::new(), count };
        for point in 0..points {
            let centre = start + (point as f64 + 0.5) * spacing;
            let first = ((centre - 2.0 * width + 0.5) as usize).min(pixels - count);
            // What lies outside the window counts for nothing, since the other picture may lack it.
            let weights = (first..first + count).map(|pixel| {
                let (left, right) = ((pixel as f64).max(start), (pixel as f64 + 1.0).min(end));
                (right - left).max(0.0) * spline((pixel as f64 + 0.5 - centre) / width)
            });
            let total: f64 = weights.clone().sum();
            taps.weights.extend(weights.map(|weight| (weight / total) as f32));
            taps.firsts.push(first);
        }
        taps
    }

    fn iter(&self) -> impl Iterator<Item = (usize, &[f32])> {
        self.firsts.iter().copied().zip(self.weights.chunks_exact(self.count))
    }
}

/// The cubic B-spline: nearly a Gaussian with a deviation of 0.58.
fn spline(x: f64) -> f64 {
    let cube = |x: f64| x.max(0.0) * x * x;
    cube(2.0 - x.abs()) - 4.0 * cube(1.0 - x.abs())
}

impl Grid {
    /// `blur` is the width of the kernel, in spacings of the grid.
    pub fn sample(raster: &Raster, window: Window, size: [usize; 2], blur: f64) -> Self {
        let [across, down] = [0, 1].map(|axis| Taps::new(raster.size[axis], window[axis], size[axis], blur));
        let mut points = Vec::with_capacity(size[0] * size[1]);
        let (mut sums, mut row) = (vec![[0.0; 4]; raster.size[0]], vec![[0.0; 4]; size[0]]);
        let level = Level::new();
        for (first, weights) in down.iter() {
            dispatch!(level, simd => {
                blend_rows(raster, first, weights, &mut sums);
                blend_columns(simd, &sums, &across, &mut row);
                points.extend(row.iter().map(|&rgba| point_of(rgba)));
            });
        }
        Self { size, points }
    }

    pub fn row(&self, y: usize) -> &[Point] {
        &self.points[y * self.size[0]..][..self.size[0]]
    }

    /// Smoothed further, with half as many points each way.
    pub fn halved(&self) -> Self {
        let size = self.size.map(|length| length.div_ceil(2));
        let around =
            |at: usize, axis: usize| [0, 1, 2, 3].map(|tap| (2 * at + tap).clamp(1, self.size[axis]) - 1);
        let mut points = Vec::with_capacity(size[0] * size[1]);
        let mut sums = vec![[0_i32; 4]; self.size[0]];
        for y in 0..size[1] {
            let [a, b, c, d] = around(y, 1).map(|y| self.row(y).as_flattened());
            for ((((sum, &a), &b), &c), &d) in sums.as_flattened_mut().iter_mut().zip(a).zip(b).zip(c).zip(d)
            {
                *sum = i32::from(a + d) + 3 * i32::from(b + c);
            }
            points.extend((0..size[0]).map(|x| {
                let [a, b, c, d] = around(x, 0).map(|x| sums[x]);
                [0, 1, 2, 3].map(|lane| ((a[lane] + d[lane] + 3 * (b[lane] + c[lane]) + 32) >> 6) as i16)
            }));
        }
        Self { size, points }
    }
}

#[inline(always)]
fn blend_rows(raster: &Raster, first: usize, weights: &[f32], sums: &mut [[f32; 4]]) {
    sums.fill([0.0; 4]);
    for (y, &weight) in (first..).zip(weights) {
        for (sum, &level) in sums.as_flattened_mut().iter_mut().zip(raster.row(y).as_flattened()) {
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

#[inline(always)]
fn point_of(rgba @ [red, _, blue, alpha]: [f32; 4]) -> Point {
    // Adding 1.5 x 2²³ leaves the nearest integer in the low bits, which vectorises where a cast does not.
    let nearest = |level: f32| (level * PARTS + 12_582_912.0).to_bits() as i16;
    let luma = luma(rgba);
    [nearest(luma), nearest(0.564 * (blue - luma)), nearest(0.713 * (red - luma)), nearest(alpha)]
}

/// Red, green and blue, in levels.
pub(super) fn rgb_of(point: Point) -> [f32; 3] {
    let [luma, blue, red, _] = point.map(|value| f32::from(value) / PARTS);
    [luma + 1.402 * red, luma - 0.344 * blue - 0.714 * red, luma + 1.772 * blue]
}
