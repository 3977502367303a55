//! `earthtone index`

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use super::options::match_parser;
use super::output::{complain, remark};
use super::progress::Meter;
use super::{Options, Outcome, Output, Status, interrupt, text_file};
use crate::render::{advised_reason, counted, json, printable_path};
use earthtone::{Error, Flawed, Index, Match, Refresh, Skipped, Summary, Writer};

/// Create or refresh the index of some folders
///
/// Only new and changed files are decoded, and renamed ones are recognised by their content. An unreadable
/// file is reported and skipped. The run can be stopped at any moment, and the next one goes on from there.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone index ~/Pictures --exclude exports
  earthtone index ~/Pictures --with content
  earthtone index                  # refresh every folder indexed before
  find . -name '*.jpg' -print0 | earthtone index --files-from -")]
pub(super) struct Arguments {
    /// Folders, or single images [default: every folder indexed before]
    #[arg(value_name = "DIR", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Also index the paths in this file (- for standard input), one a line or separated by NULs
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files_from: Option<PathBuf>,
    /// Leave out what matches, at any depth. Remembered for the folder; --exclude '' forgets
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Also store this kind of signature, now and in later refreshes
    #[arg(long, value_name = "KIND", value_parser = match_parser(), ignore_case = true)]
    with: Vec<Match>,
    /// Remove the images of folders that are missing, unreadable or empty
    #[arg(long)]
    prune: bool,
    /// Exit with status 2 if any file is skipped, or is indexed in spite of damage
    #[arg(long)]
    strict: bool,
}

impl Arguments {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let (folder, mut paths) = (options.folder()?, self.paths.clone());
        let roots =
            Index::open(&folder).map(|index| index.roots().map(|root| root.path.clone()).collect::<Vec<_>>());
        let exists = !matches!(roots, Err(Error::NoIndex { .. }));
        if let Some(list) = &self.files_from {
            paths.extend(listed_paths(&text_file::read(list, options.limits().max_bytes)?));
        } else if paths.is_empty() {
            if exists {
                paths = roots?;
            }
            if paths.is_empty() {
                return Err(
                    "no folder has been indexed here yet; name one, as in `earthtone index ~/Pictures`"
                        .into(),
                );
            }
        }
        // A mistyped folder should not leave an empty index behind.
        if let Some(missing) = self
            .paths
            .iter()
            .find(|path| !exists && !earthtone::resolve(path).is_ok_and(|path| path.exists()))
        {
            return Err(no_such_folder(missing).into());
        }
        let mut settings = options.refresh();
        (settings.prune, settings.with) = (self.prune, self.with);
        settings.exclude = (!self.exclude.is_empty())
            .then(|| self.exclude.into_iter().filter(|glob| !glob.is_empty()).collect());
        let summary = refresh(&mut Writer::open(&folder)?, &paths, &settings)?;
        if options.json {
            output.json(&as_json(&summary))?;
        } else {
            output.line(describe(&summary))?;
        }
        // A folder that was named and cannot be read is an error, whether or not the index had images in it.
        let named = |entry: &Skipped| {
            !entry.path.is_file()
                && self.paths.iter().any(|path| earthtone::resolve(path).is_ok_and(|path| path == entry.path))
        };
        let lost = summary
            .absent
            .iter()
            .any(|entry| self.paths.is_empty() && self.files_from.is_none() || named(entry));
        let any_fault =
            !(summary.skipped.is_empty() && summary.absent.is_empty() && summary.warnings.is_empty());
        Ok(match () {
            () if summary.interrupted => Status::Interrupted,
            () if lost || summary.skipped.iter().any(named) || (self.strict && any_fault) => Status::Failed,
            () => Status::Done,
        })
    }
}

/// For `--in`: brings the index up to date with these folders, and stores `kind`. Returns `Done` or `Interrupted`.
pub(super) fn refresh_first(folders: &[PathBuf], kind: Option<Match>, options: &Options) -> Outcome {
    if folders.is_empty() {
        return Ok(Status::Done);
    }
    if let Some(missing) =
        folders.iter().find(|folder| !earthtone::resolve(folder).is_ok_and(|folder| folder.is_dir()))
    {
        return Err(no_such_folder(missing).into());
    }
    let mut writer = match Writer::open(options.folder()?) {
        Err(Error::Locked { path }) => {
            complain(
                "warning",
                &format!("another earthtone is writing {}; using its last commit", printable_path(&path)),
            );
            return Ok(Status::Done);
        }
        opened => opened?,
    };
    let mut settings = options.refresh();
    settings.with.extend(kind);
    let summary = refresh(&mut writer, folders, &settings)?;
    if summary.added + summary.updated + summary.moved + summary.removed + summary.decoded_again > 0
        || !summary.unsupported.is_empty()
    {
        remark(&describe(&summary));
    }
    Ok(if summary.interrupted { Status::Interrupted } else { Status::Done })
}

pub(super) fn no_such_folder(path: &Path) -> String {
    format!("{}: no such folder; check the path, and that its drive is connected", printable_path(path))
}

/// Refreshes with a progress bar, and reports what was passed over.
fn refresh(writer: &mut Writer, paths: &[PathBuf], settings: &Refresh) -> Outcome<Summary> {
    let meter = Meter::new("indexing");
    let mut summary = interrupt::deferred(|| {
        writer.refresh(paths, settings, |progress| {
            meter.show(progress.done, progress.total);
            if interrupt::requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    })?;
    drop(meter);
    summary.interrupted |= interrupt::requested();
    summary.skipped.iter_mut().for_each(|entry| entry.reason = advised_reason(entry));
    summary.absent.iter_mut().for_each(|entry| entry.reason += " unless you pass --prune");
    for (severity, entries) in [("skipped", &summary.skipped), ("warning", &summary.absent)] {
        entries.iter().for_each(|entry| {
            complain(severity, &format!("{}: {}", printable_path(&entry.path), entry.reason))
        });
    }
    for Flawed { path, warning, .. } in &summary.warnings {
        complain("warning", &format!("{}: {warning}", printable_path(path)));
    }
    if summary.interrupted {
        remark("interrupted: what was read is saved, and the next run goes on from there");
    }
    Ok(summary)
}

fn describe(summary: &Summary) -> String {
    let Summary { added, updated, moved, removed, unchanged, .. } = *summary;
    let counts = [
        (added, "added"),
        (updated, "updated"),
        (moved, "moved"),
        (removed, "removed"),
        (unchanged, "unchanged"),
        (summary.decoded_again, "of them decoded again"),
        (summary.warnings.len(), "read in spite of damage"),
        (summary.skipped.len(), "skipped"),
    ];
    let parts: Vec<_> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    let mut line = format!("Indexed {}", counted(added + updated + moved + unchanged, "image"));
    if !parts.is_empty() {
        line = format!("{line}: {}", parts.join(", "));
    }
    let unread: Vec<_> = summary.unsupported.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let passed: Vec<_> = summary.passed_over.iter().map(|(kind, &count)| counted(count, kind)).collect();
    for (heading, items) in [("Not supported", unread), ("Passed over", passed)] {
        if !items.is_empty() {
            line = format!("{line}. {heading}: {}", items.join(", "));
        }
    }
    line + "."
}

fn as_json(summary: &Summary) -> Value {
    let list = |entries: &[Skipped]| -> Value {
        entries
            .iter()
            .map(|entry| json::joined(json::path("path", &entry.path), json!({ "reason": entry.reason })))
            .collect()
    };
    let flawed = |Flawed { path, warning, .. }: &Flawed| {
        json::joined(
            json::path("path", path),
            json!({ "warning": warning.name(), "reason": warning.to_string() }),
        )
    };
    json!({
        "added": summary.added,
        "updated": summary.updated,
        "moved": summary.moved,
        "removed": summary.removed,
        "unchanged": summary.unchanged,
        "decoded_again": summary.decoded_again,
        "skipped": list(&summary.skipped),
        "warnings": summary.warnings.iter().map(flawed).collect::<Value>(),
        "unsupported": summary.unsupported,
        "passed_over": summary.passed_over,
        "absent": list(&summary.absent),
        "interrupted": summary.interrupted,
    })
}

/// Between NULs every byte counts. Lines may end in any way, and lose the spaces and quotes around them
/// unless a file has that very name.
fn listed_paths(bytes: &[u8]) -> Vec<PathBuf> {
    let text = text_file::without_mark(bytes);
    let exact = text.contains(&0);
    let path = |entry: &[u8]| {
        let trimmed = entry.trim_ascii();
        let bare = trimmed.strip_prefix(b"\"").and_then(|inner| inner.strip_suffix(b"\"")).unwrap_or(trimmed);
        path_from_bytes(if exact || bare == entry || path_from_bytes(entry).exists() { entry } else { bare })
    };
    let entries = text.split(|&byte| if exact { byte == 0 } else { byte == b'\n' || byte == b'\r' });
    entries
        .filter(|entry| !entry.trim_ascii().is_empty())
        .map(path)
        .filter(|path| !path.as_os_str().is_empty())
        .collect()
}

#[cfg(unix)]
fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
