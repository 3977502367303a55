//! The columns of one kind of signature in one segment.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::moments::MomentTable;
use super::vectors::VectorColumns;
use crate::error::Result;
use crate::index::file::{Column, Sealed, Table};
use crate::kind::{Kind, Layout};
use crate::transport::{Axes, BLOCK, HEAD, Packed, ROW, Row, SMALL, Signature};

/// A signature's place holds its size class above this many bits, and its number in the class below.
pub(super) const CLASS_SHIFT: u32 = 28;

/// The slot of a moment that lacks the kind.
pub(super) const NO_SLOT: u32 = u32::MAX;

/// What a segment says of a kind. Signatures compare if their tags are equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::index) struct Tag {
    pub name: String,
    pub version: u32,
    pub layout: Layout,
    pub points_of: Option<String>,
    pub model: Option<String>,
}

impl Tag {
    pub fn of(kind: &Kind) -> Self {
        Self {
            name: kind.name.into(),
            version: kind.version,
            layout: kind.layout,
            points_of: kind.points_of.map(String::from),
            model: kind.model_name().map(String::from),
        }
    }

    pub fn is(&self, kind: &Kind) -> bool {
        (&*self.name, self.version, self.layout, self.points_of.as_deref(), self.model.as_deref())
            == (kind.name, kind.version, kind.layout, kind.points_of, kind.model_name())
    }

    /// `None` for a layout that this earthtone does not know. It then leaves the table as it is.
    pub(super) fn from_table(table: &mut Table) -> Option<Self> {
        let layout: Layout = table.take("layout")?;
        let points_of = layout.embedding().and_then(|_| table.take("points_of"));
        Some(Self {
            name: table.take("name")?,
            version: table.take("version")?,
            layout,
            points_of,
            model: table.take("model"),
        })
    }

    pub(super) fn to_table(&self) -> Table {
        let table = Table::default()
            .with("name", &self.name)
            .with("version", self.version)
            .with("layout", self.layout);
        table.with_some("points_of", self.points_of.as_ref()).with_some("model", self.model.as_ref())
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
    moments: MomentTable,
    /// The records that have this kind, each for all of its moments, and those moments.
    images: u32,
    count: u32,
    /// `u32` by slot: the moment. Its field is called `records`, as it was when each had only one.
    by_slot: Column,
    /// `u32` by moment: the slot.
    slots: Column,
    /// `u32` by slot: the signature's class and number.
    places: Column,
    sketches: Column,
    boxes: Column,
    balls: Column,
    pub vectors: Option<VectorColumns>,
}

impl Signatures {
    pub(super) fn from_table(
        file: &Arc<Sealed>,
        (tag, moments): (Tag, &MomentTable),
        table: &mut Table,
    ) -> Option<Self> {
        let dimensions =
            Some(tag.layout.dimensions()).filter(|d| (1..=Signature::MAX_DIMENSIONS).contains(d))?;
        let blocks: Option<u32> = table.take("blocks");
        let has_stated_blocks = |axes: &Axes| blocks.is_none_or(|blocks| blocks as usize == axes.blocks());
        let fits_solver = |class: &SizeClass| (1..=SMALL).contains(&(class.stride as usize));
        let count = table.take("count").filter(|&count: &u32| count <= moments.len())?;
        let vectors = match tag.layout.embedding() {
            Some(shape) => Some(VectorColumns::from_table(file, shape, table)?),
            None => None,
        };
        Some(Self {
            tag,
            classes: table.take("classes").filter(|classes: &Vec<_>| classes.iter().all(fits_solver))?,
            file: file.clone(),
            axes: [Axes::new(dimensions), Axes::stored(dimensions)].into_iter().find(has_stated_blocks)?,
            moments: moments.clone(),
            images: table.take("images").unwrap_or(count).min(count),
            count,
            by_slot: table.take("records")?,
            slots: table.take("slots")?,
            places: table.take("places")?,
            sketches: table.take("sketches")?,
            boxes: table.take("boxes")?,
            balls: table.take("balls")?,
            vectors,
        })
    }

    /// The number of slots, those of deleted records included.
    pub fn len(&self) -> usize {
        self.count as usize
    }

    pub fn blocks(&self) -> usize {
        self.len().div_ceil(BLOCK)
    }

    /// The number of records that have it, deleted ones included.
    pub fn images(&self) -> usize {
        self.images as usize
    }

    pub fn has(&self, record: u32) -> Result<bool> {
        Ok(self.count == self.moments.len() || self.slot_of(self.moments.of(record)?.start)?.is_some())
    }

    pub fn slot_of(&self, moment: u32) -> Result<Option<usize>> {
        match self.file.value(self.slots, moment as usize)? {
            slot if slot < self.count => Ok(Some(slot as usize)),
            NO_SLOT if self.count < self.moments.len() => Ok(None),
            _ => Err(self.file.malformed()),
        }
    }

    /// Of all moments of those records that have the kind.
    pub fn slots_of(&self, records: Range<u32>) -> Result<impl Iterator<Item = usize>> {
        let moments = self.moments.of_all(records)?;
        let slots: &[u32] = self.file.values(self.slots, moments.start as usize, moments.len())?;
        Ok(slots.iter().filter(|&&slot| slot < self.count).map(|&slot| slot as usize))
    }

    pub fn moment_in(&self, slot: usize) -> Result<u32> {
        let moment = self.file.value(self.by_slot, slot)?;
        if moment < self.moments.len() { Ok(moment) } else { Err(self.file.malformed()) }
    }

    pub fn record_in(&self, slot: usize) -> Result<u32> {
        self.moments.record_of(self.moment_in(slot)?)
    }

    /// Gives each leaf a bit for each slot whose record is wanted.
    pub fn mark_slots(&self, leaves: &mut [u32], is_wanted: impl Fn(u32) -> bool) -> Result<()> {
        let (by_slot, records) =
            (self.file.values::<u32>(self.by_slot, 0, self.len())?, self.moments.records()?);
        let record = |moment: u32| {
            records.and_then(|records| records.get(moment as usize)).map_or(moment, |&record| record)
        };
        for (leaf, moments) in leaves.iter_mut().zip(by_slot.chunks(ROW)) {
            *leaf = moments.iter().rfold(0, |bits, &moment| bits << 1 | u32::from(is_wanted(record(moment))));
        }
        Ok(())
    }

    /// The first slot of the record that has this one, in a segment where a record can have several.
    pub fn first_slot_beside(&self, slot: usize) -> Result<Option<usize>> {
        if !self.moments.are_timed() {
            return Ok(None);
        }
        self.slot_of(self.moments.of(self.record_in(slot)?)?.start)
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

    /// The slot here of the moment that has `slot` among `others`, which are of the same segment.
    #[inline]
    pub fn slot_for(&self, others: &Self, slot: usize) -> Result<usize> {
        if std::ptr::eq(self, others) {
            return Ok(slot);
        }
        self.slot_of(others.moment_in(slot)?)?.ok_or_else(|| self.file.malformed())
    }
}

/// The balls are round the heads of the vectors if there are any, and else round the centroids.
pub(in crate::index) fn ball_dimensions(layout: Layout) -> usize {
    layout.embedding().map_or(layout.dimensions(), |_| HEAD)
}
