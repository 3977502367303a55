//! What is stored, and how does it stay whole and current?
//!
//! An index is a folder of immutable segments and a manifest that names them. A commit writes a segment and then
//! replaces the manifest, so a reader sees one commit or the next and never waits.
//!
//! Each part uses only those before it:
//!
//! 1. `file` is the envelope. `paths`, `places`, `text`, `globs` and `roots` say how an index names what is on disk.
//! 2. A `segment` holds images. The `manifest` lists the segments of a commit, and a `part` is one as so listed.
//! 3. `filter` chooses among the images, and `snapshot` reads them. Callers see each as an `image`.
//! 4. `write` commits changes, and `refresh` finds out which are needed.

mod file;
mod filter;
mod globs;
mod image;
mod manifest;
mod part;
mod paths;
mod places;
mod refresh;
mod roots;
mod segment;
mod snapshot;
#[cfg(test)]
mod tests;
mod text;
mod write;

pub use filter::{Filter, Orientation, Scope};
pub use image::Image;
pub use part::ImageId;
pub use paths::resolve;
pub(crate) use paths::{from_bytes as path_from_bytes, to_bytes as path_to_bytes};
pub(crate) use places::{card_of, is_in_library, is_in_transient_folder, transient_kind};
pub use refresh::{Flawed, Refresh, Skipped, Summary, Territory, images_in};
pub use roots::Root;
pub(crate) use segment::Stamp;
pub(crate) use snapshot::KindStore;
pub use snapshot::{Index, Info, KindInfo};
pub use write::{Inspection, Writer};

#[cfg(target_endian = "big")]
compile_error!("an index's columns are little-endian, and are read in place");
