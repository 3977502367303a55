//! What filters read of some records, in a few bytes each.
//!
//! A million records are over 100 MB, and merely to read them takes longer than a search. So a snapshot derives each
//! column when a filter first needs it, and keeps it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::automaton::{Automaton, PlaceSet};
use super::orientation::Orientation;
use crate::error::Result;
use crate::index::segment::Segment;
use crate::index::text::{folded, unaccented};

/// A record is its path's length, its path, a stamp of 24 bytes, a hash of 16, and then its width and height.
const BEFORE_PATH: usize = 8;
const PATH_TO_SIZE: usize = 40;

/// Consecutive records of one segment.
pub(super) struct RecordStretch {
    pub records: Range<u32>,
    /// With their accents, and without.
    paths: [OnceLock<PathColumn>; 2],
    shapes: OnceLock<Vec<Orientation>>,
    times: OnceLock<Vec<i64>>,
}

impl RecordStretch {
    pub fn new(records: Range<u32>) -> Self {
        Self { records, paths: Default::default(), shapes: OnceLock::new(), times: OnceLock::new() }
    }

    pub fn paths(&self, segment: &Segment, keeps_accents: bool) -> Result<&PathColumn> {
        kept(&self.paths[usize::from(!keeps_accents)], || {
            let mut paths = Vec::with_capacity(self.records.len());
            self.read(segment, |path, _| paths.push(path))?;
            Ok(PathColumn::of(&paths, if keeps_accents { folded } else { unaccented }))
        })
    }

    pub fn shapes(&self, segment: &Segment) -> Result<&Vec<Orientation>> {
        kept(&self.shapes, || {
            let mut shapes = Vec::with_capacity(self.records.len());
            self.read(segment, |_, [width, height]| shapes.push(Orientation::of(width, height)))?;
            Ok(shapes)
        })
    }

    pub fn times<'a>(&'a self, segment: &'a Segment) -> Result<&'a [i64]> {
        match &segment.facets {
            Some(facets) => facets.times(self.records.clone()),
            None => Ok(kept(&self.times, || {
                self.records.clone().map(|record| segment.taken(record)).collect::<Result<Vec<_>>>()
            })?),
        }
    }

    /// Gives each record's path and size, read in place.
    fn read<'a>(&self, segment: &'a Segment, mut take: impl FnMut(&'a [u8], [u32; 2])) -> Result<()> {
        let (file, count) = (&segment.file, self.records.len());
        let starts: &[u64] = file.values(segment.record_starts, self.records.start as usize, count + 1)?;
        let offset = |start: u64| start.wrapping_sub(starts[0]) as usize;
        let bytes: &[u8] = file.values(segment.records, starts[0] as usize, offset(starts[count]))?;
        let fields = |start: u64| {
            let (length, rest) = bytes.get(offset(start)..)?.split_first_chunk::<BEFORE_PATH>()?;
            let (path, rest) = rest.split_at_checked(u64::from_le_bytes(*length) as usize)?;
            Some((path, bytemuck::pod_read_unaligned(rest.get(PATH_TO_SIZE..PATH_TO_SIZE + 8)?)))
        };
        for &start in &starts[..count] {
            let (path, size) = fields(start).ok_or_else(|| file.malformed())?;
            take(path, size);
        }
        Ok(())
    }
}

fn kept<T>(cell: &OnceLock<T>, derive: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| derive().map(|column| cell.get_or_init(|| column)), Ok)
}

/// [Folded](folded) paths. They are sorted, so each starts as the one before it does, and most end in one of a few
/// extensions. Only what lies between is stored and read: from `IMG_1234.jpg` to `IMG_1235.jpg`, one byte.
#[derive(Default)]
pub(super) struct PathColumn {
    entries: Vec<PathEntry>,
    middles: Vec<u8>,
    /// The first is empty.
    endings: Vec<Vec<u8>>,
    longest: usize,
    /// The numbers of the paths whose entries say nothing: those that are not UTF-8, are huge, or lie in no folder.
    pub irregular: Vec<usize>,
}

#[derive(Clone, Copy)]
struct PathEntry {
    /// Bytes that it has in common with the path before, less that one's ending.
    shared: u16,
    middle: u16,
    ending: u8,
}

impl PathColumn {
    pub fn of(paths: &[&[u8]], fold: fn(&str) -> Cow<'_, str>) -> Self {
        let mut column =
            Self { endings: vec![Vec::new()], entries: Vec::with_capacity(paths.len()), ..Self::default() };
        // The last path less its ending, and its folder: as stored, and its length once folded.
        let (mut last, mut last_folder) = (Vec::new(), (&[][..], 0));
        let text =
            |bytes| str::from_utf8(bytes).ok().map(fold).filter(|text| (1..1 << 15).contains(&text.len()));
        for (number, path) in paths.iter().enumerate() {
            let (folder, name) = path.split_at(memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1));
            let new_folder = if folder == last_folder.0 { Some(None) } else { text(folder).map(Some) };
            let (Some(new_folder), Some(name), 2..) = (new_folder, text(name), folder.len()) else {
                column.irregular.push(number);
                column.entries.push(PathEntry { shared: 0, middle: 0, ending: 0 });
                continue;
            };
            let (stem, ending) = column.split_ending(name.as_bytes());
            let shared = match new_folder {
                Some(text) => {
                    last_folder = (folder, text.len());
                    overwrite(&mut last, 0, &[text.as_bytes(), stem].concat())
                }
                None => overwrite(&mut last, last_folder.1, stem),
            };
            column.middles.extend_from_slice(&last[shared..]);
            column.entries.push(PathEntry {
                shared: shared as u16,
                middle: (last.len() - shared) as u16,
                ending,
            });
            column.longest = column.longest.max(last.len());
        }
        column
    }

    /// A name less its extension, and the number of that among the endings. Once those are full, the name stays whole.
    fn split_ending<'a>(&mut self, name: &'a [u8]) -> (&'a [u8], u8) {
        let (stem, ending) = name.split_at(name.iter().rposition(|&byte| byte == b'.').unwrap_or(name.len()));
        let known =
            self.endings.iter().position(|known| known.len() == ending.len() && known.iter().eq(ending));
        let Ok(number) = u8::try_from(known.unwrap_or(self.endings.len())) else { return (name, 0) };
        self.endings.extend(known.is_none().then(|| ending.to_vec()));
        (stem, number)
    }

    /// Sets a bit of `words` for each path that the automaton accepts.
    pub fn mark(&self, automaton: &Automaton, words: &mut [u64]) {
        let mut accepting: [PlaceSet; 256] = [0; 256];
        accepting
            .iter_mut()
            .zip(&self.endings)
            .for_each(|(places, ending)| *places = automaton.accepting_before(ending));
        // After each byte of the last path.
        let (mut states, mut middles) = (vec![automaton.start(); self.longest + 1], &self.middles[..]);
        for (word, entries) in words.iter_mut().zip(self.entries.chunks(64)) {
            let mut accepted = 0;
            for (bit, entry) in entries.iter().enumerate() {
                let (middle, later) = middles.split_at(entry.middle.into());
                let (mut state, after) = (states[usize::from(entry.shared)], usize::from(entry.shared) + 1);
                for (kept, &byte) in states[after..].iter_mut().zip(middle) {
                    state = automaton.step(state, byte);
                    *kept = state;
                }
                accepted |= u64::from(state & accepting[usize::from(entry.ending)] != 0) << bit;
                middles = later;
            }
            *word |= accepted;
        }
    }
}

/// Puts `new` in place of all from `start` on. Returns how many bytes at the front are as they were.
fn overwrite(text: &mut Vec<u8>, start: usize, new: &[u8]) -> usize {
    let same = text[start..].iter().zip(new).take_while(|(old, new)| old == new).count();
    text.truncate(start + same);
    text.extend_from_slice(&new[same..]);
    start + same
}
