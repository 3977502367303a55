//! Lays one picture over another, by Lucas and Kanade's method.
//!
//! Each round takes the slopes of the two pictures, asks `least_squares` for the small move that explains what still
//! differs, and makes it; `descent` runs the rounds. The moves and the boxes that they act on are in `affine`. What
//! is sampled, and which moves are allowed, depends on the question:
//!
//! - For copies, `trim` shifts and stretches each axis. It samples a `grid` of colours from each `raster` anew in every
//!   round, so that both are equally blurred.
//! - For edits, `refine` fits any affine map. It reads the texture of a `plane`, which no new tone alters, in the
//!   coordinates of its `view`.
//! - Fingerprints move as copies do, but add up their own 24 x 24 cells: they are compared several times for every
//!   image, and their fixed size keeps that in vector registers.

mod affine;
mod descent;
mod grid;
mod least_squares;
mod plane;
mod raster;
mod refine;
mod trim;
mod view;

pub(super) use affine::{Affine, Point, Window, length, middle};
pub(super) use descent::{ROUNDS, descend};
pub(super) use grid::{ColorGrid, GridPoint, PARTS, level, rgb_of};
pub(super) use least_squares::{LeastSquares, solution};
pub(super) use plane::{on_white, quantile};
pub(super) use raster::{Backdrop, LUMA, Preparation, Raster, luma};
pub(super) use refine::{AffineFit, refine};
pub(super) use trim::{TrimFit, shared};
pub(super) use view::{Laid, PlaneView};
