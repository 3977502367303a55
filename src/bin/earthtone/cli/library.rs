//! Which folders belong to a person's own library, and where those from outside it are indexed instead.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use earthtone::{Index, user};
use xxhash_rust::xxh3::Xxh3;

use crate::cli::console::Outcome;

/// The index of a folder from outside is kept this long after its last use, so that a card is read once.
const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 3600);

/// Some folders, and the index that they are refreshed into.
pub(crate) struct Shelf {
    pub index: PathBuf,
    pub folders: Vec<PathBuf>,
    /// Whether the index is only a cache for folders that are no part of the library.
    pub is_outside: bool,
}

/// Those of the folders that the library has go into it, and the others into an index of their own.
pub(crate) fn shelves(library: &Path, folders: &[PathBuf]) -> Outcome<Vec<Shelf>> {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    let roots = Vec::from_iter(Index::open(library)?.roots().map(|root| real(&root.path)));
    let (inside, outside): (Vec<_>, Vec<_>) =
        folders.iter().cloned().partition(|folder| roots.iter().any(|root| real(folder).starts_with(root)));
    let mut shelves = vec![Shelf { index: library.into(), folders: inside, is_outside: false }];
    if !outside.is_empty() {
        let cache = user::cache_folder()
            .ok_or("there is no cache folder; name one in EARTHTONE_CACHE")?
            .join("outside");
        let mut name = Xxh3::new();
        for folder in &outside {
            name.update(earthtone::resolve(folder)?.as_os_str().as_encoded_bytes());
            name.update(&[0]);
        }
        let index = cache.join(format!("{:016x}", name.digest()));
        forget_old(&cache, &index);
        shelves.push(Shelf { index, folders: outside, is_outside: true });
    }
    shelves.retain(|shelf| !shelf.folders.is_empty());
    Ok(shelves)
}

/// A cache that cannot be tidied is only larger, so nothing here fails.
fn forget_old(cache: &Path, wanted: &Path) {
    let _ = std::fs::File::open(wanted).and_then(|folder| folder.set_modified(SystemTime::now()));
    for entry in cache.read_dir().into_iter().flatten().flatten() {
        let age =
            entry.metadata().and_then(|found| found.modified()).ok().and_then(|used| used.elapsed().ok());
        if entry.path() != wanted && age > Some(KEPT_FOR) && Index::exists(entry.path()) {
            let _ = std::fs::remove_dir_all(entry.path());
        }
    }
}
