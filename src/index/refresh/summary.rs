//! What a refresh reports.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::picture::{Refusal, Warning};

/// What a refresh did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Images that the index did not have.
    pub added: usize,
    /// Images whose content changed.
    pub updated: usize,
    /// Images recognised by their content under a new path.
    pub moved: usize,
    /// Images that are gone, excluded or no longer readable as pictures.
    pub removed: usize,
    /// Images whose files are as they were.
    pub unchanged: usize,
    /// Of the unchanged and the moved, those that were decoded again: for a kind that they lacked, or because
    /// the reader of their format has improved.
    pub decoded_again: usize,
    /// Of the unchanged and the moved, those whose [metadata](crate::Metadata) is now another: a sidecar or the name has
    /// changed, or an earlier release had not read it.
    pub metadata_updated: usize,
    /// Of the added, updated, moved and unchanged, those that are videos.
    pub videos: usize,
    /// What could not be read, in order of path. The next refresh tries it again.
    pub skipped: Vec<Skipped>,
    /// The images that are indexed in spite of damage, in order of path. Each refresh names them, even if it does
    /// not read them again.
    pub warnings: Vec<Flawed>,
    /// The images of whose metadata or sidecars a part was passed over, in order of path, and why. All that was sound
    /// is indexed. Each refresh names these too.
    pub metadata_warnings: Vec<Skipped>,
    /// How many files there are of each format that is not read, such as JPEG 2000.
    pub unsupported: BTreeMap<String, usize>,
    /// Every file that was not read for its name, by its extension in lower case, which is empty if it has none. These are
    /// the `unsupported`, videos unless they are read, and all that is no picture. Hidden files and sidecars that are read do not count.
    pub left_out: BTreeMap<String, usize>,
    /// The videos that were not read: because the index does not [read any](crate::Refresh::videos), or for a `video_fault`.
    pub unread_videos: usize,
    /// Why videos cannot be read just now, though the index has been told to: `ffmpeg` is not found. Those that it has stay.
    pub video_fault: Option<String>,
    /// The images and videos that were not opened for being [only in the cloud](crate::Limits::reads_cloud). What the index has of them stays.
    pub in_cloud: usize,
    /// How many of each kind were left out for not being anyone's photos: `recycle bin`, `snapshot` and
    /// `thumbnail cache` count folders, `drawing` counts earthtone's own sheets and boxed pictures, and
    /// `Live Photo clip` the videos that belong to a still.
    pub passed_over: BTreeMap<String, usize>,
    /// Places that are missing, unreadable or suddenly empty, and whose images were kept.
    pub absent: Vec<Skipped>,
    /// Whether the refresh was stopped early. What it had read is committed, and nothing was removed.
    pub interrupted: bool,
}

impl Summary {
    /// With a second pass over the same places, which meets as unchanged whatever the first has read.
    pub(super) fn followed_by(mut self, second: Self) -> Self {
        let decoded = self.added + self.updated + self.decoded_again;
        self.decoded_again += second.decoded_again.saturating_sub(decoded);
        self.unchanged = self.unchanged.saturating_sub(second.updated + second.moved + second.removed);
        self.added += second.added;
        self.updated += second.updated;
        self.moved += second.moved;
        self.removed += second.removed;
        self.metadata_updated += second.metadata_updated;
        self.skipped.extend(second.skipped);
        self.skipped.sort_by(|a, b| a.path.cmp(&b.path));
        self.skipped.dedup();
        Self { interrupted: second.interrupted, ..self }
    }
}

/// A file that is indexed in spite of damage.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flawed {
    /// Absolute.
    pub path: PathBuf,
    /// What is wrong with it.
    pub warning: Warning,
}

/// A file or a folder that a refresh passed over, or a part of a file's metadata.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// Absolute.
    pub path: PathBuf,
    /// The cause, for people.
    pub reason: String,
    /// The cause, for programs, if it is the file's content.
    pub refusal: Option<Refusal>,
}

impl Skipped {
    pub(super) fn new(path: impl Into<PathBuf>, reason: impl ToString) -> Self {
        Self { path: path.into(), reason: reason.to_string(), refusal: None }
    }
}
