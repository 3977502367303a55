//! Format 1's positional tables of contents, as the named ones of today. Its columns are read as they are.

use serde::Deserialize;

use super::sealed::{Column, Sealed};
use super::table::Table;
use crate::error::{Error, Result};
use crate::kind::Layout;

/// Format 1 has one name for all that went into its values, and no release wrote another.
const EXTRACTOR: &str = "v1 at 128 px";

/// The kinds that it stands for, in stored order, with their dimensions. Each is at version 1.
const KINDS: [(&str, u32); 3] = [("color", 3), ("subject", 3), ("look", 12)];

#[derive(Deserialize)]
struct ManifestFields {
    extractor: String,
    next_segment: u64,
    /// The path and the excludes.
    roots: Vec<(Vec<u8>, Vec<String>)>,
    /// The number, the seal and the deleted records.
    segments: Vec<(u64, u64, Vec<u32>)>,
}

#[derive(Deserialize)]
struct SegmentFields {
    extractor: String,
    images: u32,
    records: Column,
    record_starts: Column,
    fingerprints: Column,
    kinds: [SignaturesFields; 3],
}

#[derive(Deserialize)]
struct SignaturesFields {
    records: Column,
    slots: Column,
    places: Column,
    sketches: Column,
    boxes: Column,
    balls: Column,
    /// The stride, the count and the values.
    classes: Vec<(u32, u32, Column)>,
}

pub(in crate::index) fn manifest_table(file: &Sealed) -> Result<Table> {
    let ManifestFields { extractor, next_segment, roots, segments } = file.contents()?;
    check_extractor(file, &extractor)?;
    let root = |(path, excludes)| Table::default().with("path", path).with("excludes", excludes);
    Ok(Table::default()
        .with("kinds", KINDS.map(|(name, _)| (name, 1u32)).to_vec())
        .with("next_segment", next_segment)
        .with("roots", roots.into_iter().map(root).collect::<Vec<_>>())
        .with("segments", segments))
}

pub(in crate::index) fn segment_table(file: &Sealed) -> Result<Table> {
    let SegmentFields { extractor, images, records, record_starts, fingerprints, kinds } = file.contents()?;
    check_extractor(file, &extractor)?;
    let kind = |((name, dimensions), stored): ((&str, u32), SignaturesFields)| {
        Table::default()
            .with("name", name)
            .with("version", 1u32)
            .with("layout", Layout::Points { dimensions })
            .with("count", images)
            .with("records", stored.records)
            .with("slots", stored.slots)
            .with("places", stored.places)
            .with("sketches", stored.sketches)
            .with("boxes", stored.boxes)
            .with("balls", stored.balls)
            .with("classes", stored.classes)
    };
    Ok(Table::default()
        .with("images", images)
        .with("records", records)
        .with("record_starts", record_starts)
        .with("fingerprints", fingerprints)
        .with("kinds", KINDS.into_iter().zip(kinds).map(kind).collect::<Vec<_>>()))
}

fn check_extractor(file: &Sealed, theirs: &str) -> Result<()> {
    if theirs == EXTRACTOR {
        return Ok(());
    }
    let cause = format!(
        "its signatures come from the unknown extractor {theirs:?}; \
         use the earthtone that wrote it, or index the images into a new folder"
    );
    Err(Error::Incompatible { path: file.path().into(), cause })
}
