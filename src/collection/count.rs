//! Whether there are images enough for the groups that are asked for.

use crate::error::{Error, Result};

/// Refuses a number of groups, or a size of group, that `images` cannot provide.
pub(super) fn check_count(count: usize, images: usize, wanted: &str) -> Result<()> {
    let remedy = match images {
        _ if (1..=images).contains(&count) => return Ok(()),
        0 => "there are 0 images; index some first".into(),
        1 => "there is 1 image, so ask for 1".into(),
        _ => format!("there are {images} images, so ask for 1 to {images}"),
    };
    Err(Error::Invalid(format!("cannot make {wanted}: {remedy}")))
}
