//! `/api/images/{id}/thumbnail`

use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::Shared;
use super::cache::Cache;
use super::parameters::Parameters;
use super::problem::Reply;
use super::snapshot::Key;
use super::source::Source;
use crate::render::{encode_jpeg, encode_png, pixels_of};
use earthtone::{Error, Picture, Result};

/// About 2,000 thumbnails of the usual size. The browser keeps its own, so this serves other clients and reloads.
const CACHE_BYTES: usize = 64 << 20;
const USUAL_SIDE: usize = 384;
const LONGEST_SIDE: usize = 2048;
/// JPEG quality: size against visible loss.
const QUALITY: u8 = 84;

/// A media type and a file of it.
type Thumbnail = (&'static str, Bytes);

/// By entity tag.
pub(super) struct Thumbnails(Cache<Key, Thumbnail>);

impl Thumbnails {
    pub fn new() -> Self {
        Self(Cache::new(CACHE_BYTES))
    }
}

pub(super) async fn get(
    State(server): Shared,
    key: Key,
    mut parameters: Parameters,
    headers: HeaderMap,
) -> Reply {
    let side = parameters.number("size", 1..=LONGEST_SIDE)?.unwrap_or(USUAL_SIDE) as u32;
    // A document reuses an image of the same address without asking, so the page puts the content's hash here.
    parameters.text("v")?;
    parameters.finish()?;
    let shared = server.clone();
    let find = move || {
        let source = Source::find(&shared, &*shared.snapshots.latest()?, key)?;
        Ok((tag_of(key, &source, side)?, source))
    };
    let (tag, source) = server.reading.run(find).await?;
    if is_held(&headers, tag) {
        return Ok(tagged(tag, StatusCode::NOT_MODIFIED));
    }
    let (media_type, file) = match server.thumbnails.0.get(tag) {
        Some(thumbnail) => thumbnail,
        None => {
            let limits = server.limits;
            let (media_type, file) =
                server.decoding.run(move || Ok(encode(&source.picture(side, &limits)?))).await?;
            // Allocators keep a heap for each thread. Copied on this one, a thumbnail takes the room of those
            // that it pushes out, and has no spare capacity that the cache would not count.
            let thumbnail = (media_type, Bytes::copy_from_slice(&file));
            server.thumbnails.0.insert(tag, thumbnail.clone(), file.len());
            thumbnail
        }
    };
    Ok(tagged(tag, ([(header::CONTENT_TYPE, media_type)], file)))
}

/// Changes with the file, whether or not the index has been refreshed since, and with the decoders.
fn tag_of(key: Key, source: &Source, side: u32) -> Result<Key> {
    let content = match source {
        Source::Indexed(image) => {
            let metadata =
                image.path.metadata().map_err(|source| Error::Io { path: image.path.clone(), source })?;
            Some((image.hash, metadata.len(), metadata.modified().ok()))
        }
        Source::Uploaded(_) => None,
    };
    Ok(Key::of(format!("{} {key} {side} {content:?}", env!("CARGO_PKG_VERSION")).as_bytes()))
}

fn encode(picture: &Picture) -> (&'static str, Vec<u8>) {
    let pixels = &pixels_of(picture);
    if pixels.pixels().all(|pixel| pixel[3] == u8::MAX) {
        ("image/jpeg", encode_jpeg(pixels, QUALITY))
    } else {
        ("image/png", encode_png(pixels))
    }
}

/// Whether the client says that it has what `tag` names.
pub(super) fn is_held(headers: &HeaderMap, tag: Key) -> bool {
    let mut held = headers.get_all(header::IF_NONE_MATCH).iter().filter_map(|value| value.to_str().ok());
    held.any(|tags| tags.contains(&format!("\"{tag}\"")))
}

/// Lets the client keep a response, provided that it asks before using it again.
pub(super) fn tagged(tag: Key, response: impl IntoResponse) -> Response {
    let headers = [(header::ETAG, format!("\"{tag}\"")), (header::CACHE_CONTROL, "private, no-cache".into())];
    (headers, response).into_response()
}
