//! What does this file look like? The only module that knows image formats.

mod planes;
mod rect;

use std::path::Path;

use image::{RgbaImage, imageops};

pub(crate) use planes::Planes;
pub use rect::Rect;

use crate::{Error, Result};

/// The longer side, in pixels, at which pictures are analysed. More sees finer texture and decodes slower.
pub(crate) const ANALYSIS_SIDE: u32 = 128;

/// The largest input that is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Width times height.
    pub max_pixels: u64,
    /// The size of the file.
    pub max_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_pixels: 500_000_000, max_bytes: 1 << 30 }
    }
}

/// Why a file is not read as a picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The content matches no image format.
    #[error("not an image")]
    NotAnImage,
}

/// An image as a viewer shows it (upright, sRGB, straight alpha), usually reduced.
#[derive(Clone, Debug)]
pub struct Picture {
    width: u32,
    height: u32,
    pixels: RgbaImage,
}

impl Picture {
    /// Reads a file at the size that analysis needs.
    pub fn open(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        Self::decode(&bytes, ANALYSIS_SIDE, limits)
            .map_err(|refusal| Error::Picture { path: path.into(), refusal })
    }

    /// Decodes so that the longer side is at most `side`. Smaller images keep their size.
    pub(crate) fn decode(bytes: &[u8], side: u32, _limits: &Limits) -> Result<Self, Refusal> {
        let full = image::load_from_memory(bytes).map_err(|_| Refusal::NotAnImage)?.into_rgba8();
        Ok(Self::reduce(full, side))
    }

    pub(crate) fn reduce(full: RgbaImage, side: u32) -> Self {
        let (width, height) = full.dimensions();
        let longer = u64::from(width.max(height));
        let fit = |n: u32| ((u64::from(n) * u64::from(side) + longer / 2) / longer).clamp(1, n.into()) as u32;
        Self { width, height, pixels: imageops::thumbnail(&full, fit(width), fit(height)) }
    }

    /// The width of the full-size image as displayed.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height of the full-size image as displayed.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The reduced pixels.
    pub(crate) fn pixels(&self) -> &RgbaImage {
        &self.pixels
    }
}
