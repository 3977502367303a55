use fastrand::Rng;

use super::super::{
    Arrangement, Axes, BLOCK, Balls, Filter, Packed, Prepared, ROW, Request, Row, Signature, Store,
};
use super::super::{Stage, nearest, plan};
use super::{drawn, storable};
use crate::Result;

/// Store in memory, with every seventh slot dead.
struct Held {
    axes: Axes,
    arrangement: Arrangement,
    balls: Balls,
    live: Vec<[u32; ROW]>,
    by_slot: Vec<(Signature, Vec<i16>)>,
}

impl Held {
    fn of(signatures: &[Signature]) -> Self {
        let (axes, mut sketches) = (Axes::new(signatures[0].dimensions()), Vec::new());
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
        Self { axes, arrangement, balls, live, by_slot }
    }
}

impl Store for Held {
    fn axes(&self) -> Axes {
        self.axes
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
        Ok(self.arrangement.boxes.chunks(2 * self.axes.features()).nth(block).unwrap())
    }
    fn sketches(&self, leaf: usize) -> Result<&[Row]> {
        Ok(self.arrangement.sketches.chunks(self.axes.features()).nth(leaf).unwrap())
    }
    fn signature(&self, slot: usize) -> Result<Packed<'_>> {
        let (signature, values) = &self.by_slot[slot];
        Ok(Packed { values, stride: signature.len(), dimensions: signature.dimensions() })
    }
}

/// Checks searches of several shapes against the general solver run on every live slot.
fn check(held: &Held, query: &Prepared) {
    let live = held.by_slot.iter().enumerate().filter(|(slot, _)| slot % 7 != 0);
    let all: Vec<(usize, f64)> =
        live.map(|(slot, (signature, _))| (slot, plan(query, signature).0)).collect();
    let mut sorted: Vec<f64> = all.iter().map(|found| found.1).collect();
    sorted.sort_by(f64::total_cmp);
    let rare: Filter = &|slot| Ok(slot % 50 == 3);
    let everywhere = f64::INFINITY;
    for (count, radius, filter, exhaustive) in [
        (1, everywhere, None, false),
        (10, everywhere, None, false),
        (10, everywhere, Some(rare), false),
        (300, sorted[100], None, false),
        (usize::MAX, sorted[25], None, false),
        (10, everywhere, Some(rare), true),
    ] {
        let mut expected = all.clone();
        expected.retain(|&(slot, distance)| {
            distance <= radius && filter.is_none_or(|filter| filter(slot).unwrap())
        });
        let mut distances: Vec<f64> = expected.iter().map(|found| found.1).collect();
        distances.sort_by(f64::total_cmp);
        expected.retain(|found| distances.get(count - 1).is_none_or(|&last| found.1 <= last));
        let (mut found, stats) = nearest(held, Request { query, count, radius, filter, exhaustive }).unwrap();
        found.sort_by_key(|found| found.0);
        assert_eq!(found, expected);
        assert_eq!(stats.solved + stats.stages().map(|stage| stage.1).sum::<usize>(), held.len());
    }
}

#[test]
fn staged_search_equals_a_full_scan() {
    let mut rng = Rng::with_seed(21);
    for dimensions in [3, 9] {
        let mut signatures: Vec<_> = (0..1200).map(|_| storable(&mut rng, dimensions)).collect();
        // Ties at the last place must all come back.
        signatures.extend(vec![signatures[0].clone(); 20]);
        let held = Held::of(&signatures);
        let queries = [
            signatures[0].clone(),
            storable(&mut rng, dimensions),
            drawn(&mut rng, 5, dimensions),
            drawn(&mut rng, 45, dimensions),
        ];
        queries.into_iter().for_each(|query| check(&held, &Prepared::new(query)));
        check(&held, &Prepared::partial(drawn(&mut rng, 1, dimensions), 0.1).unwrap());
        check(&held, &Prepared::partial(storable_few(&mut rng, dimensions), 0.4).unwrap());
    }
}

fn storable_few(rng: &mut Rng, dimensions: usize) -> Signature {
    std::iter::repeat_with(|| storable(rng, dimensions)).find(|signature| signature.len() <= 3).unwrap()
}

#[test]
fn many_blocks_are_pruned_by_the_tree_and_shared_between_threads() {
    let mut rng = Rng::with_seed(22);
    for dimensions in [3, 9] {
        let held = Held::of(&(0..30 * BLOCK).map(|_| storable_few(&mut rng, dimensions)).collect::<Vec<_>>());
        let query = Prepared::new(storable_few(&mut rng, dimensions));
        rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| check(&held, &query));
        let request =
            Request { query: &query, count: 1, radius: f64::INFINITY, filter: None, exhaustive: false };
        let stats = nearest(&held, request).unwrap().1;
        assert!(stats.solved < 100);
        assert!(
            dimensions != 3
                || stats.stages().any(|(stage, rejected, _)| stage == Stage::Root && rejected >= BLOCK)
        );
    }
}
