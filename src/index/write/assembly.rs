//! Writes a segment from drafts, one column after another.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use super::draft::Draft;
use crate::error::Result;
use crate::index::file::{Sealing, Table, codec};
use crate::index::manifest::Kinds;
use crate::index::segment::{Annex, Facets, Held, METADATA, MomentTable, Record, Segment, Signatures, Tag};
use crate::kind::Extracted;

/// A draft under its path.
pub(in crate::index) type Entry<'a> = (&'a [u8], &'a Draft);

/// Writes and syncs the file. The entries have distinct paths. Signatures of an older version than `kinds` lists
/// compare with nothing any more, and are left behind. All else that the drafts' segments have is carried along.
pub(in crate::index) fn write_segment(
    path: PathBuf,
    mut entries: Vec<Entry>,
    kinds: &Kinds,
) -> Result<Segment> {
    entries.sort_by_key(|&(path, _)| path);
    let mut file = Sealing::create(path.clone())?;
    let drafts = || entries.iter().map(|&(_, draft)| draft);
    let mut seen = HashSet::new();
    let segments = drafts().filter_map(Draft::segment);
    let segments: Vec<_> = segments.filter(|&segment| seen.insert(std::ptr::from_ref(segment))).collect();
    // Letting go of what has been read makes a large merge hold one kind at a time.
    let release = || segments.iter().for_each(|segment| segment.file.release());

    let table = write_records(&mut file, &entries)?;
    let by_record: Vec<_> = drafts().map(Draft::moments).collect::<Result<_>>()?;
    let table = MomentTable::write(&mut file, &by_record, table)?;
    // Each moment of the segment: its draft, and its number there.
    let moments: Vec<(&Draft, u32)> = drafts()
        .zip(by_record)
        .flat_map(|(draft, own)| (0..own.len() as u32).map(move |nth| (draft, nth)))
        .collect();
    let mut fingerprints = file.begin();
    moments.iter().try_for_each(|&(draft, nth)| file.append(&mut fingerprints, draft.fingerprint(nth)?))?;

    let stored = segments.iter().flat_map(|segment| &segment.annexes).map(|annex| &*annex.name);
    let is_new = drafts().any(|draft| draft.new_metadata.is_some());
    let (names, mut annexes) = (BTreeSet::from_iter(stored.chain(is_new.then_some(METADATA))), Vec::new());
    for name in &names {
        let encoded: Vec<_> = drafts().map(|draft| draft.annex(name)).collect::<Result<_>>()?;
        annexes.push(Annex::write(&mut file, name, &encoded)?);
    }
    let table = if names.contains(METADATA) {
        Facets::write(&mut file, drafts().map(Draft::metadata), table)?
    } else {
        table
    };

    let stored = segments.iter().flat_map(|segment| &segment.kinds).map(|stored| stored.tag.clone());
    let extracted = drafts().filter_map(|draft| draft.extracted.first()).flat_map(Extracted::iter);
    let mut tags: BTreeSet<Tag> = stored.chain(extracted.map(|(kind, ..)| Tag::of(kind))).collect();
    tags.retain(|tag| kinds.version_of(&tag.name).is_none_or(|newest| tag.version >= newest));
    let mut tables = Vec::new();
    for tag in &tags {
        release();
        let held = held_by(&moments, tag, &tags)?;
        if !held.is_empty() {
            let images = held.iter().filter(|held| moments[held.moment as usize].1 == 0).count();
            tables.push(Signatures::write(&mut file, tag, (images, moments.len()), &held, &release)?);
        }
    }
    release();
    file.finish(&table.with("fingerprints", fingerprints).with("annexes", annexes).with("kinds", tables))?;
    Segment::open(path)
}

/// The columns that are in order of record.
fn write_records(file: &mut Sealing, entries: &[Entry]) -> Result<Table> {
    let (records, record_starts) =
        file.runs(entries.iter().map(|&(path, &Draft { stamp, content, .. })| {
            let mut encoded = Vec::with_capacity(path.len() + 80);
            codec::encode(&Record { path, stamp, content }, &mut encoded);
            Ok(encoded)
        }))?;
    let mut provenance = file.begin();
    entries.iter().try_for_each(|(_, draft)| file.append(&mut provenance, &draft.provenance.0))?;
    Ok(Table::default()
        .with("images", entries.len() as u32)
        .with("records", records)
        .with("record_starts", record_starts)
        .with("provenance", provenance))
}

/// The signatures of one of `tags`, for the moments that have it.
fn held_by<'a>(moments: &[(&'a Draft, u32)], tag: &Tag, tags: &BTreeSet<Tag>) -> Result<Vec<Held<'a>>> {
    let lender = tags.iter().find(|other| Some(&other.name) == tag.points_of.as_ref());
    let mut held = Vec::with_capacity(moments.len());
    for (moment, &(draft, nth)) in (0..).zip(moments) {
        let (mut points, embedding) = draft.values(nth, tag)?;
        if let Some(lender) = lender.filter(|_| embedding.is_some()) {
            points = draft.values(nth, lender)?.0;
        }
        held.extend(points.map(|points| Held { moment, points, embedding }));
    }
    Ok(held)
}
