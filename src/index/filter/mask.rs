//! A scope as a bit for each record.
//!
//! A folder is a run of the sorted records, found by bisection. Each condition then clears bits, a stretch of records at a
//! time and on all cores. A stretch with no bit left is not read.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::automaton::Automaton;
use super::circle::Circle;
use super::columns::RecordStretch;
use super::condition::{Condition, finds};
use super::scope::{Clause, Scope};
use crate::error::{Error, Result};
use crate::index::part::IndexPart;
use crate::index::paths;
use crate::index::segment::{Facet, NEVER, Segment, UNREAD};
use crate::picture::CaptureTime;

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

    /// The records whose terms meet a [condition](Condition::Terms).
    fn of_terms(segment: &Segment, facet: Facet, lists: &[Vec<String>]) -> Result<Self> {
        let mut any = vec![0; segment.len().div_ceil(64)];
        let Some(facets) = &segment.facets else { return Ok(Self(any)) };
        for texts in lists {
            let mut all = vec![u64::MAX; any.len()];
            for text in texts {
                let mut found = vec![0; any.len()];
                for &record in facets.holders(facet, |term| finds(facet, text, term))?.into_iter().flatten() {
                    *found.get_mut(record as usize / 64).ok_or_else(|| segment.file.malformed())? |=
                        1 << (record % 64);
                }
                all.iter_mut().zip(found).for_each(|(all, found)| *all &= found);
            }
            any.iter_mut().zip(all).for_each(|(any, all)| *any |= all);
        }
        Ok(Self(any))
    }

    /// Clears the bits of the records that fail those of the clauses that are on terms.
    fn narrow_by_terms(&mut self, segment: &Segment, clauses: &[Clause]) -> Result<()> {
        for Clause { condition, is_negated, .. } in clauses {
            if let Condition::Terms(facet, lists) = condition {
                keep(&mut self.0, &Self::of_terms(segment, *facet, lists)?.0, *is_negated);
            }
        }
        Ok(())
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
        let is_on_terms = |clause: &&Clause| matches!(clause.condition, Condition::Terms(..));
        if scope.conditions.iter().any(|clause| is_on_terms(&clause)) {
            let narrow = |(mask, part): (&mut RecordMask, &IndexPart)| {
                mask.narrow_by_terms(&part.segment, &scope.conditions)
            };
            if masks.iter().map(|mask| mask.0.len()).sum::<usize>() < FEWEST_SHARED * WORDS {
                masks.iter_mut().zip(parts).try_for_each(narrow)?;
            } else {
                masks.par_iter_mut().zip(parts).try_for_each(narrow)?;
            }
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
        let others = scope.conditions.iter().filter(|clause| !is_on_terms(clause));
        let tests: Vec<_> = others.map(|clause| (clause, clause.condition.automata())).collect();
        work.retain(|_| !tests.is_empty());
        let narrow = |(segment, stretch, words): (_, _, &mut [u64])| {
            tests.iter().try_for_each(|(clause, automata)| {
                let passing = &mut [0; WORDS][..words.len()];
                passing.copy_from_slice(words);
                narrow(passing, &clause.condition, automata, stretch, segment)?;
                keep(words, passing, clause.is_negated);
                Ok::<_, Error>(())
            })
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
        Condition::Terms(..) => {}
        Condition::Taken(period) => {
            retain(words, stretch.times(segment)?, |&time| period.contains(CaptureTime::from_millis(time)))
        }
        Condition::Undated => retain(words, stretch.times(segment)?, |&time| time == NEVER),
        Condition::Rating(stars) => match &segment.facets {
            Some(facets) => retain(words, facets.ratings(stretch.records.clone())?, |&rating| {
                stars.contains(&if rating == UNREAD { 0 } else { rating })
            }),
            None if stars.contains(&0) => {}
            None => words.fill(0),
        },
        Condition::Near(circle) => narrow_by_position(words, circle, stretch, segment)?,
        Condition::Shape(wanted) => retain(words, stretch.shapes(segment)?, |shape| shape == wanted),
        Condition::Globs(_) | Condition::Name(_) | Condition::Folder(_) => {
            let column = stretch.paths(segment, matches!(condition, Condition::Globs(_)))?;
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
                words[number / 64] |= u64::from(condition.takes_path(&path) == Some(true)) << (number % 64);
            }
        }
    }
    Ok(())
}

/// Stored directions decide for all but the records within a few metres of the rim, whose metadata then does.
fn narrow_by_position(
    words: &mut [u64],
    circle: &Circle,
    stretch: &RecordStretch,
    segment: &Segment,
) -> Result<()> {
    let directions =
        segment.facets.as_ref().map_or(Ok(None), |facets| facets.directions(stretch.records.clone()))?;
    let Some(directions) = directions else {
        words.fill(0);
        return Ok(());
    };
    let (judge, doubtful) = (circle.judge(), &mut [0; WORDS][..words.len()]);
    retain(words, directions, |direction| judge(direction).1);
    doubtful.copy_from_slice(words);
    retain(doubtful, directions, |direction| !judge(direction).0);
    for number in set_bits(doubtful) {
        let record = stretch.records.start + number as u32;
        let is_inside = circle.holds(&segment.metadata(record, segment.record(record)?.stamp)?);
        words[number / 64] &= !(u64::from(!is_inside) << (number % 64));
    }
    Ok(())
}

/// Leaves the bits that are among `passing`, or those that are not.
fn keep(words: &mut [u64], passing: &[u64], is_negated: bool) {
    words
        .iter_mut()
        .zip(passing)
        .for_each(|(word, &passing)| *word &= if is_negated { !passing } else { passing });
}

fn retain<T>(words: &mut [u64], column: &[T], is_wanted: impl Fn(&T) -> bool) {
    for (word, values) in words.iter_mut().zip(column.chunks(64)).filter(|(word, _)| **word != 0) {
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
