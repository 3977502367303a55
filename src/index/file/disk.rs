//! The steps by which an index changes on disk. Tests make each of them fail in turn.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::platform::{self, ProcessLock};

pub(in crate::index) const MANIFEST: &str = "earthtone.manifest";
pub(in crate::index) const NEXT_MANIFEST: &str = "earthtone.manifest.new";
const LOCK: &str = "earthtone.lock";

pub(in crate::index) fn segment_path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("earthtone-{number:06}.segment"))
}

/// The numbers of the segment files in a folder, whether or not the manifest names them.
pub(in crate::index) fn segment_numbers(folder: &Path) -> Result<Vec<u64>> {
    let mut numbers = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
        let path = entry.map_err(Error::io(folder))?.path();
        let name = path.file_name().and_then(|name| name.to_str());
        let number =
            name.and_then(|name| name.strip_prefix("earthtone-")?.strip_suffix(".segment")?.parse().ok());
        numbers.extend(number.filter(|&number| segment_path(folder, number) == path));
    }
    numbers.sort_unstable();
    Ok(numbers)
}

/// Whether a file has the name of one of an index.
pub(in crate::index) fn is_own(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    [MANIFEST, NEXT_MANIFEST, LOCK].contains(&name)
        || (name.starts_with("earthtone-") && name.ends_with(".segment"))
}

/// Makes the folder of an index, and those above it.
pub(in crate::index) fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|source| {
        match folder.ancestors().find(|outer| outer.symlink_metadata().is_ok()) {
            Some(obstacle) if !obstacle.is_dir() => {
                let what = if obstacle.exists() { "a file" } else { "a link that leads nowhere" };
                let cause =
                    format!("{what} is in the way of the index's folder; move it, or choose another folder");
                Error::io(obstacle)(io::Error::new(source.kind(), cause))
            }
            _ => Error::io(folder)(source),
        }
    })
}

/// Takes the writer's lock, which ends with the process.
pub(in crate::index) fn lock(folder: &Path) -> Result<ProcessLock> {
    let path = folder.join(LOCK);
    // Windows locks no file that is open only for appending.
    let opened = File::options().create(true).truncate(false).read(true).write(true).open(&path);
    let file = opened.map_err(Error::io(&path))?;
    match ProcessLock::take(file) {
        Ok(lock) => Ok(lock),
        Err(TryLockError::WouldBlock) => Err(Error::Locked { path: folder.into() }),
        Err(TryLockError::Error(source)) => Err(Error::Io { path, source }),
    }
}

/// Puts the new manifest in place of the old. The segments that it names reach the folder first.
pub(in crate::index) fn replace_manifest(folder: &Path) -> Result<()> {
    sync_folder(folder)?;
    let path = folder.join(MANIFEST);
    step(&path, || platform::replace(&folder.join(NEXT_MANIFEST), &path))?;
    sync_folder(folder)
}

fn sync_folder(folder: &Path) -> Result<()> {
    step(folder, || match File::open(folder).and_then(|folder| platform::sync(&folder)) {
        // Windows and some network file systems cannot sync a folder.
        Err(error)
            if cfg!(windows)
                || matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) =>
        {
            Ok(())
        }
        outcome => outcome,
    })
}

/// Runs one step that changes `path`.
pub(in crate::index) fn step<T>(path: &Path, action: impl FnOnce() -> io::Result<T>) -> Result<T> {
    #[cfg(test)]
    crate::index::tests::pass_step().map_err(Error::io(path))?;
    action().map_err(|source| Error::Io { path: path.into(), source })
}
