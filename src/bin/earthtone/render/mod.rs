//! How is it drawn? Results as text, JSON and pictures, for the command line and the web page alike.
//!
//! `text`, `advice`, `json` and `copies` give words. A `gallery` is results as rows of pictures, which becomes a contact
//! `sheet`, a `report` or a terminal's `preview`. Those draw with `highlight` and `paint`, and `encode` makes files.

mod advice;
mod copies;
mod encode;
mod gallery;
mod highlight;
pub(crate) mod json;
mod paint;
mod preview;
mod report;
mod sheet;
mod text;

pub(crate) use advice::{advised, advised_reason, shell_word};
pub(crate) use copies::{SpareFolder, common_folder, fits_a_line, member_json};
pub(crate) use encode::{encode_for, pixels_of};
#[cfg(feature = "web")]
pub(crate) use encode::{encode_png, quick_jpeg};
pub(crate) use gallery::{Gallery, KEPT_SIDE, Section, Thumbnailer, Tile, TileSource};
pub(crate) use highlight::highlight;
pub(crate) use preview::{Graphics, preview};
pub(crate) use report::report;
pub(crate) use sheet::{SHEET_TILES, sheet};
pub(crate) use text::{clock, counted, file_size, hex, printable, printable_path, rect_text};
