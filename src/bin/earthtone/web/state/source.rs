//! What an id stands for. No request ever names a path.

use axum::body::Bytes;
use axum::http::StatusCode;

use super::snapshot::Snapshot;
use super::uploads::Uploads;
use crate::web::http::{Problem, Reference, Reply};
use earthtone::{Example, Image, Index, Limits, Picture, Result};

/// What errors call an upload.
const UPLOAD: &str = "the upload";

pub(crate) enum ImageSource {
    Indexed(Image),
    Uploaded(Bytes),
}

impl ImageSource {
    pub fn find(
        uploads: &Uploads,
        snapshot: &Snapshot,
        reference @ Reference { key, .. }: Reference,
    ) -> Reply<Self> {
        if snapshot.find(key).is_some() {
            return snapshot.moment(reference).map(Self::Indexed);
        }
        uploads.kept.get(key).map(Self::Uploaded).ok_or_else(|| {
            let cause = "it was moved or removed from the index, or it was an upload that has been forgotten";
            Problem::new(StatusCode::NOT_FOUND, format!("there is no image {key}: {cause}"))
        })
    }

    /// The image, with a longer side of at most `side`.
    pub fn picture(&self, side: u32, limits: &Limits) -> Result<Picture> {
        match self {
            Self::Indexed(image) => image.picture(side, limits),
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
