//! Finds the images and videos under some paths.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::live_photos::Stills;
use super::names::{Named, is_ignored};
use super::sidecars::SidecarListing;
use super::summary::Skipped;
use crate::index::file::disk;
use crate::index::paths::is_passed_over_in;
use crate::index::places::transient_kind;
use crate::index::roots::Excludes;
use crate::index::segment::Stamp;
use crate::metadata::is_sidecar;
use crate::platform;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum VideoReading {
    #[default]
    Off,
    /// They are wanted, and there is no `ffmpeg`.
    Unavailable,
    On,
}

/// What a walk has found.
#[derive(Default)]
pub(super) struct Walk {
    pub videos: VideoReading,
    pub reads_cloud: bool,
    pub files: Vec<(PathBuf, Stamp)>,
    /// What is there and is not read just now, so that the index keeps what it has of it: videos, and files in the cloud.
    pub held: HashSet<PathBuf>,
    pub unread_videos: usize,
    pub in_cloud: usize,
    /// By extension. Those that may be sidecars are not among them yet.
    pub left_out: BTreeMap<String, usize>,
    pub possible_sidecars: HashSet<PathBuf>,
    /// The folders that were entered, and the links that were followed.
    pub entered: Vec<PathBuf>,
    pub links: Vec<PathBuf>,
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
    pub fn new(videos: VideoReading, reads_cloud: bool) -> Self {
        Self { videos, reads_cloud, ..Self::default() }
    }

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
        let ignored = |path: &Path| is_ignored(path, excludes);
        self.entered.push(folder.into());
        while let Some(entry) = entries.next().filter(|_| go_on(self.files.len())) {
            // An exclude says which images to leave out, and nothing of what is known about the others.
            entry.iter().for_each(|entry| self.sidecars.note(entry.path()));
            match entry {
                Ok(entry) if ignored(entry.path()) || self.is_alias(&entry, roots) => {
                    if entry.file_type().is_dir() {
                        entries.skip_current_dir();
                        self.count_if_transient(entry.path());
                    } else if let Some(away) =
                        platform::stood_for_by(entry.path()).filter(|away| !ignored(away))
                    {
                        self.stub(away);
                    }
                }
                Ok(entry) => {
                    self.links.extend(entry.path_is_symlink().then(|| entry.path().into()));
                    if entry.file_type().is_dir() {
                        self.entered.push(entry.into_path())
                    } else {
                        self.consider(entry)
                    }
                }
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
            _ if self.videos == VideoReading::Unavailable && Named::of(&path) == Named::Video => {
                self.leave_video(path)
            }
            Ok(metadata) if !self.reads_cloud && platform::is_only_in_cloud(&path, &metadata) => {
                self.leave_in_cloud(path)
            }
            Err(_) if platform::is_away(&path) => self.leave_in_cloud(path),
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
        let (path, reads_videos) = (entry.path(), self.videos != VideoReading::Off);
        let named = match Named::of(path) {
            Named::Undecided { may_be_video: true } if !reads_videos => Named::Other,
            Named::Undecided { may_be_video } => Named::by_content(path, may_be_video),
            named => named,
        };
        match named {
            Named::Video if self.videos != VideoReading::On => self.leave_video(entry.into_path()),
            Named::Image | Named::Video => self.file(entry.into_path()),
            Named::Unsupported(kind) => {
                *self.unsupported.entry(kind.into()).or_default() += 1;
                self.leave_out(path);
            }
            _ if is_sidecar(entry.file_name()) => _ = self.possible_sidecars.insert(entry.into_path()),
            _ if disk::is_own(path) => {}
            _ => self.leave_out(path),
        }
    }

    /// For a file of which there may be only a stub.
    fn stub(&mut self, away: PathBuf) {
        self.sidecars.note(&away);
        match Named::of(&away) {
            _ if away.exists() => {}
            Named::Image => self.leave_in_cloud(away),
            Named::Video if self.videos != VideoReading::Off => self.leave_in_cloud(away),
            _ => _ = self.held.insert(away),
        }
    }

    fn leave_in_cloud(&mut self, path: PathBuf) {
        self.in_cloud += 1;
        self.held.insert(path);
    }

    fn leave_video(&mut self, path: PathBuf) {
        self.unread_videos += 1;
        if self.videos == VideoReading::Off {
            self.leave_out(&path);
        }
        self.held.insert(path);
    }

    pub fn leave_out(&mut self, path: &Path) {
        *self
            .left_out
            .entry(path.extension().unwrap_or_default().to_string_lossy().to_lowercase())
            .or_default() += 1;
    }

    /// Takes the clips of Live Photos out of the files that the walks have found.
    pub fn pass_over_clips(&mut self) {
        let is_a = |named| move |path: &&PathBuf| Named::of(path) == named;
        let found = || self.files.iter().map(|(path, _)| path);
        if self.videos != VideoReading::On || found().find(is_a(Named::Video)).is_none() {
            return;
        }
        let stills = Stills::of(found().chain(&self.held).filter(is_a(Named::Image)).map(PathBuf::as_path));
        let clips = found().filter(is_a(Named::Video)).filter(|video| stills.have_clip(video));
        let clips: HashSet<PathBuf> = clips.cloned().collect();
        self.files.retain(|(path, _)| !clips.contains(path));
        self.passed_over.extend((!clips.is_empty()).then(|| ("Live Photo clip".into(), clips.len())));
    }

    fn is_alias(&mut self, entry: &DirEntry, roots: &[PathBuf]) -> bool {
        let Some(target) = entry.path_is_symlink().then(|| platform::canonical(entry.path()).ok()).flatten()
        else {
            return false;
        };
        let named = entry.file_type().is_dir() || matches!(Named::of(&target), Named::Image | Named::Video);
        let within = |outer: &Path| named && target.starts_with(outer) && !is_passed_over_in(&target, outer);
        roots.iter().any(|root| within(root) || root.starts_with(&target))
            || target.ancestors().any(|outer| self.followed.contains(outer) && within(outer))
            || !self.followed.insert(target)
    }
}
