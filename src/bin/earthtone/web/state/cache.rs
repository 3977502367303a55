//! A cache bounded in bytes, which forgets what was used longest ago.

use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use lru::LruCache;

/// Charged for each entry on top of its own bytes, so that tiny ones cannot pile up.
const OVERHEAD: usize = 256;

pub(crate) struct Cache<K, V> {
    capacity: usize,
    held: Mutex<Held<K, V>>,
}

struct Held<K, V> {
    /// Each with what it is charged.
    entries: LruCache<K, (V, usize)>,
    bytes: usize,
}

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, held: Mutex::new(Held { entries: LruCache::unbounded(), bytes: 0 }) }
    }

    pub fn get(&self, key: K) -> Option<V> {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        held.entries.get(&key).map(|(value, _)| value.clone())
    }

    /// The newest entry always stays, even if it alone is over the capacity.
    pub fn insert(&self, key: K, value: V, bytes: usize) {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        let replaced = held.entries.put(key, (value, bytes + OVERHEAD)).map_or(0, |(_, charge)| charge);
        held.bytes = held.bytes + bytes + OVERHEAD - replaced;
        while held.bytes > self.capacity && held.entries.len() > 1 {
            held.bytes -= held.entries.pop_lru().map_or(0, |(_, (_, charge))| charge);
        }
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
