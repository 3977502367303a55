//! A picture's planes laid out for vector code: one size, one stride, and no edge cases.

use fearless_simd::{Simd, SimdBase, SimdFloat, f32x16};

use crate::picture::{ANALYSIS_SIDE, Planes};
use crate::resample::{GreyPlane, Kernel};

pub(super) const SIDE: usize = ANALYSIS_SIDE as usize;

/// Pixels along the side of one pixel of the coarse scale.
pub(super) const COARSE: usize = 4;

pub(super) const LANES: usize = 16;

/// Texture is measured as the picture shows over this lightness of grey, so hidden colour has none.
pub(super) const BACKDROP: f32 = 50.0;

/// A plane with a border of one pixel, padded to whole vectors, both by repeating the edge.
pub(super) struct Bordered {
    pub width: usize,
    pub height: usize,
    values: Vec<f32>,
}

impl Bordered {
    const STRIDE: usize = SIDE + 2;

    /// `fill` writes the row of the given number.
    #[inline(always)]
    fn new(width: usize, height: usize, mut fill: impl FnMut(usize, &mut [f32])) -> Self {
        let mut values = vec![0.0; Self::STRIDE * (height + 2)];
        for (y, row) in values.chunks_exact_mut(Self::STRIDE).enumerate() {
            fill(y.clamp(1, height) - 1, &mut row[1..=width]);
            let (first, last) = (row[1], row[width]);
            row[0] = first;
            row[width + 1..width.next_multiple_of(LANES) + 2].fill(last);
        }
        Self { width, height, values }
    }

    /// The means over squares of `COARSE` pixels.
    #[inline(always)]
    pub fn coarse(&self) -> Self {
        let (width, height) = (self.width.div_ceil(COARSE), self.height.div_ceil(COARSE));
        Self::new(
            width,
            height,
            #[inline(always)]
            |y, out| {
                let mut columns = [0.0; SIDE];
                for y in y * COARSE..(y + 1) * COARSE {
                    let row = &self.values[(y.min(self.height - 1) + 1) * Self::STRIDE + 1..][..SIDE];
                    columns.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
                }
                for (mean, [a, b, c, d]) in out.iter_mut().zip(columns.as_chunks::<COARSE>().0) {
                    *mean = ((a + b) + (c + d)) / (COARSE * COARSE) as f32;
                }
            },
        )
    }

    /// The slopes across and down (Sobel's), and the excess over the surroundings, of 16 pixels.
    #[inline(always)]
    pub fn derivatives<S: Simd>(&self, simd: S, x: usize, y: usize) -> [f32x16<S>; 3] {
        let window = &self.values[y * Self::STRIDE + x..][..2 * Self::STRIDE + LANES + 2];
        let zero = f32x16::splat(simd, 0.0);
        let (mut smooth, mut across, mut middle) = ([zero; 3], [zero; 3], [zero; 3]);
        for row in 0..3 {
            let pixels = &window[row * Self::STRIDE..];
            let left = f32x16::from_slice(simd, &pixels[..LANES]);
            let right = f32x16::from_slice(simd, &pixels[2..LANES + 2]);
            middle[row] = f32x16::from_slice(simd, &pixels[1..=LANES]);
            (smooth[row], across[row]) = ((left + right) + middle[row] * 2.0, right - left);
        }
        [
            ((across[0] + across[2]) + across[1] * 2.0) * 0.125,
            (smooth[2] - smooth[0]) * 0.125,
            middle[1] - ((smooth[0] + smooth[2]) + smooth[1] * 2.0) * 0.0625,
        ]
    }

    #[inline(always)]
    pub fn pixels<S: Simd>(&self, simd: S, x: usize, y: usize) -> f32x16<S> {
        f32x16::from_slice(simd, &self.values[(y + 1) * Self::STRIDE + x + 1..][..LANES])
    }

    #[inline(always)]
    pub fn slope<S: Simd>(&self, simd: S, x: usize, y: usize) -> f32x16<S> {
        let [across, down, _] = self.derivatives(simd, x, y);
        (across * across + down * down).sqrt()
    }
}

/// The three colour planes, relative to the backdrop and multiplied by alpha, and then alpha.
#[inline(always)]
pub(super) fn layers(planes: &Planes) -> [Bordered; 4] {
    let resized = if planes.width.max(planes.height) == SIDE { None } else { Some(enlarged(planes)) };
    let planes = resized.as_ref().unwrap_or(planes);
    let Planes { width, height, .. } = *planes;
    let alpha =
        Bordered::new(width, height, |y, row| row.copy_from_slice(&planes.alpha[y * width..][..width]));
    let (l, a, b) =
        (shown(planes, &planes.l, BACKDROP), shown(planes, &planes.a, 0.0), shown(planes, &planes.b, 0.0));
    [l, a, b, alpha]
}

#[inline(always)]
fn shown(planes: &Planes, plane: &[f32], backdrop: f32) -> Bordered {
    Bordered::new(
        planes.width,
        planes.height,
        #[inline(always)]
        |y, row| {
            let pixels = plane[y * planes.width..].iter().zip(&planes.alpha[y * planes.width..]);
            row.iter_mut()
                .zip(pixels)
                .for_each(|(shown, (value, alpha))| *shown = (value - backdrop) * alpha);
        },
    )
}

/// The picture with its longer side at `SIDE`, so that texture is measured relative to its size.
#[inline(always)]
fn enlarged(planes: &Planes) -> Planes {
    let longer = planes.width.max(planes.height);
    let fit = |side: usize| ((side * SIDE + longer / 2) / longer).max(1);
    let (width, height) = (fit(planes.width), fit(planes.height));
    let ones = vec![1.0; planes.alpha.len()];
    let mut resampled: [Vec<f32>; 4] = Default::default();
    for (result, plane) in resampled.iter_mut().zip([&planes.l, &planes.a, &planes.b, &ones]) {
        let levels = plane.iter().zip(&planes.alpha).map(|(value, alpha)| value * alpha).collect();
        let plane = GreyPlane { size: [planes.width, planes.height], levels };
        *result = plane.resized([width, height], Kernel::Sharp).levels;
    }
    let [mut l, mut a, mut b, mut alpha] = resampled;
    // The kernel rings, and dividing by the faint alpha of a ripple would give a wild colour.
    let faint = planes.alpha.iter().fold(0.0, |most, &alpha| alpha.max(most)) / 16.0;
    for (plane, least, most) in [(&mut l, 0.0, 100.0), (&mut a, -128.0, 128.0), (&mut b, -128.0, 128.0)] {
        for (value, &alpha) in plane.iter_mut().zip(&alpha) {
            *value = if alpha > faint { (*value / alpha).clamp(least, most) } else { 0.0 };
        }
    }
    alpha.iter_mut().for_each(|alpha| *alpha = if *alpha > faint { alpha.min(1.0) } else { 0.0 });
    Planes { width, height, l, a, b, alpha }
}
