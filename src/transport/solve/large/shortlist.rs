//! Which arc should enter next? One from a shortlist, which grows until no arc outside it would help.
//!
//! An optimal plan uses about two arcs a point, and those are cheap under any fair guess at the potentials. So pivots
//! price only such arcs, and the whole matrix is read a few times: to add what was missed, and to prove the optimum.

use fearless_simd::{dispatch, i64x8, prelude::*};

use crate::transport::costs::WholeCosts;
use crate::transport::signature::Signature;
use crate::transport::simd::{LANES, VectorOf, load};

/// A reduced cost is shifted up by this many bits, with its column below.
const COLUMN_BITS: u32 = Signature::MAX_POINTS.ilog2();

/// The arcs for each point with which the list starts. More need fewer passes over the matrix, and price slower.
const FIRST_LENGTH: usize = 3;

/// The list starts again when it has this many arcs for each point, which bounds its memory and the time to price it.
const LONGEST: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub row: u16,
    pub column: u16,
    pub cost: i32,
}

#[derive(Default)]
pub(crate) struct Shortlist {
    arcs: Vec<Arc>,
    /// The block of arcs that is priced next.
    next: usize,
}

impl Shortlist {
    /// The most promising arcs under feasible potentials, and their ends in order of reduced cost.
    pub fn around(costs: &WholeCosts, heights: [&[i64]; 2]) -> (Self, Vec<[u16; 2]>) {
        let mut found = cheapest_arcs(costs, heights, i64::MAX);
        let kept = FIRST_LENGTH * (costs.rows + costs.columns);
        let rank = |&(reduced, arc): &(i64, Arc)| (reduced, arc.row, arc.column);
        if kept < found.len() {
            found.select_nth_unstable_by_key(kept, rank);
            found.truncate(kept);
        }
        found.sort_unstable_by_key(rank);
        let order = found.iter().map(|(_, arc)| [arc.row, arc.column]).collect();
        let mut arcs: Vec<_> = found.into_iter().map(|(_, arc)| arc).collect();
        // Each block should hold arcs from all over the problem.
        fastrand::Rng::with_seed(0).shuffle(&mut arcs);
        (Self { arcs, next: 0 }, order)
    }

    /// Adds arcs with a negative reduced cost. Returns whether the matrix has any.
    pub fn extend(&mut self, costs: &WholeCosts, heights: [&[i64]; 2]) -> bool {
        if self.arcs.len() > LONGEST * (costs.rows + costs.columns) {
            self.arcs.clear();
        }
        let known = self.arcs.len();
        self.arcs.extend(cheapest_arcs(costs, heights, 0).into_iter().map(|(_, arc)| arc));
        self.arcs.len() > known
    }

    /// The arc with the most negative reduced cost in the next block that has one.
    #[inline(always)]
    pub fn entering_arc(&mut self, [rows, columns]: [&[i64]; 2]) -> Option<(Arc, i64)> {
        let size = self.arcs.len().isqrt() + 1;
        let blocks = self.arcs.len().div_ceil(size);
        for _ in 0..blocks {
            self.next = (self.next + 1) % blocks;
            let block = self.arcs.chunks(size).nth(self.next)?;
            let mut best = 0;
            for (at, arc) in block.iter().enumerate() {
                let reduced =
                    i64::from(arc.cost) - rows[usize::from(arc.row)] + columns[usize::from(arc.column)];
                best = best.min(reduced << u16::BITS | at as i64);
            }
            if best < 0 {
                return Some((block[usize::from(best as u16)], best >> u16::BITS));
            }
        }
        None
    }
}

/// Of each row, the cheapest arc in each lane of its vectors, if its reduced cost is under `ceiling`. Those are nearly
/// the row's cheapest 16, include the cheapest, and take no sorting to find.
fn cheapest_arcs(costs: &WholeCosts, [rows, columns]: [&[i64]; 2], ceiling: i64) -> Vec<(i64, Arc)> {
    let mut tagged: Vec<i64> =
        (0..).zip(columns).map(|(column, height)| height << COLUMN_BITS | column).collect();
    tagged.resize(columns.len().next_multiple_of(LANES), i64::MAX / 2);
    let mut found = Vec::new();
    dispatch!(costs.level, simd => {
        for (row, &height) in rows.iter().enumerate() {
            let least = least_by_lane(simd, costs.parts(row), tagged.as_chunks().0.as_chunks().0);
            for &least in &least[..columns.len().min(LANES)] {
                let (reduced, column) = ((least >> COLUMN_BITS) - height, least as u16 % (1 << COLUMN_BITS));
                if reduced < ceiling {
                    found.push((reduced, Arc { row: row as u16, column, cost: costs.row(row)[usize::from(column)] }));
                }
            }
        }
    });
    found
}

#[inline(always)]
fn least_by_lane<S: Simd>(
    simd: S,
    costs: &[VectorOf<i32>],
    tagged: &[[[i64; LANES / 2]; 2]],
) -> VectorOf<i64> {
    let mut least = [i64x8::splat(simd, i64::MAX); 2];
    for (costs, tagged) in costs.iter().zip(tagged) {
        let (low, high) = load(simd, costs).widen();
        least[0] = least[0].min((low << COLUMN_BITS) + i64x8::load_array_ref(simd, &tagged[0]));
        least[1] = least[1].min((high << COLUMN_BITS) + i64x8::load_array_ref(simd, &tagged[1]));
    }
    let mut lanes = [0; LANES];
    least[0].store_slice(&mut lanes[..LANES / 2]);
    least[1].store_slice(&mut lanes[LANES / 2..]);
    lanes
}
