//! What does a sketch prove of a partial match? How far along each axis a part of the mass can lie at most.
//!
//! The part that serves one wanted point is, on average, at least as far from it as the part's centroid is. Along an
//! axis, the centroid of a share s is no higher than that of the highest share s. That share lies in the top k of the B
//! blocks, where k = ⌈s·B⌉, and the rest of those blocks is no lower than the mean of the block below them. So
//!
//! ```text
//! centroid ≤ (the sum of the top k means − (k − s·B) × the next mean) / (s·B)
//! ```
//!
//! and likewise from below. The centroid is thus in a box, and the distance to that box is a bound. Letting each
//! wanted point draw on all of the mass can only cost less, so the bounds add up, each times its share. An area is
//! convex once it is taken for the box around it, so the same holds for the distance between the two boxes.
//!
//! Unlike a gap between two sketches, this needs means that were not clamped. No colour is that far from black.

use fearless_simd::{f32x16, i16x16, prelude::*};

use crate::transport::area::Area;
use crate::transport::bound::{Axes, Grid, ROW, Row};
use crate::transport::pair::Prepared;

/// A stored mean is rounded by half a step. The rest covers the `f32` sums here.
const MEAN_ERROR: f32 = 0.51;

/// A partial query, ready for sketches.
pub(crate) struct Extremes {
    axes: Axes,
    points: Vec<WantedPoint>,
}

/// One point, with its lengths in the steps of a block.
struct WantedPoint {
    /// Along each axis of each frame, from where to where it reaches.
    position: Vec<[f32; 2]>,
    /// k, the factor of those blocks, and that of the next.
    blocks: usize,
    factors: [f32; 2],
    /// How far rounded means can move a side of the box.
    error: f32,
    /// Its share of what is asked for, times the steps of a bound in one of these.
    weight: f32,
}

impl Extremes {
    pub fn of(query: &Prepared, axes: Axes, grid: &Grid) -> Self {
        let all = axes.blocks() as f64;
        let wanted = |(number, (point, share)): (usize, (&[f32], f64))| {
            // A smaller share lies at least as far out, and leaves a next block.
            let filled = (share * all).min(all - 1.0);
            let factors = [1.0 / filled, filled.ceil() / filled - 1.0].map(|factor| factor as f32);
            WantedPoint {
                position: match query.area(number) {
                    Some(area) => reach_of(area, axes, grid),
                    None => axes.position(grid, point).into_iter().map(|at| [at; 2]).collect(),
                },
                blocks: filled.ceil() as usize,
                factors,
                error: MEAN_ERROR * (1.0 + 2.0 * factors[1]),
                weight: (share / query.share() * all) as f32,
            }
        };
        let signature = query.signature();
        Self {
            axes,
            points: signature
                .points()
                .zip(signature.weights())
                .take(query.asked())
                .enumerate()
                .map(wanted)
                .collect(),
        }
    }

    /// As [`Axes::bounds`]. For single sketches, `lows` and `highs` are the same.
    #[inline(always)]
    pub fn bounds<S: Simd>(
        &self,
        simd: S,
        [lows, highs]: [&[Row]; 2],
        wanted: u32,
        limit: f32,
    ) -> ([f32; ROW], u32) {
        let (blocks, dimensions, zero) =
            (self.axes.blocks(), self.axes.dimensions(), f32x16::splat(simd, 0.0));
        let (mut bounds, mut near) = ([0.0; ROW], 0);
        for (half, bounds) in bounds.as_chunks_mut::<16>().0.iter_mut().enumerate() {
            let mut sum = zero;
            for point in &self.points {
                let mut axes = lows.chunks_exact(blocks).zip(highs.chunks_exact(blocks)).zip(&point.position);
                let mut best = zero;
                for _ in 0..point.position.len() / dimensions {
                    let mut squares = zero;
                    for ((lows, highs), &position) in axes.by_ref().take(dimensions) {
                        let gap = point.gap(simd, [lows, highs], half, position);
                        squares += gap * gap;
                    }
                    best = best.max(squares);
                }
                sum += best.sqrt() * point.weight;
            }
            (sum * sum).store_array(bounds);
            near |= ((sum * sum).simd_le(limit).to_bitmask() as u32) << (16 * half);
        }
        (bounds, near & wanted)
    }
}

fn reach_of(area: &Area, axes: Axes, grid: &Grid) -> Vec<[f32; 2]> {
    let of_ball = |(centre, radius): &(Vec<f32>, f32)| {
        let radius = axes.in_steps(grid, (*radius).into());
        Vec::from_iter(axes.position(grid, centre).into_iter().map(|at| [at - radius, at + radius]))
    };
    let around = |a: Vec<[f32; 2]>, b: Vec<[f32; 2]>| {
        a.into_iter().zip(b).map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])]).collect()
    };
    area.balls.iter().map(of_ball).reduce(around).unwrap_or_default()
}

impl WantedPoint {
    /// How far a reach lies outside the box, along an axis with these blocks.
    #[inline(always)]
    fn gap<S: Simd>(
        &self,
        simd: S,
        [lows, highs]: [&[Row]; 2],
        half: usize,
        [from, to]: [f32; 2],
    ) -> f32x16<S> {
        let (last, [own, next]) = (lows.len() - 1, self.factors);
        let (mut bottom, mut top) = (
            means(simd, &highs[self.blocks], half) * -next,
            means(simd, &lows[last - self.blocks], half) * -next,
        );
        for block in 0..self.blocks {
            bottom += means(simd, &lows[block], half) * own;
            top += means(simd, &highs[last - block], half) * own;
        }
        ((bottom - to).max(-top + from) - self.error).max(0.0)
    }
}

#[inline(always)]
fn means<S: Simd>(simd: S, row: &Row, half: usize) -> f32x16<S> {
    let (low, high) = i16x16::load_array_ref(simd, &row.as_chunks().0[half]).widen();
    low.combine(high).to_float()
}
