//! A scope as a bit for each record.
//!
//! A folder is a run of the sorted records, found by bisection. Each condition then clears bits, a stretch of records at a
//! time and on all cores. A stretch with no bit left is not read.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::automaton::Automaton;
use super::columns::RecordStretch;
use super::condition::Condition;
use super::scope::Scope;
use crate::error::Result;
use crate::index::part::IndexPart;
use crate::index::paths;
use crate::index::segment::Segment;

/// Words of 64 records in a stretch. Longer stretches cost less to start, and read more that a folder has ruled out.
const WORDS: usize = if cfg!(test) { 2 } else { 64 };

/// Fewer stretches than this take less time than it takes to wake other threads.
const FEWEST_SHARED: usize = 8;

/// Some of a segment's records.
pub(in crate::index) struct RecordMask(Vec<u64>);

impl RecordMask {
    #[inline]
    pub fn has(&self, record: u32) -> bool {
        self.0.get(record as usize / 64).is_some_and(|word| word >> (record % 64) & 1 == 1)
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// In order.
    pub fn records(&self) -> impl Iterator<Item = u32> {
        set_bits(&self.0).map(|record| record as u32)
    }

    /// The records in use that lie in the scope's folders.
    fn of_folders(IndexPart { segment, listing }: &IndexPart, scope: &Scope) -> Result<Self> {
        let mut mask = Self(vec![0; segment.len().div_ceil(64)]);
        if scope.folders.is_empty() {
            mask.add(0..segment.len() as u32);
        }
        for run in scope.folders.iter().flat_map(|folder| paths::runs_under(folder)) {
            mask.add(segment.between(&run)?);
        }
        listing.deleted.iter().for_each(|&record| mask.0[record as usize / 64] &= !(1 << (record % 64)));
        Ok(mask)
    }

    fn add(&mut self, Range { mut start, end }: Range<u32>) {
        while start < end {
            let count = (64 - start % 64).min(end - start);
            self.0[start as usize / 64] |= u64::MAX >> (64 - count) << (start % 64);
            start += count;
        }
    }
}

/// Makes the masks of one snapshot, and keeps the columns that it derives for them.
#[derive(Default)]
pub(in crate::index) struct Masker {
    /// By part.
    stretches: OnceLock<Vec<Vec<RecordStretch>>>,
}

impl Masker {
    /// For each of the snapshot's parts, the records in use that the scope takes.
    pub fn masks(&self, parts: &[IndexPart], scope: &Scope) -> Result<Vec<RecordMask>> {
        let mut masks: Vec<_> =
            parts.iter().map(|part| RecordMask::of_folders(part, scope)).collect::<Result<_>>()?;
        if scope.conditions.is_empty() {
            return Ok(masks);
        }
        let stretches = self.stretches.get_or_init(|| parts.iter().map(stretches_of).collect());
        let mut work = Vec::new();
        for ((part, stretches), mask) in parts.iter().zip(stretches).zip(&mut masks) {
            let all = stretches.iter().zip(mask.0.chunks_mut(WORDS));
            work.extend(
                all.filter(|(_, words)| !is_empty(words))
                    .map(|(stretch, words)| (&*part.segment, stretch, words)),
            );
        }
        let tests: Vec<_> =
            scope.conditions.iter().map(|condition| (condition, condition.automata())).collect();
        let narrow = |(segment, stretch, words): (_, _, &mut [u64])| {
            tests
                .iter()
                .try_for_each(|(condition, automata)| narrow(words, condition, automata, stretch, segment))
        };
        if work.len() < FEWEST_SHARED {
            work.into_iter().try_for_each(narrow)?;
        } else {
            work.into_par_iter().try_for_each(narrow)?;
        }
        Ok(masks)
    }
}

fn stretches_of(part: &IndexPart) -> Vec<RecordStretch> {
    let (records, length) = (part.segment.len(), 64 * WORDS);
    (0..records)
        .step_by(length)
        .map(|first| RecordStretch::new(first as u32..records.min(first + length) as u32))
        .collect()
}

/// Clears the bits of the records of a stretch that fail a condition.
fn narrow(
    words: &mut [u64],
    condition: &Condition,
    automata: &[Automaton],
    stretch: &RecordStretch,
    segment: &Segment,
) -> Result<()> {
    match condition {
        _ if is_empty(words) => {}
        Condition::Taken(period) => retain(words, stretch.times(segment)?, |&time| period.contains(time)),
        Condition::Shape(wanted) => retain(words, stretch.shapes(segment)?, |shape| shape == wanted),
        Condition::Globs(_) | Condition::Name(_) | Condition::Folder(_) => {
            let column = stretch.paths(segment)?;
            let (mut sure, mut doubtful) = ([0; WORDS], [0; WORDS]);
            for automaton in automata {
                column.mark(automaton, if automaton.is_exact { &mut sure } else { &mut doubtful });
            }
            for &number in &column.irregular {
                sure[number / 64] &= !(1 << (number % 64));
                doubtful[number / 64] |= 1 << (number % 64);
            }
            for ((word, sure), doubtful) in words.iter_mut().zip(sure).zip(&mut doubtful) {
                *doubtful &= *word & !sure;
                *word &= sure;
            }
            for number in set_bits(&doubtful[..words.len()]) {
                let path = paths::from_bytes(segment.path(stretch.records.start + number as u32)?);
                words[number / 64] |= u64::from(condition.takes_path(&path)) << (number % 64);
            }
        }
    }
    Ok(())
}

fn retain<T>(words: &mut [u64], column: &[T], is_wanted: impl Fn(&T) -> bool) {
    for (word, values) in words.iter_mut().zip(column.chunks(64)) {
        *word &= values.iter().rfold(0, |bits, value| bits << 1 | u64::from(is_wanted(value)));
    }
}

fn is_empty(words: &[u64]) -> bool {
    words.iter().all(|&word| word == 0)
}

fn set_bits(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(at, &word)| {
        let without_lowest = |word: &u64| Some(word & word.wrapping_sub(1));
        let left = std::iter::successors(Some(word), without_lowest).take_while(|&word| word != 0);
        left.map(move |word| at * 64 + word.trailing_zeros() as usize)
    })
}
