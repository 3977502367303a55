//! How far apart are two weighted point sets? The transportation problem, its bounds, and the search they allow.
//! Nothing here knows of pictures or files.
//!
//! Each part uses only those before it:
//!
//! 1. A `signature` is weighted `points`, perhaps with a `vector`, and an `area` can stand for a point of a query. `stages` names the steps of a test, and counts them.
//! 2. `simd` lays numbers out for vector code, and `costs` makes distances whole.
//! 3. `solve` finds the optimum for given costs.
//! 4. `bound` proves that a distance is large, without finding it.
//! 5. `pair` puts bounds and solvers together for two signatures.
//! 6. `search` does so for one against many.

mod area;
mod bound;
mod costs;
mod pair;
mod points;
mod search;
mod signature;
mod simd;
mod solve;
mod stages;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use area::Area;
pub(crate) use bound::{Axes, ROW, Row};
pub use pair::Decision;
pub(crate) use pair::{Candidate, Prepared, Solver, check_radius, plan};
pub(crate) use search::{Arrangement, BLOCK, Balls, ByteRow, HEAD, Store, VectorArrangement, Vectors};
pub(crate) use search::{Direction, Goal, Term, Wish, nearest, nearest_by_sum};
pub use search::{Neighbor, Neighbors, SignatureIndex};
pub use signature::Signature;
pub(crate) use signature::{SMALL, TOTAL_MASS, apportion};
pub(crate) use simd::prefetch;
pub use solve::real::{optimal_plan, optimal_transport, sparse_transport};
pub use solve::sample::{Metric, WeightedPoints, solve_sample};
pub(crate) use solve::small::Packed;
pub use solve::{Flow, Plan, Transport};
pub use stages::{Stage, Stats};
