//! The cosine coefficients of one patch of the scene, from a file of any resolution.
//!
//! The waves are evaluated at each file's own pixels, so no resampling blurs the fine detail that is
//! measured.

use std::f64::consts::PI;

use super::aligned::AlignedPair;
use crate::compare::align::Raster;

/// The shares of red, green and blue in JPEG's two differences of colour.
pub(super) const BLUE: [f32; 3] = [-0.1687, -0.3313, 0.5];
pub(super) const RED: [f32; 3] = [0.5, -0.4187, -0.0813];

/// cos(π x), by its series: the library's cosine differs between systems.
pub(super) fn cos_pi(x: f64) -> f64 {
    let angle = PI * (x - 2.0 * (x / 2.0).round());
    (1..=9).rev().fold(1.0, |rest, term| 1.0 - rest * angle * angle / f64::from(2 * term * (2 * term - 1)))
}

/// The waves along one side of a patch.
struct Waves<const ORDERS: usize> {
    first: usize,
    /// For each pixel, its weight in each coefficient.
    weights: Vec<[f32; ORDERS]>,
}

/// One axis of the way from the pixels of a file to those of a raster that shows the same scene.
#[derive(Clone, Copy)]
struct Mapping {
    offset: f64,
    scale: f64,
    pixels: usize,
}

impl Mapping {
    /// The waves over `length` of the file's pixels from `start`, scaled as JPEG's are. None outside the
    /// raster. `tapered` fades the patch out towards its ends, so that coarse shapes do not leak into fine
    /// waves.
    fn waves<const ORDERS: usize>(self, start: usize, length: usize, tapered: bool) -> Option<Waves<ORDERS>> {
        let [from, to] = [start, start + length].map(|edge| self.offset + self.scale * edge as f64);
        if from < 0.0 || to > self.pixels as f64 {
            return None;
        }
        let weights = (from as usize..to.ceil() as usize).map(|pixel| {
            let (left, right) = ((pixel as f64).max(from), (pixel as f64 + 1.0).min(to));
            let along = ((left + right) / 2.0 - from) / (to - from);
            let taper = if tapered { 1.0 - cos_pi(2.0 * along) } else { 1.0 };
            let weight = taper * (right - left) / self.scale * (2.0 / length as f64).sqrt();
            // Each wave follows from the two before it.
            let (base, mut waves) = (cos_pi(along), [1.0; ORDERS]);
            waves[1] = base;
            (2..ORDERS).for_each(|order| waves[order] = 2.0 * base * waves[order - 1] - waves[order - 2]);
            waves[0] = 0.5_f64.sqrt();
            waves.map(|wave| (weight * wave) as f32)
        });
        Some(Waves { first: from as usize, weights: weights.collect() })
    }
}

/// The coefficients of one lane of the patch less its mean, by vertical and then horizontal frequency.
fn coefficients<const ORDERS: usize>(
    raster: &Raster,
    lane: [f32; 3],
    [across, down]: [&Waves<ORDERS>; 2],
) -> [[f32; ORDERS]; ORDERS] {
    let level_of = |[red, green, blue, _]: [u8; 4]| {
        lane[0] * f32::from(red) + lane[1] * f32::from(green) + lane[2] * f32::from(blue)
    };
    let rows = || {
        (down.first..)
            .zip(&down.weights)
            .map(|(y, waves)| (&raster.row(y)[across.first..][..across.weights.len()], waves))
    };
    let total: f32 = rows().flat_map(|(row, _)| row).map(|&pixel| level_of(pixel)).sum();
    let mean = total / (across.weights.len() * down.weights.len()) as f32;
    let mut coefficients = [[0.0; ORDERS]; ORDERS];
    for (row, vertical) in rows() {
        let mut sums = [0.0; ORDERS];
        for (&pixel, waves) in row.iter().zip(&across.weights) {
            let level = level_of(pixel) - mean;
            sums.iter_mut().zip(waves).for_each(|(sum, wave)| *sum += level * wave);
        }
        for (line, wave) in coefficients.iter_mut().zip(vertical) {
            line.iter_mut().zip(sums).for_each(|(coefficient, sum)| *coefficient += sum * wave);
        }
    }
    coefficients
}

/// The same patches in both pictures, measured in the pixels of one of them.
pub(super) struct Patches<'a> {
    /// That one first.
    rasters: [&'a Raster; 2],
    mappings: [[Mapping; 2]; 2],
}

impl<'a> Patches<'a> {
    /// None unless `side` is held at its own size.
    pub fn of(aligned: &AlignedPair<'a>, side: usize) -> Option<Self> {
        let (size, order) = (aligned.sizes[side], [side, 1 - side]);
        let mapping = |to: usize, axis: usize| {
            let pixels = aligned.rasters[to].size[axis];
            let from = aligned.windows[side].edges()[axis].map(|edge| edge * size[axis] as f64);
            let to = aligned.windows[to].edges()[axis].map(|edge| edge * pixels as f64);
            let scale = (to[1] - to[0]) / (from[1] - from[0]);
            Mapping { offset: to[0] - scale * from[0], scale, pixels }
        };
        (aligned.rasters[side].size == size).then(|| Self {
            rasters: order.map(|side| aligned.rasters[side]),
            mappings: order.map(|to| [0, 1].map(|axis| mapping(to, axis))),
        })
    }

    /// The other's pixels to one of its own, along each axis.
    pub fn scales(&self) -> [f64; 2] {
        self.mappings[1].map(|mapping| mapping.scale)
    }

    /// Of at most `most` patches along each axis, spread over the picture. They are `length` pixels long, and lie on
    /// multiples of that from `origin`. `lane` has the shares of red, green and blue in what is measured.
    pub fn coefficients<const ORDERS: usize>(
        &self,
        lane: [f32; 3],
        origin: [usize; 2],
        length: usize,
        most: usize,
        tapered: bool,
    ) -> Vec<[[[f32; ORDERS]; ORDERS]; 2]> {
        let [columns, rows] = [0, 1].map(|axis| {
            let fitting = (self.rasters[0].size[axis] - origin[axis]) / length;
            let count = fitting.min(most);
            let starts = (0..count).map(|n| origin[axis] + (2 * n + 1) * fitting / (2 * count) * length);
            let waves = |side: usize, start| self.mappings[side][axis].waves(start, length, tapered);
            starts.filter_map(|start| Some([waves(0, start)?, waves(1, start)?])).collect::<Vec<_>>()
        });
        let patch = |across: &[_; 2], down: &[_; 2]| {
            [0, 1].map(|side| coefficients(self.rasters[side], lane, [&across[side], &down[side]]))
        };
        rows.iter().flat_map(|down| columns.iter().map(move |across| patch(across, down))).collect()
    }
}
