//! The words after `search`: how they are read, and the answer to those that only filter.

use earthtone::{Image, Index, Request, SearchLine, Sense, Words};

use crate::cli::console::{Outcome, Output, PathsOnly, Status, remark};
use crate::cli::flags::{Drawings, ImageChoice, despite_pipe, file_tile, list_images};
use crate::cli::options::Options;
use crate::render::{Gallery, Section, counted, printable};

pub(super) fn read(
    typed: &str,
    choice: &mut ImageChoice,
    options: &Options,
    output: &Output,
) -> Outcome<SearchLine> {
    Words::check(typed)?;
    let line = choice.read(typed, options)?;
    if line.phrases().is_empty() {
        return Err(format!("{typed:?} holds nothing to search for").into());
    }
    if !output.is_json && line.phrases().iter().any(|phrase| phrase.sense != Sense::Thing) {
        remark(&format!("Read as {}", told(&line)));
    }
    Ok(line)
}

fn told(line: &SearchLine) -> String {
    let phrases =
        line.phrases().iter().map(|phrase| format!("{}:{}", phrase.sense.name(), printable(&phrase.text)));
    Vec::from_iter(phrases).join(", ")
}

/// With nothing to rank by, the photos that pass are listed in order of date.
pub(super) fn list(
    line: &SearchLine,
    (index, request): (Index, Request),
    (paths_only, drawings): (PathsOnly, &Drawings),
    options: &Options,
    output: &mut Output,
) -> Outcome {
    let mut ids = index.ids_by_date(&request.scope)?;
    ids.truncate(request.count.unwrap_or(usize::MAX));
    let drawings = drawings.checked(None::<&str>, Some(&index), options, output)?.filter(|_| !ids.is_empty());
    let Some(drawings) = drawings else { return list_images(&index, &ids, paths_only, output) };
    despite_pipe(true, list_images(&index, &ids, paths_only, output).map(drop))?;
    let tile = |image: Image| {
        let day = image.metadata.taken.map(|time| format!("{:.10}", time.to_string()));
        file_tile(&image, day.unwrap_or_default(), output)
    };
    let tiles = ids.iter().map(|&id| index.image(id).map(tile)).collect::<Result<_, _>>()?;
    let section = Section { title: told(line), note: counted(ids.len(), "image"), swatch: None, tiles };
    let gallery =
        Gallery { title: "Images".into(), noun: "list", sections: vec![section], ..Gallery::default() };
    drawings.draw(&gallery, output).map(|()| Status::Done)
}
