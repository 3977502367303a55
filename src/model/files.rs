//! The model's files: whether they are there and are the right ones, and how they come and go.

use std::fs::{self, File, TryLockError};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use xxhash_rust::xxh3::xxh3_64;

use super::converted::{Converted, Section};
#[cfg(feature = "download")]
use super::download::Hub;
use super::place::{ModelPlace, hub_cache, length_of, open_or_make};
use super::release::{Published, Release, SIGLIP, failure};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::user::{cache_folder, named_by};

static CHOSEN_FOLDER: Mutex<Option<PathBuf>> = Mutex::new(None);

/// The files of the model behind [`Match::Meaning`](crate::Match::Meaning) and [`Words`](crate::Words).
///
/// Nothing but [`fetch`](Self::fetch) uses the network. Whatever needs the model and does not find it fails with
/// [`Error::NoModel`].
///
/// ```no_run
/// use earthtone::MeaningModel;
/// use std::ops::ControlFlow::Continue;
///
/// let model = MeaningModel::current()?;
/// println!("{} bytes to download into {}", model.bytes_to_fetch(), model.folder().display());
/// model.fetch(|_| Continue(()))?;
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MeaningModel {
    pub(super) release: Release,
    pub(super) place: ModelPlace,
    #[cfg(feature = "download")]
    pub(super) hub: Hub,
}

impl MeaningModel {
    /// The one that this process uses: in the folder given to [`use_folder`](Self::use_folder), else in that of
    /// `$EARTHTONE_MODEL`, else in the Hugging Face hub's cache. Fails only for a user without a home folder.
    pub fn current() -> Result<Self> {
        let chosen = CHOSEN_FOLDER.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let place = match chosen.or_else(|| named_by("EARTHTONE_MODEL")) {
            Some(folder) => ModelPlace::named(folder, cache_folder()),
            None => {
                let hub = hub_cache()
                    .ok_or_else(|| failure("there is no home folder to keep it in; set HF_HOME"))?;
                ModelPlace::in_hub_cache(&hub, &SIGLIP, cache_folder())
            }
        };
        Ok(Self {
            release: SIGLIP,
            place,
            #[cfg(feature = "download")]
            hub: Hub::from_environment(),
        })
    }

    /// Makes this process take `model.safetensors` and `tokenizer.json` from a folder. A model that is loaded stays so.
    pub fn use_folder(folder: impl Into<PathBuf>) {
        *CHOSEN_FOLDER.lock().unwrap_or_else(PoisonError::into_inner) = Some(folder.into());
    }

    /// Its name on the hub.
    pub fn name(&self) -> &'static str {
        self.release.name
    }

    /// The one revision that is accepted.
    pub fn revision(&self) -> &'static str {
        self.release.revision
    }

    /// Where its files are, or would be.
    pub fn folder(&self) -> &Path {
        &self.place.folder
    }

    /// Whether that folder is in the hub's cache, and was not named by a person.
    pub fn is_in_hub_cache(&self) -> bool {
        self.place.repository.is_some()
    }

    /// Whether its files are there, at their sizes. Their sums are checked before they are first used.
    pub fn is_present(&self) -> bool {
        self.release.files().iter().all(|file| self.has(file))
    }

    /// What [`fetch`](Self::fetch) would download, after what an earlier try left.
    pub fn bytes_to_fetch(&self) -> u64 {
        let lacking = self.release.files().into_iter().filter(|file| !self.has(file));
        lacking
            .map(|file| file.bytes.saturating_sub(length_of(&self.place.partial(&file)).unwrap_or(0)))
            .sum()
    }

    /// What its files and the weights converted from them take.
    pub fn bytes_on_disk(&self) -> u64 {
        let published = self
            .release
            .files()
            .into_iter()
            .flat_map(|file| [self.place.path(&file), self.place.partial(&file)]);
        published.chain(self.shelved()).filter_map(|path| length_of(&path)).sum()
    }

    /// Whether another program is downloading it just now. [`fetch`](Self::fetch) then waits for that one.
    pub fn is_being_fetched(&self) -> bool {
        let is_held = |lock: File| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock));
        self.release.files().iter().any(|file| File::open(self.place.lock(file)).is_ok_and(is_held))
    }

    /// Downloads what is lacking, checks it, and converts it. A download that was cut goes on where it ended.
    ///
    /// `progress` counts bytes. It is first called before the network is used, and can stop the work with [`Error::Interrupted`]. It honours `HF_ENDPOINT`,
    /// `HF_HUB_OFFLINE`, `HF_HUB_DOWNLOAD_TIMEOUT` and the usual proxy variables. A download needs the `download` feature.
    pub fn fetch(&self, mut progress: impl FnMut(Progress) -> ControlFlow<()>) -> Result<()> {
        if self.check().is_err() {
            let mut lacking = Vec::new();
            for file in self.release.files() {
                let path = self.place.path(&file);
                match file.is_in(&path)? {
                    true => {}
                    false if !self.is_in_hub_cache() && path.symlink_metadata().is_ok() => {
                        return Err(self.wrong(&file));
                    }
                    false => lacking.push(file),
                }
            }
            let (mut done, total) = (0, lacking.iter().map(|file| file.bytes as usize).sum());
            for file in lacking {
                self.download(&file, &mut |bytes| {
                    progress(Progress::of(done + bytes as usize, Some(total)))
                })?;
                done += file.bytes as usize;
            }
            self.note_as_checked()?;
        }
        self.shelve(&[Section::Vocabulary, Section::Text, Section::Vision]).map(drop)
    }

    /// Removes the converted weights, and the download if it is in the hub's cache. A folder that a person named stays as
    /// it is. Returns the bytes that were freed.
    pub fn remove(&self) -> Result<u64> {
        if self.is_being_fetched() {
            return Err(failure("another program is downloading it; wait for that to finish"));
        }
        let (before, mut doomed) = (self.bytes_on_disk(), Vec::from_iter(self.shelved()));
        for file in self.release.files().iter().filter(|_| self.is_in_hub_cache()) {
            let (path, blob) = (self.place.path(file), self.place.blob(file));
            let revisions =
                self.folder().parent().and_then(|all| all.read_dir().ok()).into_iter().flatten().flatten();
            let mut others =
                revisions.map(|revision| revision.path().join(file.name)).filter(|other| *other != path);
            let is_shared = others.any(|other| same_file::is_same_file(other, &blob).unwrap_or(false));
            doomed.extend([path, self.place.partial(file)].into_iter().chain((!is_shared).then_some(blob)));
        }
        for path in doomed.iter().filter(|path| path.symlink_metadata().is_ok()) {
            fs::remove_file(path).map_err(Error::io(path))?;
        }
        Ok(before.saturating_sub(self.bytes_on_disk()))
    }

    /// The converted weights, of which these sections are sound.
    pub(super) fn load(&self, sections: &[Section]) -> Result<Converted> {
        self.check()?;
        self.shelve(sections).or_else(|_| Converted::in_memory(&self.release, &self.place))
    }

    /// Finds the converted weights, or makes them on the first shelf that takes them.
    fn shelve(&self, sections: &[Section]) -> Result<Converted> {
        let is_made = |converted: &Converted| sections.iter().all(|&section| converted.is_sound(section));
        let name = Converted::file_name(&self.release);
        let paths = Vec::from_iter(self.place.shelves.iter().map(|shelf| shelf.join(&name)));
        if let Some(made) = paths.iter().filter_map(|path| Converted::open(path)).find(is_made) {
            return Ok(made);
        }
        let mut outcome = Err(failure("there is no folder for its converted weights; set EARTHTONE_CACHE"));
        for path in &paths {
            outcome = outcome.or_else(|_| Converted::save(&self.release, &self.place, path, is_made));
        }
        outcome
    }

    /// Fails unless the folder has the published files. They are hashed once, and again whenever they seem to have changed.
    pub fn check(&self) -> Result<()> {
        let files = self.release.files();
        let is_there = |file: &Published| self.place.path(file).exists();
        if let Some(file) = files.iter().find(|file| is_there(file) && !self.has(file)) {
            return Err(self.wrong(file));
        }
        if !files.iter().all(is_there) {
            return Err(Error::NoModel { path: self.folder().into(), bytes: self.bytes_to_fetch() });
        }
        let note = self.note()?;
        if self.place.shelves.iter().any(|shelf| shelf.join(&note).exists()) {
            return Ok(());
        }
        for file in &files {
            if !file.is_in(&self.place.path(file))? {
                return Err(self.wrong(file));
            }
        }
        self.note_as_checked()
    }

    /// The name of an empty file, which says that the files have passed as they now are.
    fn note(&self) -> Result<String> {
        let stamp = |file: Published| {
            let path = self.place.path(&file);
            let found = path.metadata().map_err(Error::io(&path))?;
            Ok(format!(
                "{:?} {:?} {:?}",
                fs::canonicalize(&path).ok(),
                found.created().ok(),
                found.modified().ok()
            ))
        };
        let stamps: String = self.release.files().into_iter().map(stamp).collect::<Result<_>>()?;
        Ok(format!("{}.{:016x}.checked", self.release.revision, xxh3_64(stamps.as_bytes())))
    }

    /// Without a shelf for the note, the files are hashed each time.
    fn note_as_checked(&self) -> Result<()> {
        let note = self.note()?;
        _ = self.place.shelves.iter().any(|shelf| open_or_make(&shelf.join(&note)).is_ok());
        Ok(())
    }

    /// All that earthtone has made of this release.
    fn shelved(&self) -> impl Iterator<Item = PathBuf> {
        let entries = self.place.shelves.iter().flat_map(|shelf| shelf.read_dir()).flatten().flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(self.release.revision))
            .map(|entry| entry.path())
    }

    fn has(&self, file: &Published) -> bool {
        length_of(&self.place.path(file)) == Some(file.bytes)
    }

    fn wrong(&self, file: &Published) -> Error {
        let Release { name, revision, .. } = self.release;
        let remedy = if self.is_in_hub_cache() {
            "fetch the model again"
        } else {
            "name a folder that has that model"
        };
        failure(format!(
            "{}: this is damaged, or of another model than {name} at revision {revision:.7}; {remedy}",
            self.place.path(file).display()
        ))
    }

    #[cfg(feature = "download")]
    fn download(&self, file: &Published, listener: &mut dyn FnMut(u64) -> ControlFlow<()>) -> Result<()> {
        self.hub.fetch(&self.release, file, &self.place, listener)
    }

    #[cfg(not(feature = "download"))]
    fn download(&self, file: &Published, _: &mut dyn FnMut(u64) -> ControlFlow<()>) -> Result<()> {
        let path = self.place.path(file);
        Err(failure(format!(
            "this build has no `download` feature; put the file at {} yourself",
            path.display()
        )))
    }
}
