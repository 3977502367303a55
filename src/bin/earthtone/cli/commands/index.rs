//! `earthtone index`, and `earthtone add`, which is the same for a person's library.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueHint};
use earthtone::{Error, Index, Match, MeaningModel, Refresh, Result, Skipped, Summary};

use crate::cli::console::{Outcome, Output, Status, remark};
use crate::cli::files::text_file;
use crate::cli::options::{Addition, Options, index_above};
use crate::cli::upkeep::{
    Complaints, KIND_OF_A_LIBRARY, MEGABYTE, Watcher, as_json, describe, has_changes, no_such_folder,
    open_writer, provide_for, refresh,
};
use crate::render::{printable_path, shell_word};

#[derive(Args)]
pub(super) struct IndexCommand {
    /// Folders, or single images [default: every folder indexed before]
    #[arg(value_name = "DIR", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Also index the paths in this file (- for standard input), one a line or separated by NULs
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files_from: Option<PathBuf>,
    /// Leave out what matches, at any depth. Remembered for the folder; --exclude '' forgets
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Also store this kind of signature, or read videos, now and in later refreshes. `meaning` first downloads its model, of 816 MB
    #[arg(long, value_name = "KIND", value_parser = Addition::parser(), ignore_case = true, value_delimiter = ',')]
    with: Vec<Addition>,
    /// Remove the images of folders that are missing, unreadable or empty
    #[arg(long)]
    prune: bool,
    /// Exit with status 2 if any file is skipped, or is indexed in spite of damage
    #[arg(long)]
    strict: bool,
    /// Keep running, and follow the folders as they change
    #[arg(long, conflicts_with_all = ["files_from", "strict"])]
    watch: bool,
}

impl IndexCommand {
    /// If so, it never writes the library.
    pub fn names_paths(&self) -> bool {
        !self.paths.is_empty() || self.files_from.is_some()
    }

    /// As `add`.
    pub fn add(mut self, options: &Options, output: &mut Output) -> Outcome {
        self.with.extend(KIND_OF_A_LIBRARY.map(Addition::Kind));
        let status = self.run(options, output)?;
        if matches!(status, Status::Done) && options.uses_library() && !output.is_json {
            output.flush()?;
            suggest_next(options)?;
        }
        Ok(status)
    }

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
                return Err(nothing_to_refresh(options).into());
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
        self.with.iter().for_each(|addition| addition.add_to(&mut settings));
        provide_for(&settings.with)?;
        settings.prune = self.prune;
        settings.exclude = (!self.exclude.is_empty())
            .then(|| self.exclude.into_iter().filter(|glob| !glob.is_empty()).collect());
        let mut watcher = self.watch.then(|| Watcher::new(&paths, &folder));
        let mut run = Run { index: folder, paths, settings, complaints: Complaints::default() };
        let summary = run.refresh(watcher.as_mut())?;
        output.tell(as_json(&summary), describe(&summary))?;
        if let Some(watcher) = watcher.filter(|_| !summary.interrupted) {
            return follow(watcher, run, output);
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
            !(summary.skipped.is_empty() && summary.absent.is_empty() && summary.warnings.is_empty())
                || summary.video_fault.is_some();
        Ok(match () {
            () if summary.interrupted => Status::Interrupted,
            () if lost || summary.skipped.iter().any(named) || (self.strict && any_fault) => Status::Failed,
            () => Status::Done,
        })
    }
}

fn suggest_next(options: &Options) -> Outcome<()> {
    let index = options.open()?;
    let words = match MeaningModel::current().map(|model| model.bytes_to_fetch() as usize) {
        Ok(bytes @ 1..) => format!("search by words; downloads a model of {} MB", bytes.div_ceil(MEGABYTE)),
        _ => "search by words".into(),
    };
    let has_words = index.keeps(Match::Meaning);
    let ideas = [
        (cfg!(feature = "web"), "serve --open", "browse and search"),
        (true, "query PHOTO", "find photos like it"),
        (true, "duplicates", "find copies"),
        (has_words, "search blue boat 2019", "find things, colours, dates and places"),
        (!has_words, "add --with meaning", &words),
        (!index.reads_videos(), "add --with video", "read videos too, through ffmpeg"),
    ];
    remark("Next, from any folder:");
    for (_, command, about) in ideas.into_iter().filter(|idea| idea.0) {
        remark(&format!("  earthtone {command:<22} {about}"));
    }
    if let Some(other) = options.index_before_library() {
        remark(&format!(
            "Here, though, the index in {} comes first.",
            printable_path(&earthtone::resolve(other)?)
        ));
    }
    Ok(())
}

/// Refreshes whenever the folders may have changed, until Ctrl-C. Other commands can write to the index in between.
fn follow(mut watcher: Watcher, mut run: Run, output: &mut Output) -> Outcome {
    // A drive that is unplugged later was not meant.
    run.settings.prune = false;
    remark("Watching for changes (Ctrl-C stops it)");
    loop {
        output.flush()?;
        watcher.wait();
        let started = Instant::now();
        let summary = match run.refresh(Some(&mut watcher)) {
            Err(Error::Locked { .. }) => {
                watcher.remind();
                continue;
            }
            refreshed => refreshed?,
        };
        watcher.refreshed_in(started.elapsed(), has_changes(&summary));
        if has_changes(&summary) {
            output.tell(as_json(&summary), describe(&summary))?;
        }
        if summary.interrupted {
            return Ok(Status::Interrupted);
        }
    }
}

/// What the command refreshes.
struct Run {
    index: PathBuf,
    paths: Vec<PathBuf>,
    settings: Refresh,
    complaints: Complaints,
}

impl Run {
    fn refresh(&mut self, watcher: Option<&mut Watcher>) -> Result<Summary> {
        refresh(&mut open_writer(&self.index)?, &self.paths, &self.settings, watcher, &mut self.complaints)
    }
}

fn nothing_to_refresh(options: &Options) -> String {
    if options.uses_library() {
        return "your library has no folder yet; name one, as in `earthtone add ~/Pictures`".into();
    }
    match index_above().filter(|_| !options.names_index()) {
        Some(above) => format!(
            "there is no index in this folder; to refresh the one above it, type `earthtone index --index {}`",
            shell_word(&above.to_string_lossy())
        ),
        None => "no folder has been indexed here yet; name one, as in `earthtone index ~/Pictures`".into(),
    }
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
