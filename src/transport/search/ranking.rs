//! The best results so far, shared by the threads of one search.

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::error::Result;

/// Distances are never negative, so their bits order as they do.
pub(crate) struct Ranking {
    count: usize,
    threshold: AtomicU64,
    found: Mutex<Found>,
}

#[derive(Default)]
struct Found {
    /// The distances of up to `count` results, each with its slot or its group.
    best: BTreeSet<(u64, usize)>,
    /// The least distance in each group.
    groups: HashMap<usize, u64>,
    all: Vec<(usize, f64)>,
}

impl Ranking {
    pub fn new(count: usize, radius: f64) -> Self {
        Self { count, threshold: AtomicU64::new(radius.abs().to_bits()), found: Mutex::default() }
    }

    /// Nothing farther than this can be a result. It only falls.
    pub fn threshold(&self) -> f64 {
        f64::from_bits(self.threshold.load(Ordering::Relaxed))
    }

    /// Takes a slot that is within the threshold. Those of one [group](super::Store::group) count as one result.
    pub fn add(
        &self,
        slot: usize,
        distance: f64,
        group: impl FnOnce() -> Result<Option<usize>>,
    ) -> Result<()> {
        if distance > self.threshold() {
            return Ok(());
        }
        let (group, mut bits) = (group()?, distance.to_bits());
        let Found { best, groups, all } = &mut *self.found.lock().unwrap_or_else(PoisonError::into_inner);
        all.push((slot, distance));
        if self.count == usize::MAX {
            return Ok(());
        }
        if let Some(group) = group {
            let least = groups.entry(group).or_insert(bits);
            best.remove(&(*least, group));
            bits = bits.min(*least);
            *least = bits;
        }
        best.insert((bits, group.unwrap_or(slot)));
        if best.len() > self.count {
            best.pop_last();
        }
        if let Some(&(worst, _)) = best.last().filter(|_| best.len() == self.count) {
            self.threshold.fetch_min(worst, Ordering::Relaxed);
        }
        Ok(())
    }

    /// Every slot that is no farther than the last of the best `count` results, in no order.
    pub fn finish(self) -> Vec<(usize, f64)> {
        let threshold = self.threshold();
        let mut all = self.found.into_inner().unwrap_or_else(PoisonError::into_inner).all;
        all.retain(|&(_, distance)| distance <= threshold);
        all
    }
}
