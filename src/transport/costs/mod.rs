//! Costs as whole numbers, on which every solver and CPU gives the same bits.
//!
//! `whole` is the matrix that the solvers for any size read. `ground` fills it from two signatures' distances, and says
//! what the rounding can change. A `table` keeps the distances to points that many signatures share. `powers` scales an `f64` without rounding it.

mod ground;
mod powers;
mod table;
mod whole;

pub(crate) use ground::{Costs, STEPS, Scale, rounding};
pub(crate) use powers::{FRACTION_BITS, LEAST_EXPONENT, exponent_above, power_of_two};
pub(crate) use table::DistanceTable;
pub(crate) use whole::{COST_BITS, WholeCosts};
