//! The search by a weighted sum of several distances, each over a store of its own.
//!
//! Every store has its own order of slots, so no block can be passed over for all terms at once. Instead each term's
//! sketches bound all candidates, and those are taken in order of their summed bounds. Rounding is monotone, so a sum of
//! bounds is at most the sum of the distances, to the bit.

use std::time::Instant;

use rayon::prelude::*;

use super::bounded::{Bounded, least_first};
use super::direction::Direction;
use super::ranking::Ranking;
use super::sketch_stages::{Gaps, Goal, SketchStages};
use super::store::{BLOCK, PackedForm, Store, Vectors};
use super::worker::Worker;
use crate::error::Result;
use crate::transport::bound::ROW;
use crate::transport::pair::Prepared;
use crate::transport::stages::{Stage, Stats, Tally};

/// The first round takes this many candidates for each result, and each later one this many times the last.
const GROWTH: usize = 8;

/// Candidates that a thread takes at a time.
const SHARE: usize = 64;

/// What a distance is measured from.
#[derive(Clone, Debug)]
pub(crate) enum Wish {
    Points(Box<Prepared>),
    /// For a store with vectors.
    Along(Direction),
}

/// One of the distances that are added up.
pub(crate) struct Term<'a, T> {
    pub store: &'a T,
    pub wish: &'a Wish,
    /// Positive and finite.
    pub weight: f64,
}

/// As [`nearest`](super::nearest), by the sum of the terms in their order. The goal and the results are in the slots
/// of the first. `slot_in` gives the slot in another store of what that has in a slot. Whatever one of them lacks is no
/// result.
pub(crate) fn nearest_by_sum<T: Store>(
    terms: &[Term<T>],
    goal: Goal<()>,
    slot_in: impl Fn(&T, usize) -> Result<Option<usize>> + Sync,
) -> Result<(Vec<(usize, f64)>, Stats)> {
    let (store, mut tally) = (terms[0].store, Tally::since(Instant::now()));
    let slots = shared_slots(store, goal, &terms[1..], slot_in)?;
    let candidates = slots.len() / terms.len();
    tally.book(Stage::Filter, store.len() - candidates);

    let mask_of = |(at, term): (usize, &Term<T>)| {
        let mut mask = vec![[0; ROW]; term.store.balls().len()];
        for &slot in slots.iter().skip(at).step_by(terms.len()) {
            mask.as_flattened_mut()[slot as usize / ROW] |= 1 << (slot as usize % ROW);
        }
        mask
    };
    let masks: Vec<_> = terms.iter().enumerate().map(mask_of).collect();
    let measures: Vec<_> =
        terms.iter().zip(&masks).map(|(term, mask)| Measure::of(term, mask)).collect::<Result<_>>()?;
    let sum = Sum {
        store,
        weights: terms.iter().map(|term| term.weight).collect(),
        measures: &measures,
        slots: &slots,
        ranking: Ranking::new(goal.count, goal.radius),
        exhaustive: goal.exhaustive,
    };
    let bounded = |candidate| Bounded::below(sum.of(sum.floors_of(candidate)), candidate);
    let mut rest: Vec<_> = (0..candidates).into_par_iter().with_min_len(BLOCK).map(bounded).collect();

    let (mut stats, mut round) = (Stats::default(), goal.count);
    while !rest.is_empty() {
        let (limit, before) = (sum.limit(), rest.len());
        rest.retain(|candidate| f64::from(candidate.bound()) <= limit);
        round = round.saturating_mul(GROWTH);
        let taken = least_first(&mut rest, round);
        rest[..taken].sort_unstable();
        tally.book(Stage::Axes, before - rest.len());
        let shares: Vec<_> =
            rest[..taken].par_chunks(SHARE).map(|share| sum.test(share)).collect::<Result<_>>()?;
        stats = shares.into_iter().fold(stats, Stats::merge).merge(tally.stats);
        tally = Tally::since(Instant::now());
        rest.drain(..taken);
    }
    Ok((sum.ranking.finish(), stats.merge(tally.stats).out_of(store.len())))
}

/// For each wanted signature that all stores have, its slot in each.
fn shared_slots<T: Store>(
    store: &T,
    goal: Goal<()>,
    added: &[Term<T>],
    slot_in: impl Fn(&T, usize) -> Result<Option<usize>> + Sync,
) -> Result<Vec<u32>> {
    let of_block = |block: usize| {
        let (live, mut slots) =
            (goal.among.map_or_else(|| store.live(block), |among| &among[block]), Vec::new());
        for slot in (0..BLOCK).filter(|at| live[at / ROW] >> (at % ROW) & 1 == 1).map(|at| block * BLOCK + at)
        {
            let first = slots.len();
            slots.push(slot as u32);
            for term in added {
                slots.extend(slot_in(term.store, slot)?.map(|slot| slot as u32));
            }
            if slots.len() - first <= added.len() {
                slots.truncate(first);
            }
        }
        Ok(slots)
    };
    Ok((0..store.balls().len()).into_par_iter().map(of_block).collect::<Result<Vec<_>>>()?.concat())
}

/// One term, with what a first pass has found of each slot.
enum Measure<'a, T> {
    Staged { stages: Box<SketchStages<'a, T, PackedForm>>, floors: Vec<f32> },
    Directed { direction: &'a Direction, stored: &'a dyn Vectors, products: Vec<i32> },
}

impl<'a, T: Store> Measure<'a, T> {
    fn of(term: &Term<'a, T>, mask: &'a [[u32; ROW]]) -> Result<Self> {
        match term.wish {
            Wish::Points(query) => {
                let goal = Goal { among: Some(mask), ..Goal::new(query, usize::MAX, f64::INFINITY) };
                let stages = SketchStages::new(term.store, goal)?;
                Ok(Self::Staged { floors: floors(&stages)?, stages: stages.into() })
            }
            Wish::Along(direction) => {
                let stored = term.store.vectors().expect("a direction is for a store with vectors");
                Ok(Self::Directed { direction, stored, products: direction.products(stored, mask)? })
            }
        }
    }

    fn floor(&self, slot: usize) -> f64 {
        match self {
            Self::Staged { floors, .. } => floors[slot].into(),
            Self::Directed { direction, products, .. } => direction.floor(products[slot]),
        }
    }

    fn worker(&'a self) -> Option<Worker<'a, T, PackedForm>> {
        let Self::Staged { stages, .. } = self else { return None };
        Some(Worker::new(stages, Instant::now()))
    }
}

/// By slot, what the sketches prove of the distance.
fn floors<T: Store>(stages: &SketchStages<T, PackedForm>) -> Result<Vec<f32>> {
    let mut floors = vec![0.0; stages.store.balls().len() * BLOCK];
    let blocks =
        floors.par_chunks_mut(BLOCK).enumerate().filter(|&(block, _)| *stages.live(block) != [0; ROW]);
    blocks.try_for_each(|(block, floors)| -> Result<()> {
        let (mut slots, tally) = (Vec::with_capacity(BLOCK), &mut Tally::since(Instant::now()));
        stages.scan(&stages.leaves(&[block], tally)?, &mut slots, &mut Gaps::new(), tally)?;
        slots.into_iter().for_each(|slot| floors[slot.number() % BLOCK] = stages.least_distance(slot));
        Ok(())
    })?;
    Ok(floors)
}

/// What the threads of one search share. Its lists are by term.
struct Sum<'a, T> {
    /// That of the first.
    store: &'a T,
    weights: Vec<f64>,
    measures: &'a [Measure<'a, T>],
    /// Candidate after candidate.
    slots: &'a [u32],
    ranking: Ranking,
    exhaustive: bool,
}

impl<T: Store> Sum<'_, T> {
    fn of(&self, distances: impl Iterator<Item = f64>) -> f64 {
        distances.zip(&self.weights).fold(0.0, |sum, (distance, weight)| sum + weight * distance)
    }

    fn slots_of(&self, candidate: usize) -> &[u32] {
        &self.slots[candidate * self.weights.len()..][..self.weights.len()]
    }

    fn floors_of(&self, candidate: usize) -> impl Iterator<Item = f64> {
        self.slots_of(candidate)
            .iter()
            .zip(self.measures)
            .map(|(&slot, measure)| measure.floor(slot as usize))
    }

    fn limit(&self) -> f64 {
        if self.exhaustive { f64::INFINITY } else { self.ranking.threshold() }
    }

    /// The most that one term may cost, beside the others' bounds. It gives way by more than any sum can round.
    fn room(&self, term: usize, bounds: &[f64], limit: f64) -> f64 {
        let others =
            self.of(bounds.iter().enumerate().map(|(at, &bound)| if at == term { 0.0 } else { bound }));
        ((limit - others + 1e-12 * limit) / self.weights[term]).max(0.0)
    }

    fn test(&self, candidates: &[Bounded]) -> Result<Stats> {
        let mut tally = Tally::since(Instant::now());
        let mut workers: Vec<_> = self.measures.iter().map(Measure::worker).collect();
        for candidate in candidates.iter().map(|candidate| candidate.number()) {
            match self.distance(candidate, &mut workers)? {
                Ok(distance) => {
                    let slot = self.slots_of(candidate)[0] as usize;
                    self.ranking.add(slot, distance, || self.store.group(slot))?;
                    tally.stats.solved += 1;
                    tally.book(Stage::Solve, 0);
                }
                Err(stage) => tally.book(stage, 1),
            }
        }
        Ok(tally.stats)
    }

    /// The exact sum, or the stage that proved it above the threshold. Each term's bound rises from its floor to its
    /// lifted bound, and then to its distance.
    fn distance(
        &self,
        candidate: usize,
        workers: &mut [Option<Worker<T, PackedForm>>],
    ) -> Result<Result<f64, Stage>> {
        let (limit, mut bounds) = (self.limit(), Vec::from_iter(self.floors_of(candidate)));
        let mut proved_by = Stage::Axes;
        for stage in [Stage::Lift, Stage::Solve].into_iter().skip(usize::from(limit.is_infinite())) {
            for (term, (worker, &slot)) in workers.iter_mut().zip(self.slots_of(candidate)).enumerate() {
                if self.of(bounds.iter().copied()) > limit {
                    return Ok(Err(proved_by));
                }
                let (slot, room) = (slot as usize, self.room(term, &bounds, limit));
                bounds[term] = match (worker, &self.measures[term], stage) {
                    (Some(worker), _, Stage::Lift) => worker.lifted_bound(slot, room)?.max(bounds[term]),
                    (Some(worker), ..) => worker.distance_within(slot, room)?.unwrap_or(f64::INFINITY),
                    (None, Measure::Directed { direction, stored, .. }, Stage::Solve) => {
                        bounds[term] + direction.rest(*stored, slot)?
                    }
                    (None, ..) => continue,
                };
                proved_by = stage;
            }
        }
        Ok(Some(self.of(bounds.into_iter())).filter(|sum| sum.is_finite()).ok_or(Stage::Solve))
    }
}
