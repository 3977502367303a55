//! An indexed image, as callers see it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::part::ImageId;
use super::segment::Stamp;
use crate::error::{Error, Result};
use crate::metadata::Metadata;
use crate::picture::{Facts, Format, Limits, Picture, Rect, Refusal, Warning};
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
    /// For a video, the moment that is meant, from its start: in a [`Hit`](crate::Hit) the nearest, and else the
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
    /// Whether its file is a video.
    pub fn is_video(&self) -> bool {
        self.facts.is_some_and(|facts| facts.format == Format::Video)
    }

    /// Reads its file, or of a video the frame at its [`time`](Self::time), so that the longer side is at most `side`.
    ///
    /// # Errors
    /// As for [`Picture::open_moment`], and as for [`check_here`](Self::check_here).
    pub fn picture(&self, side: u32, limits: &Limits) -> Result<Picture> {
        self.check_here(limits).and_then(|()| Picture::open_moment(&self.path, self.time, side, limits))
    }

    /// Fails with [`Refusal::InCloud`] if opening its file would download it, unless the limits [allow that](Limits::reads_cloud).
    pub fn check_here(&self, limits: &Limits) -> Result<()> {
        if !limits.reads_cloud && platform::is_away(&self.path) {
            return Err(Error::Picture { path: self.path.clone(), refusal: Refusal::InCloud });
        }
        Ok(())
    }

    /// Whether its file is gone just now, as it is while its drive is unplugged. An inserted picture has none to miss.
    pub fn is_missing(&self) -> bool {
        self.stamp != Stamp::NO_FILE && platform::is_absent(&self.path)
    }
}
