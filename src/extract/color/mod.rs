//! The colour signature: a picture's CIELAB colours, weighted by area.

#[cfg(test)]
mod tests;

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::quantize::{Weighted, refine, split, storable, whole};
use crate::picture::{Planes, Rect};
use crate::transport::Signature;

/// More colours follow a photo more closely, and make every comparison slower.
const COLORS: usize = 32;

/// Pixels are first pooled in this many bins along each axis. Finer bins leave more to quantise.
const BINS: usize = 32;

/// Bins are 2.7 wide at grey, where most pixels lie, and four times as wide at this chroma.
const BIN_KNEE: f32 = 64.0;

/// Sums are kept in integers, with this for an opaque pixel's weight: a multiple of 255, so that
/// 8-bit alpha is exact, and small enough for 128 x 128 pixels of any colour to fit in `i32`.
const OPAQUE: f32 = 1020.0;

/// Pixels are prepared for pooling in runs of this length.
const RUN: usize = 128;

/// The colours inside `window` (in plane pixels), or `None` if nothing there is visible.
pub(crate) fn color(planes: &Planes, window: Option<Rect>) -> Option<Signature> {
    color_at(Level::new(), planes, window)
}

fn color_at(level: Level, planes: &Planes, window: Option<Rect>) -> Option<Signature> {
    let clip = |start: u32, length: u32, side: usize| {
        (start as usize).min(side)..(start.saturating_add(length) as usize).min(side)
    };
    let (columns, rows) = window.map_or((0..planes.width, 0..planes.height), |window| {
        (clip(window.x, window.width, planes.width), clip(window.y, window.height, planes.height))
    });
    storable(&dispatch!(level, simd => {
        let mut samples = pool(planes, columns, rows);
        let centres = split(&mut samples, COLORS);
        refine(simd, &samples, centres)
    }))
}

/// The mean colour and the weight of each bin that holds a visible pixel.
#[inline(always)]
fn pool(planes: &Planes, columns: Range<usize>, rows: Range<usize>) -> Vec<Weighted<3>> {
    // A bin's place in `sums`, counted from 1.
    let mut places = vec![0u16; BINS * BINS * BINS];
    let mut sums: Vec<[i32; 4]> = Vec::with_capacity(2048);
    let (mut bins, mut terms) = ([0; RUN], [[0; 4]; RUN]);
    let opaque = OPAQUE / (columns.len() * rows.len()).div_ceil(128 * 128).max(1) as f32;
    for row in rows {
        for start in columns.clone().step_by(RUN) {
            let (first, count) = (row * planes.width + start, RUN.min(columns.end - start));
            let [l, a, b, alpha] = [&planes.l, &planes.a, &planes.b, &planes.alpha];
            let (l, a, b) = (&l[first..][..count], &a[first..][..count], &b[first..][..count]);
            let alpha = &alpha[first..][..count];
            for x in 0..count {
                let weight = alpha[x] * opaque;
                // Hidden pixels share one bin, or their colours would decide the order of the others.
                bins[x] = if weight > 0.0 { bin(l[x], a[x], b[x]) } else { 0 };
                terms[x] = [whole(l[x] * weight), whole(a[x] * weight), whole(b[x] * weight), whole(weight)];
            }
            terms[count..].fill([0; 4]);
            // Neighbours share a bin, and each addition would wait for the last: visit four parts in turn.
            let part = count.div_ceil(4);
            for x in 0..part {
                for x in [x, x + part, x + 2 * part, x + 3 * part] {
                    let term = &terms[x % RUN];
                    let place = &mut places[bins[x % RUN] as usize % (BINS * BINS * BINS)];
                    if *place == 0 {
                        sums.push([0; 4]);
                        *place = sums.len() as u16;
                    }
                    let sum = &mut sums[usize::from(*place) - 1];
                    *sum = [sum[0] + term[0], sum[1] + term[1], sum[2] + term[2], sum[3] + term[3]];
                }
            }
        }
    }
    let mean = |sum: &[i32; 4]| {
        let [l, a, b, weight] = sum.map(|total| total as f32);
        Weighted { point: [l / weight, a / weight, b / weight], weight }
    };
    sums.iter().filter(|sum| sum[3] > 0).map(mean).collect()
}

#[inline(always)]
fn bin(l: f32, a: f32, b: f32) -> i32 {
    const SIDE: i32 = BINS as i32;
    // Within ±128 the fraction stays within ±2/3.
    let opponent = |x: f32| whole(x / (x.abs() + BIN_KNEE) * (0.7 * SIDE as f32)) + SIDE / 2;
    (whole(l * ((SIDE - 1) as f32 / 100.0)) * SIDE + opponent(a)) * SIDE + opponent(b)
}
