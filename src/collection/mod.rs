//! Which images belong together?
//!
//! Every answer depends on the images alone: not on the threads, nor on the order in which they were indexed.

mod albums;
mod clusters;
mod color_name;
#[cfg(test)]
mod tests;

pub use albums::{Album, AlbumOrder};
pub use clusters::{Cluster, Clustering, Clusters};

use crate::{Error, Result};

/// Refuses a number of groups, or a size of group, that `images` cannot provide.
fn check_count(count: usize, images: usize, wanted: &str) -> Result<()> {
    let remedy = match images {
        _ if (1..=images).contains(&count) => return Ok(()),
        0 => "there are 0 images; index some first".into(),
        1 => "there is 1 image, so ask for 1".into(),
        _ => format!("there are {images} images, so ask for 1 to {images}"),
    };
    Err(Error::Invalid(format!("cannot make {wanted}: {remedy}")))
}
