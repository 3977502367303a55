//! How far apart are two weighted point sets? The transportation problem, its bounds, and the search they allow.

mod ahead;
mod axes;
mod cloud;
mod contraction;
mod costs;
mod dual;
mod lanes;
mod matrix;
mod nearest;
mod potentials;
mod prepared;
mod primal;
mod ranking;
mod signature;
mod solver;
mod staged;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use axes::{Axes, ROW, Row};
pub(crate) use cloud::Packed;
pub(crate) use nearest::{Filter, Request, nearest};
pub(crate) use prepared::Prepared;
pub use ranking::Stats;
pub use signature::Signature;
pub(crate) use signature::{SMALL, TOTAL_MASS, apportion};
pub use solver::Flow;
pub(crate) use solver::{Candidate, Solver, plan};
pub use staged::{Decision, Stage};
pub(crate) use store::{Arrangement, BLOCK, Balls, Store};

/// Refuses a threshold or radius that no distance can be compared with.
pub(crate) fn check_radius(radius: f64) -> crate::Result<()> {
    if radius >= 0.0 {
        return Ok(());
    }
    Err(crate::Error::Invalid(format!("{radius} is not a distance; give a number that is 0 or more")))
}
