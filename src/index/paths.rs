//! Paths as an index stores them: absolute, and as the system's own bytes.
//!
//! Their parts are joined by `/` on Windows too, so that every system sees the folders of an index made on another.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::ops::Range;
use std::path::{Component, MAIN_SEPARATOR_STR, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::places::transient_kind;
use crate::error::{Error, Result};
use crate::platform;

pub(crate) fn to_bytes(path: &Path) -> Cow<'_, [u8]> {
    let bytes = path.as_os_str().as_encoded_bytes();
    if cfg!(windows) {
        bytes.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect()
    } else {
        bytes.into()
    }
}

#[cfg(unix)]
pub(crate) fn from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    Path::new(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)).into()
}

#[cfg(not(unix))]
pub(crate) fn from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    PathBuf::from(String::from_utf8_lossy(bytes).replace('/', MAIN_SEPARATOR_STR)).into()
}

/// The stored paths that start with `folder`, as runs in the order of their bytes: itself, and what is in it.
pub(super) fn runs_under(folder: &Path) -> [Range<Vec<u8>>; 2] {
    let own = to_bytes(folder.components().as_path());
    let followed_by = |byte: u8| [own.strip_suffix(b"/").unwrap_or(&own), &[byte]].concat();
    [own.to_vec()..followed_by(0), followed_by(b'/')..followed_by(b'/' + 1)]
}

/// The one spelling under which an index knows a path: absolute, with the links among its folders resolved.
/// A link to a file keeps its own name. What no longer exists is resolved as far as it does. A name whose accents
/// are composed finds one on disk whose accents are not, and the reverse.
pub fn resolve(path: impl AsRef<Path>) -> Result<PathBuf> {
    let path = path.as_ref();
    let absolute = std::path::absolute(path).map_err(Error::io(path))?;
    let folders = absolute.ancestors().filter(|ancestor| ancestor.is_dir());
    let Some((mut resolved, known)) =
        folders.into_iter().find_map(|folder| Some((platform::canonical(folder).ok()?, folder)))
    else {
        return Ok(absolute);
    };
    let mut rest = absolute.components().skip(known.components().count());
    while let Some(part) = rest.next() {
        if part == Component::ParentDir {
            resolved.pop();
        } else if let Some(name) = respelled(&resolved, part.as_os_str()) {
            resolved.push(name);
            resolved.extend(rest);
            return resolve(resolved);
        } else {
            resolved.push(part);
        }
    }
    Ok(resolved)
}

/// If `folder` has no entry called `name`, one that differs only in how its accents are written.
fn respelled(folder: &Path, name: &OsStr) -> Option<OsString> {
    let is_there = |name: &OsStr| folder.join(name).symlink_metadata().is_ok();
    let wanted = name.to_str().filter(|text| !text.is_ascii() && !is_there(name))?;
    let names = folder.read_dir().ok()?.flatten().map(|entry| entry.file_name());
    names.filter(|name| name.to_str().is_some_and(|name| name.nfc().eq(wanted.nfc())) && is_there(name)).min()
}

/// Every spelling under which an index may hold a path. A walk keeps the names of the links that it follows, and a
/// drive that is unplugged cannot say how it writes its accents.
pub(crate) fn spellings(path: &Path) -> Result<Vec<PathBuf>> {
    let (absolute, mut spellings) =
        (std::path::absolute(path).map_err(Error::io(path))?, vec![resolve(path)?]);
    for link in absolute.ancestors().filter(|outer| outer.is_symlink()) {
        if let Some(parent) = link.parent() {
            let kept = absolute.components().skip(parent.components().count());
            spellings.push(resolve(parent)?.components().chain(kept).collect());
        }
    }
    spellings.extend(path.to_str().and_then(of_another_system));
    let absent = spellings.iter().filter(|path| !path.exists()).filter_map(|path| path.to_str());
    let forms: Vec<String> = absent.flat_map(|path| [path.nfc().collect(), path.nfd().collect()]).collect();
    for form in forms.into_iter().map(PathBuf::from) {
        if !spellings.contains(&form) {
            spellings.push(form);
        }
    }
    spellings.dedup();
    Ok(spellings)
}

/// A path that is absolute on another system, as an index from there holds it.
fn of_another_system(path: &str) -> Option<PathBuf> {
    let is_foreign = if cfg!(windows) {
        path.starts_with('/')
    } else {
        platform::starts_with_drive(path) || path.starts_with(r"\\")
    };
    is_foreign.then(|| path.replace(['/', '\\'], MAIN_SEPARATOR_STR).into())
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
