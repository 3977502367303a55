//! One digest as it lies over the pivot of its crowd, and the test that two such may show one picture.

use super::digest::{Digest, SIDE};
use crate::compare::align::{ColorGrid, PARTS, Raster, Window, shared};

pub(super) const POINTS: usize = SIDE * SIDE;
/// The points at each edge that are left out, since a trim changes what the kernel sees there.
const MARGIN: usize = 2;

/// What two copies may differ by at a point: in levels, and as a share of the contrast around it.
const LEAST_ERROR: f32 = 0.8;
const LEAST_SHARE: f32 = 0.03;
/// What is added to each for a pair whose placements differ by [`TRIMMED`] points or more.
const TRIM_ERROR: f32 = 1.0;
const TRIM_SHARE: f32 = 0.08;
const TRIMMED: f32 = 0.15;
/// What is added to each for files of different sizes, if the smaller has one pixel to a point. More pixels
/// need less.
const RESIZE_ERROR: f32 = 10.0;
const RESIZE_SHARE: f32 = 0.25;
/// From this many pixels to a point on, resizing errs by their square less. Allowing more would leave a reduced page
/// with a share of all the pages in its crowd to be compared with.
const AMPLE_PIXELS: f32 = 3.0;
/// The largest change of contrast, and of the mean level, between copies.
const MAX_GAIN: f32 = 1.5;
const MAX_BRIGHTENING: f32 = 36.0;
/// The changes of the mean level from which a pair may have a new tone, and from which it has.
const RETONED: [f32; 2] = [1.0, 3.0];
/// Levels above this may have been clipped by brightening.
const BRIGHT: f32 = 215.0;

/// A level and the contrast around it, in [`PARTS`] of a level.
#[derive(Clone, Copy)]
struct Spot {
    level: i16,
    contrast: i16,
}

pub(super) struct LaidDigest {
    placement: Window,
    /// None where it shows nothing.
    points: Vec<Option<Spot>>,
    mean: f32,
    deviation: f32,
    /// What this file's compression adds to the allowance, in levels.
    error: f32,
    /// The file's pixels to a point.
    pixels: f32,
}

impl LaidDigest {
    /// `raster` is the digest's, turned as the pivot is.
    pub fn new(digest: &Digest, raster: &Raster, placement: Window) -> Self {
        let points = points(digest, raster, placement);
        // The middle is there whatever was trimmed.
        let is_inner = |at: usize| (SIDE / 6..SIDE - SIDE / 6).contains(&at);
        let inner = points.iter().enumerate().filter(|(at, _)| is_inner(at % SIDE) && is_inner(at / SIDE));
        let levels: Vec<_> = inner.filter_map(|(_, point)| point.map(Spot::level)).collect();
        let mean = levels.iter().sum::<f32>() / levels.len() as f32;
        let variance =
            levels.iter().map(|level| (level - mean) * (level - mean)).sum::<f32>() / levels.len() as f32;
        let pixels = digest.pixels_per_point();
        let error = digest.step() * (0.07 + 0.3 / pixels);
        Self { placement, points, mean, deviation: (variance + 1.0).sqrt(), error, pixels }
    }

    pub fn reorder(&mut self, order: &[usize]) {
        self.points = order.iter().map(|&at| self.points[at]).collect();
    }

    /// The difference at each point, or zero where either shows nothing.
    pub fn gaps(&self, other: &Self) -> impl Iterator<Item = f32> {
        let gap = |(a, b): (&Option<Spot>, &Option<Spot>)| {
            a.zip(*b).map_or(0.0, |(a, b)| (a.level() - b.level()).abs())
        };
        self.points.iter().zip(&other.points).map(gap)
    }

    /// Whether no point differs by more than a copy may, once brightness and contrast are made equal.
    pub fn agrees(&self, other: &Self) -> bool {
        let (gain, brightening) = (self.deviation / other.deviation, (self.mean - other.mean).abs());
        if gain.max(1.0 / gain) > MAX_GAIN || brightening > MAX_BRIGHTENING {
            return false;
        }
        let trim = (self.placement.distance(other.placement, [SIDE; 2]) as f32 / TRIMMED).min(1.0);
        let roughness =
            if self.pixels == other.pixels { 0.0 } else { roughness(self.pixels.min(other.pixels)) };
        let share = LEAST_SHARE + RESIZE_SHARE * roughness + TRIM_SHARE * trim;

        let error = LEAST_ERROR
            + self.error
            + other.error
            + RESIZE_ERROR * roughness
            + TRIM_ERROR * trim
            + brightening / 2.0;
        let clipped = 255.0 * brightening / self.mean.max(other.mean).max(1.0);
        // Resizing a page clips the ringing round its ink, which changes the gain and hardly the mean. Each point's own
        // gain is then between one and that of the whole, and the wider allowance for a new tone is not needed.
        let retoned = ((brightening - RETONED[0]) / (RETONED[1] - RETONED[0])).clamp(0.0, 1.0);
        let gain = 1.0 + (gain - 1.0) * (1.0 + retoned) / 2.0;
        self.points.iter().zip(&other.points).all(|(a, b)| {
            let (Some(a), Some(b)) = (a, b) else { return true };
            let gap = (a.level() - self.mean - gain * (b.level() - other.mean)).abs();
            let contrast = f32::from(a.contrast.min(b.contrast)) / PARTS;
            let may_be_clipped = a.level().max(b.level()) + contrast / 2.0 > BRIGHT;
            // Clipping makes the gain uncertain by as much as it differs from one.
            let retoning = (gain - 1.0).abs() * (retoned * contrast + (a.level() - self.mean).abs());
            gap <= error + share * contrast + retoning + if may_be_clipped { clipped } else { 0.0 }
        })
    }
}

impl Spot {
    fn level(self) -> f32 {
        f32::from(self.level) / PARTS
    }
}

/// How much of the allowance for resizing a file with so many pixels to a point needs.
fn roughness(pixels: f32) -> f32 {
    (AMPLE_PIXELS / pixels).min(1.0) / pixels.max(1.0)
}

/// The raster at each of the pivot's points, row by row.
fn points(digest: &Digest, raster: &Raster, placement: Window) -> Vec<Option<Spot>> {
    let side = SIDE as f64;
    let covered = shared(placement)[0]
        .edges()
        .map(|[start, end]| [(start * side).round() as usize, (end * side).round() as usize]);
    let window = [0, 1].map(|axis| {
        let [start, end] = placement.edges()[axis];
        covered[axis].map(|edge| (edge as f64 / side - start) / (end - start))
    });
    let grid =
        ColorGrid::sample(raster, Window::from_edges(window), covered.map(|[first, end]| end - first), 1.0);
    let level = |x: usize, y: usize| (digest.level(f32::from(grid.row(y)[x][0]) / PARTS) * PARTS) as i16;
    let mut points = vec![None; POINTS];
    for y in MARGIN..grid.size[1] - MARGIN {
        for x in MARGIN..grid.size[0] - MARGIN {
            let around = [(2, 2), (1, 1), (3, 1), (1, 3), (3, 3), (0, 2), (4, 2), (2, 0), (2, 4)]
                .map(|(across, down)| level(x + across - 2, y + down - 2));
            let (low, high) =
                around.iter().fold((i16::MAX, 0), |(low, high), &level| (low.min(level), high.max(level)));
            points[(covered[1][0] + y) * SIDE + covered[0][0] + x] =
                Some(Spot { level: around[0], contrast: high - low });
        }
    }
    points
}
