//! The solvers for any size, on bare cost matrices.

use fastrand::Rng;

use super::{levels, random_signature};
use crate::transport::costs::{COST_BITS, WholeCosts};
use crate::transport::solve::Ending;
use crate::transport::solve::large::{
    Lifted, Network, Splice, WideBasis, flow_around, flow_from, starting_flow, starting_values,
};
use crate::transport::solve::real::likely_flow;

/// Costs that are small, that mostly tie, and that reach both ends of their range, with the masses of two signatures.
fn random_problem(rng: &mut Rng, most_points: usize) -> (WholeCosts, [Vec<u32>; 2]) {
    let masses = [rng.usize(1..=most_points), rng.usize(1..=most_points)]
        .map(|size| random_signature(rng, size, 1).masses().to_vec());
    let (mut costs, kind, most) =
        (WholeCosts::zeros(masses[0].len(), masses[1].len()), rng.u8(..4), 1 << COST_BITS);
    for row in 0..costs.rows {
        costs.row_mut(row).fill_with(|| match kind {
            0 => rng.i32(0..100_000),
            1 => rng.i32(0..3),
            2 => rng.i32(-most..=most),
            _ => [-most, most][rng.usize(..20).min(1)],
        });
    }
    (costs, masses)
}

fn wild_guess(rng: &mut Rng, points: usize) -> Vec<f32> {
    let scale = 10f32.powi(rng.i32(0..12));
    (0..points).map(|_| scale * (rng.f32() - 0.5)).collect()
}

/// Finishes a solve, and checks that its flow is feasible and tight under feasible potentials. Returns the least work.
fn certified(network: Network<u32>, costs: &WholeCosts, masses: [&[u32]; 2]) -> i64 {
    let network = network.optimised();
    let [rows, columns] = network.heights();
    let reduced = |row: usize, column: usize| i64::from(costs.row(row)[column]) - rows[row] + columns[column];
    let (mut sent, mut received) = (vec![0; costs.rows], vec![0; costs.columns]);
    for (row, column, mass) in network.flows() {
        assert_eq!(reduced(row, column), 0);
        sent[row] += mass;
        received[column] += mass;
    }
    assert_eq!([&sent[..], &received[..]], masses);
    assert!((0..costs.rows).all(|row| (0..costs.columns).all(|column| reduced(row, column) >= 0)));
    network.work()
}

#[test]
fn both_solvers_reach_the_certified_optimum_from_any_start_at_every_level() {
    for level in levels() {
        let mut rng = Rng::with_seed(41);
        for round in 0..120 {
            let (mut costs, [supplies, demands]) = random_problem(&mut rng, [5, 40, 100][round % 3]);
            costs.level = level;
            let (masses, guess) = ([&supplies[..], &demands], wild_guess(&mut rng, costs.columns));
            let start = || {
                if round % 2 == 0 {
                    Lifted::of(&costs, &guess)
                } else {
                    starting_values(&costs, masses, None)
                }
            };
            let least = certified(flow_around(&costs, masses, &start()), &costs, masses);
            for pivots in [rng.usize(..30), 5000] {
                let mut basis = WideBasis::new(&costs, masses, start());
                let ending = basis.improve(least, pivots);
                assert!(ending == Ending::Stalled || (ending, basis.work) == (Ending::Optimal, least));
                assert_eq!(certified(flow_from(&costs, masses, &basis), &costs, masses), least);
            }
            assert_ne!(WideBasis::new(&costs, masses, start()).improve(least - 1, 5000), Ending::Optimal);
        }
    }
}

#[test]
fn the_likely_flow_of_a_small_problem_is_feasible_and_mostly_optimal_at_every_level() {
    let (mut rng, mut found, mut optimal) = (Rng::with_seed(31), 0, 0);
    for level in levels().into_iter().cycle().take(400) {
        let (mut costs, masses) = random_problem(&mut rng, 32);
        costs.level = level;
        let masses = [&masses[0][..], &masses[1]];
        let Some(likely) = likely_flow(&costs, masses) else { continue };
        let (work, least) = (likely.work(), certified(starting_flow(&costs, masses), &costs, masses));
        assert_eq!(certified(likely, &costs, masses), least);
        (found, optimal) = (found + 1, optimal + usize::from(work == least));
    }
    assert!(found > 200 && optimal > found / 3, "{optimal} of {found}");
}

#[test]
fn every_level_picks_the_same_plan_among_ties() {
    let mut rng = Rng::with_seed(42);
    for most_points in [60; 30].into_iter().chain([700; 3]) {
        let (mut costs, [supplies, demands]) = random_problem(&mut rng, most_points);
        let plan_at = |level| {
            costs.level = level;
            starting_flow(&costs, [&supplies[..], &demands]).optimised().flows().collect::<Vec<_>>()
        };
        let plans: Vec<_> = levels().into_iter().map(plan_at).collect();
        assert!(plans.iter().all(|plan| *plan == plans[0]));
    }
}

#[test]
fn any_guess_lifts_to_a_bound() {
    let mut rng = Rng::with_seed(43);
    for level in levels().into_iter().cycle().take(200) {
        let (mut costs, [supplies, demands]) = random_problem(&mut rng, 50);
        costs.level = level;
        let masses = [&supplies[..], &demands];
        let least = certified(starting_flow(&costs, masses), &costs, masses);
        let guesses = [wild_guess(&mut rng, costs.rows), wild_guess(&mut rng, costs.columns)];
        for lifted in [Lifted::from_rows(&costs, &guesses[0]), Lifted::of(&costs, &guesses[1])] {
            let [rows, columns] = &lifted.values;
            for column in 0..costs.columns {
                let reduced = |row: usize| costs.row(row)[column] - rows[row] - columns[column];
                assert!(
                    (0..costs.rows).all(|row| reduced(row) >= 0)
                        && reduced(lifted.partners[column] as usize) == 0
                );
            }
            assert!(lifted.work(masses) <= least);
        }
    }
}

#[test]
fn a_splice_renumbers_as_moving_the_run_would() {
    let mut rng = Rng::with_seed(44);
    for _ in 0..500 {
        let low = rng.i32(1..20);
        let high = rng.i32(low + 1..29);
        let (first, behind) =
            (rng.i32(low + 1..=high), if rng.bool() { rng.i32(0..low) } else { rng.i32(high + 1..30) });
        let mut tour: Vec<i32> = (0..low).chain(high + 1..30).collect();
        let at = tour.iter().position(|&place| place == behind).unwrap() + 1;
        tour.splice(at..at, [low].into_iter().chain(first..high).chain(low + 1..first).chain([high]));
        let (splice, cut) = Splice::new([low, high], first, behind);
        assert_eq!(cut.map(|place| tour[place as usize]), [low, high]);
        for place in (0..30).filter(|&place| place != low && place != high) {
            assert_eq!(tour[splice.moved(place as i16) as usize], place);
        }
    }
}
