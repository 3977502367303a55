//! Contraction along axes: a few small integers a signature, from which a bound follows in a few instructions.
//!
//! Along one direction, sort the mass and contract it to the centroids of equal blocks. The 1-D distance is
//! the mean gap between the two sorted masses, so it is at least `w`, the mean gap between their blocks. A flow's
//! mean absolute displacements along an orthonormal frame form a vector no longer than its mean
//! displacement's length (Jensen), so the distance is at least the norm of the `w`.

use fearless_simd::{f32x16, i16x32, i32x16, prelude::*, u16x32, u32x16};

use super::grid::{Grid, STORED_GRID};
use crate::transport::signature::{Signature, TOTAL_MASS};

/// Signatures whose sketches lie side by side in one [`Row`].
pub(crate) const ROW: usize = 32;

/// One feature of [`ROW`] signatures.
pub(crate) type Row = [i16; ROW];

/// The gaps along one axis add up to this many steps for each unit of `w`. It is as fine as lets
/// the gaps of coordinates within ±256 add up in 16 bits.
const STEPS_PER_UNIT: f64 = 128.0;

/// Frames for three dimensions. Each one more costs 48 bytes an image, and rejects a little more.
const FRAMES: [[[f64; 3]; 3]; 2] = [
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    [
        [2.0 / 3.0, 1.0 / 3.0, 2.0 / 3.0],
        [2.0 / 3.0, -2.0 / 3.0, -1.0 / 3.0],
        [1.0 / 3.0, 2.0 / 3.0, -2.0 / 3.0],
    ],
];

/// How signatures of one dimension are sketched. A sketch runs frame by frame, axis by axis, block by block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Axes {
    dimensions: usize,
    frames: usize,
    blocks: usize,
}

impl Axes {
    pub(crate) const STEPS_PER_UNIT: f32 = STEPS_PER_UNIT as f32;

    /// In more dimensions the axes explain less of the distance, and finer sketches do not pay.
    pub fn new(dimensions: usize) -> Self {
        let (frames, blocks) = if dimensions == 3 { (FRAMES.len(), 8) } else { (1, 4) };
        Self { dimensions, frames, blocks }
    }

    /// What an index writes. Its search is bound by memory, and `look`'s two further blocks double the bytes that it
    /// scans, to reject a tenth of what is left.
    pub fn stored(dimensions: usize) -> Self {
        Self { blocks: if dimensions == 3 { 8 } else { 2 }, ..Self::new(dimensions) }
    }

    pub fn dimensions(self) -> usize {
        self.dimensions
    }

    /// The length of a sketch.
    pub fn features(self) -> usize {
        self.frames * self.dimensions * self.blocks
    }

    pub fn blocks(self) -> usize {
        self.blocks
    }

    /// A length in the steps of one block.
    pub(crate) fn in_steps(self, grid: &Grid, length: f64) -> f32 {
        (grid.in_units(length) * STEPS_PER_UNIT / self.blocks as f64) as f32
    }

    /// Where a point lies along each axis of each frame, in the steps of one block.
    pub(crate) fn position(self, grid: &Grid, point: &[f32]) -> Vec<f32> {
        let in_steps = |length: f64| self.in_steps(grid, length);
        if self.dimensions == 3 {
            FRAMES.as_flattened().iter().map(|axis| in_steps(along(axis, grid, point))).collect()
        } else {
            (0..self.dimensions).map(|axis| in_steps(grid.offset(point, axis))).collect()
        }
    }

    /// The first frame of a row of sketches with any number of blocks, which is always read.
    #[inline(always)]
    pub(crate) fn first_frame(self, rows: &[Row]) -> &[i16] {
        rows[..rows.len() / self.frames].as_flattened()
    }

    /// Appends a signature's sketch, as an index's files hold it.
    pub fn sketch(self, signature: &Signature, out: &mut Vec<i16>) {
        self.sketch_on(&STORED_GRID, signature, out);
    }

    /// Appends a signature's sketch. Clamping brings no two values farther apart, so it is sound for any coordinates.
    pub(crate) fn sketch_on(self, grid: &Grid, signature: &Signature, out: &mut Vec<i16>) {
        let most = f64::from(u16::MAX / 2 / self.blocks as u16);
        let step = |mean: f64| {
            (grid.in_units(mean) * STEPS_PER_UNIT / self.blocks as f64).round().clamp(-most, most) as i16
        };
        if self.dimensions == 3 {
            for axis in FRAMES.as_flattened() {
                out.extend(contract_along::<8>(signature, |point| along(axis, grid, point)).map(step));
            }
        } else {
            for axis in 0..self.dimensions {
                let project = |point: &[f32]| grid.offset(point, axis);
                match self.blocks {
                    2 => out.extend(contract_along::<2>(signature, project).map(step)),
                    _ => out.extend(contract_along::<4>(signature, project).map(step)),
                }
            }
        }
    }

    /// The centroid that a sketch implies. Two are at most [`Axes::centroid_error`] farther apart than the true ones.
    pub fn centroid(self, sketch: &[i16]) -> impl Iterator<Item = f32> {
        let sum =
            |blocks: &[i16]| blocks.iter().map(|&mean| f32::from(mean)).sum::<f32>() / STEPS_PER_UNIT as f32;
        sketch.chunks(self.blocks).take(self.dimensions).map(sum)
    }

    /// It holds between sketches of either number of blocks.
    pub(crate) fn centroid_error(self) -> f64 {
        (Self::new(self.dimensions).blocks + 1) as f64 / STEPS_PER_UNIT * (self.dimensions as f64).sqrt()
    }

    /// The value that [`Axes::bounds`] gives up to for signatures within `distance`, in the grid's units.
    pub(crate) fn squared_steps(distance: f64) -> f32 {
        ((distance * STEPS_PER_UNIT).powi(2) * (1.0 + 1e-5)).min(f32::MAX.into()) as f32
    }

    /// The inverse of [`Axes::squared_steps`], rounded well down.
    pub(crate) fn least_distance(squared_steps: f32) -> f64 {
        f64::from(squared_steps).sqrt() / STEPS_PER_UNIT / (1.0 + 1e-5)
    }

    /// The squared bounds, in steps, from `query` to 32 boxes of sketches, and a bit for each that is at most
    /// `limit`. Without `BOXES`, each box is the one sketch in `lows`. Frames stop once no bit of `wanted` is left.
    #[inline(always)]
    pub(crate) fn bounds<S: Simd, const BOXES: bool>(
        self,
        simd: S,
        query: &[i16],
        [lows, highs]: [&[Row]; 2],
        mut wanted: u32,
        limit: f32,
    ) -> ([f32; ROW], u32) {
        let (mut best, size) = ([f32x16::splat(simd, 0.0); 2], self.dimensions * self.blocks);
        for frame in 0..self.frames {
            let at = frame * size..(frame + 1) * size;
            let (query, rows) = (&query[at.clone()], [&lows[at.clone()], &highs[at]]);
            let squares = match self.blocks {
                2 => squares::<S, BOXES, 2>(simd, query, rows),
                4 => squares::<S, BOXES, 4>(simd, query, rows),
                _ => squares::<S, BOXES, 8>(simd, query, rows),
            };
            best = [best[0].max(squares[0]), best[1].max(squares[1])];
            wanted &=
                (best[0].simd_le(limit).to_bitmask() | best[1].simd_le(limit).to_bitmask() << 16) as u32;
            if wanted == 0 {
                break;
            }
        }
        let mut bounds = [0.0; ROW];
        best[0].store_slice(&mut bounds[..16]);
        best[1].store_slice(&mut bounds[16..]);
        (bounds, wanted)
    }
}

/// What one frame gives for [`Axes::bounds`].
#[inline(always)]
fn squares<S: Simd, const BOXES: bool, const BLOCKS: usize>(
    simd: S,
    query: &[i16],
    [lows, highs]: [&[Row]; 2],
) -> [f32x16<S>; 2] {
    let (mut even, mut odd) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
    let boxes = lows.as_chunks::<BLOCKS>().0.iter().zip(highs.as_chunks::<BLOCKS>().0);
    for (own, (lows, highs)) in query.as_chunks::<BLOCKS>().0.iter().zip(boxes) {
        let mut sum = u16x32::splat(simd, 0);
        for block in 0..BLOCKS {
            let above = i16x32::load_array_ref(simd, &lows[block]) - own[block];
            let below = i16x32::splat(simd, own[block]) - i16x32::load_array_ref(simd, &highs[block]);
            sum += if BOXES { above.max(below).max(0) } else { above.abs() }.bitcast::<u16x32<S>>();
        }
        // Each gap is between two rounded values, so it may be one step too wide.
        let pairs: u32x16<S> = sum.saturating_sub(BLOCKS as u16).bitcast();
        // Taking even and odd lanes apart needs no shuffle, as widening the halves would.
        let low: f32x16<S> = (pairs & 0xFFFF).bitcast::<i32x16<S>>().to_float();
        let high: f32x16<S> = (pairs >> 16).bitcast::<i32x16<S>>().to_float();
        (even, odd) = (even + low * low, odd + high * high);
    }
    even.interleave(odd).into()
}

fn along([x, y, z]: &[f64; 3], grid: &Grid, point: &[f32]) -> f64 {
    x * grid.offset(point, 0) + y * grid.offset(point, 1) + z * grid.offset(point, 2)
}

/// The centroids of `BLOCKS` equal blocks of mass, in order along the direction that `project` measures.
pub(crate) fn contract_along<const BLOCKS: usize>(
    signature: &Signature,
    project: impl Fn(&[f32]) -> f64,
) -> [f64; BLOCKS] {
    let mut sorted: Vec<(f64, u32)> =
        signature.points().map(project).zip(signature.masses().iter().copied()).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let size = TOTAL_MASS / BLOCKS as u32;
    let (mut sums, mut filled) = ([0.0; BLOCKS], 0);
    for (position, mut mass) in sorted {
        while mass > 0 {
            let taken = mass.min(size - filled % size);
            sums[(filled / size) as usize] += position * f64::from(taken);
            (filled, mass) = (filled + taken, mass - taken);
        }
    }
    sums.map(|sum| sum / f64::from(size))
}
