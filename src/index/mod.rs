//! What is stored, and how does it stay whole and current?
//!
//! An index is a folder of immutable segments and a manifest that names them. A commit writes a segment and then
//! replaces the manifest, so a reader sees one commit or the next and never waits.

mod catalog;
mod codec;
mod compaction;
mod disk;
mod draft;
mod filter;
mod format_1;
mod globs;
mod image;
mod info;
mod manifest;
mod part;
mod paths;
mod places;
mod reader;
mod record;
mod refresh;
mod roots;
mod sealed;
mod segment;
mod store;
mod table;
#[cfg(test)]
mod tests;
mod verify;
mod writer;

pub use filter::{Orientation, Scope};
pub use image::Image;
pub use info::{Info, KindInfo};
pub use part::ImageId;
pub use paths::resolve;
pub(crate) use places::{is_in_library, is_in_transient_folder};
pub use reader::Index;
pub(crate) use record::Stamp;
pub use refresh::{Flawed, Refresh, Skipped, Summary, images_in};
pub use roots::Root;
pub(crate) use store::KindStore;
pub use verify::Inspection;
pub use writer::Writer;

#[cfg(target_endian = "big")]
compile_error!("an index's columns are little-endian, and are read in place");
