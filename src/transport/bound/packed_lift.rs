//! The lifted bound of `potentials` for a stored signature of many dimensions, straight from its 16-bit numbers.
//!
//! In many dimensions the distances are most of a lift's work. Here their squares are |c|² − 2·q·c + |q|² in whole
//! steps, two axes to a multiplication. A square that wraps round 32 bits comes out smaller, and dual values that are
//! feasible for smaller costs are feasible for the true ones. Rounding the query to the steps moves the distance by at
//! most the mean length that it moves the points, which the bound gives up.

use fearless_simd::{Level, dispatch, f32x16, i16x16, i16x32, i32x16, prelude::*};

use crate::transport::costs::rounding;
use crate::transport::signature::TOTAL_MASS;
use crate::transport::simd::{
    LANES, MOST_SUMS, least_of_each, numbers, prefetch, prefetch_line, sums_at_once,
};
use crate::transport::solve::small::{Cloud, GRID, MeanDistances, Packed, STORED_MASS_SHIFT, widen};

/// Those of `look`, the only stored points with many. A fixed number lets every loop unroll.
const DIMENSIONS: usize = 12;
const PAIRS: usize = DIMENSIONS / 2;

/// The query's farthest coordinate, which keeps |q|² within 2³⁰, and that of a stored point.
const QUERY_REACH: f32 = 64.0;
const STORED_REACH: f32 = 256.0;

/// A point's guessed value is this much of its mean distance to the candidate beyond that to its own signature, and
/// this much of the distance to its nearest. On photos, the bound is about as good with either a quarter more or less.
const BY_MEAN: f32 = 1.25;
const BY_NEAREST: f32 = 0.4;

/// Candidates that take each step together. A step is one long chain of results, and a branch on its end is often
/// guessed wrong. Taken together they need no such branch, and their chains overlap. The next ones load meanwhile.
const GROUP: usize = 8;

/// What one step leaves for the next.
#[derive(Clone, Copy)]
struct Work<S: Simd> {
    /// As the query's, without the factor.
    pairs: [[i32; LANES]; PAIRS],
    norms: [i32; LANES],
    /// For each of the candidate's points, |c|² − 2·q·c with a lane for each of the query's, and then the bits of the
    /// distances. Rows past the last point hold other numbers, which have no mass and can only lower a minimum.
    rows: [i32x16<S>; LANES],
    /// The least of each lane.
    least: i32x16<S>,
    /// The candidate's dual values.
    values: f32x16<S>,
}

/// A query of up to 16 points, one to a lane. Lengths are in stored steps.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(crate) struct PackedLift {
    /// For each two axes, the coordinates of each point side by side, times −2.
    pairs: [[i16; 2 * LANES]; PAIRS],
    norms: [i32; LANES],
    shares: [f32; LANES],
    mean_distances: [f32; LANES],
    /// What a bound gives up, as a distance.
    margin: f64,
}

impl PackedLift {
    /// `None` for a query that does not fit.
    pub fn of(query: &Cloud, own: &MeanDistances) -> Option<Self> {
        let is_near = query.axes.iter().flat_map(|axis| &axis.0).all(|x| x.abs() <= QUERY_REACH);
        if query.len > LANES || query.axes.len() != DIMENSIONS || !is_near {
            return None;
        }
        let (mut pairs, mut norms, mut moves) = ([[0; 2 * LANES]; PAIRS], [0; LANES], [0.0; LANES]);
        for (number, axis) in query.axes.iter().enumerate() {
            for (lane, &x) in axis.0[..LANES].iter().enumerate() {
                let steps = (x / GRID).round();
                pairs[number / 2][2 * lane + number % 2] = -2 * steps as i16;
                norms[lane] += (steps as i32).pow(2);
                moves[lane] += f64::from(x - steps * GRID).powi(2);
            }
        }
        let shares: [f32; LANES] = std::array::from_fn(|lane| query.masses.0[lane] / Cloud::MASS);
        let moved: f64 =
            moves.iter().zip(shares).map(|(square, share)| square.sqrt() * f64::from(share)).sum();
        // No value below is more than three times this, so their `f32` sums lose less than `rounding` leaves for them.
        let extent = f64::from(QUERY_REACH + STORED_REACH) * (DIMENSIONS as f64).sqrt();
        let mean_distances = std::array::from_fn(|lane| own.at_points.0[lane] / GRID);
        Some(Self { pairs, norms, shares, mean_distances, margin: moved + rounding(extent, DIMENSIONS) })
    }

    #[inline(always)]
    pub fn takes(candidate: &Packed) -> bool {
        candidate.stride <= LANES
    }

    /// Bounds each distance from below, in place of its limit. It stops at the first of three rising bounds that
    /// passes that limit.
    pub fn bounds(&self, level: Level, candidates: &[Packed], limits: &mut [f64]) {
        dispatch!(level, simd => {
            let (zero, none) = (i32x16::splat(simd, 0), [0; LANES]);
            let blank = Work { pairs: [none; PAIRS], norms: none, rows: [zero; LANES], least: zero, values: zero.bitcast() };
            let mut work = [blank; GROUP];
            candidates.iter().take(GROUP).for_each(|packed| prefetch(packed.own_values()));
            for (number, (group, limits)) in candidates.chunks(GROUP).zip(limits.chunks_mut(GROUP)).enumerate() {
                for (&packed, work) in group.iter().zip(&mut work) {
                    work.load(simd, packed);
                }
                for (at, (packed, work)) in group.iter().zip(&mut work).enumerate() {
                    self.fill(simd, work, candidates.get((number + 1) * GROUP + at).unwrap_or(packed).values);
                }
                let (mut bounds, mut open) = ([0.0; GROUP], 0u32);
                for (at, (&limit, work)) in limits.iter().zip(&work).enumerate() {
                    // All of the query's mass moves at least as far as the candidate's nearest point.
                    bounds[at] = self.as_bound(self.root(simd, work.least) * f32x16::load_array_ref(simd, &self.shares));
                    open |= u32::from(bounds[at] <= limit) << at;
                }
                for at in bits(open) {
                    bounds[at] = self.by_guess(simd, group[at], &mut work[at]);
                    open ^= u32::from(bounds[at] > limits[at]) << at;
                }
                for at in bits(open) {
                    bounds[at] = self.by_raised_guess(simd, group[at], &work[at]);
                }
                limits.iter_mut().zip(&bounds).for_each(|(limit, &bound)| *limit = bound);
            }
        });
    }

    /// Guesses the query's dual values, and gives the candidate's the most that those allow.
    #[inline(always)]
    fn by_guess<S: Simd>(&self, simd: S, candidate: Packed, work: &mut Work<S>) -> f64 {
        let (masses, mut means) = (masses_of(simd, candidate), [f32x16::splat(simd, 0.0); 2]);
        for (rows, masses) in
            work.rows.as_chunks_mut::<2>().0.iter_mut().zip(masses.as_slice().as_chunks::<2>().0)
        {
            for which in 0..2 {
                let distances = self.root(simd, rows[which]);
                (rows[which], means[which]) =
                    (distances.bitcast(), distances.mul_add(masses[which], means[which]));
            }
        }
        let guess = (means[0] + means[1] - f32x16::load_array_ref(simd, &self.mean_distances)) * BY_MEAN
            + self.root(simd, work.least) * BY_NEAREST;
        let mut reduced = [guess; LANES];
        for (reduced, distances) in reduced.iter_mut().zip(&work.rows) {
            *reduced = distances.bitcast::<f32x16<S>>() - guess;
        }
        work.values = least_of_each(reduced);
        self.as_bound(guess * f32x16::load_array_ref(simd, &self.shares) + work.values * masses)
    }

    /// Gives the query's values the most that the candidate's allow.
    #[inline(always)]
    fn by_raised_guess<S: Simd>(&self, simd: S, candidate: Packed, work: &Work<S>) -> f64 {
        let mut least = [f32x16::splat(simd, f32::MAX); 2];
        for (row, distances) in work.rows.iter().enumerate() {
            least[row % 2] = least[row % 2].min(distances.bitcast::<f32x16<S>>() - work.values[row]);
        }
        let shares = f32x16::load_array_ref(simd, &self.shares);
        self.as_bound(least[0].min(least[1]) * shares + work.values * masses_of(simd, candidate))
    }

    /// Meanwhile it loads `later`, a line for each two rows. Asked for all at once, the CPU would wait for them.
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, work: &mut Work<S>, later: &[i16]) {
        let (mut least, at_once) = (i32x16::splat(simd, i32::MAX), sums_at_once::<S>());
        for first in (0..LANES).step_by(at_once) {
            (first / 2..(first + at_once) / 2).for_each(|line| prefetch_line(later, line));
            let sums = &mut [least; MOST_SUMS][..at_once];
            for (row, sum) in sums.iter_mut().enumerate() {
                *sum = i32x16::splat(simd, work.norms[first + row]);
            }
            for (pair, own) in work.pairs.iter().zip(&self.pairs) {
                let own = i16x32::load_array_ref(simd, own);
                for (row, sum) in sums.iter_mut().enumerate() {
                    *sum += own
                        .pairwise_dot_product(i32x16::splat(simd, pair[first + row]).bitcast::<i16x32<S>>());
                }
            }
            for (row, &sum) in sums.iter().enumerate() {
                (work.rows[first + row], least) = (sum, least.min(sum));
            }
        }
        work.least = least;
    }

    /// The distances that a row stands for.
    #[inline(always)]
    fn root<S: Simd>(&self, simd: S, row: i32x16<S>) -> f32x16<S> {
        (row + i32x16::load_array_ref(simd, &self.norms)).max(0).to_float::<f32x16<S>>().sqrt()
    }

    #[inline(always)]
    fn as_bound<S: Simd>(&self, terms: f32x16<S>) -> f64 {
        f64::from(terms.reduce_sum() * GRID) - self.margin
    }
}

impl<S: Simd> Work<S> {
    #[inline(always)]
    fn load(&mut self, simd: S, Packed { values, stride, .. }: Packed) {
        let (mut norms, stride) = (i32x16::splat(simd, 0), stride.min(LANES));
        let values = &values[..DIMENSIONS * stride + LANES];
        for (number, pair) in self.pairs.iter_mut().enumerate() {
            let axes = &values[(2 * number + 1) * stride..][..stride + LANES];
            let (low, high) = i16x16::from_slice(simd, &axes[..LANES])
                .interleave(i16x16::from_slice(simd, &axes[stride..]));
            let both = low.combine(high);
            norms += both.pairwise_dot_product(both);
            both.bitcast::<i32x16<S>>().store_array(pair);
        }
        norms.store_array(&mut self.norms);
    }
}

/// As shares of the whole, and 0 past the stride.
#[inline(always)]
fn masses_of<S: Simd>(simd: S, candidate: Packed) -> f32x16<S> {
    let masses = widen(simd, candidate.values).abs() * (1.0 / (TOTAL_MASS >> STORED_MASS_SHIFT) as f32);
    numbers(simd, 0).simd_lt(candidate.stride as i32).select(masses, f32x16::splat(simd, 0.0))
}

/// The places of the bits of a set within a group.
#[inline(always)]
fn bits(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then_some(set.trailing_zeros() as usize % GROUP);
        set &= set.wrapping_sub(1);
        lowest
    })
}
