//! The lifted bound of `potentials` for a stored signature of many dimensions, straight from its 16-bit numbers.
//!
//! In many dimensions the distances are most of a lift's work. Here their squares are |c|² − 2·q·c + |q|² in whole
//! steps, two axes to a multiplication. A square that wraps round 32 bits comes out smaller, and dual values that are
//! feasible for smaller costs are feasible for the true ones. Rounding the query to the steps moves the distance by at
//! most the mean length that it moves the points, which the bound gives up.

use fearless_simd::{f32x16, i16x16, i16x32, i32x16, prelude::*};

use super::cloud::{Cloud, GRID, Packed, STORED_MASS_SHIFT, widen};
use super::costs::rounding;
use super::lanes::{least_of_each, numbers};
use super::padded::LANES;
use super::potentials::MeanDistances;
use super::signature::TOTAL_MASS;

/// In fewer dimensions the nearest points reject too little, and the roots take the time.
const DIMENSIONS: std::ops::RangeInclusive<usize> = 6..=16;
const MOST_PAIRS: usize = *DIMENSIONS.end() / 2;

/// The query's farthest coordinate, which keeps |q|² within 2³⁰, and that of a stored point.
const QUERY_REACH: f32 = 64.0;
const STORED_REACH: f32 = 256.0;

/// A point's guessed value is this much of its mean distance to the candidate beyond that to its own signature, and
/// this much of the distance to its nearest. On photos, the bound is about as good with either a quarter more or less.
const BY_MEAN: f32 = 1.25;
const BY_NEAREST: f32 = 0.4;

/// Rows summed at once: enough to hide the latency of the additions, and few enough to stay in registers.
const ROWS: usize = 8;

/// A query of up to 16 points, one to a lane. Lengths are in stored steps.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(super) struct WholeLift {
    /// For each two axes, the coordinates of each point side by side, times −2.
    pairs: [[i16; 2 * LANES]; MOST_PAIRS],
    norms: [i32; LANES],
    shares: [f32; LANES],
    mean_distances: [f32; LANES],
    /// What a bound gives up, as a distance.
    margin: f64,
}

impl WholeLift {
    /// `None` for a query that does not fit.
    pub fn of(query: &Cloud, own: &MeanDistances) -> Option<Self> {
        let dimensions = query.axes.len();
        let is_near = query.axes.iter().flat_map(|axis| &axis.0).all(|x| x.abs() <= QUERY_REACH);
        if query.len > LANES || !is_near {
            return None;
        }
        let (mut pairs, mut norms, mut moves) = ([[0; 2 * LANES]; MOST_PAIRS], [0; LANES], [0.0; LANES]);
        for (number, axis) in query.axes.iter().enumerate() {
            for (lane, &x) in axis.0[..LANES].iter().enumerate() {
                let steps = (x / GRID).round();
                pairs.get_mut(number / 2)?[2 * lane + number % 2] = -2 * steps as i16;
                norms[lane] += (steps as i32).pow(2);
                moves[lane] += f64::from(x - steps * GRID).powi(2);
            }
        }
        let shares: [f32; LANES] = std::array::from_fn(|lane| query.masses.0[lane] / Cloud::MASS);
        let moved: f64 =
            moves.iter().zip(shares).map(|(square, share)| square.sqrt() * f64::from(share)).sum();
        // No value below is more than three times this, so their `f32` sums lose less than `rounding` leaves for them.
        let extent = f64::from(QUERY_REACH + STORED_REACH) * (dimensions as f64).sqrt();
        let mean_distances = std::array::from_fn(|lane| own.at_points.0[lane] / GRID);
        Some(Self { pairs, norms, shares, mean_distances, margin: moved + rounding(extent, dimensions) })
    }

    #[inline(always)]
    pub fn takes(candidate: Packed) -> bool {
        candidate.stride <= LANES
            && DIMENSIONS.contains(&candidate.dimensions)
            && candidate.dimensions.is_multiple_of(2)
    }

    /// At most the distance. It stops at the first of three rising bounds that passes `limit`.
    #[inline(always)]
    pub fn bound<S: Simd>(&self, simd: S, candidate: Packed, limit: f64) -> f64 {
        let (shares, norms) =
            (f32x16::load_array_ref(simd, &self.shares), i32x16::load_array_ref(simd, &self.norms));
        let mut squares = [norms; LANES];
        // All of the query's mass moves at least as far as the candidate's nearest point.
        let nearest = root(self.fill(simd, candidate, &mut squares) + norms);
        let bound = self.as_bound(nearest * shares);
        if bound > limit {
            return bound;
        }

        let masses = widen(simd, candidate.values).abs() * (1.0 / (TOTAL_MASS >> STORED_MASS_SHIFT) as f32);
        let masses =
            numbers(simd, 0).simd_lt(candidate.stride as i32).select(masses, f32x16::splat(simd, 0.0));
        let (mut distances, mut means) = ([nearest; LANES], [f32x16::splat(simd, 0.0); 2]);
        for (row, (distances, &squares)) in distances.iter_mut().zip(&squares).enumerate() {
            *distances = root(squares + norms);
            means[row % 2] = distances.mul_add(masses[row], means[row % 2]);
        }
        let guess = (means[0] + means[1] - f32x16::load_array_ref(simd, &self.mean_distances)) * BY_MEAN
            + nearest * BY_NEAREST;
        let mut reduced = distances;
        reduced.iter_mut().for_each(|row| *row -= guess);
        let values = least_of_each(reduced);
        let bound = self.as_bound(guess * shares + values * masses);
        if bound > limit {
            return bound;
        }

        let mut least = [f32x16::splat(simd, f32::MAX); 2];
        for (row, &distances) in distances.iter().enumerate() {
            least[row % 2] = least[row % 2].min(distances - values[row]);
        }
        self.as_bound(least[0].min(least[1]) * shares + values * masses)
    }

    /// Gives each of the candidate's points a row of |c|² − 2·q·c, and returns the least of each lane. Rows past the
    /// last point hold other numbers, which have no mass and can only lower a minimum.
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, candidate: Packed, rows: &mut [i32x16<S>; LANES]) -> i32x16<S> {
        let Packed { values, stride, dimensions } = candidate;
        let (mut pairs, mut norms) = ([[0; LANES]; MOST_PAIRS], i32x16::splat(simd, 0));
        let pairs = &mut pairs[..dimensions / 2];
        for (number, pair) in pairs.iter_mut().enumerate() {
            let axes = &values[(2 * number + 1) * stride..][..stride + LANES];
            let (low, high) = i16x16::from_slice(simd, &axes[..LANES])
                .interleave(i16x16::from_slice(simd, &axes[stride..]));
            let both = low.combine(high);
            norms += both.pairwise_dot_product(both);
            both.bitcast::<i32x16<S>>().store_array(pair);
        }
        let mut least = i32x16::splat(simd, i32::MAX);
        for (group, rows) in rows.as_chunks_mut::<ROWS>().0.iter_mut().enumerate() {
            let mut sums = [least; ROWS];
            for (row, sum) in sums.iter_mut().enumerate() {
                *sum = i32x16::splat(simd, norms[group * ROWS + row]);
            }
            for (pair, own) in pairs.iter().zip(&self.pairs) {
                let own = i16x32::load_array_ref(simd, own);
                for (row, sum) in sums.iter_mut().enumerate() {
                    *sum += own.pairwise_dot_product(
                        i32x16::splat(simd, pair[group * ROWS + row]).bitcast::<i16x32<S>>(),
                    );
                }
            }
            for (row, &sum) in rows.iter_mut().zip(&sums) {
                (*row, least) = (sum, least.min(sum));
            }
        }
        least
    }

    #[inline(always)]
    fn as_bound<S: Simd>(&self, terms: f32x16<S>) -> f64 {
        f64::from(terms.reduce_sum() * GRID) - self.margin
    }
}

#[inline(always)]
fn root<S: Simd>(squares: i32x16<S>) -> f32x16<S> {
    squares.max(0).to_float::<f32x16<S>>().sqrt()
}
