//! Changes an index, one commit at a time.
//!
//! A file that is opened as a `medium` becomes a `draft`, and so does a stored record that moves. `assembly` writes drafts
//! as a segment. The `writer` commits that, and merges segments as `compaction` advises. Its `catalog` is what this
//! release can compute, and so what it may touch. `verify` checks every byte, and repairs.

mod assembly;
mod catalog;
mod compaction;
mod draft;
mod medium;
mod verify;
mod writer;

pub(super) use catalog::Catalog;
pub(super) use draft::{Draft, NewMoment};
#[cfg(test)]
pub(super) use medium::{EachMoment, open_file};
pub(super) use medium::{Means, Medium};
pub use verify::Inspection;
pub(super) use writer::Changes;
pub use writer::Writer;
