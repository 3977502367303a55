//! Every test that sees earthtone from outside, in one binary, so that the crate is linked once.
//!
//! `library`, `commands` and `web` each use one front end, and `releases` holds all of them to what was released.
//! The tests share a process and start others, so none may change the working folder or the environment. A child also
//! holds a copy of every lock until it starts its program: an index whose `Writer` has just gone may still be locked.

#[cfg(feature = "cli")]
mod commands;
// Public, so that a build with fewer features does not call the rest of it unused.
pub mod harness;
mod library;
mod releases;
#[cfg(feature = "web")]
mod web;
