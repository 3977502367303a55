//! The dual simplex in vectors, for hundreds of points a side.
//!
//! It is the method of `small::dual`, with its root, its anchors and its steepest edge. There a point's path is a bit set,
//! which grows with the square of the size. Here the tree is a [tour](super::tour), in which each point has one place
//! and each arc two. Seen as a circle, the tour has an arc's column on one stretch between those two and its row on the
//! other, so nothing depends on which end is the parent, and a pivot treats all arcs alike.

use fearless_simd::{dispatch, f32x16, i32x16, mask32x16, prelude::*, u32x16};

use super::lifted::Lifted;
use super::tour::Splice;
use crate::transport::costs::WholeCosts;
use crate::transport::simd::{LANES, Padded, load, numbers};
use crate::transport::solve::ending::Ending;

const ROWS: usize = 0;
const COLUMNS: usize = 1;

/// The place of padding. No splice moves it.
const NOWHERE: i32 = -1;

/// Stands for the ends of an anchor.
const ANCHOR: [u16; 2] = [u16::MAX; 2];

/// The low bits of an arc's score hold its slot.
const SLOT_MASK: i32 = (1 << 13) - 1;

/// Vectors of running minima in the search for the entering arc: as many as stay in registers at every level.
const BLOCK: usize = 4;

/// A dual feasible basis. There is a slot for an arc for each point, rows first.
pub(crate) struct WideBasis<'a> {
    costs: &'a WholeCosts,
    /// By side. A point with an arc is within two costs of an anchored one, whose potential never moves. So with costs
    /// within ±C, rows stay within ±3·C and columns within ±4·C, and no reduced cost overflows.
    pub potentials: [Padded<i32>; 2],
    /// By side.
    places: [Padded<i32>; 2],
    /// By slot: where the tour crosses to the arc's column, and where back to its row. An anchor's column is the root.
    crossings: [Padded<i32>; 2],
    /// By slot: the flow from row to column, which may still be negative.
    flows: Padded<i32>,
    /// By slot: the most that the arc may carry, which for an anchor is nothing.
    capacities: Padded<i32>,
    /// By slot: the row and the column, or [`ANCHOR`].
    ends: Vec<[u16; 2]>,
    /// The dual objective, as cost times mass.
    pub work: i64,
}

impl<'a> WideBasis<'a> {
    /// Hangs each row from the root, and each column from its partner. Both sides have the same total, under 2³¹.
    pub fn new(costs: &'a WholeCosts, masses: [&[u32]; 2], start: Lifted) -> Self {
        let (rows, slots, work) = (costs.rows, costs.rows + costs.columns, start.work(masses));
        let partners = &start.partners[..costs.columns];
        let mut places = masses.map(|side| Padded::filled(NOWHERE, side.len()));
        let [mut to_column, mut to_row] = [(); 2].map(|()| Padded::filled(NOWHERE, slots));
        let (mut flows, mut capacities) = (Padded::filled(0, slots), Padded::filled(0, slots));
        let (mut ends, mut children, mut next) = (vec![ANCHOR; slots], vec![0; rows], 0);
        partners.iter().for_each(|&row| children[row as usize] += 1);
        for (row, &children) in children.iter().enumerate() {
            (to_row[row], places[ROWS][row], to_column[row]) = (next, next + 1, next + 2 + 3 * children);
            (flows[row], next) = (masses[ROWS][row] as i32, to_column[row] + 1);
        }
        for (column, (&row, &mass)) in partners.iter().zip(masses[COLUMNS]).enumerate() {
            let (row, slot) = (row as usize, rows + column);
            let first = to_column[row] - 3 * children[row];
            (to_column[slot], places[COLUMNS][column], to_row[slot]) = (first, first + 1, first + 2);
            (flows[slot], capacities[slot], ends[slot]) =
                (mass as i32, i32::MAX, [row as u16, column as u16]);
            flows[row] -= mass as i32;
            children[row] -= 1;
        }
        Self {
            costs,
            potentials: start.values,
            places,
            crossings: [to_column, to_row],
            flows,
            capacities,
            ends,
            work,
        }
    }

    /// Pivots until the flow is feasible, `work` exceeds `limit`, or `pivots` pivots are made.
    pub fn improve(&mut self, limit: i64, pivots: usize) -> Ending {
        dispatch!(self.costs.level, simd => {
            let transposed = self.costs.transposed(simd);
            let mut scanned = Vec::with_capacity(self.ends.len());
            for _ in 0..pivots {
                if self.work > limit {
                    return Ending::Abandoned;
                }
                let Some(slot) = self.leaving_arc(simd) else { return Ending::Optimal };
                self.pivot(simd, [self.costs, &transposed], slot, &mut scanned);
            }
            Ending::Stalled
        })
    }

    /// The row and column of each arc, after those of all arcs below it.
    pub fn arcs_from_leaves(&self) -> Vec<[u16; 2]> {
        let mut arcs = vec![ANCHOR; 3 * self.ends.len()];
        for ((&ends, &to_column), &to_row) in
            self.ends.iter().zip(&*self.crossings[0]).zip(&*self.crossings[1])
        {
            arcs[to_column.max(to_row) as usize] = ends;
        }
        // A branch on each place would be guessed wrong a third of the time.
        let mut count = 0;
        for place in 0..arcs.len() {
            let ends = arcs[place];
            arcs[count] = ends;
            count += usize::from(ends[ROWS] != ANCHOR[ROWS]);
        }
        arcs.truncate(count);
        arcs
    }

    /// The infeasible arc with the steepest edge: its flow over the root of its subtree's size, compared as logarithms.
    #[inline(always)]
    fn leaving_arc<S: Simd>(&self, simd: S) -> Option<usize> {
        let (mut best, mut slots) = (i32x16::splat(simd, 0), numbers(simd, 0));
        let crossings = self.crossings[0].parts().iter().zip(self.crossings[1].parts());
        for ((to_column, to_row), (flows, capacities)) in
            crossings.zip(self.flows.parts().iter().zip(self.capacities.parts()))
        {
            let (flows, span) = (load(simd, flows), (load(simd, to_row) - load(simd, to_column)).abs());
            // Without a sign, a negative flow is above every capacity too.
            let infeasible =
                flows.bitcast::<u32x16<S>>().simd_gt(load(simd, capacities).bitcast::<u32x16<S>>());
            let slope = logarithm(flows.abs()) - (logarithm(span + 1) >> 1);
            best = infeasible.select(best.max((slope & !SLOT_MASK) | slots), best);
            slots += LANES as i32;
        }
        let best = best.reduce_max();
        (best > 0).then_some((best & SLOT_MASK) as usize)
    }

    #[inline(always)]
    fn pivot<S: Simd>(&mut self, simd: S, costs: [&WholeCosts; 2], slot: usize, scanned: &mut Vec<u16>) {
        let (flow, to_column, to_row) = (self.flows[slot], self.crossings[0][slot], self.crossings[1][slot]);
        let cut = [to_column.min(to_row), to_column.max(to_row)];
        // The entering arc has its row in the subtree if that must send mass out, and else its column.
        let inner = if (to_column < to_row) == (flow < 0) { ROWS } else { COLUMNS };
        let subtree_is_small = 2 * (cut[1] - cut[0]) < 3 * self.ends.len() as i32;
        let side = if subtree_is_small { inner } else { 1 - inner };
        let (ends, reduced) =
            self.entering_arc(simd, costs, side, Stretch { cut, inside: subtree_is_small }, scanned);
        self.work += i64::from(reduced) * i64::from(flow.abs());

        let places = [self.places[ROWS][ends[ROWS]], self.places[COLUMNS][ends[COLUMNS]]];
        let (splice, new_cut) = Splice::new(cut, places[inner], places[1 - inner]);
        self.move_points(simd, &splice, cut, if inner == ROWS { reduced } else { -reduced });
        self.move_arcs(simd, &splice, places, flow.abs());
        (self.crossings[0][slot], self.crossings[1][slot]) = (new_cut[1 - inner], new_cut[inner]);
        (self.flows[slot], self.capacities[slot]) = (flow.abs(), i32::MAX);
        self.ends[slot] = [ends[ROWS] as u16, ends[COLUMNS] as u16];
    }

    /// The row, column and reduced cost of the cheapest arc from `side`'s points in `region` to the others outside it.
    #[inline(always)]
    fn entering_arc<S: Simd>(
        &self,
        simd: S,
        costs: [&WholeCosts; 2],
        side: usize,
        region: Stretch,
        scanned: &mut Vec<u16>,
    ) -> ([usize; 2], i32) {
        scanned.clear();
        for (word, places) in self.places[side].parts().chunks(4).enumerate() {
            let mut members = 0;
            for (part, places) in places.iter().enumerate() {
                members |= region.holds(load(simd, places)).to_bitmask() << (LANES * part);
            }
            while members != 0 {
                scanned.push((64 * word) as u16 + members.trailing_zeros() as u16);
                members &= members - 1;
            }
        }
        let (far, reduced) =
            self.cheapest_end(simd, costs[side], side, scanned, Stretch { inside: !region.inside, ..region });
        let (wanted, mut near) = (reduced + self.potentials[1 - side][far], i32x16::splat(simd, i32::MAX));
        let own = self.potentials[side].parts().iter().zip(self.places[side].parts());
        for (part, (costs, (potentials, places))) in costs[1 - side].parts(far).iter().zip(own).enumerate() {
            let found = (load(simd, costs) - load(simd, potentials)).simd_eq(wanted)
                & region.holds(load(simd, places));
            near = found.select(near.min(numbers(simd, part)), near);
        }
        let near = near.reduce_min() as usize;
        (if side == ROWS { [near, far] } else { [far, near] }, reduced)
    }

    /// The other side's point in `region` with the least reduced cost from any of `side`'s `points`, and that cost.
    #[inline(always)]
    fn cheapest_end<S: Simd>(
        &self,
        simd: S,
        costs: &WholeCosts,
        side: usize,
        points: &[u16],
        region: Stretch,
    ) -> (usize, i32) {
        let (own, potentials, places) =
            (&*self.potentials[side], self.potentials[1 - side].parts(), self.places[1 - side].parts());
        let most = i32x16::splat(simd, i32::MAX);
        let (mut best, mut ends) = (most, most);
        for first in (0..places.len()).step_by(BLOCK) {
            // The last block repeats its last vector.
            let part = |at: usize| (first + at).min(places.len() - 1);
            let mut least = [most; BLOCK];
            for &point in points {
                let (costs, potential) = (costs.parts(point.into()), own[usize::from(point)]);
                for (at, least) in least.iter_mut().enumerate() {
                    *least = least.min(load(simd, &costs[part(at)]) - potential);
                }
            }
            for (at, &least) in least.iter().enumerate() {
                let reduced = least - load(simd, &potentials[part(at)]);
                let better = reduced.simd_lt(best) & region.holds(load(simd, &places[part(at)]));
                (best, ends) = (better.select(reduced, best), better.select(numbers(simd, part(at)), ends));
            }
        }
        let least = best.reduce_min();
        (best.simd_eq(least).select(ends, most).reduce_min() as usize, least)
    }

    /// Renumbers the points. Within `cut`, the rows' potentials rise by `step` and the columns' fall by it.
    #[inline(always)]
    fn move_points<S: Simd>(&mut self, simd: S, splice: &Splice, cut: [i32; 2], step: i32) {
        for &(side, step) in &[(ROWS, step), (COLUMNS, -step)] {
            for (places, potentials) in
                self.places[side].parts_mut().iter_mut().zip(self.potentials[side].parts_mut())
            {
                let (old, values) = (load(simd, places), load(simd, potentials));
                Stretch { cut, inside: true }
                    .holds(old)
                    .select(values + step, values)
                    .store_array(potentials);
                moved(splice, old).store_array(places);
            }
        }
    }

    /// Renumbers the arcs, and sends `mass` back through the tree from the entering arc's column to its row.
    #[inline(always)]
    fn move_arcs<S: Simd>(&mut self, simd: S, splice: &Splice, [row, column]: [i32; 2], mass: i32) {
        let [to_column, to_row] = &mut self.crossings;
        for ((to_column, to_row), flows) in
            to_column.parts_mut().iter_mut().zip(to_row.parts_mut()).zip(self.flows.parts_mut())
        {
            let (from, to, mut flow) = (load(simd, to_column), load(simd, to_row), load(simd, flows));
            for &(place, change) in &[(row, mass), (column, -mass)] {
                // Differences that wrap measure the way around the circle.
                let way: u32x16<S> = (i32x16::splat(simd, place) - from).bitcast();
                flow = way.simd_lt((to - from).bitcast::<u32x16<S>>()).select(flow + change, flow);
            }
            flow.store_array(flows);
            moved(splice, from).store_array(to_column);
            moved(splice, to).store_array(to_row);
        }
    }
}

/// The points between two places of the tour, or all others.
#[derive(Clone, Copy)]
struct Stretch {
    cut: [i32; 2],
    inside: bool,
}

impl Stretch {
    #[inline(always)]
    fn holds<S: Simd>(self, places: i32x16<S>) -> mask32x16<S> {
        let [from, to] = if self.inside { self.cut } else { [self.cut[1], self.cut[0]] };
        (places - from).bitcast::<u32x16<S>>().simd_lt((to - from) as u32) & places.simd_gt(NOWHERE)
    }
}

/// The vector twin of [`Splice::moved`].
#[inline(always)]
fn moved<S: Simd>(splice: &Splice, places: i32x16<S>) -> i32x16<S> {
    let mut moved = places;
    for (&start, &shift) in splice.starts.iter().zip(&splice.shifts) {
        moved = places.simd_ge(start).select(moved + shift, moved);
    }
    moved
}

/// A positive number's bits as a float: nearly its logarithm, scaled and shifted.
#[inline(always)]
fn logarithm<S: Simd>(values: i32x16<S>) -> i32x16<S> {
    values.to_float::<f32x16<S>>().bitcast()
}
