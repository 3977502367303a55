//! The published weights, read a piece at a time: mapped, their 813 MB would count as the program's memory.
//!
//! The format is the length of a JSON header in 8 bytes, the header, and the values.

use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use serde::Deserialize;

const LONGEST_HEADER: u64 = 1 << 20;

/// `__metadata__` has neither field.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Entry {
    dtype: String,
    data_offsets: [u64; 2],
}

pub(crate) trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

pub(crate) struct Safetensors<'a> {
    file: &'a mut dyn Seekable,
    entries: HashMap<String, Entry>,
    first_value: u64,
}

impl<'a> Safetensors<'a> {
    pub fn open(file: &'a mut dyn Seekable) -> io::Result<Self> {
        let mut length = [0; 8];
        file.rewind()?;
        file.read_exact(&mut length)?;
        let mut header = vec![0; u64::from_le_bytes(length).min(LONGEST_HEADER) as usize];
        file.read_exact(&mut header)?;
        Ok(Self { file, entries: serde_json::from_slice(&header)?, first_value: 8 + header.len() as u64 })
    }

    /// Some of a tensor's values, in row-major order.
    pub(super) fn values(&mut self, name: &str, wanted: Range<usize>) -> Result<Vec<f32>, String> {
        let holds_them = |entry: &&Entry| {
            entry.dtype == "F32"
                && entry.data_offsets[1].saturating_sub(entry.data_offsets[0]) >= 4 * wanted.end as u64
        };
        let entry =
            self.entries.get(name).filter(holds_them).ok_or_else(|| format!("it lacks the tensor {name}"))?;
        let (start, mut values) = (entry.data_offsets[0] + 4 * wanted.start as u64, vec![0.0; wanted.len()]);
        self.file
            .seek(SeekFrom::Start(self.first_value + start))
            .and_then(|_| self.file.read_exact(bytemuck::cast_slice_mut(&mut values)))
            .map_err(|error| error.to_string())?;
        Ok(values)
    }
}
