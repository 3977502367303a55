//! The files beside a photo that describe it: XMP, and Google Takeout's JSON.
//!
//! `names` tells which belong to an image, and `file` reads one.

mod file;
mod names;
#[cfg(test)]
mod tests;

pub(super) use file::{SidecarStatement, beside};
pub(crate) use names::{SidecarNames, folded_name, is_sidecar};
