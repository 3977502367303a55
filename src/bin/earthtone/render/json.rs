//! The JSON shapes that several commands and routes share. Their keys are promised to stay.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use earthtone::{DateSource, Image, Metadata, Rect, Region, Signature, Stats};

/// An object with a path under `key`. If it is not UTF-8 it is shown lossily, and its bytes go under `KEY_bytes`.
pub(crate) fn path(key: &str, path: &Path) -> Value {
    let mut object = json!({ key: path.to_string_lossy() });
    if let Some(bytes) = exact_bytes(path) {
        object[format!("{key}_bytes")] = bytes.into();
    }
    object
}

/// An object with a [`path`], and then the keys of another.
pub(crate) fn about(file: &Path, more: Value) -> Value {
    joined(path("path", file), more)
}

/// An object with a list of `paths`. If any is not UTF-8, `paths_bytes` has its bytes in the same place, and
/// null for the others.
pub(crate) fn paths<'a>(images: impl IntoIterator<Item = &'a Image>) -> Value {
    let (shown, exact): (Vec<_>, Vec<_>) =
        images.into_iter().map(|image| (image.path.to_string_lossy(), exact_bytes(&image.path))).unzip();
    let mut object = json!({ "paths": shown });
    if exact.iter().any(Option::is_some) {
        object["paths_bytes"] = exact.into();
    }
    object
}

/// The bytes of a path in base64, if it is not UTF-8.
pub(crate) fn exact_bytes(path: &Path) -> Option<String> {
    path.to_str().is_none().then(|| BASE64_STANDARD.encode(path.as_os_str().as_encoded_bytes()))
}

/// The keys of one object followed by those of another.
pub(crate) fn joined(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

/// Null stands for what is not known. A time is given to the second. Only a video has a `duration`.
pub(crate) fn metadata(metadata: &Metadata) -> Value {
    let Metadata { taken, taken_from, camera, lens, rating, keywords, caption, place, .. } = metadata;
    let place = place.as_ref().map(|place| {
        json!({
            "latitude": place.latitude(),
            "longitude": place.longitude(),
            "name": place.name(),
            "town": place.town(),
            "region": place.region(),
            "country": place.country(),
        })
    });
    let mut known = json!({
        "taken": taken.map(|time| format!("{:.19}", time.to_string())),
        "taken_from": taken_from.map(DateSource::name),
        "camera": camera,
        "lens": lens,
        "rating": rating,
        "keywords": keywords,
        "caption": caption,
        "place": place,
    });
    metadata.duration.inspect(|duration| known["duration"] = duration.as_secs_f64().into());
    known
}

pub(crate) fn rect(Rect { x, y, width, height }: Rect) -> Value {
    json!({ "x": x, "y": y, "width": width, "height": height })
}

pub(crate) fn regions(regions: &[Region]) -> Value {
    regions
        .iter()
        .map(|region| joined(rect(region.rect), json!({ "score": f64::from(region.score) })))
        .collect()
}

/// Where no part of an image stands out, the box is all of it.
pub(crate) fn rect_or_whole(part: Option<Rect>, image: &Image) -> Value {
    rect(part.unwrap_or(Rect { x: 0, y: 0, width: image.width, height: image.height }))
}

/// The points, the weights and any vector, exactly as search uses them.
pub(crate) fn signature(signature: &Signature) -> Value {
    let points: Value =
        signature.points().map(|point| point.iter().map(|&x| f64::from(x)).collect::<Value>()).collect();
    let mut keys = vec![("points", points), ("weights", signature.weights().collect())];
    keys.extend(signature.vector().map(|vector| ("vector", vector.iter().map(|&x| f64::from(x)).collect())));
    keys.into_iter().collect()
}

pub(crate) fn stats(stats: &Stats) -> Value {
    let stages = stats.stages().map(|(stage, rejected, time)| {
        json!({ "stage": stage.to_string(), "rejected": rejected, "seconds": time.as_secs_f64() })
    });
    json!({ "candidates": stats.candidates, "solved": stats.solved, "stages": stages.collect::<Value>() })
}
