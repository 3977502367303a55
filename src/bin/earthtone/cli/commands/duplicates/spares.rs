//! The spares: listed for another program, or shown by folder and moved to the trash.

use std::path::Path;

use earthtone::{Copies, Index, Spare, Trash};
use rayon::prelude::*;
use serde_json::Value;

use crate::cli::console::{Consent, Outcome, Output, Status, remark, warn};
use crate::cli::options::Options;
use crate::cli::upkeep::move_files;
use crate::render::{SpareFolder, counted, file_size, fits_a_line, json, printable_path};

/// The files of each folder that a preview names.
const NAMED: usize = 5;

/// All are checked before any is printed, since whoever reads the list may start removing at once.
pub(super) fn of(groups: &[Copies]) -> Vec<Spare> {
    groups.par_iter().flat_map_iter(Copies::spares).collect()
}

pub(super) fn list(spares: &[Spare], terminator: u8, output: &mut Output) -> Outcome {
    for Spare { image, keep, .. } in spares {
        print(&image.path, json::about(&image.path, json::path("keep", &keep.path)), terminator, output)?;
    }
    output.flush()?;
    remark(&total(spares.iter().map(|spare| spare.image.bytes)));
    Ok(Status::matched(!spares.is_empty()))
}

/// One line of a list that is to be acted on.
pub(super) fn print(path: &Path, line: Value, terminator: u8, output: &mut Output) -> Outcome<()> {
    if output.is_json {
        return output.json(&line);
    }
    if terminator == 0 || fits_a_line(path) {
        return output.path(path, terminator);
    }
    warn(&format!("{}: only -0 can list this name", printable_path(path)));
    Ok(())
}

pub(super) fn total(bytes: impl Iterator<Item = u64>) -> String {
    match bytes.fold((0, 0), |(count, sum), bytes| (count + 1, sum + bytes)) {
        (0, _) => "No file is spare.".into(),
        (count, sum) => format!("Spare: {}, {}.", counted(count, "file"), file_size(sum)),
    }
}

/// Of a folder that [is whole](SpareFolder::is_whole).
pub(super) fn in_one_line(folder: &SpareFolder, output: &Output) -> String {
    let (images, size) = (counted(folder.spares.len(), "image"), file_size(folder.bytes()));
    format!(
        "{}  all {images} are spare, {size}; their copies are in {}",
        output.shown(folder.path),
        output.shown(folder.kept_in())
    )
}

pub(super) fn preview(index: &Index, spares: &[Spare], all: bool, output: &Output) -> Outcome<()> {
    for folder in SpareFolder::all(index, spares.iter().map(|spare| [&spare.image, &spare.keep]))? {
        let count = folder.spares.len();
        remark(&match folder.is_whole {
            true => in_one_line(&folder, output),
            false => format!(
                "{}  {}, {}",
                output.shown(folder.path),
                counted(count, "file"),
                file_size(folder.bytes())
            ),
        });
        let named = if all {
            count
        } else if folder.is_whole {
            0
        } else {
            count.min(NAMED)
        };
        for [spare, keep] in &folder.spares[..named] {
            let name = printable_path(spare.path.strip_prefix(folder.path).unwrap_or(&spare.path));
            remark(&format!("  {name}  (stays as {})", output.shown(&keep.path)));
        }
        if (1..count).contains(&named) {
            remark(&format!("  and {} more; --all lists them", count - named));
        }
    }
    remark(&total(spares.iter().map(|spare| spare.image.bytes)));
    Ok(())
}

/// Moves the very list that was shown.
pub(super) fn trash(spares: &[Spare], consent: Consent, options: &Options, output: &mut Output) -> Outcome {
    if spares.is_empty()
        || !consent.is_given(&format!("Move {} to the trash?", counted(spares.len(), "file")))?
    {
        return Ok(Status::NothingMatched);
    }
    let trash = Trash::of_user()?;
    let (moves, status) = move_files(options, output, |progress| trash.take(spares, progress))?;
    let remedy = if moves.moved.is_empty() { "" } else { " `earthtone restore` undoes it." };
    remark(&format!("Moved {} to the trash.{remedy}", counted(moves.moved.len(), "file")));
    Ok(status)
}
