//! How far apart are two weighted point sets? The transportation problem, its bounds, and the search they allow.

mod axes;
mod bounds;
mod candidate;
mod cloud;
mod contraction;
mod costs;
mod dual;
mod grid;
mod lanes;
mod large;
mod matrix;
mod memory_store;
mod nearest;
mod plan;
mod potentials;
mod powers;
mod prefetch;
mod prepared;
mod primal;
mod problem;
mod ranking;
mod refinement;
mod signature;
mod signature_index;
mod solver;
mod staged;
mod stats;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use axes::{Axes, ROW, Row};
pub(crate) use candidate::Candidate;
pub(crate) use cloud::Packed;
pub(crate) use nearest::{Filter, Request, nearest};
pub(crate) use plan::plan;
pub use plan::{Flow, Plan};
pub(crate) use prepared::Prepared;
pub use problem::optimal_plan;
pub use signature::Signature;
pub(crate) use signature::{SMALL, TOTAL_MASS, apportion};
pub use signature_index::{Neighbor, Neighbors, SignatureIndex};
pub(crate) use solver::Solver;
pub use staged::Decision;
pub(crate) use staged::check_radius;
pub use stats::{Stage, Stats};
pub(crate) use store::{Arrangement, BLOCK, Balls, Store};
