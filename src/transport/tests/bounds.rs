use fastrand::Rng;
use fearless_simd::dispatch;

use super::super::bounds::{axes_bound, margin, root_bound};
use super::super::contraction::Contraction;
use super::super::costs::Costs;
use super::super::grid::{Grid, reach};
use super::super::large::tree_bound;
use super::super::{Axes, Candidate, Prepared, ROW, Row, Signature, Solver, Stage};
use super::{levels, line, random_pair, random_signature, storable};

#[test]
fn every_bound_is_at_most_the_distance() {
    let (mut rng, mut solver) = (Rng::with_seed(11), Solver::new());
    for round in 0..600 {
        let (a, b) = random_pair(&mut rng, if round % 4 == 0 { 90 } else { 32 });
        let (distance, margin) = (a.distance(&b).unwrap(), margin(&a, &b));
        assert!(root_bound(&a, &b) <= axes_bound(&a, &b) + margin);
        assert!(axes_bound(&a, &b) <= distance + margin);
        let (costs, trees) = (Costs::between(&a, &b), [Contraction::of(&a), Contraction::of(&b)]);
        for size in [1, 2, 4, 8, 16] {
            let level = trees.each_ref().map(|tree| tree.level(size));
            assert_eq!(level[0].len(), size.min(a.len()));
            assert!(costs.scale.distance(tree_bound(&costs, [&a, &b], &level).1) <= distance);
        }
        let candidate = Prepared::new(b);
        assert!(solver.lower_bound(&Prepared::new(a), Candidate::Prepared(&candidate), distance) <= distance);
    }
}

#[test]
fn the_partial_bound_is_at_most_the_partial_distance() {
    let (mut rng, mut solver) = (Rng::with_seed(12), Solver::new());
    for _ in 0..500 {
        let (size, share) = (rng.usize(1..6), 0.01 + 0.99 * rng.f64());
        let query = Prepared::partial(random_signature(&mut rng, size, 3), share).unwrap();
        let candidate = Prepared::new(storable(&mut rng, 3));
        let distance = solver.distance(&query, Candidate::Prepared(&candidate));
        for limit in [0.0, distance / 2.0, distance, f64::INFINITY] {
            assert!(solver.lower_bound(&query, Candidate::Prepared(&candidate), limit) <= distance);
        }
    }
}

/// The paper would reject both pairs at these thresholds: their contracted levels are farther apart than they are.
#[test]
fn the_printed_rules_counterexamples_are_kept() {
    let uneven = |xs: [f64; 2], weights: [f64; 2]| Signature::new(&xs.map(|x| [x]), &weights).unwrap();
    let cases = [
        (
            line(&[0.0, 10.0, 1.0, 11.0]),
            line(&[0.0, 1.0, 10.0, 11.0]),
            [line(&[5.0, 6.0]), line(&[0.5, 10.5])],
            0.0,
            4.5,
        ),
        (
            line(&[0.0, 9.0, 20.0]),
            line(&[0.0, 11.0, 20.0]),
            [uneven([4.5, 20.0], [2.0, 1.0]), uneven([0.0, 15.5], [1.0, 2.0])],
            2.0 / 3.0,
            20.0 / 3.0,
        ),
    ];
    for (a, b, level, distance, contracted) in cases {
        assert!((a.distance(&b).unwrap() - distance).abs() < 1e-5);
        assert!((level[0].distance(&level[1]).unwrap() - contracted).abs() < 1e-5);
        let costs = Costs::between(&a, &b);
        assert!(costs.scale.distance(tree_bound(&costs, [&a, &b], &level).1) <= distance + 1e-5);
        assert!(a.within(&b, distance + 1e-5).unwrap().within);
    }
}

#[test]
fn ward_merges_the_closest_groups_first() {
    let signature = line(&[0.0, 100.0, 1.0, 11.0, 101.0, 10.0]);
    let mut centres: Vec<f32> = Contraction::of(&signature).level(3).points().map(|point| point[0]).collect();
    centres.sort_by(f32::total_cmp);
    assert!(centres.iter().zip([0.5, 10.5, 100.5]).all(|(found, expected)| (found - expected).abs() < 1e-4));
}

#[test]
fn the_staged_test_agrees_with_the_distance_to_the_last_bit() {
    let (mut rng, mut stages) = (Rng::with_seed(13), std::collections::HashSet::new());
    for round in 0..200 {
        let (a, b) = random_pair(&mut rng, if round % 2 == 0 { 120 } else { 32 });
        let distance = a.distance(&b).unwrap();
        for threshold in [
            0.3 * distance,
            0.7 * distance,
            0.9 * distance,
            distance.next_down().max(0.0),
            distance,
            1.2 * distance,
        ] {
            let decision = a.within(&b, threshold).unwrap();
            assert_eq!(decision.within, distance <= threshold, "{distance} against {threshold}");
            stages.insert(decision.stage);
        }
    }
    assert_eq!(stages, [Stage::Root, Stage::Axes, Stage::Lift, Stage::Tree, Stage::Solve].into());
    assert!(line(&[1.0]).within(&line(&[1.0]), f64::NAN).is_err());
}

/// The scalar twin of `Axes::bounds`, for one box.
fn squared_bound(dimensions: usize, query: &[i16], lows: &[i16], highs: &[i16]) -> f32 {
    let blocks = if dimensions == 3 { 8 } else { 4 };
    let gap = |at: usize| {
        (i32::from(lows[at]) - i32::from(query[at])).max(i32::from(query[at]) - i32::from(highs[at])).max(0)
    };
    let along = |axis: usize| {
        ((axis * blocks..(axis + 1) * blocks).map(gap).sum::<i32>() - blocks as i32).max(0) as f32
    };
    let frame =
        |frame: usize| (frame * dimensions..(frame + 1) * dimensions).map(|axis| along(axis).powi(2)).sum();
    (0..query.len() / blocks / dimensions).map(frame).fold(0.0, f32::max)
}

#[test]
fn sketch_bounds_equal_their_scalar_twin_and_are_sound() {
    let mut rng = Rng::with_seed(14);
    for (round, level) in levels().into_iter().cycle().take(48).enumerate() {
        let dimensions = [3, 9, 1][round % 3];
        let axes = Axes::new(dimensions);
        let sketch = |signature: &Signature| {
            let mut sketch = Vec::new();
            axes.sketch(signature, &mut sketch);
            sketch
        };
        // The far query lies outside what a sketch can hold.
        let far = Signature::new(&[vec![-900.0; dimensions]], &[1.0]).unwrap();
        let query = if round % 5 == 0 { far } else { storable(&mut rng, dimensions) };
        let stored: Vec<_> = (0..ROW).map(|_| storable(&mut rng, dimensions)).collect();
        let (own, sketches) = (sketch(&query), stored.iter().map(sketch).collect::<Vec<_>>());
        let lows: Vec<Row> =
            (0..axes.features()).map(|at| std::array::from_fn(|lane| sketches[lane][at])).collect();
        let highs: Vec<Row> = lows.iter().map(|row| row.map(|low| low + 200)).collect();
        let points =
            dispatch!(level, simd => axes.bounds::<_, false>(simd, &own, [&lows, &lows], u32::MAX, f32::MAX))
                .0;
        let boxes =
            dispatch!(level, simd => axes.bounds::<_, true>(simd, &own, [&lows, &highs], u32::MAX, f32::MAX))
                .0;
        for (lane, (sketch, signature)) in sketches.iter().zip(&stored).enumerate() {
            let raised: Vec<i16> = sketch.iter().map(|low| low + 200).collect();
            assert_eq!(points[lane], squared_bound(dimensions, &own, sketch, sketch));
            assert_eq!(boxes[lane], squared_bound(dimensions, &own, sketch, &raised));
            assert!(points[lane] <= Axes::squared_steps(query.distance(signature).unwrap()));
        }
    }
}

/// A copy moved along an axis is as near as sketches can prove, so only the margin keeps the bound below its distance.
#[test]
fn sketches_on_a_fitted_grid_are_sound_and_tight_at_any_scale() {
    let mut rng = Rng::with_seed(15);
    for (scale, origin) in [(1.0, 0.0), (1e-9, 0.0), (1e12, 0.0), (1.0, 1e7), (1e-23, 0.0)] {
        for dimensions in [1, 3, 12, 700] {
            let base = random_signature(&mut rng, 8, dimensions);
            let moved = |by: f64| {
                let place = |(axis, &x): (usize, &f32)| {
                    origin + scale * (f64::from(x) + if axis == 0 { by } else { 0.0 })
                };
                let points: Vec<Vec<f64>> =
                    base.points().map(|point| point.iter().enumerate().map(place).collect()).collect();
                Signature::new(&points, &base.weights().collect::<Vec<_>>()).unwrap()
            };
            let (query, stored, axes) = (moved(0.0), moved(40.0), Axes::new(dimensions));
            let farthest = reach(&query.centroid(), &stored).max(reach(&query.centroid(), &query));
            let grid = Grid::fitted(query.centroid(), farthest);
            let [own, other] = [&query, &stored].map(|signature| {
                let mut sketch = Vec::new();
                axes.sketch_on(&grid, signature, &mut sketch);
                sketch
            });
            let (bound, distance) =
                (squared_bound(dimensions, &own, &other, &other), query.distance(&stored).unwrap());
            let limit = |threshold: f64| Axes::squared_steps(grid.in_units(threshold + grid.margin(&query)));
            assert!(bound <= limit(distance), "unsound at {scale} in {dimensions} dimensions");
            // At the last scale the squares of distances underflow, and nothing can be proved.
            assert_eq!(
                bound > limit(0.95 * distance),
                scale > 1e-20,
                "at {scale} in {dimensions} dimensions"
            );
        }
    }
}
