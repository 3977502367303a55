//! Folders that a system or an application looks after, known by their names.

use std::ffi::OsStr;
use std::path::Path;

const BIN: &str = "recycle bin";
const SNAPSHOT: &str = "snapshot";
const THUMBNAILS: &str = "thumbnail cache";

/// The endings of the folders in which an application keeps pictures that it expects to find again.
const LIBRARIES: [&str; 12] = [
    ".photoslibrary",
    ".photolibrary",
    ".migratedphotolibrary",
    ".aplibrary",
    ".migratedaplibrary",
    ".lrlibrary",
    ".cocatalog",
    ".imovielibrary",
    ".fcpbundle",
    ".app",
    "iphoto library",
    "photo booth library",
];

fn lower_name(path: &Path) -> String {
    path.file_name().unwrap_or(OsStr::new("")).to_string_lossy().to_lowercase()
}

/// What a folder is, if it holds deleted files or copies that a system has made, and may be emptied without asking.
pub(crate) fn transient_kind(folder: &Path) -> Option<&'static str> {
    let name = lower_name(folder);
    Some(match &*name {
        "$recycle.bin" | "#recycle" | "@recycle" | ".recycle" | "network trash folder" => BIN,
        // In any other letter case, a person may have chosen this name.
        "recycler" if folder.ends_with("RECYCLER") => BIN,
        ".trash" | ".trashes" => BIN,
        _ if name.starts_with(".trash-") => BIN,
        "trash" if folder.ends_with("share/Trash") => BIN,
        "#snapshot" | "@sharesnap" | "@recently-snapshot" | "~snapshot" | ".snapshot" | ".snapshots" => {
            SNAPSHOT
        }
        "system volume information" | "backups.backupdb" | ".mobilebackups" | ".timemachine" | ".zfs" => {
            SNAPSHOT
        }
        "@eadir" | "@__thumb" | ".@__thumb" | ".thumbnails" | "__macosx" => THUMBNAILS,
        _ if name.ends_with(".lrdata") || name.ends_with(".lrprev") => THUMBNAILS,
        "derivatives" | "proxies" | "thumbnails" | "previews" if is_in_library(folder) => THUMBNAILS,
        _ => return None,
    })
}

pub(crate) fn is_in_transient_folder(file: &Path) -> bool {
    file.ancestors().skip(1).any(|folder| transient_kind(folder).is_some())
}

pub(crate) fn is_in_library(path: &Path) -> bool {
    path.ancestors().skip(1).map(lower_name).any(|name| LIBRARIES.iter().any(|ending| name.ends_with(ending)))
}

/// The `DCIM` folder that a file is in. A card cannot be told from a copy of one, so both count.
pub(crate) fn card_of(file: &Path) -> Option<&Path> {
    file.ancestors()
        .skip(1)
        .find(|folder| folder.file_name().is_some_and(|name| name.eq_ignore_ascii_case("dcim")))
}
