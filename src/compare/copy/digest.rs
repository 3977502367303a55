//! A picture's luma on a small square: what sorts a crowd of look-alikes without decoding them again.

use super::noise::steps;
use crate::compare::align::{ColorGrid, PARTS, Raster, Window};
use crate::picture::{Coding, Limits, Picture, Refusal};
use crate::turn::Turn;

/// The side of the square. It is the largest that keeps a digest within 4 kB.
pub(super) const SIDE: usize = 63;
/// The longer side at which a file is decoded. The kernel then spans several pixels along both axes.
const DECODED_SIDE: u32 = 384;
const HEADER: usize = 4;

/// What [`possible_copies`](super::possible_copies) needs of one file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Digest(Box<[u8; Self::BYTES]>);

impl Digest {
    pub const BYTES: usize = HEADER + SIDE * SIDE;

    pub fn of(bytes: &[u8], limits: &Limits) -> Result<Self, Refusal> {
        let picture = Picture::exact_from_bytes(bytes, DECODED_SIDE, limits)?;
        let shorter_side = picture.width().min(picture.height());
        let grid = ColorGrid::sample(&Raster::of(picture).turned(Turn::NONE), Window::WHOLE, [SIDE; 2], 0.9);
        let levels = grid.points.iter().map(|point| f32::from(point[0]) / PARTS);
        // The bytes span just the levels that occur, so that a faint picture keeps its precision.
        let low = levels.clone().fold(254.0, f32::min).floor();
        let range = (levels.clone().fold(low + 1.0, f32::max) - low).ceil();
        let step = steps(&Coding::of(bytes)?.loss)[0];
        let header =
            [low, range, step.ceil(), shorter_side as f32 / SIDE as f32 * 8.0].map(|value| value as u8);

        let mut digest = Box::new([0; Self::BYTES]);
        let values =
            header.into_iter().chain(levels.map(|level| ((level - low) / range * 255.0 + 0.5) as u8));
        digest.iter_mut().zip(values).for_each(|(byte, value)| *byte = value);
        Ok(Self(digest))
    }

    pub fn from_bytes(bytes: &[u8; Self::BYTES]) -> Self {
        Self(Box::new(*bytes))
    }

    pub fn as_bytes(&self) -> &[u8; Self::BYTES] {
        &self.0
    }

    /// The square, with its darkest level as black and its lightest as white.
    pub(super) fn raster(&self) -> Raster {
        Raster::new([SIDE; 2], self.0[HEADER..].iter().map(|&value| [value, value, value, u8::MAX]).collect())
    }

    /// The level of the picture for which a level of the [raster](Self::raster) stands.
    pub(super) fn level(&self, stretched: f32) -> f32 {
        f32::from(self.0[0]) + stretched * f32::from(self.0[1]) / 255.0
    }

    /// The file's quantisation step.
    pub(super) fn step(&self) -> f32 {
        self.0[2].into()
    }

    /// The file's pixels to a point of the square, along the shorter side. It stops at 32.
    pub(super) fn pixels_per_point(&self) -> f32 {
        f32::from(self.0[3].max(1)) / 8.0
    }
}
