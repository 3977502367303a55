//! Why a file is not read as a picture.

use std::fmt::Display;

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
    /// The header states more pixels than [`Limits::max_pixels`](crate::Limits::max_pixels).
    #[error("too large: {width}x{height} is more than {limit} pixels")]
    TooManyPixels {
        /// The width in the header.
        width: u32,
        /// The height in the header.
        height: u32,
        /// The limit that was in force.
        limit: u64,
    },
    /// The file is longer than [`Limits::max_bytes`](crate::Limits::max_bytes).
    #[error("too large: {bytes} bytes is more than {limit}")]
    TooManyBytes {
        /// The size of the file.
        bytes: u64,
        /// The limit that was in force.
        limit: u64,
    },
    /// The image is within the limits, but the system has not the memory for it.
    #[error("too large for the memory at hand")]
    OutOfMemory,
    /// Opening the file would download it, and [`Limits::reads_cloud`](crate::Limits::reads_cloud) does not allow that.
    #[error("only in the cloud")]
    InCloud,
    /// A video, for an index that does not [read those](crate::Refresh::videos).
    #[error("a video, which this index does not read")]
    Video,
    /// A format, or a feature of one, that is recognised and not read.
    #[error("not supported: {0}")]
    Unsupported(String),
    /// The decoder met data that breaks the format's rules.
    #[error("damaged: {0}")]
    Damaged(String),
}

impl Refusal {
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::Damaged(printable(cause))
    }

    pub(crate) fn unsupported(what: impl Display) -> Self {
        Self::Unsupported(printable(what))
    }
}

/// Decoders quote the file in their messages, and those end up on a terminal.
fn printable(message: impl Display) -> String {
    message.to_string().chars().map(|c| if c.is_control() { ' ' } else { c }).take(200).collect()
}
