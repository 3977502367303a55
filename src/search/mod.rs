//! Which images are near this one?
//!
//! A `query` says what to search for, and a `limit` how many results to keep. `answer` hands both to the staged search,
//! with a mask for the query's scope, and turns the slots that it finds into images.

mod answer;
mod limit;
mod query;

pub use answer::{Answer, Hit};
pub use limit::Limit;
pub use query::Query;
pub(crate) use query::signature_of;
