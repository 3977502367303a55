//! The dual simplex for up to 32 points a side, with the whole basis in vectors.
//!
//! The basis is a tree. Each arc has a slot, and each point keeps the slots on its path to the root
//! as a bit set, so a pivot walks no pointers: a subtree is the points that have one bit, and
//! re-hanging it is an exclusive or. The root is an extra point without mass, joined to each of the
//! query's points by an *anchor* arc that must end up empty. Anchors let any potentials be the start.
//!
//! The potentials are feasible throughout, so the objective is a lower bound at every step, and only rises.

use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*, u32x16};

use super::cloud::Cloud;
use super::matrix::{Matrix, NUMBER_BITS};
use crate::transport::costs::{STEPS, Scale};
use crate::transport::signature::{SMALL, SPARE_BITS};
use crate::transport::simd::{CANDIDATE, Lanes, QUERY, numbers};
use crate::transport::solve::ending::Ending;

const NUMBER_MASK: i32 = SMALL as i32 - 1;
const SLOT_MASK: i32 = 2 * SMALL as i32 - 1;

/// A dual feasible basis. Arrays of two are indexed by side: the slot `side * 32 + k` starts out as
/// the arc above that side's point `k`.
#[derive(Default)]
pub(crate) struct Basis {
    /// Shifted like costs, less the point's number: subtracting one from a cost tags it with its point.
    potentials: [Lanes<i32>; 2],
    /// `paths[word][side]` holds, for each point, 32 slots of its path to the root.
    paths: [[Lanes<u32>; 2]; 2],
    /// By slot: the candidate's mass less the query's, over the subtree below the arc.
    surplus: [Lanes<f32>; 2],
    /// By slot: how many points that subtree has.
    sizes: [Lanes<f32>; 2],
    /// By slot: the sign of a surplus that the arc cannot carry; 0 for an anchor, which carries none.
    forbidden: [Lanes<f32>; 2],
    /// By side: a bit for each lane that holds a point.
    live: [u32; 2],
    /// The dual objective, as cost times mass.
    pub work: i64,
    pub pivots: u32,
}

impl Basis {
    /// Starts from a guess at the query's potentials, which may hold anything.
    ///
    /// Nothing overflows later: a point with an arc is within two costs of an anchored one, whose
    /// potential never moves.
    #[inline(always)]
    pub fn start<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        matrix: &Matrix,
        clouds: [&Cloud; 2],
        guess: &Lanes<f32>,
        scale: Scale,
    ) {
        self.live = [u32::MAX >> (SMALL - clouds[QUERY].len), u32::MAX >> (SMALL - clouds[CANDIDATE].len)];
        self.pivots = 0;
        for part in 0..V {
            let steps: i32x16<S> = (guess.load::<S, f32x16<S>>(simd, part) * scale.steps_per_unit()).to_int();
            let steps = steps.max(-4 * STEPS).min(4 * STEPS);
            self.potentials[QUERY].store(part, (steps << NUMBER_BITS) - numbers(simd, part));
        }
        // Each of the candidate's points hangs from its cheapest partner; then the query's potentials rise
        // as far as they can, which leaves those arcs tight.
        let cheapest = self.cheapest::<S, V>(simd, matrix, QUERY, self.live[QUERY]);
        let mut parents = Lanes([0; SMALL]);
        let (zero, one) = (u32x16::splat(simd, 0), u32x16::splat(simd, 1));
        for (part, &cheapest) in cheapest.iter().enumerate() {
            let (parent, own) = (cheapest & NUMBER_MASK, one << numbers(simd, part).bitcast::<u32x16<S>>());
            self.potentials[CANDIDATE].store(part, cheapest - parent - numbers(simd, part));
            parents.store(part, parent);
            self.paths[QUERY][QUERY].store(part, own);
            self.paths[CANDIDATE][QUERY].store(part, zero);
            self.paths[QUERY][CANDIDATE].store(part, one << parent.bitcast::<u32x16<S>>());
            self.paths[CANDIDATE][CANDIDATE].store(part, own);
            self.surplus[CANDIDATE].store(part, clouds[CANDIDATE].masses.load::<S, f32x16<S>>(simd, part));
            for &(side, forbidden) in &[(QUERY, 0.0), (CANDIDATE, -1.0)] {
                self.sizes[side].store(part, f32x16::splat(simd, 1.0));
                self.forbidden[side].store(part, f32x16::splat(simd, forbidden));
            }
        }
        let raised = self.cheapest::<S, V>(simd, matrix, CANDIDATE, self.live[CANDIDATE]);
        for (part, &raised) in raised.iter().enumerate() {
            self.potentials[QUERY].store(part, (raised & !NUMBER_MASK) - numbers(simd, part));
            let (mut surplus, mut size) =
                (-clouds[QUERY].masses.load::<S, f32x16<S>>(simd, part), f32x16::splat(simd, 1.0));
            for (&parent, &mass) in
                parents.0.iter().zip(&clouds[CANDIDATE].masses.0).take(clouds[CANDIDATE].len)
            {
                let here = numbers(simd, part).simd_eq(parent);
                surplus = here.select(surplus + mass, surplus);
                size = here.select(size + 1.0, size);
            }
            self.surplus[QUERY].store(part, surplus);
            self.sizes[QUERY].store(part, size);
        }
        let mut work = 0;
        for (side, cloud) in clouds.iter().enumerate() {
            let mut masses = Lanes([0; SMALL]);
            for part in 0..V {
                masses.store(part, cloud.masses.load::<S, f32x16<S>>(simd, part).to_int::<i32x16<S>>());
            }
            for point in 0..16 * V {
                work += i64::from(self.potential(side, point)) * i64::from(masses.0[point]);
            }
        }
        self.work = work << SPARE_BITS;
    }

    /// Pivots until the flow is feasible, `work` exceeds `limit`, or `pivot_limit` pivots are made.
    #[inline(always)]
    pub fn improve<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        matrix: &Matrix,
        limit: i64,
        pivot_limit: u32,
    ) -> Ending {
        loop {
            if self.work > limit {
                return Ending::Abandoned;
            }
            let Some(slot) = self.leaving_arc::<S, V>(simd) else { return Ending::Optimal };
            if self.pivots == pivot_limit {
                return Ending::Stalled;
            }
            self.pivots += 1;
            self.pivot::<S, V>(simd, matrix, slot);
        }
    }

    /// A point's potential in whole steps.
    #[inline(always)]
    pub fn potential(&self, side: usize, point: usize) -> i32 {
        self.potentials[side].0[point].wrapping_add(point as i32) >> NUMBER_BITS
    }

    /// Once optimal, the flow between two points: that of the one arc by which their paths differ, if any.
    #[cfg(test)]
    pub fn flow(&self, from: usize, to: usize) -> u32 {
        let apart = self.slots_between(from, to);
        let slot = apart.trailing_zeros() as usize;
        if apart.count_ones() == 1 {
            (self.surplus[slot / SMALL].0[slot % SMALL].abs() as u32) << SPARE_BITS
        } else {
            0
        }
    }

    /// The row and column of each arc of a basis in two vectors, after those of all arcs below it. Two points have an
    /// arc if their paths differ by one slot.
    #[inline(always)]
    pub fn arcs_from_leaves<S: Simd>(&self, simd: S) -> Vec<[u16; 2]> {
        let mut arcs: Vec<u32> = Vec::with_capacity(2 * SMALL);
        for row in 0..self.live[QUERY].count_ones() as usize {
            let mut columns = 0;
            for part in 0..2 {
                let low =
                    self.paths[0][CANDIDATE].load::<S, u32x16<S>>(simd, part) ^ self.paths[0][QUERY].0[row];
                let high =
                    self.paths[1][CANDIDATE].load::<S, u32x16<S>>(simd, part) ^ self.paths[1][QUERY].0[row];
                let either = low | high;
                columns |=
                    (((either & (either - 1)) | (low & high)).simd_eq(0).to_bitmask() as u32) << (16 * part);
            }
            columns &= self.live[CANDIDATE];
            while columns != 0 {
                let column = columns.trailing_zeros();
                columns &= columns - 1;
                let slot = self.slots_between(row, column as usize).trailing_zeros() as usize;
                let size = self.sizes[slot / SMALL % 2].0[slot % SMALL] as u32;
                arcs.push(size << 16 | (row as u32) << 8 | column);
            }
        }
        arcs.sort_unstable();
        arcs.iter().map(|&arc| [u16::from((arc >> 8) as u8), u16::from(arc as u8)]).collect()
    }

    /// A bit for each slot on the way through the tree from one of the query's points to one of the candidate's.
    #[inline(always)]
    fn slots_between(&self, from: usize, to: usize) -> u64 {
        let word =
            |word: usize| u64::from(self.paths[word][QUERY].0[from] ^ self.paths[word][CANDIDATE].0[to]);
        word(0) | word(1) << SMALL
    }

    /// The infeasible arc with the steepest edge: in a tree, its surplus squared over its subtree's size.
    #[inline(always)]
    fn leaving_arc<S: Simd, const V: usize>(&self, simd: S) -> Option<usize> {
        let mut best = i32x16::splat(simd, 0);
        for word in 0..2 {
            for part in 0..V {
                let surplus: f32x16<S> = self.surplus[word].load(simd, part);
                let infeasible =
                    (surplus * self.forbidden[word].load::<S, f32x16<S>>(simd, part)).simd_ge(0.0);
                let slope =
                    surplus * surplus * self.sizes[word].load::<S, f32x16<S>>(simd, part).approximate_recip();
                let tagged = (slope.bitcast::<i32x16<S>>() & !SLOT_MASK)
                    | (numbers(simd, part) + (word * SMALL) as i32);
                best = infeasible.select(best.max(tagged), best);
            }
        }
        let best = best.reduce_max();
        (best > SLOT_MASK).then_some((best & SLOT_MASK) as usize)
    }

    /// For each point of the other side, the least of cost minus potential over `points`, tagged with its point.
    #[inline(always)]
    fn cheapest<S: Simd, const V: usize>(
        &self,
        simd: S,
        matrix: &Matrix,
        side: usize,
        mut points: u32,
    ) -> [i32x16<S>; V] {
        let mut least = [i32x16::splat(simd, i32::MAX); V];
        while points != 0 {
            let point = points.trailing_zeros() as usize % SMALL;
            points &= points - 1;
            for (part, least) in least.iter_mut().enumerate() {
                let costs: i32x16<S> = matrix.costs[side][point].load(simd, part);
                *least = least.min(costs - self.potentials[side].0[point]);
            }
        }
        least
    }

    #[inline(always)]
    fn pivot<S: Simd, const V: usize>(&mut self, simd: S, matrix: &Matrix, slot: usize) {
        let (word, lane) = (slot / SMALL % 2, slot % SMALL);
        let (surplus, size) = (self.surplus[word].0[lane], self.sizes[word].0[lane]);
        let mut subtree = [[mask32x16::splat(simd, false); V]; 2];
        let mut members = [0u32; 2];
        for side in 0..2 {
            for (part, below) in subtree[side].iter_mut().enumerate() {
                *below = (self.paths[word][side].load::<S, u32x16<S>>(simd, part) & (1 << lane)).simd_ne(0);
                members[side] |= (below.to_bitmask() as u32) << (16 * part);
            }
        }

        // The entering arc is the cheapest that carries the surplus out of the subtree, or the shortfall in.
        let inside = usize::from(surplus > 0.0);
        let outside = 1 - inside;
        let cheapest = self.cheapest::<S, V>(simd, matrix, inside, members[inside] & self.live[inside]);
        let open = self.live[outside] & !members[outside];
        let mut reduced = [u32x16::splat(simd, u32::MAX); V];
        let mut least = reduced[0];
        for part in 0..V {
            let potentials = self.potentials[outside].load::<S, i32x16<S>>(simd, part) + numbers(simd, part);
            let allowed = mask32x16::from_bitmask(simd, u64::from(open >> (16 * part)));
            reduced[part] =
                allowed.select((cheapest[part] - potentials).bitcast::<u32x16<S>>(), reduced[part]);
            least = least.min(reduced[part]);
        }
        let least = least.reduce_min();
        let mut found = 0;
        for (part, &reduced) in reduced.iter().enumerate() {
            found |= reduced.simd_eq(least).to_bitmask() << (16 * part);
        }
        let (near, far) = (least as usize % SMALL, found.trailing_zeros() as usize % SMALL);
        self.work += (i64::from(least >> NUMBER_BITS) * surplus.abs() as i64) << SPARE_BITS;

        // The subtree's potentials move until that arc is tight, and it hangs from there in the same slot.
        let step = least as i32 & !NUMBER_MASK;
        let step = if inside == QUERY { step } else { step.wrapping_neg() };
        for &(side, step) in &[(QUERY, step), (CANDIDATE, step.wrapping_neg())] {
            for (part, below) in subtree[side].iter().enumerate() {
                let potentials: i32x16<S> = self.potentials[side].load(simd, part);
                self.potentials[side].store(part, below.select(potentials + step, potentials));
            }
        }
        for each in 0..2 {
            let (old, new) = (self.paths[each][inside].0[near], self.paths[each][outside].0[far]);
            let own = u32::from(each == word) << lane;
            for (side, subtree) in subtree.iter().enumerate() {
                for (part, below) in subtree.iter().enumerate() {
                    let paths: u32x16<S> = self.paths[each][side].load(simd, part);
                    self.paths[each][side].store(part, below.select(paths ^ (old ^ new ^ own), paths));
                }
            }
            for part in 0..V {
                let lanes = |bits: u32| u64::from(bits >> (16 * part));
                let left = mask32x16::from_bitmask(simd, lanes(old & !new & !own));
                let joined = mask32x16::from_bitmask(simd, lanes(new & !old));
                let entering = mask32x16::from_bitmask(simd, lanes(own));
                // Old ancestors lose the subtree and new ones gain it. Arcs within it, up from `near`, turn over.
                let sizes: f32x16<S> = self.sizes[each].load(simd, part);
                let turned = left & sizes.simd_lt(size);
                self.sizes[each].store(part, rehang(sizes, size, left, joined, turned));
                let surpluses = self.surplus[each].load(simd, part);
                self.surplus[each].store(part, rehang(surpluses, surplus, left, joined, turned));
                let forbidden: f32x16<S> = self.forbidden[each].load(simd, part);
                let fresh = f32x16::splat(simd, -1f32.copysign(surplus));
                self.forbidden[each]
                    .store(part, entering.select(fresh, turned.select(-forbidden, forbidden)));
            }
        }
    }
}

/// Updates a sum over subtrees when one that sums to `moved` is hung elsewhere.
#[inline(always)]
fn rehang<S: Simd>(
    sums: f32x16<S>,
    moved: f32,
    left: mask32x16<S>,
    joined: mask32x16<S>,
    turned: mask32x16<S>,
) -> f32x16<S> {
    let moved = f32x16::splat(sums.simd, moved);
    turned.select(moved - sums, left.select(sums - moved, joined.select(sums + moved, sums)))
}
