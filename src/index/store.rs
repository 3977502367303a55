//! The blocks of all segments, numbered as one run for the staged search.

use std::sync::Arc;

use super::describe::Match;
use super::reader::{ImageId, Part};
use super::segment::Segment;
use crate::Result;
use crate::transport::{Axes, BLOCK, Balls, Packed, ROW, Row, Store};

/// One kind of signature across an index.
pub(crate) struct KindStore {
    kind: Match,
    len: usize,
    balls: Balls,
    blocks: Vec<Block>,
}

struct Block {
    segment: Arc<Segment>,
    part: u32,
    /// Within the segment.
    number: usize,
    live: [u32; ROW],
}

impl KindStore {
    pub(super) fn of(parts: &[Part], kind: Match) -> Result<Self> {
        let (mut blocks, mut balls) = (Vec::new(), Vec::new());
        for (part, Part { segment, listing }) in (0..).zip(parts) {
            let first = blocks.len();
            for number in 0..segment.blocks() {
                let filled = |leaf: usize| segment.len().saturating_sub(number * BLOCK + leaf * ROW).min(ROW);
                let live = std::array::from_fn(|leaf| ((1u64 << filled(leaf)) - 1) as u32);
                blocks.push(Block { segment: segment.clone(), part, number, live });
            }
            for &record in &listing.deleted {
                let slot = segment.slot_of(kind, record)?;
                blocks[first + slot / BLOCK].live[slot / ROW % ROW] &= !(1 << (slot % ROW));
            }
            let stored = segment.balls(kind)?;
            if !stored.iter().all(|value| value.abs() < 1e6) {
                return Err(segment.file.malformed());
            }
            balls.extend_from_slice(stored);
        }
        Ok(Self {
            kind,
            len: parts.iter().map(Part::len).sum(),
            balls: Balls::new(kind.dimensions(), &balls),
            blocks,
        })
    }

    /// The image whose signature is in a slot.
    pub fn image_in(&self, slot: usize) -> Result<ImageId> {
        let block = &self.blocks[slot / BLOCK];
        Ok(ImageId {
            part: block.part,
            record: block.segment.record_in(self.kind, block.number * BLOCK + slot % BLOCK)?,
        })
    }
}

impl Store for KindStore {
    fn axes(&self) -> Axes {
        self.kind.axes()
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
        block.segment.boxes(self.kind, block.number)
    }

    #[inline]
    fn sketches(&self, leaf: usize) -> Result<&[Row]> {
        let block = &self.blocks[leaf / ROW];
        block.segment.sketches(self.kind, block.number * ROW + leaf % ROW)
    }

    #[inline]
    fn signature(&self, slot: usize) -> Result<Packed<'_>> {
        let block = &self.blocks[slot / BLOCK];
        block.segment.signature(self.kind, block.number * BLOCK + slot % BLOCK)
    }

    #[inline]
    fn unchecked_signature(&self, slot: usize) -> Result<Packed<'_>> {
        let block = &self.blocks[slot / BLOCK];
        block.segment.unchecked_signature(self.kind, block.number * BLOCK + slot % BLOCK)
    }
}
