//! The blocks of all segments, numbered as one run for the staged search.

use std::sync::Arc;

use crate::error::Result;
use crate::index::filter::RecordMask;
use crate::index::part::{ImageId, IndexPart};
use crate::index::segment::{Signatures, ball_dimensions};
use crate::kind::Kind;
use crate::transport::{Axes, BLOCK, Balls, ByteRow, Packed, ROW, Row, Store, Vectors};

/// Where a mask has fewer than one in this many of a segment's records, their slots are looked up one by one. Otherwise
/// each slot looks at its record's bit, which costs far less, but for every slot.
const SPARSE: usize = 32;

/// One kind of signature across an index.
pub(crate) struct KindStore {
    axes: Axes,
    /// The step of the vectors, if the kind has them.
    step: Option<f32>,
    /// The images that have the kind, and their slots.
    pub images: usize,
    len: usize,
    /// By part: its first block, if it has any.
    first_blocks: Vec<Option<usize>>,
    balls: Balls,
    blocks: Vec<Block>,
}

struct Block {
    signatures: Arc<Signatures>,
    /// The same, unless the kind shares another's points.
    points: Arc<Signatures>,
    part: u32,
    /// Within the segment.
    number: usize,
    live: [u32; ROW],
}

impl KindStore {
    pub(in crate::index) fn of(parts: &[IndexPart], kind: &Kind) -> Result<Self> {
        let (mut blocks, mut balls, mut images) = (Vec::new(), Vec::new(), 0);
        let mut first_blocks = vec![None; parts.len()];
        for (part, held) in (0..).zip(parts) {
            let Some(signatures) = held.segment.signatures(kind) else { continue };
            let (first, points) = (blocks.len(), held.segment.points_of(signatures)?);
            first_blocks[part as usize] = Some(first).filter(|_| signatures.len() > 0);
            signatures.prepare();
            if !Arc::ptr_eq(signatures, points) {
                points.prepare();
            }
            for number in 0..signatures.blocks() {
                let filled =
                    |leaf: usize| signatures.len().saturating_sub(number * BLOCK + leaf * ROW).min(ROW);
                let live = std::array::from_fn(|leaf| ((1u64 << filled(leaf)) - 1) as u32);
                blocks.push(Block {
                    signatures: signatures.clone(),
                    points: points.clone(),
                    part,
                    number,
                    live,
                });
            }
            for &record in &held.listing.deleted {
                for slot in signatures.slots_of(record..record + 1)? {
                    blocks[first + slot / BLOCK].live[slot / ROW % ROW] &= !(1 << (slot % ROW));
                }
            }
            balls.extend_from_slice(signatures.balls()?);
            images += held.count_in(signatures)?;
        }
        let len = blocks.iter().flat_map(|block| block.live).map(|live| live.count_ones() as usize).sum();
        let (axes, step) =
            (Axes::stored(kind.layout.dimensions()), kind.layout.embedding().map(|shape| shape.step));
        let balls = Balls::new(ball_dimensions(kind.layout), &balls);
        Ok(Self { axes, step, images, len, first_blocks, balls, blocks })
    }

    /// For each leaf of each block, a bit for each slot whose record is in its part's mask.
    pub(in crate::index) fn slots_among(
        &self,
        parts: &[IndexPart],
        masks: &[RecordMask],
    ) -> Result<Vec<[u32; ROW]>> {
        let mut chosen = vec![[0; ROW]; self.blocks.len()];
        let mut rest = &mut chosen[..];
        for blocks in self.blocks.chunk_by(|a, b| a.part == b.part) {
            let (Block { signatures, part, .. }, own) = (&blocks[0], rest.split_at_mut(blocks.len()));
            let (part, mask) = (&parts[*part as usize], &masks[*part as usize]);
            let (leaves, count) = (own.0.as_flattened_mut(), mask.count());
            rest = own.1;
            if count == part.len() {
                leaves.fill(u32::MAX);
            } else if count * SPARSE < part.len() {
                for record in mask.records() {
                    signatures
                        .slots_of(record..record + 1)?
                        .for_each(|slot| leaves[slot / ROW] |= 1 << (slot % ROW));
                }
            } else {
                signatures.mark_slots(leaves, |record| mask.has(record))?;
            }
        }
        let live = self.blocks.iter().flat_map(|block| &block.live);
        chosen.as_flattened_mut().iter_mut().zip(live).for_each(|(chosen, live)| *chosen &= live);
        Ok(chosen)
    }

    /// The image whose signature is in a slot, and the number of the moment in its segment.
    pub(in crate::index) fn moment_in(&self, slot: usize) -> Result<(ImageId, u32)> {
        let (Block { signatures, part, .. }, slot) = self.locate(slot);
        Ok((ImageId { part: *part, record: signatures.record_in(slot)? }, signatures.moment_in(slot)?))
    }

    /// The slot here of the moment that has `slot` in another store of the same snapshot.
    pub fn slot_for(&self, other: &Self, slot: usize) -> Result<Option<usize>> {
        let (block, slot) = other.locate(slot);
        let Some(first) = self.first_blocks[block.part as usize] else { return Ok(None) };
        let own = self.blocks[first].signatures.slot_of(block.signatures.moment_in(slot)?)?;
        Ok(own.map(|own| first * BLOCK + own))
    }

    /// A slot's block, and its number within the segment.
    #[inline(always)]
    fn locate(&self, slot: usize) -> (&Block, usize) {
        let block = &self.blocks[slot / BLOCK];
        (block, block.number * BLOCK + slot % BLOCK)
    }

    /// The columns that hold a slot's points, and its number there.
    #[inline(always)]
    fn locate_points(&self, slot: usize) -> Result<(&Signatures, usize)> {
        let (block, slot) = self.locate(slot);
        Ok((&block.points, block.points.slot_for(&block.signatures, slot)?))
    }
}

impl Vectors for KindStore {
    fn step(&self) -> f32 {
        self.step.unwrap_or_default()
    }

    fn head_boxes(&self, block: usize) -> Result<&[ByteRow]> {
        let block = &self.blocks[block];
        block.signatures.vectors.as_ref().map_or(Ok(&[]), |vectors| vectors.head_boxes(block.number))
    }

    fn rows(&self, leaf: usize) -> Result<&[ByteRow]> {
        let block = &self.blocks[leaf / ROW];
        block
            .signatures
            .vectors
            .as_ref()
            .map_or(Ok(&[]), |vectors| vectors.rows(block.number * ROW + leaf % ROW))
    }

    fn parts(&self, slot: usize) -> Result<&[u8]> {
        let (block, slot) = self.locate(slot);
        block.signatures.vectors.as_ref().map_or(Ok(&[]), |vectors| vectors.parts(slot))
    }
}

impl Store for KindStore {
    fn axes(&self) -> Axes {
        self.axes
    }

    fn vectors(&self) -> Option<&dyn Vectors> {
        self.step.map(|_| self as &dyn Vectors)
    }

    /// The moments of one file are one result.
    fn group(&self, slot: usize) -> Result<Option<usize>> {
        let (block, own) = self.locate(slot);
        Ok(block.signatures.first_slot_beside(own)?.map(|first| slot - own + first))
    }

    fn len(&self) -> usize {
        self.len
    }

    fn balls(&self) -> &Balls {
        &self.balls
    }

    #[inline]
    fn live(&self, block: usize) -> &[u32; ROW] {
        &self.blocks[block].live
    }

    #[inline]
    fn boxes(&self, block: usize) -> Result<&[Row]> {
        let block = &self.blocks[block];
        block.signatures.boxes(block.number)
    }

    #[inline]
    fn sketches(&self, leaf: usize) -> Result<&[Row]> {
        let block = &self.blocks[leaf / ROW];
        block.signatures.sketches(block.number * ROW + leaf % ROW)
    }

    #[inline]
    fn signature(&self, slot: usize) -> Result<Packed<'_>> {
        let (signatures, slot) = self.locate_points(slot)?;
        signatures.signature(slot)
    }

    fn unchecked_signatures<'a>(&'a self, slots: &[usize], out: &mut Vec<Packed<'a>>) -> Result<()> {
        for slots in slots.chunk_by(|a, b| a / BLOCK == b / BLOCK) {
            let Block { signatures, points, number, .. } = &self.blocks[slots[0] / BLOCK];
            if Arc::ptr_eq(signatures, points) {
                points.unchecked_signatures(*number, slots, out)?;
                continue;
            }
            for &slot in slots {
                out.push(points.unchecked_signature(self.locate_points(slot)?.1)?);
            }
        }
        Ok(())
    }
}
