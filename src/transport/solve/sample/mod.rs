//! The optimum between two sets of weighted points, in memory that grows with the points and not with their pairs.
//!
//! `problem` checks what the caller gives. Each side is contracted to `levels`, and `descent` solves them from the coarsest
//! to the finest, each from the plan and the dual values of the one before. No level has a matrix: `pricing` finds the
//! arcs that are worth a look, and at the end proves that there are no others, by bounding the `metric` over whole clusters.

mod descent;
mod levels;
mod metric;
mod pricing;
mod problem;

pub use metric::Metric;
pub(crate) use problem::solve;
pub use problem::{WeightedPoints, solve_sample};
