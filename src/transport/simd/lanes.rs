//! Arrays with one value for each point of a small signature, and their vector loads.
//!
//! Everything that the vector kernels call is `#[inline(always)]`: a function that stays out of line is
//! compiled without the wider instructions. They also avoid iterating over arrays by value, which does.

use fearless_simd::{f32x8, f32x16, i32x16, prelude::*};

use crate::transport::signature::SMALL;

/// Stands for the query in arrays that have an entry for each side of a problem.
pub(crate) const QUERY: usize = 0;
/// The other side.
pub(crate) const CANDIDATE: usize = 1;

/// Two vectors of 16 lanes, aligned for the widest load.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Lanes<T>(pub [T; SMALL]);

impl Lanes<f32> {
    pub const ZERO: Self = Self([0.0; SMALL]);
}

impl<T: Copy> Lanes<T> {
    #[inline(always)]
    pub fn load<S: Simd, W: SimdBase<S, Element = T>>(&self, simd: S, part: usize) -> W {
        W::from_slice(simd, &self.0[part * 16..][..16])
    }

    #[inline(always)]
    pub fn store<S: Simd, W: SimdBase<S, Element = T>>(&mut self, part: usize, vector: W) {
        vector.store_slice(&mut self.0[part * 16..][..16]);
    }
}

/// The most vectors that [`sums_at_once`] gives.
pub(crate) const MOST_SUMS: usize = 8;

/// How many vectors of 16 lanes to sum side by side. They fill eight registers, which hides the latency of the
/// additions and leaves as many for their operands.
#[inline(always)]
pub(crate) const fn sums_at_once<S: Simd>() -> usize {
    MOST_SUMS * S::f32s::LEN / 16
}

/// The numbers of the 16 points in one vector.
#[inline(always)]
pub(crate) fn numbers<S: Simd>(simd: S, part: usize) -> i32x16<S> {
    i32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]) + 16 * part as i32
}

/// In each lane, the least of that row. Each round halves the rows, and the lanes that are left of each.
#[inline(always)]
pub(crate) fn least_of_each<S: Simd>(mut rows: [f32x16<S>; 16]) -> f32x16<S> {
    // The first two rounds move whole registers where those are narrow.
    for row in 0..8 {
        let (a, b) = (rows[2 * row].split(), rows[2 * row + 1].split());
        rows[row] = a.0.combine(b.0).min(a.1.combine(b.1));
    }
    for row in 0..4 {
        let (a, b) = (quarters(rows[2 * row]), quarters(rows[2 * row + 1]));
        rows[row] = a.0.combine(b.0).min(a.1.combine(b.1));
    }
    for &count in &[2, 1] {
        for row in 0..count {
            let (even, odd) = rows[2 * row].deinterleave(rows[2 * row + 1]);
            rows[row] = even.min(odd);
        }
    }
    rows[0]
}

/// The first and third quarters, and the second and fourth.
#[inline(always)]
fn quarters<S: Simd>(row: f32x16<S>) -> (f32x8<S>, f32x8<S>) {
    let (low, high) = (row.split().0.split(), row.split().1.split());
    (low.0.combine(high.0), low.1.combine(high.1))
}

/// Four perfect shuffles rotate the eight bits of an element's index by four.
#[inline(always)]
pub(crate) fn transpose<S: Simd>(tile: &[f32x16<S>; 16]) -> [f32x16<S>; 16] {
    shuffle(&shuffle(&shuffle(&shuffle(tile))))
}

#[inline(always)]
fn shuffle<S: Simd>(rows: &[f32x16<S>; 16]) -> [f32x16<S>; 16] {
    let mut shuffled = *rows;
    for row in 0..8 {
        (shuffled[2 * row], shuffled[2 * row + 1]) = rows[row].interleave(rows[row + 8]);
    }
    shuffled
}
