//! A refresh as a person sees it: with a progress bar, and stopped by Ctrl-C.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use earthtone::{Error, Index, Match, Refresh, Result, Summary, Writer};

use super::fetching::provide_for;
use super::summary::{Complaints, describe, has_changes};
use super::watcher::Watcher;
use crate::cli::console::{Failure, Meter, Outcome, interrupt, remark, warn};
use crate::cli::library::Shelf;
use crate::cli::options::{Options, index_above};
use crate::render::printable_path;

/// The kind that `add` and the server give an index unasked.
#[cfg(feature = "content")]
pub(crate) const KIND_OF_A_LIBRARY: Option<Match> = Some(Match::Content);
#[cfg(not(feature = "content"))]
pub(crate) const KIND_OF_A_LIBRARY: Option<Match> = None;

/// Opens the index for writing. If that creates it, says where it is.
pub(crate) fn open_writer(folder: &Path) -> Result<Writer> {
    let is_new = !Index::exists(folder);
    let writer = Writer::open(folder)?;
    if is_new {
        let place = printable_path(&earthtone::resolve(folder)?);
        let other = index_above().map(|other| format!(" There is another in {}.", printable_path(&other)));
        remark(&format!("Created an index in {place}.{}", other.unwrap_or_default()));
    }
    Ok(writer)
}

/// For `--in`: brings the index up to date with these folders, and stores `kind`.
pub(crate) fn refresh_first(folders: &[PathBuf], kind: Option<Match>, options: &Options) -> Outcome<()> {
    if folders.is_empty() {
        return Ok(());
    }
    check_folders(folders)?;
    provide_for(kind.as_slice())?;
    options.shelves(folders)?.iter().try_for_each(|shelf| refresh_shelf(shelf, kind, options))
}

/// The index of a folder from outside is made in silence: it is only a cache.
pub(crate) fn writer_of(shelf: &Shelf) -> Result<Writer> {
    if shelf.is_outside { Writer::open(&shelf.index) } else { open_writer(&shelf.index) }
}

fn refresh_shelf(shelf: &Shelf, kind: Option<Match>, options: &Options) -> Outcome<()> {
    let mut writer = match writer_of(shelf) {
        Err(Error::Locked { path }) => {
            warn(&format!("another earthtone is writing {}; using its last commit", printable_path(&path)));
            return Ok(());
        }
        opened => opened?,
    };
    let mut settings = options.refresh_of(shelf)?;
    settings.with.extend(kind);
    let summary = refresh(&mut writer, &shelf.folders, &settings, None, &mut Complaints::default())?;
    if has_changes(&summary) || !summary.unsupported.is_empty() {
        remark(&describe(&summary));
    }
    if summary.interrupted { Err(Failure::Interrupted) } else { Ok(()) }
}

/// Fails unless all are folders.
pub(crate) fn check_folders(folders: &[PathBuf]) -> Outcome<()> {
    let is_folder = |path: &&PathBuf| earthtone::resolve(path).is_ok_and(|path| path.is_dir());
    folders.iter().find(|path| !is_folder(path)).map_or(Ok(()), |missing| Err(no_such_folder(missing).into()))
}

pub(crate) fn no_such_folder(path: &Path) -> String {
    let cause = if path.is_file() {
        "this is a file; name the folder that holds it"
    } else {
        "no such folder; check the path, and that its drive is connected"
    };
    format!("{}: {cause}", printable_path(path))
}

/// Refreshes, and reports what was passed over.
pub(crate) fn refresh(
    writer: &mut Writer,
    paths: &[PathBuf],
    settings: &Refresh,
    mut watcher: Option<&mut Watcher>,
    complaints: &mut Complaints,
) -> Result<Summary> {
    let meter = Meter::new("indexing");
    let mut summary = interrupt::deferred(|| {
        let survey = |territory| watcher.as_mut().map_or((), |watcher| watcher.cover(territory));
        writer.refresh_surveying(paths, settings, survey, |progress| {
            meter.show_foreseen(progress);
            if interrupt::requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    })?;
    drop(meter);
    summary.interrupted |= interrupt::requested();
    complaints.report(&summary);
    if summary.interrupted {
        remark("interrupted: what was read is saved, and the next run goes on from there");
    }
    Ok(summary)
}
