//! How is it drawn? Results as text, JSON and pictures, for the command line and the web page alike.

mod gallery;
mod highlight;
pub(crate) mod json;
mod paint;
mod preview;
mod report;
mod sheet;
mod swatch;
mod text;

pub(crate) use gallery::{Gallery, KEPT_SIDE, Section, Source, Studio, Tile};
pub(crate) use highlight::highlight;
pub(crate) use preview::{Graphics, preview};
pub(crate) use report::report;
pub(crate) use sheet::{SHEET_TILES, sheet};
pub(crate) use swatch::{hex, swatches};
pub(crate) use text::{counted, file_size, printable, printable_path, rect_text};
