//! What does this file look like? The only module that knows image formats.
//!
//! Each part uses only those below it:
//!
//! | Part | Its job |
//! |---|---|
//! | `open`, `pages` | From a `file` to its [`Picture`], or to each of its pages or the frames of its `animation` |
//! | `parts` | All that a file is made of, known or not, for telling what a copy of it lacks |
//! | `metadata` | What a file says about itself, without its pixels |
//! | `formats` | A decoder for each format |
//! | `decode` | What all decoders share: the request, the budget of memory, the reduction and the result |
//! | `container` | How files are built: their formats, segments, chunks, boxes and tags |
//! | `color` | From a file's samples to sRGB, and from there to CIELAB |
//!
//! Analyses read a picture as [`Planes`]. [`mark`] tells the files that earthtone wrote.

mod animation;
mod color;
mod contain;
mod container;
mod decode;
mod file;
mod formats;
pub mod mark;
mod metadata;
mod open;
mod pages;
mod parts;
mod planes;
mod rect;
mod size;
#[cfg(test)]
mod specimens;
#[cfg(test)]
mod tests;

pub(crate) use color::gamut::{Gamut, Unconverted};
pub use color::lab::{lab_of, srgb_of};
pub(crate) use container::boxes::Fields;
pub(crate) use container::directory::Directory;
pub use container::format::Format;
pub(crate) use container::format::{Extension, classify, is_image, is_raw};
pub(crate) use container::tag;
pub(crate) use container::video::VideoContainer;
pub(crate) use decode::ANALYSIS_SIDE;
pub(crate) use decode::budget::{Reservation, reserve_for_comparing};
pub use decode::{Limits, Picture, Warning};
pub(crate) use file::{open_regular, read_file};
pub use metadata::{CaptureTime, Facts, Period};
pub(crate) use metadata::{Coding, Loss, MAX_METADATA, MetadataBlocks, PngText, month_named, names_program};
pub(crate) use pages::pages;
pub(crate) use parts::{FileParts, label};
pub(crate) use planes::Planes;
pub use rect::Rect;
#[cfg(test)]
pub(crate) use specimens::{encode_jpeg, encode_png};

pub use crate::error::Refusal;
pub(crate) use size::area;
