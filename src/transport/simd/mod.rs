//! What the vector kernels share. `lanes` lays out one value for each point of a small signature, and `padded` an array
//! of any length. `exponential` serves the Sinkhorn sweeps, and `prefetch` asks for memory before it is needed.

mod exponential;
mod lanes;
mod padded;
mod prefetch;

pub(crate) use exponential::{DOUBLING_BITS, FAINTEST_BITS, ONE_BITS};
pub(crate) use lanes::{CANDIDATE, Lanes, MOST_SUMS, QUERY, least_of_each, numbers, sums_at_once, transpose};
pub(crate) use padded::{LANES, Padded, VectorOf, load};
pub(crate) use prefetch::{prefetch, prefetch_line, read_ahead};
