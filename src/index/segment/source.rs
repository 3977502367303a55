//! Writes the columns of one kind, from new signatures and from those of other segments alike.

use std::borrow::Cow;

use super::signatures::{CLASS_SHIFT, NO_SLOT, Signatures, SizeClass, Tag};
use super::vectors::{VectorColumns, packed_parts};
use crate::error::Result;
use crate::index::file::{Sealing, Table};
use crate::kind::{Embedding, EmbeddingShape};
use crate::partition::size_classes;
use crate::transport::{Arrangement, Axes, HEAD, Packed, ROW, Signature, VectorArrangement};

/// Strides for each kind of signature. More pad less, and scatter the signatures of one leaf over more pages.
const SIZE_CLASSES: usize = 3;

/// Parts are most of an index that has them, and each image's may bring a huge page with it. A merge holds those of this many.
const PARTS_HELD: usize = 128;

/// One moment's signature.
pub(in crate::index) struct Held<'a> {
    pub moment: u32,
    /// Another kind's, if it shares them. The sketch must be of the very points that are stored.
    pub points: Source<'a, Signature>,
    /// If its layout has one.
    pub embedding: Option<Source<'a, Embedding>>,
}

/// Where a value to be written comes from.
pub(in crate::index) enum Source<'a, T> {
    New(&'a T),
    /// With its slot.
    Stored(&'a Signatures, usize),
}

impl<'a> Held<'a> {
    /// The new embedding, or else the columns and the slot that store it.
    fn embedding(&self) -> Result<&'a Embedding, (&'a VectorColumns, usize)> {
        match self.embedding {
            Some(Source::New(embedding)) => Ok(embedding),
            Some(Source::Stored(Signatures { vectors: Some(vectors), .. }, slot)) => Err((vectors, slot)),
            _ => unreachable!("a source has the layout that is being written"),
        }
    }

    /// The first `length` values.
    fn vector(&self, length: usize) -> Result<Cow<'a, [i8]>> {
        match self.embedding() {
            Ok(new) => Ok(new.vector[..length].into()),
            Err((stored, slot)) => Ok(stored.vector(slot)?.take(length).collect()),
        }
    }

    fn head(&self) -> Result<[i8; HEAD]> {
        self.vector(HEAD).map(|head| std::array::from_fn(|at| head[at]))
    }

    fn parts(&self, shape: EmbeddingShape) -> Result<Cow<'a, [u8]>> {
        match self.embedding() {
            Ok(new) => Ok(packed_parts(shape, new).into()),
            Err((stored, slot)) => stored.parts(slot).map(Cow::Borrowed),
        }
    }
}

impl Source<'_, Signature> {
    fn sketch(&self, axes: Axes, out: &mut Vec<i16>) -> Result<()> {
        match *self {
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

    fn points(&self) -> Result<u32> {
        Ok(match *self {
            Self::New(signature) => signature.len(),
            Self::Stored(stored, slot) => stored.signature(slot)?.len(),
        } as u32)
    }

    fn pack(&self, stride: usize, out: &mut Vec<i16>) -> Result<()> {
        match *self {
            Self::New(signature) => Packed::write(signature, stride, out),
            Self::Stored(stored, slot) => stored.signature(slot)?.rewrite(stride, out),
        }
        Ok(())
    }
}

impl Signatures {
    /// Writes the columns, and returns their table. `held` is in order, and has those of the segment's `moments` that
    /// belong to so many `images`. `release` lets go of the pages that were read for them.
    pub fn write(
        file: &mut Sealing,
        tag: &Tag,
        (images, moments): (usize, usize),
        held: &[Held],
        release: &dyn Fn(),
    ) -> Result<Table> {
        let axes = Axes::stored(tag.layout.dimensions());
        let mut sketches = Vec::with_capacity(held.len() * axes.features());
        held.iter().try_for_each(|held| held.points.sketch(axes, &mut sketches))?;
        let mut table = tag.to_table();
        let arrangement = match tag.layout.embedding() {
            None => Arrangement::of(axes, &sketches),
            Some(shape) => {
                let heads: Vec<_> = held.iter().map(Held::head).collect::<Result<_>>()?;
                let VectorArrangement { points, head_boxes } =
                    VectorArrangement::of(axes, &sketches, &heads, shape.step);
                let in_slot = |slot: usize| &held[points.order[slot] as usize];
                let vector = |slot| in_slot(slot).vector(shape.length);
                let parts = |slot: usize| {
                    if slot.is_multiple_of(PARTS_HELD) {
                        release();
                    }
                    in_slot(slot).parts(shape)
                };
                table = VectorColumns::write(file, (shape, held.len()), &head_boxes, vector, parts, table)?;
                points
            }
        };
        drop(sketches);
        let by_slot: Vec<&Held> = arrangement.order.iter().map(|&at| &held[at as usize]).collect();
        let mut slots = vec![NO_SLOT; moments];
        (0..).zip(&by_slot).for_each(|(slot, held)| slots[held.moment as usize] = slot);
        table = table
            .with("count", held.len() as u32)
            .with("images", images as u32)
            .with("blocks", axes.blocks() as u32)
            .with("balls", file.column(&arrangement.balls)?)
            .with("boxes", file.column(&arrangement.boxes)?)
            .with("sketches", file.column(&arrangement.sketches)?)
            .with("records", file.column(&Vec::from_iter(by_slot.iter().map(|held| held.moment)))?)
            .with("slots", file.column(&slots)?);
        let (classes, places) =
            if tag.points_of.is_none() { write_classes(file, &by_slot)? } else { Default::default() };
        Ok(table.with("classes", classes).with("places", file.column(&places)?))
    }
}

/// Writes the points and masses, a column for each size class. Returns those, and the place of each signature.
fn write_classes(file: &mut Sealing, by_slot: &[&Held]) -> Result<(Vec<SizeClass>, Vec<u32>)> {
    let sizes: Vec<(u32, u64)> =
        by_slot.iter().map(|held| Ok((held.points.points()?, 1))).collect::<Result<_>>()?;
    let (mut classes, mut places) = (Vec::new(), vec![0u32; by_slot.len()]);
    let (mut packed, mut smaller) = (Vec::new(), 0);
    for (class, stride) in (0u32..).zip(size_classes(&sizes, SIZE_CLASSES)?.sizes) {
        let (mut values, mut count) = (file.begin(), 0);
        for ((held, (size, _)), place) in by_slot.iter().zip(&sizes).zip(&mut places) {
            if (smaller + 1..=stride).contains(size) {
                packed.clear();
                held.points.pack(stride as usize, &mut packed)?;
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
