//! Every call of the user's similarity: checked, counted, and summed in fixed point.
//!
//! Integer sums do not depend on their order, so a bound built up over many steps is never a rounding error
//! below the gain that it bounds.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use crate::error::{Error, Result};

/// A similarity of 1.
pub(super) const ONE: u64 = 1 << 32;

/// Floats from 2²⁰ to 2²¹ lie 2⁻³² apart, so adding this leaves a rounded similarity in the low bits.
const ROUNDER: f64 = (1 << 20) as f64;

/// Evaluations in one piece of work: more hides the scheduling of a cheap similarity, fewer spreads a costly
/// one over more threads.
const PIECE: usize = 8192;

/// For each object, its most similar medoid.
pub(super) struct Nearest {
    /// The medoid's position in the list of medoids.
    pub slots: Vec<usize>,
    pub similarities: Vec<u64>,
}

/// An object whose similarity counts only where it lies between two levels.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub object: usize,
    pub low: u64,
    pub high: u64,
}

impl Band {
    /// How far a similarity reaches above `low`, up to `high`.
    #[inline]
    fn reach(&self, similarity: u64) -> u64 {
        // Clamped as floats, since the same on integers compiles to branches that are often mispredicted.
        let float = |fixed| f64::from_bits(ROUNDER.to_bits() + fixed);
        float(similarity).clamp(float(self.low), float(self.high)).to_bits() - float(self.low).to_bits()
    }
}

/// Of a medoid and an object.
pub(super) trait Similarity: Fn(usize, usize) -> f64 + Sync {}
impl<F: Fn(usize, usize) -> f64 + Sync> Similarity for F {}

pub(super) struct Similarities<'a, F> {
    pub objects: usize,
    similarity: F,
    symmetric: bool,
    progress: &'a (dyn Fn(u64) + Sync),
    evaluations: AtomicU64,
}

impl<'a, F: Similarity> Similarities<'a, F> {
    pub fn new(
        objects: usize,
        similarity: F,
        symmetric: bool,
        progress: &'a (dyn Fn(u64) + Sync),
    ) -> Result<Self> {
        if objects as u64 > u64::MAX / ONE {
            return Err(Error::Invalid(format!("{objects} objects are too many to cluster")));
        }
        Ok(Self { objects, similarity, symmetric, progress, evaluations: AtomicU64::new(0) })
    }

    pub fn evaluations(&self) -> u64 {
        self.evaluations.load(Ordering::Relaxed)
    }

    /// For each candidate, how much it would add to objects whose best similarities so far are `floors`.
    pub fn gains(&self, candidates: &[usize], floors: &[u64]) -> Result<Vec<u64>> {
        self.map(candidates, floors.len(), |candidate| {
            floors.iter().enumerate().try_fold(0, |sum, (object, &floor)| {
                Ok(sum + self.get(candidate, object)?.saturating_sub(floor))
            })
        })
    }

    /// For each object as a candidate, how far its similarities reach into the bands, in all.
    pub fn gains_within(&self, bands: &[Band]) -> Result<Vec<u64>> {
        if !self.symmetric {
            return self.map(&self.all(), bands.len(), |candidate| {
                bands.iter().try_fold(0, |sum, band| Ok(sum + band.reach(self.get(candidate, band.object)?)))
            });
        }
        // The bands' objects are few and scattered. With the arguments exchanged, a stored similarity is read
        // along their rows alone, and not in scraps of every row.
        self.evaluations.fetch_add(self.objects as u64 * bands.len() as u64, Ordering::Relaxed);
        let zeros = || Ok(vec![0; self.objects]);
        // Each part costs a vector of sums, so there are only enough to keep the threads busy.
        let rows = bands.len() / (2 * rayon::current_num_threads());
        let parts = bands.par_iter().with_min_len(rows).fold(zeros, |sums, &band| {
            let mut sums = sums?;
            self.add_row(&mut sums, band).map(|()| sums)
        });
        parts
            .reduce_with(|left, right| Ok(left?.into_iter().zip(right?).map(|(a, b)| a + b).collect()))
            .unwrap_or_else(zeros)
    }

    /// Out of line, the compiler knows that `sums` overlaps nothing that the similarity reads.
    #[inline(never)]
    fn add_row(&self, sums: &mut [u64], band: Band) -> Result<()> {
        for (candidate, sum) in sums.iter_mut().enumerate() {
            *sum += band.reach(self.get(band.object, candidate)?);
        }
        (self.progress)(sums.len() as u64);
        Ok(())
    }

    /// Each object's nearest medoid, leaving out the slot `except`: the slot and the similarity.
    /// With no medoid left, both are zero.
    pub fn nearest(
        &self,
        objects: &[usize],
        medoids: &[usize],
        except: Option<usize>,
    ) -> Result<Vec<(usize, u64)>> {
        self.map(objects, medoids.len() - usize::from(except.is_some()), |object| {
            let mut best = None;
            for (slot, &medoid) in medoids.iter().enumerate().filter(|&(slot, _)| Some(slot) != except) {
                // Were a medoid not to win its own ties, duplicates would leave clusters empty.
                best = best.max(Some((self.get(medoid, object)?, medoid == object, Reverse(slot))));
            }
            Ok(best.map_or((0, 0), |(similarity, _, Reverse(slot))| (slot, similarity)))
        })
    }

    pub fn assign(&self, medoids: &[usize]) -> Result<Nearest> {
        let (slots, similarities) = self.nearest(&self.all(), medoids, None)?.into_iter().unzip();
        Ok(Nearest { slots, similarities })
    }

    /// Moves to `slot` the objects that are nearer to its new medoid than to their own.
    pub fn attract(&self, nearest: &mut Nearest, slot: usize, medoid: usize) -> Result<()> {
        for (object, similarity) in
            self.map(&self.all(), 1, |object| self.get(medoid, object))?.into_iter().enumerate()
        {
            if similarity > nearest.similarities[object] {
                (nearest.slots[object], nearest.similarities[object]) = (slot, similarity);
            }
        }
        Ok(())
    }

    fn all(&self) -> Vec<usize> {
        (0..self.objects).collect()
    }

    /// Runs `task`, which makes `calls` evaluations, on each item in parallel.
    fn map<T: Send>(
        &self,
        items: &[usize],
        calls: usize,
        task: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let pieces: Vec<Result<Vec<T>>> = items
            .par_chunks(PIECE.div_ceil(calls.max(1)))
            .map(|piece| {
                let mut results = Vec::with_capacity(piece.len());
                for &item in piece {
                    results.push(task(item)?);
                }
                (self.progress)(piece.len() as u64 * calls as u64);
                Ok(results)
            })
            .collect();
        self.evaluations.fetch_add(items.len() as u64 * calls as u64, Ordering::Relaxed);
        // Taken in order, so that the same error is reported on any number of threads.
        let mut results = Vec::with_capacity(items.len());
        for piece in pieces {
            results.extend(piece?);
        }
        Ok(results)
    }

    #[inline]
    fn get(&self, medoid: usize, object: usize) -> Result<u64> {
        let similarity = (self.similarity)(medoid, object);
        // NaN and negative values land above `ONE` too.
        let fixed = (similarity + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
        if fixed <= ONE { Ok(fixed) } else { Err(Error::Invalid(out_of_range(medoid, object, similarity))) }
    }
}

#[cold]
fn out_of_range(medoid: usize, object: usize, similarity: f64) -> String {
    format!("the similarity of objects {medoid} and {object} is {similarity}: it must lie between 0 and 1")
}
