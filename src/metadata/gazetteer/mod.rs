//! Which town is this position in, and what did its clocks show?
//!
//! `tables` reads the embedded file in place, and `search` finds the towns around a position in it.

mod search;
mod tables;
#[cfg(test)]
mod tests;

pub(super) use search::{locate, offset_from_utc};
