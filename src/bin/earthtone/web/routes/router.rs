//! Which route answers which address.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;

use axum::Router;
use axum::http::{Method, StatusCode, Uri};
use axum::routing::{get, post, put};

use super::{
    decisions, duplicates, folders, groups, images, originals, page, search, thumbnails, timeline, trash,
    uploads, words,
};
use crate::web::http::{Connections, Hosts, Problem, check_request};
use crate::web::state::Server;

/// Answers requests until the process ends. `names` are the host names by which it may be reached.
pub(crate) fn serve(server: Server, listener: TcpListener, names: Vec<String>) -> io::Result<()> {
    let hosts = Arc::new(Hosts::new(listener.local_addr()?.ip(), names));
    let routes = Router::new()
        .route("/api/index", get(images::index))
        .route("/api/images", get(images::list))
        .route("/api/images/{id}", get(images::one))
        .route("/api/images/{id}/thumbnail", get(thumbnails::get))
        .route("/api/images/{id}/details", get(images::details))
        .route("/api/images/{id}/original", get(originals::get))
        .route("/api/images/{id}/video", get(originals::video))
        .route("/api/folders", get(folders::list))
        .route("/api/months", get(timeline::months))
        .route("/api/words", post(words::add))
        .route("/api/uploads", post(uploads::post))
        .route("/api/search", get(search::get))
        .route("/api/clusters", get(groups::clusters))
        .route("/api/albums", get(groups::albums))
        .route("/api/duplicates", get(duplicates::groups))
        .route("/api/duplicates/spares", get(duplicates::spares))
        .route("/api/duplicates/aligned", get(duplicates::aligned))
        .route("/api/duplicates/keeper", put(decisions::keeper).delete(decisions::keeper))
        .route("/api/duplicates/apart", put(decisions::apart).delete(decisions::apart))
        .route("/api/duplicates/decisions", get(decisions::list))
        .route("/api/duplicates/unmatched", get(duplicates::unmatched))
        .route("/api/trash", get(trash::runs).post(trash::take))
        .route("/api/trash/restore", post(trash::restore))
        .merge(page::routes())
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(axum::middleware::from_fn_with_state(hosts, check_request))
        .with_state(Arc::new(server));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { axum::serve(Connections::new(listener)?, routes).await })
}

async fn no_route(uri: Uri) -> Problem {
    Problem::new(StatusCode::NOT_FOUND, format!("there is nothing at {}", uri.path()))
}

async fn wrong_method(method: Method, uri: Uri) -> Problem {
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, format!("{} does not take {method}", uri.path()))
}
