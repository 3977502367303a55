//! The distances from a query's points to those of a vocabulary, each measured once however many candidates have it.

use std::borrow::Cow;
use std::sync::OnceLock;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::ground::{Costs, Tiles, rounding};
use super::whole::WholeCosts;
use crate::error::Result;
use crate::progress::Checkpoint;
use crate::transport::points::PointList;
use crate::transport::signature::Signature;
use crate::transport::simd::{LANES, VectorOf};

/// What one search keeps of distances. Those to the later words, which are the rarer ones, are measured each time.
const KEPT_BYTES: usize = 256 << 20;

/// The words whose sums fill the registers side by side, and those that pass by one tile while it is in the nearest cache.
const TOGETHER: usize = 4;
const BATCH: usize = 64;

/// From one word to each of the query's points.
#[derive(Clone)]
struct WordRow {
    distances: Box<[VectorOf<f32>]>,
    least: f32,
    most: f32,
}

/// It fills as it is read, from any thread.
pub(crate) struct DistanceTable<'a> {
    query: &'a Signature,
    vocabulary: &'a PointList,
    tiles: Tiles,
    rows: Vec<OnceLock<WordRow>>,
}

impl<'a> DistanceTable<'a> {
    pub fn new(query: &'a Signature, vocabulary: &'a PointList) -> Self {
        let kept = KEPT_BYTES / size_of::<VectorOf<f32>>() / (query.len().div_ceil(LANES) + 1);
        Self {
            query,
            vocabulary,
            tiles: Tiles::of(query),
            rows: vec![OnceLock::new(); kept.min(vocabulary.len())],
        }
    }

    /// What [`Costs::between`] gives for the query and a candidate that draws on the vocabulary.
    pub fn costs(&self, candidate: &Signature) -> Costs {
        let mut whole = WholeCosts::zeros(candidate.len(), self.query.len());
        for (number, row) in self.rows_of(candidate).enumerate() {
            whole.parts_mut(number).copy_from_slice(bytemuck::cast_slice(&row.distances));
        }
        Costs::of_distances(dispatch!(whole.level, simd => whole.transposed(simd)))
    }

    /// Measures all words of the `candidates` that it can keep, which is quicker than one by one as they are read.
    pub fn measure_all<'c>(
        &self,
        candidates: impl Iterator<Item = Cow<'c, Signature>>,
        checkpoint: Checkpoint,
    ) -> Result<()> {
        let mut is_wanted = vec![false; self.rows.len()];
        for candidate in candidates {
            let kept = self.words_of(&candidate).iter().filter(|&&word| (word as usize) < self.rows.len());
            kept.for_each(|&word| is_wanted[word as usize] = true);
        }
        let is_lacking = |&word: &u32| is_wanted[word as usize] && self.rows[word as usize].get().is_none();
        for words in Vec::from_iter((0..self.rows.len() as u32).filter(is_lacking)).chunks(BATCH) {
            checkpoint()?;
            words
                .iter()
                .zip(self.measure(words))
                .for_each(|(&word, row)| _ = self.rows[word as usize].set(row));
        }
        Ok(())
    }

    /// At most the distance of the points. Those of one side pay for the way to their nearest, and those of the other the least
    /// that is then left of any way to them. That makes dual values, whichever side goes first.
    /// It stops at the first of three rising bounds that passes `limit`.
    pub fn lower_bound(&self, candidate: &Signature, limit: f64) -> f64 {
        let (rows, mut paid, mut most) = (Vec::from_iter(self.rows_of(candidate)), 0.0, 0.0f32);
        for (row, weight) in rows.iter().zip(candidate.weights()) {
            (paid, most) = (paid + weight * f64::from(row.least), most.max(row.most));
        }
        let margin = rounding(most.into(), self.query.dimensions());
        if paid - margin > limit {
            return paid - margin;
        }
        let mean = |values: &[VectorOf<f32>]| -> f64 {
            values
                .as_flattened()
                .iter()
                .zip(self.query.weights())
                .map(|(&value, weight)| weight * f64::from(value))
                .sum()
        };
        let mut nearest = vec![[f32::MAX; LANES]; self.query.len().div_ceil(LANES)];
        let mut left = nearest.clone();
        dispatch!(Level::new(), simd => {
            let load = |values| f32x16::load_array_ref(simd, values);
            for row in &rows {
                for ((distances, nearest), left) in row.distances.iter().zip(&mut nearest).zip(&mut left) {
                    load(distances).min(f32x16::load_array_ref(simd, nearest)).store_array(nearest);
                    (load(distances) - row.least).min(f32x16::load_array_ref(simd, left)).store_array(left);
                }
            }
            let (first, mut second) = (paid + mean(&left) - margin, mean(&nearest) - margin);
            if first.max(second) > limit {
                return first.max(second);
            }
            for (row, weight) in rows.iter().zip(candidate.weights()) {
                let mut least = f32x16::splat(simd, f32::MAX);
                for (distances, nearest) in row.distances.iter().zip(&nearest) {
                    least = least.min(load(distances) - f32x16::load_array_ref(simd, nearest));
                }
                second += weight * f64::from(least.reduce_min());
            }
            first.max(second)
        })
    }

    fn words_of<'c>(&self, candidate: &'c Signature) -> &'c [u32] {
        candidate.points.words_in(self.vocabulary).expect("an index shares all of its signatures or none")
    }

    fn rows_of(&self, candidate: &Signature) -> impl Iterator<Item = Cow<'_, WordRow>> {
        let measure = |word| self.measure(&[word]).swap_remove(0);
        self.words_of(candidate).iter().map(move |&word| match self.rows.get(word as usize) {
            Some(kept) => Cow::Borrowed(kept.get_or_init(|| measure(word))),
            None => Cow::Owned(measure(word)),
        })
    }

    fn measure(&self, words: &[u32]) -> Vec<WordRow> {
        let (width, point) =
            (self.query.len().div_ceil(LANES), |word: u32| self.vocabulary.get(word as usize));
        let blank = WordRow { distances: vec![[0.0; LANES]; width].into(), least: 0.0, most: 0.0 };
        let mut rows = vec![blank; words.len()];
        dispatch!(Level::new(), simd => {
            let ((together, alone), (their_rows, own_rows)) = (words.as_chunks::<TOGETHER>(), rows.as_chunks_mut::<TOGETHER>());
            for tile in 0..width {
                for (words, rows) in together.iter().zip(&mut *their_rows) {
                    for (distances, row) in self.tiles.measure_together(simd, words.map(point), tile).iter().zip(rows) {
                        distances.store_array(&mut row.distances[tile]);
                    }
                }
            }
            for (&word, row) in alone.iter().zip(own_rows) {
                self.tiles.measure(simd, point(word), &mut row.distances);
            }
            for row in &mut rows {
                let [mut least, mut most] = [f32x16::load_array_ref(simd, &row.distances[0]); 2];
                for distances in &row.distances[1..] {
                    let distances = f32x16::load_array_ref(simd, distances);
                    (least, most) = (least.min(distances), most.max(distances));
                }
                (row.least, row.most) = (least.reduce_min(), most.reduce_max());
            }
        });
        rows
    }
}
