//! An index as of one commit, for reading.
//!
//! `reader` opens it and finds its images. `coverage` says which kinds it keeps and who lacks them, and `info` gives an
//! account of it. A `store` shows one kind of all its segments to the staged search.

mod coverage;
mod info;
mod reader;
mod store;

pub use info::{Info, KindInfo};
pub use reader::Index;
pub(super) use reader::with_manifest;
pub(crate) use store::KindStore;
