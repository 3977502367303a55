//! Ground distances as whole numbers.
//!
//! With whole costs and whole masses the optimum is one whole number, whichever solver finds it and
//! by whatever pivots. That is why staged and exhaustive searches agree to the last bit.
//!
//! # What rounding does to the optimum
//! In `d` dimensions an `f32` distance is off by at most (d + 4)·2⁻²⁵ of itself, and by √(d·2⁻¹⁵⁰) < 2·10⁻²¹ where
//! squares underflow. Scaling it adds 2⁻²³ of itself, and rounding half a step. So a whole cost is within e + ρ·c of
//! the true cost c, where e is half a step plus 2·10⁻²¹, and ρ = (d + 8)·2⁻²⁵. The masses add up to 1, so the same
//! holds for the cost of every flow, and therefore for the least: the rounded optimum R is within e + ρ·D of the true D.
//!
//! The part ρ·D shrinks with the answer, but e does not: it is set by the pair's farthest points, even if no mass
//! moves between them. So R is the distance only if it is at least 2¹⁴·e. Below that, `fine` finds D itself.
//! There ρ·D < 2.1·e even in 4,096 dimensions, so R and D are less than 4·e apart. A bound on R that gives up this
//! *slack* holds for the distance, whichever of the two that is.

use fearless_simd::{dispatch, f32x16, i32x16, prelude::*};

use super::whole::WholeCosts;
use crate::transport::signature::{Signature, TOTAL_MASS};
use crate::transport::simd::{LANES, VectorOf, load};

/// A pair's largest distance is this many steps, so no cost is off by more than 2⁻²² of it.
/// More would overflow the vector solver's 32-bit reduced costs.
pub(crate) const STEPS: i32 = 1 << 21;

/// The most that underflow takes from an `f32` distance.
const UNDERFLOW: f64 = 2e-21;

/// A rounded optimum stands if it is this many times the error e, which is then under 6.2·10⁻⁵ of it. That is from
/// 1/256 of the largest distance up. More would solve ordinary pairs of thousands of points twice.
const RESOLVED_ERRORS: f64 = 16_384.0;

/// The slack, in errors e.
const SLACK_ERRORS: f64 = 4.0;

/// How far the distance can be below a bound that was not computed from the whole costs, when no two points are more
/// than `extent` apart. The distance is D or R, so it is at least D − e − ρ·D, and e + ρ·D is under
/// `extent·(6e-7 + 3e-8·d) + 2e-21`. The rest is left for the `f32` distances and the sums of the bound itself.
#[inline(always)]
pub(crate) fn rounding(extent: f64, dimensions: usize) -> f64 {
    extent * (5e-6 + 6e-8 * dimensions as f64) + 1e-20
}

/// Converts between distances and the whole costs of one pair.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale(f32);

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

    /// Whether the steps are fine enough for a rounded optimum of `distance` to stand.
    pub fn resolves(self, distance: f64) -> bool {
        distance >= RESOLVED_ERRORS * self.error()
    }

    /// How far a pair's distance can be from its rounded optimum.
    #[inline(always)]
    fn slack(self) -> f64 {
        SLACK_ERRORS * self.error()
    }

    /// A pair whose least work is above this is certainly farther than `distance`.
    #[inline(always)]
    pub fn work_beyond(self, distance: f64) -> i64 {
        ((distance + self.slack()) * f64::from(self.0) * f64::from(TOTAL_MASS) * (1.0 + 1e-12)) as i64
    }

    /// A pair with a flow of at most this work is certainly within `distance`.
    pub fn work_within(self, distance: f64) -> i64 {
        ((distance - self.slack()) * f64::from(self.0) * f64::from(TOTAL_MASS) * (1.0 - 1e-12)).floor() as i64
    }

    /// The error e: the part of a cost's error that does not shrink with the cost.
    #[inline(always)]
    fn error(self) -> f64 {
        0.5 / f64::from(self.0) + UNDERFLOW
    }
}

/// The ground distances of a pair of any size.
pub(crate) struct Costs {
    pub whole: WholeCosts,
    pub scale: Scale,
}

impl Costs {
    pub fn between(rows: &Signature, columns: &Signature) -> Self {
        let mut whole = WholeCosts::zeros(rows.len(), columns.len());
        let tiles = tiles_of(columns);
        let scale = dispatch!(whole.level, simd => {
            // Until the largest is known, the matrix holds the bits of the distances.
            let mut largest = f32x16::splat(simd, 0.0);
            for (row, point) in rows.points().enumerate() {
                for (costs, tile) in whole.parts_mut(row).iter_mut().zip(tiles.chunks(point.len())) {
                    let distances = measure(simd, point, tile);
                    largest = largest.max(distances);
                    distances.bitcast::<i32x16<_>>().store_array(costs);
                }
            }
            let scale = Scale::new(largest.reduce_max());
            for row in 0..rows.len() {
                for costs in whole.parts_mut(row) {
                    (load(simd, costs).bitcast::<f32x16<_>>() * scale.0 + 0.5).to_int::<i32x16<_>>().store_array(costs);
                }
            }
            scale
        });
        Self { whole, scale }
    }
}

/// The coordinates of 16 points at a time, axis by axis. The last point is repeated as padding.
fn tiles_of(signature: &Signature) -> Vec<VectorOf<f32>> {
    let mut tiles = Vec::with_capacity(signature.len().div_ceil(LANES) * signature.dimensions());
    for first in (0..signature.len()).step_by(LANES) {
        let point = |lane: usize| signature.point((first + lane).min(signature.len() - 1));
        tiles.extend((0..signature.dimensions()).map(|axis| std::array::from_fn(|lane| point(lane)[axis])));
    }
    tiles
}

/// The distances from a point to those of a tile, with the same bits as `Matrix::measure` gives.
#[inline(always)]
fn measure<S: Simd>(simd: S, point: &[f32], tile: &[VectorOf<f32>]) -> f32x16<S> {
    let mut sum = f32x16::splat(simd, 0.0);
    for (&x, axis) in point.iter().zip(tile) {
        let gap = f32x16::load_array_ref(simd, axis) - x;
        sum += gap * gap;
    }
    sum.sqrt()
}
