//! A decoder for each format. Each has a function `decode`, from a file's bytes and a request to an upright picture.
//!
//! `tiff` borrows `jpeg` to check its strips, and `raw` hands its previews to those two. `lzw` serves GIF and TIFF.
//! `source` and `raster` fit other crates' decoders to ours.

pub(super) mod bmp;
pub(super) mod gif;
#[cfg(any(feature = "heic", feature = "avif"))]
pub(super) mod heif;
pub(super) mod jpeg;
#[cfg(feature = "jxl")]
pub(super) mod jxl;
#[cfg(feature = "jxl")]
mod jxl_chunks;
mod lzw;
pub(super) mod png;
pub(super) mod raster;
pub(super) mod raw;
mod source;
pub(super) mod tiff;
pub(super) mod webp;
