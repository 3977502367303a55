//! The staged search for the signatures nearest to a query.
//!
//! Blocks come from the k-d tree, nearest first, and go through the stages a batch at a time. The first batch
//! begins with its most promising signatures, so that the threshold is near its final value from then on.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};

use super::ahead::read_ahead;
use super::axes::{Axes, ROW};
use super::costs::rounding;
use super::prepared::Prepared;
use super::ranking::{Ranking, Stats};
use super::solver::{Candidate, Solver};
use super::staged::Stage;
use super::store::Store;
use crate::Result;

/// Blocks in a batch. Larger batches solve in a better order, and let the threshold fall later.
const BATCH: usize = 8;

/// Other threads join a search at once if many batches are left, and else once it has run this long with a few left.
/// For less work, waking them and filling their caches costs more than they save.
const ALONE: Duration = if cfg!(test) { Duration::ZERO } else { Duration::from_micros(800) };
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
pub(crate) fn nearest(store: &impl Store, request: Request) -> Result<(Vec<(usize, f64)>, Stats)> {
    let started = Instant::now();
    let (axes, signature) = (store.axes(), request.query.signature());
    signature.check_dimensions(axes.dimensions())?;
    let mut sketch = Vec::with_capacity(axes.features());
    axes.sketch(signature, &mut sketch);
    // Stored coordinates are within ±256.
    let reach = signature.points().flatten().fold(0.0, |most, x| x.abs().max(most)) + 256.0;
    let margin = rounding(f64::from(reach) * (axes.dimensions() as f64).sqrt(), axes.dimensions());
    let search =
        Search { store, request, sketch, margin, ranking: Ranking::new(request.count, request.radius) };

    let centroid: Vec<f32> = axes.centroid(&search.sketch).collect();
    let mut order = store.balls().nearest(&centroid);
    let mut next_blocks = |most: usize| -> Vec<usize> {
        let limit = search.sketch_limit() + axes.centroid_error();
        let reachable = order.by_ref().take_while(|&(_, _, all_later)| all_later <= limit);
        reachable.filter(|&(_, own, _)| own <= limit).map(|(block, ..)| block).take(most).collect()
    };
    let mut first = Sieve::new(&search, started);
    first.sift(&next_blocks(BATCH))?;
    let (rest, cursor) = (next_blocks(usize::MAX), AtomicUsize::new(0));
    first.lap(Stage::Root, 0);
    let next_batch = || rest.chunks(BATCH).nth(cursor.fetch_add(1, Ordering::Relaxed));
    let alone = || rest.len() < MANY_BATCHES * BATCH && started.elapsed() < ALONE;
    while let Some(batch) = alone().then(next_batch).flatten() {
        first.sift(batch)?;
    }
    let drain = |mut sieve: Sieve<_>| {
        std::iter::from_fn(next_batch).try_for_each(|batch| sieve.sift(batch)).map(|()| sieve.stats)
    };
    let left = rest.len().div_ceil(BATCH).saturating_sub(cursor.load(Ordering::Relaxed));
    let helpers = if left < FEWEST_SHARED { 0 } else { rayon::current_num_threads().min(left) - 1 };
    let mut shares: Vec<_> = (0..helpers).map(|_| Ok(Stats::default())).collect();
    let own = rayon::in_place_scope(|scope| {
        for share in &mut shares {
            scope.spawn(|_| *share = drain(Sieve::new(&search, Instant::now())));
        }
        drain(first)
    });
    let mut stats = shares.into_iter().try_fold(own?, |all, share| share.map(|share| all.merge(share)))?;
    stats.candidates = store.len();
    let seen = stats.solved + stats.stages().map(|(_, rejected, _)| rejected).sum::<usize>();
    stats.record(Stage::Root, stats.candidates.saturating_sub(seen), Duration::ZERO);
    drop(order);
    Ok((search.ranking.finish(), stats))
}

struct Search<'a, T> {
    store: &'a T,
    request: Request<'a>,
    sketch: Vec<i16>,
    margin: f64,
    ranking: Ranking,
}

impl<T> Search<'_, T> {
    /// A sketch's bound above this rejects. Sketches describe all of the mass, so they say nothing of a partial match.
    fn sketch_limit(&self) -> f64 {
        let unbounded = self.request.exhaustive || self.request.query.is_partial();
        if unbounded { f64::INFINITY } else { self.ranking.threshold() + self.margin }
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

/// One thread's pass through the stages.
struct Sieve<'a, T> {
    search: &'a Search<'a, T>,
    solver: Solver,
    /// Slots with their lifted bounds, waiting to be solved.
    lifted: Vec<(f64, usize)>,
    stats: Stats,
    clock: Instant,
}

impl<'a, T: Store> Sieve<'a, T> {
    fn new(search: &'a Search<'a, T>, clock: Instant) -> Self {
        Self { search, solver: Solver::new(), lifted: Vec::new(), stats: Stats::default(), clock }
    }

    /// Books the time since the last lap to `stage`.
    fn lap(&mut self, stage: Stage, rejected: usize) {
        let now = Instant::now();
        self.stats.record(stage, rejected, now - std::mem::replace(&mut self.clock, now));
    }

    fn sift(&mut self, blocks: &[usize]) -> Result<()> {
        self.lap(Stage::Root, 0);
        let Request { count, exhaustive, .. } = self.search.request;
        let mut leaves = self.leaves(blocks)?;
        let mut slots = Vec::new();
        if self.search.ranking.threshold() == self.search.request.radius && count < usize::MAX && !exhaustive
        {
            let scanned = least_first(&mut leaves, SEED_LEAVES.max(count / SEEDS_PER_RESULT));
            self.scan(&leaves[..scanned], &mut slots)?;
            self.try_best(&mut slots, count.saturating_mul(SEEDS_PER_RESULT))?;
            self.scan(&leaves[scanned..], &mut slots)?;
            // Whatever the seeds missed is nearly always in the better half of what is still within reach.
            let limit = Axes::squared_steps(self.search.sketch_limit());
            let within_reach = slots.iter().filter(|slot| slot.bound() <= limit).count();
            self.try_best(&mut slots, within_reach / 2)?;
        } else {
            self.scan(&leaves, &mut slots)?;
        }
        self.lift(&slots)?;
        self.solve(usize::MAX)
    }

    /// Takes out the `most` slots with the least bounds, lifts them, and solves enough to lower the threshold.
    fn try_best(&mut self, slots: &mut Vec<Bounded>, most: usize) -> Result<()> {
        let best = least_first(slots, most);
        self.lift(&slots[..best])?;
        slots.drain(..best);
        self.solve(self.search.request.count)
    }

    /// The leaves of `blocks` whose boxes are within reach.
    fn leaves(&mut self, blocks: &[usize]) -> Result<Vec<Bounded>> {
        let Search { store, sketch, .. } = self.search;
        let (axes, limit) = (store.axes(), Axes::squared_steps(self.search.sketch_limit()));
        let boxes: Vec<_> =
            blocks.iter().map(|&block| Ok((block, store.boxes(block)?))).collect::<Result<_>>()?;
        let (mut leaves, mut rejected) = (Vec::with_capacity(blocks.len() * ROW), 0);
        dispatch!(Level::new(), simd => {
            for &(block, rows) in read_ahead(&boxes, 1, |(_, rows)| rows.as_flattened()) {
                let (lows, highs) = rows.split_at(axes.features());
                let (bounds, mut near) = axes.bounds::<_, true>(simd, sketch, [lows, highs], u32::MAX, limit);
                for (leaf, &live) in store.live(block).iter().enumerate() {
                    rejected += (!near >> leaf & 1) * live.count_ones();
                    near &= !(u32::from(live == 0) << leaf);
                }
                Bounded::collect((bounds, near), block * ROW, &mut leaves);
            }
        });
        self.lap(Stage::Boxes, rejected as usize);
        Ok(leaves)
    }

    /// Appends the slots of `leaves` whose sketches are within reach.
    fn scan(&mut self, leaves: &[Bounded], slots: &mut Vec<Bounded>) -> Result<()> {
        let Search { store, sketch, .. } = self.search;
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
        dispatch!(Level::new(), simd => {
            for &(leaf, live, rows) in read_ahead(&near, LEAVES_AHEAD, |(.., rows)| axes.first_frame(rows)) {
                let found = axes.bounds::<_, false>(simd, sketch, [rows, rows], live, limit);
                by_axes += (live ^ found.1).count_ones() as usize;
                Bounded::collect(found, leaf * ROW, slots);
            }
        });
        self.stats.record(Stage::Boxes, by_box, Duration::ZERO);
        self.lap(Stage::Axes, by_axes);
        Ok(())
    }

    /// Queues the slots that the axes, the filter and the lifted bound all let pass.
    fn lift(&mut self, slots: &[Bounded]) -> Result<()> {
        let Search { store, request, ranking, .. } = self.search;
        let limit = Axes::squared_steps(self.search.sketch_limit());
        let mut near: Vec<usize> =
            slots.iter().filter(|slot| slot.bound() <= limit).map(|slot| slot.number()).collect();
        self.lap(Stage::Axes, slots.len() - near.len());
        if let Some(filter) = request.filter {
            let all = std::mem::take(&mut near);
            for &slot in &all {
                near.extend(filter(slot)?.then_some(slot));
            }
            self.lap(Stage::Filter, all.len() - near.len());
        }
        if request.exhaustive {
            self.lifted.extend(near.into_iter().map(|slot| (0.0, slot)));
            return Ok(());
        }
        let (threshold, waiting) = (ranking.threshold(), self.lifted.len());
        let mut stored = Vec::with_capacity(near.len());
        for &slot in &near {
            stored.push((slot, store.unchecked_signature(slot)?));
        }
        for &(slot, packed) in read_ahead(&stored, SIGNATURES_AHEAD, |(_, packed)| packed.values) {
            let bound = self.solver.lower_bound(request.query, Candidate::Stored(packed), threshold);
            if bound <= threshold {
                self.lifted.push((bound, slot));
            }
        }
        self.lap(Stage::Lift, near.len() + waiting - self.lifted.len());
        Ok(())
    }

    /// Solves up to `most` of the queue, least bound first, and drops what the threshold has passed.
    fn solve(&mut self, most: usize) -> Result<()> {
        let Search { store, request, ranking, .. } = self.search;
        self.lifted.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut abandoned = 0;
        for _ in 0..most {
            let threshold = ranking.threshold();
            let Some((_, slot)) = self.lifted.pop_if(|(bound, _)| *bound <= threshold) else {
                self.stats.record(Stage::Lift, self.lifted.drain(..).len(), Duration::ZERO);
                break;
            };
            let limit = if request.exhaustive { f64::INFINITY } else { threshold };
            match self.solver.distance_within(request.query, Candidate::Stored(store.signature(slot)?), limit)
            {
                Some(distance) => {
                    self.stats.solved += 1;
                    if distance <= threshold {
                        ranking.add(slot, distance);
                    }
                }
                None => abandoned += 1,
            }
        }
        self.lap(Stage::Solve, abandoned);
        Ok(())
    }
}
