//! Where has a walk been, and which changes there would a refresh notice?

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::names::{Named, is_ignored};
use crate::error::Result;
use crate::index::roots::{Excludes, Root};
use crate::metadata::is_sidecar;
use crate::platform;

/// The folders that a refresh has entered, for a program that has the system watch them. See [`Writer::refresh_surveying`](crate::Writer::refresh_surveying).
#[derive(Default)]
pub struct Territory {
    /// From where each folder really is to its path in the index, which may lead through links.
    folders: BTreeMap<PathBuf, PathBuf>,
    /// The links that were followed, each in its real folder.
    links: BTreeSet<PathBuf>,
    excludes: Excludes,
    reads_videos: bool,
}

impl Territory {
    pub(super) fn of(
        entered: &[PathBuf],
        links: &[PathBuf],
        roots: &[Root],
        reads_videos: bool,
    ) -> Result<Self> {
        let real = |folder: &Path| {
            let is_linked = links.iter().any(|link| folder.starts_with(link));
            is_linked.then(|| platform::canonical(folder).ok()).flatten().unwrap_or_else(|| folder.into())
        };
        Ok(Self {
            folders: entered.iter().map(|folder| (real(folder), folder.clone())).collect(),
            links: links
                .iter()
                .filter_map(|link| Some(real(link.parent()?).join(link.file_name()?)))
                .collect(),
            excludes: Excludes::of(roots)?,
            reads_videos,
        })
    }

    /// Where they really are, in order of path. Hidden and excluded folders are not among them, nor are recycle bins and the like.
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.folders.keys().map(PathBuf::as_path)
    }

    /// Whether a change at this path, in one of the [`folders`](Self::folders), may change which those are.
    pub fn is_reshaped_by(&self, path: &Path) -> bool {
        let is_entered =
            |indexed: PathBuf| !is_ignored(&indexed, &self.excludes) && (path.is_dir() || path.is_symlink());
        self.folders.contains_key(path)
            || self.links.contains(path)
            || self.indexed(path).is_some_and(is_entered)
    }

    /// Whether a change to this file, in one of the folders, may change what the index should hold.
    pub fn is_touched_by(&self, path: &Path) -> bool {
        let Some(indexed) = self.indexed(path) else { return false };
        let indexed = platform::stood_for_by(&indexed).unwrap_or(indexed);
        // A file that is gone cannot show what it was.
        let may_be_read = || match Named::of(&indexed) {
            Named::Image => true,
            Named::Video => self.reads_videos,
            Named::Undecided { may_be_video } => {
                (self.reads_videos || !may_be_video)
                    && (!path.exists() || Named::by_content(path, may_be_video) != Named::Other)
            }
            Named::Unsupported(_) | Named::Other => false,
        };
        indexed.file_name().is_some_and(is_sidecar)
            || (!is_ignored(&indexed, &self.excludes) && may_be_read())
    }

    fn indexed(&self, path: &Path) -> Option<PathBuf> {
        Some(self.folders.get(path.parent()?)?.join(path.file_name()?))
    }
}

impl std::fmt::Debug for Territory {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Territory").field("folders", &self.folders.len()).finish_non_exhaustive()
    }
}
