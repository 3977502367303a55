//! Writes the columns of one kind, from new signatures and from those of other segments alike.

use super::super::sealed::Sealing;
use super::super::table::Table;
use super::signatures::{CLASS_SHIFT, NO_SLOT, Signatures, SizeClass, Tag};
use super::vectors::VectorColumns;
use crate::partition::size_classes;
use crate::transport::{Arrangement, Axes, HEAD, Packed, ROW, VectorArrangement};
use crate::{Result, Signature};

/// Strides for each kind of signature. More pad less, and scatter the signatures of one leaf over more pages.
const SIZE_CLASSES: usize = 3;

/// One record's signature.
#[derive(Clone, Copy)]
pub(in crate::index) struct Held<'a> {
    pub record: u32,
    pub own: Source<'a>,
    /// The same, unless its kind shares another's points. The sketch must be of the very points that are stored.
    pub points: Source<'a>,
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
            Self::Stored(stored, slot) if stored.axes != axes => {
                axes.sketch(&stored.signature(slot)?.unpack(), out)
            }
            Self::Stored(stored, slot) => {
                out.extend(stored.sketches(slot / ROW)?.iter().map(|row| row[slot % ROW]));
            }
        }
        Ok(())
    }

    /// The first `length` values of the vector, in steps.
    fn vector(self, length: usize, step: f32) -> Result<Vec<i8>> {
        Ok(match self {
            Self::New(signature) => signature.vector().unwrap_or_default()[..length]
                .iter()
                .map(|value| (value / step).round() as i8)
                .collect(),
            Self::Stored(stored, slot) => stored.vector(slot)?.take(length).collect(),
        })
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

impl Signatures {
    /// Writes the columns for a segment of `images` records, and returns their table. `held` is in order of record.
    pub fn write(file: &mut Sealing, tag: &Tag, images: usize, held: &[Held]) -> Result<Table> {
        let axes = Axes::stored(tag.layout.dimensions());
        let mut sketches = Vec::with_capacity(held.len() * axes.features());
        held.iter().try_for_each(|held| held.points.sketch(axes, &mut sketches))?;
        let mut table =
            Table::default().with("name", &tag.name).with("version", tag.version).with("layout", tag.layout);
        let arrangement = match tag.layout.vector() {
            None => Arrangement::of(axes, &sketches),
            Some((length, step)) => {
                let head =
                    |held: &Held| held.own.vector(HEAD, step).map(|head| std::array::from_fn(|at| head[at]));
                let heads: Vec<_> = held.iter().map(head).collect::<Result<_>>()?;
                let VectorArrangement { points, head_boxes } =
                    VectorArrangement::of(axes, &sketches, &heads, step);
                let vector = |slot: usize| held[points.order[slot] as usize].own.vector(length, step);
                table = VectorColumns::write(file, (length, held.len()), &head_boxes, vector, table)?;
                points
            }
        };
        drop(sketches);
        let (records, by_slot): (Vec<u32>, Vec<Source>) =
            arrangement.order.iter().map(|&at| (held[at as usize].record, held[at as usize].own)).unzip();
        let mut slots = vec![NO_SLOT; images];
        (0..).zip(&records).for_each(|(slot, &record)| slots[record as usize] = slot);
        table = table
            .with("count", held.len() as u32)
            .with("blocks", axes.blocks() as u32)
            .with("balls", file.column(&arrangement.balls)?)
            .with("boxes", file.column(&arrangement.boxes)?)
            .with("sketches", file.column(&arrangement.sketches)?)
            .with("records", file.column(&records)?)
            .with("slots", file.column(&slots)?);
        let (classes, places) = match &tag.points_of {
            None => write_classes(file, &by_slot)?,
            Some(lender) => {
                table = table.with("points_of", lender);
                Default::default()
            }
        };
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
