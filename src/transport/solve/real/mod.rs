//! The optimum for costs that are any `f64`.
//!
//! `problem` checks what the caller gives, and makes the masses whole. `refinement` solves for the costs' leading bits, and
//! then for the next, until the plan is proved optimal. `small_start` often spares it all of that.

mod problem;
mod refinement;
mod small_start;

pub use problem::optimal_plan;
pub(crate) use refinement::optimal_flows;
#[cfg(test)]
pub(crate) use small_start::likely_flow;
