//! `/api/index` and `/api/images`

use axum::Json;
use axum::extract::State;
use axum::response::IntoResponse;
use serde_json::{Value, json};

use super::Shared;
use super::parameters::Parameters;
use super::problem::Reply;
use super::snapshot::{Key, Snapshot};
use super::source::Source;
use crate::render::{hex, json};
use earthtone::ImageId;
use earthtone::{Image, Index, Match, Picture, Result, Signature, srgb_of};

/// The regions proposed for one image.
const REGIONS: usize = 3;

pub(super) async fn index(State(server): Shared, parameters: Parameters) -> Reply {
    parameters.finish()?;
    let shared = server.clone();
    let snapshot = server.reading.run(move || Ok(shared.snapshots.latest()?)).await?;
    let kind = |kind: &Match| json!({ "name": kind.name(), "about": kind.about(), "palette": kind.is_palette(), "subject": kind.is_of_subject() });
    let about = json!({
        "version": snapshot.version.to_string(),
        "images": snapshot.by_path.len(),
        "kinds": Match::ALL.iter().filter(|&&kind| snapshot.index.keeps(kind)).map(kind).collect::<Value>(),
        "max_upload": server.uploads.limit,
        "warning": server.snapshots.warning(),
    });
    Ok(Json(about).into_response())
}

pub(super) async fn list(State(server): Shared, mut parameters: Parameters) -> Reply {
    let page = parameters.page()?;
    parameters.finish()?;
    let shared = server.clone();
    let list = move || {
        let snapshot = shared.snapshots.latest()?;
        let images = describe_all(&snapshot.index, page.of(&snapshot.by_path))?;
        Ok(Json(listing(&snapshot, snapshot.by_path.len(), "images", images)).into_response())
    };
    server.reading.run(list).await
}

pub(super) async fn one(State(server): Shared, key: Key, mut parameters: Parameters) -> Reply {
    let kind = parameters.kind()?.unwrap_or(Match::Subject);
    parameters.finish()?;
    let shared = server.clone();
    let describe = move || {
        let snapshot = shared.snapshots.latest()?;
        let source = Source::find(&shared, &snapshot, key)?;
        let picture = source.picture(kind.side(), &shared.limits)?;
        let described = match source {
            Source::Indexed(image) => {
                json::joined(describe(&snapshot.index, &image)?, regions(&picture, kind))
            }
            Source::Uploaded(bytes) => describe_upload(key, bytes.len(), &picture, kind),
        };
        Ok(Json(described).into_response())
    };
    server.decoding.run(describe).await
}

/// One page of a list of `total` items.
pub(super) fn listing(snapshot: &Snapshot, total: usize, key: &str, items: Value) -> Value {
    let mut listing = json!({ "version": snapshot.version.to_string(), "total": total });
    listing[key] = items;
    listing
}

pub(super) fn describe_all(index: &Index, ids: &[ImageId]) -> Result<Value> {
    ids.iter().map(|&id| describe(index, &index.image(id)?)).collect()
}

pub(super) fn describe(index: &Index, image: &Image) -> Result<Value> {
    let id = json!({ "id": Key::of_path(&image.path).to_string() });
    let facts = json!({
        "width": image.width,
        "height": image.height,
        "bytes": image.bytes,
        "hash": format!("{:032x}", image.hash),
        "color": index.signature(image, Match::Color)?.as_ref().map(mean_color),
        "subject": image.subject.map(json::rect),
    });
    Ok(json::joined(json::joined(id, json::path("path", &image.path)), facts))
}

pub(super) fn describe_upload(key: Key, bytes: usize, picture: &Picture, kind: Match) -> Value {
    let facts = json!({ "id": key.to_string(), "width": picture.width(), "height": picture.height(), "bytes": bytes });
    json::joined(facts, regions(picture, kind))
}

fn regions(picture: &Picture, kind: Match) -> Value {
    let regions = picture.regions_by(kind, REGIONS).into_iter();
    let regions =
        regions.map(|region| json::joined(json::rect(region.rect), json!({ "score": region.score })));
    json!({ "regions": regions.collect::<Value>() })
}

/// Of a signature in CIELAB.
fn mean_color(signature: &Signature) -> String {
    let weighted = || signature.points().zip(signature.weights());
    let mean =
        |axis: usize| weighted().map(|(point, weight)| weight * f64::from(point[axis])).sum::<f64>() as f32;
    hex(srgb_of([0, 1, 2].map(mean)))
}
