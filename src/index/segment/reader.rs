//! One segment, open.

use std::cmp::Ordering;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::annex::{Annex, AnnexEntry, METADATA};
use super::facets::{Facets, NEVER};
use super::moments::{Moment, MomentTable};
use super::record::{Content, Provenance, Record, Stamp};
use super::signatures::{Signatures, Tag};
use crate::compare::fingerprint::FINGERPRINT_BYTES;
use crate::error::Result;
use crate::index::file::{Column, Sealed, Table, codec, format_1};
use crate::kind::{Kind, Layout};
use crate::metadata::Metadata;
use crate::transport::Signature;

#[derive(Debug)]
pub(in crate::index) struct Segment {
    pub file: Arc<Sealed>,
    images: u32,
    pub records: Column,
    /// `u64`: where each record starts, and where the last ends.
    pub record_starts: Column,
    /// Format 1 has none.
    provenance: Option<Column>,
    pub moments: MomentTable,
    /// By moment.
    fingerprints: Column,
    pub annexes: Vec<Annex>,
    /// Absent if no record's metadata has been read.
    pub facets: Option<Facets>,
    pub kinds: Vec<Arc<Signatures>>,
    /// A field of a later earthtone's, if it has any. Writing it again would lose that.
    pub unknown: Option<String>,
}

impl Segment {
    pub fn open(path: PathBuf) -> Result<Self> {
        let file = Arc::new(Sealed::open(path)?);
        let table = if file.format == 1 { format_1::segment_table(&file) } else { file.contents() }?;
        Self::from_table(&file, table).ok_or_else(|| file.malformed())
    }

    fn from_table(file: &Arc<Sealed>, mut table: Table) -> Option<Self> {
        let images = table.take("images").filter(|&images| u64::from(images) <= file.len())?;
        let moments = MomentTable::from_table(file, images, &mut table)?;
        let mut annexes: Vec<Table> = table.take("annexes").unwrap_or_default();
        let (mut of_kinds, mut kinds): (Vec<Table>, _) = (table.take("kinds")?, Vec::new());
        for kind in &mut of_kinds {
            if let Some(tag) = Tag::from_table(kind) {
                kinds.push(Arc::new(Signatures::from_table(file, (tag, &moments), kind)?));
            }
        }
        Some(Self {
            file: file.clone(),
            images,
            records: table.take("records")?,
            record_starts: table.take("record_starts")?,
            provenance: table.take("provenance"),
            moments,
            fingerprints: table.take("fingerprints")?,
            annexes: annexes.iter_mut().map(|annex| Annex::from_table(file, annex)).collect::<Option<_>>()?,
            facets: Facets::from_table(file, &mut table),
            kinds,
            unknown: of_kinds.iter().chain(&annexes).chain([&table]).find_map(Table::leftover),
        })
    }

    /// The number of records, deleted ones included.
    pub fn len(&self) -> usize {
        self.images as usize
    }

    pub fn record(&self, number: u32) -> Result<Record<'_>> {
        let encoded = self.file.run((self.records, self.record_starts), number)?;
        codec::decode(encoded).ok_or_else(|| self.file.malformed())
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

    /// `content` is that of its record.
    pub fn moment(&self, number: u32, content: &Content) -> Result<Moment> {
        Ok(self.moments.get(number)?.unwrap_or(Moment { time: None, subject: content.subject() }))
    }

    pub fn annex(&self, name: &str) -> Option<&Annex> {
        self.annexes.iter().find(|annex| annex.name == name)
    }

    /// `stamp` is that of the record.
    pub fn metadata(&self, record: u32, stamp: Stamp) -> Result<Metadata> {
        let encoded = self.annex(METADATA).map_or(Ok(&[][..]), |annex| annex.encoded(record))?;
        Ok(AnnexEntry::metadata(encoded, stamp, self.provenance(record)?)
            .ok_or_else(|| self.file.malformed())?
            .0)
    }

    /// The date of its metadata, in milliseconds.
    pub fn taken(&self, record: u32) -> Result<i64> {
        match &self.facets {
            Some(facets) => Ok(facets.times(record..record + 1)?[0]),
            None => Ok(self
                .provenance(record)?
                .facts()
                .and_then(|facts| facts.captured)
                .map_or(NEVER, |time| time.millis())),
        }
    }

    pub fn fingerprint(&self, moment: u32) -> Result<&[u8; FINGERPRINT_BYTES]> {
        let bytes =
            self.file.values(self.fingerprints, moment as usize * FINGERPRINT_BYTES, FINGERPRINT_BYTES)?;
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

    pub fn signature(&self, moment: u32, kind: &Kind) -> Result<Option<Signature>> {
        let Some(stored) = self.signatures(kind) else { return Ok(None) };
        let Some(slot) = stored.slot_of(moment)? else { return Ok(None) };
        let points = self.points_of(stored)?;
        let points = points.signature(points.slot_for(stored, slot)?)?.unpack();
        let Some(vectors) = &stored.vectors else { return Ok(Some(points)) };
        Ok(Some(vectors.shape.join(points, &vectors.embedding(slot)?)))
    }

    pub fn has(&self, record: u32, kind: &Kind) -> Result<bool> {
        self.signatures(kind).map_or(Ok(false), |stored| stored.has(record))
    }
}
