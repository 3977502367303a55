use std::collections::HashSet;
use std::sync::{Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use fastrand::Rng;

use super::super::{Arrangement, Axes, BLOCK, Balls, Goal, Packed, Prepared, ROW, Row, Signature, Store};
use super::super::{Stage, TOTAL_MASS, nearest, plan};
use super::{random_signature, storable};
use crate::Result;
use crate::transport::search::{BATCH, nearest_sharing_after};

/// The dimensions of `color` and of `look`.
const IMAGE_DIMENSIONS: [usize; 2] = [3, 12];

/// The stored form of an index, in memory, with every seventh slot dead.
struct PackedStore {
    axes: Axes,
    arrangement: Arrangement,
    balls: Balls,
    live: Vec<[u32; ROW]>,
    by_slot: Vec<(Signature, Vec<i16>)>,
    readers: Readers,
}

/// Notes which thread reads each block.
#[derive(Default)]
struct Readers {
    threads: Mutex<Vec<ThreadId>>,
    arrival: Condvar,
    /// Holds each read after the first batch until two threads have come, so that no thread can do all the work.
    awaits_second_thread: bool,
}

impl Readers {
    fn arrive(&self) {
        let mut threads = self.threads.lock().unwrap();
        threads.push(thread::current().id());
        self.arrival.notify_all();
        if self.awaits_second_thread && threads.len() > BATCH {
            let alone = |threads: &mut Vec<ThreadId>| threads.iter().all(|thread| *thread == threads[0]);
            let (_threads, wait) =
                self.arrival.wait_timeout_while(threads, Duration::from_secs(300), alone).unwrap();
            assert!(!wait.timed_out(), "no second thread joined the search");
        }
    }
}

impl PackedStore {
    fn of(signatures: &[Signature]) -> Self {
        Self::along(Axes::stored(signatures[0].dimensions()), signatures)
    }

    fn along(axes: Axes, signatures: &[Signature]) -> Self {
        let mut sketches = Vec::new();
        signatures.iter().for_each(|signature| axes.sketch(signature, &mut sketches));
        let arrangement = Arrangement::of(axes, &sketches);
        let mut live = vec![[0; ROW]; signatures.len().div_ceil(BLOCK)];
        (0..signatures.len())
            .filter(|slot| slot % 7 != 0)
            .for_each(|slot| live[slot / BLOCK][slot / ROW % ROW] |= 1 << (slot % ROW));
        let packed = |&number: &u32| {
            let (signature, mut values) = (signatures[number as usize].clone(), Vec::new());
            Packed::write(&signature, signature.len(), &mut values);
            values.extend([-1; Packed::OVERHANG]);
            (signature, values)
        };
        let (balls, by_slot) = (
            Balls::new(axes.dimensions(), &arrangement.balls),
            arrangement.order.iter().map(packed).collect(),
        );
        Self { axes, arrangement, balls, live, by_slot, readers: Readers::default() }
    }
}

impl Store for PackedStore {
    fn axes(&self) -> Axes {
        Axes::stored(self.axes.dimensions())
    }
    fn len(&self) -> usize {
        self.live.as_flattened().iter().map(|bits| bits.count_ones() as usize).sum()
    }
    fn balls(&self) -> &Balls {
        &self.balls
    }
    fn live(&self, block: usize) -> &[u32; ROW] {
        &self.live[block]
    }
    fn boxes(&self, block: usize) -> Result<&[Row]> {
        self.readers.arrive();
        Ok(self.arrangement.boxes_of(self.axes, block))
    }
    fn sketches(&self, leaf: usize) -> Result<&[Row]> {
        Ok(self.arrangement.sketches_of(self.axes, leaf))
    }
    fn signature(&self, slot: usize) -> Result<Packed<'_>> {
        let (signature, values) = &self.by_slot[slot];
        Ok(Packed { values, stride: signature.len(), dimensions: signature.dimensions() })
    }
}

/// Every live slot with its distance, by the general solver.
fn full_scan(store: &PackedStore, query: &Prepared) -> Vec<(usize, f64)> {
    let live = store.by_slot.iter().enumerate().filter(|(slot, _)| slot % 7 != 0);
    live.map(|(slot, (signature, _))| (slot, plan(query, signature).0)).collect()
}

/// Checks searches of several shapes against a full scan, both on one thread and shared from the start.
fn check(store: &PackedStore, query: &Prepared) {
    let all = full_scan(store, query);
    let mut sorted: Vec<f64> = all.iter().map(|found| found.1).collect();
    sorted.sort_by(f64::total_cmp);
    let mut rare = store.live.clone();
    for slot in (0..rare.len() * BLOCK).filter(|slot| slot % 50 != 3) {
        rare.as_flattened_mut()[slot / ROW] &= !(1 << (slot % ROW));
    }
    let everywhere = f64::INFINITY;
    // One slot in each leaf of every other block.
    let mut few = store.live.clone();
    few.as_flattened_mut()
        .iter_mut()
        .enumerate()
        .for_each(|(leaf, live)| *live &= u32::from((leaf / ROW).is_multiple_of(2)) << 3);
    let goal = |count, radius| Goal::new(query, count, radius);
    for goal @ Goal { count, radius, among, .. } in [
        goal(1, everywhere),
        goal(10, everywhere),
        Goal { among: Some(&rare), ..goal(10, everywhere) },
        Goal { among: Some(&few), ..goal(10, everywhere) },
        goal(300, sorted[100]),
        goal(usize::MAX, sorted[25]),
        Goal { among: Some(&rare), exhaustive: true, ..goal(10, everywhere) },
    ] {
        let mut expected = all.clone();
        expected.retain(|&(slot, distance)| {
            distance <= radius
                && among.is_none_or(|among| among.as_flattened()[slot / ROW] >> (slot % ROW) & 1 == 1)
        });
        let mut distances: Vec<f64> = expected.iter().map(|found| found.1).collect();
        distances.sort_by(f64::total_cmp);
        expected.retain(|found| distances.get(count - 1).is_none_or(|&last| found.1 <= last));
        for time_alone in [Duration::MAX, Duration::ZERO] {
            let (mut found, stats) = nearest_sharing_after(time_alone, store, goal).unwrap();
            found.sort_by_key(|found| found.0);
            assert_eq!(found, expected);
            assert_eq!(stats.solved + stats.stages().map(|stage| stage.1).sum::<usize>(), store.len());
            let listed: Vec<_> = stats.stages().map(|stage| stage.0.to_string()).collect();
            assert_eq!(listed, ["root", "boxes", "axes", "filter", "lift", "solve"]);
        }
    }
}

#[test]
fn staged_search_equals_a_full_scan() {
    let mut rng = Rng::with_seed(21);
    for dimensions in IMAGE_DIMENSIONS {
        let mut signatures: Vec<_> = (0..1200).map(|_| storable(&mut rng, dimensions)).collect();
        // Ties at the last place must all come back.
        signatures.extend(vec![signatures[0].clone(); 20]);
        let store = PackedStore::of(&signatures);
        let queries = [
            signatures[0].clone(),
            storable(&mut rng, dimensions),
            random_signature(&mut rng, 5, dimensions),
            random_signature(&mut rng, 45, dimensions),
        ];
        check(&PackedStore::along(Axes::new(dimensions), &signatures), &Prepared::new(queries[1].clone()));
        queries.into_iter().for_each(|query| check(&store, &Prepared::new(query)));
        check(&store, &Prepared::partial(random_signature(&mut rng, 1, dimensions), 0.1).unwrap());
        check(&store, &Prepared::partial(storable_few(&mut rng, dimensions), 0.4).unwrap());
    }
}

fn storable_few(rng: &mut Rng, dimensions: usize) -> Signature {
    std::iter::repeat_with(|| storable(rng, dimensions)).find(|signature| signature.len() <= 3).unwrap()
}

/// Enough blocks for a first batch and three more, which is the fewest that threads share.
const MANY_BLOCKS: usize = 4 * BATCH;

fn many_blocks(rng: &mut Rng, dimensions: usize) -> PackedStore {
    PackedStore::of(&(0..MANY_BLOCKS * BLOCK).map(|_| storable_few(rng, dimensions)).collect::<Vec<_>>())
}

fn on_three_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(work)
}

#[test]
fn a_search_of_many_blocks_equals_a_full_scan_and_solves_few() {
    let mut rng = Rng::with_seed(22);
    for dimensions in IMAGE_DIMENSIONS {
        let store = many_blocks(&mut rng, dimensions);
        let query = Prepared::new(storable_few(&mut rng, dimensions));
        on_three_threads(|| check(&store, &query));
        let goal = Goal::new(&query, 1, f64::INFINITY);
        assert!(nearest(&store, goal).unwrap().1.solved < 100);
    }
}

/// Where signatures fill all 12 dimensions evenly every ball is within reach, so these lie along a line.
#[test]
fn whole_blocks_are_passed_over_at_the_root() {
    let mut rng = Rng::with_seed(23);
    for dimensions in IMAGE_DIMENSIONS {
        let mut on_line = || {
            let along = rng.i32(-12_000..12_000);
            let coordinates = (0..2 * dimensions).map(|_| (along + rng.i32(-500..500)) as f32 / 128.0);
            Signature::from_masses(dimensions, coordinates.collect(), vec![TOTAL_MASS / 2; 2])
        };
        let store = PackedStore::of(&(0..12 * BLOCK).map(|_| on_line()).collect::<Vec<_>>());
        let query = Prepared::new(on_line());
        check(&store, &query);
        let goal = Goal::new(&query, 5, f64::INFINITY);
        let (stage, rejected, _) = nearest(&store, goal).unwrap().1.stages().next().unwrap();
        assert!(stage == Stage::Root && rejected > 3 * BLOCK, "{stage} rejected {rejected}");
    }
}

#[test]
fn a_search_stays_on_its_thread_until_its_time_is_up_and_is_shared_after() {
    let mut rng = Rng::with_seed(24);
    let mut store = many_blocks(&mut rng, 12);
    let query = Prepared::new(storable_few(&mut rng, 12));
    let expected = full_scan(&store, &query);
    let goal = Goal::new(&query, usize::MAX, f64::INFINITY);
    for (time_alone, shared) in [(Duration::MAX, false), (Duration::ZERO, true)] {
        store.readers = Readers { awaits_second_thread: shared, ..Readers::default() };
        let (mut found, stats) =
            on_three_threads(|| nearest_sharing_after(time_alone, &store, goal)).unwrap();
        found.sort_by_key(|found| found.0);
        assert!(found == expected && stats.solved == store.len());
        let threads = store.readers.threads.lock().unwrap();
        assert_eq!(threads.len(), MANY_BLOCKS);
        assert_eq!(threads.iter().collect::<HashSet<_>>().len() > 1, shared);
    }
}
