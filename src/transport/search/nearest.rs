//! The staged search for the signatures nearest to a query.
//!
//! Blocks come from the k-d tree, nearest first, and go through the stages a batch at a time.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::sketch_stages::{Goal, SketchStages};
use super::store::{Form, Store};
use super::worker::Worker;
use crate::error::Result;
use crate::transport::bound::ROW;
use crate::transport::stages::{Stage, Stats};

/// Blocks in a batch. Larger batches solve in a better order, and let the threshold fall later.
pub(crate) const BATCH: usize = 8;

/// Other threads join a search at once if many batches are left, and else once it has run this long with a few left.
/// For less work, waking them and filling their caches costs more than they save.
const TIME_ALONE: Duration = Duration::from_micros(800);
const MANY_BATCHES: usize = 24;
const FEWEST_SHARED: usize = 3;

/// The slots and distances of the nearest signatures, in no order. All that tie with the last are included.
/// A [group](Store::group) counts as one, and all of its slots that are as near are included too.
pub(crate) fn nearest<F: Form>(store: &impl Store<F>, goal: Goal) -> Result<(Vec<(usize, f64)>, Stats)> {
    nearest_sharing_after(TIME_ALONE, store, goal)
}

/// As [`nearest`], with the time for which a search of few batches stays on the calling thread.
pub(crate) fn nearest_sharing_after<F: Form>(
    time_alone: Duration,
    store: &impl Store<F>,
    goal: Goal,
) -> Result<(Vec<(usize, f64)>, Stats)> {
    let started = Instant::now();
    let stages = SketchStages::new(store, goal)?;
    let centre = stages.centre();
    let mut order = store.balls().nearest(&centre);
    let mut next_blocks = |most: usize| -> Vec<usize> {
        let limit = stages.ball_limit();
        let reachable = order.by_ref().take_while(|&(_, _, all_later)| all_later <= limit);
        let is_wanted =
            |&(block, own, _): &(usize, f64, f64)| own <= limit && *stages.live(block) != [0; ROW];
        reachable.filter(is_wanted).map(|(block, ..)| block).take(most).collect()
    };
    let mut first = Worker::new(&stages, started);
    first.search_blocks(&next_blocks(BATCH))?;
    let (rest, cursor) = (next_blocks(usize::MAX), AtomicUsize::new(0));
    first.tally.book(Stage::Root, 0);
    if let Some(among) = goal.among {
        let kept: usize = among.as_flattened().iter().map(|live| live.count_ones() as usize).sum();
        first.tally.count(Stage::Filter, store.len() - kept);
    }
    let next_batch = || rest.chunks(BATCH).nth(cursor.fetch_add(1, Ordering::Relaxed));
    let alone = || rest.len() < MANY_BATCHES * BATCH && started.elapsed() < time_alone;
    while let Some(batch) = alone().then(next_batch).flatten() {
        first.search_blocks(batch)?;
    }
    let drain = |mut worker: Worker<_, _>| {
        std::iter::from_fn(next_batch)
            .try_for_each(|batch| worker.search_blocks(batch))
            .map(|()| worker.tally.stats)
    };
    let left = rest.len().div_ceil(BATCH).saturating_sub(cursor.load(Ordering::Relaxed));
    let helpers = if left < FEWEST_SHARED { 0 } else { rayon::current_num_threads().min(left) - 1 };
    let mut shares: Vec<_> = (0..helpers).map(|_| Ok(Stats::default())).collect();
    let own = match helpers {
        // Even an empty scope starts the pool, and ends with a system call.
        0 => drain(first),
        _ => rayon::in_place_scope(|scope| {
            for share in &mut shares {
                scope.spawn(|_| *share = drain(Worker::new(&stages, Instant::now())));
            }
            drain(first)
        }),
    };
    let stats = shares.into_iter().try_fold(own?, |all, share| share.map(|share| all.merge(share)))?;
    drop(order);
    Ok((stages.ranking.finish(), stats.out_of(store.len())))
}
