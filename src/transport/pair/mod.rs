//! Two signatures: their distance, their plan, and whether they are within a threshold.
//!
//! One side is `prepared` once, and the other is a `candidate` in whatever form it has. `solver` takes a small pair to
//! the small solver, `large` takes a larger one down the contraction tree, and a `vast` one has no matrix. `fine` solves again where rounded costs were
//! too coarse. `staged` and `flow` are the public ways in.

mod candidate;
mod fine;
mod flow;
mod large;
mod prepared;
mod solver;
mod staged;
mod vast;

pub(crate) use candidate::Candidate;
#[cfg(test)]
pub(crate) use fine::exact_sum;
pub(crate) use flow::plan;
pub(crate) use large::LargePair;
#[cfg(test)]
pub(crate) use large::lift_level;
pub(crate) use prepared::Prepared;
pub(crate) use solver::Solver;
pub use staged::Decision;
pub(crate) use staged::check_radius;
pub(crate) use vast::{has_matrix, vast_plan};
