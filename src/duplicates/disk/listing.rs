//! The names in one folder.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use crate::metadata::folded_name;
use crate::picture::{Extension, classify, is_raw};

pub(super) struct FolderListing {
    /// The pictures, in any format, and the other files.
    pub images: Vec<OsString>,
    pub others: Vec<OsString>,
    pub folders: Vec<OsString>,
    /// [Folded](folded_name).
    pub raw_stems: HashSet<String>,
}

impl FolderListing {
    /// None if any of it cannot be read.
    pub fn of(folder: &Path) -> Option<Self> {
        let (images, others, folders, raw_stems) = Default::default();
        let mut listing = Self { images, others, folders, raw_stems };
        for entry in folder.read_dir().ok()? {
            let entry = entry.ok()?;
            let name = entry.file_name();
            if entry.file_type().ok()?.is_dir() {
                listing.folders.push(name);
            } else if is_picture(&name) {
                listing.raw_stems.extend(is_raw(name.as_ref()).then(|| stem_of(&name)));
                listing.images.push(name);
            } else if !is_litter(&name) {
                listing.others.push(name);
            }
        }
        Some(listing)
    }

    pub fn len(&self) -> usize {
        self.images.len() + self.others.len() + self.folders.len()
    }
}

pub(super) fn is_picture(name: &OsStr) -> bool {
    !name.as_encoded_bytes().starts_with(b".")
        && matches!(classify(name.as_ref()), Extension::Image | Extension::Unsupported(_))
}

/// What a file manager leaves in every folder that it has shown.
pub(in crate::duplicates) fn is_litter(name: &OsStr) -> bool {
    [".ds_store", ".directory", "desktop.ini", "thumbs.db", "ehthumbs.db"]
        .iter()
        .any(|known| name.eq_ignore_ascii_case(known))
}

pub(super) fn stem_of(name: &OsStr) -> String {
    folded_name(&Path::new(name).file_stem().unwrap_or_default().to_string_lossy())
}
