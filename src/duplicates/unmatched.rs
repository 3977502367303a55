//! What is in these folders that those others do not have yet?

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::WalkDir;

use super::content::Contents;
use super::disk::{Surroundings, is_litter};
use super::group::Copies;
use crate::error::{Error, Result};
use crate::index::{Index, Scope, transient_kind};

/// `groups` are those of the `contents`.
pub(super) fn files(
    contents: &Contents,
    groups: &[Copies],
    [scope, against]: [&Scope; 2],
    surroundings: &Surroundings,
) -> Result<Vec<PathBuf>> {
    let matched: HashSet<_> =
        groups.par_iter().flat_map_iter(Copies::matched).map(|image| image.id).collect();
    let (mut unmatched, mut indexed) = (BTreeSet::new(), HashSet::new());
    for id in contents.own_ids() {
        let image = contents.index.image(id)?;
        unmatched.extend((!matched.contains(&id) && !image.is_missing()).then(|| image.path.clone()));
        indexed.insert(image.path);
    }
    if !scope.has_filters() && !against.has_filters() {
        unmatched.extend(unindexed(&indexed, [scope, against], surroundings)?);
    }
    Ok(unmatched.into_iter().collect())
}

/// A card also holds videos, sidecars and files that could not be read. Only the same bytes match those.
fn unindexed(
    indexed: &HashSet<PathBuf>,
    [scope, against]: [&Scope; 2],
    surroundings: &Surroundings,
) -> Result<Vec<PathBuf>> {
    let mut own = files_in(scope.folders(), against.folders())?;
    own.retain(|(path, _)| !indexed.contains(path));
    if own.is_empty() {
        return Ok(Vec::new());
    }
    let mut by_length = HashMap::<_, Vec<_>>::new();
    for (path, length) in files_in(against.folders(), scope.folders())? {
        by_length.entry(length).or_default().push(path);
    }
    let is_unmatched = |(path, length): &(PathBuf, u64)| {
        by_length.get(length).into_iter().flatten().all(|other| !surroundings.have_same_bytes(path, other))
    };
    Ok(own.into_par_iter().filter(is_unmatched).map(|(path, _)| path).collect())
}

/// With their lengths. What is hidden, in a bin or a cache, or in one of the `others` is left out, and so are links.
fn files_in(folders: &[PathBuf], others: &[PathBuf]) -> Result<Vec<(PathBuf, u64)>> {
    let is_own = |path: &Path| !others.iter().any(|other| other == path);
    let is_wanted = |entry: &walkdir::DirEntry| {
        let (name, path) = (entry.file_name(), entry.path());
        let is_passed_over = || {
            name.as_encoded_bytes().starts_with(b".")
                || is_litter(name)
                || (entry.file_type().is_dir() && (transient_kind(path).is_some() || Index::exists(path)))
        };
        is_own(path) && (entry.depth() == 0 || !is_passed_over())
    };
    // A folder may be there under several spellings.
    let real = folders.iter().filter(|folder| folder.is_dir()).map(crate::index::resolve);
    let mut files = Vec::new();
    for folder in real.collect::<Result<BTreeSet<_>>>()? {
        for entry in WalkDir::new(&folder).into_iter().filter_entry(is_wanted) {
            // To pass over what cannot be read would say that it is safely elsewhere.
            let failed =
                |error: walkdir::Error| Error::io(error.path().unwrap_or(&folder).to_owned())(error.into());
            let entry = entry.map_err(failed)?;
            if entry.file_type().is_file() {
                files.push((entry.path().into(), entry.metadata().map_err(failed)?.len()));
            }
        }
    }
    Ok(files)
}
