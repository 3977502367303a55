//! Which images belong together?
//!
//! `clusters` gathers them round medoids. `albums` cuts them in order of colour, and gives each album a `color_name`.
//! Every answer depends on the images alone: not on the threads, nor on the order in which they were indexed.

mod albums;
mod clusters;
mod color_name;
mod count;
#[cfg(test)]
mod tests;

pub use albums::{Album, AlbumOrder};
pub use clusters::{Cluster, Clustering, Clusters};
