//! The list of what an index holds. Replacing it is the commit.

use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::describe::extractor;
use super::disk;
use super::roots::Root;
use super::sealed::{Sealed, Sealing};
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Manifest {
    /// The version and settings of the code that made the signatures.
    pub extractor: String,
    /// Numbers are never used twice, so a reader cannot take a new segment for the one that it was told of.
    pub next_segment: u64,
    pub roots: Vec<Root>,
    pub segments: Vec<Listing>,
}

/// One segment, as the manifest knows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Listing {
    pub number: u64,
    pub seal: u64,
    /// The records that later commits removed or replaced, ascending.
    pub deleted: Vec<u32>,
}

impl Manifest {
    pub fn empty() -> Self {
        Self { extractor: extractor(), next_segment: 1, roots: Vec::new(), segments: Vec::new() }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(disk::MANIFEST);
        let file = match Sealed::open(path.clone()) {
            Err(Error::Io { source, .. })
                if matches!(source.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                // A manifest is written before any segment is, so segments without one have lost it,
                // unless a writer has made both since the first look.
                if !disk::segment_numbers(folder).is_ok_and(|numbers| !numbers.is_empty()) {
                    return Err(Error::NoIndex { path: folder.into() });
                } else if !path.exists() {
                    return Err(Error::damaged(&path, "it is missing"));
                }
                Sealed::open(path)?
            }
            opened => opened?,
        };
        file.check_all()?;
        let manifest: Self = file.contents()?;
        check_extractor(folder, &manifest.extractor)?;
        Ok(manifest)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        Sealing::create(folder.join(disk::NEXT_MANIFEST))?.finish(self)?;
        disk::replace_manifest(folder)
    }
}

pub(super) fn check_extractor(path: &Path, theirs: &str) -> Result<()> {
    let ours = extractor();
    if theirs == ours {
        return Ok(());
    }
    let cause = format!(
        "its signatures come from the extractor {theirs:?} and do not compare with those of {ours:?}; \
         use the earthtone that wrote it, or index the images into a new folder"
    );
    Err(Error::Incompatible { path: path.into(), cause })
}
