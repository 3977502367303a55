//! The solvers for whole costs of any size.
//!
//! `sinkhorn` guesses the dual values, and `lifted` makes any guess feasible, and so a bound. From there `method` chooses
//! between the `dual` simplex and the `primal` network simplex, which takes its arcs from a `shortlist`. Both keep their
//! spanning tree as a `tour`.

mod dual;
mod lifted;
mod method;
mod primal;
mod shortlist;
mod sinkhorn;
mod tour;

#[cfg(test)]
pub(crate) use dual::WideBasis;
pub(crate) use lifted::Lifted;
pub(crate) use method::{Outcome, plain_flow, solve, starting_flow, starting_values};
#[cfg(test)]
pub(crate) use method::{flow_around, flow_from};
pub(crate) use primal::{Mass, Network};
pub(crate) use shortlist::Shortlist;
#[cfg(test)]
pub(crate) use tour::Splice;
