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
        let (mut whole, tiles) = (WholeCosts::zeros(rows.len(), columns.len()), Tiles::of(columns));
        dispatch!(whole.level, simd => for (row, point) in rows.points().enumerate() {
            tiles.measure(simd, point, bytemuck::cast_slice_mut(whole.parts_mut(row)));
        });
        Self::of_distances(whole)
    }

    /// From a matrix that holds the bits of the distances. Its padding repeats some of them.
    pub fn of_distances(mut whole: WholeCosts) -> Self {
        let scale = dispatch!(whole.level, simd => {
            let mut largest = f32x16::splat(simd, 0.0);
            for row in 0..whole.rows {
                for distances in whole.parts(row) {
                    largest = largest.max(load(simd, distances).bitcast::<f32x16<_>>());
                }
            }
            let scale = Scale::new(largest.reduce_max());
            for row in 0..whole.rows {
                for costs in whole.parts_mut(row) {
                    (load(simd, costs).bitcast::<f32x16<_>>() * scale.0 + 0.5).to_int::<i32x16<_>>().store_array(costs);
                }
            }
            scale
        });
        Self { whole, scale }
    }
}

/// The coordinates of a signature's points, 16 points at a time and axis by axis. The last point is repeated as padding.
pub(crate) struct Tiles(Vec<VectorOf<f32>>);

impl Tiles {
    pub fn of(signature: &Signature) -> Self {
        let mut tiles = Vec::with_capacity(signature.len().div_ceil(LANES) * signature.dimensions());
        for first in (0..signature.len()).step_by(LANES) {
            let points: [&[f32]; LANES] =
                std::array::from_fn(|lane| signature.point((first + lane).min(signature.len() - 1)));
            tiles.extend((0..signature.dimensions()).map(|axis| points.map(|point| point[axis])));
        }
        Self(tiles)
    }

    /// Fills `row` with the distances from a point to all of theirs, with the same bits as `Matrix::measure` gives.
    #[inline(always)]
    pub fn measure<S: Simd>(&self, simd: S, point: &[f32], row: &mut [VectorOf<f32>]) {
        // A sum must keep its order, and each step waits for the last. So several tiles go side by side.
        for (row, tiles) in row.chunks_mut(4).zip(self.0.chunks(4 * point.len())) {
            match row.len() {
                1 => side_by_side::<S, 1>(simd, point, tiles, row),
                2 => side_by_side::<S, 2>(simd, point, tiles, row),
                3 => side_by_side::<S, 3>(simd, point, tiles, row),
                _ => side_by_side::<S, 4>(simd, point, tiles, row),
            }
        }
    }

    /// The same from several points to the 16 of one `tile`, which is then read once for all of them.
    #[inline(always)]
    pub fn measure_together<S: Simd, const POINTS: usize>(
        &self,
        simd: S,
        points: [&[f32]; POINTS],
        tile: usize,
    ) -> [f32x16<S>; POINTS] {
        let dimensions = points[0].len();
        let (tile, mut sums) =
            (&self.0[tile * dimensions..][..dimensions], [f32x16::splat(simd, 0.0); POINTS]);
        let points = points.map(|point| &point[..dimensions]);
        for (axis, own) in tile.iter().enumerate() {
            for (sum, point) in sums.iter_mut().zip(points) {
                let gap = f32x16::load_array_ref(simd, own) - point[axis];
                *sum += gap * gap;
            }
        }
        for sum in &mut sums {
            *sum = sum.sqrt();
        }
        sums
    }
}

#[inline(always)]
fn side_by_side<S: Simd, const TILES: usize>(
    simd: S,
    point: &[f32],
    tiles: &[VectorOf<f32>],
    row: &mut [VectorOf<f32>],
) {
    let tiles: [_; TILES] = std::array::from_fn(|tile| &tiles[tile * point.len()..][..point.len()]);
    let mut sums = [f32x16::splat(simd, 0.0); TILES];
    for (axis, &x) in point.iter().enumerate() {
        for (sum, tile) in sums.iter_mut().zip(tiles) {
            let gap = f32x16::load_array_ref(simd, &tile[axis]) - x;
            *sum += gap * gap;
        }
    }
    for (sum, distances) in sums.into_iter().zip(row) {
        sum.sqrt().store_array(distances);
    }
}
