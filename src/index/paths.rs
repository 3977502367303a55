//! Paths as an index stores them: absolute, and as the system's own bytes.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use super::places::transient_kind;
use crate::{Error, Result};

pub(super) fn to_bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

#[cfg(unix)]
pub(super) fn from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)).into()
}

#[cfg(not(unix))]
pub(super) fn from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    PathBuf::from(String::from_utf8_lossy(bytes).into_owned()).into()
}

/// The stored paths that start with `folder`, as runs in the order of their bytes: itself, and what is in it.
pub(super) fn runs_under(folder: &Path) -> [Range<Vec<u8>>; 2] {
    let folder: PathBuf = folder.components().collect();
    let (own, separator) = (to_bytes(&folder), MAIN_SEPARATOR as u8);
    let followed_by = |byte: u8| [own.strip_suffix(&[separator]).unwrap_or(own), &[byte]].concat();
    [own.to_vec()..followed_by(0), followed_by(separator)..followed_by(separator + 1)]
}

/// The one spelling under which an index knows a path: absolute, with the links among its folders resolved.
/// A link to a file keeps its own name. What no longer exists is resolved as far as it does.
pub fn resolve(path: impl AsRef<Path>) -> Result<PathBuf> {
    let path = path.as_ref();
    let absolute = std::path::absolute(path).map_err(Error::io(path))?;
    let folders = absolute.ancestors().filter(|ancestor| ancestor.is_dir());
    let Some((mut resolved, known)) =
        folders.into_iter().find_map(|folder| Some((folder.canonicalize().ok()?, folder)))
    else {
        return Ok(absolute);
    };
    for part in absolute.components().skip(known.components().count()) {
        if part == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
        }
    }
    Ok(resolved)
}

/// Every spelling under which an index may hold a path: a walk keeps the names of the links that it follows.
pub(crate) fn spellings(path: &Path) -> Result<Vec<PathBuf>> {
    let (absolute, mut spellings) =
        (std::path::absolute(path).map_err(Error::io(path))?, vec![resolve(path)?]);
    for link in absolute.ancestors().filter(|outer| outer.is_symlink()) {
        if let Some(parent) = link.parent() {
            let kept = absolute.components().skip(parent.components().count());
            spellings.push(resolve(parent)?.components().chain(kept).collect());
        }
    }
    spellings.dedup();
    Ok(spellings)
}

/// Whether any part of `path` below `root` starts with a dot.
pub(super) fn is_hidden_in(path: &Path, root: &Path) -> bool {
    path.strip_prefix(root)
        .is_ok_and(|inner| inner.iter().any(|part| part.as_encoded_bytes().starts_with(b".")))
}

/// Whether `path` is, or lies in, a recycle bin or the like below `root`.
pub(super) fn is_transient_in(path: &Path, root: &Path) -> bool {
    path.starts_with(root)
        && path.ancestors().take_while(|&outer| outer != root).any(|outer| transient_kind(outer).is_some())
}

/// Whether a walk of `root` passes over `path` for its name, or that of a folder on the way.
pub(super) fn is_passed_over_in(path: &Path, root: &Path) -> bool {
    is_hidden_in(path, root) || is_transient_in(path, root)
}
