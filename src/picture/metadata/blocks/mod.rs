//! Where does this file keep its EXIF, XMP, IPTC and text?
//!
//! `find` walks each container, with `jpeg` and `png` for the two that cut up or wrap their blocks. They put what they
//! meet into `found`, which keeps the limits. What a block means is not known here.

mod find;
mod found;
mod jpeg;
mod png;

pub(crate) use found::{MAX_METADATA, MetadataBlocks, PngText};
