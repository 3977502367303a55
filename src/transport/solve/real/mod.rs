//! The optimum for costs that are any `f64`.
//!
//! `problem` checks what the caller gives. `refinement` solves for the costs' leading bits, and
//! then for the next, until the plan is proved optimal. `small_start` often spares it all of that. `duals` writes the proof down.

mod duals;
mod problem;
mod refinement;
mod small_start;

pub use problem::{optimal_plan, optimal_transport};
pub(crate) use refinement::Optimum;
#[cfg(test)]
pub(crate) use small_start::likely_flow;
