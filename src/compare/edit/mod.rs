//! Is one picture an edit of the other? It is if most of one aligns with the other, and is the same exposure.
//!
//! A [`Description`] is a few kilobytes of a picture without its frame. An [`Alignment`] of two descriptions is a
//! search for the map between them, and most pairs have none. [`Edit::of`] then fits that map to the pixels of both
//! files, tells an edit from a second shot or another document of one layout, and says what changed.

mod affine;
mod changes;
mod compare;
mod description;
mod frame;
mod outcome;
mod overlay;
mod photo;
mod plane;
mod print;
mod refine;
mod search;
#[cfg(test)]
mod tests;
mod tiles;
mod view;

pub(crate) use compare::Alignment;
pub(crate) use description::{Description, inside_frame};
pub(crate) use outcome::{Edit, Signs};

/// Raised whenever some files get another description or another result, so that caches forget the old ones.
pub(crate) const REVISION: u16 = 1;
