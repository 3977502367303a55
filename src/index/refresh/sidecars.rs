//! Which files lie beside each image and describe it? A walk sees their names anyway, so an image without any costs no
//! look at the disk.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;

use crate::index::segment::{Sidecar, Stamp};
use crate::metadata::{SidecarNames, is_sidecar};

/// The names that may be sidecars, by folder, as they are found.
#[derive(Default)]
pub(in crate::index) struct SidecarListing(HashMap<OsString, Vec<OsString>>);

impl SidecarListing {
    pub fn note(&mut self, path: &Path) {
        if let Some((name, folder)) = path.file_name().filter(|name| is_sidecar(name)).zip(path.parent()) {
            self.0.entry(folder.into()).or_default().push(name.into());
        }
    }

    /// For the folder of a file that was asked for by name. It must come after every walk.
    pub fn read_folder(&mut self, folder: &Path) {
        self.0.entry(folder.into()).or_insert_with(|| {
            let names = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
            names.filter(|name| is_sidecar(name)).collect()
        });
    }

    pub fn finish(self) -> Sidecars {
        let by_name = |(folder, mut names): (OsString, Vec<OsString>)| {
            names.sort_unstable();
            names.dedup();
            (folder, SidecarNames::new(names))
        };
        Sidecars(self.0.into_iter().map(by_name).collect())
    }
}

pub(in crate::index) struct Sidecars(HashMap<OsString, SidecarNames>);

impl Sidecars {
    /// Those that are files just now, the most telling first.
    pub fn of(&self, image: &Path) -> Vec<Sidecar> {
        let listed = || {
            let folder = Some(image).filter(|_| !self.0.is_empty())?.parent()?;
            Some((folder, self.0.get(folder.as_os_str())?, image.file_name()?))
        };
        let Some((folder, names, image)) = listed() else { return Vec::new() };
        let stamped = |place| {
            let found = folder.join(names.name(place)).metadata().ok().filter(|found| found.is_file())?;
            Some(Sidecar { name: names.name(place).as_encoded_bytes().into(), stamp: Stamp::of(&found) })
        };
        names.of(image).into_iter().filter_map(stamped).collect()
    }
}
