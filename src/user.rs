//! Where earthtone keeps what belongs to a person, and not to one index.

use std::path::PathBuf;

use directories::ProjectDirs;

/// For what can be computed again: `$EARTHTONE_CACHE`, else the system's usual place, such as `~/.cache/earthtone`.
/// `None` for a user without a home folder.
pub fn cache_folder() -> Option<PathBuf> {
    named_by("EARTHTONE_CACHE").or_else(|| Some(usual()?.cache_dir().into()))
}

/// For what cannot: `$EARTHTONE_DATA`, else the system's usual place, such as `~/.local/share/earthtone`.
pub fn data_folder() -> Option<PathBuf> {
    named_by("EARTHTONE_DATA").or_else(|| Some(usual()?.data_dir().into()))
}

/// The index that `earthtone add` fills, which need not exist: `library` in the [data folder](data_folder).
pub fn library_folder() -> Option<PathBuf> {
    Some(data_folder()?.join("library"))
}

/// The path in a variable, unless that is empty.
pub(crate) fn named_by(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|path| !path.is_empty()).map(PathBuf::from)
}

fn usual() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "earthtone")
}
