//! All that the requests share, and the way in which one gets its turn.

use std::hash::RandomState;
use std::path::PathBuf;
use std::sync::Arc;

use axum::response::IntoResponse;
use earthtone::{Limits, Result, Scope};
use tokio::sync::Semaphore;

use super::activity::Activity;
use super::groupings::Groupings;
use super::snapshot::{Snapshot, Snapshots};
use super::thumbnails::Thumbnails;
use super::uploads::Uploads;
use crate::web::http::{Parameters, Queue, Reply};

/// Originals that are sent at once. Each holds a file open, and three pieces of it.
const DOWNLOADS: usize = 8;

/// What a server serves.
pub(crate) struct Settings {
    /// They are opened as one.
    pub indexes: Vec<PathBuf>,
    /// No other image is served.
    pub scope: Scope,
    pub limits: Limits,
    pub gives_originals: bool,
    /// Whether only this machine can reach it.
    pub is_private: bool,
    /// The most that the cache on disk holds.
    pub thumbnail_bytes: u64,
    /// Whether the page may have the model downloaded, and the folders indexed with it.
    pub can_add_words: bool,
    pub activity: Activity,
}

/// What the requests share.
pub(crate) struct Server {
    pub snapshots: Snapshots,
    pub limits: Limits,
    /// Three queues, so that a screen of slow thumbnails holds up neither a search nor a list.
    pub reading: Queue,
    pub decoding: Queue,
    pub searching: Queue,
    pub thumbnails: Thumbnails,
    pub uploads: Uploads,
    pub groupings: Groupings,
    pub gives_originals: bool,
    pub is_private: bool,
    pub can_add_words: bool,
    pub indexes: Vec<PathBuf>,
    /// Makes the tokens without which no file is moved. Only this server's own page can read one.
    pub secret: RandomState,
    pub downloads: Arc<Semaphore>,
    pub activity: Activity,
}

/// Which of the server's queues some work waits in.
#[derive(Clone, Copy)]
pub(crate) enum Lane {
    Reading,
    Decoding,
    Searching,
}

pub(crate) type Shared = axum::extract::State<Arc<Server>>;

impl Server {
    pub fn new(settings: Settings) -> Result<Self> {
        let Settings {
            indexes,
            scope,
            limits,
            gives_originals,
            is_private,
            thumbnail_bytes,
            can_add_words,
            activity,
        } = settings;
        let threads = rayon::current_num_threads();
        Ok(Self {
            snapshots: Snapshots::new(indexes.clone(), scope, gives_originals)?,
            limits,
            // One of these may be busy opening a new snapshot, and another with a slow disk.
            reading: Queue::new(threads + 2),
            decoding: Queue::new(threads),
            searching: Queue::new(threads),
            thumbnails: Thumbnails::new(thumbnail_bytes),
            uploads: Uploads::new(limits.max_bytes),
            groupings: Groupings::new(threads, limits)?,
            gives_originals,
            is_private,
            can_add_words,
            indexes,
            secret: RandomState::new(),
            downloads: Semaphore::new(DOWNLOADS).into(),
            activity,
        })
    }

    /// Refuses the parameters that are left, and then answers from the latest snapshot in its turn.
    pub async fn answer<T: IntoResponse>(
        self: Arc<Self>,
        lane: Lane,
        parameters: Parameters,
        work: impl FnOnce(&Self, &Arc<Snapshot>) -> Reply<T> + Send + 'static,
    ) -> Reply {
        parameters.finish()?;
        let (server, queue) = (
            self.clone(),
            match lane {
                Lane::Reading => &self.reading,
                Lane::Decoding => &self.decoding,
                Lane::Searching => &self.searching,
            },
        );
        queue.run(move || Ok(work(&server, &server.snapshots.latest()?)?.into_response())).await
    }
}
