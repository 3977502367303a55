//! What a decoder is asked for, and what it must ask before it allocates.

use super::budget::{DECODERS, Reservation};
use super::picture::ANALYSIS_SIDE;
use crate::error::Refusal;
use crate::picture::color::gamut::Unconverted;
use crate::picture::size::{area, fitted};

/// The longest row or column that is read. Working memory grows with it, whatever the number of pixels.
const MAX_SIDE: u32 = 1 << 22;
/// How many pixels of blank frames are drawn in search of a visible one. An empty frame takes a few bytes of a file,
/// and as long as any other.
const MAX_BLANK_PIXELS: u64 = 1 << 28;

/// The largest input that is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Width times height: 500 million by default.
    pub max_pixels: u64,
    /// The size of the file: 1 GiB by default. A video may have any.
    pub max_bytes: u64,
    /// Whether to open files that are only in the cloud, which downloads them: in a refresh, in a search for copies, and to
    /// [show](crate::Image::picture) one. Not by default. A file that is given as an example is always opened.
    pub reads_cloud: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_pixels: 500_000_000, max_bytes: 1 << 30, reads_cloud: false }
    }
}

impl Limits {
    pub(crate) fn admit_pixels(&self, (width, height): (u32, u32)) -> Result<(), Refusal> {
        if area((width, height)) > self.max_pixels {
            return Err(Refusal::TooManyPixels { width, height, limit: self.max_pixels });
        }
        Ok(())
    }

    pub(crate) fn admit_bytes(&self, bytes: u64) -> Result<(), Refusal> {
        if bytes > self.max_bytes {
            return Err(Refusal::TooManyBytes { bytes, limit: self.max_bytes });
        }
        Ok(())
    }
}

/// What a decoder is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DecodeRequest {
    /// The longer side of the result, at most.
    pub side: u32,
    pub limits: Limits,
    /// Whether a thumbnail or a coarse layer that the file holds may stand in for the picture.
    pub allows_stand_in: bool,
    /// The least longer side of the result, if it may be less than `side` where that saves time.
    pub least_side: Option<u32>,
    pub unconverted: Unconverted,
}

impl DecodeRequest {
    /// For the picture's own pixels, whatever they cost.
    pub fn exact(side: u32, limits: &Limits) -> Self {
        Self {
            side: side.max(1),
            limits: *limits,
            allows_stand_in: false,
            least_side: None,
            unconverted: Unconverted::None,
        }
    }

    /// The longer side that a smaller version of the picture must have to serve.
    pub fn least_detail(&self) -> u32 {
        // Averaging twice blurs more than averaging once. Analysis measures texture, so it keeps a margin.
        self.least_side.unwrap_or(if self.side <= ANALYSIS_SIDE { 2 * self.side } else { self.side })
    }

    /// The request for a smaller version with this longer side, which is not to be enlarged.
    pub fn at_most(self, side: u32) -> Self {
        Self { side: self.side.min(side), ..self }
    }

    /// Judges the size in a header, before anything of that size is allocated.
    pub fn admit(&self, (width, height): (u32, u32)) -> Result<(), Refusal> {
        self.limits.admit_pixels((width, height))?;
        if width == 0 || height == 0 {
            Err(Refusal::damaged("the header gives a width or height of zero"))
        } else if width.max(height) > MAX_SIDE {
            Err(Refusal::unsupported(format_args!("a side of more than {MAX_SIDE} pixels")))
        } else {
            Ok(())
        }
    }

    /// Waits until there is memory for a decoder's `working` bytes, and for the result and its turned copy.
    pub fn reserve(&self, size: (u32, u32), working: u64) -> Result<Reservation<'static>, Refusal> {
        DECODERS.reserve(working.saturating_add(8 * area(fitted(size, self.side))))
    }
}

/// How many frames of this size are tried, at most, for one that is visible.
pub(crate) fn most_blank_frames(size: (u32, u32)) -> usize {
    (MAX_BLANK_PIXELS / area(size).max(1)).clamp(2, 1000) as usize
}
