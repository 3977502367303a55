//! Brings an index up to date with folders and files, decoding only what is new or changed.
//!
//! `request` takes the steps in turn. A `walk` lists the files by their `names`, with their `sidecars` and without the clips of
//! `live_photos`; where it has been is its `territory`. Then `plan` compares them with the records and with the
//! `standard` that each must meet. `read` does the jobs that follow on all threads, while `run` commits their outcomes,
//! keeps the `forecast` of the time left, and fills in the `summary`.

mod forecast;
mod live_photos;
mod names;
mod plan;
mod read;
mod request;
mod run;
mod sidecars;
mod standard;
mod summary;
mod territory;
mod walk;

pub use request::{Refresh, images_in};
pub use summary::{Flawed, Skipped, Summary};
pub use territory::Territory;
