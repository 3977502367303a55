//! Pixels at another size.
//!
//! A [`Kernel`] says how much each old sample counts. A [`Resampler`] reads any part of a picture's RGBA bytes through
//! one, once `backdrop` has dealt with transparency. A [`GreyPlane`] of numbers resizes itself through one.
//!
//! Those two loops cannot be one. `content` vectors come from the first, which scales its weights before it adds, and
//! `look` and fingerprints from the second, which scales the sum. All are stored, and must stay the same to the bit.

mod backdrop;
mod kernel;
mod plane;
mod rgba;

pub(crate) use backdrop::{is_opaque, opaque, over_grey};
pub(crate) use kernel::Kernel;
pub(crate) use plane::GreyPlane;
pub(crate) use rgba::Resampler;
