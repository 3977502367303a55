//! The distances from a query's points to those of a vocabulary, each measured once however many candidates have it.

use std::borrow::Cow;
use std::sync::OnceLock;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::ground::{Costs, Tiles, rounding};
use super::whole::WholeCosts;
use crate::transport::points::PointList;
use crate::transport::signature::Signature;
use crate::transport::simd::{LANES, VectorOf};

/// What one search keeps of distances. Those to the later words, which are the rarer ones, are measured each time.
const KEPT_BYTES: usize = 256 << 20;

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

    /// At most the distance of the points. Those of one side pay for the way to their nearest, and those of the other the least
    /// that is then left of any way to them. That makes dual values, whichever side goes first.
    pub fn lower_bound(&self, candidate: &Signature) -> f64 {
        let rows = Vec::from_iter(self.rows_of(candidate));
        let mut nearest = vec![[f32::MAX; LANES]; self.query.len().div_ceil(LANES)];
        let (mut left, mut works, mut most) = (nearest.clone(), [0.0; 2], 0.0f32);
        dispatch!(Level::new(), simd => {
            let load = |values| f32x16::load_array_ref(simd, values);
            for (row, weight) in rows.iter().zip(candidate.weights()) {
                (works[0], most) = (works[0] + weight * f64::from(row.least), most.max(row.most));
                for ((distances, nearest), left) in row.distances.iter().zip(&mut nearest).zip(&mut left) {
                    load(distances).min(f32x16::load_array_ref(simd, nearest)).store_array(nearest);
                    (load(distances) - row.least).min(f32x16::load_array_ref(simd, left)).store_array(left);
                }
            }
            for (row, weight) in rows.iter().zip(candidate.weights()) {
                let mut least = f32x16::splat(simd, f32::MAX);
                for (distances, nearest) in row.distances.iter().zip(&nearest) {
                    least = least.min(load(distances) - f32x16::load_array_ref(simd, nearest));
                }
                works[1] += weight * f64::from(least.reduce_min());
            }
        });
        let mean = |values: &[VectorOf<f32>]| -> f64 {
            values
                .as_flattened()
                .iter()
                .zip(self.query.weights())
                .map(|(&value, weight)| weight * f64::from(value))
                .sum()
        };
        (works[0] + mean(&left)).max(works[1] + mean(&nearest))
            - rounding(most.into(), self.query.dimensions())
    }

    fn rows_of(&self, candidate: &Signature) -> impl Iterator<Item = Cow<'_, WordRow>> {
        let words = candidate
            .points
            .words_in(self.vocabulary)
            .expect("an index shares all of its signatures or none");
        words.iter().map(|&word| match self.rows.get(word as usize) {
            Some(kept) => Cow::Borrowed(kept.get_or_init(|| self.measure(word))),
            None => Cow::Owned(self.measure(word)),
        })
    }

    fn measure(&self, word: u32) -> WordRow {
        let mut distances: Box<[_]> = vec![[0.0; LANES]; self.query.len().div_ceil(LANES)].into();
        let [least, most] = dispatch!(Level::new(), simd => {
            self.tiles.measure(simd, self.vocabulary.get(word as usize), &mut distances);
            let [mut least, mut most] = [f32x16::load_array_ref(simd, &distances[0]); 2];
            for distances in &distances[1..] {
                let distances = f32x16::load_array_ref(simd, distances);
                (least, most) = (least.min(distances), most.max(distances));
            }
            [least.reduce_min(), most.reduce_max()]
        });
        WordRow { distances, least, most }
    }
}
