//! `/api/images/{id}/thumbnail`

use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use earthtone::{Error, Limits, Picture, Result};

use crate::render::{encode_png, pixels_of, quick_jpeg};
use crate::web::http::{Key, Parameters, Reference, Reply};
use crate::web::state::{ImageSource, LONGEST_KEPT, Shared};

const USUAL_SIDE: usize = 384;
/// JPEG quality: size against visible loss.
const QUALITY: u8 = 84;

/// A picture at nearly its full size is as good as its original, and is given only where that is.
pub(super) fn longest_side(gives_originals: bool) -> usize {
    if gives_originals { 8192 } else { 2048 }
}

pub(super) async fn get(
    State(server): Shared,
    reference: Reference,
    mut parameters: Parameters,
    headers: HeaderMap,
) -> Reply {
    let side = parameters.number("size", 1..=longest_side(server.gives_originals))?.unwrap_or(USUAL_SIDE);
    let (least, side) = (parameters.number("min_size", 1..=side)?.map(|least| least as u32), side as u32);
    // A document reuses an image of the same address without asking, so the page puts the content's hash here.
    parameters.text("v")?;
    parameters.finish()?;
    let shared = server.clone();
    let find = move || {
        let source = ImageSource::find(&shared.uploads, &*shared.snapshots.latest()?, reference)?;
        let (tag, thumbnails) = (tag_of(reference.key, &source, (least, side))?, &shared.thumbnails);
        let on_disk = || thumbnails.disk_for(&source, side)?.get(tag).map(Bytes::from);
        let kept = (!is_held(&headers, tag)).then(|| thumbnails.memory.get(tag).or_else(on_disk));
        Ok((tag, source, kept))
    };
    let (tag, source, kept) = server.reading.run(find).await?;
    let file = match kept {
        None => return Ok(tagged(tag, StatusCode::NOT_MODIFIED)),
        Some(Some(file)) => file,
        Some(None) => {
            let shared = server.clone();
            let make = move || {
                let file = encode(&decode(&source, least, side, &shared.limits)?);
                shared.thumbnails.disk_for(&source, side).inspect(|disk| disk.insert(tag, &file));
                Ok(file)
            };
            // Allocators keep a heap for each thread. Copied on this one, a thumbnail takes the room of those
            // that it pushes out, and has no spare capacity that the cache would not count.
            let file = Bytes::copy_from_slice(&server.decoding.run(make).await?);
            if side <= LONGEST_KEPT {
                server.thumbnails.memory.insert(tag, file.clone(), file.len());
            }
            file
        }
    };
    let media_type = if file.starts_with(b"\x89PNG") { "image/png" } else { "image/jpeg" };
    Ok(tagged(tag, ([(header::CONTENT_TYPE, media_type)], file)))
}

fn decode(source: &ImageSource, least: Option<u32>, side: u32, limits: &Limits) -> Result<Picture> {
    match (source, least) {
        (ImageSource::Indexed(image), Some(least)) if !image.is_video() => {
            image.check_here(limits).and_then(|()| Picture::open_roughly(&image.path, least..=side, limits))
        }
        _ => source.picture(side, limits),
    }
}

/// Changes with the file, whether or not the index has been refreshed since, and with the decoders.
fn tag_of(key: Key, source: &ImageSource, sides: (Option<u32>, u32)) -> Result<Key> {
    let content = match source {
        ImageSource::Indexed(image) => {
            let failed = |source| {
                image
                    .check_here(&Limits::default())
                    .err()
                    .unwrap_or(Error::Io { path: image.path.clone(), source })
            };
            let metadata = image.path.metadata().map_err(failed)?;
            Some((image.hash, image.time, metadata.len(), metadata.modified().ok()))
        }
        ImageSource::Uploaded(_) => None,
    };
    Ok(Key::of(format!("{} {key} {sides:?} {content:?}", env!("CARGO_PKG_VERSION")).as_bytes()))
}

fn encode(picture: &Picture) -> Vec<u8> {
    let is_opaque = picture.rgba().as_chunks::<4>().0.iter().all(|pixel| pixel[3] == u8::MAX);
    if is_opaque { quick_jpeg(picture, QUALITY) } else { encode_png(&pixels_of(picture)) }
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
