//! The files that symbolic links lead to. An index holds no link to what it has already, so they are looked for anew.

use std::collections::HashSet;
use std::path::PathBuf;

use walkdir::WalkDir;

use crate::index::transient_kind;

/// The real paths of the files that a link in these folders leads to, or in a folder that such a link leads to.
pub(super) fn targets(roots: &[PathBuf]) -> HashSet<PathBuf> {
    let mut folders: Vec<PathBuf> = roots.iter().filter_map(|root| root.canonicalize().ok()).collect();
    folders.sort();
    folders.dedup_by(|inner, outer| inner.starts_with(outer));
    let (mut targets, mut walked) = (HashSet::new(), 0);
    while let Some(folder) = folders.get(walked).cloned() {
        let is_kept_up = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_type().is_dir() || transient_kind(entry.path()).is_none()
        };
        let entries = WalkDir::new(folder).into_iter().filter_entry(is_kept_up).flatten();
        let links = entries.filter(|entry| entry.path_is_symlink());
        for target in links.filter_map(|link| link.path().canonicalize().ok()) {
            if !target.is_dir() {
                targets.insert(target);
            } else if folders.iter().all(|known| !target.starts_with(known) && !known.starts_with(&target)) {
                folders.push(target);
            }
        }
        walked += 1;
    }
    targets
}
