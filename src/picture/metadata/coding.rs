//! How a file stores its pixels, which says how far they may lie from those that it was given.

use super::readers::read_headers;
use crate::error::Refusal;
use crate::picture::container::directory::exif_orientation;
use crate::picture::container::format::Format;
use crate::picture::formats::jpeg::{self, BlockSteps};
use crate::turn::Turn;

/// What comparing two files needs to know of each, beyond its pixels.
#[derive(Clone, Debug)]
pub(crate) struct Coding {
    pub format: Format,
    /// Pages or frames, at least one.
    pub frames: u32,
    /// Bits for each sample, at least eight.
    pub depth: u8,
    pub loss: Loss,
}

/// What saving the file did to its pixels.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Loss {
    None,
    /// Each became one of at most 256 colours.
    Palette,
    Jpeg(Box<Quantisation>),
    /// They went through a codec whose headers do not say how coarse it was.
    Unstated,
}

/// The steps to which a JPEG file rounded the cosine coefficients of its blocks, for the upright picture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Quantisation {
    pub luma: BlockSteps,
    /// All ones in a grey file.
    pub chroma: BlockSteps,
    /// Whether the blocks are counted from the right, and from the bottom.
    pub from_far_edge: [bool; 2],
}

impl Coding {
    pub fn of(bytes: &[u8]) -> Result<Self, Refusal> {
        let format = Format::of(bytes)?;
        let headers = read_headers(bytes, format);
        let jpeg = if format == Format::Jpeg { jpeg::inspect(bytes) } else { None };
        let loss = match jpeg {
            Some(steps) => {
                Loss::Jpeg(Quantisation::upright(steps, exif_orientation(headers.exif.as_deref())).into())
            }
            None if headers.lossy => Loss::Unstated,
            None if headers.has_palette => Loss::Palette,
            None => Loss::None,
        };
        Ok(Self { format, frames: headers.frames.max(1), depth: headers.depth.max(8), loss })
    }
}

impl Quantisation {
    fn upright(stored: [BlockSteps; 2], turn: Turn) -> Self {
        let transposed = |steps: BlockSteps| std::array::from_fn(|v| steps.map(|row| row[v]));
        let [luma, chroma] = if turn.transpose { stored.map(transposed) } else { stored };
        // The inverse names the flips by the axes of the upright picture.
        let Turn { flip_x, flip_y, .. } = turn.inverse();
        Self { luma, chroma, from_far_edge: [flip_x, flip_y] }
    }
}
