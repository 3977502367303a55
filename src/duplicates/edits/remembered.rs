//! Each picture's nearest, kept from one run to the next.
//!
//! The file has a row for every content that was searched among, so the next run knows which have come and gone since.
//! A list holds all of those that lie within its reach. Dropping the ones that have gone, and adding each newcomer that
//! lies within it, keeps that true. So the lists are exactly what searching again would give.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use crate::duplicates::cache::Cache;
use crate::error::Result;
use crate::transport::Signature;

/// A longer list is not kept.
const MOST_KEPT: usize = 500;
const ENTRY: usize = 24;

/// Every content that is nearer to a signature than `reach`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Vicinity {
    pub reach: f64,
    /// Distances and hashes, in order.
    pub contents: Vec<(f64, u128)>,
}

impl Vicinity {
    pub fn new(reach: f64, mut contents: Vec<(f64, u128)>) -> Self {
        contents.retain(|&(distance, _)| distance < reach);
        contents.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        contents.dedup_by_key(|(_, hash)| *hash);
        Self { reach, contents }
    }
}

pub(super) struct Remembered {
    file: Option<(PathBuf, u64)>,
    rows: HashMap<u128, Vec<u8>>,
    present: HashSet<u128>,
    /// None if there are so many that searching costs less than comparing each with every picture.
    newcomers: Option<Vec<(u128, Signature)>>,
}

impl Remembered {
    /// `file` comes with its revision. `present` are the contents to search among, whose signatures `signature` gives.
    pub fn open(
        file: Option<(PathBuf, u64)>,
        present: HashSet<u128>,
        signature: impl Fn(u128) -> Result<Option<Signature>>,
    ) -> Result<Self> {
        let rows = file.as_ref().map(|(path, revision)| Cache::stored(path, *revision)).unwrap_or_default();
        let new: Vec<u128> = present.iter().copied().filter(|hash| !rows.contains_key(hash)).collect();
        let with_signature = |&hash: &u128| signature(hash).map(|found| Some(hash).zip(found)).transpose();
        let are_few = new.len() <= (present.len() / 200).max(32);
        let newcomers = are_few.then(|| new.iter().filter_map(with_signature).collect()).transpose()?;
        Ok(Self { file, rows, present, newcomers })
    }

    /// That of a content's signature with this number, brought up to date.
    pub fn vicinity(&self, hash: u128, number: usize, signature: &Signature) -> Result<Option<Vicinity>> {
        let known = self.rows.get(&hash).and_then(|row| vicinities(row).nth(number));
        let Some((Vicinity { reach, mut contents }, newcomers)) = known.zip(self.newcomers.as_ref()) else {
            return Ok(None);
        };
        contents.retain(|(_, hash)| self.present.contains(hash));
        for (hash, newcomer) in newcomers {
            if reach == f64::INFINITY || signature.within(newcomer, reach)?.within {
                contents.push((signature.distance(newcomer)?, *hash));
            }
        }
        Ok(Some(Vicinity::new(reach, contents)))
    }

    pub fn store(self, found: impl Iterator<Item = (u128, Vec<Vicinity>)>) {
        let Some((path, revision)) = &self.file else { return };
        let mut rows: HashMap<_, _> = self.present.iter().map(|&hash| (hash, Vec::new())).collect();
        rows.extend(found.map(|(hash, lists)| (hash, row(&lists))));
        if rows != self.rows {
            Cache::store(path, *revision, &rows);
        }
    }
}

/// Each list starts with its reach and its length, in the form of an entry.
fn row(lists: &[Vicinity]) -> Vec<u8> {
    let mut row = Vec::new();
    for Vicinity { reach, contents } in lists.iter().take_while(|list| list.contents.len() <= MOST_KEPT) {
        for (distance, hash) in [(*reach, contents.len() as u128)].iter().chain(contents) {
            row.extend(distance.to_le_bytes().into_iter().chain(hash.to_le_bytes()));
        }
    }
    row
}

fn vicinities(row: &[u8]) -> impl Iterator<Item = Vicinity> {
    let entry = |bytes: &[u8; ENTRY]| {
        let (distance, hash) = bytes.split_first_chunk()?;
        Some((f64::from_le_bytes(*distance), u128::from_le_bytes(*hash.first_chunk()?)))
    };
    let mut entries = row.as_chunks().0.iter().filter_map(entry);
    std::iter::from_fn(move || {
        let (reach, length) = entries.next()?;
        Some(Vicinity { reach, contents: entries.by_ref().take(length as usize).collect() })
    })
}
