//! What do the solvers for any size read? A matrix of whole costs whose rows are whole vectors.

use fearless_simd::{Level, f32x16, i32x16, prelude::*};

use crate::transport::simd::{LANES, Padded, VectorOf, load, transpose};

/// No whole cost is farther from zero than 2 to this power. Reduced costs then fit `i32`: see `WideBasis`.
pub(crate) const COST_BITS: i32 = 27;

/// A cost matrix in whole steps. Each row is padded with costs that mean nothing, but keep to [`COST_BITS`].
pub(crate) struct WholeCosts {
    pub rows: usize,
    pub columns: usize,
    /// The vector instructions that solve it. Every level makes the same pivots.
    pub level: Level,
    values: Padded<i32>,
}

impl WholeCosts {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let values = Padded::filled(0, rows * columns.next_multiple_of(LANES));
        Self { rows, columns, level: Level::new(), values }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[i32] {
        &self.parts(row).as_flattened()[..self.columns]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [i32] {
        let columns = self.columns;
        &mut self.parts_mut(row).as_flattened_mut()[..columns]
    }

    /// A row with its padding.
    #[inline(always)]
    pub fn parts(&self, row: usize) -> &[VectorOf<i32>] {
        let width = self.columns.div_ceil(LANES);
        &self.values.parts()[row * width..][..width]
    }

    #[inline(always)]
    pub fn parts_mut(&mut self, row: usize) -> &mut [VectorOf<i32>] {
        let width = self.columns.div_ceil(LANES);
        &mut self.values.parts_mut()[row * width..][..width]
    }

    /// The same costs from the columns' side.
    #[inline(always)]
    pub fn transposed<S: Simd>(&self, simd: S) -> Self {
        let mut transposed = Self::zeros(self.columns, self.rows);
        for down in 0..self.rows.div_ceil(LANES) {
            for across in 0..self.columns.div_ceil(LANES) {
                let mut tile = [f32x16::splat(simd, 0.0); LANES];
                for (lane, costs) in tile.iter_mut().enumerate() {
                    *costs =
                        load(simd, &self.parts((down * LANES + lane).min(self.rows - 1))[across]).bitcast();
                }
                for (column, costs) in (across * LANES..self.columns).zip(&transpose(&tile)) {
                    costs.bitcast::<i32x16<S>>().store_array(&mut transposed.parts_mut(column)[down]);
                }
            }
        }
        transposed
    }
}
