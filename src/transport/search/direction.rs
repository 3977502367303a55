//! A query that has no points, but a direction among the stored vectors: the further along it, the nearer.
//!
//! It is matched with the whole vector, and in part with the one of the parts that lies furthest along. That costs
//!
//! ```text
//! max(0, base − whole · vector) + max(0, goal − the greatest of part · each stored part)
//! ```
//!
//! The second term is never negative, so the first is a bound, which reads a ninth of the bytes. Products are summed in
//! whole numbers, and so come out the same on every CPU.

use fearless_simd::{Level, dispatch, i16x16, i32x8, prelude::*, u8x32};
use rayon::prelude::*;

use super::store::{BLOCK, ByteRow, Vectors};
use crate::error::Result;
use crate::transport::bound::ROW;

/// The values of a part that one vector holds.
const AT_ONCE: usize = 64;

/// The largest level of a direction. Its products with 2¹⁰ bytes fit 31 bits.
const LEVELS: f32 = 16383.0;

#[derive(Clone, Debug)]
pub(crate) struct Direction {
    whole: LinearCost,
    /// For each [`AT_ONCE`] values, first those that a stored word of 16 bits has in its lowest four, and so on.
    part: LinearCost,
}

/// The cost max(0, `start` − `unit` × the product of `levels` with stored values).
#[derive(Clone, Debug)]
struct LinearCost {
    levels: Vec<i16>,
    unit: f64,
    start: f64,
}

impl LinearCost {
    fn new(values: &[f32], start: f32) -> Self {
        let unit = values.iter().fold(1e-20, |largest: f32, value| largest.max(value.abs())) / LEVELS;
        let levels = values.iter().map(|value| (value / unit).round() as i16).collect();
        Self { levels, unit: unit.into(), start: start.into() }
    }

    fn cost(&self, product: i32) -> f64 {
        (self.start - self.unit * f64::from(product)).max(0.0)
    }
}

impl Direction {
    /// Each of `whole` and `part` says what one step of each stored value takes off the cost. They are as long as the
    /// stored vectors: a multiple of 64, and at most 1,024.
    pub fn new((whole, base): (&[f32], f32), (part, goal): (&[f32], f32)) -> Self {
        let by_place = part
            .chunks_exact(AT_ONCE)
            .flat_map(|values| (0..4).flat_map(move |place| values.iter().skip(place).step_by(4).copied()));
        Self { whole: LinearCost::new(whole, base), part: LinearCost::new(&Vec::from_iter(by_place), goal) }
    }

    /// By slot, the products with the whole vectors, in the leaves that have any slot of `live`.
    pub(super) fn products(&self, stored: &dyn Vectors, live: &[[u32; ROW]]) -> Result<Vec<i32>> {
        let mut products = vec![0; live.len() * BLOCK];
        let leaves = products.as_chunks_mut().0.par_iter_mut().zip(live.as_flattened()).enumerate();
        leaves.with_min_len(ROW).filter(|(_, (_, live))| **live != 0).try_for_each(
            |(leaf, (products, _))| stored.rows(leaf).map(|rows| *products = self.products_in(rows)),
        )?;
        Ok(products)
    }

    /// At most the distance of a slot with this product.
    pub(super) fn floor(&self, product: i32) -> f64 {
        self.whole.cost(product)
    }

    /// What the parts add to that.
    pub(super) fn rest(&self, stored: &dyn Vectors, slot: usize) -> Result<f64> {
        let parts = stored.parts(slot)?.chunks_exact(2 + self.part.levels.len() / 2);
        let best = dispatch!(Level::new(), simd => {
            let mut best = None;
            for part in parts.take_while(|part| part[..2] != [0, 0]) {
                best = best.max(Some(self.product_with_part(simd, &part[2..])));
            }
            best
        });
        Ok(self.part.cost(best.unwrap_or(0)))
    }

    pub fn distance(&self, stored: &dyn Vectors, slot: usize) -> Result<f64> {
        Ok(self.floor(self.products_in(stored.rows(slot / ROW)?)[slot % ROW]) + self.rest(stored, slot)?)
    }

    fn products_in(&self, rows: &[ByteRow]) -> [i32; ROW] {
        let mut sums = [0i32; ROW];
        dispatch!(Level::new(), _simd => for (row, &level) in rows.iter().zip(&self.whole.levels) {
            for (sum, &value) in sums.iter_mut().zip(row) {
                *sum = sum.wrapping_add(i32::from(value).wrapping_mul(level.into()));
            }
        });
        sums
    }

    #[inline(always)]
    fn product_with_part<S: Simd>(&self, simd: S, halves: &[u8]) -> i32 {
        let mut sum = i32x8::splat(simd, 0);
        for (bytes, levels) in halves.as_chunks().0.iter().zip(self.part.levels.as_chunks::<AT_ONCE>().0) {
            let words: i16x16<S> = u8x32::load_array_ref(simd, bytes).bitcast();
            let values = [words << 12 >> 12, words << 8 >> 12, words << 4 >> 12, words >> 12];
            for (values, levels) in values.into_iter().zip(levels.as_chunks().0) {
                sum += values.pairwise_dot_product(i16x16::load_array_ref(simd, levels));
            }
        }
        sum.reduce_sum()
    }
}
