//! The envelope of every file in an index: a format version, and a checksum for each page.
//!
//! Pages are checked when first read, so a query pays only for what it touches.

use std::fs::{File, Metadata};
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::Pod;
use memmap2::Mmap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{codec, disk};
use crate::error::{Error, Result};
use crate::platform;

/// The version of the index format that is written. Every one from 1 up to this is read.
pub(in crate::index) const FORMAT: u32 = 3;

const MAGIC: &[u8; 12] = b"earthtone\r\n\x1a";

/// Bytes under one checksum: what the system maps at least.
const PAGE: usize = 4096;

/// Columns start at multiples of this, the width of a cache line and of the widest vector.
const ALIGNMENT: usize = 64;

/// Bytes in each write but the last. Linux then caches the file in pieces that it can map as huge pages.
const BUFFER: usize = 512 * PAGE;

/// The first and the last bytes of every file, in every format version: the magic number, then the version.
const MARK: usize = MAGIC.len() + 4;
/// The mark, the seal and the place of the table of contents.
const FOOTER: usize = 3 * 8 + MARK;

fn mark() -> Vec<u8> {
    [&MAGIC[..], &FORMAT.to_le_bytes()].concat()
}

/// Tying a checksum to its file and place also catches pages that are whole but belong elsewhere.
fn checksum(page: &[u8], number: usize, seal: u64) -> u64 {
    xxh3_64(page) ^ seal.wrapping_add(number as u64)
}

/// A run of equal values in a sealed file.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(in crate::index) struct Column {
    start: u64,
    bytes: u64,
}

/// A file being written. Dropped unfinished, it is removed.
pub(in crate::index) struct Sealing {
    path: PathBuf,
    file: Option<File>,
    seal: u64,
    buffer: Vec<u8>,
    checksums: Vec<u64>,
}

impl Sealing {
    pub fn create(path: PathBuf) -> Result<Self> {
        let file = Some(disk::step(&path, || File::create(&path))?);
        Ok(Self { path, file, seal: fastrand::u64(..), buffer: mark(), checksums: Vec::new() })
    }

    /// Starts a column, for `append` to fill.
    pub fn begin(&mut self) -> Column {
        self.buffer.resize(self.buffer.len().next_multiple_of(ALIGNMENT), 0);
        Column { start: (self.checksums.len() * PAGE + self.buffer.len()) as u64, bytes: 0 }
    }

    /// Adds to the column begun last.
    pub fn append<T: Pod>(&mut self, column: &mut Column, values: &[T]) -> Result<()> {
        for bytes in bytemuck::cast_slice::<T, u8>(values).chunks(BUFFER) {
            column.bytes += bytes.len() as u64;
            self.buffer.extend_from_slice(bytes);
            if self.buffer.len() >= BUFFER {
                self.sum(BUFFER);
                self.write(BUFFER)?;
            }
        }
        Ok(())
    }

    pub fn column<T: Pod>(&mut self, values: &[T]) -> Result<Column> {
        let mut column = self.begin();
        self.append(&mut column, values)?;
        Ok(column)
    }

    /// Writes runs of bytes one after another, and then a `u64` for where each starts and for where the last ends.
    pub fn runs(&mut self, runs: impl Iterator<Item = Result<impl AsRef<[u8]>>>) -> Result<(Column, Column)> {
        let (mut bytes, mut starts) = (self.begin(), vec![0]);
        for run in runs {
            self.append(&mut bytes, run?.as_ref())?;
            starts.push(bytes.bytes);
        }
        Ok((bytes, self.column(&starts)?))
    }

    /// Ends the file with its table of contents, and syncs it.
    pub fn finish(mut self, contents: &impl Serialize) -> Result<()> {
        let mut encoded = Vec::new();
        codec::encode(contents, &mut encoded);
        let Column { start, bytes } = self.column(&encoded)?;
        self.sum(self.buffer.len());
        self.buffer.extend_from_slice(bytemuck::cast_slice(&self.checksums));
        self.buffer.extend_from_slice(bytemuck::cast_slice(&[self.seal, start, bytes]));
        self.buffer.extend(mark());
        self.write(self.buffer.len())?;
        disk::step(&self.path, || self.file.iter().try_for_each(platform::sync))?;
        self.file = None;
        Ok(())
    }

    fn sum(&mut self, bytes: usize) {
        for page in self.buffer[..bytes].chunks(PAGE) {
            self.checksums.push(checksum(page, self.checksums.len(), self.seal));
        }
    }

    fn write(&mut self, bytes: usize) -> Result<()> {
        disk::step(&self.path, || {
            self.file.iter_mut().try_for_each(|file| file.write_all(&self.buffer[..bytes]))
        })?;
        self.buffer.drain(..bytes);
        Ok(())
    }
}

impl Drop for Sealing {
    fn drop(&mut self) {
        if self.file.take().is_some() {
            // If this fails too, the next writer clears the file away.
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

/// A finished file, mapped.
#[derive(Debug)]
pub(in crate::index) struct Sealed {
    path: PathBuf,
    map: Mmap,
    /// As it was when the file was mapped.
    metadata: Metadata,
    pub format: u32,
    /// Chosen at random for each file, so that the manifest can tell a segment from another of the same name.
    pub seal: u64,
    contents: Column,
    /// The bytes that the checksums cover. They follow it.
    body: usize,
    checked: Vec<AtomicU64>,
}

impl Sealed {
    pub fn open(path: PathBuf) -> Result<Self> {
        // Opening a pipe of this name would never return.
        if !path.metadata().map_err(Error::io(&path))?.is_file() {
            return Err(Error::damaged(&path, "it is not a regular file"));
        }
        let file = File::open(&path).map_err(Error::io(&path))?;
        let metadata = file.metadata().map_err(Error::io(&path))?;
        // SAFETY: earthtone never writes a finished file again; it only replaces it by renaming, or removes it.
        // `Index` documents what happens if another program does.
        let map = unsafe { Mmap::map(&file) }.map_err(Error::io(&path))?;
        if map.len() < MARK + FOOTER {
            return Err(Error::damaged(&path, "it is cut short"));
        }
        let (first, footer) = (&map[..MARK], &map[map.len() - FOOTER..]);
        if !first.starts_with(MAGIC) || !footer.ends_with(first) {
            return Err(Error::damaged(&path, "it is cut short, or its first or last bytes are wrong"));
        }
        let format = bytemuck::pod_read_unaligned::<u32>(&first[MAGIC.len()..]);
        if format > FORMAT {
            let cause = format!(
                "it has the newer format {format}, and this earthtone reads formats 1 to {FORMAT}; upgrade earthtone"
            );
            return Err(Error::Incompatible { path, cause });
        }
        let [seal, start, bytes] = bytemuck::pod_read_unaligned::<[u64; 3]>(&footer[..FOOTER - MARK]);
        let body = start
            .checked_add(bytes)
            .and_then(|body| usize::try_from(body).ok())
            .filter(|&body| body < map.len());
        let Some(body) = body.filter(|body| body + 8 * body.div_ceil(PAGE) + FOOTER == map.len()) else {
            return Err(Error::damaged(&path, "its length is not the one that it states"));
        };
        let checked = (0..body.div_ceil(64 * PAGE)).map(|_| AtomicU64::new(0)).collect();
        Ok(Self { path, map, metadata, format, seal, contents: Column { start, bytes }, body, checked })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn len(&self) -> u64 {
        self.map.len() as u64
    }

    /// Fails if the mapped file has been written to. One that was removed or replaced stays whole in the mapping.
    pub fn check_intact(&self) -> Result<()> {
        let is_overwritten = |now: Metadata| {
            is_same_file(&now, &self.metadata)
                && (now.len(), now.modified().ok()) != (self.metadata.len(), self.metadata.modified().ok())
        };
        if self.path.metadata().is_ok_and(is_overwritten) {
            return Err(Error::Overwritten { path: self.path.clone() });
        }
        Ok(())
    }

    pub fn contents<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        codec::decode(self.all(self.contents)?).ok_or_else(|| self.malformed())
    }

    pub fn all<T: Pod>(&self, column: Column) -> Result<&[T]> {
        self.values(column, 0, column.bytes as usize / size_of::<T>())
    }

    #[inline]
    pub fn value<T: Pod>(&self, column: Column, at: usize) -> Result<T> {
        Ok(self.values(column, at, 1)?[0])
    }

    /// `count` values of a column from `first` on, checked.
    #[inline]
    pub fn values<T: Pod>(&self, column: Column, first: usize, count: usize) -> Result<&[T]> {
        let (skip, length) = (first.saturating_mul(size_of::<T>()), count.saturating_mul(size_of::<T>()));
        let start = (column.start as usize).saturating_add(skip);
        if skip.saturating_add(length) as u64 > column.bytes || start.saturating_add(length) > self.body {
            return Err(self.malformed());
        }
        self.check(start..start + length)?;
        bytemuck::try_cast_slice(&self.map[start..start + length]).map_err(|_| self.malformed())
    }

    /// One of the runs that [`Sealing::runs`] wrote.
    #[inline]
    pub fn run(&self, (bytes, starts): (Column, Column), number: u32) -> Result<&[u8]> {
        let starts: &[u64] = self.values(starts, number as usize, 2)?;
        self.values(bytes, starts[0] as usize, starts[1].wrapping_sub(starts[0]) as usize)
    }

    /// A quick [`Self::values`] for short parts of one column. It checks no page, and gives only what has passed before.
    #[inline(always)]
    pub fn passed_parts<'a, T: Pod>(
        &'a self,
        column: Column,
    ) -> Result<impl Fn(usize, usize) -> Option<&'a [T]>> {
        let (values, checked) = (self.unchecked::<T>(column)?, &self.checked[..]);
        Ok(move |first: usize, count: usize| {
            let part = values.get(first..first + count).filter(|part| size_of_val(*part) <= PAGE)?;
            let start = column.start as usize + first * size_of::<T>();
            let last = start + size_of_val(part).saturating_sub(1);
            (is_checked(checked, start / PAGE) && is_checked(checked, last / PAGE)).then_some(part)
        })
    }

    fn unchecked<T: Pod>(&self, column: Column) -> Result<&[T]> {
        let (start, length) = (column.start as usize, column.bytes as usize);
        let bytes = self.map[..self.body].get(start..start.saturating_add(length));
        bytes.and_then(|bytes| bytemuck::try_cast_slice(bytes).ok()).ok_or_else(|| self.malformed())
    }

    pub fn check_all(&self) -> Result<()> {
        self.check(0..self.body)
    }

    /// For a column that searches hop about in. Unless asked, Linux reads a file back from the disk in small pages, and
    /// nearly every hop then has to look up its address. A short column is not worth the larger reads.
    pub fn prefer_huge_pages(&self, column: Column) {
        let _long = self.unchecked::<u8>(column).ok().filter(|bytes| bytes.len() >= 2 * BUFFER);
        #[cfg(target_os = "linux")]
        if let Some(bytes) = _long {
            // A system that has none refuses, and the search is only slower.
            let _ = self.map.advise_range(memmap2::Advice::HugePage, column.start as usize, bytes.len());
        }
    }

    /// Gives the mapped pages back to the system's cache, so that a pass over a large file holds little of it.
    pub fn release(&self) {
        // SAFETY: the mapping is shared and read-only, so its pages come back from the file unchanged.
        #[cfg(unix)]
        let _ = unsafe { self.map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
    }

    /// For data that passes its checksums and still makes no sense.
    #[cold]
    pub fn malformed(&self) -> Error {
        Error::damaged(&self.path, "its parts do not fit together")
    }

    #[inline]
    fn check(&self, bytes: Range<usize>) -> Result<()> {
        for page in bytes.start / PAGE..bytes.end.div_ceil(PAGE) {
            if !is_checked(&self.checked, page) {
                self.check_page(page)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn check_page(&self, page: usize) -> Result<()> {
        let (start, end) = (page * PAGE, self.body.min((page + 1) * PAGE));
        let stored = bytemuck::pod_read_unaligned::<u64>(&self.map[self.body + 8 * page..][..8]);
        if stored != checksum(&self.map[start..end], page, self.seal) {
            return Err(Error::damaged(&self.path, format!("bytes {start} to {end} fail their checksum")));
        }
        self.checked[page / 64].fetch_or(1 << (page % 64), Relaxed);
        Ok(())
    }
}

#[inline(always)]
fn is_checked(checked: &[AtomicU64], page: usize) -> bool {
    checked.get(page / 64).is_some_and(|pages| pages.load(Relaxed) >> (page % 64) & 1 == 1)
}

#[cfg(unix)]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Windows lets nobody cut a mapped file short, so there is nothing to notice.
#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_given_quickly_only_once_all_of_its_pages_have_passed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, numbers) = (folder.path().join("file"), Vec::from_iter(0..4 * PAGE as u32 / 4));
        let mut sealing = Sealing::create(path.clone()).unwrap();
        let column = sealing.column(&numbers).unwrap();
        sealing.finish(&()).unwrap();
        let mut bytes = std::fs::read(&path).unwrap();
        bytes[2 * PAGE + 9] ^= 1;
        std::fs::write(&path, bytes).unwrap();

        let file = Sealed::open(path).unwrap();
        let passed = file.passed_parts::<u32>(column).unwrap();
        let first_in = |page: usize| (page * PAGE - column.start as usize) / 4;
        assert_eq!(passed(first_in(1), 2), None);
        let checks = [1, 2, 3].map(|page| file.value::<u32>(column, first_in(page)).is_ok());
        assert_eq!(checks, [true, false, true]);
        assert_eq!(passed(first_in(2) - 2, 2), Some(&numbers[first_in(2) - 2..first_in(2)]));
        for (first, count) in [(first_in(2) - 1, 2), (first_in(3) - 1, 2), (first_in(2) - 1, PAGE / 4 + 2)] {
            assert_eq!(passed(first, count), None, "{count} from {first}");
        }
    }
}
