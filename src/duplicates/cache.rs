//! Small values by key, kept in a file from one run to the next.
//!
//! The file is a revision and then records, each with its own checksum, which any number of processes append to.
//! Nothing here fails: without the file, or past a damaged record, work is only done again.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use xxhash_rust::xxh3::xxh3_64;

/// A file that has grown past this keeps only what the present run wants.
const LARGEST: u64 = 256 << 20;

pub(super) struct Cache {
    values: Mutex<HashMap<u128, Vec<u8>>>,
    file: Option<File>,
}

impl Cache {
    /// Loads the `wanted` values, if they were stored under this revision. With no path it is held in memory alone.
    pub fn open(path: Option<&Path>, revision: u64, wanted: impl Fn(u128) -> bool) -> Self {
        let mut values = HashMap::new();
        let file = path.and_then(|path| {
            let mut keep = |key, value| values.extend(wanted(key).then_some((key, value)));
            if load(path, revision, &mut keep).is_none() {
                replace(path, revision, &values)?;
            }
            File::options().append(true).open(path).ok()
        });
        Self { values: Mutex::new(values), file }
    }

    /// The value under a key, which `read` makes of its bytes. If there is none, `compute` gives the bytes to keep.
    pub fn get_or<T>(
        &self,
        key: u128,
        read: impl Fn(&[u8]) -> Option<T>,
        compute: impl FnOnce() -> Option<Vec<u8>>,
    ) -> Option<T> {
        self.get(key).and_then(|bytes| read(&bytes)).or_else(|| {
            let bytes = compute()?;
            let value = read(&bytes);
            self.insert(key, bytes);
            value
        })
    }

    /// All that is in a file which is written whole, by [`store`](Self::store).
    pub fn stored(path: &Path, revision: u64) -> HashMap<u128, Vec<u8>> {
        let mut values = HashMap::new();
        load(path, revision, &mut |key, value| _ = values.insert(key, value));
        values
    }

    pub fn store(path: &Path, revision: u64, values: &HashMap<u128, Vec<u8>>) {
        replace(path, revision, values);
    }

    fn get(&self, key: u128) -> Option<Vec<u8>> {
        self.values.lock().unwrap_or_else(PoisonError::into_inner).get(&key).cloned()
    }

    /// `value` has fewer than 65,536 bytes.
    pub fn insert(&self, key: u128, value: Vec<u8>) {
        if let Some(mut file) = self.file.as_ref() {
            // One call appends the whole record, so that those of other processes do not cut into it.
            let _ = file.write_all(&record(key, &value));
        }
        self.values.lock().unwrap_or_else(PoisonError::into_inner).insert(key, value);
    }
}

/// The key, the length, the value, and the checksum of those.
fn record(key: u128, value: &[u8]) -> Vec<u8> {
    let mut record = [&key.to_le_bytes()[..], &(value.len() as u16).to_le_bytes(), value].concat();
    record.extend(xxh3_64(&record).to_le_bytes());
    record
}

/// Hands over each sound record. `None` if the file is not fit to be appended to.
fn load(path: &Path, revision: u64, keep: &mut impl FnMut(u128, Vec<u8>)) -> Option<()> {
    let length = path.metadata().ok().filter(fs::Metadata::is_file)?.len();
    let mut file = BufReader::new(File::open(path).ok()?).take(length);
    let (mut stated, mut head) = ([0; 8], [0; 18]);
    file.read_exact(&mut stated).ok().filter(|()| stated == revision.to_le_bytes())?;
    while file.limit() > 0 {
        file.read_exact(&mut head).ok()?;
        let (key, size): (u128, u16) =
            (bytemuck::pod_read_unaligned(&head[..16]), bytemuck::pod_read_unaligned(&head[16..]));
        let (mut value, mut checksum) = (vec![0; size.into()], [0; 8]);
        file.read_exact(&mut value).and_then(|()| file.read_exact(&mut checksum)).ok()?;
        record(key, &value).ends_with(&checksum).then(|| keep(key, value))?;
    }
    (length <= LARGEST).then_some(())
}

fn replace(path: &Path, revision: u64, values: &HashMap<u128, Vec<u8>>) -> Option<()> {
    fs::create_dir_all(path.parent()?).ok()?;
    let draft = path.with_extension(format!("{:x}", fastrand::u64(..)));
    let records = values.iter().flat_map(|(&key, value)| record(key, value));
    let written = fs::write(&draft, revision.to_le_bytes().into_iter().chain(records).collect::<Vec<_>>());
    written.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| _ = fs::remove_file(&draft)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_anywhere_costs_values_and_changes_none() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/cache");
        let open = |revision| Cache::open(Some(&path), revision, |_| true);
        let value = |key: u128| vec![key as u8; key as usize];
        let cache = open(1);
        (0..4).for_each(|key| cache.insert(key, value(key)));
        assert!((0..4).all(|key| open(1).get(key) == Some(value(key))));
        drop(cache);

        let sound = fs::read(&path).unwrap();
        for at in 0..sound.len() {
            let mut flipped = sound.clone();
            flipped[at] ^= 4;
            for damaged in [&flipped[..], &sound[..at]] {
                fs::write(&path, damaged).unwrap();
                let cache = open(1);
                assert!((0..8).all(|key| cache.get(key).is_none_or(|found| found == value(key))));
                cache.insert(9, value(9));
                assert_eq!(open(1).get(9), Some(value(9)), "byte {at}");
            }
        }
        assert_eq!(open(2).get(9), None);
    }
}
