//! What every request passes, whatever it asks for.
//!
//! `connections` accepts it and `guard` checks where it came from. Its `parameters` are read, among them a `key` and a
//! `narrowing`, and its work waits in a `queue`. Any of these may refuse it with a `problem`.

mod connections;
mod guard;
mod key;
mod narrowing;
mod parameters;
mod problem;
mod queue;

pub(crate) use connections::Connections;
pub(crate) use guard::{Hosts, check_request};
pub(crate) use key::{Key, Reference};
pub(crate) use narrowing::Narrowing;
pub(crate) use parameters::{LONGEST_PAGE, Page, Parameters};
pub(crate) use problem::{Problem, Reply};
pub(crate) use queue::Queue;
