//! What are this picture's signatures?
//!
//! `color` and `look` each measure weighted points, which `quantize` sums up by a few.
//!
//! Everything here is stored, so it must come out the same on every CPU: the code uses only the
//! operations that IEEE 754 rounds exactly, and no sum's order depends on the vector width. A change to
//! what they give needs a new version of each kind that uses them.

mod color;
mod look;
mod quantize;

#[cfg(test)]
use crate::specimens;
pub(crate) use color::color;
pub(crate) use look::{LOOK_DIMENSIONS, look, look_color};
