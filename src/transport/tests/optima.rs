use fastrand::Rng;

use super::super::{Candidate, Packed, Prepared, Signature, Solver, plan};
use super::{ground, levels, line, random_pair, random_signature, storable};
use crate::transport::costs::{Costs, LEAST_EXPONENT, exponent_above, power_of_two};
use crate::transport::pair::exact_sum;
use crate::transport::simd::{CANDIDATE, QUERY};
use crate::transport::solve::large::starting_flow;
use crate::transport::solve::small::NUMBER_BITS;

/// Checks a feasible flow, feasible duals and equal values, which together prove the optimum. Returns it.
fn certify(a: &Signature, b: &Signature, flows: &[(usize, usize, u32)], [u, v]: [&[i64]; 2]) -> f64 {
    let costs = Costs::between(a, b);
    let (mut sent, mut received, mut primal, mut unrounded) = (vec![0; a.len()], vec![0; b.len()], 0, 0.0);
    for &(from, to, mass) in flows {
        sent[from] += mass;
        received[to] += mass;
        primal += i128::from(costs.whole.row(from)[to]) * i128::from(mass);
        unrounded += ground(a.point(from), b.point(to)) * f64::from(mass) / f64::from(1 << 30);
    }
    assert_eq!((&sent[..], &received[..]), (a.masses(), b.masses()));
    for (row, u) in u.iter().enumerate() {
        assert!(costs.whole.row(row).iter().zip(v).all(|(&cost, v)| u + v <= i64::from(cost)));
    }
    let valued = u.iter().zip(a.masses()).chain(v.iter().zip(b.masses()));
    assert_eq!(primal, valued.map(|(&value, &mass)| i128::from(value) * i128::from(mass)).sum());
    let distance = costs.scale.distance(primal as i64);
    assert!((distance - unrounded).abs() < 1e-4, "{distance} against {unrounded}");
    distance
}

/// The distance is the rounded optimum where the steps resolve that, and else within the slack of it.
fn assert_settles(a: &Signature, b: &Signature, rounded: f64, distance: f64) {
    let scale = Costs::between(a, b).scale;
    assert!(distance == rounded || !scale.resolves(rounded));
    assert!(
        (scale.distance(scale.work_within(distance))..=scale.distance(scale.work_beyond(distance)))
            .contains(&rounded)
    );
}

fn certified_by_primal(a: &Signature, b: &Signature) -> f64 {
    let costs = Costs::between(a, b);
    let network = starting_flow(&costs.whole, [a.masses(), b.masses()]);
    let network = network.optimised();
    let [rows, columns] = network.heights();
    let columns: Vec<i64> = columns.iter().map(|height| -height).collect();
    certify(a, b, &network.flows().collect::<Vec<_>>(), [rows, &columns])
}

#[test]
fn the_vector_solver_proves_its_optimum_at_every_level() {
    for level in levels() {
        let (mut rng, mut solver) = (Rng::with_seed(1), Solver::at(level));
        for round in 0..500 {
            let (a, b) = random_pair(&mut rng, if round % 2 == 0 { 32 } else { 16 });
            let distance =
                solver.distance(&Prepared::new(a.clone()), Candidate::Prepared(&Prepared::new(b.clone())));
            let basis = &solver.workspace.basis;
            let arcs =
                (0..a.len()).flat_map(|from| (0..b.len()).map(move |to| (from, to, basis.flow(from, to))));
            let values =
                |side, count| (0..count).map(|point| basis.potential(side, point).into()).collect::<Vec<_>>();
            let duals = [values(QUERY, a.len()), values(CANDIDATE, b.len())];
            assert_settles(
                &a,
                &b,
                certify(&a, &b, &arcs.collect::<Vec<_>>(), [&duals[0], &duals[1]]),
                distance,
            );
        }
    }
}

#[test]
fn the_general_solver_proves_its_optimum_from_1_to_640_points() {
    let mut rng = Rng::with_seed(2);
    let mut pairs: Vec<_> = (0..300).map(|_| random_pair(&mut rng, 70)).collect();
    for (n, m) in [(1, 640), (640, 1), (640, 320), (640, 640), (200, 640), (333, 333)] {
        pairs.push((random_signature(&mut rng, n, 2), random_signature(&mut rng, m, 2)));
    }
    for (a, b) in pairs {
        let distance = a.distance(&b).unwrap();
        assert_settles(&a, &b, certified_by_primal(&a, &b), distance);
        assert_eq!(b.distance(&a).unwrap(), distance);
    }
}

#[test]
fn vector_costs_equal_those_for_any_size() {
    for level in levels() {
        let (mut rng, mut solver) = (Rng::with_seed(3), Solver::at(level));
        for _ in 0..100 {
            let (a, b) = random_pair(&mut rng, 32);
            let (costs, sides) =
                (Costs::between(&a, &b), [Prepared::new(a.clone()), Prepared::new(b.clone())]);
            solver.distance(&sides[0], Candidate::Prepared(&sides[1]));
            let tables = &solver.workspace.matrix.costs;
            for (from, to) in (0..a.len()).flat_map(|from| (0..b.len()).map(move |to| (from, to))) {
                let expected = costs.whole.row(from)[to] << NUMBER_BITS;
                assert_eq!((tables[QUERY][from].0[to], tables[CANDIDATE][to].0[from]), (expected, expected));
            }
        }
    }
}

#[test]
fn a_stalled_solve_is_finished_by_the_general_solver() {
    for level in levels() {
        let (mut rng, mut solver, mut stalls) = (Rng::with_seed(7), Solver::at(level), 0);
        for round in 0..120 {
            let (a, b) = random_pair(&mut rng, 31);
            let query = if round % 4 == 0 { Prepared::partial(a, 0.6).unwrap() } else { Prepared::new(a) };
            let (expected, candidate) = (plan(&query, &b).0, Candidate::Plain(&b));
            solver.workspace.pivot_limit = u32::MAX;
            solver.distance(&query, candidate);
            let needed = solver.workspace.basis.pivots;
            if needed == 0 {
                continue;
            }
            stalls += 1;
            solver.workspace.pivot_limit = rng.u32(..needed);
            assert_eq!(solver.distance(&query, candidate), expected);
            assert!(solver.workspace.basis.pivots < needed);
            assert_eq!(solver.distance_within(&query, candidate, expected), Some(expected));
            assert_eq!(solver.distance_within(&query, candidate, expected.next_down()), None);
        }
        assert!(stalls > 100, "only {stalls} solves stalled");
    }
}

#[test]
fn an_exact_sum_depends_on_no_order_or_grouping() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..200 {
        let mut terms: Vec<_> =
            (0..50).map(|_| (rng.u32(..1 << 30), rng.f64() * power_of_two(rng.i32(-150..57)))).collect();
        let (sum, plain) = (
            exact_sum(terms.iter().copied()),
            terms.iter().map(|&(mass, x)| f64::from(mass) * x).sum::<f64>(),
        );
        assert!((sum / plain - 1.0).abs() < 1e-14);
        rng.shuffle(&mut terms);
        assert_eq!(exact_sum(terms.iter().flat_map(|&(mass, x)| [(mass / 3, x), (mass - mass / 3, x)])), sum);
    }
}

#[test]
fn near_copies_that_an_index_could_store_keep_their_rounded_distance() {
    let [a, b] = [0.0, 3.0 / 128.0].map(|x| line(&[x, 201.0]));
    assert_eq!(a.distance(&b).unwrap(), certified_by_primal(&a, &b));
    assert_eq!(a.flow(&b).unwrap().cost(), certified_by_primal(&a, &b));
    assert_ne!(certified_by_primal(&a, &b), 3.0 / 256.0);
    let [a, b] = [0.0, 3.0 / 128.0].map(|x| line(&[x, 256.0]));
    assert_eq!(a.distance(&b).unwrap(), 3.0 / 256.0);
}

#[test]
fn powers_of_two_are_exact_over_the_whole_range() {
    let mut power = f64::from_bits(1);
    for exponent in LEAST_EXPONENT..=1023 {
        assert_eq!(power_of_two(exponent), power);
        assert_eq!((exponent_above(power.next_down()), exponent_above(power)), (exponent, exponent + 1));
        power *= 2.0;
    }
}

#[test]
fn equal_weights_cost_what_the_best_assignment_does() {
    fn best(a: &[[f64; 2]], b: &mut [[f64; 2]]) -> f64 {
        let Some((first, rest)) = a.split_first() else { return 0.0 };
        let with = |at| {
            b.swap(0, at);
            let cost = (first[0] - b[0][0]).hypot(first[1] - b[0][1]) + best(rest, &mut b[1..]);
            b.swap(0, at);
            cost
        };
        (0..a.len()).map(with).fold(f64::INFINITY, f64::min)
    }
    let mut rng = Rng::with_seed(4);
    for size in (1..=7).cycle().take(70) {
        let [a, mut b] =
            [(); 2].map(|()| (0..size).map(|_| [rng.u8(..9).into(), rng.u8(..9).into()]).collect::<Vec<_>>());
        let [from, to] = [&a, &b].map(|points| Signature::new(points, &vec![1.0; size]).unwrap());
        assert!((from.distance(&to).unwrap() - best(&a, &mut b) / size as f64).abs() < 1e-5);
    }
}

#[test]
fn a_stored_signature_is_unchanged_and_solves_alike() {
    let (mut rng, mut solver) = (Rng::with_seed(5), Solver::new());
    for _ in 0..200 {
        let (query, stored) = (Prepared::new(storable(&mut rng, 5)), storable(&mut rng, 5));
        let (stride, mut values) = (rng.usize(stored.len()..=32), Vec::new());
        Packed::write(&stored, stride, &mut values);
        values.extend((0..Packed::OVERHANG).map(|_| rng.i16(..)));
        let packed = Packed { values: &values, stride, dimensions: 5 };
        assert_eq!(packed.unpack(), stored);
        assert_eq!(
            solver.distance(&query, Candidate::Stored(packed)),
            query.signature().distance(&stored).unwrap()
        );
    }
}

#[test]
fn a_partial_match_of_one_point_takes_the_nearest_mass() {
    let (mut rng, mut solver) = (Rng::with_seed(6), Solver::new());
    for _ in 0..200 {
        let (wanted, candidate, share) =
            (random_signature(&mut rng, 1, 3), storable(&mut rng, 3), 0.01 + 0.99 * rng.f64());
        let mut offers: Vec<_> =
            candidate.points().map(|point| ground(point, wanted.point(0))).zip(candidate.weights()).collect();
        offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut missing, mut cost) = (share, 0.0);
        for (distance, weight) in offers {
            cost += distance * weight.min(missing);
            missing -= weight.min(missing);
        }
        let query = Prepared::partial(wanted, share).unwrap();
        let distance = solver.distance(&query, Candidate::Prepared(&Prepared::new(candidate.clone())));
        assert!((distance - cost / share).abs() < 1e-3, "{distance} against {}", cost / share);
        let (planned, flows) = plan(&query, &candidate);
        assert_eq!(planned, distance);
        assert!((flows.iter().map(|flow| flow.share).sum::<f64>() - share).abs() < 1e-6);
    }
}

#[test]
fn extreme_scales_keep_their_relative_precision() {
    let (mut solver, mut distance) = (Solver::new(), None);
    for scale in [1e14, 1e-12, 1.0, 1e9, 1e-6] {
        let [a, b] = [[0.0, 0.9, 2.0], [0.0, 1.1, 2.0]].map(|xs| Prepared::new(line(&xs.map(|x| x * scale))));
        let found = solver.distance(&a, Candidate::Prepared(&b)) / scale;
        assert!((found - *distance.get_or_insert(0.2 / 3.0)).abs() < 1e-6, "{found} at {scale}");
    }
    assert_eq!(line(&[7.0; 40]).distance(&line(&[7.0])).unwrap(), 0.0);
    assert_eq!(line(&[7.0; 4]).distance(&line(&[7.0])).unwrap(), 0.0);
}

#[test]
fn bad_signatures_are_refused_with_their_cause() {
    let refusal =
        |points: &[&[f64]], weights: &[f64]| Signature::new(points, weights).unwrap_err().to_string();
    assert!(refusal(&[], &[]).contains("no points"));
    assert!(refusal(&[&[1.0]], &[f64::NAN]).contains("weight 1 is NaN"));
    assert!(refusal(&[&[1.0], &[2.0]], &[1.0, -1.0]).contains("weight 2 is -1"));
    assert!(refusal(&[&[1.0]], &[0.0]).contains("all weights are zero"));
    assert!(refusal(&[&[1.0], &[1.0, 2.0]], &[1.0, 1.0]).contains("point 2 has 2 dimensions"));
    assert!(refusal(&[&[f64::INFINITY]], &[1.0]).contains("coordinate inf"));
    assert!(refusal(&[&[1.0]], &[1.0, 1.0]).contains("1 points but 2 weights"));
    assert!(refusal(&vec![&[1.0][..]; Signature::MAX_POINTS + 1], &[1.0]).contains("1048576"));
    let flat = Signature::new(&[[1.0, 2.0]], &[f64::MAX]).unwrap();
    assert!(flat.distance(&line(&[1.0])).unwrap_err().to_string().contains("2 dimensions"));
}
