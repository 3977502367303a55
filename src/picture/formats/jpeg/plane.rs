//! From decoded luma and chroma to rows of RGB.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::structure::Jpeg;
use crate::picture::decode::Reducer;

/// Where the samples of all components lie in one buffer.
pub(super) struct PlaneLayout {
    /// The samples along the side of a block: 8, or 1 for its mean alone.
    pub block: usize,
    pub planes: Vec<JpegPlane>,
    pub length: usize,
}

/// One component, padded to whole units.
pub(super) struct JpegPlane {
    pub range: Range<usize>,
    pub stride: usize,
    /// How many luma samples, across and down, one of these covers.
    cover: (usize, usize),
}

impl PlaneLayout {
    pub fn new(jpeg: &Jpeg, block: usize) -> Self {
        let (unit, mut length) = (jpeg.unit(), 0);
        let planes = jpeg.components.iter().map(|component| {
            let ((across, down), start) = (jpeg.blocks(component), length);
            length += across * down * block * block;
            let cover = (unit.0 / component.sampling.0, unit.1 / component.sampling.1);
            JpegPlane { range: start..length, stride: across * block, cover }
        });
        Self { block, planes: planes.collect(), length }
    }

    /// How many pixels of the image, each way, a luma sample stands for.
    pub fn step(&self) -> u32 {
        8 / self.block as u32
    }
}

impl JpegPlane {
    #[inline(always)]
    fn row<'a>(&self, samples: &'a [u8], y: usize) -> &'a [u8] {
        &samples[self.range.start + y * self.stride..][..self.stride]
    }
}

/// Brings rows of one chroma plane to the resolution of luma, in sixteenths of a level.
struct Upsampler<'a> {
    plane: &'a JpegPlane,
    /// Whether halved directions are interpolated, as viewers do, or repeated, which suits block means.
    smooth: bool,
    last_row: usize,
    /// One row at the plane's own width, in quarters of a level, with its edge repeated at both ends.
    narrow: Vec<u16>,
    wide: Vec<u16>,
}

impl<'a> Upsampler<'a> {
    fn new(plane: &'a JpegPlane, (width, height): (usize, usize), smooth: bool) -> Self {
        let (own_width, last_row) = (width.div_ceil(plane.cover.0), (height - 1) / plane.cover.1);
        Self {
            plane,
            smooth,
            last_row,
            narrow: vec![0; own_width + 2],
            wide: vec![0; own_width * plane.cover.0],
        }
    }

    #[inline(always)]
    fn row(&mut self, samples: &[u8], y: usize) -> &[u16] {
        let (cover, width) = (self.plane.cover, self.narrow.len() - 2);
        let near = y / cover.1;
        let far = match (self.smooth && cover.1 == 2, y % 2) {
            (true, 0) => near.saturating_sub(1),
            (true, _) => self.last_row.min(near + 1),
            (false, _) => near,
        };
        let (near, far) = (self.plane.row(samples, near), self.plane.row(samples, far));
        for ((blend, &near), &far) in self.narrow[1..=width].iter_mut().zip(near).zip(far) {
            *blend = 3 * u16::from(near) + u16::from(far);
        }
        (self.narrow[0], self.narrow[width + 1]) = (self.narrow[1], self.narrow[width]);

        let own = &self.narrow[1..];
        if cover.0 == 2 {
            let (left, right) = if self.smooth { (&self.narrow[..], &own[1..]) } else { (own, own) };
            for (((pair, own), left), right) in
                self.wide.as_chunks_mut().0.iter_mut().zip(own).zip(left).zip(right)
            {
                *pair = [3 * own + left, 3 * own + right];
            }
        } else if cover.0 == 1 {
            for (wide, own) in self.wide.iter_mut().zip(own) {
                *wide = 4 * own;
            }
        } else {
            for (wide, own) in self.wide.chunks_exact_mut(cover.0).zip(own) {
                wide.fill(4 * own);
            }
        }
        &self.wide
    }
}

/// Converts one plane of grey, or three of YCbCr, for an image of the given full size.
pub(super) fn push_rows(
    layout: &PlaneLayout,
    samples: &[u8],
    size: (u32, u32),
    level: Level,
    reducer: &mut Reducer,
) {
    let (planes, step) = (&layout.planes, layout.step());
    let size = (size.0.div_ceil(step) as usize, size.1.div_ceil(step) as usize);
    let mut chroma: Vec<_> = planes[1..].iter().map(|plane| Upsampler::new(plane, size, step == 1)).collect();
    let mut row = vec![[0; 4]; size.0];
    for y in 0..size.1 {
        let luma = planes[0].row(samples, y);
        dispatch!(level, _ => if let [blue, red] = &mut chroma[..] {
            let (blue, red) = (blue.row(samples, y), red.row(samples, y));
            for (((pixel, &luma), &blue), &red) in row.iter_mut().zip(luma).zip(blue).zip(red) {
                *pixel = rgba(luma, blue, red);
            }
        } else {
            for (pixel, &luma) in row.iter_mut().zip(luma) {
                *pixel = ((u32::from(luma) * 0x01_0101) | 0xFF00_0000).to_le_bytes();
            }
        });
        reducer.push(&row);
    }
}

/// JFIF's matrix, with 16 fractional bits: 12 in the factors and 4 in the chroma.
#[inline(always)]
fn rgba(luma: u8, blue: u16, red: u16) -> [u8; 4] {
    let (luma, blue, red) =
        ((i32::from(luma) << 16) + (1 << 15), i32::from(blue) - 2048, i32::from(red) - 2048);
    let byte = |value: i32| (value >> 16).clamp(0, 255) as u32;
    let (red, green, blue) = (luma + 5743 * red, luma - 1410 * blue - 2925 * red, luma + 7258 * blue);
    (byte(red) | byte(green) << 8 | byte(blue) << 16 | 0xFF00_0000).to_le_bytes()
}
