//! Which files lie beside each image and describe it? A walk sees their names anyway, so an image without any costs no
//! look at the disk.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;

use crate::index::segment::{Sidecar, Stamp};
use crate::metadata::{SidecarNames, is_sidecar};
use crate::platform;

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
    /// Those that are files just now, the most telling first, and whether any other is only in the cloud.
    pub fn of(&self, image: &Path, reads_cloud: bool) -> (Vec<Sidecar>, bool) {
        let listed = || {
            let folder = Some(image).filter(|_| !self.0.is_empty())?.parent()?;
            Some((folder, self.0.get(folder.as_os_str())?, image.file_name()?))
        };
        let Some((folder, names, image)) = listed() else { return Default::default() };
        let (mut sidecars, mut is_any_away) = (Vec::new(), false);
        for name in names.of(image).into_iter().map(|place| names.name(place)) {
            let path = folder.join(name);
            match path.metadata() {
                Ok(found) if !reads_cloud && platform::is_only_in_cloud(&path, &found) => is_any_away = true,
                Ok(found) => sidecars.extend(
                    found
                        .is_file()
                        .then(|| Sidecar { name: name.as_encoded_bytes().into(), stamp: Stamp::of(&found) }),
                ),
                Err(_) => is_any_away |= platform::is_away(&path),
            }
        }
        (sidecars, is_any_away)
    }
}
