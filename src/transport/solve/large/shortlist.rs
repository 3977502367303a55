//! Which arc should enter next? One from a shortlist, which grows until no arc outside it would help.
//!
//! An optimal plan uses about two arcs a point, and those are cheap under any fair guess at the potentials. So pivots
//! price only such arcs, and the whole matrix is read a few times: to add what was missed, and to prove the optimum.

use std::hint::select_unpredictable;

use fearless_simd::{dispatch, i64x8, prelude::*};

use super::mass::Mass;
use super::tree::BasisTree;
use crate::transport::costs::WholeCosts;
use crate::transport::simd::{LANES, VectorOf, load};

/// A reduced cost is shifted up by this many bits, with its column below. A matrix with more columns has few rows, and is turned.
const COLUMN_BITS: u32 = 16;

/// The list starts again when it has this many arcs for each point, which bounds its memory and the time to price it.
const LONGEST: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Arc<C = i32> {
    pub row: u32,
    pub column: u32,
    pub cost: C,
}

impl<C> Arc<C> {
    pub fn costing<D>(&self, cost: D) -> Arc<D> {
        Arc { row: self.row, column: self.column, cost }
    }
}

#[derive(Default)]
pub(crate) struct Shortlist<C> {
    arcs: Vec<Arc<C>>,
    /// The block of arcs that is priced next.
    next: usize,
}

impl<C: Copy + Into<i64>> Shortlist<C> {
    pub fn of(arcs: Vec<Arc<C>>) -> Self {
        Self { arcs, next: 0 }
    }

    /// Pivots at most `pivots` times. Returns whether none of its arcs would help.
    pub fn improve<M: Mass>(&mut self, tree: &mut BasisTree<M>, pivots: usize) -> bool {
        for _ in 0..pivots {
            let Some((arc, reduced)) = self.entering_arc(tree.heights()) else { return true };
            tree.pivot([arc.row as usize, arc.column as usize], reduced);
        }
        false
    }

    /// The arc with the most negative reduced cost in the next block that has one.
    #[inline(always)]
    fn entering_arc(&mut self, [rows, columns]: [&[i64]; 2]) -> Option<(Arc<C>, i64)> {
        let size = self.arcs.len().isqrt() + 1;
        let blocks = self.arcs.len().div_ceil(size);
        let reduced = |arc: &Arc<C>| arc.cost.into() - rows[arc.row as usize] + columns[arc.column as usize];
        for _ in 0..blocks {
            self.next = (self.next + 1) % blocks;
            let block = self.arcs.chunks(size).nth(self.next)?;
            let Some(first) = block.iter().position(|arc| reduced(arc) < 0) else { continue };
            let mut best = (0, &block[first]);
            for arc in &block[first..] {
                best = select_unpredictable(reduced(arc) < best.0, (reduced(arc), arc), best);
            }
            return Some((*best.1, best.0));
        }
        None
    }
}

impl Shortlist<i32> {
    /// The most promising arcs under feasible potentials, `length` for each point, and their ends in order of reduced cost.
    pub fn around(costs: &WholeCosts, heights: [&[i64]; 2], length: usize) -> (Self, Vec<[u32; 2]>) {
        let mut found = cheapest_arcs(costs, heights, i64::MAX);
        let kept = length * (costs.rows + costs.columns);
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
        (Self::of(arcs), order)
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
                let (reduced, column) = ((least >> COLUMN_BITS) - height, least as u32 % (1 << COLUMN_BITS));
                if reduced < ceiling {
                    found.push((reduced, Arc { row: row as u32, column, cost: costs.row(row)[column as usize] }));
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
