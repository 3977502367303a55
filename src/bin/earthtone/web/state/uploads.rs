//! An upload is held in memory, never on disk, until later ones push it out.

use axum::body::Bytes;
use tokio::sync::Semaphore;

use super::cache::Cache;
use crate::web::http::Key;

/// Room for any camera's JPEG or HEIC.
const LARGEST: u64 = 64 << 20;
/// What is kept of earlier uploads, so that Back finds them.
const KEPT_BYTES: usize = 128 << 20;
/// Uploads under way, each of which may hold [`LARGEST`] bytes.
const AT_ONCE: usize = 4;

pub(crate) struct Uploads {
    /// In bytes.
    pub limit: u64,
    pub kept: Cache<Key, Bytes>,
    pub places: Semaphore,
}

impl Uploads {
    pub fn new(max_bytes: u64) -> Self {
        Self { limit: max_bytes.min(LARGEST), kept: Cache::new(KEPT_BYTES), places: Semaphore::new(AT_ONCE) }
    }
}
