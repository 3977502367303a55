//! What is stored, and how does it stay whole and current?
//!
//! An index is a folder of immutable segments and a manifest that names them. A commit writes a segment and then
//! replaces the manifest, so a reader sees one commit or the next and never waits.

mod codec;
mod compaction;
mod describe;
mod disk;
mod manifest;
mod paths;
mod reader;
mod record;
mod refresh;
mod roots;
mod sealed;
mod segment;
mod store;
#[cfg(test)]
mod tests;
mod verify;
mod writer;

pub use describe::Match;
pub(crate) use describe::extractor;
pub(crate) use paths::{from_bytes as path_from_bytes, resolve, spellings};
pub(crate) use reader::ImageId;
pub use reader::{Image, Index};
pub(crate) use refresh::images_in;
pub use refresh::{Progress, Refresh, Skipped, Summary};
pub(crate) use roots::Globs;
pub(crate) use sealed::FORMAT;
pub(crate) use store::KindStore;
pub(crate) use verify::{repair, verify};
pub use writer::Writer;

#[cfg(target_endian = "big")]
compile_error!("an index's columns are little-endian, and are read in place");
