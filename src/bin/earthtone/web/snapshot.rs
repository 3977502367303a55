//! The index as requests see it: its latest commit, with ids that outlive it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::problem::{Problem, Reply};

use crate::render::advised;
use earthtone::{ImageId, Index, Result, Scope};

/// After looking for a commit, the server does not look again for this many times as long as that took.
/// A small index is then always current, and a huge one that is being written costs a tenth of a core.
const REST: u32 = 10;

/// What an image is called in addresses: the hash of its path, or of its bytes if it was uploaded.
/// Bookmarks hold these, so the hash must never change. Among a million paths, two collide once in 37 million indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(u64);

impl Key {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxh3_64(bytes))
    }

    pub fn of_path(path: &Path) -> Self {
        Self::of(path.as_os_str().as_encoded_bytes())
    }

    pub fn parse(text: &str) -> Reply<Self> {
        let key = u64::from_str_radix(text, 16).ok().map(Self).filter(|key| key.to_string() == text);
        key.ok_or_else(|| Problem::invalid(format!("{text:?} is not an image id; take one from /api/images")))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:016x}", self.0)
    }
}

/// One commit, and 24 bytes an image.
pub(super) struct Snapshot {
    pub index: Index,
    /// The images that are listed and found.
    pub scope: Scope,
    pub by_path: Vec<ImageId>,
    by_key: Vec<(Key, ImageId)>,
    /// Follows from the paths and their contents, so neither a compaction nor a restart changes it.
    pub version: Key,
}

impl Snapshot {
    fn open(indexes: &[PathBuf], scope: Scope) -> Result<Self> {
        let index = Index::open_all(indexes)?;

        let (mut by_key, mut version) = (Vec::with_capacity(index.len()), 0_u64);
        for id in index.ids(&scope)? {
            let image = index.image(id)?;
            let key = Key::of_path(&image.path);
            version = version.wrapping_add(xxh3_64_with_seed(&image.hash.to_le_bytes(), key.0));
            by_key.push((key, id));
        }
        let by_path = by_key.iter().map(|&(_, id)| id).collect();
        by_key.sort_unstable_by_key(|&(key, _)| key);
        Ok(Self { index, scope, by_path, by_key, version: Key(version) })
    }

    pub fn find(&self, key: Key) -> Option<ImageId> {
        self.by_key.binary_search_by_key(&key, |&(key, _)| key).ok().map(|at| self.by_key[at].1)
    }
}

pub(super) struct Snapshots {
    indexes: Vec<PathBuf>,
    /// With the reason, if a later commit could not be opened.
    latest: Mutex<(Arc<Snapshot>, Option<String>)>,
    next_look: Mutex<Instant>,
}

impl Snapshots {
    pub fn new(indexes: Vec<PathBuf>, scope: Scope) -> Result<Self> {
        let first = Arc::new(Snapshot::open(&indexes, scope)?);
        Ok(Self { indexes, latest: Mutex::new((first, None)), next_look: Mutex::new(Instant::now()) })
    }

    /// Fails while another program is writing over the index's files: reading them then could end the process.
    pub fn latest(&self) -> Result<Arc<Snapshot>> {
        let snapshot = self.follow_commits();
        snapshot.index.check_intact().map(|()| snapshot)
    }

    /// One caller opens a new commit, while the others carry on with the last.
    fn follow_commits(&self) -> Arc<Snapshot> {
        let (held, started) = (|| self.latest.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        let last = held().0.clone();
        let Some(mut next_look) = self.next_look.try_lock().ok().filter(|due| **due <= started) else {
            return last;
        };
        let opened = if last.index.is_current() {
            Ok(last.clone())
        } else {
            Snapshot::open(&self.indexes, last.scope.clone()).map(Arc::new)
        };
        *next_look = Instant::now() + REST * started.elapsed();
        let latest = opened.map_or_else(|error| (last, Some(advised(&error))), |opened| (opened, None));
        *held() = latest.clone();
        latest.0
    }

    /// Why the snapshot is not the latest commit, if that could not be opened.
    pub fn warning(&self) -> Option<String> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner).1.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_those_that_bookmarks_hold() {
        // XXH3's published value for no bytes.
        assert_eq!(Key::of(b"").to_string(), "2d06800538d394c2");
        assert_eq!(Key::parse("2d06800538d394c2").unwrap(), Key::of_path(Path::new("")));
        for text in ["", "2d06", "+d06800538d394c2", "2D06800538D394C2", "../../etc/passwd"] {
            assert!(Key::parse(text).is_err(), "{text}");
        }
    }
}
