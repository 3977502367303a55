//! Two signatures: their distance, their plan, and whether they are within a threshold.
//!
//! One side is `prepared` once, and the other is a `candidate` in whatever form it has. `solver` takes a small pair to
//! the small solver, and `large` takes any other down the contraction tree. `fine` solves again where rounded costs were
//! too coarse. `staged` and `flow` are the public ways in.

mod candidate;
mod fine;
mod flow;
mod large;
mod prepared;
mod solver;
mod staged;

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
