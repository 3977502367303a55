//! What an id stands for. No request ever names a path.

use axum::body::Bytes;
use axum::extract::{self, FromRequestParts};
use axum::http::StatusCode;
use axum::http::request::Parts;

use super::Server;
use super::key::Key;
use super::problem::{Problem, Reply};
use super::snapshot::Snapshot;
use earthtone::{Example, Image, Index, Limits, Picture, Result};

/// What errors call an upload.
const UPLOAD: &str = "the upload";

pub(super) enum Source {
    Indexed(Image),
    Uploaded(Bytes),
}

impl Source {
    pub fn find(server: &Server, snapshot: &Snapshot, key: Key) -> Reply<Self> {
        if let Some(id) = snapshot.find(key) {
            return Ok(Self::Indexed(snapshot.index.image(id)?));
        }
        server.uploads.get(key).map(Self::Uploaded).ok_or_else(|| {
            let cause = "it was moved or removed from the index, or it was an upload that has been forgotten";
            Problem::new(StatusCode::NOT_FOUND, format!("there is no image {key}: {cause}"))
        })
    }

    /// The image, with a longer side of at most `side`.
    pub fn picture(&self, side: u32, limits: &Limits) -> Result<Picture> {
        match self {
            Self::Indexed(image) => Picture::open_at(&image.path, side, limits),
            Self::Uploaded(bytes) => Ok(Example::Bytes(bytes, UPLOAD).picture(side, limits)?.into_owned()),
        }
    }

    pub fn example<'a>(&'a self, index: &'a Index) -> Example<'a> {
        match self {
            Self::Indexed(image) => Example::Indexed(index, image),
            Self::Uploaded(bytes) => Example::Bytes(bytes, UPLOAD),
        }
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Key {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        let text = extract::Path::<String>::from_request_parts(parts, state).await;
        Self::parse(&text.map_err(|why| Problem::invalid(why.body_text()))?)
    }
}
