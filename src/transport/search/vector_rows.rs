//! Vectors stored as bytes, those of a leaf side by side, and bounds on their gaps from a query.
//!
//! The squared gap is a sum over the values, so the sum over any of them is a bound, and so is a sum that saturates.
//! A box is no farther than any vector in it. The query is rounded to the stored steps first, which by the triangle
//! inequality changes no gap by more than it moves the query.

use fearless_simd::{i8x32, i16x32, prelude::*, u16x32};

use super::store::{Arrangement, BLOCK, ByteRow, Vectors, ball, order_of_likeness};
use crate::error::Result;
use crate::transport::bound::{Axes, ROW};
use crate::transport::vector::gap;

/// The first values of a vector, which should differ most. They order the store, and have boxes and balls.
pub(crate) const HEAD: usize = 32;

/// Values between two looks at whether any of a leaf is still within reach.
const CHUNK: usize = 32;

/// A query's vector, ready for the stored ones.
pub(crate) struct Probe<'a> {
    pub stored: &'a dyn Vectors,
    vector: &'a [f32],
    steps: Vec<i16>,
    /// How far a bound can be above the gap.
    pub error: f64,
}

impl<'a> Probe<'a> {
    pub fn new(stored: &'a dyn Vectors, vector: &'a [f32]) -> Self {
        let step = stored.step();
        let steps: Vec<i16> =
            vector.iter().map(|value| (value / step).round().clamp(-127.0, 127.0) as i16).collect();
        // The second term covers the `f32` sums of balls and bounds, which are under 2,000 steps long.
        let error = gap(vector, steps.iter().map(|&count| f32::from(count) * step)) + 0.01 * f64::from(step);
        Self { stored, vector, steps, error }
    }

    /// The head, as coordinates.
    pub fn head(&self) -> Vec<f32> {
        self.steps[..HEAD].iter().map(|&count| f32::from(count) * self.stored.step()).collect()
    }

    /// The exact gap.
    pub fn gap_to(&self, slot: usize) -> Result<f64> {
        let (rows, step) = (self.stored.rows(slot / ROW)?, self.stored.step());
        Ok(gap(self.vector, rows.iter().map(|row| f32::from(row[slot % ROW]) * step)))
    }

    /// Squared steps from the head to each of 32 boxes.
    #[inline(always)]
    pub fn to_boxes<S: Simd>(&self, simd: S, boxes: &[ByteRow]) -> [u16; ROW] {
        let (mut sum, (lows, highs)) = (u16x32::splat(simd, 0), boxes.split_at(HEAD));
        for ((low, high), &own) in lows.iter().zip(highs).zip(&self.steps) {
            let outside = (widen(simd, low) - own).max(i16x32::splat(simd, own) - widen(simd, high)).max(0);
            sum = sum.saturating_add((outside * outside).bitcast::<u16x32<S>>());
        }
        sum.into()
    }

    /// Adds the squared steps over the values from `first` on to `sums`, and clears the bit in `wanted` of each that
    /// passes its allowance. It stops when none is left, or after the rows given.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &self,
        simd: S,
        (first, rows): (usize, &[ByteRow]),
        sums: &mut [u16; ROW],
        allowances: &[u16; ROW],
        mut wanted: u32,
    ) -> u32 {
        let (mut sum, allowances) =
            (u16x32::load_array_ref(simd, sums), u16x32::load_array_ref(simd, allowances));
        for (rows, steps) in rows[first..].chunks(CHUNK).zip(self.steps[first..].chunks(CHUNK)) {
            if wanted == 0 {
                break;
            }
            for (row, &own) in rows.iter().zip(steps) {
                // A difference is at most 255, so its square fits 16 bits without a sign.
                let difference = widen(simd, row) - own;
                sum = sum.saturating_add((difference * difference).bitcast::<u16x32<S>>());
            }
            wanted &= sum.simd_le(allowances).to_bitmask() as u32;
        }
        *sums = sum.into();
        wanted
    }

    /// The squared steps that each gap may have, for its sum with the bound of its axes to be within `limit`.
    /// Both are in the [squared steps](Axes::squared_steps) of sketches.
    #[inline(always)]
    pub fn allowances(&self, axes: &[f32; ROW], limit: f32) -> [u16; ROW] {
        let (limit, scale, mut allowances) = (limit.sqrt(), self.sketch_steps().recip(), [0; ROW]);
        for (allowance, axes) in allowances.iter_mut().zip(axes) {
            let room = (limit - axes.sqrt()).max(0.0) * scale;
            *allowance = (room * room + 1.0).min(u16::MAX.into()) as u16;
        }
        allowances
    }

    /// The sums of both bounds, in the squared steps of sketches, and a bit for each that is at most `limit`.
    #[inline(always)]
    pub fn joined(&self, axes: &[f32; ROW], sums: &[u16; ROW], limit: f32) -> ([f32; ROW], u32) {
        let (scale, mut bounds, mut near) = (self.sketch_steps(), [0.0; ROW], 0);
        for lane in 0..ROW {
            bounds[lane] = (axes[lane].sqrt() + f32::from(sums[lane]).sqrt() * scale).powi(2);
            near |= u32::from(bounds[lane] <= limit) << lane;
        }
        (bounds, near)
    }

    /// What a sum proves of the gap.
    pub fn least_gap(&self, sum: u16) -> f64 {
        (f64::from(sum).sqrt() * f64::from(self.stored.step()) - self.error).max(0.0)
    }

    /// One of our steps, in those of a sketch.
    #[inline(always)]
    fn sketch_steps(&self) -> f32 {
        self.stored.step() * Axes::STEPS_PER_UNIT
    }
}

#[inline(always)]
fn widen<S: Simd>(simd: S, row: &ByteRow) -> i16x32<S> {
    let (low, high) = i8x32::load_array_ref(simd, row).widen();
    low.combine(high)
}

/// Signatures with vectors in leaves and blocks, ready to store.
pub(crate) struct VectorArrangement {
    /// In the order of the heads, and with their balls.
    pub points: Arrangement,
    /// Block after block, as [`Vectors::head_boxes`] gives them.
    pub head_boxes: Vec<ByteRow>,
}

impl VectorArrangement {
    /// `heads` has the head of each sketch's vector.
    pub fn of(axes: Axes, sketches: &[i16], heads: &[[i8; HEAD]], step: f32) -> Self {
        let order = order_of_likeness(
            &heads.as_flattened().iter().map(|&value| value.into()).collect::<Vec<_>>(),
            HEAD,
        );
        let (mut head_boxes, mut balls) = (Vec::new(), Vec::new());
        for block in order.chunks(BLOCK) {
            let (mut lows, mut highs) = ([[i8::MAX; ROW]; HEAD], [[i8::MIN; ROW]; HEAD]);
            for (place, &number) in block.iter().enumerate() {
                for (at, &value) in heads[number as usize].iter().enumerate() {
                    let (low, high) = (&mut lows[at][place / ROW], &mut highs[at][place / ROW]);
                    (*low, *high) = (value.min(*low), value.max(*high));
                }
            }
            head_boxes.extend(lows.into_iter().chain(highs));
            let coordinates =
                block.iter().flat_map(|&number| heads[number as usize].map(|value| f32::from(value) * step));
            balls.extend(ball(&coordinates.collect::<Vec<_>>(), HEAD));
        }
        Self { points: Arrangement { balls, ..Arrangement::in_order(axes, sketches, order) }, head_boxes }
    }
}
