//! Pixels at another size.
//!
//! A [`Kernel`] says how much each old sample counts. A [`GreyPlane`] of numbers resizes itself through one.

mod kernel;
mod plane;

pub(crate) use kernel::Kernel;
pub(crate) use plane::GreyPlane;
