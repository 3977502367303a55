use fastrand::Rng;

use super::GatherCost::{Cellular, Median};
use super::*;

const PERIOD: f64 = 360.0;

/// Straight from the definitions, for points in any order.
fn group_cost(group: &[f64], cost: GatherCost) -> f64 {
    let distances = |centre: f64| group.iter().map(move |point| (point - centre).abs());
    match cost {
        Cellular => {
            group.len() as f64 * group.iter().flat_map(|&end| distances(end)).fold(0.0, f64::max) / 2.0
        }
        Median => group.iter().map(|&centre| distances(centre).sum()).fold(f64::INFINITY, f64::min),
    }
}

/// Tries every split into runs of r or more.
fn every_split(sorted: &[f64], r: usize, cost: GatherCost) -> f64 {
    let splits =
        (r..=sorted.len()).map(|n| group_cost(&sorted[..n], cost) + every_split(&sorted[n..], r, cost));
    splits.fold(if sorted.is_empty() { 0.0 } else { f64::INFINITY }, f64::min)
}

/// The paper's shortest path, with every edge.
fn every_edge(sorted: &[f64], r: usize, cost: GatherCost) -> f64 {
    let mut least = vec![0.0];
    for end in 1..=sorted.len() {
        let totals = (r..(2 * r).min(end + 1)).map(|n| least[end - n] + cost.of(&sorted[end - n..end]));
        least.push(totals.fold(f64::INFINITY, f64::min));
    }
    least[sorted.len()]
}

type Oracle = fn(&[f64], usize, GatherCost) -> f64;

/// Angles in clumps of any tightness, sometimes with many repeats.
fn random_angles(rng: &mut Rng, count: usize) -> Vec<f64> {
    let centres: Vec<_> = (0..rng.usize(1..=count)).map(|_| rng.f64() * PERIOD).collect();
    let (spread, step) = ([1.0, 20.0, PERIOD][rng.usize(..3)], [1e-6, 1.0, 30.0][rng.usize(..3)]);
    let mut angle = || centres[rng.usize(..centres.len())] + rng.f64() * spread;
    (0..count).map(|_| (angle() / step).round() * step % PERIOD).collect()
}

/// Checks that `found` uses each point once, in runs of a legal size, and truly costs `optimum`.
fn assert_optimal(found: &Gathering, points: &[f64], r: usize, cost: GatherCost, optimum: f64) {
    let mut numbers = found.groups.concat();
    let wraps = numbers.windows(2).filter(|pair| points[pair[0]] > points[pair[1]]).count();
    assert!(wraps <= 1);
    numbers.sort_unstable();
    assert!(numbers.into_iter().eq(0..points.len()));
    let mut total = 0.0;
    for group in &found.groups {
        assert!((r..2 * r).contains(&group.len()));
        let unrolled = |&i: &usize| if points[i] < points[group[0]] { points[i] + PERIOD } else { points[i] };
        total += group_cost(&Vec::from_iter(group.iter().map(unrolled)), cost);
    }
    let agree = (total - optimum).abs() < 1e-8 && (found.cost - optimum).abs() < 1e-8;
    assert!(agree, "{total} and {} against {optimum}: {cost:?}, r = {r}, {points:?}", found.cost);
}

fn compare(seed: u64, cases: usize, most_points: usize, most_r: usize, oracle: Oracle) {
    let mut rng = Rng::with_seed(seed);
    for _ in 0..cases {
        let count = rng.usize(1..=most_points);
        let (points, r) = (random_angles(&mut rng, count), rng.usize(1..=count.min(most_r)));
        let mut sorted = points.clone();
        sorted.sort_by(f64::total_cmp);
        sorted.extend(sorted.clone().iter().map(|angle| angle + PERIOD));
        for cost in [Cellular, Median] {
            let from = |start: usize| oracle(&sorted[start..start + count], r, cost);
            assert_optimal(&r_gather(&points, r, cost).unwrap(), &points, r, cost, from(0));
            // Any 2r neighbouring gaps hold a cut of some optimum.
            let round = (0..count.min(2 * r)).map(from).fold(f64::INFINITY, f64::min);
            assert_optimal(&r_gather_on_circle(&points, PERIOD, r, cost).unwrap(), &points, r, cost, round);
        }
    }
}

#[test]
fn equals_the_best_of_all_splits() {
    compare(1, 1000, 12, 12, every_split);
}

#[test]
fn equals_the_unpruned_shortest_path() {
    compare(2, 1500, 60, 6, every_edge);
    compare(3, 100, 200, 30, every_edge);
}

#[test]
fn nested_groups_can_beat_the_best_runs() {
    let runs = r_gather(&[0.0, 9.0, 10.0, 11.0, 20.0], 2, Cellular).unwrap();
    assert_eq!(runs.cost, 24.0);
    assert_eq!(group_cost(&[0.0, 20.0], Cellular) + group_cost(&[9.0, 10.0, 11.0], Cellular), 23.0);
}

#[test]
fn reds_on_both_sides_of_zero_share_a_group() {
    let found = r_gather_on_circle(&[-5.0, 120.0, 365.0, 124.0, 0.0], PERIOD, 2, Median).unwrap();
    assert_eq!(found, Gathering { groups: vec![vec![1, 3], vec![0, 4, 2]], cost: 14.0 });
}

#[test]
fn copes_with_any_magnitude() {
    for (offset, unit) in [(1e15, 1.0), (0.0, 1e-300), (0.0, 1.7e307)] {
        let points = [-10.0, -9.0, -8.0, 9.0, 10.0].map(|point| offset + point * unit);
        for cost in [Cellular, Median] {
            assert_eq!(r_gather(&points, 2, cost).unwrap().groups, [vec![0, 1, 2], vec![3, 4]]);
        }
    }
}

#[test]
fn refuses_bad_input() {
    for r in [0, 4, usize::MAX] {
        assert!(r_gather(&[1.0; 3], r, Median).unwrap_err().to_string().ends_with("points, 3"));
    }
    assert!(r_gather(&[], 1, Median).is_err());
    for bad in [f64::NAN, f64::INFINITY] {
        assert!(r_gather(&[0.0, bad], 1, Cellular).unwrap_err().to_string().starts_with("point 1 "));
        assert!(r_gather_on_circle(&[0.0, bad], PERIOD, 1, Cellular).is_err());
        assert!(r_gather_on_circle(&[0.0], bad, 1, Cellular).is_err());
    }
    assert!(r_gather_on_circle(&[0.0], 0.0, 1, Cellular).is_err());
}
