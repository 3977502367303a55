//! `/api/index` and `/api/images`

use axum::Json;
use axum::extract::State;
use serde_json::{Value, json};

use super::thumbnails::longest_side;
use super::words;
use crate::render::{hex, json};
use crate::web::http::{Key, Narrowing, Parameters, Reference, Reply};
use crate::web::state::{ImageOrder, ImageSource, Lane, Shared, Snapshot};
use earthtone::{Image, ImageId, Match, Picture, Result, Signature, Words, srgb_of};

/// The regions proposed for one image.
const REGIONS: usize = 3;
const MAIN_COLORS: usize = 6;

pub(super) async fn index(State(server): Shared, mut parameters: Parameters) -> Reply {
    // The activity is read first, so that the snapshot is not the older of the two.
    let (filter, activity) = (Narrowing::read(&mut parameters), server.activity.as_json());
    let answer = server.answer(Lane::Reading, parameters, move |server, snapshot| {
        let kind = |&(kind, images): &(Match, usize)| {
            let (palette, subject) = (kind.is_palette(), kind.is_of_subject());
            json!({ "name": kind.name(), "about": kind.about(), "palette": palette, "subject": subject, "images": images })
        };
        let scope = filter.narrow(snapshot.scope.clone(), snapshot.gives_positions)?;
        let line = filter.reading(&snapshot.index, &snapshot.scope)?;
        let about = json!({
            "version": snapshot.version.to_string(),
            "images": snapshot.by_path.len(),
            "matching": snapshot.passing(&filter, ImageOrder::Path)?.len(),
            "reading": words::parts(&line, snapshot)?,
            "words": words::readiness(server, snapshot),
            "best": snapshot.best_kind.name(),
            "kinds": snapshot.kinds.iter().map(kind).collect::<Value>(),
            "filters": Narrowing::offered(snapshot.gives_positions),
            "undated": snapshot.index.undated(&line.narrow(scope)?)?,
            "trash": server.is_private,
            "unread": snapshot.unread,
            "max_upload": server.uploads.limit,
            "max_size": longest_side(server.gives_originals),
            "originals": server.gives_originals,
            "warning": server.snapshots.warning(),
        });
        Ok(Json(json::joined(about, activity)))
    });
    answer.await
}

pub(super) async fn list(State(server): Shared, mut parameters: Parameters) -> Reply {
    let (page, filter) = (parameters.page()?, Narrowing::read(&mut parameters));
    let orders = [("path", ImageOrder::Path), ("taken", ImageOrder::Oldest), ("newest", ImageOrder::Newest)];
    let (order, hash) =
        (parameters.choice("sort", &orders)?.unwrap_or(ImageOrder::Path), parameters.text("hash")?);
    let answer = server.answer(Lane::Reading, parameters, move |_, snapshot| {
        let mut ids = snapshot.passing(&filter, order)?;
        if let Some(hash) = hash {
            let has_it = |&id| {
                let found =
                    snapshot.index.image(id).map(|image| format!("{:032x}", image.hash).starts_with(&hash));
                found.map(|is_same| is_same.then_some(id)).transpose()
            };
            ids = ids.iter().filter_map(has_it).collect::<Result<_>>()?;
        }
        let images = describe_all(snapshot, page.of(&ids))?;
        Ok(listing(snapshot, ids.len(), "images", images))
    });
    answer.await
}

/// What the index has of one image. Unlike [`one`], it decodes nothing.
pub(super) async fn details(State(server): Shared, reference: Reference, parameters: Parameters) -> Reply {
    let answer = server.answer(Lane::Reading, parameters, move |_, snapshot| {
        let image = snapshot.moment(reference)?;
        let signature = snapshot.index.signature(&image, Match::Color)?;
        let colors = signature.iter().flat_map(|signature| signature.main_colors(MAIN_COLORS));
        let colors = colors.map(|(color, share)| json!({ "color": hex(color), "share": share as f32 }));
        let more = json!({ "colors": colors.collect::<Value>(), "missing": image.is_missing() });
        Ok(Json(json::joined(describe(snapshot, &image)?, more)))
    });
    answer.await
}

pub(super) async fn one(State(server): Shared, reference: Reference, mut parameters: Parameters) -> Reply {
    let (kind, text) = (parameters.kind()?.unwrap_or(Match::Subject), parameters.text("text")?);
    let answer = server.answer(Lane::Decoding, parameters, move |server, snapshot| {
        let (source, words) = (
            ImageSource::find(&server.uploads, snapshot, reference)?,
            text.as_deref().map(Words::new).transpose()?,
        );
        let picture =
            source.picture(if words.is_some() { Words::SIDE } else { kind.side() }, &server.limits)?;
        let mut described = match source {
            ImageSource::Indexed(image) => json::joined(describe(snapshot, &image)?, regions(&picture, kind)),
            ImageSource::Uploaded(bytes) => describe_upload(reference.key, bytes.len(), &picture, kind),
        };
        if let Some(words) = words {
            described["regions"] = json::regions(&picture.regions_named(&words, REGIONS)?);
        }
        Ok(Json(described))
    });
    answer.await
}

/// One page of a list of `total` items.
pub(super) fn listing(snapshot: &Snapshot, total: usize, key: &str, items: Value) -> Json<Value> {
    let mut listing = json!({ "version": snapshot.version.to_string(), "total": total });
    listing[key] = items;
    Json(listing)
}

pub(super) fn describe_all(snapshot: &Snapshot, ids: &[ImageId]) -> Result<Value> {
    ids.iter().map(|&id| describe(snapshot, &snapshot.index.image(id)?)).collect()
}

pub(super) fn describe(snapshot: &Snapshot, image: &Image) -> Result<Value> {
    let id = json!({ "id": Key::of_path(&image.path).to_string() });
    let facts = json!({
        "width": image.width,
        "height": image.height,
        "bytes": image.bytes,
        "hash": format!("{:032x}", image.hash),
        "color": snapshot.index.signature(image, Match::Color)?.as_ref().map(mean_color),
        "subject": image.subject.map(json::rect),
        "format": image.facts.map(|facts| facts.format.name()),
        "captured": image.facts.and_then(|facts| facts.captured).map(|time| time.to_string()),
    });
    let mut described = [json::path("path", &image.path), facts, json::metadata(&image.metadata)]
        .into_iter()
        .fold(id, json::joined);
    image.time.inspect(|time| described["time"] = time.as_secs_f64().into());
    if image.metadata.place.is_some() && !snapshot.gives_positions {
        ["latitude", "longitude"].iter().for_each(|&part| described["place"][part] = Value::Null);
    }
    Ok(described)
}

pub(super) fn describe_upload(key: Key, bytes: usize, picture: &Picture, kind: Match) -> Value {
    let facts = json!({ "id": key.to_string(), "width": picture.width(), "height": picture.height(), "bytes": bytes });
    json::joined(facts, regions(picture, kind))
}

fn regions(picture: &Picture, kind: Match) -> Value {
    json!({ "regions": json::regions(&picture.regions_by(kind, REGIONS)) })
}

/// Of a signature in CIELAB.
fn mean_color(signature: &Signature) -> String {
    let weighted = || signature.points().zip(signature.weights());
    let mean =
        |axis: usize| weighted().map(|(point, weight)| weight * f64::from(point[axis])).sum::<f64>() as f32;
    hex(srgb_of([0, 1, 2].map(mean)))
}
