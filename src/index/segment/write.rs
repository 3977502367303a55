//! Writes a segment, from new descriptions and from records of other segments alike.

use std::collections::HashSet;
use std::path::PathBuf;

use super::super::codec;
use super::super::describe::{Description, Match, extractor};
use super::super::record::{Record, Stamp};
use super::super::sealed::Sealing;
use super::{CLASS_SHIFT, Contents, Segment, Shelf, SizeClass};
use crate::Result;
use crate::partition::size_classes;
use crate::transport::{Arrangement, Packed};

/// Strides for each kind of signature. More pad less, and scatter the signatures of one leaf over more pages.
const SIZE_CLASSES: usize = 3;

/// One image of the segment to be.
pub(in crate::index) struct Entry<'a> {
    pub path: &'a [u8],
    pub stamp: Stamp,
    pub source: Source<'a>,
}

#[derive(Clone, Copy)]
pub(in crate::index) enum Source<'a> {
    New(&'a Description),
    Stored(&'a Segment, u32),
}

impl<'a> Source<'a> {
    fn stored_signature(segment: &'a Segment, kind: Match, record: u32) -> Result<Packed<'a>> {
        segment.signature(kind, segment.slot_of(kind, record)?)
    }

    fn sketch(self, kind: Match, out: &mut Vec<i16>) -> Result<()> {
        match self {
            Self::New(description) => kind.axes().sketch(&description.signatures[kind as usize], out),
            Self::Stored(segment, record) => {
                out.extend(segment.sketch(kind, segment.slot_of(kind, record)?)?)
            }
        }
        Ok(())
    }

    fn points(self, kind: Match) -> Result<u32> {
        Ok(match self {
            Self::New(description) => description.signatures[kind as usize].len(),
            Self::Stored(segment, record) => Self::stored_signature(segment, kind, record)?.len(),
        } as u32)
    }

    fn pack(self, kind: Match, stride: usize, out: &mut Vec<i16>) -> Result<()> {
        match self {
            Self::New(description) => Packed::write(&description.signatures[kind as usize], stride, out),
            Self::Stored(segment, record) => {
                Self::stored_signature(segment, kind, record)?.rewrite(stride, out)
            }
        }
        Ok(())
    }
}

/// Writes and syncs the file. The entries have distinct paths.
pub(in crate::index) fn write(path: PathBuf, mut entries: Vec<Entry>) -> Result<Segment> {
    entries.sort_by_key(|entry| entry.path);
    let mut file = Sealing::create(path.clone())?;

    let (mut records, mut starts, mut encoded) = (file.begin(), vec![0], Vec::new());
    for &Entry { path, stamp, source } in &entries {
        let content = match source {
            Source::New(description) => description.content,
            Source::Stored(segment, record) => segment.record(record)?.content,
        };
        encoded.clear();
        codec::encode(&Record { path, stamp, content }, &mut encoded);
        file.append(&mut records, &encoded)?;
        starts.push(starts[starts.len() - 1] + encoded.len() as u64);
    }
    let record_starts = file.column(&starts)?;

    let mut fingerprints = file.begin();
    for entry in &entries {
        let bytes = match entry.source {
            Source::New(description) => description.fingerprint.as_bytes(),
            Source::Stored(segment, record) => segment.fingerprint(record)?,
        };
        file.append(&mut fingerprints, bytes)?;
    }

    let mut shelves: [Shelf; 3] = Default::default();
    for kind in Match::ALL {
        release(&entries);
        shelves[kind as usize] = write_shelf(&mut file, &entries, kind)?;
    }
    release(&entries);
    let images = entries.len() as u32;
    file.finish(&Contents { extractor: extractor(), images, records, record_starts, fingerprints, shelves })?;
    Segment::open(path)
}

fn write_shelf(file: &mut Sealing, entries: &[Entry], kind: Match) -> Result<Shelf> {
    let mut sketches = Vec::with_capacity(entries.len() * kind.axes().features());
    entries.iter().try_for_each(|entry| entry.source.sketch(kind, &mut sketches))?;
    let Arrangement { order, sketches, boxes, balls } = Arrangement::of(kind.axes(), &sketches);
    let mut slots = vec![0u32; order.len()];
    (0..).zip(&order).for_each(|(slot, &record)| slots[record as usize] = slot);
    let mut shelf = Shelf {
        balls: file.column(&balls)?,
        boxes: file.column(&boxes)?,
        sketches: file.column(&sketches)?,
        records: file.column(&order)?,
        slots: file.column(&slots)?,
        ..Shelf::default()
    };

    let by_slot = || order.iter().map(|&record| entries[record as usize].source);
    let sizes: Vec<(u32, u64)> =
        by_slot().map(|source| Ok((source.points(kind)?, 1))).collect::<Result<_>>()?;
    let (mut places, mut packed, mut smaller) = (vec![0u32; order.len()], Vec::new(), 0);
    for (class, stride) in (0u32..).zip(size_classes(&sizes, SIZE_CLASSES)?.sizes) {
        let (mut values, mut count) = (file.begin(), 0);
        for ((source, (size, _)), place) in by_slot().zip(&sizes).zip(&mut places) {
            if (smaller + 1..=stride).contains(size) {
                packed.clear();
                source.pack(kind, stride as usize, &mut packed)?;
                file.append(&mut values, &packed)?;
                *place = class << CLASS_SHIFT | count;
                count += 1;
            }
        }
        file.append(&mut values, &[0i16; Packed::OVERHANG])?;
        shelf.classes.push(SizeClass { stride, count, values });
        smaller = stride;
    }
    shelf.places = file.column(&places)?;
    Ok(shelf)
}

/// Lets go of what has been read from other segments, so that a large merge holds one column at a time.
fn release(entries: &[Entry]) {
    let mut released = HashSet::new();
    for entry in entries {
        if let Source::Stored(segment, _) = entry.source
            && released.insert(std::ptr::from_ref(segment))
        {
            segment.file.release();
        }
    }
}
