//! Where do the model's files lie?
//!
//! The hub's cache has a folder for each model. In it `blobs` holds the files under their hashes, and
//! `snapshots/REVISION` links to them by name. Keeping to that lets earthtone and other programs share one download.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use directories::BaseDirs;

use super::release::{Published, Release};
use crate::error::{Error, Result};
use crate::user::named_by;

#[derive(Clone, Debug)]
pub(super) struct ModelPlace {
    /// Has the published files under their names.
    pub folder: PathBuf,
    /// The model's folder in the hub's cache, unless a person named `folder`.
    pub repository: Option<PathBuf>,
    /// Where converted weights may be kept, best first. A person's folder is not among them.
    pub shelves: Vec<PathBuf>,
}

impl ModelPlace {
    /// `cache` is earthtone's own.
    pub fn named(folder: PathBuf, cache: Option<PathBuf>) -> Self {
        Self { folder, repository: None, shelves: Vec::from_iter(cache.map(|cache| cache.join("models"))) }
    }

    pub fn in_hub_cache(hub: &Path, release: &Release, cache: Option<PathBuf>) -> Self {
        let repository = hub.join(format!("models--{}", release.name.replace('/', "--")));
        let mut place = Self::named(repository.join("snapshots").join(release.revision), cache);
        place.shelves.insert(0, repository.join("earthtone"));
        Self { repository: Some(repository), ..place }
    }

    pub fn path(&self, file: &Published) -> PathBuf {
        self.folder.join(file.name)
    }

    /// Where a file's bytes lie.
    pub fn blob(&self, file: &Published) -> PathBuf {
        self.repository.as_ref().map_or_else(|| self.path(file), |own| own.join("blobs").join(file.blob))
    }

    /// Where they lie until they are whole.
    pub fn partial(&self, file: &Published) -> PathBuf {
        let mut name = self.blob(file).into_os_string();
        name.push(".incomplete");
        name.into()
    }

    /// What a program locks while it downloads the file. In the cache it is what the hub's own client locks.
    pub fn lock(&self, file: &Published) -> PathBuf {
        match self.repository.as_deref().and_then(|own| own.parent().zip(own.file_name())) {
            Some((hub, name)) => hub.join(".locks").join(name).join(format!("{}.lock", file.blob)),
            None => self.folder.join(".earthtone.lock"),
        }
    }
}

/// As the hub's own client finds it.
pub(super) fn hub_cache() -> Option<PathBuf> {
    let home = BaseDirs::new().map(|folders| folders.home_dir().to_owned());
    let variable = |name| {
        let path = named_by(name)?;
        Some(
            path.strip_prefix("~")
                .ok()
                .zip(home.as_ref())
                .map_or(path.clone(), |(rest, home)| home.join(rest)),
        )
    };
    let usual = || {
        Some(variable("XDG_CACHE_HOME").or_else(|| Some(home.as_ref()?.join(".cache")))?.join("huggingface"))
    };
    variable("HF_HUB_CACHE")
        .or_else(|| variable("HUGGINGFACE_HUB_CACHE"))
        .or_else(|| Some(variable("HF_HOME").or_else(usual)?.join("hub")))
}

/// Opens a file for writing as it is, and makes it and its folders if need be.
pub(super) fn open_or_make(path: &Path) -> Result<File> {
    path.parent().map_or(Ok(()), |folder| fs::create_dir_all(folder).map_err(Error::io(folder)))?;
    File::options().write(true).create(true).truncate(false).open(path).map_err(Error::io(path))
}

pub(super) fn length_of(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(std::fs::Metadata::is_file).map(|found| found.len())
}
