//! The distances and costs of two small signatures, seen from both sides so that every kernel reads
//! whole rows. The twin for any size is `costs::ground`.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::cloud::Cloud;
use crate::transport::costs::Scale;
use crate::transport::signature::SMALL;
use crate::transport::simd::{CANDIDATE, Lanes, MOST_SUMS, QUERY, sums_at_once, transpose};

/// Costs are shifted up by this many bits, which leaves room for a point's number below them.
pub(crate) const NUMBER_BITS: u32 = SMALL.trailing_zeros();

/// `table[side][k]` runs from point `k` of that side to each point of the other.
pub(crate) type LaneTable<T> = [[Lanes<T>; SMALL]; 2];

/// In every method, each side has `V` vectors of 16 points.
#[derive(Default)]
pub(crate) struct Matrix {
    pub distances: LaneTable<f32>,
    pub costs: LaneTable<i32>,
}

impl Matrix {
    /// Fills the first side of `distances` with a row for each point of the first cloud, and returns the largest.
    ///
    /// `FUSED` is faster, but its last bit depends on the CPU, so it serves bounds only.
    #[inline(always)]
    pub fn measure<S: Simd, const V: usize, const FUSED: bool>(
        &mut self,
        simd: S,
        query: &Cloud,
        candidate: &Cloud,
    ) -> f32 {
        self.fill::<S, V, FUSED, true>(simd, query, candidate).1.reduce_max()
    }

    /// As a fused `measure` that leaves squares, for `take_roots` to finish. It also returns the distance from
    /// each point of the second cloud to the nearest of the first.
    #[inline(always)]
    pub fn square<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        query: &Cloud,
        candidate: &Cloud,
    ) -> (Lanes<f32>, f32) {
        let (least, largest) = self.fill::<S, V, true, false>(simd, query, candidate);
        let mut nearest = Lanes::ZERO;
        for (part, least) in least.iter().enumerate() {
            nearest.store(part, least.sqrt());
        }
        (nearest, largest.reduce_max().sqrt())
    }

    #[inline(always)]
    pub fn take_roots<S: Simd, const V: usize>(&mut self, simd: S, query: &Cloud) {
        for row in &mut self.distances[QUERY][..query.len.next_multiple_of(sums_at_once::<S>() / V)] {
            for part in 0..V {
                row.store(part, row.load::<S, f32x16<S>>(simd, part).sqrt());
            }
        }
    }

    /// Returns the least of each column, and lanes among which is the largest of all.
    #[inline(always)]
    fn fill<S: Simd, const V: usize, const FUSED: bool, const ROOTS: bool>(
        &mut self,
        simd: S,
        query: &Cloud,
        candidate: &Cloud,
    ) -> ([f32x16<S>; V], f32x16<S>) {
        let (rows, zero) = (sums_at_once::<S>() / V, f32x16::splat(simd, 0.0));
        let (mut least, mut largest) = ([f32x16::splat(simd, f32::MAX); V], zero);
        for group in 0..query.len.div_ceil(rows) {
            let first = group % (SMALL / rows) * rows;
            let sums = &mut [zero; MOST_SUMS][..rows * V];
            for (from, to) in query.axes.iter().zip(&candidate.axes) {
                for (at, sum) in sums.iter_mut().enumerate() {
                    let gap = to.load::<S, f32x16<S>>(simd, at % V) - from.0[first + at / V];
                    *sum = if FUSED { gap.mul_add(gap, *sum) } else { *sum + gap * gap };
                }
            }
            for (at, &sum) in sums.iter().enumerate() {
                let value = if ROOTS { sum.sqrt() } else { sum };
                (least[at % V], largest) = (least[at % V].min(value), largest.max(value));
                self.distances[QUERY][first + at / V].store(at % V, value);
            }
        }
        (least, largest)
    }

    /// Fills the candidate's rows of `distances` from the query's.
    #[inline(always)]
    pub fn mirror<S: Simd, const V: usize>(&mut self, simd: S) {
        for down in 0..V {
            for across in 0..V {
                let mut tile = [f32x16::splat(simd, 0.0); 16];
                for (row, distances) in tile.iter_mut().enumerate() {
                    *distances = self.distances[QUERY][down * 16 + row].load(simd, across);
                }
                for (row, &distances) in transpose(&tile).iter().enumerate() {
                    self.distances[CANDIDATE][across * 16 + row].store(down, distances);
                }
            }
        }
    }

    /// Rounds `distances` into `costs`.
    #[inline(always)]
    pub fn round<S: Simd, const V: usize>(&mut self, simd: S, scale: Scale) {
        for (distances, costs) in self.distances.iter().zip(&mut self.costs) {
            for row in 0..16 * V {
                for part in 0..V {
                    let steps =
                        distances[row].load::<S, f32x16<S>>(simd, part) * scale.steps_per_unit() + 0.5;
                    costs[row].store(part, steps.to_int::<i32x16<S>>() << NUMBER_BITS);
                }
            }
        }
    }
}
