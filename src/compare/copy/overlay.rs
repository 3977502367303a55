//! Two copies laid over one another, for people to look at.

use super::grid::{WHOLE, Window};
use super::outcome::Verdict;
use super::raster::{Backdrop, Preparation, Raster};
use crate::picture::{Limits, Picture, Refusal};
use crate::turn::Turn;

/// The part that two pictures share, at one size and the way round of the first.
#[derive(Clone, Debug)]
pub(crate) struct Overlay {
    pub width: u32,
    pub height: u32,
    /// For each file, rows of opaque RGBA in its own tone. Transparency is shown on white.
    pub rgba: [Vec<u8>; 2],
}

/// Aligns two files as their `verdict` says; different pictures are only stretched to one size. The longer
/// side is at most `side`, and at most that of the larger file.
pub(crate) fn overlay(
    files: [&[u8]; 2],
    verdict: Verdict,
    side: u32,
    limits: &Limits,
) -> Result<Overlay, Refusal> {
    let framings: [(Turn, Window); 2] = match verdict {
        Verdict::Different => [(Turn::NONE, WHOLE); 2],
        Verdict::Copy(likeness) => likeness.sides.map(|side| {
            (side.turn, side.shared.map(|span| span.map(|edge| f64::from(edge) / f64::from(u16::MAX))))
        }),
    };
    let decode = |n: usize| {
        let raster = Raster::of(Picture::exact_from_bytes(files[n], side, limits)?);
        let preparation = Preparation { turn: framings[n].0, backdrop: Backdrop::WHITE, curve: None };
        Ok(raster.prepared(&preparation).into_owned())
    };
    let rasters = [decode(0)?, decode(1)?];
    let [first, second] = [0, 1].map(|n| {
        let length =
            |axis: usize| (framings[n].1[axis][1] - framings[n].1[axis][0]) * rasters[n].size[axis] as f64;
        [0, 1].map(|axis| (length(axis).round() as usize).max(1))
    });
    let size = if first[0] * first[1] >= second[0] * second[1] { first } else { second };
    let upright = framings[0].0.inverse();
    let rgba =
        [0, 1].map(|n| upright.apply(&resampled(&rasters[n], framings[n].1, size), size).into_flattened());
    let [width, height] = upright.size(size).map(|length| length as u32);
    Ok(Overlay { width, height, rgba })
}

/// The window at the given size, which is no smaller than its own, by Catmull and Rom's cubic. That keeps
/// edges sharp, and leaves pixels that need no resampling exactly as they are.
fn resampled(raster: &Raster, window: Window, size: [usize; 2]) -> Vec<[u8; 4]> {
    let [columns, rows] = [0, 1].map(|axis| {
        let [start, end] = window[axis].map(|edge| edge * raster.size[axis] as f64);
        let centre = |at: usize| start + (at as f64 + 0.5) * (end - start) / size[axis] as f64 - 0.5;
        (0..size[axis]).map(|at| cubic_taps(centre(at), raster.size[axis])).collect::<Vec<_>>()
    });
    let mut pixels = Vec::with_capacity(size[0] * size[1]);
    for taps in rows {
        let row: Vec<_> =
            (0..raster.size[0]).map(|x| blend(taps, |y| raster.row(y)[x].map(f32::from))).collect();
        pixels.extend(columns.iter().map(|&taps| blend(taps, |x| row[x]).map(|level| (level + 0.5) as u8)));
    }
    pixels
}

fn cubic_taps(centre: f64, pixels: usize) -> [(usize, f32); 4] {
    [-1.0, 0.0, 1.0, 2.0].map(|tap| {
        let pixel = centre.floor() + tap;
        let x = (pixel - centre).abs();
        let weight =
            if x < 1.0 { (1.5 * x - 2.5) * x * x + 1.0 } else { ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0 };
        ((pixel as usize).min(pixels - 1), weight as f32)
    })
}

fn blend(taps: [(usize, f32); 4], pixel: impl Fn(usize) -> [f32; 4]) -> [f32; 4] {
    taps.iter().fold([0.0; 4], |sum, &(at, weight)| {
        let pixel = pixel(at);
        std::array::from_fn(|channel| sum[channel] + weight * pixel[channel])
    })
}
