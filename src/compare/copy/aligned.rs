//! Two copies, laid over one another.

use super::file::ComparedFile;
use crate::compare::align::{Raster, Window, luma};
use crate::picture::Loss;

/// The difference of luma, in levels, that two decoders of one file may have: on average, and at the worst
/// pixel.
const DECODER_DRIFT: f64 = 0.4;
const DECODER_PEAK: f32 = 8.0;

/// Two pictures in which no place differs.
pub(super) struct AlignedPair<'a> {
    pub pair: [&'a ComparedFile<'a>; 2],
    /// Turned, and in one tone.
    pub rasters: [&'a Raster; 2],
    /// The files' full sizes, once turned.
    pub sizes: [[usize; 2]; 2],
    /// The part of each that both show.
    pub windows: [Window; 2],
    /// Whether they have one framing, way round and tone.
    pub is_as_it_was: bool,
}

impl AlignedPair<'_> {
    /// The pixels that a side has along each axis of the shared part.
    pub fn resolution(&self, side: usize) -> [f64; 2] {
        [0, 1].map(|axis| self.windows[side].size()[axis] * self.sizes[side][axis] as f64)
    }

    /// Whether a side has more pixels than the other along some axis, beyond the rounding of an edge.
    pub fn is_finer(&self, side: usize) -> bool {
        (0..2).any(|axis| self.resolution(side)[axis] > self.resolution(1 - side)[axis] + 1.5)
    }

    pub fn loss(&self, side: usize) -> &Loss {
        &self.pair[side].coding.loss
    }

    /// Whether they have one size, and the same pixels but for the rounding of different decoders.
    pub fn are_equal(&self) -> bool {
        if self.rasters[0].size != self.rasters[1].size {
            return false;
        }
        let pixels = || self.rasters[0].pixels().iter().zip(self.rasters[1].pixels());
        if (0..2).all(|side| matches!(self.loss(side), Loss::None | Loss::Palette)) {
            return pixels().all(|(a, b)| a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= 1));
        }
        // Decoders differ in how they spread colour that was stored at half the resolution, so luma decides.
        let gaps = || pixels().map(|(&a, &b)| (luma(a) - luma(b)).abs());
        gaps().all(|gap| gap <= DECODER_PEAK)
            && gaps().map(f64::from).sum::<f64>() <= DECODER_DRIFT * gaps().len() as f64
    }
}
