//! What is this file made of?
//!
//! Every byte falls under one of four heads in the [`FileParts`]: the coded picture; how that is to be shown; what is
//! known to carry nothing, and is left out; and all else, which counts whether it is understood or not. `jpeg`, `chunks`,
//! `tiff` and `boxes` sort the parts of their formats. `tags` sorts those of EXIF and Photoshop, wherever they lie.
//! XMP and IPTC are left whole, for the top-level `metadata` to take apart. `label` has the words for people.

#[cfg(any(feature = "heic", feature = "avif", feature = "jxl"))]
mod boxes;
mod chunks;
mod found;
mod jpeg;
pub(crate) mod label;
mod sort;
mod tags;
mod tiff;

pub(crate) use found::FileParts;
