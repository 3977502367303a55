//! What commands read and write, besides the index.
//!
//! An `input` is an image or a file of signatures, which is read as any `text_file` is. All that is drawn goes through a
//! `destination`, which protects the user's files.

mod destination;
mod input;
pub(super) mod text_file;

pub(crate) use destination::{Destination, Protected, check_format};
pub(crate) use input::{Input, in_order};
pub(crate) use text_file::is_stdin;
