//! Finds the image files under some paths.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::sidecars::SidecarListing;
use super::summary::Skipped;
use crate::index::paths::is_passed_over_in;
use crate::index::places::transient_kind;
use crate::index::roots::Excludes;
use crate::index::segment::Stamp;
use crate::picture::{Extension, classify, is_image, mark};
use crate::platform;

/// What a walk has found.
#[derive(Default)]
pub(in crate::index) struct Walk {
    pub files: Vec<(PathBuf, Stamp)>,
    /// What could not be looked into. Whatever the index holds there may still exist.
    pub unreadable: Vec<Skipped>,
    /// What is named like an image, and is no file.
    pub irregular: Vec<Skipped>,
    pub unsupported: BTreeMap<String, usize>,
    pub passed_over: BTreeMap<String, usize>,
    pub sidecars: SidecarListing,
    /// The targets of the links followed so far.
    followed: HashSet<PathBuf>,
}

impl Walk {
    /// Walks a resolved folder. Links are followed unless they lead to what is indexed under its own name
    /// in one of `roots`, or to a place that an earlier link led to. Stops early when `go_on` says so.
    pub fn folder(
        &mut self,
        folder: &Path,
        roots: &[PathBuf],
        excludes: &Excludes,
        go_on: &mut dyn FnMut(usize) -> bool,
    ) {
        let mut entries =
            WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        let ignored = |path: &Path| {
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
                || excludes.covers(path)
                || transient_kind(path).is_some()
        };
        while let Some(entry) = entries.next().filter(|_| go_on(self.files.len())) {
            // An exclude says which images to leave out, and nothing of what is known about the others.
            entry.iter().for_each(|entry| self.sidecars.note(entry.path()));
            match entry {
                Ok(entry) if ignored(entry.path()) || self.is_alias(&entry, roots) => {
                    if entry.file_type().is_dir() {
                        entries.skip_current_dir();
                        self.count_if_transient(entry.path());
                    }
                }
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) => self.consider(entry),
                Err(error) => {
                    // A loop has no cause from the system: all that it leads to is being walked already.
                    let path = error.path().unwrap_or(folder);
                    if path != folder {
                        self.count_if_transient(path);
                    }
                    if let Some(cause) = error.io_error().filter(|_| path == folder || !ignored(path)) {
                        let dangling = path.is_symlink() && !path.exists();
                        let reason =
                            if dangling { "a link that leads nowhere".into() } else { cause.to_string() };
                        self.unreadable.push(Skipped::new(path, reason));
                    }
                }
            }
        }
    }

    /// Takes a file that was asked for by name, whatever its extension.
    pub fn file(&mut self, path: PathBuf) {
        match path.metadata() {
            Ok(metadata) if metadata.is_file() => self.files.push((path, Stamp::of(&metadata))),
            Ok(_) => self.irregular.push(Skipped::new(path, "not an image, but a pipe or a device")),
            Err(cause) => self.unreadable.push(Skipped::new(path, cause)),
        }
    }

    fn count_if_transient(&mut self, folder: &Path) {
        if let Some(kind) = transient_kind(folder) {
            *self.passed_over.entry(kind.into()).or_default() += 1;
        }
    }

    fn consider(&mut self, entry: DirEntry) {
        let path = entry.path();
        match classify(path) {
            Extension::Unsupported(kind) => *self.unsupported.entry(kind.into()).or_default() += 1,
            Extension::Image => self.file(entry.into_path()),
            Extension::Other
                if path.extension().is_none() && entry.file_type().is_file() && starts_as(path, is_image) =>
            {
                self.file(entry.into_path());
            }
            Extension::Other => {}
        }
    }

    fn is_alias(&mut self, entry: &DirEntry, roots: &[PathBuf]) -> bool {
        let Some(target) = entry.path_is_symlink().then(|| platform::canonical(entry.path()).ok()).flatten()
        else {
            return false;
        };
        let named = entry.file_type().is_dir() || classify(&target) == Extension::Image;
        let within = |outer: &Path| named && target.starts_with(outer) && !is_passed_over_in(&target, outer);
        roots.iter().any(|root| within(root) || root.starts_with(&target))
            || target.ancestors().any(|outer| self.followed.contains(outer) && within(outer))
            || !self.followed.insert(target)
    }
}

/// Whether a file's first bytes pass a test.
pub(super) fn starts_as(path: &Path, test: fn(&[u8]) -> bool) -> bool {
    let mut head = Vec::with_capacity(mark::REACH);
    File::open(path).and_then(|file| file.take(mark::REACH as u64).read_to_end(&mut head)).is_ok()
        && test(&head)
}
