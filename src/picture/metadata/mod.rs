//! What does a file say about itself, apart from its pixels?
//!
//! The `readers` walk its container once, and fill in `headers`, which are the same for every format. From those come
//! the [`Facts`] that an index keeps, and the [`Coding`] that comparing two files needs. `camera` tells who wrote the
//! file, and `time` and `period` know the calendar. `blocks` takes out the EXIF, XMP and IPTC as they are, for the
//! top-level `metadata` to read.

mod blocks;
mod camera;
mod coding;
mod facts;
mod headers;
mod period;
mod readers;
#[cfg(test)]
mod tests;
mod time;

pub(crate) use blocks::{MAX_METADATA, MetadataBlocks, PngText};
pub(crate) use camera::names_program;
pub(crate) use coding::{Coding, Loss};
pub use facts::Facts;
pub use period::Period;
pub(super) use readers::read_headers;
pub use time::CaptureTime;
pub(crate) use time::month_named;
