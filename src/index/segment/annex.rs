//! An annex: an entry of any length for each record, under a name. Metadata lives in one.
//!
//! An entry follows from its file and the sidecars that it lists, and can be made again from them. So every writer can
//! carry any annex along, known or not: an entry stays with its file's bytes, and goes when they change.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::record::{Provenance, Stamp};
use crate::error::Result;
use crate::index::file::{Column, Sealed, Sealing, Table, codec};
use crate::metadata::{DateSource, Metadata};

/// The annex whose values are [encoded](crate::metadata::Metadata::encode) metadata.
pub(in crate::index) const METADATA: &str = "metadata";

#[derive(Debug)]
pub(in crate::index) struct Annex {
    pub name: String,
    file: Arc<Sealed>,
    /// `u64`: where each record's entry starts, and where the last ends. An empty one is absent.
    starts: Column,
    entries: Column,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::index) struct AnnexEntry<'a> {
    /// Of the code that made it.
    pub revision: u16,
    pub sidecars: Vec<Sidecar>,
    /// What could not be read, for people.
    #[serde(borrow)]
    pub fault: Option<&'a str>,
    pub value: &'a [u8],
}

impl AnnexEntry<'_> {
    /// For one of [`METADATA`], as it is stored: the metadata, and whether that has been read. Without an entry a record
    /// has the time that its camera wrote. An inserted picture has nothing to read.
    pub fn metadata(encoded: &[u8], stamp: Stamp, provenance: Provenance) -> Option<(Metadata, bool)> {
        if !encoded.is_empty() {
            return Some((Metadata::decode(codec::decode::<AnnexEntry>(encoded)?.value)?, true));
        }
        let taken = provenance.facts().and_then(|facts| facts.captured);
        let metadata = Metadata { taken, taken_from: taken.map(|_| DateSource::Exif), ..Metadata::default() };
        Some((metadata, stamp == Stamp::NO_FILE))
    }
}

/// A file that says something of the one beside it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::index) struct Sidecar {
    /// Without its folder, as the system's own bytes.
    pub name: Vec<u8>,
    pub stamp: Stamp,
}

impl Annex {
    pub(super) fn from_table(file: &Arc<Sealed>, table: &mut Table) -> Option<Self> {
        let (name, starts, entries) = (table.take("name")?, table.take("starts")?, table.take("entries")?);
        Some(Self { name, file: file.clone(), starts, entries })
    }

    /// Takes each record's entry as it is [stored](Self::encoded), and returns the annex's table.
    pub fn write(file: &mut Sealing, name: &str, encoded: &[&[u8]]) -> Result<Table> {
        let (entries, starts) = file.runs(encoded.iter().map(Ok))?;
        Ok(Table::default().with("name", name).with("starts", starts).with("entries", entries))
    }

    pub fn encoded(&self, record: u32) -> Result<&[u8]> {
        self.file.run((self.entries, self.starts), record)
    }

    pub fn entry(&self, record: u32) -> Result<Option<AnnexEntry<'_>>> {
        match self.encoded(record)? {
            [] => Ok(None),
            encoded => codec::decode(encoded).map(Some).ok_or_else(|| self.file.malformed()),
        }
    }
}
