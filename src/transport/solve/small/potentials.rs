//! Dual values for a small pair without solving it: a quick certified bound, and the solver's start.
//!
//! Lifting any values `u` by `v_j = min_i(d_ij - u_i)` makes `u_i + v_j <= d_ij` everywhere. Every flow then
//! costs at least the weighted sum of `u` and `v`. So a poor guess only weakens the bound, and the guesses
//! here may be as approximate as speed demands.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::cloud::Cloud;
use super::matrix::{LaneTable, Matrix};
use crate::transport::signature::SMALL;
use crate::transport::simd::{
    CANDIDATE, DOUBLING_BITS, FAINTEST_BITS, Lanes, ONE_BITS, QUERY, least_of_each,
};

/// The guess is stretched until its mean deviation is this share of the query's spread. Optimal potentials
/// have slope 1 along the flow; too flat a guess bounds little, and lifting clips one that is too steep.
const STEEPNESS: f32 = 0.25;

/// The guess for a lane without a point: so low that no minimum takes it.
const SHUNNED: f32 = -1e30;

/// Smoothing blurs costs by this share of the mean distance. Less ends nearer the optimum, and needs more sweeps.
const BLUR: f32 = 0.025;

/// Sinkhorn sweeps for each vector of points. Each costs about one pivot, and the first few save several.
const SWEEPS: usize = 4;

/// The mean distance from each of the query's points to one signature.
#[derive(Clone, Debug, Default)]
pub(crate) struct MeanDistances {
    pub at_points: Lanes<f32>,
    mean: f32,
}

impl MeanDistances {
    /// `rows` run from each point of that signature, the second of `clouds`.
    #[inline(always)]
    pub fn of<S: Simd, const V: usize>(simd: S, rows: &[Lanes<f32>; SMALL], clouds: [&Cloud; 2]) -> Self {
        let mut means = Self { at_points: Lanes::ZERO, mean: 0.0 };
        let sums = weighted_rows::<S, V>(simd, rows, &clouds[CANDIDATE].masses);
        for (part, &sum) in sums.iter().enumerate() {
            means.at_points.store(part, sum * (1.0 / Cloud::MASS));
        }
        means.mean = mean::<S, V>(simd, &means.at_points, clouds[QUERY]);
        means
    }
}

/// Feasible dual values, by side.
#[derive(Default)]
pub(crate) struct Potentials {
    pub values: [Lanes<f32>; 2],
    mean_distance: f32,
    kernel: LaneTable<f32>,
}

impl Potentials {
    /// Lifts a guess, and returns the bound. `rows` run from the candidate's points, and are all that it reads.
    #[inline(always)]
    pub fn lift<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        rows: &[Lanes<f32>; SMALL],
        clouds: [&Cloud; 2],
        own: &MeanDistances,
    ) -> f32 {
        self.guess::<S, V>(simd, rows, clouds, own);
        let [query, candidate] = &mut self.values;
        for (tile, rows) in rows.as_chunks::<16>().0[..V].iter().enumerate() {
            let mut reduced = [f32x16::splat(simd, 0.0); 16];
            for (least, row) in reduced.iter_mut().zip(rows) {
                *least = row.load::<S, f32x16<S>>(simd, 0) - query.load::<S, f32x16<S>>(simd, 0);
                for part in 1..V {
                    *least = least
                        .min(row.load::<S, f32x16<S>>(simd, part) - query.load::<S, f32x16<S>>(simd, part));
                }
            }
            candidate.store(tile, least_of_each(reduced));
        }
        let (mut least, len) = ([[f32x16::splat(simd, f32::MAX); V]; 2], clouds[CANDIDATE].len);
        // Two rows at a time, the last twice if need be, halves the chain of dependent minima.
        for pair in 0..len.div_ceil(2) {
            for (which, least) in least.iter_mut().enumerate() {
                let row = (2 * pair + which).min(len - 1) % SMALL;
                for (part, least) in least.iter_mut().enumerate() {
                    *least = least.min(rows[row].load::<S, f32x16<S>>(simd, part) - candidate.0[row]);
                }
            }
        }
        for (part, even) in least[0].iter().enumerate() {
            query.store(part, even.min(least[1][part]));
        }
        mean::<S, V>(simd, query, clouds[QUERY]) + mean::<S, V>(simd, candidate, clouds[CANDIDATE])
    }

    /// A point is worth more the farther it lies from the candidate, and the nearer to the rest of its own signature,
    /// whose mean distances are `own`.
    #[inline(always)]
    fn guess<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        rows: &[Lanes<f32>; SMALL],
        clouds: [&Cloud; 2],
        own: &MeanDistances,
    ) {
        let other = MeanDistances::of::<S, V>(simd, rows, clouds);
        self.mean_distance = other.mean;
        let mut deviations = Lanes::ZERO;
        for part in 0..V {
            let gap = other.at_points.load::<S, f32x16<S>>(simd, part)
                - own.at_points.load::<S, f32x16<S>>(simd, part);
            let centred = gap - (other.mean - own.mean);
            self.values[QUERY].store(part, centred);
            deviations.store(part, centred.abs());
        }
        let stretch = STEEPNESS * own.mean / (mean::<S, V>(simd, &deviations, clouds[QUERY]) + 1e-20);
        // Values of the size of the distances keep the rounding of the bound as small as theirs.
        let reach = 2.0 * other.mean;
        for part in 0..V {
            let centred: f32x16<S> = self.values[QUERY].load(simd, part);
            let has_mass = clouds[QUERY].masses.load::<S, f32x16<S>>(simd, part).simd_gt(0.0);
            self.values[QUERY].store(
                part,
                has_mass.select((centred * stretch).min(reach).max(-reach), f32x16::splat(simd, SHUNNED)),
            );
        }
    }

    /// Moves the query's lifted values towards the optimum by over-relaxed Sinkhorn scaling, which about
    /// halves the pivots that the solver needs. The result is only a guess again.
    #[inline(always)]
    pub fn smooth<S: Simd, const V: usize>(&mut self, simd: S, matrix: &Matrix, clouds: [&Cloud; 2]) {
        let bits_per_unit = DOUBLING_BITS * std::f32::consts::LOG2_E / (BLUR * self.mean_distance + 1e-20);
        let (mut masses, mut factors) = ([Lanes::ZERO; 2], [Lanes::ZERO; 2]);
        for side in 0..2 {
            for part in 0..V {
                let across: f32x16<S> = self.values[1 - side].load(simd, part);
                for row in 0..16 * V {
                    let slack = matrix.distances[side][row].load::<S, f32x16<S>>(simd, part)
                        - across
                        - self.values[side].0[row];
                    let bits = (slack * -bits_per_unit + ONE_BITS).max(FAINTEST_BITS).min(ONE_BITS);
                    self.kernel[side][row].store(part, bits.to_int::<i32x16<S>>().bitcast::<f32x16<S>>());
                }
                // Unused lanes get a trace of mass, so that nothing divides by zero.
                masses[side].store(
                    part,
                    (clouds[side].masses.load::<S, f32x16<S>>(simd, part) * (1.0 / Cloud::MASS)).max(1e-12),
                );
            }
            factors[side] = masses[side];
        }
        for sweep in 0..SWEEPS * V {
            for &(from, to) in &[(QUERY, CANDIDATE), (CANDIDATE, QUERY)] {
                for (part, &sum) in
                    weighted_rows::<S, V>(simd, &self.kernel[from], &factors[from]).iter().enumerate()
                {
                    let factor: f32x16<S> = factors[to].load(simd, part);
                    let shortfall = log_bits(masses[to].load(simd, part)) - log_bits(sum * factor);
                    let step = if sweep == 0 { shortfall } else { shortfall + (shortfall >> 1) };
                    factors[to].store(part, (log_bits(factor) + step).bitcast::<f32x16<S>>());
                }
            }
        }
        for part in 0..V {
            let gain = log_bits(factors[QUERY].load(simd, part)) - log_bits(masses[QUERY].load(simd, part));
            let values: f32x16<S> = self.values[QUERY].load(simd, part);
            self.values[QUERY].store(part, values + gain.to_float::<f32x16<S>>() * (1.0 / bits_per_unit));
        }
    }
}

/// A positive float's bits are its logarithm, to within 6% of a doubling, scaled and shifted.
#[inline(always)]
fn log_bits<S: Simd>(values: f32x16<S>) -> i32x16<S> {
    values.bitcast()
}

/// The sum of the rows, each times its weight.
#[inline(always)]
fn weighted_rows<S: Simd, const V: usize>(
    simd: S,
    rows: &[Lanes<f32>; SMALL],
    weights: &Lanes<f32>,
) -> [f32x16<S>; V] {
    let mut sums = [[f32x16::splat(simd, 0.0); 4]; V];
    for group in 0..4 * V {
        for (part, sums) in sums.iter_mut().enumerate() {
            for (chain, sum) in sums.iter_mut().enumerate() {
                let row = 4 * group + chain;
                *sum = rows[row].load::<S, f32x16<S>>(simd, part).mul_add(weights.0[row], *sum);
            }
        }
    }
    let mut totals = [f32x16::splat(simd, 0.0); V];
    for (total, sums) in totals.iter_mut().zip(&sums) {
        *total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
    totals
}

/// The mean of `values`, weighted by the cloud's masses.
#[inline(always)]
pub(crate) fn mean<S: Simd, const V: usize>(simd: S, values: &Lanes<f32>, cloud: &Cloud) -> f32 {
    let mut sum = f32x16::splat(simd, 0.0);
    for part in 0..V {
        sum += values.load::<S, f32x16<S>>(simd, part) * cloud.masses.load::<S, f32x16<S>>(simd, part);
    }
    sum.reduce_sum() * (1.0 / Cloud::MASS)
}
