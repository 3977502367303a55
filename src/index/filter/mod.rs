//! Which of an index's images does a search, a list or a grouping take?
//!
//! A [`Scope`] is some folders and some conditions, and `condition` says what each means for one image. An index never
//! asks image by image: `mask` turns a scope into a bit for each record, from the compact `columns` that it derives once
//! for a snapshot. Conditions on paths run over those as an `automaton`. The `table` of [`Filter`]s reads conditions
//! from what people type, for every front end.

mod automaton;
mod circle;
mod columns;
mod condition;
mod mask;
mod orientation;
mod scope;
mod stars;
mod table;
#[cfg(test)]
mod tests;

pub(super) use mask::{Masker, RecordMask};
pub use orientation::Orientation;
pub use scope::Scope;
pub use table::Filter;
