//! A part of a picture, smoothed and sampled on a grid.
//!
//! Two files are sampled at the same places of the scene through the same smooth kernel, which is wider than
//! the pixels of either. How each was resized then hardly matters.

use fearless_simd::Level;

use super::affine::Window;
use super::raster::{Raster, luma};
use crate::resample::{Kernel, Resampler};

/// A grid's values are in this many parts of a level.
pub(crate) const PARTS: f32 = 32.0;

/// Luma, the blue and the red difference, and alpha.
pub(crate) type GridPoint = [i16; 4];

pub(crate) struct ColorGrid {
    pub size: [usize; 2],
    pub points: Vec<GridPoint>,
}

impl ColorGrid {
    /// `window` is in shares of the raster. `blur` is the width of the kernel, in spacings of the grid.
    pub fn sample(raster: &Raster, window: Window, size: [usize; 2], blur: f64) -> Self {
        let mut points = Vec::with_capacity(size[0] * size[1]);
        Resampler::new(raster.size, window.edges(), size, Kernel::Smooth, blur).run(
            Level::new(),
            raster.pixels(),
            raster.size[0],
            #[inline(always)]
            |_, row| points.extend(row.iter().map(|&rgba| point_of(rgba))),
        );
        Self { size, points }
    }

    pub fn row(&self, y: usize) -> &[GridPoint] {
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
fn point_of(rgba @ [red, _, blue, alpha]: [f32; 4]) -> GridPoint {
    // Adding 1.5 x 2²³ leaves the nearest integer in the low bits, which vectorises where a cast does not.
    let nearest = |level: f32| (level * PARTS + 12_582_912.0).to_bits() as i16;
    let luma = luma(rgba);
    [nearest(luma), nearest(0.564 * (blue - luma)), nearest(0.713 * (red - luma)), nearest(alpha)]
}

/// Its luma, in levels.
pub(crate) fn level(point: GridPoint) -> f64 {
    f64::from(point[0]) / f64::from(PARTS)
}

/// Red, green and blue, in levels.
pub(crate) fn rgb_of(point: GridPoint) -> [f32; 3] {
    let [luma, blue, red, _] = point.map(|value| f32::from(value) / PARTS);
    [luma + 1.402 * red, luma - 0.344 * blue - 0.714 * red, luma + 1.772 * blue]
}
