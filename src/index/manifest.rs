//! The list of what an index holds. Replacing it is the commit.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::roots::Root;
use super::sealed::{FORMAT, Sealed, Sealing};
use super::table::Table;
use super::{disk, format_1};
use crate::kind::Kind;
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Manifest {
    /// The format that it was read from. It is always written in the latest.
    pub format: u32,
    pub kinds: Kinds,
    /// Numbers are never used twice, so a reader cannot take a new segment for the one that it was told of.
    pub next_segment: u64,
    pub roots: Vec<Root>,
    pub segments: Vec<Listing>,
}

/// The kinds that an index keeps up, by name, with the newest version of each. Any image may still lack one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Kinds(BTreeMap<String, u32>);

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
        let (roots, segments) = Default::default();
        Self { format: FORMAT, kinds: Kinds::default(), next_segment: 1, roots, segments }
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
        let table = if file.format == 1 { format_1::manifest_table(&file) } else { file.contents() }?;
        Self::from_table(file.format, &table).ok_or_else(|| file.malformed())
    }

    fn from_table(format: u32, table: &Table) -> Option<Self> {
        Some(Self {
            format,
            kinds: table.get("kinds")?,
            next_segment: table.get("next_segment")?,
            roots: table.get::<Vec<Table>>("roots")?.iter().map(Root::from_table).collect::<Option<_>>()?,
            segments: table.get("segments")?,
        })
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let table = Table::default()
            .with("kinds", &self.kinds)
            .with("next_segment", self.next_segment)
            .with("roots", self.roots.iter().map(Root::to_table).collect::<Vec<_>>())
            .with("segments", &self.segments);
        Sealing::create(folder.join(disk::NEXT_MANIFEST))?.finish(&table)?;
        disk::replace_manifest(folder)
    }
}

impl Kinds {
    /// Lists a kind, or raises its version.
    pub fn add(&mut self, name: &str, version: u32) {
        let listed = self.0.entry(name.into()).or_default();
        *listed = version.max(*listed);
    }

    pub fn version_of(&self, name: &str) -> Option<u32> {
        self.0.get(name).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, u32)> {
        self.0.iter().map(|(name, &version)| (name.as_str(), version))
    }

    /// Refuses a kind whose listed version only a later earthtone can compute.
    pub fn check_not_newer(&self, kind: &Kind, folder: &Path) -> Result<()> {
        let Some(theirs) = self.version_of(kind.name).filter(|&theirs| theirs > kind.version) else {
            return Ok(());
        };
        let cause = format!(
            "its `{}` signatures have the newer version {theirs}, and this earthtone has version {}; upgrade earthtone",
            kind.name, kind.version
        );
        Err(Error::Incompatible { path: folder.into(), cause })
    }
}
