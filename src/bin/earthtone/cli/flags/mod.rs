//! The groups of flags that several commands take, with what they do.
//!
//! `choice` says which images are taken, with a flag for each of the library's `filters`, and `drawings` how results are
//! pictured. `grouping` joins the two for the commands that answer with groups.

mod choice;
mod drawings;
mod filters;
mod grouping;
mod listing;

pub(crate) use choice::ImageChoice;
pub(crate) use drawings::{Drawings, despite_pipe, file_tile, input_tile};
pub(crate) use grouping::{GroupingFlags, Groups};
pub(crate) use listing::list_images;
