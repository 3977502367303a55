//! The staged search for the signatures nearest to a query.
//!
//! Blocks come from the k-d tree, nearest first, and go through the stages a batch at a time. The first batch
//! begins with its most promising signatures, so that the threshold is near its final value from then on.

use std::collections::HashMap;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};

use super::axes::{Axes, ROW, Row};
use super::bounds::{axes_bound, margin};
use super::large::LargePair;
use super::prefetch::read_ahead;
use super::prepared::Prepared;
use super::ranking::Ranking;
use super::solver::Solver;
use super::stats::{Stage, Stats};
use super::store::{Form, Store};
use super::vector::room_for_points;
use super::vector_rows::{HEAD, Probe};
use crate::Result;

/// Blocks in a batch. Larger batches solve in a better order, and let the threshold fall later.
pub(super) const BATCH: usize = 8;

/// Other threads join a search at once if many batches are left, and else once it has run this long with a few left.
/// For less work, waking them and filling their caches costs more than they save.
const TIME_ALONE: Duration = Duration::from_micros(800);
const MANY_BATCHES: usize = 24;
const FEWEST_SHARED: usize = 3;

/// The first threshold comes from this many leaves, of which this many signatures for each result are lifted.
/// More start nearer the final threshold, and spend more on what it would have rejected.
const SEED_LEAVES: usize = 48;
const SEEDS_PER_RESULT: usize = 4;

/// How many are on their way from memory while one is worked on. More only crowd the CPU's queue of loads.
const LEAVES_AHEAD: usize = 2;
const SIGNATURES_AHEAD: usize = 4;

/// Decides whether the signature in a slot may be a result. It sees only those that the axes let pass.
pub(crate) type Filter<'a> = &'a (dyn Fn(usize) -> Result<bool> + Sync);

/// What to look for.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub query: &'a Prepared,
    /// At least 1; `usize::MAX` for all within `radius`.
    pub count: usize,
    pub radius: f64,
    pub filter: Option<Filter<'a>>,
    /// Solves every pair in full.
    pub exhaustive: bool,
}

/// The slots and distances of the nearest signatures, in no order. All that tie with the last are included.
pub(crate) fn nearest<F: Form>(
    store: &impl Store<F>,
    request: Request,
) -> Result<(Vec<(usize, f64)>, Stats)> {
    nearest_sharing_after(TIME_ALONE, store, request)
}

/// As [`nearest`], with the time for which a search of few batches stays on the calling thread.
pub(super) fn nearest_sharing_after<F: Form>(
    time_alone: Duration,
    store: &impl Store<F>,
    request: Request,
) -> Result<(Vec<(usize, f64)>, Stats)> {
    let started = Instant::now();
    let (axes, signature) = (store.axes(), request.query.signature());
    signature.check_dimensions(axes.dimensions())?;
    let mut sketch = Vec::with_capacity(axes.features());
    axes.sketch_on(store.grid(), signature, &mut sketch);
    let probe = store.vectors().zip(signature.vector()).map(|(stored, vector)| Probe::new(stored, vector));
    let margin = store.grid().margin(signature) + probe.as_ref().map_or(0.0, |probe| probe.error);
    let centroid = probe.as_ref().map_or_else(|| axes.centroid(&sketch).collect(), Probe::head);
    let ranking = Ranking::new(request.count, request.radius);
    let search = Search { store, form: PhantomData, request, sketch, probe, margin, ranking };

    let mut order = store.balls().nearest(&centroid);
    let mut next_blocks = |most: usize| -> Vec<usize> {
        let limit = search.sketch_limit() + axes.centroid_error();
        let reachable = order.by_ref().take_while(|&(_, _, all_later)| all_later <= limit);
        reachable.filter(|&(_, own, _)| own <= limit).map(|(block, ..)| block).take(most).collect()
    };
    let mut first = Worker::new(&search, started);
    first.search_blocks(&next_blocks(BATCH))?;
    let (rest, cursor) = (next_blocks(usize::MAX), AtomicUsize::new(0));
    first.book(Stage::Root, 0);
    let next_batch = || rest.chunks(BATCH).nth(cursor.fetch_add(1, Ordering::Relaxed));
    let alone = || rest.len() < MANY_BATCHES * BATCH && started.elapsed() < time_alone;
    while let Some(batch) = alone().then(next_batch).flatten() {
        first.search_blocks(batch)?;
    }
    let drain = |mut worker: Worker<_, _>| {
        std::iter::from_fn(next_batch)
            .try_for_each(|batch| worker.search_blocks(batch))
            .map(|()| worker.stats)
    };
    let left = rest.len().div_ceil(BATCH).saturating_sub(cursor.load(Ordering::Relaxed));
    let helpers = if left < FEWEST_SHARED { 0 } else { rayon::current_num_threads().min(left) - 1 };
    let mut shares: Vec<_> = (0..helpers).map(|_| Ok(Stats::default())).collect();
    let own = rayon::in_place_scope(|scope| {
        for share in &mut shares {
            scope.spawn(|_| *share = drain(Worker::new(&search, Instant::now())));
        }
        drain(first)
    });
    let stats = shares.into_iter().try_fold(own?, |all, share| share.map(|share| all.merge(share)))?;
    drop(order);
    Ok((search.ranking.finish(), stats.out_of(store.len())))
}

/// What the threads of one search share.
struct Search<'a, T, F> {
    store: &'a T,
    form: PhantomData<F>,
    request: Request<'a>,
    sketch: Vec<i16>,
    /// For a store that holds vectors apart.
    probe: Option<Probe<'a>>,
    margin: f64,
    ranking: Ranking,
}

impl<T: Store<F>, F: Form> Search<'_, T, F> {
    /// A sketch's bound above this, in the grid's units, rejects.
    /// Sketches describe all of the mass, so they say nothing of a partial match.
    fn sketch_limit(&self) -> f64 {
        let unbounded = self.request.exhaustive || self.request.query.is_partial();
        if unbounded {
            f64::INFINITY
        } else {
            self.store.grid().in_units(self.ranking.threshold() + self.margin)
        }
    }

    /// The exact gap between the query's vector and a slot's, or 0 if there are none.
    fn gap_to(&self, slot: usize) -> Result<f64> {
        let query = self.request.query.signature();
        match &self.probe {
            Some(probe) => probe.gap_to(slot),
            None if query.vector().is_none() => Ok(0.0),
            None => Ok(query.gap_to(&self.store.signature(slot)?.into().signature())),
        }
    }
}

/// A leaf or a slot with its bound in squared steps, in one integer that orders by the bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bounded(u64);

impl Bounded {
    fn bound(self) -> f32 {
        f32::from_bits((self.0 >> 32) as u32)
    }

    fn number(self) -> usize {
        self.0 as u32 as usize
    }

    /// Appends the lanes that have a bit in `passed`, numbered from `first`.
    #[inline(always)]
    fn collect((bounds, mut passed): ([f32; ROW], u32), first: usize, out: &mut Vec<Self>) {
        while passed != 0 {
            let lane = passed.trailing_zeros() as usize % ROW;
            passed &= passed - 1;
            out.push(Self(u64::from(bounds[lane].to_bits()) << 32 | (first + lane) as u64));
        }
    }
}

/// Moves the `count` least to the front, and returns how many that is.
fn least_first(items: &mut [Bounded], count: usize) -> usize {
    if count < items.len() {
        items.select_nth_unstable(count);
    }
    count.min(items.len())
}

/// A slot that waits to be solved.
struct Queued {
    /// At most its distance.
    bound: f64,
    slot: u32,
    /// The stage that found the bound, and that rejects the slot if the threshold falls below it.
    stage: Stage,
}

/// One thread's pass through the stages.
struct Worker<'a, T, F> {
    search: &'a Search<'a, T, F>,
    solver: Solver,
    queue: Vec<Queued>,
    /// By slot, what scanning has proved of the gaps of those that it let pass.
    gaps: HashMap<usize, f64>,
    stats: Stats,
    clock: Instant,
}

impl<'a, T: Store<F>, F: Form> Worker<'a, T, F> {
    fn new(search: &'a Search<'a, T, F>, clock: Instant) -> Self {
        Self {
            search,
            solver: Solver::new(),
            queue: Vec::new(),
            gaps: HashMap::new(),
            stats: Stats::default(),
            clock,
        }
    }

    /// Books the time since the last booking to `stage`.
    fn book(&mut self, stage: Stage, rejected: usize) {
        let now = Instant::now();
        self.stats.record(stage, rejected, now - std::mem::replace(&mut self.clock, now));
    }

    fn search_blocks(&mut self, blocks: &[usize]) -> Result<()> {
        self.book(Stage::Root, 0);
        let Request { count, exhaustive, .. } = self.search.request;
        let mut leaves = self.leaves(blocks)?;
        let mut slots = Vec::new();
        self.gaps.clear();
        if self.search.ranking.threshold() == self.search.request.radius && count < usize::MAX && !exhaustive
        {
            let scanned = least_first(&mut leaves, SEED_LEAVES.max(count / SEEDS_PER_RESULT));
            self.scan(&leaves[..scanned], &mut slots)?;
            self.solve_most_promising(&mut slots, count.saturating_mul(SEEDS_PER_RESULT))?;
            self.scan(&leaves[scanned..], &mut slots)?;
            // Whatever the seeds missed is nearly always in the better half of what is still within reach.
            let limit = Axes::squared_steps(self.search.sketch_limit());
            let within_reach = slots.iter().filter(|slot| slot.bound() <= limit).count();
            self.solve_most_promising(&mut slots, within_reach / 2)?;
        } else {
            self.scan(&leaves, &mut slots)?;
        }
        self.lift(&slots)?;
        self.solve(usize::MAX)
    }

    /// Takes out the `most` slots with the least bounds, lifts them, and solves enough to lower the threshold.
    fn solve_most_promising(&mut self, slots: &mut Vec<Bounded>, most: usize) -> Result<()> {
        let best = least_first(slots, most);
        self.lift(&slots[..best])?;
        slots.drain(..best);
        self.solve(self.search.request.count)
    }

    /// The leaves of `blocks` whose boxes are within reach.
    fn leaves(&mut self, blocks: &[usize]) -> Result<Vec<Bounded>> {
        let Search { store, sketch, probe, .. } = self.search;
        let (axes, limit) = (store.axes(), Axes::squared_steps(self.search.sketch_limit()));
        let boxes: Vec<_> = blocks
            .iter()
            .map(|&block| {
                Ok((
                    block,
                    store.boxes(block)?,
                    probe.as_ref().map(|probe| probe.stored.head_boxes(block)).transpose()?,
                ))
            })
            .collect::<Result<_>>()?;
        let (mut leaves, mut rejected) = (Vec::with_capacity(blocks.len() * ROW), 0);
        dispatch!(Level::new(), simd => {
            for &(block, rows, head_boxes) in read_ahead(&boxes, 1, |(_, rows, _)| rows.as_flattened()) {
                let (lows, highs) = rows.split_at(axes.features());
                let (mut bounds, mut near) = axes.bounds::<_, true>(simd, sketch, [lows, highs], u32::MAX, limit);
                if let Some((probe, head_boxes)) = probe.as_ref().zip(head_boxes) {
                    (bounds, near) = probe.joined(&bounds, &probe.to_boxes(simd, head_boxes), limit);
                }
                for (leaf, &live) in store.live(block).iter().enumerate() {
                    rejected += (!near >> leaf & 1) * live.count_ones();
                    near &= !(u32::from(live == 0) << leaf);
                }
                Bounded::collect((bounds, near), block * ROW, &mut leaves);
            }
        });
        self.book(Stage::Boxes, rejected as usize);
        Ok(leaves)
    }

    /// Appends the slots of `leaves` whose sketches are within reach.
    fn scan(&mut self, leaves: &[Bounded], slots: &mut Vec<Bounded>) -> Result<()> {
        let Search { store, sketch, probe, .. } = self.search;
        let (axes, limit) = (store.axes(), Axes::squared_steps(self.search.sketch_limit()));
        let (mut near, mut by_box, mut by_axes) = (Vec::with_capacity(leaves.len()), 0, 0);
        for leaf in leaves {
            let live = store.live(leaf.number() / ROW)[leaf.number() % ROW];
            if leaf.bound() > limit {
                by_box += live.count_ones() as usize;
            } else {
                near.push((leaf.number(), live, store.sketches(leaf.number())?));
            }
        }
        self.stats.record(Stage::Boxes, by_box, Duration::ZERO);
        if let Some(probe) = probe {
            return self.scan_with_vectors(probe, &near, slots);
        }
        dispatch!(Level::new(), simd => {
            for &(leaf, live, rows) in read_ahead(&near, LEAVES_AHEAD, |(.., rows)| axes.first_frame(rows)) {
                let found = axes.bounds::<_, false>(simd, sketch, [rows, rows], live, limit);
                by_axes += (live ^ found.1).count_ones() as usize;
                Bounded::collect(found, leaf * ROW, slots);
            }
        });
        self.book(Stage::Axes, by_axes);
        Ok(())
    }

    /// Takes each leaf's number, live slots and sketches. The heads come first, since they reject the most for each
    /// byte. Then the axes say how much room is left for the gaps, which grow until none of the leaf is within it.
    fn scan_with_vectors(
        &mut self,
        probe: &Probe,
        leaves: &[(usize, u32, &[Row])],
        slots: &mut Vec<Bounded>,
    ) -> Result<()> {
        let Search { store, sketch, .. } = self.search;
        let (axes, limit) = (store.axes(), Axes::squared_steps(self.search.sketch_limit()));
        let leaves: Vec<_> =
            leaves.iter().map(|leaf| Ok((leaf, probe.stored.rows(leaf.0)?))).collect::<Result<_>>()?;
        let (whole_room, mut rejected) = (probe.allowances(&[0.0; ROW], limit), 0);
        dispatch!(Level::new(), simd => {
            for &(&(leaf, live, sketches), rows) in read_ahead(&leaves, LEAVES_AHEAD, |(_, rows)| bytemuck::cast_slice(&rows[..HEAD])) {
                let mut sums = [0; ROW];
                let mut near = probe.advance(simd, (0, &rows[..HEAD]), &mut sums, &whole_room, live);
                if near != 0 {
                    let (bounds, passed) = axes.bounds::<_, false>(simd, sketch, [sketches, sketches], near, limit);
                    let room = probe.allowances(&bounds, limit);
                    near = passed & probe.joined(&bounds, &sums, limit).1;
                    near = probe.advance(simd, (HEAD, rows), &mut sums, &room, near);
                    if near != 0 {
                        let first = slots.len();
                        Bounded::collect((probe.joined(&bounds, &sums, limit).0, near), leaf * ROW, slots);
                        let found = slots[first..].iter().map(|slot| slot.number());
                        self.gaps.extend(found.map(|slot| (slot, probe.least_gap(sums[slot % ROW]))));
                    }
                }
                rejected += (live ^ near).count_ones() as usize;
            }
        });
        self.book(Stage::Axes, rejected);
        Ok(())
    }

    /// Queues the slots that the axes, the filter and the lifted bound all let pass.
    fn lift(&mut self, slots: &[Bounded]) -> Result<()> {
        let Search { store, request, ranking, .. } = self.search;
        let limit = Axes::squared_steps(self.search.sketch_limit());
        let mut near: Vec<usize> =
            slots.iter().filter(|slot| slot.bound() <= limit).map(|slot| slot.number()).collect();
        self.book(Stage::Axes, slots.len() - near.len());
        if let Some(filter) = request.filter {
            let all = std::mem::take(&mut near);
            for &slot in &all {
                near.extend(filter(slot)?.then_some(slot));
            }
            self.book(Stage::Filter, all.len() - near.len());
        }
        if request.exhaustive {
            self.queue.extend(near.into_iter().map(|slot| Queued {
                bound: 0.0,
                slot: slot as u32,
                stage: Stage::Lift,
            }));
            return Ok(());
        }
        let (mut small, mut large) = (Vec::with_capacity(near.len()), Vec::new());
        for slot in near {
            let signature = store.unchecked_signature(slot)?;
            match signature.into().lanes_beside(request.query) {
                Some(_) => small.push((slot, signature, self.least_gap(slot)?)),
                None => large.push(slot),
            }
        }
        let (threshold, mut rejected) = (ranking.threshold(), 0);
        for &(slot, signature, gap) in
            read_ahead(&small, SIGNATURES_AHEAD, |&(_, later, _)| later.into().stored_values())
        {
            let room = room_for_points(threshold, gap);
            let bound =
                room.map_or(gap, |room| gap + self.solver.lower_bound(request.query, signature.into(), room));
            if bound <= threshold {
                self.queue.push(Queued { bound, slot: slot as u32, stage: Stage::Lift });
            } else {
                rejected += 1;
            }
        }
        self.book(Stage::Lift, rejected);
        large.into_iter().try_for_each(|slot| self.queue_large(slot))
    }

    fn least_gap(&self, slot: usize) -> Result<f64> {
        match self.search.probe {
            Some(_) => Ok(self.gaps.get(&slot).copied().unwrap_or(0.0)),
            None => self.search.gap_to(slot),
        }
    }

    /// A pair too large for vectors has no lifted bound before its tree. It is queued by a finer contraction along
    /// axes than a sketch holds, so that the tree meets the most promising first.
    fn queue_large(&mut self, slot: usize) -> Result<()> {
        let Search { store, request, ranking, .. } = self.search;
        let (query, candidate) = (request.query.signature(), store.signature(slot)?.into().signature());
        let bound = axes_bound(query, &candidate) - margin(query, &candidate) + self.least_gap(slot)?;
        let passed = bound <= ranking.threshold();
        self.queue.extend(passed.then_some(Queued { bound, slot: slot as u32, stage: Stage::Axes }));
        self.book(Stage::Axes, usize::from(!passed));
        Ok(())
    }

    /// Solves up to `most` of the queue, least bound first, and drops what the threshold has passed.
    fn solve(&mut self, most: usize) -> Result<()> {
        let Search { request, ranking, .. } = self.search;
        self.queue.sort_unstable_by(|a, b| b.bound.total_cmp(&a.bound));
        for _ in 0..most {
            let threshold = ranking.threshold();
            let Some(Queued { slot, .. }) = self.queue.pop_if(|next| next.bound <= threshold) else {
                self.queue.drain(..).for_each(|left| self.stats.record(left.stage, 1, Duration::ZERO));
                break;
            };
            let limit = if request.exhaustive { f64::INFINITY } else { threshold };
            match self.distance_within(slot as usize, limit)? {
                Ok(distance) => {
                    self.stats.solved += 1;
                    if distance <= threshold {
                        ranking.add(slot as usize, distance);
                    }
                }
                Err(stage) => self.stats.record(stage, 1, Duration::ZERO),
            }
        }
        self.book(Stage::Solve, 0);
        Ok(())
    }

    /// A slot's exact distance, or the stage that proved it above `limit`.
    fn distance_within(&mut self, slot: usize, limit: f64) -> Result<Result<f64, Stage>> {
        let gap = self.search.gap_to(slot)?;
        let Some(room) = room_for_points(limit, gap) else { return Ok(Err(Stage::Solve)) };
        Ok(self.points_within(slot, room)?.map(|distance| distance + gap))
    }

    /// The same for the points alone.
    fn points_within(&mut self, slot: usize, limit: f64) -> Result<Result<f64, Stage>> {
        let (query, candidate) = (self.search.request.query, self.search.store.signature(slot)?.into());
        if candidate.lanes_beside(query).is_some() {
            return Ok(self.solver.distance_within(query, candidate, limit).ok_or(Stage::Solve));
        }
        self.book(Stage::Solve, 0);
        let candidate = candidate.signature();
        let pair = LargePair::through_tree(query.signature(), &candidate, limit);
        // Without a limit no level is solved, and the time went into the solve's costs.
        self.book(if limit.is_finite() { Stage::Tree } else { Stage::Solve }, 0);
        Ok(pair.ok_or(Stage::Tree).and_then(|pair| pair.distance().ok_or(Stage::Solve)))
    }
}
