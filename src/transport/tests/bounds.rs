use fastrand::Rng;
use fearless_simd::dispatch;

use super::super::{Axes, Candidate, Packed, Prepared, ROW, Row, Signature, Solver, Stage};
use super::{levels, line, random_pair, random_signature, storable};
use crate::transport::bound::{Contraction, Grid, STORED_GRID, axes_bound, margin, reach, root_bound};
use crate::transport::costs::Costs;
use crate::transport::pair::lift_level;
use crate::transport::search::Extremes;

#[test]
fn every_bound_is_at_most_the_distance() {
    let (mut rng, mut solver) = (Rng::with_seed(11), Solver::new());
    for round in 0..600 {
        let (a, b) = random_pair(&mut rng, if round % 4 == 0 { 90 } else { 32 });
        let (distance, margin) = (a.distance(&b).unwrap(), margin(&a, &b));
        assert!(root_bound(&a, &b) <= axes_bound(&a, &b) + margin);
        assert!(axes_bound(&a, &b) <= distance + margin);
        let (costs, tree) = (Costs::between(&a, &b), Contraction::of(&a));
        for size in [1, 2, 4, 8, 16] {
            let level = tree.level(size);
            assert_eq!(level.len(), size.min(a.len()));
            assert!(
                lift_level(&costs, &level, &b).work([a.masses(), b.masses()])
                    <= costs.scale.work_beyond(distance)
            );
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

#[test]
fn the_lift_in_whole_numbers_is_sound_and_near_the_distance() {
    let (mut rng, mut ratios) = (Rng::with_seed(16), Vec::new());
    let few = |rng: &mut Rng, dimensions| {
        std::iter::repeat_with(|| storable(rng, dimensions)).find(|signature| signature.len() <= 16).unwrap()
    };
    let scaled = |signature: &Signature, factor: f32| {
        let coordinates = signature.points().flatten().map(|x| x * factor).collect();
        Signature::from_masses(signature.dimensions(), coordinates, signature.masses().to_vec())
    };
    for (round, level) in levels().into_iter().cycle().take(600).enumerate() {
        let dimensions = 12;
        // A third puts the query off the grid, and four times makes the squares wrap.
        let (query, wraps) =
            (scaled(&few(&mut rng, dimensions), [1.0, 1.0 / 3.0][round / 4 % 2]), round % 5 == 0);
        let candidate = match round % 7 {
            0 if round / 4 % 2 == 0 => query.clone(),
            _ => scaled(&few(&mut rng, dimensions), if wraps { 4.0 } else { 1.0 }),
        };
        let (stride, mut values) = (rng.usize(candidate.len()..=16), Vec::new());
        Packed::write(&candidate, stride, &mut values);
        values.extend([-1; Packed::OVERHANG]);
        let (distance, query) = (query.distance(&candidate).unwrap(), Prepared::new(query));
        let (lift, packed) = (query.packed_lift().unwrap(), Packed { values: &values, stride, dimensions });
        // More than a group, so that each limit is met in several places of one.
        let mut bounds = [0.0, 0.9 * distance, f64::INFINITY].repeat(4);
        lift.bounds(level, &[packed; 12], &mut bounds);
        assert_eq!(bounds[3..], bounds[..9]);
        assert!(bounds.iter().all(|&bound| bound <= distance), "{bounds:?} above {distance}");
        ratios.extend((!wraps && distance > 0.0).then_some(bounds[2] / distance));
    }
    assert!(ratios.iter().sum::<f64>() > 0.95 * ratios.len() as f64);
}

#[test]
fn the_extremes_of_a_sketch_bound_a_partial_match() {
    let (mut rng, mut solver, mut ratios) = (Rng::with_seed(17), Solver::new(), Vec::new());
    for (round, level) in levels().into_iter().cycle().take(120).enumerate() {
        let (dimensions, share) =
            ([3, 3, 12][round % 3], [1e-4, 0.02, 0.1, 0.125, 0.3, 0.9, 0.99][round % 7]);
        let size = rng.usize(1..4);
        let (axes, query) = (Axes::new(dimensions), random_signature(&mut rng, size, dimensions));
        let query = Prepared::partial(query, share).unwrap();
        let (stored, mut sketches) =
            ((0..ROW).map(|_| storable(&mut rng, dimensions)).collect::<Vec<_>>(), Vec::new());
        stored.iter().for_each(|signature| axes.sketch(signature, &mut sketches));
        let rows: Vec<Row> = (0..axes.features())
            .map(|at| std::array::from_fn(|lane| sketches[lane * axes.features() + at]))
            .collect();
        let [lows, highs] = [-1, 1]
            .map(|sign| rows.iter().map(|row| row.map(|x| x + sign * rng.i16(0..50))).collect::<Vec<_>>());
        let extremes = Extremes::of(&query, axes, &STORED_GRID);
        let [points, boxes] = [[&rows[..], &rows], [&lows, &highs]]
            .map(|rows| dispatch!(level, simd => extremes.bounds(simd, rows, u32::MAX, f32::MAX)).0);
        for (lane, signature) in stored.iter().enumerate() {
            let distance = solver.distance(&query, Candidate::Plain(signature));
            let limit = Axes::squared_steps(distance + STORED_GRID.margin(query.signature()) / share);
            assert!(
                boxes[lane] <= points[lane] && points[lane] <= limit,
                "{share} in {dimensions} dimensions"
            );
            ratios.extend((dimensions == 3 && share >= 0.1).then_some(points[lane] / limit));
        }
    }
    assert!(ratios.iter().sum::<f32>() > 0.7 * ratios.len() as f32);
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
        let work = lift_level(&costs, &level[0], &b).work([a.masses(), b.masses()]);
        assert!(costs.scale.distance(work) <= distance + 1e-5);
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
        let (a, b) = random_pair(&mut rng, [400, 32, 120, 32][round % 4]);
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
    let blocks = if dimensions == 3 { 8 } else { query.len() / dimensions };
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
        let axes = if round < 24 { Axes::new(dimensions) } else { Axes::stored(dimensions) };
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
