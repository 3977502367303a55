//! The columns of a kind's vectors in one segment.

use super::super::sealed::{Column, Sealed, Sealing};
use super::super::table::Table;
use crate::Result;
use crate::kind::Layout;
use crate::transport::{ByteRow, HEAD, ROW};

#[derive(Debug)]
pub(super) struct VectorColumns {
    length: usize,
    /// By leaf: a [`ByteRow`] for each value.
    pub values: Column,
    head_boxes: Column,
}

impl VectorColumns {
    /// The outer `None` is for a table that makes no sense, and the inner for a layout without vectors.
    pub fn from_table(layout: Layout, table: &Table) -> Option<Option<Self>> {
        let Some((length, step)) = layout.vector() else { return Some(None) };
        let columns = Self { length, values: table.get("vectors")?, head_boxes: table.get("head_boxes")? };
        ((HEAD..=1 << 16).contains(&length) && (1e-3..1e3).contains(&step)).then_some(Some(columns))
    }

    #[inline]
    pub fn rows<'a>(&self, file: &'a Sealed, leaf: usize) -> Result<&'a [ByteRow]> {
        file.values(self.values, leaf * self.length, self.length)
    }

    #[inline]
    pub fn head_boxes<'a>(&self, file: &'a Sealed, block: usize) -> Result<&'a [ByteRow]> {
        file.values(self.head_boxes, block * 2 * HEAD, 2 * HEAD)
    }

    /// Writes `count` vectors in order of slot, a leaf at a time. `vector` gives the one for a slot.
    pub fn write(
        file: &mut Sealing,
        (length, count): (usize, usize),
        head_boxes: &[ByteRow],
        vector: impl Fn(usize) -> Result<Vec<i8>>,
        table: Table,
    ) -> Result<Table> {
        let (head_boxes, mut values) = (file.column(head_boxes)?, file.begin());
        for first in (0..count).step_by(ROW) {
            let mut rows = vec![[0; ROW]; length];
            for slot in first..count.min(first + ROW) {
                rows.iter_mut().zip(vector(slot)?).for_each(|(row, value)| row[slot % ROW] = value);
            }
            file.append(&mut values, &rows)?;
        }
        Ok(table.with("head_boxes", head_boxes).with("vectors", values))
    }
}
