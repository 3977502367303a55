//! How do spares go to the system's trash, and come back?
//!
//! This is the only code that moves a user's file, and `moving` has the one call that does it: a rename that replaces
//! nothing. No file is ever copied or deleted, so at every instant each is whole, in its place or in the trash. `bins`
//! knows where each system keeps its trash. The `journal` of a run says where each file will be before it is moved, and
//! `runs` does the work.

mod bins;
mod journal;
mod moving;
mod runs;
#[cfg(test)]
mod tests;

pub use journal::{TrashRun, Trashed};
pub use runs::{Moves, Trash};
