//! The signatures nearest to a query, among many: exactly those that solving every pair would give.
//!
//! A `store` lays signatures out in leaves and blocks, with `vector_rows` beside them for those that have vectors.
//! `nearest` hands blocks to threads. Each `worker` passes them through the `sketch_stages`, which read only sketches (or their
//! `extremes`, for a partial match), lifts what is left, and solves the most promising first. All share one `ranking`,
//! whose threshold only falls. `sum` takes the same steps for several distances that are added up, and for a `direction`. `signature_index` is
//! the public way in, on a `memory_store`.

mod bounded;
mod direction;
mod extremes;
mod memory_store;
mod nearest;
mod ranking;
mod signature_index;
mod sketch_stages;
mod store;
mod sum;
mod vector_rows;
mod worker;

pub(crate) use direction::Direction;
#[cfg(test)]
pub(crate) use extremes::Extremes;
pub(crate) use nearest::nearest;
#[cfg(test)]
pub(crate) use nearest::{BATCH, nearest_sharing_after};
pub use signature_index::{Neighbor, Neighbors, SignatureIndex};
pub(crate) use sketch_stages::Goal;
pub(crate) use store::{Arrangement, BLOCK, Balls, ByteRow, Store, Vectors};
pub(crate) use sum::{Term, Wish, nearest_by_sum};
pub(crate) use vector_rows::{HEAD, VectorArrangement};
