//! The columns of one kind of signature in one segment.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::super::sealed::{Column, Sealed};
use super::super::table::Table;
use super::vectors::VectorColumns;
use crate::kind::{Kind, Layout};
use crate::transport::{Axes, BLOCK, ByteRow, HEAD, Packed, ROW, Row, SMALL};
use crate::{Result, Signature};

/// A signature's place holds its size class above this many bits, and its number in the class below.
pub(super) const CLASS_SHIFT: u32 = 28;

/// The slot of a record that lacks the kind.
pub(super) const NO_SLOT: u32 = u32::MAX;

/// What a segment says of a kind. Signatures compare if their tags are equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::index) struct Tag {
    pub name: String,
    pub version: u32,
    pub layout: Layout,
    pub points_of: Option<String>,
}

impl Tag {
    pub fn of(kind: &Kind) -> Self {
        Self {
            name: kind.name.into(),
            version: kind.version,
            layout: kind.layout,
            points_of: kind.points_of.map(String::from),
        }
    }

    pub fn is(&self, kind: &Kind) -> bool {
        (&*self.name, self.version, self.layout, self.points_of.as_deref())
            == (kind.name, kind.version, kind.layout, kind.points_of)
    }
}

/// The signatures that are stored at one stride.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::index) struct SizeClass {
    /// Points that each has room for.
    pub stride: u32,
    pub count: u32,
    pub(super) values: Column,
}

#[derive(Debug)]
pub(in crate::index) struct Signatures {
    pub tag: Tag,
    pub classes: Vec<SizeClass>,
    file: Arc<Sealed>,
    pub(super) axes: Axes,
    /// The records of the segment, and those of them that have this kind.
    images: u32,
    count: u32,
    /// `u32` by slot: the record.
    pub records: Column,
    /// `u32` by record: the slot.
    slots: Column,
    /// `u32` by slot: the signature's class and number.
    places: Column,
    sketches: Column,
    boxes: Column,
    balls: Column,
    vectors: Option<VectorColumns>,
}

impl Signatures {
    pub(super) fn from_table(file: &Arc<Sealed>, images: u32, table: &Table) -> Option<Self> {
        let tag = Tag {
            name: table.get("name")?,
            version: table.get("version")?,
            layout: table.get("layout")?,
            points_of: table.get("points_of"),
        };
        let dimensions =
            Some(tag.layout.dimensions()).filter(|d| (1..=Signature::MAX_DIMENSIONS).contains(d))?;
        let has_stated_blocks =
            |axes: &Axes| table.get("blocks").is_none_or(|blocks: u32| blocks as usize == axes.blocks());
        let fits_solver = |class: &SizeClass| (1..=SMALL).contains(&(class.stride as usize));
        Some(Self {
            vectors: VectorColumns::from_table(tag.layout, table)?,
            tag,
            classes: table.get("classes").filter(|classes: &Vec<_>| classes.iter().all(fits_solver))?,
            file: file.clone(),
            axes: [Axes::new(dimensions), Axes::stored(dimensions)].into_iter().find(has_stated_blocks)?,
            images,
            count: table.get("count").filter(|&count| count <= images)?,
            records: table.get("records")?,
            slots: table.get("slots")?,
            places: table.get("places")?,
            sketches: table.get("sketches")?,
            boxes: table.get("boxes")?,
            balls: table.get("balls")?,
        })
    }

    /// The number of slots, those of deleted records included.
    pub fn len(&self) -> usize {
        self.count as usize
    }

    pub fn blocks(&self) -> usize {
        self.len().div_ceil(BLOCK)
    }

    pub fn slot_of(&self, record: u32) -> Result<Option<usize>> {
        match self.file.value(self.slots, record as usize)? {
            slot if slot < self.count => Ok(Some(slot as usize)),
            NO_SLOT if self.count < self.images => Ok(None),
            _ => Err(self.file.malformed()),
        }
    }

    /// Of those records that have one.
    pub fn slots_of(&self, records: Range<u32>) -> Result<impl Iterator<Item = usize>> {
        let slots: &[u32] = self.file.values(self.slots, records.start as usize, records.len())?;
        Ok(slots.iter().filter(|&&slot| slot < self.count).map(|&slot| slot as usize))
    }

    pub fn record_in(&self, slot: usize) -> Result<u32> {
        let record = self.file.value(self.records, slot)?;
        if record < self.images { Ok(record) } else { Err(self.file.malformed()) }
    }

    /// Tells the system that a search is coming.
    pub fn prepare(&self) {
        let (points, vectors) = (self.classes.iter(), self.vectors.iter());
        let columns = points.map(|class| class.values).chain(vectors.map(|vectors| vectors.values));
        columns.chain([self.sketches]).for_each(|column| self.file.prefer_huge_pages(column));
    }

    /// All finite.
    pub fn balls(&self) -> Result<&[f32]> {
        let balls: &[f32] =
            self.file.values(self.balls, 0, self.blocks() * (ball_dimensions(self.tag.layout) + 1))?;
        if balls.iter().all(|value| value.abs() < 1e6) { Ok(balls) } else { Err(self.file.malformed()) }
    }

    #[inline]
    pub fn boxes(&self, block: usize) -> Result<&[Row]> {
        let rows = 2 * self.axes.features();
        self.file.values(self.boxes, block * rows, rows)
    }

    #[inline]
    pub fn sketches(&self, leaf: usize) -> Result<&[Row]> {
        let rows = self.axes.features();
        self.file.values(self.sketches, leaf * rows, rows)
    }

    pub fn signature(&self, slot: usize) -> Result<Packed<'_>> {
        let packed = self.unchecked_signature(slot)?;
        if packed.is_sound() { Ok(packed) } else { Err(self.file.malformed()) }
    }

    /// With its masses not added up.
    #[inline(never)]
    pub fn unchecked_signature(&self, slot: usize) -> Result<Packed<'_>> {
        let place: u32 = self.file.value(self.places, slot)?;
        let class = self.classes.get((place >> CLASS_SHIFT) as usize).ok_or_else(|| self.file.malformed())?;
        let (stride, dimensions) = (class.stride as usize, self.axes.dimensions());
        let (number, size) = ((place % (1 << CLASS_SHIFT)) as usize, stride * (dimensions + 1));
        let values = self.file.values(class.values, number.saturating_mul(size), size + Packed::OVERHANG)?;
        Ok(Packed { values, stride, dimensions })
    }

    /// Appends those of some slots of one block, of whose numbers only the place in the block counts. A search asks for
    /// thousands, nearly all of the last size class and in pages that have passed, so that case has a short way.
    pub fn unchecked_signatures<'a>(
        &'a self,
        block: usize,
        slots: &[usize],
        out: &mut Vec<Packed<'a>>,
    ) -> Result<()> {
        let (file, first, dimensions) = (&*self.file, block * BLOCK, self.axes.dimensions());
        let places: &[u32] = file.values(self.places, first, BLOCK.min(self.len() - first))?;
        let last = self.classes.last().ok_or_else(|| file.malformed())?;
        let (stride, before) = (last.stride as usize, (self.classes.len() as u32 - 1) << CLASS_SHIFT);
        let (size, passed) = (stride * (dimensions + 1), file.passed_parts(last.values)?);
        for at in slots.iter().map(|slot| slot % BLOCK) {
            let number =
                places.get(at).map(|place| place ^ before).filter(|number| number >> CLASS_SHIFT == 0);
            match number.and_then(|number| passed(number as usize * size, size + Packed::OVERHANG)) {
                Some(values) => out.push(Packed { values, stride, dimensions }),
                None => out.push(self.unchecked_signature(first + at)?),
            }
        }
        Ok(())
    }

    /// The slot here of the image that has `slot` among `others`, which are of the same segment.
    #[inline]
    pub fn slot_for(&self, others: &Self, slot: usize) -> Result<usize> {
        if std::ptr::eq(self, others) {
            return Ok(slot);
        }
        self.slot_of(others.record_in(slot)?)?.ok_or_else(|| self.file.malformed())
    }

    /// None for a kind without vectors.
    #[inline]
    pub fn vector_rows(&self, leaf: usize) -> Result<&[ByteRow]> {
        self.vectors.as_ref().map_or(Ok(&[]), |vectors| vectors.rows(&self.file, leaf))
    }

    #[inline]
    pub fn head_boxes(&self, block: usize) -> Result<&[ByteRow]> {
        self.vectors.as_ref().map_or(Ok(&[]), |vectors| vectors.head_boxes(&self.file, block))
    }

    /// In steps.
    pub fn vector(&self, slot: usize) -> Result<impl Iterator<Item = i8>> {
        Ok(self.vector_rows(slot / ROW)?.iter().map(move |row| row[slot % ROW]))
    }
}

/// The balls are round the heads of the vectors if there are any, and else round the centroids.
pub(in crate::index) fn ball_dimensions(layout: Layout) -> usize {
    layout.vector().map_or(layout.dimensions(), |_| HEAD)
}
