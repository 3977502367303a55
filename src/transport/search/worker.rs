//! One thread's way through a batch of blocks: the sketches, then the lifted bounds, then the solves.
//!
//! The first batch begins with its most promising signatures, so that the threshold is near its final value from then on.

use std::time::Instant;

use fearless_simd::Level;

use super::bounded::{Bounded, least_first, take_least};
use super::sketch_stages::{Gaps, Goal, SketchStages};
use super::store::{Form, Store};
use crate::error::Result;
use crate::transport::bound::{PackedLift, ROW, axes_bound, margin};
use crate::transport::pair::{LargePair, Solver, vast_plan};
use crate::transport::signature::MANY_DIMENSIONS;
use crate::transport::simd::read_ahead;
use crate::transport::solve::small::Packed;
use crate::transport::stages::{Stage, Tally};
use crate::transport::vector::room_for_points;

/// The first threshold comes from this many leaves, of which this many signatures for each result are lifted.
/// More start nearer the final threshold, and spend more on what it would have rejected.
const SEED_LEAVES: usize = 24;
const SEEDS_PER_RESULT: usize = 8;

/// How many are on their way from memory while one is worked on. More only crowd the CPU's queue of loads.
const SIGNATURES_AHEAD: usize = 6;

/// From this many dimensions on, a pair's costs take longer than its solve. A lift would only find them twice.
const COSTLY_DIMENSIONS: usize = 48;

/// A slot that waits to be solved.
struct Queued {
    /// At most its distance.
    bound: f64,
    slot: u32,
    /// The stage that found the bound, and that rejects the slot if the threshold falls below it.
    stage: Stage,
}

/// One thread's pass through the stages.
pub(crate) struct Worker<'a, T, F> {
    stages: &'a SketchStages<'a, T, F>,
    solver: Solver,
    queue: Vec<Queued>,
    gaps: Gaps,
    pub tally: Tally,
}

impl<'a, T: Store<F>, F: Form> Worker<'a, T, F> {
    pub fn new(stages: &'a SketchStages<'a, T, F>, started: Instant) -> Self {
        Self {
            stages,
            solver: Solver::new(),
            queue: Vec::new(),
            gaps: Gaps::new(),
            tally: Tally::since(started),
        }
    }

    fn scan(&mut self, leaves: &[Bounded], slots: &mut Vec<Bounded>) -> Result<()> {
        self.stages.scan(leaves, slots, &mut self.gaps, &mut self.tally)
    }

    pub fn search_blocks(&mut self, blocks: &[usize]) -> Result<()> {
        self.tally.book(Stage::Root, 0);
        let Goal { count, exhaustive, .. } = self.stages.goal;
        let mut leaves = self.stages.leaves(blocks, &mut self.tally)?;
        let mut slots = Vec::new();
        self.gaps.clear();
        if self.stages.ranking.threshold() == self.stages.goal.radius && count < usize::MAX && !exhaustive {
            let scanned = least_first(&mut leaves, SEED_LEAVES.max(count / (ROW / SEEDS_PER_RESULT)));
            self.scan(&leaves[..scanned], &mut slots)?;
            self.solve_most_promising(&mut slots, count.saturating_mul(SEEDS_PER_RESULT))?;
            self.scan(&leaves[scanned..], &mut slots)?;
            // Whatever the seeds missed is nearly always in the best quarter of what is still within reach.
            let limit = self.stages.limit();
            let within_reach = slots.iter().filter(|slot| slot.bound() <= limit).count();
            self.solve_most_promising(&mut slots, within_reach / 4)?;
        } else {
            self.scan(&leaves, &mut slots)?;
        }
        self.lift(&slots)?;
        self.solve(usize::MAX)
    }

    /// Takes out about the `most` slots with the least bounds, lifts them, and solves enough to lower the threshold.
    fn solve_most_promising(&mut self, slots: &mut Vec<Bounded>, most: usize) -> Result<()> {
        self.lift(&take_least(slots, most))?;
        self.solve(self.stages.goal.count)
    }

    /// Queues the slots that the axes and the lifted bound both let pass.
    fn lift(&mut self, slots: &[Bounded]) -> Result<()> {
        let SketchStages { store, goal, .. } = self.stages;
        let limit = self.stages.limit();
        let (mut near, mut kept) = (vec![0; slots.len()], 0);
        for slot in slots {
            near[kept] = slot.number();
            kept += usize::from(slot.bound() <= limit);
        }
        near.truncate(kept);
        self.tally.book(Stage::Axes, slots.len() - near.len());
        if goal.exhaustive {
            self.queue.extend(near.into_iter().map(|slot| Queued {
                bound: 0.0,
                slot: slot as u32,
                stage: Stage::Lift,
            }));
            return Ok(());
        }
        let mut signatures = Vec::with_capacity(near.len());
        store.unchecked_signatures(&near, &mut signatures)?;
        match goal.query.packed_lift().zip(F::packed(&signatures)) {
            Some((lift, packed)) if packed.iter().all(PackedLift::takes) => {
                self.lift_in_whole_numbers(lift, &near, packed)
            }
            _ => self.lift_one_by_one(slots.iter().filter(|slot| slot.bound() <= limit), &signatures),
        }
    }

    fn lift_in_whole_numbers(
        &mut self,
        lift: &PackedLift,
        slots: &[usize],
        signatures: &[Packed],
    ) -> Result<()> {
        let (threshold, queued) = (self.stages.ranking.threshold(), self.queue.len());
        let (mut bounds, mut gaps) = (vec![threshold; slots.len()], vec![0.0; slots.len()]);
        if self.stages.goal.query.signature().vector().is_some() {
            for ((&slot, gap), room) in slots.iter().zip(&mut gaps).zip(&mut bounds) {
                *gap = self.stages.least_gap(slot, &self.gaps)?;
                *room = threshold - *gap;
            }
        }
        lift.bounds(Level::new(), signatures, &mut bounds);
        for ((&slot, gap), bound) in slots.iter().zip(gaps).zip(bounds) {
            if gap + bound <= threshold {
                self.queue.push(Queued { bound: gap + bound, slot: slot as u32, stage: Stage::Lift });
            }
        }
        self.tally.book(Stage::Lift, slots.len() - (self.queue.len() - queued));
        Ok(())
    }

    fn lift_one_by_one<'s>(
        &mut self,
        slots: impl Iterator<Item = &'s Bounded>,
        signatures: &[F::Signature<'_>],
    ) -> Result<()> {
        let SketchStages { goal, ranking, .. } = self.stages;
        let (threshold, has_vector) = (ranking.threshold(), goal.query.signature().vector().is_some());
        let is_costly = goal.query.signature().dimensions() >= COSTLY_DIMENSIONS;
        let (mut large, mut rejected) = (Vec::new(), 0);
        if let Some(table) = goal.table {
            table.measure_all(
                signatures.iter().map(|&signature| signature.into().signature()),
                goal.checkpoint,
            )?;
        }
        for (&scanned, &signature) in
            slots.zip(read_ahead(signatures, SIGNATURES_AHEAD, |&later| later.into().stored_values()))
        {
            if goal.table.is_none() && (is_costly || signature.into().lanes_beside(goal.query).is_none()) {
                large.push(scanned);
                continue;
            }
            let slot = scanned.number();
            let gap = if has_vector { self.stages.least_gap(slot, &self.gaps)? } else { 0.0 };
            let room = room_for_points(threshold, gap);
            let bound = gap
                + room.map_or(0.0, |room| match goal.table {
                    Some(table) => table.lower_bound(&signature.into().signature(), room),
                    None => self.solver.lower_bound(goal.query, signature.into(), room),
                });
            if bound <= threshold {
                self.queue.push(Queued { bound, slot: slot as u32, stage: Stage::Lift });
            } else {
                rejected += 1;
            }
        }
        self.tally.book(Stage::Lift, rejected);
        large.into_iter().try_for_each(|slot| self.queue_large(slot))
    }

    /// A large or costly pair has no lifted bound before its solve. It is queued by a finer contraction along
    /// axes than a sketch holds, so that the most promising come first. Along many axes that costs more than a solve, and the sketch serves.
    fn queue_large(&mut self, scanned: Bounded) -> Result<()> {
        let SketchStages { store, goal, ranking, .. } = self.stages;
        let (query, slot) = (goal.query.signature(), scanned.number());
        let gap = self.stages.least_gap(slot, &self.gaps)?;
        let bound = if query.dimensions() < MANY_DIMENSIONS {
            (goal.checkpoint)()?;
            let candidate = store.signature(slot)?.into().signature();
            axes_bound(query, &candidate) - margin(query, &candidate) + gap
        } else {
            gap.max(self.stages.least_distance(scanned).into())
        };
        let passed = bound <= ranking.threshold();
        self.queue.extend(passed.then_some(Queued { bound, slot: slot as u32, stage: Stage::Axes }));
        self.tally.book(Stage::Axes, usize::from(!passed));
        Ok(())
    }

    /// Solves up to `most` of the queue, least bound first, and drops what the threshold has passed.
    fn solve(&mut self, mut most: usize) -> Result<()> {
        let SketchStages { store, goal, ranking, .. } = self.stages;
        self.queue.sort_unstable_by(|a, b| b.bound.total_cmp(&a.bound));
        while most > 0 {
            let threshold = ranking.threshold();
            let Some(Queued { slot, .. }) = self.queue.pop_if(|next| next.bound <= threshold) else {
                self.queue.drain(..).for_each(|left| self.tally.count(left.stage, 1));
                break;
            };
            most -= 1;
            (goal.checkpoint)()?;
            let limit = if goal.exhaustive { f64::INFINITY } else { threshold };
            match self.distance_within(slot as usize, limit)? {
                Ok(distance) => {
                    self.tally.stats.solved += 1;
                    ranking.add(slot as usize, distance, || store.group(slot as usize))?;
                }
                Err(stage) => self.tally.count(stage, 1),
            }
        }
        self.tally.book(Stage::Solve, 0);
        Ok(())
    }

    /// At most a slot's distance. `limit` says where a tight bound matters most.
    pub fn lifted_bound(&mut self, slot: usize, limit: f64) -> Result<f64> {
        let (query, gap) = (self.stages.goal.query, self.stages.gap_to(slot)?);
        let Some(room) = room_for_points(limit, gap) else { return Ok(gap) };
        Ok(gap + self.solver.lower_bound(query, self.stages.store.signature(slot)?.into(), room))
    }

    /// A slot's exact distance, or the stage that proved it above `limit`.
    pub fn distance_within(&mut self, slot: usize, limit: f64) -> Result<Result<f64, Stage>> {
        let gap = self.stages.gap_to(slot)?;
        let Some(room) = room_for_points(limit, gap) else { return Ok(Err(Stage::Solve)) };
        Ok(self.points_within(slot, room)?.map(|distance| distance + gap))
    }

    /// The same for the points alone.
    fn points_within(&mut self, slot: usize, limit: f64) -> Result<Result<f64, Stage>> {
        let (query, candidate) = (self.stages.goal.query, self.stages.store.signature(slot)?.into());
        if candidate.lanes_beside(query).is_some() {
            return Ok(self.solver.distance_within(query, candidate, limit).ok_or(Stage::Solve));
        }
        self.tally.book(Stage::Solve, 0);
        let candidate = candidate.signature();
        if let Some(plan) = vast_plan(query.signature(), &candidate, self.stages.goal.checkpoint)? {
            return Ok(Some(plan.cost()).filter(|&distance| distance <= limit).ok_or(Stage::Solve));
        }
        let pair = LargePair::through_tree(query, &candidate, self.stages.goal.table, limit);
        // If no level was solved, the time went into the solve's costs.
        self.tally.book(
            if limit.is_finite() && LargePair::has_tree(query) { Stage::Tree } else { Stage::Solve },
            0,
        );
        Ok(pair.ok_or(Stage::Tree).and_then(|pair| pair.distance().ok_or(Stage::Solve)))
    }
}
