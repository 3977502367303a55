//! An annex: an entry of any length for each record, under a name. Metadata lives in one.
//!
//! An entry follows from its file and the sidecars that it lists, and can be made again from them. So every writer can
//! carry any annex along, known or not: an entry stays with its file's bytes, and goes when they change.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::record::Stamp;
use crate::error::Result;
use crate::index::file::{Column, Sealed, Sealing, Table, codec};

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
    pub value: &'a [u8],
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
