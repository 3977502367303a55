//! Measures colour and texture in each cell of 8 x 8 pixels.

use fearless_simd::{Simd, SimdBase, SimdFloat, f32x16};

use super::layers::{BACKDROP, Bordered, COARSE, LANES, SIDE, layers};
use crate::picture::Planes;

/// Pixels along the side of a cell. Smaller cells follow outlines better, and measure texture worse.
const CELL: usize = 8;

/// Cells along the longer side of a picture.
pub(super) const CELLS: usize = SIDE / CELL;

/// A slope, in lightness a pixel, that noise and compression give a smooth area. Ratios of
/// slopes fade to zero below it. Less sees fainter texture, and more noise.
const FAINT: f32 = 0.3;

/// A squared slope too small to matter, which spares a flat area a division by zero.
const NO_SLOPE: f32 = 1e-6;

/// What one visible cell holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub column: usize,
    pub row: usize,
    /// The sum of alpha.
    pub area: f32,
    /// The mean CIELAB colour.
    pub color: [f32; 3],
    /// The centre's height: -0.5 at the top of the picture, 0.5 at the bottom.
    pub height: f32,
    /// The mean slope of lightness.
    pub slope: f32,
    pub texture: Texture,
}

/// All but `colorfulness` are taken over the cell and its neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Texture {
    /// The root of the mean slope: 0 for a clear sky, 4 for foliage.
    pub roughness: f32,
    /// The fourth root of the coarse slope of a and b.
    pub colorfulness: f32,
    /// The mean of cos 2θ over edges: 1 for upright ones, -1 for level ones.
    pub uprightness: f32,
    /// The mean of cos 4θ: 1 for upright and level edges alike, -1 for diagonal ones.
    pub squareness: f32,
    /// The size of the mean of sin 2θ: 1 if all edges lean one way, whichever that is.
    pub slant: f32,
    /// Fine against coarse slope: positive for grain, negative for soft shapes.
    pub fineness: f32,
    /// Positive for light specks and lines on dark, negative for dark on light.
    pub sparkle: f32,
    /// Positive where it gets lighter downwards.
    pub shading: f32,
}

/// One number a cell, row by row.
type PerCell = [[f32; CELLS]; CELLS];

/// The visible cells, in reading order.
#[inline(always)]
pub(super) fn cells<S: Simd>(simd: S, planes: &Planes) -> Vec<Cell> {
    let layers = layers(planes);
    let [l, a, b, alpha] = &layers;
    let one = f32x16::splat(simd, 1.0);
    let [area, ls, reds, yellows] = pool::<S, CELL, 4>(
        simd,
        alpha,
        #[inline(always)]
        |x, y| [alpha.pixels(simd, x, y), l.pixels(simd, x, y), a.pixels(simd, x, y), b.pixels(simd, x, y)],
    );
    let fine = pool::<S, CELL, 7>(
        simd,
        alpha,
        #[inline(always)]
        |x, y| {
            let ([across, down, excess], alpha) = (l.derivatives(simd, x, y), alpha.pixels(simd, x, y));
            let energy = across * across + down * down + NO_SLOPE;
            let (slope, inverse) = (energy.sqrt() * alpha, one / energy);
            let (cos, sin) = ((across * across - down * down) * inverse, across * down * 2.0 * inverse);
            let speck = excess * excess.abs() * alpha;
            [
                slope,
                slope * cos,
                slope * sin,
                slope * (cos * cos - sin * sin),
                down * alpha,
                speck,
                speck.abs(),
            ]
        },
    );
    let [l, a, b, coarse_alpha] = [l.coarse(), a.coarse(), b.coarse(), alpha.coarse()];
    let [coarse_area, coarse_slope, color_slope] = pool::<S, { CELL / COARSE }, 3>(
        simd,
        &coarse_alpha,
        #[inline(always)]
        |x, y| {
            let alpha = coarse_alpha.pixels(simd, x, y);
            [alpha, l.slope(simd, x, y) * alpha, (a.slope(simd, x, y) + b.slope(simd, x, y)) * alpha]
        },
    );

    let (wide_area, wide_coarse_area, coarse_slope) =
        (widen(&area), widen(&coarse_area), widen(&coarse_slope));
    let mut wide = fine;
    for table in &mut wide {
        *table = widen(table);
    }
    let mut cells = Vec::with_capacity(CELLS * CELLS);
    for (row, column) in (0..CELLS * CELLS).map(|number| (number / CELLS, number % CELLS)) {
        let at = |table: &PerCell| table[row][column];
        if at(&area) <= 0.0 {
            continue;
        }
        let (own, around) = (at(&area).recip(), at(&wide_area).recip());
        let [slope, cos, sin, cos_twice, down, speck, speck_size] = wide.each_ref().map(|t| at(t) * around);
        let (coarse, per_slope) = (at(&coarse_slope) / at(&wide_coarse_area), (slope + FAINT).recip());
        let middle = (row * CELL + alpha.height.min((row + 1) * CELL)) as f32 / 2.0;
        cells.push(Cell {
            column,
            row,
            area: at(&area),
            color: [at(&ls) * own + BACKDROP, at(&reds) * own, at(&yellows) * own],
            height: middle / alpha.height as f32 - 0.5,
            slope: at(&fine[0]) * own,
            texture: Texture {
                roughness: slope.sqrt(),
                colorfulness: (at(&color_slope) / at(&coarse_area) + FAINT).sqrt().sqrt(),
                uprightness: cos * per_slope,
                squareness: cos_twice * per_slope,
                slant: sin.abs() * per_slope,
                fineness: (slope - coarse) / (slope + coarse + 3.0 * FAINT),
                sparkle: speck / (speck_size + FAINT * FAINT),
                shading: down * per_slope,
            },
        });
    }
    cells
}

/// Sums `N` measures, given for 16 pixels from `(x, y)`, over squares of `SQUARE` pixels of a plane.
#[inline(always)]
fn pool<S: Simd, const SQUARE: usize, const N: usize>(
    simd: S,
    plane: &Bordered,
    measure: impl Fn(usize, usize) -> [f32x16<S>; N],
) -> [PerCell; N] {
    let mut tables = [[[0.0; CELLS]; CELLS]; N];
    for row in 0..plane.height.div_ceil(SQUARE) {
        let mut columns = [[0.0; SIDE]; N];
        for x in (0..plane.width).step_by(LANES) {
            let mut sums = [f32x16::splat(simd, 0.0); N];
            for y in row * SQUARE..plane.height.min((row + 1) * SQUARE) {
                let terms = measure(x, y);
                for n in 0..N {
                    sums[n] += terms[n];
                }
            }
            for n in 0..N {
                sums[n].store_slice(&mut columns[n][x..x + LANES]);
            }
        }
        for (table, columns) in tables.iter_mut().zip(&mut columns) {
            columns[plane.width..].fill(0.0);
            for (sum, square) in table[row].iter_mut().zip(columns.as_chunks::<SQUARE>().0) {
                *sum = square.iter().sum();
            }
        }
    }
    tables
}

/// Adds to each cell's sum those of its neighbours, with binomial weights.
#[inline(always)]
fn widen(table: &PerCell) -> PerCell {
    let mut wide = [[0.0; CELLS]; CELLS];
    for (row, wide) in wide.iter_mut().enumerate() {
        let mut columns = [0.0; CELLS + 2];
        for (other, values) in table.iter().enumerate().take(row + 2).skip(row.saturating_sub(1)) {
            let weight = if other == row { 2.0 } else { 1.0 };
            columns[1..].iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
        for (column, sum) in wide.iter_mut().enumerate() {
            *sum = (columns[column] + columns[column + 2]) + 2.0 * columns[column + 1];
        }
    }
    wide
}
