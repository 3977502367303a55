//! The solvers for whole costs of any size.
//!
//! A `rough` problem and `sinkhorn` guess the dual values, and `lifted` makes any guess feasible, and so a bound. From there
//! `method` chooses between the `dual` simplex and the `primal` network simplex, which brings arcs from a `shortlist` into a
//! `tree` of any `mass`. Both keep their spanning tree as a `tour`. A tree that is too large for that pivots in `windows`.

mod dual;
mod lifted;
mod mass;
mod matching;
mod method;
mod primal;
mod rough;
mod shortlist;
mod sinkhorn;
mod tour;
mod tree;
mod windows;

#[cfg(test)]
pub(crate) use dual::WideBasis;
pub(crate) use lifted::Lifted;
pub(crate) use mass::Mass;
pub(crate) use method::{Outcome, plain_flow, solve, starting_flow, starting_values};
#[cfg(test)]
pub(crate) use method::{flow_around, flow_from};
pub(crate) use primal::Network;
pub(crate) use shortlist::{Arc, Shortlist};
#[cfg(test)]
pub(crate) use tour::Splice;
pub(crate) use tree::{Filling, trace_bits, traced};
pub(crate) use windows::{LooseTree, TreeSurvey};
