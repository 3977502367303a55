//! Images with their dates, places and tags, as `list` and a `search` that only filters print them.

use earthtone::{Image, ImageId, Index, Metadata};
use serde_json::json;

use crate::cli::console::{Outcome, Output, PathsOnly, Status, remark};
use crate::render::{clock, json, printable};

pub(crate) fn list_images(
    index: &Index,
    ids: &[ImageId],
    paths_only: PathsOnly,
    output: &mut Output,
) -> Outcome {
    for &id in ids {
        let image = index.image(id)?;
        match paths_only.terminator() {
            Some(terminator) => output.path(&image.path, terminator)?,
            None if output.is_json => {
                let size = json!({ "width": image.width, "height": image.height });
                output
                    .json(&json::about(&image.path, json::joined(size, json::metadata(&image.metadata))))?;
            }
            None => output.line(in_words(&image, output))?,
        }
    }
    if ids.is_empty() {
        remark("No image matches.");
        return Ok(Status::NothingMatched);
    }
    Ok(Status::Done)
}

fn in_words(image: &Image, output: &Output) -> String {
    let Metadata { taken, rating, place, keywords, camera, caption, .. } = &*image.metadata;
    let date = taken.map_or("undated".into(), |time| time.to_string().replace('T', " "));
    let stars = rating.filter(|&stars| stars != 0).map(|stars| match usize::try_from(stars) {
        Ok(stars) => "*".repeat(stars),
        Err(_) => "rejected".into(),
    });
    let place = place.as_ref().map(|place| {
        place.name().unwrap_or_else(|| format!("{:.4},{:.4}", place.latitude(), place.longitude()))
    });
    let keywords = (!keywords.is_empty()).then(|| format!("[{}]", keywords.join(", ")));
    let length = image.metadata.duration.map(|duration| format!("video, {}", clock(duration)));
    let notes =
        [length, stars, place, camera.clone(), keywords, caption.as_ref().map(|text| format!("\"{text}\""))];
    let notes = notes.into_iter().flatten().map(|note| format!("  {}", output.dim(printable(&note))));
    format!("{date:<16.16}  {}{}", output.shown(&image.path), String::from_iter(notes))
}
