//! Exact Earth Mover's Distance image search.

mod error;
mod extract;
pub mod partition;
mod picture;
mod region;
mod transport;
pub mod variance;

pub use error::{Error, Result};
pub use picture::{Limits, Picture, Rect, Refusal};
pub use transport::{Decision, Signature, Stage, Stats};
