//! Which of an index's images does a search, a list or a grouping take?
//!
//! A [`Scope`] is some folders and some conditions, and `condition` says what each means for one image. An index never
//! asks image by image: `mask` turns a scope into a bit for each record, from the compact `columns` that it derives once
//! for a snapshot. Conditions on paths run over those as an `automaton`.

mod automaton;
mod columns;
mod condition;
mod mask;
mod orientation;
mod scope;
#[cfg(test)]
mod tests;

pub(super) use mask::{Masker, RecordMask};
pub use orientation::Orientation;
pub use scope::Scope;
