//! Proofs that two signatures are at least so far apart, cheapest first. Each file opens with its own.
//!
//! `axes` contracts a signature to a *sketch*, a few integers on a `grid`; `unrounded` does the same for a single pair.
//! `packed_lift` bounds by dual values, straight from a stored signature. `contraction` builds the paper's tree, whose
//! levels supply such values for large signatures.

mod axes;
mod contraction;
mod grid;
mod packed_lift;
mod unrounded;

pub(crate) use axes::{Axes, ROW, Row};
pub(crate) use contraction::{Contraction, gathered};
pub(crate) use grid::{Grid, STORED_GRID, reach};
pub(crate) use packed_lift::PackedLift;
pub(crate) use unrounded::{axes_bound, margin, root_bound};
