//! The best results so far, shared by the threads of one search.

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

/// Distances are never negative, so their bits order as they do.
pub(crate) struct Ranking {
    count: usize,
    threshold: AtomicU64,
    found: Mutex<Found>,
}

#[derive(Default)]
struct Found {
    best: BinaryHeap<u64>,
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

    pub fn add(&self, slot: usize, distance: f64) {
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        found.all.push((slot, distance));
        found.best.push(distance.to_bits());
        if found.best.len() > self.count {
            found.best.pop();
        }
        if let Some(&worst) = found.best.peek().filter(|_| found.best.len() == self.count) {
            self.threshold.fetch_min(worst, Ordering::Relaxed);
        }
    }

    /// The best `count`, and all that tie with the last of them, in no order.
    pub fn finish(self) -> Vec<(usize, f64)> {
        let threshold = self.threshold();
        let mut all = self.found.into_inner().unwrap_or_else(PoisonError::into_inner).all;
        all.retain(|&(_, distance)| distance <= threshold);
        all
    }
}
