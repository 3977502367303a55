//! What does this picture show, in the space where words lie too?
//!
//! A `sight` is what SigLIP makes of a picture: a vector for the whole, and one for each patch. The patches are contracted
//! to a few `parts`. `words` are a direction among those vectors. `space` says how each is shifted and turned.

mod parts;
#[cfg(test)]
mod real_model;
mod sight;
mod space;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use parts::{PART_STEP, PARTS};
pub(crate) use sight::{Framing, SIDE, Sight, WHOLE_VIEW};
pub(crate) use space::{LENGTH, STEP};
pub use words::Words;
