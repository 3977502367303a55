//! The blocks of all segments, numbered as one run for the staged search.

use std::sync::Arc;

use super::filter::RecordMask;
use super::part::{ImageId, Part};
use super::segment::{Signatures, ball_dimensions};
use crate::Result;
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
    len: usize,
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
    pub(super) fn of(parts: &[Part], kind: &Kind) -> Result<Self> {
        let (mut blocks, mut balls, mut len) = (Vec::new(), Vec::new(), 0);
        for (part, held) in (0..).zip(parts) {
            let Some(signatures) = held.segment.signatures(kind) else { continue };
            let (first, points) = (blocks.len(), held.segment.points_of(signatures)?);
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
                if let Some(slot) = signatures.slot_of(record)? {
                    blocks[first + slot / BLOCK].live[slot / ROW % ROW] &= !(1 << (slot % ROW));
                }
            }
            balls.extend_from_slice(signatures.balls()?);
            len += held.count_in(signatures)?;
        }
        let (axes, step) =
            (Axes::stored(kind.layout.dimensions()), kind.layout.vector().map(|(_, step)| step));
        Ok(Self { axes, step, len, balls: Balls::new(ball_dimensions(kind.layout), &balls), blocks })
    }

    /// For each leaf of each block, a bit for each slot whose record is in its part's mask.
    pub(super) fn slots_among(&self, parts: &[Part], masks: &[RecordMask]) -> Result<Vec<[u32; ROW]>> {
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
                let records: &[u32] = part.segment.file.values(signatures.records, 0, signatures.len())?;
                let add = |bits: u32, &record: &u32| bits << 1 | u32::from(mask.has(record));
                leaves
                    .iter_mut()
                    .zip(records.chunks(ROW))
                    .for_each(|(leaf, records)| *leaf = records.iter().rfold(0, add));
            }
        }
        let live = self.blocks.iter().flat_map(|block| &block.live);
        chosen.as_flattened_mut().iter_mut().zip(live).for_each(|(chosen, live)| *chosen &= live);
        Ok(chosen)
    }

    /// The image whose signature is in a slot.
    pub fn image_in(&self, slot: usize) -> Result<ImageId> {
        let block = &self.blocks[slot / BLOCK];
        Ok(ImageId {
            part: block.part,
            record: block.signatures.record_in(block.number * BLOCK + slot % BLOCK)?,
        })
    }

    /// The columns that hold a slot's points, and its number there.
    #[inline(always)]
    fn locate_points(&self, slot: usize) -> Result<(&Signatures, usize)> {
        let block = &self.blocks[slot / BLOCK];
        Ok((&block.points, block.points.slot_for(&block.signatures, block.number * BLOCK + slot % BLOCK)?))
    }
}

impl Vectors for KindStore {
    fn step(&self) -> f32 {
        self.step.unwrap_or_default()
    }

    fn head_boxes(&self, block: usize) -> Result<&[ByteRow]> {
        let block = &self.blocks[block];
        block.signatures.head_boxes(block.number)
    }

    fn rows(&self, leaf: usize) -> Result<&[ByteRow]> {
        let block = &self.blocks[leaf / ROW];
        block.signatures.vector_rows(block.number * ROW + leaf % ROW)
    }
}

impl Store for KindStore {
    fn axes(&self) -> Axes {
        self.axes
    }

    fn vectors(&self) -> Option<&dyn Vectors> {
        self.step.map(|_| self as &dyn Vectors)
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
