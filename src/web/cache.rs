//! A cache bounded in bytes, which forgets what was used longest ago.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

/// Charged for each entry on top of its own bytes, so that tiny ones cannot pile up.
const OVERHEAD: usize = 256;

pub(super) struct Cache<K, V> {
    capacity: usize,
    held: Mutex<Held<K, V>>,
}

struct Held<K, V> {
    entries: HashMap<K, Entry<V>>,
    by_use: BTreeMap<u64, K>,
    clock: u64,
    bytes: usize,
}

struct Entry<V> {
    value: V,
    bytes: usize,
    used: u64,
}

impl<K: Copy + Eq + Hash, V: Clone> Cache<K, V> {
    pub fn new(capacity: usize) -> Self {
        let held = Held { entries: HashMap::new(), by_use: BTreeMap::new(), clock: 0, bytes: 0 };
        Self { capacity, held: Mutex::new(held) }
    }

    pub fn get(&self, key: K) -> Option<V> {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        let Entry { value, bytes, .. } = held.take(key)?;
        held.put(key, value.clone(), bytes);
        Some(value)
    }

    /// The newest entry always stays, even if it alone is over the capacity.
    pub fn insert(&self, key: K, value: V, bytes: usize) {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        held.take(key);
        while held.bytes + bytes + OVERHEAD > self.capacity
            && let Some((_, &oldest)) = held.by_use.first_key_value()
        {
            held.take(oldest);
        }
        held.put(key, value, bytes + OVERHEAD);
    }
}

impl<K: Copy + Eq + Hash, V> Held<K, V> {
    fn take(&mut self, key: K) -> Option<Entry<V>> {
        let entry = self.entries.remove(&key)?;
        self.by_use.remove(&entry.used);
        self.bytes -= entry.bytes;
        Some(entry)
    }

    fn put(&mut self, key: K, value: V, bytes: usize) {
        self.clock += 1;
        self.bytes += bytes;
        self.by_use.insert(self.clock, key);
        self.entries.insert(key, Entry { value, bytes, used: self.clock });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_list_in_order_of_use_would() {
        const CAPACITY: usize = 5000;
        let (cache, mut rng) = (Cache::new(CAPACITY), fastrand::Rng::with_seed(1));
        let mut list: Vec<(u8, usize)> = Vec::new();
        for _ in 0..5000 {
            let key = rng.u8(..12);
            let listed = list.extract_if(.., |entry| entry.0 == key).next();
            if rng.bool() {
                assert_eq!(cache.get(key), listed.map(|(_, bytes)| bytes));
                list.extend(listed);
            } else {
                let bytes = if rng.u8(..50) == 0 { 2 * CAPACITY } else { rng.usize(..1500) };
                cache.insert(key, bytes, bytes);
                list.push((key, bytes));
                while list.len() > 1 && list.iter().map(|entry| entry.1 + OVERHEAD).sum::<usize>() > CAPACITY
                {
                    list.remove(0);
                }
            }
        }
    }
}
