//! The columns of one kind of signature in one segment: how they are read, and how they are written.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::super::sealed::{Column, Sealed, Sealing};
use super::super::table::Table;
use crate::kind::{Kind, Layout};
use crate::partition::size_classes;
use crate::transport::{Arrangement, Axes, BLOCK, Packed, ROW, Row, SMALL};
use crate::{Result, Signature};

/// Strides for each kind of signature. More pad less, and scatter the signatures of one leaf over more pages.
const SIZE_CLASSES: usize = 3;

/// A signature's place holds its size class above this many bits, and its number in the class below.
const CLASS_SHIFT: u32 = 28;

/// The slot of a record that lacks the kind.
const NO_SLOT: u32 = u32::MAX;

/// What a segment says of a kind. Signatures compare if their tags are equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::index) struct Tag {
    pub name: String,
    pub version: u32,
    pub layout: Layout,
}

impl Tag {
    pub fn of(kind: &Kind) -> Self {
        Self { name: kind.name.into(), version: kind.version, layout: kind.layout }
    }

    pub fn is(&self, kind: &Kind) -> bool {
        (&*self.name, self.version, self.layout) == (kind.name, kind.version, kind.layout)
    }
}

/// The signatures that are stored at one stride.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::index) struct SizeClass {
    /// Points that each has room for.
    pub stride: u32,
    pub count: u32,
    values: Column,
}

#[derive(Debug)]
pub(in crate::index) struct Signatures {
    pub tag: Tag,
    pub classes: Vec<SizeClass>,
    file: Arc<Sealed>,
    axes: Axes,
    /// The records of the segment, and those of them that have this kind.
    images: u32,
    count: u32,
    /// `u32` by slot: the record.
    records: Column,
    /// `u32` by record: the slot.
    slots: Column,
    /// `u32` by slot: the signature's class and number.
    places: Column,
    sketches: Column,
    boxes: Column,
    balls: Column,
}

impl Signatures {
    pub(super) fn from_table(file: &Arc<Sealed>, images: u32, table: &Table) -> Option<Self> {
        let tag =
            Tag { name: table.get("name")?, version: table.get("version")?, layout: table.get("layout")? };
        let dimensions =
            Some(tag.layout.dimensions()).filter(|d| (1..=Signature::MAX_DIMENSIONS).contains(d))?;
        let fits_solver = |class: &SizeClass| (1..=SMALL).contains(&(class.stride as usize));
        Some(Self {
            tag,
            classes: table.get("classes").filter(|classes: &Vec<_>| classes.iter().all(fits_solver))?,
            file: file.clone(),
            axes: Axes::new(dimensions),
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

    pub fn record_in(&self, slot: usize) -> Result<u32> {
        let record = self.file.value(self.records, slot)?;
        if record < self.images { Ok(record) } else { Err(self.file.malformed()) }
    }

    /// All finite.
    pub fn balls(&self) -> Result<&[f32]> {
        let balls: &[f32] = self.file.values(self.balls, 0, self.blocks() * (self.axes.dimensions() + 1))?;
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

    /// A signature whose masses have not been added up.
    #[inline]
    pub fn unchecked_signature(&self, slot: usize) -> Result<Packed<'_>> {
        let place: u32 = self.file.value(self.places, slot)?;
        let class = self.classes.get((place >> CLASS_SHIFT) as usize).ok_or_else(|| self.file.malformed())?;
        let (stride, number) = (class.stride as usize, (place % (1 << CLASS_SHIFT)) as usize);
        let dimensions = self.axes.dimensions();
        let size = stride * (dimensions + 1);
        let values = self.file.values(class.values, number * size, size + Packed::OVERHANG)?;
        Ok(Packed { values, stride, dimensions })
    }

    /// Writes the columns for a segment of `images` records, and returns their table. `sources` has the records
    /// that have the kind, in order.
    pub fn write(file: &mut Sealing, tag: &Tag, images: usize, sources: &[(u32, Source)]) -> Result<Table> {
        let axes = Axes::new(tag.layout.dimensions());
        let mut sketches = Vec::with_capacity(sources.len() * axes.features());
        sources.iter().try_for_each(|(_, source)| source.sketch(axes, &mut sketches))?;
        let Arrangement { order, sketches, boxes, balls } = Arrangement::of(axes, &sketches);
        let (records, by_slot): (Vec<u32>, Vec<Source>) =
            order.iter().map(|&at| sources[at as usize]).unzip();
        let mut slots = vec![NO_SLOT; images];
        (0..).zip(&records).for_each(|(slot, &record)| slots[record as usize] = slot);
        let table = Table::default()
            .with("name", &tag.name)
            .with("version", tag.version)
            .with("layout", tag.layout)
            .with("count", sources.len() as u32)
            .with("balls", file.column(&balls)?)
            .with("boxes", file.column(&boxes)?)
            .with("sketches", file.column(&sketches)?)
            .with("records", file.column(&records)?)
            .with("slots", file.column(&slots)?);
        let (classes, places) = write_classes(file, &by_slot)?;
        Ok(table.with("classes", classes).with("places", file.column(&places)?))
    }
}

/// Writes the points and masses, a column for each size class. Returns those, and the place of each signature.
fn write_classes(file: &mut Sealing, by_slot: &[Source]) -> Result<(Vec<SizeClass>, Vec<u32>)> {
    let sizes: Vec<(u32, u64)> =
        by_slot.iter().map(|source| Ok((source.points()?, 1))).collect::<Result<_>>()?;
    let (mut classes, mut places) = (Vec::new(), vec![0u32; by_slot.len()]);
    let (mut packed, mut smaller) = (Vec::new(), 0);
    for (class, stride) in (0u32..).zip(size_classes(&sizes, SIZE_CLASSES)?.sizes) {
        let (mut values, mut count) = (file.begin(), 0);
        for ((source, (size, _)), place) in by_slot.iter().zip(&sizes).zip(&mut places) {
            if (smaller + 1..=stride).contains(size) {
                packed.clear();
                source.pack(stride as usize, &mut packed)?;
                file.append(&mut values, &packed)?;
                *place = class << CLASS_SHIFT | count;
                count += 1;
            }
        }
        file.append(&mut values, &[0i16; Packed::OVERHANG])?;
        classes.push(SizeClass { stride, count, values });
        smaller = stride;
    }
    Ok((classes, places))
}

/// Where a signature to be written comes from.
#[derive(Clone, Copy)]
pub(in crate::index) enum Source<'a> {
    New(&'a Signature),
    /// With its slot.
    Stored(&'a Signatures, usize),
}

impl Source<'_> {
    fn sketch(self, axes: Axes, out: &mut Vec<i16>) -> Result<()> {
        match self {
            Self::New(signature) => axes.sketch(signature, out),
            Self::Stored(stored, slot) => {
                out.extend(stored.sketches(slot / ROW)?.iter().map(|row| row[slot % ROW]));
            }
        }
        Ok(())
    }

    fn points(self) -> Result<u32> {
        Ok(match self {
            Self::New(signature) => signature.len(),
            Self::Stored(stored, slot) => stored.signature(slot)?.len(),
        } as u32)
    }

    fn pack(self, stride: usize, out: &mut Vec<i16>) -> Result<()> {
        match self {
            Self::New(signature) => Packed::write(signature, stride, out),
            Self::Stored(stored, slot) => stored.signature(slot)?.rewrite(stride, out),
        }
        Ok(())
    }
}
