//! An indexed image, as callers see it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::part::ImageId;
use super::segment::Stamp;
use crate::metadata::Metadata;
use crate::picture::{Facts, Rect, Warning};
use crate::platform;

/// An indexed image.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// Absolute.
    pub path: PathBuf,
    /// In pixels, as displayed.
    pub width: u32,
    /// In pixels, as displayed.
    pub height: u32,
    /// The size of the file, or 0 for a picture that was [inserted](crate::Writer::insert).
    pub bytes: u64,
    /// The first region of interest, if the image has one.
    pub subject: Option<Rect>,
    /// For a file that plays, the moment that is meant, from its start: in a [`Hit`](crate::Hit) the nearest, and else the
    /// first. Its subject and its [signatures](crate::Index::signature) are those of that moment. A still has none.
    pub time: Option<Duration>,
    /// What the file's headers say. An inserted picture has none, nor has an image from an index of format 1
    /// until its folder is refreshed.
    pub facts: Option<Facts>,
    /// The damage in spite of which it was read, if any was noticed.
    pub warning: Option<Warning>,
    /// When and where it was taken, and what its owner wrote. Until a refresh has
    /// [read that](crate::Index::lacking_metadata), it has only the capture time of its facts.
    pub metadata: Arc<Metadata>,
    /// XXH3-128 of the file: equal for files with equal bytes.
    pub hash: u128,
    /// Its name in the [`Index`](crate::Index) that it came from.
    pub id: ImageId,
    pub(crate) stamp: Stamp,
}

impl Image {
    /// Whether its file is gone just now, as it is while its drive is unplugged. An inserted picture has none to miss.
    pub fn is_missing(&self) -> bool {
        self.stamp != Stamp::NO_FILE && platform::is_absent(&self.path)
    }
}
