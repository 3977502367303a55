//! What a decoder gives.

use image::RgbaImage;

use super::warning::Warning;
use crate::picture::color::gamut::Gamut;
use crate::turn::Turn;

/// The longer side, in pixels, at which pictures are analysed. More sees finer texture and decodes slower.
pub(crate) const ANALYSIS_SIDE: u32 = 128;

/// An image as a viewer shows it (upright, sRGB, straight alpha), usually reduced.
///
/// At least one of its pixels is visible.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(in crate::picture) pixels: RgbaImage,
    pub(super) warning: Option<Warning>,
    /// That of its file, where that is not sRGB's.
    pub(crate) gamut: Option<Gamut>,
}

impl Picture {
    /// The longer side, in pixels, at which pictures are analysed.
    pub const ANALYSIS_SIDE: u32 = ANALYSIS_SIDE;

    /// Takes rows of opaque pixels, and keeps them all.
    pub(crate) fn unreduced(width: u32, height: u32, rgba: Vec<u8>) -> Self {
        Self {
            width,
            height,
            pixels: RgbaImage::from_raw(width, height, rgba).expect("the rows fit the size"),
            warning: None,
            gamut: None,
        }
    }

    pub(crate) fn into_rgba(self) -> Vec<u8> {
        self.pixels.into_raw()
    }

    pub(in crate::picture) fn turned(mut self, turn: Turn) -> Self {
        let (width, height) = self.pixels.dimensions();
        if turn.transpose {
            let turned = turn.apply(self.pixels.as_chunks::<4>().0, [width as usize, height as usize]);
            self.pixels = RgbaImage::from_raw(height, width, turned.into_flattened())
                .expect("a turn keeps every pixel");
        } else {
            turn.flip(self.pixels.as_chunks_mut::<4>().0, width as usize);
        }
        [self.width, self.height] = turn.size([self.width, self.height]);
        self
    }

    /// The same pixels, as those of a picture of another size.
    pub(in crate::picture) fn standing_for(self, (width, height): (u32, u32)) -> Self {
        Self { width, height, ..self }
    }

    pub(crate) fn warned(self, warning: Option<Warning>) -> Self {
        Self { warning: warning.or(self.warning), ..self }
    }

    /// The damage in spite of which the file was read, if any was noticed. A file with more is refused.
    pub fn warning(&self) -> Option<Warning> {
        self.warning
    }

    /// The width of the full-size image as displayed.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height of the full-size image as displayed.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The width and height of the pixels that are held, which are at most those of the full-size image.
    pub fn reduced_size(&self) -> (u32, u32) {
        self.pixels.dimensions()
    }

    /// The pixels that are held, row by row from the top left: red, green, blue and straight alpha, in sRGB.
    /// There are as many as [`reduced_size`](Self::reduced_size) says.
    pub fn rgba(&self) -> &[u8] {
        &self.pixels
    }

    /// The reduced pixels.
    pub(crate) fn pixels(&self) -> &RgbaImage {
        &self.pixels
    }
}
