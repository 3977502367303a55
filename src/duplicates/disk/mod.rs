//! What is on the disk at this moment?
//!
//! A file's `presence` says whether it is still what was indexed, and its `belongings` what would be left behind or lost
//! with it: its `companions`, its `attributes` and the `links` to it. The `surroundings` keep each folder's `listing`
//! for a short while, so that a thousand files in one folder do not list it a thousand times.

mod attributes;
mod belongings;
mod companions;
mod links;
mod listing;
mod presence;
mod surroundings;

pub(super) use belongings::Belongings;
pub(super) use listing::is_litter;
pub use presence::FileState;
pub(super) use presence::{Aliases, Presence, Scrutiny};
pub(super) use surroundings::Surroundings;
