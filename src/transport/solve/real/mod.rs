//! The optimum for costs that are any `f64`.
//!
//! `problem` takes what the caller has `given`. The solvers get the costs' leading bits, and then the next, in the rounds that
//! `steps` explains: `refinement` makes them on a matrix, and `listed` on a list of arcs. `small_start` often spares a matrix all of that.
//! `duals` writes the proof down.

mod duals;
mod given;
mod listed;
mod problem;
mod refinement;
mod small_start;
mod steps;

pub use problem::{optimal_plan, optimal_transport, sparse_transport};
pub(crate) use refinement::Optimum;
#[cfg(test)]
pub(crate) use small_start::likely_flow;
