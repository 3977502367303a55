//! An image as it is about to be stored, and the writing of a segment from such drafts.
//!
//! A draft's values are newly extracted, taken over from a stored record, or some of each. What is taken over
//! keeps its reader's revision and its kinds' versions.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::codec;
use super::manifest::Kinds;
use super::record::{Content, Provenance, Record, Stamp};
use super::sealed::Sealing;
use super::segment::{Held, Segment, Signatures, Source, Tag};
use super::table::Table;
use crate::compare::fingerprint::{FINGERPRINT_BYTES, Fingerprint};
use crate::kind::{Analysis, Kind};
use crate::{Rect, Result, Signature};

pub(super) struct Draft {
    pub stamp: Stamp,
    pub content: Content,
    pub provenance: Provenance,
    origin: Origin,
    extracted: Vec<(&'static Kind, Signature)>,
}

enum Origin {
    New(Box<Fingerprint>),
    /// With the number of the record.
    Stored(Arc<Segment>, u32),
}

impl Draft {
    pub fn new(
        analysis: &Analysis,
        hash: u128,
        stamp: Stamp,
        provenance: Provenance,
        kinds: &[&'static Kind],
    ) -> Self {
        let (width, height) = analysis.size();
        let subject = analysis.subject().map(|Rect { x, y, width, height }| [x, y, width, height]);
        let content = Content { hash, width, height, subject };
        let origin = Origin::New(Box::new(Fingerprint::of(&analysis.planes)));
        Self { stamp, content, provenance, origin, extracted: Vec::new() }.with(analysis, kinds)
    }

    /// A stored record, as it is.
    pub fn stored(segment: &Arc<Segment>, record: u32) -> Result<Self> {
        let Record { stamp, content, .. } = segment.record(record)?;
        let (provenance, origin) = (segment.provenance(record)?, Origin::Stored(segment.clone(), record));
        Ok(Self { stamp, content, provenance, origin, extracted: Vec::new() })
    }

    /// Adds the signatures of these kinds.
    pub fn with(mut self, analysis: &Analysis, kinds: &[&'static Kind]) -> Self {
        self.extracted.extend(kinds.iter().map(|&kind| (kind, (kind.extract)(analysis))));
        self
    }

    fn segment(&self) -> Option<&Segment> {
        match &self.origin {
            Origin::New(_) => None,
            Origin::Stored(segment, _) => Some(segment),
        }
    }

    fn fingerprint(&self) -> Result<&[u8; FINGERPRINT_BYTES]> {
        match &self.origin {
            Origin::New(fingerprint) => Ok(fingerprint.as_bytes()),
            Origin::Stored(segment, record) => segment.fingerprint(*record),
        }
    }

    fn signature(&self, tag: &Tag) -> Result<Option<Source<'_>>> {
        if let Some((_, signature)) = self.extracted.iter().find(|(kind, _)| tag.is(kind)) {
            return Ok(Some(Source::New(signature)));
        }
        let Origin::Stored(segment, record) = &self.origin else { return Ok(None) };
        let Some(stored) = segment.kinds.iter().find(|stored| stored.tag == *tag) else { return Ok(None) };
        Ok(stored.slot_of(*record)?.map(|slot| Source::Stored(stored, slot)))
    }
}

/// A draft under its path.
pub(super) type Entry<'a> = (&'a [u8], &'a Draft);

/// Writes and syncs the file. The entries have distinct paths. Signatures of an older version than `kinds` lists
/// compare with nothing any more, and are left behind.
pub(super) fn write_segment(path: PathBuf, mut entries: Vec<Entry>, kinds: &Kinds) -> Result<Segment> {
    entries.sort_by_key(|&(path, _)| path);
    let mut file = Sealing::create(path.clone())?;
    let table = write_records(&mut file, &entries)?;

    let mut seen = HashSet::new();
    let segments = entries.iter().filter_map(|(_, draft)| draft.segment());
    let segments: Vec<_> = segments.filter(|&segment| seen.insert(std::ptr::from_ref(segment))).collect();
    let stored = segments.iter().flat_map(|segment| &segment.kinds).map(|stored| stored.tag.clone());
    let extracted = entries.iter().flat_map(|(_, draft)| &draft.extracted).map(|(kind, _)| Tag::of(kind));
    let mut tags: BTreeSet<Tag> = stored.chain(extracted).collect();
    tags.retain(|tag| kinds.version_of(&tag.name).is_none_or(|newest| tag.version >= newest));

    // Letting go of what has been read makes a large merge hold one kind at a time.
    let release = || segments.iter().for_each(|segment| segment.file.release());
    let mut tables = Vec::new();
    for tag in &tags {
        release();
        let lender = tags.iter().find(|other| Some(&other.name) == tag.points_of.as_ref()).unwrap_or(tag);
        let mut sources = Vec::with_capacity(entries.len());
        for (record, (_, draft)) in (0..).zip(&entries) {
            if let Some(own) = draft.signature(tag)? {
                let points = if tag.points_of.is_some() {
                    draft.signature(lender)?.filter(|_| lender.points_of.is_none())
                } else {
                    Some(own)
                };
                sources.extend(points.map(|points| Held { record, own, points }));
            }
        }
        if !sources.is_empty() {
            tables.push(Signatures::write(&mut file, tag, entries.len(), &sources)?);
        }
    }
    release();
    file.finish(&table.with("kinds", tables))?;
    Segment::open(path)
}

/// The columns that are in order of record.
fn write_records(file: &mut Sealing, entries: &[Entry]) -> Result<Table> {
    let (mut records, mut starts, mut encoded) = (file.begin(), vec![0], Vec::new());
    for &(path, &Draft { stamp, content, .. }) in entries {
        encoded.clear();
        codec::encode(&Record { path, stamp, content }, &mut encoded);
        file.append(&mut records, &encoded)?;
        starts.push(starts[starts.len() - 1] + encoded.len() as u64);
    }
    let record_starts = file.column(&starts)?;
    let mut provenance = file.begin();
    entries.iter().try_for_each(|(_, draft)| file.append(&mut provenance, &draft.provenance.0))?;
    let mut fingerprints = file.begin();
    entries.iter().try_for_each(|(_, draft)| file.append(&mut fingerprints, draft.fingerprint()?))?;
    Ok(Table::default()
        .with("images", entries.len() as u32)
        .with("records", records)
        .with("record_starts", record_starts)
        .with("provenance", provenance)
        .with("fingerprints", fingerprints))
}
