//! The directories of tags that TIFF files and EXIF blocks are made of.

use std::ops::Range;

use super::tag;
use crate::turn::Turn;

/// What precedes an EXIF block in JPEG, and in other formats when a writer copies it from there.
pub(crate) const EXIF_PREFIX: &[u8] = b"Exif\0\0";

/// Upright, unless the block is sound and says otherwise.
pub(crate) fn exif_orientation(exif: Option<&[u8]>) -> Turn {
    let directory = exif.and_then(Directory::of_exif);
    directory.map_or(Turn::NONE, |directory| directory.orientation())
}

/// The directories of a file, each of which names the next. In a damaged file they may never end.
pub(crate) fn chain(file: &[u8]) -> impl Iterator<Item = Directory<'_>> {
    std::iter::successors(Directory::first(file), Directory::next)
}

/// The directory of each page.
pub(crate) fn page_directories(bytes: &[u8]) -> impl Iterator<Item = Directory<'_>> {
    distinct_directories(bytes).filter(is_page)
}

/// Whether a directory is neither a reduced copy of another, nor a transparency mask for one.
fn is_page(directory: &Directory) -> bool {
    directory.number(tag::SUBFILE_TYPE).unwrap_or(0) & 0b101 == 0 && directory.has(tag::WIDTH)
}

/// The chain of directories, until it loops, or overlaps itself so far as to claim more than the file holds.
fn distinct_directories(bytes: &[u8]) -> impl Iterator<Item = Directory<'_>> {
    let (mut seen, mut claimed) = (std::collections::HashSet::new(), 0);
    chain(bytes).take_while(move |directory| {
        claimed += directory.extent_of_entries().len().max(1);
        claimed <= bytes.len() && seen.insert(directory.extent_of_entries().start)
    })
}

/// Whether a directory holds a reduced copy of another.
pub(crate) fn is_preview(directory: &Directory) -> bool {
    directory.number(tag::SUBFILE_TYPE).is_some_and(|kind| kind & 1 == 1)
}

/// One entry of a directory.
pub(crate) struct TagField {
    pub tag: u16,
    /// TIFF's number for the type of its values, and the bytes of each.
    pub kind: u16,
    pub size: usize,
    /// Where it claims that they lie.
    pub extent: Option<Range<usize>>,
}

/// One directory, read in place. Whatever lies outside the file reads as absent.
#[derive(Clone, Copy)]
pub(crate) struct Directory<'a> {
    /// What its offsets count from.
    pub file: &'a [u8],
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
            // The RAW files of Olympus and Panasonic differ from TIFF in this number alone.
            b"II*\0" | b"IIRO" | b"IIRS" | b"IIU\0" => (false, 4),
            b"MM\0*" | b"MMOR" => (true, 4),
            b"II+\0" => (false, 8),
            b"MM\0+" => (true, 8),
            _ => return None,
        };
        Self { file, big_endian, word, start: 0, entries: 0, is_whole: true }.follow(word)
    }

    /// A directory that no header leads to, as in a maker's notes.
    pub fn bare(file: &'a [u8], at: usize, big_endian: bool) -> Option<Self> {
        Self { file, big_endian, word: 4, start: 0, entries: 0, is_whole: true }.at(at)
    }

    /// The first directory of an EXIF block, with or without its prefix.
    pub fn of_exif(exif: &'a [u8]) -> Option<Self> {
        Self::first(exif.strip_prefix(EXIF_PREFIX).unwrap_or(exif))
    }

    /// The directory that `tag` points to.
    pub fn child(&self, tag: u16) -> Option<Self> {
        self.at(self.pointer(tag)?)
    }

    /// Some programs write an offset as a signed number.
    pub fn pointer(&self, tag: u16) -> Option<usize> {
        const SIGNED_LONG: usize = 9;
        let entry = self.find(tag)?;
        if self.integer(entry + 2, 2)? == SIGNED_LONG {
            self.integer(self.extent(entry, 4)?.start, 4)
        } else {
            self.number(tag)
        }
    }

    pub fn extent_of_entries(&self) -> Range<usize> {
        self.start..self.entry(self.entries)
    }

    pub fn next(&self) -> Option<Self> {
        self.follow(self.entry(self.entries))
    }

    /// Zero if this is the last directory, and None if the file ends before it says.
    pub fn next_offset(&self) -> Option<usize> {
        self.integer(self.entry(self.entries), self.word)
    }

    /// How long the file must be to hold the entries and their values.
    pub fn reach(&self) -> usize {
        let ends = self.fields().filter_map(|field| Some(field.extent?.end));
        ends.fold(self.entry(self.entries + usize::from(!self.is_whole)) + self.word, usize::max)
    }

    /// Every entry, known or not.
    pub fn fields(&self) -> impl Iterator<Item = TagField> {
        (0..self.entries).map(|index| self.entry(index)).filter_map(|entry| {
            let (tag, kind) = (self.integer(entry, 2)? as u16, self.integer(entry + 2, 2)? as u16);
            let size = match kind {
                3 | 8 => 2,
                4 | 9 | 11 | 13 => 4,
                5 | 10 | 12 | 16..=18 => 8,
                _ => 1,
            };
            Some(TagField { tag, kind, size, extent: self.claimed_extent(entry, size) })
        })
    }

    /// The whole of it but for the values that lie elsewhere: the count, the entries and the offset of the next.
    pub fn own_extent(&self) -> Range<usize> {
        self.start - if self.word == 8 { 8 } else { 2 }..self.entry(self.entries) + self.word
    }

    /// The directory whose offset is stored at `pointer`.
    fn follow(&self, pointer: usize) -> Option<Self> {
        self.at(self.integer(pointer, self.word)?)
    }

    /// The directory at this offset in the same file.
    pub fn at(&self, at: usize) -> Option<Self> {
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

    /// The last entry of a repeated tag.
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
        self.claimed_extent(entry, size).filter(|extent| extent.end <= self.file.len())
    }

    fn claimed_extent(&self, entry: usize, size: usize) -> Option<Range<usize>> {
        let (length, field) = (self.integer(entry + 4, self.word)?.checked_mul(size)?, entry + 4 + self.word);
        let start = if length <= self.word { field } else { self.integer(field, self.word)? };
        Some(start..start.checked_add(length)?)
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

    /// The first `N` values of a tag that holds fractions or whole numbers.
    pub fn fractions<const N: usize>(&self, tag: u16) -> Option<[f64; N]> {
        const RATIONAL: usize = 5;
        let entry = self.find(tag)?;
        let values: Vec<f64> = if self.integer(entry + 2, 2)? == RATIONAL {
            let fraction =
                |at| Some(self.integer(at, 4)? as f64 / self.integer(at + 4, 4).filter(|&n| n > 0)? as f64);
            self.extent(entry, 8)?.step_by(8).take(N).map(fraction).collect::<Option<_>>()?
        } else {
            self.numbers(tag).take(N).map(|number| number as f64).collect()
        };
        values.try_into().ok()
    }

    /// As [`fractions`](Self::fractions), but also if the writer chose a signed type where the standard has none.
    pub fn signed_fractions<const N: usize>(&self, tag: u16) -> Option<[f64; N]> {
        let entry = self.find(tag)?;
        let signed = |at, size| {
            Some(f64::from((self.integer(at, size)? as i32) << (32 - 8 * size) >> (32 - 8 * size)))
        };
        let size = match self.integer(entry + 2, 2)? {
            8 => 2,
            9 => 4,
            10 => 8,
            _ => return self.fractions(tag),
        };
        let value = |at| match size {
            8 => Some(signed(at, 4)? / signed(at + 4, 4).filter(|&n| n != 0.0)?),
            _ => signed(at, size),
        };
        self.extent(entry, size)?
            .step_by(size)
            .take(N)
            .map(value)
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    }

    /// The width and height in two tags, if both are there and neither is zero.
    pub fn size(&self, width: u16, height: u16) -> Option<(u32, u32)> {
        let side = |tag| u32::try_from(self.number(tag)?).ok().filter(|&length| length > 0);
        side(width).zip(side(height))
    }

    pub fn orientation(&self) -> Turn {
        let code = self.number(tag::ORIENTATION).and_then(|code| code.try_into().ok());
        code.and_then(Turn::from_exif).unwrap_or(Turn::NONE)
    }

    /// Where in the file each of its strips or tiles lies.
    pub fn chunks(&self) -> impl Iterator<Item = Range<usize>> {
        let lists = [(tag::STRIP_OFFSETS, tag::STRIP_LENGTHS), (tag::TILE_OFFSETS, tag::TILE_LENGTHS)];
        let chunks =
            lists.into_iter().flat_map(|(offsets, lengths)| self.numbers(offsets).zip(self.numbers(lengths)));
        chunks.map(|(offset, length)| offset..offset.saturating_add(length))
    }
}
