//! Ground distances as whole numbers.
//!
//! With whole costs and whole masses the optimum is one whole number, whichever solver finds it and
//! by whatever pivots. That is why staged and exhaustive searches agree to the last bit.

use fearless_simd::{Level, dispatch};

use super::signature::{Signature, TOTAL_MASS};

/// A pair's largest distance is this many steps, so no cost is off by more than 2⁻²² of it.
/// More would overflow the vector solver's 32-bit reduced costs.
pub(super) const STEPS: i32 = 1 << 21;

/// How far rounding can put the optimum below a bound that was not computed from the whole costs, when no
/// two points are more than `extent` apart. It covers the steps, the `f32` sums and underflow, with room to spare.
///
/// In `d` dimensions an `f32` distance is off by at most (d + 4)·2⁻²⁵ of itself, and by √(d·2⁻¹⁵⁰) < 2·10⁻²¹ where
/// squares underflow. Scaling and rounding it adds under one step, 2⁻²¹ of the extent. The masses add up to 1, so
/// no flow's cost, and so no optimum, moves by more than a single cost does: `extent·(6e-7 + 3e-8·d) + 2e-21`.
/// The rest is left for the sums of the bound itself.
#[inline(always)]
pub(super) fn rounding(extent: f64, dimensions: usize) -> f64 {
    extent * (5e-6 + 6e-8 * dimensions as f64) + 1e-20
}

/// Converts between distances and the whole costs of one pair.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale(f32);

impl Scale {
    #[inline(always)]
    pub fn new(largest_distance: f32) -> Self {
        Self(STEPS as f32 / largest_distance.max(1e-30))
    }

    #[inline(always)]
    pub fn steps_per_unit(self) -> f32 {
        self.0
    }

    /// The distance that a sum of cost times mass stands for. It never falls as `work` rises.
    pub fn distance(self, work: i64) -> f64 {
        work as f64 / (f64::from(self.0) * f64::from(TOTAL_MASS))
    }

    /// Work above this is certainly farther than `distance`.
    #[inline(always)]
    pub fn work_beyond(self, distance: f64) -> i64 {
        (distance * f64::from(self.0) * f64::from(TOTAL_MASS) * (1.0 + 1e-12)) as i64
    }
}

/// The ground distances of a pair of any size.
pub(super) struct Costs {
    pub whole: WholeCosts,
    pub scale: Scale,
}

impl Costs {
    pub fn between(rows: &Signature, columns: &Signature) -> Self {
        let width = columns.len();
        let axes = columns.axes();
        let mut distances = vec![0.0; rows.len() * width];
        dispatch!(Level::new(), _ => {
            let mut largest = 0;
            for (point, row) in rows.points().zip(distances.chunks_exact_mut(width)) {
                largest = largest.max(measure_row(point, &axes, row));
            }
            let scale = Scale::new(f32::from_bits(largest));
            let values = distances.into_iter().map(|distance| (distance * scale.0 + 0.5) as i32).collect();
            Self { whole: WholeCosts { columns: width, values }, scale }
        })
    }
}

/// A cost matrix in whole steps, row by row.
pub(super) struct WholeCosts {
    pub columns: usize,
    pub values: Vec<i32>,
}

impl WholeCosts {
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[i32] {
        &self.values[row * self.columns..][..self.columns]
    }

    /// The least of cost less the column's value along one row.
    #[inline(always)]
    pub fn least_in_row(&self, row: usize, column_values: &[i64]) -> i64 {
        let mut least = i64::MAX;
        for (&cost, &value) in self.row(row).iter().zip(column_values) {
            least = least.min(i64::from(cost) - value);
        }
        least
    }

    /// Lifts any values for the rows to feasible ones for the columns, then the rows again. Returns the
    /// columns' values and the dual objective: as `u_i + v_j <= c_ij` everywhere, no flow does less work.
    pub fn lift(&self, row_values: &[i64], masses: [&[u32]; 2]) -> (Vec<i64>, i64) {
        let mut column_values = vec![i64::MAX; self.columns];
        // Values may be large, but a sum that fits at the end survives wrapping on the way.
        let mut work = 0i64;
        dispatch!(Level::new(), _ => {
            for (row, &value) in row_values.iter().enumerate() {
                for (least, &cost) in column_values.iter_mut().zip(self.row(row)) {
                    *least = (*least).min(i64::from(cost) - value);
                }
            }
            for (row, &mass) in masses[0].iter().enumerate() {
                work = work.wrapping_add(self.least_in_row(row, &column_values).wrapping_mul(mass.into()));
            }
        });
        for (value, &mass) in column_values.iter().zip(masses[1]) {
            work = work.wrapping_add(value.wrapping_mul(mass.into()));
        }
        (column_values, work)
    }
}

/// Returns the bits of the largest distance: floats that are not negative order as their bits do.
#[inline(always)]
fn measure_row(point: &[f32], axes: &[Vec<f32>], row: &mut [f32]) -> u32 {
    for (&x, axis) in point.iter().zip(axes) {
        for (sum, &y) in row.iter_mut().zip(axis) {
            *sum += (x - y) * (x - y);
        }
    }
    let mut largest = 0;
    for sum in row {
        *sum = sum.sqrt();
        largest = largest.max(sum.to_bits());
    }
    largest
}
