//! What does the network see of a picture? A box of it, over grey, squashed to 224 x 224.
//!
//! The filter is Catmull-Rom's cubic, widened when it shrinks. Every sum runs in one fixed order.

use std::borrow::Cow;

use fearless_simd::{Level, dispatch, f32x4, prelude::*};

use super::layout::{STRIP, Tile, round_to_bytes};
use crate::{Picture, Rect};

/// The side at which the network was trained.
pub(super) const INPUT_SIDE: usize = 224;
/// The level that the network reads as zero. It shows through transparency, and lies beyond the edges.
const GREY: u8 = 127;
/// The stem's filter reaches one pixel past the right and lower edges.
const PITCH: usize = INPUT_SIDE + 1;

/// Row-major RGB pixels, with that margin.
pub(super) struct Input(Vec<[u8; 3]>);

/// The source pixels that make one pixel, along one axis.
struct Span {
    first: usize,
    weights: Vec<f32>,
}

impl Input {
    /// `part` is in the pixels that the picture holds.
    pub fn of(level: Level, picture: &Picture, part: Rect) -> Self {
        let pixels = over_grey(picture.rgba().as_chunks().0);
        let rows = pixels.chunks_exact(picture.reduced_size().0 as usize).skip(part.y as usize);
        let rows: Vec<&[u8]> = rows
            .take(part.height as usize)
            .map(|row| row[part.x as usize..][..part.width as usize].as_flattened())
            .collect();
        let (across, down) = (spans(part.width as usize), spans(part.height as usize));
        let mut input = vec![[GREY; 3]; PITCH * PITCH];
        let mut blend = vec![0.0; 4 * part.width as usize];
        dispatch!(level, simd => for (span, row) in down.iter().zip(input.chunks_exact_mut(PITCH)) {
            blend_rows(&rows[span.first..], &span.weights, &mut blend);
            squash_row(simd, blend.as_chunks().0, &across, row);
        });
        Self(input)
    }

    /// Row `y` of the stem's input: at every second pixel, the 3 x 3 from there on as 27 channels.
    pub fn gather(&self, y: usize, tiles: &mut [Tile]) {
        let rows: [&[u8]; 3] = std::array::from_fn(|tap| self.0[(2 * y + tap) * PITCH..].as_flattened());
        for (strip, [low, high]) in tiles.as_chunks_mut().0.iter_mut().enumerate() {
            for x in 0..STRIP {
                let left = 6 * (strip * STRIP + x);
                let [upper, middle, lower] =
                    [&rows[0][left..][..9], &rows[1][left..][..9], &rows[2][left..][..9]];
                low[x][..9].copy_from_slice(upper);
                low[x][9..].copy_from_slice(&middle[..7]);
                high[x][..2].copy_from_slice(&middle[7..]);
                high[x][2..11].copy_from_slice(lower);
            }
        }
    }
}

fn over_grey(pixels: &[[u8; 4]]) -> Cow<'_, [[u8; 4]]> {
    if pixels.iter().fold(u32::MAX, |all, &pixel| all & u32::from_le_bytes(pixel)) >> 24 == 255 {
        return Cow::Borrowed(pixels);
    }
    let shown = |pixel: &[u8; 4]| {
        let alpha = u32::from(pixel[3]);
        pixel.map(|level| ((u32::from(level) * alpha + u32::from(GREY) * (255 - alpha) + 127) / 255) as u8)
    };
    pixels.iter().map(shown).collect()
}

fn spans(length: usize) -> Vec<Span> {
    let step = length as f64 / INPUT_SIDE as f64;
    let width = step.max(1.0);
    let span = |at: usize| {
        let centre = (at as f64 + 0.5) * step;
        let first = (centre - 2.0 * width + 0.5) as usize;
        let sources = first..length.min((centre + 2.0 * width + 0.5) as usize);
        let mut weights: Vec<f32> =
            sources.map(|source| cubic((source as f64 + 0.5 - centre) / width) as f32).collect();
        let sum: f32 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= sum);
        Span { first, weights }
    };
    (0..INPUT_SIDE).map(span).collect()
}

fn cubic(offset: f64) -> f64 {
    match offset.abs() {
        x @ ..1.0 => (1.5 * x - 2.5) * x * x + 1.0,
        x @ ..2.0 => ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0,
        _ => 0.0,
    }
}

#[inline(always)]
fn blend_rows(rows: &[&[u8]], weights: &[f32], blend: &mut [f32]) {
    blend.fill(0.0);
    for (row, weight) in rows.iter().zip(weights) {
        for (sum, &level) in blend.iter_mut().zip(*row) {
            *sum += f32::from(level) * weight;
        }
    }
}

#[inline(always)]
fn squash_row<S: Simd>(simd: S, source: &[[f32; 4]], spans: &[Span], row: &mut [[u8; 3]]) {
    let (mut levels, mut bytes) = ([[0.0; 4]; INPUT_SIDE], [[0; 4]; INPUT_SIDE]);
    for (level, span) in levels.iter_mut().zip(spans) {
        let mut sum = f32x4::splat(simd, 0.0);
        for (pixel, &weight) in source[span.first..].iter().zip(&span.weights) {
            sum += f32x4::load_array_ref(simd, pixel) * weight;
        }
        sum.max(0.0).min(255.0).store_array(level);
    }
    round_to_bytes(levels.as_flattened(), bytes.as_flattened_mut(), |level| level);
    for (pixel, &[red, green, blue, _]) in row.iter_mut().zip(&bytes) {
        *pixel = [red, green, blue];
    }
}
