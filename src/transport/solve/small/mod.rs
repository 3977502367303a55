//! The solver for up to 32 points a side, which is what two images need. It allocates nothing.
//!
//! A `cloud` is one side, and `matrix` has the distances between two. `potentials` guesses the dual values, which already
//! give a bound, and `dual` pivots from there to the optimum. A `workspace` holds all three and runs them in turn.

mod cloud;
mod dual;
mod matrix;
mod potentials;
mod workspace;

pub(crate) use cloud::{Cloud, GRID, Packed, STORED_MASS_SHIFT, widen};
pub(crate) use matrix::{Matrix, NUMBER_BITS};
pub(crate) use potentials::{MeanDistances, mean};
pub(crate) use workspace::{LentWorkspace, Workspace};
