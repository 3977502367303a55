//! The columns of a kind's embeddings in one segment: their vectors, and any parts.

use std::borrow::Cow;
use std::sync::Arc;

use crate::error::Result;
use crate::index::file::{Column, Sealed, Sealing, Table};
use crate::kind::{Embedding, EmbeddingShape};
use crate::transport::{ByteRow, HEAD, ROW};

#[derive(Debug)]
pub(in crate::index) struct VectorColumns {
    pub shape: EmbeddingShape,
    file: Arc<Sealed>,
    /// By leaf: a [`ByteRow`] for each value.
    pub(super) values: Column,
    head_boxes: Column,
    /// By slot, as many parts as the shape has room for: each one's mass as `u16`, and then its values in half a byte
    /// each, the low half first. Unused ones are zero.
    parts: Column,
}

fn part_bytes(shape: EmbeddingShape) -> usize {
    2 + shape.length.div_ceil(2)
}

impl VectorColumns {
    pub(super) fn from_table(file: &Arc<Sealed>, shape: EmbeddingShape, table: &mut Table) -> Option<Self> {
        let is_sound = (HEAD..=1 << 16).contains(&shape.length)
            && (1e-3..1e3).contains(&shape.step)
            && shape.parts <= 1 << 10;
        let (values, head_boxes) = (table.take("vectors").filter(|_| is_sound)?, table.take("head_boxes")?);
        let parts = if shape.parts > 0 { table.take("parts")? } else { Column::default() };
        Some(Self { shape, file: file.clone(), values, head_boxes, parts })
    }

    #[inline]
    pub fn rows(&self, leaf: usize) -> Result<&[ByteRow]> {
        self.file.values(self.values, leaf * self.shape.length, self.shape.length)
    }

    #[inline]
    pub fn head_boxes(&self, block: usize) -> Result<&[ByteRow]> {
        self.file.values(self.head_boxes, block * 2 * HEAD, 2 * HEAD)
    }

    pub fn parts(&self, slot: usize) -> Result<&[u8]> {
        let room = self.shape.parts * part_bytes(self.shape);
        self.file.values(self.parts, slot * room, room)
    }

    pub(super) fn vector(&self, slot: usize) -> Result<impl Iterator<Item = i8>> {
        Ok(self.rows(slot / ROW)?.iter().map(move |row| row[slot % ROW]))
    }

    pub(super) fn embedding(&self, slot: usize) -> Result<Embedding> {
        let (shape, size) = (self.shape, part_bytes(self.shape));
        let part = |bytes: &[u8]| {
            let values = bytes[2..].iter().flat_map(|&pair| [(pair << 4) as i8 >> 4, pair as i8 >> 4]);
            (u16::from_le_bytes([bytes[0], bytes[1]]), values.take(shape.length).collect())
        };
        let parts = self.parts(slot)?.chunks(size).map(part).take_while(|part| part.0 > 0).collect();
        let embedding = Embedding { vector: self.vector(slot)?.collect(), parts };
        if shape.holds(&embedding) { Ok(embedding) } else { Err(self.file.malformed()) }
    }

    /// Writes `count` embeddings in order of slot, holding no more than a leaf's. `vector` and `parts` give those of a
    /// slot, the latter as they are stored.
    pub(super) fn write<'a>(
        file: &mut Sealing,
        (shape, count): (EmbeddingShape, usize),
        head_boxes: &[ByteRow],
        vector: impl Fn(usize) -> Result<Cow<'a, [i8]>>,
        parts: impl Fn(usize) -> Result<Cow<'a, [u8]>>,
        table: Table,
    ) -> Result<Table> {
        let (head_boxes, mut values) = (file.column(head_boxes)?, file.begin());
        for first in (0..count).step_by(ROW) {
            let mut rows = vec![[0; ROW]; shape.length];
            for slot in first..count.min(first + ROW) {
                rows.iter_mut().zip(&*vector(slot)?).for_each(|(row, &value)| row[slot % ROW] = value);
            }
            file.append(&mut values, &rows)?;
        }
        let table = table.with("head_boxes", head_boxes).with("vectors", values);
        if shape.parts == 0 {
            return Ok(table);
        }
        let mut column = file.begin();
        (0..count).try_for_each(|slot| file.append(&mut column, &parts(slot)?))?;
        Ok(table.with("parts", column))
    }
}

/// An embedding's parts, as they are stored.
pub(super) fn packed_parts(shape: EmbeddingShape, embedding: &Embedding) -> Vec<u8> {
    let mut stored = vec![0u8; shape.parts * part_bytes(shape)];
    for (bytes, (mass, values)) in stored.chunks_mut(part_bytes(shape)).zip(&embedding.parts) {
        bytes[..2].copy_from_slice(&mass.to_le_bytes());
        (0..).zip(values).for_each(|(at, &value)| bytes[2 + at / 2] |= (value as u8 & 15) << (at % 2 * 4));
    }
    stored
}
