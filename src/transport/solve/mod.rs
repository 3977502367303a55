//! The transportation problem, solved exactly.
//!
//! `small` and `large` take whole costs, and know nothing of each other: the one keeps up to 32 points a side in vectors,
//! and the other takes any size. `real` feeds them any `f64` costs, a few bits at a time, and gives a [`Plan`]. `sample`
//! does so between points, with no matrix. Both make their `weights` whole first.

mod ending;
pub(super) mod large;
mod plan;
pub(super) mod real;
pub(super) mod sample;
pub(super) mod small;
mod weights;

pub(crate) use ending::Ending;
pub use plan::{Flow, Plan, Transport};
