//! What is decoded, and why the rest is not.

use std::fmt::Display;

use super::budget::{DECODERS, Reservation};
use super::reduce::fitted;

/// The longest row or column that is read. Working memory grows with it, whatever the number of pixels.
const MAX_SIDE: u32 = 1 << 22;

/// The largest input that is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Width times height: 500 million by default.
    pub max_pixels: u64,
    /// The size of the file: 1 GiB by default.
    pub max_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_pixels: 500_000_000, max_bytes: 1 << 30 }
    }
}

impl Limits {
    pub(super) fn admit_bytes(&self, bytes: u64) -> Result<(), Refusal> {
        if bytes > self.max_bytes {
            return Err(Refusal::TooManyBytes { bytes, limit: self.max_bytes });
        }
        Ok(())
    }
}

/// Why a file is not read as a picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// There are no bytes.
    #[error("empty file")]
    Empty,
    /// The content matches no image format.
    #[error("not an image")]
    NotAnImage,
    /// The data ends before the image does.
    #[error("truncated: the data ends before the image does")]
    Truncated,
    /// No pixel is visible.
    #[error("wholly transparent")]
    Transparent,
    /// The header states more pixels than [`Limits::max_pixels`].
    #[error("too large: {width}x{height} is more than {limit} pixels (raise --max-pixels)")]
    TooManyPixels {
        /// The width in the header.
        width: u32,
        /// The height in the header.
        height: u32,
        /// The limit that was in force.
        limit: u64,
    },
    /// The file is longer than [`Limits::max_bytes`].
    #[error("too large: {bytes} bytes is more than {limit} (raise --max-bytes)")]
    TooManyBytes {
        /// The size of the file.
        bytes: u64,
        /// The limit that was in force.
        limit: u64,
    },
    /// The image is within the limits, but the system has not the memory for it.
    #[error("too large for the memory at hand")]
    OutOfMemory,
    /// A format, or a feature of one, that is recognised and not read.
    #[error("not supported: {0}")]
    Unsupported(String),
    /// The decoder met data that breaks the format's rules.
    #[error("damaged: {0}")]
    Damaged(String),
}

impl Refusal {
    pub(super) fn damaged(cause: impl Display) -> Self {
        Self::Damaged(printable(cause))
    }

    pub(super) fn unsupported(what: impl Display) -> Self {
        Self::Unsupported(printable(what))
    }
}

/// Decoders quote the file in their messages, and those end up on a terminal.
fn printable(message: impl Display) -> String {
    message.to_string().chars().map(|c| if c.is_control() { ' ' } else { c }).take(200).collect()
}

/// What a decoder is asked for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    /// The longer side of the result, at most.
    pub side: u32,
    pub limits: Limits,
}

impl Request {
    /// Judges the size in a header, before anything of that size is allocated.
    pub fn admit(&self, (width, height): (u32, u32)) -> Result<(), Refusal> {
        if area((width, height)) > self.limits.max_pixels {
            Err(Refusal::TooManyPixels { width, height, limit: self.limits.max_pixels })
        } else if width == 0 || height == 0 {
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

pub(super) fn area((width, height): (u32, u32)) -> u64 {
    u64::from(width) * u64::from(height)
}
