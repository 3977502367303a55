//! The directories of tags that TIFF files and EXIF blocks are made of.

use std::ops::Range;

use image::metadata::Orientation;

/// What precedes an EXIF block in JPEG, and in other formats when a writer copies it from there.
pub(super) const EXIF_PREFIX: &[u8] = b"Exif\0\0";

const ORIENTATION: u16 = 274;

/// Upright, unless the block is sound and says otherwise.
pub(super) fn exif_orientation(exif: Option<&[u8]>) -> Orientation {
    let directory = exif.and_then(Directory::of_exif);
    directory.map_or(Orientation::NoTransforms, |directory| directory.orientation())
}

/// One directory, read in place. Whatever lies outside the file reads as absent.
#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    file: &'a [u8],
    pub big_endian: bool,
    /// The size of an offset: 4, or 8 in BigTIFF.
    word: usize,
    start: usize,
    /// As many as the file holds, of those that are claimed.
    entries: usize,
    pub is_whole: bool,
}

impl<'a> Directory<'a> {
    pub fn first(file: &'a [u8]) -> Option<Self> {
        let (big_endian, word) = match file.first_chunk()? {
            b"II*\0" => (false, 4),
            b"MM\0*" => (true, 4),
            b"II+\0" => (false, 8),
            b"MM\0+" => (true, 8),
            _ => return None,
        };
        Self { file, big_endian, word, start: 0, entries: 0, is_whole: true }.follow(word)
    }

    /// The first directory of an EXIF block, with or without its prefix.
    pub fn of_exif(exif: &'a [u8]) -> Option<Self> {
        Self::first(exif.strip_prefix(EXIF_PREFIX).unwrap_or(exif))
    }

    /// The directory that `tag` points to.
    pub fn child(&self, tag: u16) -> Option<Self> {
        self.at(self.number(tag)?)
    }

    pub fn extent_of_entries(&self) -> Range<usize> {
        self.start..self.entry(self.entries)
    }

    pub fn next(&self) -> Option<Self> {
        self.follow(self.entry(self.entries))
    }

    pub fn promises_next(&self) -> bool {
        self.integer(self.entry(self.entries), self.word) != Some(0)
    }

    /// The directory whose offset is stored at `pointer`.
    fn follow(&self, pointer: usize) -> Option<Self> {
        self.at(self.integer(pointer, self.word)?)
    }

    fn at(&self, at: usize) -> Option<Self> {
        let count_size = if self.word == 8 { 8 } else { 2 };
        let entries = self.integer(at, count_size).filter(|_| at != 0)?;
        let start = at + count_size;
        let room = (self.file.len() - start) / (4 + 2 * self.word);
        Some(Self { start, entries: entries.min(room), is_whole: entries <= room, ..*self })
    }

    fn entry(&self, index: usize) -> usize {
        self.start + index * (4 + 2 * self.word)
    }

    fn integer(&self, at: usize, size: usize) -> Option<usize> {
        let (bytes, append) =
            (self.file.get(at..)?.get(..size)?.iter(), |n: u64, &byte| n << 8 | u64::from(byte));
        if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) }.try_into().ok()
    }

    /// The last entry of a repeated tag, which is the one that the `tiff` crate goes by.
    fn find(&self, tag: u16) -> Option<usize> {
        (0..self.entries)
            .rev()
            .map(|index| self.entry(index))
            .find(|&entry| self.integer(entry, 2) == Some(tag.into()))
    }

    pub fn has(&self, tag: u16) -> bool {
        self.find(tag).is_some()
    }

    /// Where in the file a tag's bytes or unsigned integers lie, and the size of each.
    pub fn locate(&self, tag: u16) -> Option<(Range<usize>, usize)> {
        let entry = self.find(tag)?;
        let size = match self.integer(entry + 2, 2)? {
            1 | 7 => 1,
            3 => 2,
            4 | 13 => 4,
            16 | 18 => 8,
            _ => return None,
        };
        Some((self.extent(entry, size)?, size))
    }

    /// Where the values of an entry lie, if each takes `size` bytes.
    fn extent(&self, entry: usize, size: usize) -> Option<Range<usize>> {
        let (length, field) = (self.integer(entry + 4, self.word)?.checked_mul(size)?, entry + 4 + self.word);
        let start = if length <= self.word { field } else { self.integer(field, self.word)? };
        Some(start..start.checked_add(length).filter(|&end| end <= self.file.len())?)
    }

    pub fn bytes(&self, tag: u16) -> Option<&'a [u8]> {
        Some(&self.file[self.locate(tag)?.0])
    }

    /// A tag's text without its padding, unless that leaves nothing.
    pub fn text(&self, tag: u16) -> Option<&'a [u8]> {
        let text = self.file[self.extent(self.find(tag)?, 1)?].split(|&byte| byte == 0).next()?.trim_ascii();
        (!text.is_empty()).then_some(text)
    }

    pub fn numbers(&self, tag: u16) -> impl Iterator<Item = usize> {
        let (range, size) = self.locate(tag).unwrap_or((0..0, 1));
        range.step_by(size).filter_map(move |at| self.integer(at, size))
    }

    pub fn number(&self, tag: u16) -> Option<usize> {
        self.numbers(tag).next()
    }

    pub fn orientation(&self) -> Orientation {
        let code = self.number(ORIENTATION).and_then(|code| code.try_into().ok());
        code.and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms)
    }
}
