//! Which files of a folder speak of which image? Only names are looked at.

use std::ffi::{OsStr, OsString};

/// Whether a file of this name may describe an image.
pub(crate) fn is_sidecar(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes().to_ascii_lowercase();
    name.ends_with(b".xmp") || name.ends_with(b".json")
}

/// The sidecars of one folder.
pub(crate) struct SidecarNames(Vec<OsString>);

impl SidecarNames {
    pub fn new(names: Vec<OsString>) -> Self {
        Self(names)
    }

    /// The name at a place in the list that was given.
    pub fn name(&self, place: usize) -> &OsStr {
        &self.0[place]
    }

    /// The places in that list of an image's sidecars, the most telling first.
    pub fn of(&self, image_name: &OsStr) -> Vec<usize> {
        (0..self.0.len())
            .filter(|&place| std::path::Path::new(&self.0[place]).file_stem() == Some(image_name))
            .collect()
    }
}
