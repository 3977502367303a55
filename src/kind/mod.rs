//! Which kinds of signature are there, and how is each computed?
//!
//! A `definition` says all that the rest of earthtone knows of a kind. Each kind has a file with its own, and `list`
//! names them once, as [`Match`]. A kind's points come from an `analysis` of the pixels, which cannot fail. Its vector,
//! if it has one, is an `embedding` from a `model`, which can; `batches` gathers pictures for that.

mod analysis;
mod batches;
mod color;
#[cfg(feature = "content")]
mod content;
mod definition;
mod embedding;
mod list;
mod look;
mod main_colors;
mod meaning;
mod model;
mod subject;
#[cfg(test)]
pub(crate) mod test_kind;

pub(crate) use analysis::{Analysis, Decoded};
pub(crate) use batches::{Batches, Extracted};
pub(crate) use definition::Kind;
pub(crate) use embedding::{Embedding, EmbeddingShape, Layout};
pub use list::Match;
#[cfg(test)]
pub(crate) use model::{Model, ModelHandle};
