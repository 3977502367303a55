//! From a file's samples to sRGB, and from there to CIELAB.
//!
//! A `sample` is one channel at the file's depth, a `profile` converts rows of them, and `lab` converts single colours.

pub(super) mod gamut;
pub(super) mod lab;
pub(super) mod profile;
pub(super) mod sample;
