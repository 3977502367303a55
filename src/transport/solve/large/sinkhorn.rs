//! Where should a solve of any size start? At the dual values of a blurred problem, from a few Sinkhorn sweeps.
//!
//! Blurred by ε, the flow on an arc is its *kernel* 2^((u + v − c)/ε) times a factor for each end. A sweep scales each
//! row's factor, and then each column's, until its flows add up to its mass. After some sweeps the factors go into u and
//! v, and ε shrinks. The result is only a guess, so powers and logarithms are read off the bits of floats. No operation
//! is fused or approximated by the CPU, so every CPU guesses alike.

use fearless_simd::{dispatch, f32x4, f32x16, i32x4, i32x16, prelude::*};

use super::lifted::Lifted;
use crate::transport::costs::WholeCosts;
use crate::transport::signature::TOTAL_MASS;
use crate::transport::simd::{DOUBLING_BITS, FAINTEST_BITS, ONE_BITS, Padded, VectorOf, load};

/// Kernels and factors stay within 2^±40, so that no sum is subnormal or infinite however wrong the values are.
const STRONGEST_BITS: f32 = 2.0 * ONE_BITS - FAINTEST_BITS;

/// With n points on the smaller side there are this many times √n sweeps, up to a most. More spare pivots, but fewer
/// than they cost.
const SWEEPS_PER_ROOT: f32 = 1.2;
const MOST_SWEEPS: f32 = 24.0;

/// The last blur is this share of the mean reduced cost, over √n. Less ends nearer the optimum, and needs more sweeps.
const BLUR: f32 = 0.2;

/// See [`Blurred::sweep`]. At 2 the sweeps would swing for ever.
const RELAXATION: f32 = 1.7;

/// Rows balanced at once. Their sums are independent, which hides the latency of each.
const GROUP: usize = 4;

/// From a start that is near: the sweeps, and the blur as a share of the reduced cost to a row's neighbours.
const NEAR_SWEEPS: u32 = 11;
const NEAR_BLUR: f32 = 0.3;

/// The mean reduced cost is taken over about this many rows. It only sets the scale of the blur.
const SAMPLED_ROWS: usize = 8;

/// A guess at the columns' optimal dual values, starting from feasible ones. Those that are `near` already are right but for
/// what lies between neighbours, which a wider blur would only wipe out.
pub(crate) fn smooth(costs: &WholeCosts, masses: [&[u32]; 2], start: &Lifted, is_near: bool) -> Vec<f32> {
    let root = (costs.rows.min(costs.columns) as f32).sqrt();
    let stages = if root < 10.0 || is_near { 1 } else { 2 };
    let mut sweeps = (SWEEPS_PER_ROOT * root).min(MOST_SWEEPS) as u32 / stages + 1;
    let mut last_blur = (mean_reduced_cost(costs, start) + 1.0) * BLUR / root;
    if is_near {
        sweeps = NEAR_SWEEPS;
        last_blur = last_blur.min(NEAR_BLUR * (nearby_reduced_cost(costs, start) + 1.0));
    }
    let mut blurred = Blurred::new(masses, start);
    dispatch!(costs.level, simd => {
        for stage in (0..stages).rev() {
            let bits_per_step = DOUBLING_BITS / (last_blur * 3u32.pow(stage) as f32);
            blurred.fill_kernel(simd, costs, bits_per_step);
            for sweep in 0..sweeps {
                blurred.sweep(simd, if sweep == 0 { 1.0 } else { RELAXATION });
            }
            blurred.absorb_factors(bits_per_step);
        }
    });
    blurred.values[1][..costs.columns].to_vec()
}

fn mean_reduced_cost(costs: &WholeCosts, Lifted { values: [rows, columns], .. }: &Lifted) -> f32 {
    let sample = (0..costs.rows).step_by(costs.rows.div_ceil(SAMPLED_ROWS));
    let count = sample.len() * costs.columns;
    let sum_of_row = |row: usize| -> i64 {
        costs.row(row).iter().zip(&**columns).map(|(cost, value)| i64::from(cost - value - rows[row])).sum()
    };
    sample.map(sum_of_row).sum::<i64>() as f32 / count as f32
}

/// Of a typical row's eighth cheapest arc.
fn nearby_reduced_cost(costs: &WholeCosts, Lifted { values: [rows, columns], .. }: &Lifted) -> f32 {
    let of_row = |row: usize| {
        let mut reduced = Vec::from_iter(
            costs.row(row).iter().zip(&**columns).map(|(cost, value)| cost - value - rows[row]),
        );
        *reduced.select_nth_unstable(8.min(costs.columns - 1)).1
    };
    let mut sample = Vec::from_iter((0..costs.rows).step_by(costs.rows.div_ceil(SAMPLED_ROWS)).map(of_row));
    let middle = sample.len() / 2;
    *sample.select_nth_unstable(middle).1 as f32
}

/// The blurred problem. Arrays of two are for the rows and for the columns.
struct Blurred {
    /// Padding has no share.
    shares: [Padded<f32>; 2],
    values: [Padded<f32>; 2],
    /// The bits of each point's factor, without its share. That keeps the masses out of the values.
    factors: [Padded<f32>; 2],
    /// For each group of rows and each vector of columns, a vector for each of the rows.
    kernel: Padded<f32>,
    /// By column: its factor times its share, and what it has received in this sweep before that is applied.
    weights: Padded<f32>,
    received: Padded<f32>,
}

impl Blurred {
    fn new(masses: [&[u32]; 2], start: &Lifted) -> Self {
        let share = |&mass: &u32| mass.max(1) as f32 / TOTAL_MASS as f32;
        let width = start.values[1].len();
        Self {
            shares: masses.map(|side| Padded::of(side.iter().map(share), 0.0)),
            values: start
                .values
                .each_ref()
                .map(|side| Padded::of(side.iter().map(|&value| value as f32), 0.0)),
            factors: masses.map(|side| Padded::filled(ONE_BITS, side.len())),
            kernel: Padded::filled(0.0, masses[0].len().next_multiple_of(GROUP) * width),
            weights: Padded::filled(0.0, width),
            received: Padded::filled(0.0, width),
        }
    }

    #[inline(always)]
    fn fill_kernel<S: Simd>(&mut self, simd: S, costs: &WholeCosts, bits_per_step: f32) {
        let (row_values, column_values) = (&*self.values[0], self.values[1].parts());
        let groups = self.kernel.parts_mut().as_chunks_mut::<GROUP>().0.chunks_exact_mut(column_values.len());
        for (first, group) in (0..costs.rows).step_by(GROUP).zip(groups) {
            for row in first..(first + GROUP).min(costs.rows) {
                let bias = row_values[row] * bits_per_step + ONE_BITS;
                for ((costs, values), kernel) in costs.parts(row).iter().zip(column_values).zip(&mut *group) {
                    let gain = floats(simd, values) - load(simd, costs).to_float::<f32x16<S>>();
                    let bits = (gain * bits_per_step + bias).max(FAINTEST_BITS).min(STRONGEST_BITS);
                    from_bits(bits).store_array(&mut kernel[row % GROUP]);
                }
            }
        }
    }

    /// Each factor moves `relaxation` times as far as would balance its point, which converges sooner above 1.
    /// The columns receive from a group of rows while that is in the cache, so the kernel is read once.
    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, relaxation: f32) {
        let ([row_shares, column_shares], [row_factors, column_factors]) = (&self.shares, &mut self.factors);
        let (weights, received) = (self.weights.parts_mut(), self.received.parts_mut());
        for ((weights, factors), shares) in
            weights.iter_mut().zip(column_factors.parts()).zip(column_shares.parts())
        {
            (from_bits(floats(simd, factors)) * floats(simd, shares)).store_array(weights);
        }
        let groups = self.kernel.parts().as_chunks::<GROUP>().0.chunks_exact(weights.len());
        let rows = row_factors.as_chunks_mut::<GROUP>().0.iter_mut().zip(row_shares.as_chunks::<GROUP>().0);
        for (group, (factors, shares)) in groups.zip(rows) {
            let mut sent = [f32x16::splat(simd, 0.0); GROUP];
            for (kernel, weights) in group.iter().zip(&*weights) {
                for (sent, kernel) in sent.iter_mut().zip(kernel) {
                    *sent += floats(simd, kernel) * floats(simd, weights);
                }
            }
            let balanced = balance(f32x4::load_array_ref(simd, factors), totals(&sent), relaxation);
            balanced.store_array(factors);
            let own =
                balanced.to_int::<i32x4<S>>().bitcast::<f32x4<S>>() * f32x4::load_array_ref(simd, shares);
            for (kernel, received) in group.iter().zip(&mut *received) {
                let mut sum = floats(simd, received);
                for (kernel, &own) in kernel.iter().zip(own.as_slice()) {
                    sum += floats(simd, kernel) * own;
                }
                sum.store_array(received);
            }
        }
        let received = received.as_flattened_mut().as_chunks_mut().0;
        for (factors, received) in column_factors.as_chunks_mut().0.iter_mut().zip(received) {
            let sums = f32x4::load_array(simd, std::mem::take(received));
            balance(f32x4::load_array_ref(simd, factors), sums, relaxation).store_array(factors);
        }
    }

    #[inline(always)]
    fn absorb_factors(&mut self, bits_per_step: f32) {
        for (values, factors) in self.values.iter_mut().zip(&mut self.factors) {
            for (value, factor) in values.iter_mut().zip(factors.iter_mut()) {
                *value += (std::mem::replace(factor, ONE_BITS) - ONE_BITS) / bits_per_step;
            }
        }
    }
}

/// Moves the bits of factors towards those of the inverses of `sums`.
#[inline(always)]
fn balance<S: Simd>(factors: f32x4<S>, sums: f32x4<S>, relaxation: f32) -> f32x4<S> {
    let excess = sums.bitcast::<i32x4<S>>().to_float::<f32x4<S>>() + factors - 2.0 * ONE_BITS;
    (factors - excess * relaxation).max(FAINTEST_BITS).min(STRONGEST_BITS)
}

/// The sum of the lanes of each vector, in an order that no CPU changes.
#[inline(always)]
fn totals<S: Simd>(rows: &[f32x16<S>; GROUP]) -> f32x4<S> {
    let (first, second) = (rows[0].interleave(rows[2]), rows[1].interleave(rows[3]));
    let (low, high) = (first.0 + first.1).interleave(second.0 + second.1);
    let (low, high) = (low + high).split();
    let (low, high) = (low + high).split();
    low + high
}

#[inline(always)]
fn floats<S: Simd>(simd: S, part: &VectorOf<f32>) -> f32x16<S> {
    f32x16::load_array_ref(simd, part)
}

#[inline(always)]
fn from_bits<S: Simd>(bits: f32x16<S>) -> f32x16<S> {
    bits.to_int::<i32x16<S>>().bitcast()
}
