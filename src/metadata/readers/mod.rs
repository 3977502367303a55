//! A function for each standard, from its bytes to a `Statement`. None fails: each keeps what is sound, and notes the
//! first thing that is not.
//!
//! `xmp` knows what properties mean, and `rdf` finds them in the XML.

pub(super) mod container;
pub(super) mod exif;
pub(super) mod iptc;
pub(super) mod png;
pub(super) mod rdf;
pub(super) mod takeout;
pub(super) mod xmp;
