//! The thumbnails that have been made, in memory and on disk.

use axum::body::Bytes;
use earthtone::user;

use super::cache::Cache;
use super::disk_cache::DiskCache;
use super::source::ImageSource;
use crate::web::http::Key;

/// About 2,000 thumbnails of the usual size. The browser keeps its own, so this serves other clients and reloads.
const MEMORY_BYTES: usize = 64 << 20;
/// Larger ones are for looking at one photo, and would push hundreds of a grid's out of the caches.
pub(crate) const LONGEST_KEPT: u32 = 1024;

/// By entity tag.
pub(crate) struct Thumbnails {
    pub memory: Cache<Key, Bytes>,
    disk: Option<DiskCache>,
}

impl Thumbnails {
    pub fn new(disk_bytes: u64) -> Self {
        let folder = user::cache_folder().filter(|_| disk_bytes > 0);
        let disk = folder.map(|folder| DiskCache::new(folder.join("thumbnails"), disk_bytes));
        Self { memory: Cache::new(MEMORY_BYTES), disk }
    }

    /// An upload is never written to disk.
    pub fn disk_for(&self, source: &ImageSource, side: u32) -> Option<&DiskCache> {
        self.disk.as_ref().filter(|_| matches!(source, ImageSource::Indexed(_)) && side <= LONGEST_KEPT)
    }
}
