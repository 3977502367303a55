//! How is this file built? Nothing here decodes a pixel, or judges what a value means.
//!
//! `format` tells which container a file has. Each container has one walker, which both the decoders and the readers
//! of metadata use. A walker gives every part in the file's order, known or not, as its code and a slice of the file,
//! and ends at the first that does not fit.
//!
//! | Walker | Parts | Of |
//! |---|---|---|
//! | `jpeg` | segments | JPEG |
//! | `chunks` | chunks, blocks | PNG, WebP, GIF |
//! | `boxes` | boxes | HEIC, AVIF, JPEG XL, CR3 |
//! | `directory` | directories, whose entries `tag` names | TIFF, EXIF, most RAW formats |
//!
//! On those rest `heif`, which finds a file's items, and `raw`, which finds its previews.

#[cfg_attr(not(any(feature = "heic", feature = "avif")), expect(dead_code, reason = "only HEIF has items"))]
pub(super) mod boxes;
pub(super) mod chunks;
pub(super) mod directory;
pub(super) mod format;
#[cfg(any(feature = "heic", feature = "avif"))]
pub(super) mod heif;
pub(super) mod jpeg;
pub(super) mod raw;
pub(crate) mod tag;
pub(super) mod video;
