//! Is one picture an edit of the other? It is if most of one aligns with the other, and is the same exposure.
//!
//! A [`Miniature`] is a few kilobytes of a picture without its `frame`. The `stages` of a comparison begin with an
//! [`Alignment`] of two of those, which is a `search` for the map between them; most pairs have none.
//! [`Edit::of_files`] then fits that map to the pixels of both files. In `tiles`, `photo` tells an edit from a second
//! shot, and `print` from another document of one layout. `changes` says what was done, and the `outcome` keeps it.

mod changes;
mod frame;
mod miniature;
mod motion;
mod outcome;
mod photo;
mod print;
mod search;
mod stages;
#[cfg(test)]
mod tests;
mod tiles;

pub(crate) use miniature::Miniature;
pub(crate) use outcome::{Edit, Signs};
pub(crate) use stages::Alignment;

/// Raised whenever some files get another miniature or another result, so that caches forget the old ones.
pub(crate) const REVISION: u16 = 3;
