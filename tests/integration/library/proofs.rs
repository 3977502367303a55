//! Optima that come with their proof, on the families of problems that people solve. The proof is checked on every pair.

use std::cell::Cell;
use std::ops::ControlFlow::{Break, Continue};

use earthtone::{Error, Metric, Transport, WeightedPoints, optimal_plan, optimal_transport, solve_sample};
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
    }
    let stranded = optimal_plan(&[1.0, 1.0], &[1.5, 0.5], &[[0.0, 9.0], [f64::INFINITY, 0.0]]);
    assert!(refusal(stranded).starts_with("there is no plan"));
    assert!(refusal(optimal_plan(&[1.0], &[1.0], &[[f64::INFINITY]])).starts_with("there is no plan"));
    assert!(refusal(optimal_plan(&[1.0], &[0.5; 2], &[[f64::MAX, f64::INFINITY]])).contains("too large"));
}

#[test]
fn a_solve_ends_at_the_first_word_to_stop() {
    let mut rng = Rng::with_seed(54);
    let ([x, y], ones, calls) = ([(); 2].map(|()| points(&mut rng, 1, 600, 2)), [1.0; 600], Cell::new(0));
    let stop = |_| {
        calls.set(calls.get() + 1);
        Break(())
    };
    let costs = costs_between(&x, &y, Metric::Euclidean);
    assert!(matches!(optimal_transport(&ones, &ones, &costs, stop), Err(Error::Interrupted)));
    let (x, y) = (x.concat(), y.concat());
    let [from, to] = [&x, &y].map(|points| WeightedPoints::new(points, &ones).unwrap());
    assert!(matches!(solve_sample(from, to, Metric::Euclidean, stop), Err(Error::Interrupted)));
    assert_eq!(calls.get(), 2);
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
