//! A segment: some images' records in order of path, and each kind of signature in order of likeness.

mod write;

use std::cmp::Ordering;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub(super) use write::{Entry, Source, write};

use super::codec;
use super::describe::Match;
use super::record::Record;
use super::sealed::{Column, Sealed};
use crate::Result;
use crate::extract::FINGERPRINT_BYTES;
use crate::transport::{BLOCK, Packed, ROW, Row, SMALL};

/// A signature's place holds its size class above this many bits, and its number in the class below.
const CLASS_SHIFT: u32 = 28;

/// The table of contents.
#[derive(Debug, Serialize, Deserialize)]
struct Contents {
    extractor: String,
    images: u32,
    records: Column,
    /// `u64`: where each record starts, and where the last ends.
    record_starts: Column,
    fingerprints: Column,
    shelves: [Shelf; 3],
}

/// The columns of one kind of signature.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Shelf {
    /// `u32` by slot: the record.
    records: Column,
    /// `u32` by record: the slot.
    slots: Column,
    /// `u32` by slot: the signature's class and number.
    places: Column,
    sketches: Column,
    boxes: Column,
    balls: Column,
    classes: Vec<SizeClass>,
}

/// The signatures that are stored at one stride.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SizeClass {
    /// Points that each has room for.
    pub stride: u32,
    pub count: u32,
    values: Column,
}

#[derive(Debug)]
pub(super) struct Segment {
    pub file: Sealed,
    contents: Contents,
}

impl Segment {
    pub fn open(path: PathBuf) -> Result<Self> {
        let file = Sealed::open(path)?;
        let contents: Contents = file.contents()?;
        let mut classes = contents.shelves.iter().flat_map(|shelf| &shelf.classes);
        if u64::from(contents.images) > file.len()
            || classes.any(|class| !(1..=SMALL).contains(&(class.stride as usize)))
        {
            return Err(file.malformed());
        }
        Ok(Self { file, contents })
    }

    /// The number of records, deleted ones included.
    pub fn len(&self) -> usize {
        self.contents.images as usize
    }

    pub fn blocks(&self) -> usize {
        self.len().div_ceil(BLOCK)
    }

    pub fn extractor(&self) -> &str {
        &self.contents.extractor
    }

    pub fn record(&self, number: u32) -> Result<Record<'_>> {
        let starts: &[u64] = self.file.values(self.contents.record_starts, number as usize, 2)?;
        let bytes = self.file.values(
            self.contents.records,
            starts[0] as usize,
            starts[1].wrapping_sub(starts[0]) as usize,
        )?;
        codec::decode(bytes).ok_or_else(|| self.file.malformed())
    }

    /// The number of the record for `path`.
    pub fn find(&self, path: &[u8]) -> Result<Option<u32>> {
        let (mut low, mut high) = (0, self.contents.images);
        // Folders are indexed in order, so most paths lie past the end of most segments.
        let mut probe = high.saturating_sub(1);
        while low < high {
            match self.record(probe)?.path.cmp(path) {
                Ordering::Less => low = probe + 1,
                Ordering::Greater => high = probe,
                Ordering::Equal => return Ok(Some(probe)),
            }
            probe = low.midpoint(high);
        }
        Ok(None)
    }

    pub fn fingerprint(&self, record: u32) -> Result<&[u8; FINGERPRINT_BYTES]> {
        let bytes = self.file.values(
            self.contents.fingerprints,
            record as usize * FINGERPRINT_BYTES,
            FINGERPRINT_BYTES,
        )?;
        Ok(&bytes.as_chunks().0[0])
    }

    pub fn classes(&self, kind: Match) -> &[SizeClass] {
        &self.shelf(kind).classes
    }

    pub fn slot_of(&self, kind: Match, record: u32) -> Result<usize> {
        self.number_in(self.shelf(kind).slots, record as usize).map(|slot| slot as usize)
    }

    pub fn record_in(&self, kind: Match, slot: usize) -> Result<u32> {
        self.number_in(self.shelf(kind).records, slot)
    }

    pub fn balls(&self, kind: Match) -> Result<&[f32]> {
        self.file.values(self.shelf(kind).balls, 0, self.blocks() * (kind.dimensions() + 1))
    }

    #[inline]
    pub fn boxes(&self, kind: Match, block: usize) -> Result<&[Row]> {
        let rows = 2 * kind.axes().features();
        self.file.values(self.shelf(kind).boxes, block * rows, rows)
    }

    #[inline]
    pub fn sketches(&self, kind: Match, leaf: usize) -> Result<&[Row]> {
        let rows = kind.axes().features();
        self.file.values(self.shelf(kind).sketches, leaf * rows, rows)
    }

    pub fn sketch(&self, kind: Match, slot: usize) -> Result<impl Iterator<Item = i16>> {
        Ok(self.sketches(kind, slot / ROW)?.iter().map(move |row| row[slot % ROW]))
    }

    pub fn signature(&self, kind: Match, slot: usize) -> Result<Packed<'_>> {
        Some(self.unchecked_signature(kind, slot)?)
            .filter(|packed| packed.is_sound())
            .ok_or_else(|| self.file.malformed())
    }

    /// A signature whose masses have not been added up.
    #[inline]
    pub fn unchecked_signature(&self, kind: Match, slot: usize) -> Result<Packed<'_>> {
        let (shelf, dimensions) = (self.shelf(kind), kind.dimensions());
        let place: u32 = self.file.value(shelf.places, slot)?;
        let class =
            shelf.classes.get((place >> CLASS_SHIFT) as usize).ok_or_else(|| self.file.malformed())?;
        let (stride, number) = (class.stride as usize, (place % (1 << CLASS_SHIFT)) as usize);
        let size = stride * (dimensions + 1);
        Ok(Packed {
            values: self.file.values(class.values, number * size, size + Packed::OVERHANG)?,
            stride,
            dimensions,
        })
    }

    #[inline]
    fn shelf(&self, kind: Match) -> &Shelf {
        &self.contents.shelves[kind as usize]
    }

    fn number_in(&self, column: Column, at: usize) -> Result<u32> {
        Some(self.file.value(column, at)?)
            .filter(|&number| number < self.contents.images)
            .ok_or_else(|| self.file.malformed())
    }
}
