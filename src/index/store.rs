//! The blocks of all segments, numbered as one run for the staged search.

use std::sync::Arc;

use super::part::{ImageId, Part};
use super::segment::Signatures;
use crate::Result;
use crate::kind::Kind;
use crate::transport::{Axes, BLOCK, Balls, Packed, ROW, Row, Store};

/// One kind of signature across an index.
pub(crate) struct KindStore {
    axes: Axes,
    len: usize,
    balls: Balls,
    blocks: Vec<Block>,
}

struct Block {
    signatures: Arc<Signatures>,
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
            let first = blocks.len();
            for number in 0..signatures.blocks() {
                let filled =
                    |leaf: usize| signatures.len().saturating_sub(number * BLOCK + leaf * ROW).min(ROW);
                let live = std::array::from_fn(|leaf| ((1u64 << filled(leaf)) - 1) as u32);
                blocks.push(Block { signatures: signatures.clone(), part, number, live });
            }
            for &record in &held.listing.deleted {
                if let Some(slot) = signatures.slot_of(record)? {
                    blocks[first + slot / BLOCK].live[slot / ROW % ROW] &= !(1 << (slot % ROW));
                }
            }
            balls.extend_from_slice(signatures.balls()?);
            len += held.count_in(signatures)?;
        }
        let dimensions = kind.layout.dimensions();
        Ok(Self { axes: Axes::new(dimensions), len, balls: Balls::new(dimensions, &balls), blocks })
    }

    /// The image whose signature is in a slot.
    pub fn image_in(&self, slot: usize) -> Result<ImageId> {
        let (signatures, own) = self.locate(slot);
        Ok(ImageId { part: self.blocks[slot / BLOCK].part, record: signatures.record_in(own)? })
    }

    /// The columns that hold a slot, and its number there.
    #[inline]
    fn locate(&self, slot: usize) -> (&Signatures, usize) {
        let block = &self.blocks[slot / BLOCK];
        (&block.signatures, block.number * BLOCK + slot % BLOCK)
    }
}

impl Store for KindStore {
    fn axes(&self) -> Axes {
        self.axes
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
        let (signatures, slot) = self.locate(slot);
        signatures.signature(slot)
    }

    #[inline]
    fn unchecked_signature(&self, slot: usize) -> Result<Packed<'_>> {
        let (signatures, slot) = self.locate(slot);
        signatures.unchecked_signature(slot)
    }
}
