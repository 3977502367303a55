//! How is a set best split into groups?
//!
//! - [`KMedoids`] picks K representatives under any similarity.
//! - [`r_gather`] cuts points on a line into tight runs of a least size.
//! - [`size_classes()`] picks the container sizes that waste least space.

mod gather;
mod medoids;
mod size_classes;

pub(crate) use gather::r_gather_on_circle;
pub use gather::{GatherCost, Gathering, r_gather};
pub use medoids::{KMedoids, MedoidMethod, Medoids};
pub use size_classes::{SizeClasses, size_classes};
