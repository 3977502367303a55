//! A segment: some images' records in order of path, and each kind of signature in order of likeness.

mod signatures;
mod source;
mod vectors;

use std::cmp::Ordering;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

pub(super) use signatures::{Signatures, Tag, ball_dimensions};
pub(super) use source::{Held, Source};

use super::record::{Provenance, Record};
use super::sealed::{Column, Sealed};
use super::table::Table;
use super::{codec, format_1};
use crate::compare::fingerprint::FINGERPRINT_BYTES;
use crate::kind::{Kind, Layout};
use crate::{Result, Signature};

#[derive(Debug)]
pub(super) struct Segment {
    pub file: Arc<Sealed>,
    images: u32,
    pub records: Column,
    /// `u64`: where each record starts, and where the last ends.
    pub record_starts: Column,
    /// Format 1 has none.
    provenance: Option<Column>,
    fingerprints: Column,
    pub kinds: Vec<Arc<Signatures>>,
}

impl Segment {
    pub fn open(path: PathBuf) -> Result<Self> {
        let file = Arc::new(Sealed::open(path)?);
        let table = if file.format == 1 { format_1::segment_table(&file) } else { file.contents() }?;
        Self::from_table(&file, &table).ok_or_else(|| file.malformed())
    }

    fn from_table(file: &Arc<Sealed>, table: &Table) -> Option<Self> {
        let images = table.get("images").filter(|&images| u64::from(images) <= file.len())?;
        let has_known_layout = |kind: &&Table| kind.get::<Layout>("layout").is_some();
        let open = |kind: &Table| Signatures::from_table(file, images, kind).map(Arc::new);
        Some(Self {
            file: file.clone(),
            images,
            records: table.get("records")?,
            record_starts: table.get("record_starts")?,
            provenance: table.get("provenance"),
            fingerprints: table.get("fingerprints")?,
            kinds: table
                .get::<Vec<Table>>("kinds")?
                .iter()
                .filter(has_known_layout)
                .map(open)
                .collect::<Option<_>>()?,
        })
    }

    /// The number of records, deleted ones included.
    pub fn len(&self) -> usize {
        self.images as usize
    }

    pub fn record(&self, number: u32) -> Result<Record<'_>> {
        let starts: &[u64] = self.file.values(self.record_starts, number as usize, 2)?;
        let length = starts[1].wrapping_sub(starts[0]) as usize;
        codec::decode(self.file.values(self.records, starts[0] as usize, length)?)
            .ok_or_else(|| self.file.malformed())
    }

    pub fn path(&self, number: u32) -> Result<&[u8]> {
        Ok(self.record(number)?.path)
    }

    pub fn provenance(&self, number: u32) -> Result<Provenance> {
        let stored = |column| self.file.value(column, number as usize).map(Provenance);
        self.provenance.map_or(Ok(Provenance::UNKNOWN), stored)
    }

    /// The number of the record for `path`.
    pub fn find(&self, path: &[u8]) -> Result<Option<u32>> {
        let (mut low, mut high) = (0, self.images);
        // Folders are indexed in order, so most paths lie past the end of most segments.
        let mut probe = high.saturating_sub(1);
        while low < high {
            match self.path(probe)?.cmp(path) {
                Ordering::Less => low = probe + 1,
                Ordering::Greater => high = probe,
                Ordering::Equal => return Ok(Some(probe)),
            }
            probe = low.midpoint(high);
        }
        Ok(None)
    }

    /// The records whose paths are from `paths.start` on, and before `paths.end`.
    pub fn between(&self, paths: &Range<Vec<u8>>) -> Result<Range<u32>> {
        let first_from = |path: &[u8]| -> Result<u32> {
            let (mut low, mut high) = (0, self.images);
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if self.path(middle)? < path { (middle + 1, high) } else { (low, middle) };
            }
            Ok(low)
        };
        Ok(first_from(&paths.start)?..first_from(&paths.end)?)
    }

    pub fn fingerprint(&self, record: u32) -> Result<&[u8; FINGERPRINT_BYTES]> {
        let bytes =
            self.file.values(self.fingerprints, record as usize * FINGERPRINT_BYTES, FINGERPRINT_BYTES)?;
        Ok(&bytes.as_chunks().0[0])
    }

    /// The signatures that compare with those that `kind` extracts, if any record has one.
    pub fn signatures(&self, kind: &Kind) -> Option<&Arc<Signatures>> {
        self.kinds.iter().find(|stored| stored.tag.is(kind))
    }

    /// The signatures that hold the points of some of this segment's: themselves, unless they share another kind's.
    pub fn points_of<'a>(&'a self, signatures: &'a Arc<Signatures>) -> Result<&'a Arc<Signatures>> {
        let Some(name) = &signatures.tag.points_of else { return Ok(signatures) };
        let layout = Layout::Points { dimensions: signatures.tag.layout.dimensions() as u32 };
        let lender = self.kinds.iter().find(|other| other.tag.name == *name && other.tag.layout == layout);
        lender.ok_or_else(|| self.file.malformed())
    }

    pub fn signature(&self, record: u32, kind: &Kind) -> Result<Option<Signature>> {
        let Some(stored) = self.signatures(kind) else { return Ok(None) };
        let Some(slot) = stored.slot_of(record)? else { return Ok(None) };
        let points = self.points_of(stored)?;
        let signature = points.signature(points.slot_for(stored, slot)?)?.unpack();
        let step = kind.layout.vector().map_or(0.0, |(_, step)| step);
        Ok(Some(signature.joined_to(stored.vector(slot)?.map(|count| f32::from(count) * step).collect())))
    }

    pub fn has(&self, record: u32, kind: &Kind) -> Result<bool> {
        match self.signatures(kind) {
            Some(stored) => Ok(stored.len() == self.len() || stored.slot_of(record)?.is_some()),
            None => Ok(false),
        }
    }
}
