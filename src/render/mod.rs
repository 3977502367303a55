//! How is it drawn? Results as text, JSON and pictures, for the command line and the web page alike.

pub(crate) mod json;
mod swatch;
mod text;

pub(crate) use swatch::{hex, swatches};
pub(crate) use text::{counted, printable, printable_path};
