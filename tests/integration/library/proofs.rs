//! Optima that come with their proof, on the families of problems that people solve. The proof is checked on every pair.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use earthtone::{Error, Metric, Signature, SignatureIndex, Transport, WeightedPoints};
use earthtone::{optimal_plan, optimal_transport, solve_sample, sparse_transport};
use fastrand::Rng;

use super::mathematics::{assert_feasible, refusal};

type Points = Vec<Vec<f64>>;

const METRICS: [Metric; 3] = [Metric::SquaredEuclidean, Metric::Euclidean, Metric::Cityblock];

/// Evenly spread, shifted, in clusters, on a lattice with many ties, far from the origin, and all in one place.
fn points(rng: &mut Rng, family: usize, count: usize, dimensions: usize) -> Points {
    let centres: Points = (0..5).map(|_| (0..dimensions).map(|_| 20.0 * rng.f64()).collect()).collect();
    let coordinate = |rng: &mut Rng, number: usize, axis: usize| match family % 6 {
        0 => rng.f64(),
        1 => centres[0][axis] + rng.f64(),
        2 => centres[number * number % 5][axis] + rng.f64(),
        3 => f64::from(rng.u8(..12)),
        4 => 1e6 + rng.f64(),
        _ => 7.0,
    };
    (0..count).map(|number| (0..dimensions).map(|axis| coordinate(rng, number, axis)).collect()).collect()
}

/// Equal, uneven, mostly empty, mostly tiny, and a bump that fades along the first axis. They add up to 1.
fn weights(rng: &mut Rng, family: usize, points: &Points) -> Vec<f64> {
    let weight = |(number, point): (usize, &Vec<f64>)| match family % 5 {
        _ if number == 0 => 1.0,
        0 => 1.0,
        1 => rng.f64(),
        2 => f64::from(u8::from(rng.u8(..3) == 0)),
        3 => rng.f64().powi(30),
        _ => (-40.0 * (point[0] - points[0][0]).powi(2)).exp(),
    };
    let weights: Vec<f64> = points.iter().enumerate().map(weight).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn costs_between(x: &Points, y: &Points, metric: Metric) -> Vec<Vec<f64>> {
    let cost = |x: &Vec<f64>, y: &Vec<f64>| {
        let gaps = x.iter().zip(y).map(|(x, y)| (x - y).abs());
        match metric {
            Metric::Cityblock => gaps.sum(),
            Metric::Euclidean => gaps.map(|gap| gap * gap).sum::<f64>().sqrt(),
            _ => gaps.map(|gap| gap * gap).sum(),
        }
    };
    x.iter().map(|x| y.iter().map(|y| cost(x, y)).collect()).collect()
}

/// The plan is feasible, no pair is cheaper than its values, and each pair that it uses costs just that: all within `slack`.
fn assert_proved(found: &Transport, [a, b]: [&[f64]; 2], costs: &[Vec<f64>], slack: f64, case: &str) {
    let Transport { plan, potentials: [u, v], .. } = found;
    assert_feasible(plan, a, b, 1e-12);
    assert_eq!((u.len(), v.len()), plan.shape());
    for (u, costs) in u.iter().zip(costs) {
        assert!(v.iter().zip(costs).all(|(v, cost)| (u + v).is_finite() && u + v <= cost + slack), "{case}");
    }
    let mut cost = 0.0;
    for (flow, mass) in plan.flows().iter().zip(plan.masses()) {
        assert!(u[flow.from] + v[flow.to] >= costs[flow.from][flow.to] - slack, "{case}");
        cost += mass * costs[flow.from][flow.to];
    }
    assert!((cost - plan.cost()).abs() <= slack, "{case}");
}

#[test]
fn matrices_and_points_reach_the_same_proved_optimum_in_every_family() {
    let mut rng = Rng::with_seed(51);
    let shapes = [(1, 1), (1, 70), (40, 33), (5, 900), (700, 12), (330, 350), (480, 420)];
    for round in 0..210 {
        let ((rows, columns), metric) = (shapes[round % 7], METRICS[rng.usize(..3)]);
        let dimensions = [1, 2, 2, 3, 12][rng.usize(..5)];
        let [x, y] = [rows, columns].map(|count| points(&mut rng, round, count, dimensions));
        let [a, b] = [&x, &y].map(|points| weights(&mut rng, round, points));
        let (costs, case) =
            (costs_between(&x, &y, metric), format!("round {round}: {metric:?} in {dimensions}"));
        let slack = 1e-11 * costs.iter().flatten().fold(1.0, |most, cost| cost.max(most));
        let dense = optimal_transport(&a, &b, &costs, |_| Continue(())).unwrap();
        assert_proved(&dense, [&a, &b], &costs, slack, &case);

        let (x, y) = (x.concat(), y.concat());
        let [from, to] =
            [(&x, &a), (&y, &b)].map(|(points, weights)| WeightedPoints::new(points, weights).unwrap());
        let sampled = solve_sample(from, to, metric, |_| Continue(())).unwrap();
        assert_proved(&sampled, [&a, &b], &costs, slack, &case);
        assert!((sampled.plan.cost() - dense.plan.cost()).abs() <= slack, "{case}");
    }
}

#[test]
fn more_points_than_a_matrix_may_have_are_paired_in_order_on_a_line() {
    let mut rng = Rng::with_seed(52);
    let [mut x, mut y] = [0.0, 0.3].map(|shift| Vec::from_iter((0..17_000).map(|_| shift + rng.f64())));
    let ones = vec![1.0; x.len()];
    let [from, to] = [&x, &y].map(|points| WeightedPoints::new(points, &ones).unwrap());
    let found = solve_sample(from, to, Metric::SquaredEuclidean, |_| Continue(())).unwrap().plan.cost();
    [&mut x, &mut y].into_iter().for_each(|points| points.sort_by(f64::total_cmp));
    let truth: f64 = x.iter().zip(&y).map(|(x, y)| (x - y).powi(2)).sum();
    assert!((found / truth - 1.0).abs() < 1e-11, "{found} for {truth}");
}

#[test]
fn points_of_one_mass_are_paired_off_at_the_proved_optimum() {
    let mut rng = Rng::with_seed(55);
    for round in 0..90 {
        let (size, metric) = ([1, 2, 17, 33, 100, 350][rng.usize(..6)], METRICS[round % 3]);
        let (x, moves) = (points(&mut rng, round / 3, size, 2), [0.0, 0.01, 3.0][rng.usize(..3)]);
        let mut y = Vec::from_iter(x.iter().map(|x| Vec::from_iter(x.iter().map(|x| x + moves * rng.f64()))));
        rng.shuffle(&mut y);
        let (costs, masses) = (costs_between(&x, &y, metric), vec![1.0 / size as f64; size]);
        let found = optimal_transport(&masses, &masses, &costs, |_| Continue(())).unwrap();
        assert_eq!(found.plan.flows().len(), size);
        assert_proved(&found, [&masses, &masses], &costs, 1e-10, &format!("round {round}"));
    }
}

#[test]
fn a_list_of_pairs_has_the_optimum_of_its_matrix_for_every_bit() {
    let mut rng = Rng::with_seed(56);
    for round in 0..120 {
        let (rows, columns) = (rng.usize(1..60), rng.usize(1..60));
        let (mut costs, mut pairs) = (vec![vec![f64::INFINITY; columns]; rows], Vec::new());
        // Whole costs tie, and then only their last bits decide.
        for _ in 0..rng.usize(rows * columns / 3..=2 * rows * columns) {
            let (row, column) = (rng.usize(..rows), rng.usize(..columns));
            let cost =
                f64::from(rng.i8(-1..2)) + f64::from(rng.u8(..8)) / (1u64 << [3, 30, 44][round % 3]) as f64;
            costs[row][column] = costs[row][column].min(cost);
            pairs.push((row, column, cost));
        }
        let (a, mut b) = (Vec::from_iter((0..rows).map(|_| f64::from(rng.u8(..3)))), vec![0.0; columns]);
        (0..a.iter().sum::<f64>() as usize).for_each(|_| b[rng.usize(..columns)] += 1.0);
        match (sparse_transport(&a, &b, &pairs, |_| Continue(())), optimal_plan(&a, &b, &costs)) {
            (Ok(listed), Ok(dense)) => {
                assert_eq!(listed.plan.cost(), dense.cost(), "round {round}");
                assert_proved(&listed, [&a, &b], &costs, 1e-14, &format!("round {round}"));
            }
            (listed, dense) => assert_eq!(refusal(listed)[..16], refusal(dense)[..16]),
        }
    }
    let refused = |pair| refusal(sparse_transport(&[1.0], &[1.0], &[pair], |_| Continue(())));
    assert!(refused((0, 1, 0.0)).contains("(0, 1) lies outside"));
    assert!(refused((0, 0, f64::NAN)).contains("is NaN"));
    assert!(refused((0, 0, f64::INFINITY)).starts_with("there is no plan"));
}

#[test]
fn signatures_too_large_for_a_matrix_have_one_distance_by_every_way() {
    let mut rng = Rng::with_seed(57);
    let [mut x, mut y] = [(); 2].map(|()| Vec::from_iter((0..8192).map(|_| [f64::from(rng.u16(..))])));
    let [a, b] = [&x, &y].map(|points| Signature::new(points, &[1.0; 8192]).unwrap());
    [&mut x, &mut y].into_iter().for_each(|points| points.sort_by(|p, q| p[0].total_cmp(&q[0])));
    let truth = x.iter().zip(&y).map(|(x, y)| (x[0] - y[0]).abs()).sum::<f64>() / 8192.0;
    assert_eq!((a.distance(&b).unwrap(), a.flow(&b).unwrap().cost()), (truth, truth));
    assert!(a.within(&b, truth).unwrap().within && !a.within(&b, truth.next_down()).unwrap().within);
    assert_eq!(SignatureIndex::new([b]).unwrap().nearest(&a, 1).unwrap().hits[0].distance, truth);
}

#[test]
fn forbidden_and_huge_costs_leave_the_proof_sharp() {
    let mut rng = Rng::with_seed(53);
    for (round, size) in [2, 9, 40, 120].into_iter().cycle().take(40).enumerate() {
        // Blocks that nothing joins, of which the diagonal is always a plan.
        let (closed, blocks) = ([f64::INFINITY, 1e30][round / 4 % 2], rng.usize(1..4));
        let mut cost = |row: usize, column: usize| {
            let is_open = row == column || (row % blocks == column % blocks && rng.u8(..4) == 0);
            if is_open { rng.f64() - 0.5 } else { closed }
        };
        let costs =
            Vec::from_iter((0..size).map(|row| Vec::from_iter((0..size).map(|column| cost(row, column)))));
        let masses = Vec::from_iter((0..size).map(|_| f64::from(rng.u8(..4)) / 64.0));
        let found = optimal_transport(&masses, &masses, &costs, |_| Continue(())).unwrap();
        assert_proved(&found, [&masses, &masses], &costs, 1e-12, &format!("round {round}"));
        let pairs =
            Vec::from_iter((0..size * size).map(|at| (at / size, at % size, costs[at / size][at % size])));
        let listed = sparse_transport(&masses, &masses, &pairs, |_| Continue(())).unwrap();
        assert_proved(&listed, [&masses, &masses], &costs, 1e-12, &format!("round {round}, as a list"));
    }
    let stranded = optimal_plan(&[1.0, 1.0], &[1.5, 0.5], &[[0.0, 9.0], [f64::INFINITY, 0.0]]);
    assert!(refusal(stranded).starts_with("there is no plan"));
    assert!(refusal(optimal_plan(&[1.0], &[1.0], &[[f64::INFINITY]])).starts_with("there is no plan"));
    assert!(refusal(optimal_plan(&[1.0], &[0.5; 2], &[[f64::MAX, f64::INFINITY]])).contains("too large"));
}

#[test]
fn a_solve_ends_at_the_first_word_to_stop() {
    let mut rng = Rng::with_seed(54);
    let ([x, y], ones, calls) =
        ([(); 2].map(|()| points(&mut rng, 1, 600, 2)), [1.0; 600], AtomicUsize::new(0));
    let stop = |_| {
        calls.fetch_add(1, Relaxed);
        Break(())
    };
    let costs = costs_between(&x, &y, Metric::Euclidean);
    assert!(matches!(
        optimal_transport(&ones, &[0.5, 1.5].repeat(300), &costs, stop),
        Err(Error::Interrupted)
    ));
    let (x, y) = (x.concat(), y.concat());
    let [from, to] = [&x, &y].map(|points| WeightedPoints::new(points, &ones).unwrap());
    assert!(matches!(solve_sample(from, to, Metric::Euclidean, stop), Err(Error::Interrupted)));
    let pairs = Vec::from_iter((0..600 * 8).map(|at| (at / 8, (at / 8 + at % 8) % 600, rng.f64())));
    assert!(matches!(sparse_transport(&ones, &ones, &pairs, stop), Err(Error::Interrupted)));
    let [a, b] = [(); 2].map(|()| Signature::new(&points(&mut rng, 0, 5000, 2), &[1.0; 5000]).unwrap());
    assert!(matches!(a.distance_with_progress(&b, stop), Err(Error::Interrupted)));
    assert!(matches!(a.flow_with_progress(&b, stop), Err(Error::Interrupted)));
    assert!(matches!(a.within_with_progress(&b, 9.0, stop), Err(Error::Interrupted)));
    assert_eq!(calls.into_inner(), 6);
}

#[test]
fn bad_points_are_refused_with_their_cause() {
    assert!(
        refusal(WeightedPoints::new(&[1.0; 5], &[1.0; 2])).contains("5 coordinates do not make 2 points")
    );
    assert!(refusal(WeightedPoints::new(&[1.0], &[])).contains("do not make 0 points"));
    assert!(
        refusal(WeightedPoints::new(&[0.0, f64::INFINITY], &[1.0; 2]))
            .contains("point 2 has the coordinate inf")
    );
    let [line, plane] = [&[0.0][..], &[0.0; 2]].map(|point| WeightedPoints::new(point, &[1.0]).unwrap());
    assert!(refusal(solve_sample(line, plane, Metric::Euclidean, |_| Continue(()))).contains("1 dimensions"));
    assert!(refusal("cosine".parse::<Metric>()).contains("is no metric"));
}
