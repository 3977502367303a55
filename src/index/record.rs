//! What an index knows of a file, apart from its signatures.

use std::fs::Metadata;
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};

use crate::Rect;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Record<'a> {
    pub path: &'a [u8],
    pub stamp: Stamp,
    pub content: Content,
}

/// While this stays the same, the file is not read again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Stamp {
    pub bytes: u64,
    modified: i64,
    /// The time of the last change of any kind, which editors that keep the modification time cannot set back.
    changed: i64,
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        let since = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            metadata.ctime().wrapping_mul(1_000_000_000).wrapping_add(metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed = 0;
        Self { bytes: metadata.len(), modified: since.map_or(0, |since| since.as_nanos() as i64), changed }
    }
}

/// What follows from a file's bytes alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Content {
    /// XXH3-128 of the whole file.
    pub hash: u128,
    pub width: u32,
    pub height: u32,
    /// The first region of interest: x, y, width and height.
    pub subject: Option<[u32; 4]>,
}

impl Content {
    pub fn subject(&self) -> Option<Rect> {
        self.subject.map(|[x, y, width, height]| Rect { x, y, width, height })
    }
}
