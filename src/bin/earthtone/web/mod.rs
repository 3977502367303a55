//! The local web page and the JSON API under it. `docs/web.md` lists the routes and keys, which are promised to stay.
//!
//! One thread moves bytes. Whatever reads a file or computes waits its turn in a bounded [`Queue`].

mod activity;
mod cache;
mod connections;
mod disk_cache;
mod duplicates;
mod filter;
mod folders;
mod groupings;
mod groups;
mod guard;
mod images;
mod key;
mod originals;
mod page;
mod parameters;
mod problem;
mod queue;
mod search;
mod snapshot;
mod source;
mod thumbnails;
mod uploads;

use std::io;
use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;

use axum::Router;
use axum::http::{Method, StatusCode, Uri};
use axum::response::IntoResponse;
use axum::routing::{get, post, put};

pub(crate) use activity::{Activity, Task};
use connections::Connections;
use earthtone::{Limits, Result, Scope};
use groupings::Groupings;
use guard::Hosts;
use originals::Originals;
use parameters::Parameters;
use problem::{Problem, Reply};
use queue::Queue;
use snapshot::{Snapshot, Snapshots};
use thumbnails::Thumbnails;
use uploads::Uploads;

/// What a server serves.
pub(crate) struct Settings {
    /// They are opened as one.
    pub indexes: Vec<PathBuf>,
    /// No other image is served.
    pub scope: Scope,
    pub limits: Limits,
    pub gives_originals: bool,
    /// The most that the cache on disk holds.
    pub thumbnail_bytes: u64,
    pub activity: Activity,
}

/// What the requests share.
pub(crate) struct Server {
    snapshots: Snapshots,
    limits: Limits,
    /// Three queues, so that a screen of slow thumbnails holds up neither a search nor a list.
    reading: Queue,
    decoding: Queue,
    searching: Queue,
    thumbnails: Thumbnails,
    uploads: Uploads,
    groupings: Groupings,
    originals: Originals,
    activity: Activity,
}

/// Which of the server's queues some work waits in.
#[derive(Clone, Copy)]
enum Lane {
    Reading,
    Decoding,
    Searching,
}

type Shared = axum::extract::State<Arc<Server>>;

impl Server {
    pub fn new(settings: Settings) -> Result<Self> {
        let Settings { indexes, scope, limits, gives_originals, thumbnail_bytes, activity } = settings;
        let threads = rayon::current_num_threads();
        Ok(Self {
            snapshots: Snapshots::new(indexes, scope)?,
            limits,
            // One of these may be busy opening a new snapshot, and another with a slow disk.
            reading: Queue::new(threads + 2),
            decoding: Queue::new(threads),
            searching: Queue::new(threads),
            thumbnails: Thumbnails::new(thumbnail_bytes),
            uploads: Uploads::new(limits.max_bytes),
            groupings: Groupings::new(threads, limits)?,
            originals: Originals::new(gives_originals),
            activity,
        })
    }

    /// Refuses the parameters that are left, and then answers from the latest snapshot in its turn.
    async fn answer<T: IntoResponse>(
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

    /// Answers requests until the process ends. `names` are the host names by which it may be reached.
    pub fn run(self, listener: TcpListener, names: Vec<String>) -> io::Result<()> {
        let hosts = Arc::new(Hosts::new(listener.local_addr()?.ip(), names));
        let routes = Router::new()
            .route("/api/index", get(images::index))
            .route("/api/images", get(images::list))
            .route("/api/images/{id}", get(images::one))
            .route("/api/images/{id}/thumbnail", get(thumbnails::get))
            .route("/api/images/{id}/details", get(images::details))
            .route("/api/images/{id}/original", get(originals::get))
            .route("/api/folders", get(folders::list))
            .route("/api/uploads", post(uploads::post))
            .route("/api/search", get(search::get))
            .route("/api/clusters", get(groups::clusters))
            .route("/api/albums", get(groups::albums))
            .route("/api/duplicates", get(duplicates::groups))
            .route("/api/duplicates/spares", get(duplicates::spares))
            .route("/api/duplicates/aligned", get(duplicates::aligned))
            .route("/api/duplicates/keeper", put(duplicates::keeper).delete(duplicates::keeper))
            .route("/api/duplicates/apart", put(duplicates::apart).delete(duplicates::apart))
            .merge(page::routes())
            .fallback(no_route)
            .method_not_allowed_fallback(wrong_method)
            .layer(axum::middleware::from_fn_with_state(hosts, guard::check))
            .with_state(Arc::new(self));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(async { axum::serve(Connections::new(listener)?, routes).await })
    }
}

async fn no_route(uri: Uri) -> Problem {
    Problem::new(StatusCode::NOT_FOUND, format!("there is nothing at {}", uri.path()))
}

async fn wrong_method(method: Method, uri: Uri) -> Problem {
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, format!("{} does not take {method}", uri.path()))
}
