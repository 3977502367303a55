//! The mathematics as a program uses it, with no files: neighbours, plans and flows, each beside a brute force.

use earthtone::{Error, Neighbors, Plan, Signature, SignatureIndex, Stage, Stats, optimal_plan};
use fastrand::Rng;

/// The message of an error that must be the caller's fault.
pub fn refusal<T: std::fmt::Debug>(result: earthtone::Result<T>) -> String {
    match result.unwrap_err() {
        Error::Invalid(message) => message,
        other => panic!("{other:?} is another kind of error"),
    }
}

/// Where signatures are drawn: clusters about a fifth as wide as a cube of side `scale`, at `origin` on every axis.
#[derive(Clone, Copy, Debug)]
struct Space {
    dimensions: usize,
    scale: f64,
    origin: f64,
}

impl Space {
    fn unit(dimensions: usize) -> Self {
        Self { dimensions, scale: 1.0, origin: 0.0 }
    }

    fn signature(self, rng: &mut Rng, size: usize) -> Signature {
        let centre: Vec<f64> = (0..self.dimensions).map(|_| rng.f64()).collect();
        let mut point = || centre.iter().map(|x| self.origin + self.scale * (x + 0.2 * rng.f64())).collect();
        let points: Vec<Vec<f64>> = (0..size).map(|_| point()).collect();
        Signature::new(&points, &(0..size).map(|_| 0.01 + rng.f64()).collect::<Vec<_>>()).unwrap()
    }

    fn signatures(self, rng: &mut Rng, count: usize, sizes: &[usize]) -> Vec<Signature> {
        sizes.iter().cycle().take(count).map(|&size| self.signature(rng, size)).collect()
    }
}

mod neighbours {
    use super::*;

    fn rejected(stats: &Stats, stages: &[Stage]) -> usize {
        stats.stages().filter(|(stage, ..)| stages.contains(stage)).map(|(_, rejected, _)| rejected).sum()
    }

    /// The stages that read no more than a sketch.
    const BY_SKETCH: [Stage; 3] = [Stage::Root, Stage::Boxes, Stage::Axes];

    /// Checks searches of several shapes against sorting every distance. Returns the counts of the search for 5.
    pub fn check(signatures: &[Signature], query: &Signature) -> Stats {
        let index = SignatureIndex::new(signatures.to_vec()).unwrap();
        let mut all: Vec<_> =
            signatures.iter().map(|other| query.distance(other).unwrap()).enumerate().collect();
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        let listed = |Neighbors { hits, stats, .. }| {
            assert_eq!(stats.candidates, signatures.len());
            assert_eq!(stats.solved + stats.stages().map(|stage| stage.1).sum::<usize>(), signatures.len());
            hits.iter().map(|hit| (hit.number, hit.distance)).collect::<Vec<_>>()
        };
        for count in [0, 1, 5, 40] {
            assert_eq!(listed(index.nearest(query, count).unwrap()), all[..count.min(all.len())]);
        }
        let edge = all[all.len().min(12) - 1].1;
        for radius in [0.0, edge, edge.next_down().max(0.0)] {
            let expected: Vec<_> = all.iter().copied().filter(|found| found.1 <= radius).collect();
            assert_eq!(listed(index.within(query, radius).unwrap()), expected);
        }
        index.nearest(query, 5).unwrap().stats
    }

    #[test]
    fn equal_brute_force_and_sketches_reject_at_every_scale() {
        let mut rng = Rng::with_seed(1);
        for (scale, origin) in
            [(1.0, 0.0), (1e-9, 0.0), (1e12, 0.0), (100.0, -3e6), (1e-6, 0.01), (1e14, 8e14)]
        {
            for dimensions in [1, 2, 3, 7] {
                let space = Space { dimensions, scale, origin };
                let signatures = space.signatures(&mut rng, 1100, &[1, 2, 5, 16, 17, 32]);
                for query in [space.signature(&mut rng, 9), signatures[5].clone()] {
                    let stats = check(&signatures, &query);
                    assert!(rejected(&stats, &BY_SKETCH) > 950, "{space:?}: {stats:?}");
                }
            }
        }
    }

    #[test]
    fn equal_brute_force_where_rounding_decides() {
        let mut rng = Rng::with_seed(2);
        // Squares that underflow, and coordinates that `f32` leaves only a few values of.
        for (scale, origin) in [(1e-19, 0.0), (1e-22, 0.0), (1e-43, 0.0), (300.0, 1e9), (0.0, 4.0)] {
            let space = Space { dimensions: 2, scale, origin };
            check(&space.signatures(&mut rng, 200, &[1, 3, 8, 40]), &space.signature(&mut rng, 4));
        }
        // One light, far point makes a pair's costs so coarse that it must be solved again.
        let mut with_far_point =
            |far: f64| Signature::new(&[[rng.f64(), rng.f64()], [far, 0.0]], &[1.0, 1e-7]).unwrap();
        let signatures: Vec<_> =
            [1.0, 1.0, 1.0, 1e6, 1e7].repeat(60).into_iter().map(&mut with_far_point).collect();
        for far in [1.0, 1e6, 1e7] {
            check(&signatures, &with_far_point(far));
        }
    }

    #[test]
    fn equal_brute_force_in_many_dimensions() {
        let mut rng = Rng::with_seed(3);
        for (dimensions, count) in [(12, 2500), (64, 300), (Signature::MAX_DIMENSIONS, 40)] {
            let space = Space::unit(dimensions);
            let signatures = space.signatures(&mut rng, count, &[1, 4, 9]);
            let stats = check(&signatures, &space.signature(&mut rng, 3));
            assert!(stats.solved < count / 2, "{dimensions} dimensions: {stats:?}");
        }
    }

    #[test]
    fn equal_brute_force_for_mixed_sizes_with_and_without_a_matrix() {
        let (mut rng, space) = (Rng::with_seed(4), Space { dimensions: 2, scale: 1e-4, origin: 0.0 });
        let mut signatures = space.signatures(&mut rng, 150, &[1, 20, 32, 33, 64, 150]);
        for size in [1, 32, 33, 90] {
            check(&signatures, &space.signature(&mut rng, size));
        }
        signatures.truncate(4);
        signatures.push(space.signature(&mut rng, 4096));
        signatures.push(space.signature(&mut rng, 4200));
        check(&signatures, &space.signature(&mut rng, 6));
    }

    #[test]
    fn large_signatures_are_rejected_by_the_tree() {
        // All have the same spread along each axis, so sketches cannot tell them apart.
        let mut rng = Rng::with_seed(5);
        let mut shuffled_bands = || {
            let mut bands = [0, 1, 2, 3, 4, 5];
            rng.shuffle(&mut bands);
            let points: Vec<_> =
                (0..264).map(|at| [at as f64, (44 * bands[at / 44] + at % 44) as f64]).collect();
            Signature::new(&points, &[1.0; 264]).unwrap()
        };
        let signatures: Vec<_> = (0..80).map(|_| shuffled_bands()).collect();
        let stats = check(&signatures, &shuffled_bands());
        assert!(rejected(&stats, &[Stage::Tree]) > 20, "{stats:?}");
        assert_eq!(rejected(&stats, &[Stage::Lift]), 0);
    }

    #[test]
    fn documents_hold_each_word_once_and_few_are_solved() {
        let mut rng = Rng::with_seed(10);
        for (dimensions, scale) in [(16, 1.0), (50, 1e-12), (33, 1e9)] {
            // Ten topics of forty words.
            let topics = Space { dimensions, scale, origin: 0.0 }.signatures(&mut rng, 10, &[40]);
            let words = Vec::from_iter(
                topics
                    .iter()
                    .flat_map(Signature::points)
                    .map(|word| Vec::from_iter(word.iter().map(|&x| f64::from(x)))),
            );
            let mut document = |length: usize| {
                let topic = 40 * rng.usize(..10);
                let mut word = || &words[if rng.bool() { topic + rng.usize(..40) } else { rng.usize(..400) }];
                let points = Vec::from_iter((0..length).map(|_| word()));
                Signature::new(&points, &Vec::from_iter((0..length).map(|_| f64::from(rng.u8(1..4)))))
                    .unwrap()
            };
            let documents = Vec::from_iter([1, 16, 32, 33, 48, 70].repeat(50).into_iter().map(&mut document));
            for query in [document(5), document(32), document(33), document(90), documents[5].clone()] {
                let stats = check(&documents, &query);
                assert!(stats.solved < 60 && rejected(&stats, &[Stage::Solve]) < 100, "{stats:?}");
            }
            let index = SignatureIndex::new(documents.clone()).unwrap();
            let held = Vec::from_iter((0..index.len()).map(|number| index.get(number).unwrap().clone()));
            let places = held.iter().flat_map(Signature::points).map(<[f32]>::as_ptr);
            assert!(
                held == documents && std::collections::HashSet::<_>::from_iter(places).len() <= words.len()
            );
            // Some that one index holds, in another that has too few to share again.
            check(&held[..4], &held[9]);
        }
    }

    #[test]
    fn outliers_and_other_scales_do_not_blunt_the_sketches() {
        let mut rng = Rng::with_seed(6);
        let spaces = [(1.0, 0.0), (1.0, 1e4), (1e12, 0.0)].map(|(scale, origin)| Space {
            dimensions: 3,
            scale,
            origin,
        });
        let groups =
            spaces.iter().zip([900, 400, 3]).map(|(space, count)| space.signatures(&mut rng, count, &[6]));
        let mut signatures = groups.collect::<Vec<_>>().concat();
        rng.shuffle(&mut signatures);
        for space in &spaces[..2] {
            let stats = check(&signatures, &space.signature(&mut rng, 6));
            assert!(rejected(&stats, &BY_SKETCH) > 1200, "{space:?}: {stats:?}");
        }
        check(&signatures, &spaces[2].signature(&mut rng, 6));
        check(&signatures, &Space { origin: -50.0, ..spaces[0] }.signature(&mut rng, 6));
    }

    #[test]
    fn ties_go_to_the_lower_number() {
        let mut rng = Rng::with_seed(7);
        let few = Space::unit(3).signatures(&mut rng, 3, &[4, 40]);
        let signatures: Vec<_> = (0..150).map(|_| rng.choice(&few).unwrap().clone()).collect();
        for query in &few {
            check(&signatures, query);
        }
    }

    #[test]
    fn an_index_keeps_its_signatures_by_number() {
        let (mut rng, space) = (Rng::with_seed(8), Space::unit(2));
        let mut signatures = space.signatures(&mut rng, 100, &[3, 50]);
        signatures.insert(7, Space { scale: 1e9, ..space }.signature(&mut rng, 2));
        let index = SignatureIndex::new(signatures.clone()).unwrap();
        assert_eq!((index.len(), index.is_empty(), index.get(101)), (101, false, None));
        assert!(
            signatures.iter().enumerate().all(|(number, signature)| index.get(number) == Some(signature))
        );
        assert_eq!(index.nearest(&signatures[0], usize::MAX).unwrap().hits.len(), 101);
        let search = || index.within(&signatures[0], f64::INFINITY).unwrap().hits.len();
        assert_eq!(std::thread::scope(|scope| scope.spawn(search).join().unwrap()), 101);

        let empty = SignatureIndex::new([]).unwrap();
        assert!(empty.is_empty() && empty.nearest(&signatures[0], 3).unwrap().hits.is_empty());
    }

    #[test]
    fn bad_requests_are_refused_with_their_cause() {
        let mut rng = Rng::with_seed(9);
        let [flat, solid] = [2, 3].map(|dimensions| Space::unit(dimensions).signature(&mut rng, 3));
        assert!(
            refusal(SignatureIndex::new([flat.clone(), solid.clone()])).contains("number 1 has 3 dimensions")
        );
        let index = SignatureIndex::new([flat.clone()]).unwrap();
        assert!(refusal(index.nearest(&solid, 0)).contains("3 dimensions"));
        assert!(refusal(index.within(&solid, 1.0)).contains("3 dimensions"));
        assert!(refusal(index.within(&flat, -1.0)).contains("-1 is not a distance"));
        assert!(refusal(index.within(&flat, f64::NAN)).contains("NaN is not a distance"));
    }
}

/// Checks that a plan is a sorted vertex whose rows and columns add up to the weights, within `slack` of the total.
pub fn assert_feasible(plan: &Plan, supplies: &[f64], demands: &[f64], slack: f64) {
    let (matrix, total) = (plan.to_matrix(), supplies.iter().sum::<f64>());
    assert_eq!(plan.shape(), (supplies.len(), demands.len()));
    for (row, supply) in matrix.chunks(demands.len()).zip(supplies) {
        assert!((row.iter().sum::<f64>() - supply).abs() <= slack * total);
    }
    for (column, demand) in demands.iter().enumerate() {
        assert!(
            (matrix[column..].iter().step_by(demands.len()).sum::<f64>() - demand).abs() <= slack * total
        );
    }
    assert!(plan.flows().len() < supplies.len() + demands.len());
    assert!(plan.flows().is_sorted_by(|a, b| (a.from, a.to) < (b.from, b.to)));
    for (flow, mass) in plan.flows().iter().zip(plan.masses()) {
        assert!(flow.share > 0.0 && (flow.share - mass / total).abs() < 1e-12);
    }
}

mod plans {
    use super::*;

    /// `total` units, each given to one of `points` points.
    fn scattered(rng: &mut Rng, points: usize, total: usize) -> Vec<f64> {
        let mut weights = vec![0.0; points];
        (0..total).for_each(|_| weights[rng.usize(..points)] += 1.0);
        weights
    }

    fn table<T>(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Vec<Vec<T>> {
        (0..rows).map(|row| (0..columns).map(|column| entry(row, column)).collect()).collect()
    }

    /// Tries every way to send whole units, and gives the least that `cost` says of a plan's matrix.
    fn least_of_all_plans<T: Ord>(
        [supplies, demands]: [&mut [f64]; 2],
        matrix: &mut Vec<f64>,
        cost: &impl Fn(&[f64]) -> T,
    ) -> Option<T> {
        let (row, column) = (matrix.len() / demands.len(), matrix.len() % demands.len());
        if column == 0 && row > 0 && supplies[row - 1] > 0.0 {
            return None;
        }
        if row == supplies.len() {
            return Some(cost(matrix));
        }
        let most = supplies[row].min(demands[column]) as u8;
        let with = |mass: f64| {
            (supplies[row], demands[column]) = (supplies[row] - mass, demands[column] - mass);
            matrix.push(mass);
            let least = least_of_all_plans([supplies, demands], matrix, cost);
            matrix.pop();
            (supplies[row], demands[column]) = (supplies[row] + mass, demands[column] + mass);
            least
        };
        (0..=most).map(f64::from).filter_map(with).min()
    }

    /// Each cost is a small whole number times one of these, so far apart that the larger always decides first.
    const SIZES: [f64; 6] =
        [f64::from_bits(2038 << 52), 4_294_967_296.0, 1.0, 1.0 / 1048576.0, f64::MIN_POSITIVE, 5e-324];

    #[test]
    fn equal_the_best_of_all_plans_for_costs_of_any_size() {
        let mut rng = Rng::with_seed(11);
        for _ in 0..1500 {
            let (rows, columns, total) = (rng.usize(1..=4), rng.usize(1..=5), rng.usize(1..=8));
            let [mut supplies, mut demands] =
                [rows, columns].map(|points| scattered(&mut rng, points, total));
            let sizes = [(); 3].map(|()| rng.usize(..SIZES.len()));
            let parts = table(rows, columns, |_, _| (sizes[rng.usize(..3)], rng.i64(-9..=9)));
            let costs =
                table(rows, columns, |row, column| SIZES[parts[row][column].0] * parts[row][column].1 as f64);
            let by_size = |matrix: &[f64]| {
                let mut sums = [0; SIZES.len()];
                parts
                    .iter()
                    .flatten()
                    .zip(matrix)
                    .for_each(|(&(size, count), &mass)| sums[size] += count * mass as i64);
                sums
            };
            let plan = optimal_plan(&supplies, &demands, &costs).unwrap();
            assert_feasible(&plan, &supplies, &demands, 0.0);
            let least = least_of_all_plans([&mut supplies, &mut demands], &mut Vec::new(), &by_size).unwrap();
            assert_eq!(by_size(&plan.to_matrix()), least, "{costs:?}");
            let cost: f64 = least.iter().zip(SIZES).map(|(&count, size)| count as f64 * size).sum();
            let gross: f64 =
                costs.iter().flatten().zip(plan.to_matrix()).map(|(cost, mass)| cost.abs() * mass).sum();
            assert!((plan.cost() - cost).abs() <= 1e-15 * gross);
        }
    }

    /// A plan is optimal when no cycle lowers its cost, and then the search of Bellman and Ford comes to rest.
    /// Costs must be whole multiples of 2⁻⁶⁰, so that it adds them without rounding.
    fn has_no_cheaper_cycle(plan: &Plan, costs: &[Vec<f64>]) -> bool {
        let (rows, columns) = plan.shape();
        let exact = |row: usize, column: usize| (costs[row][column] * (1u64 << 60) as f64) as i128;
        let forward = table(rows, columns, |row, column| (row, rows + column, exact(row, column))).concat();
        let backward =
            plan.flows().iter().map(|flow| (rows + flow.to, flow.from, -exact(flow.from, flow.to)));
        let (arcs, mut reached): (Vec<_>, _) = (backward.chain(forward).collect(), vec![0; rows + columns]);
        (0..=rows + columns).any(|_| {
            let before = reached.clone();
            arcs.iter().for_each(|&(from, to, cost)| reached[to] = (reached[from] + cost).min(reached[to]));
            reached == before
        })
    }

    #[test]
    fn are_optimal_to_the_last_bit_of_every_cost() {
        let mut rng = Rng::with_seed(12);
        let kinds: [fn(&mut Rng) -> f64; 6] = [
            |rng| rng.f64() - 0.5,
            |rng| f64::from(rng.u8(..3)),
            |rng| if rng.u8(..50) == 0 { 1e9 } else { 1.0 + rng.f64() },
            |rng| if rng.u8(..10) > 0 { 1e14 } else { -rng.f64() },
            |rng| 1.0 + f64::from(rng.u8(..)) * f64::EPSILON,
            |rng| (rng.f64() - 0.5) * (1u64 << rng.u8(..45)) as f64,
        ];
        for (round, kind) in kinds.into_iter().cycle().take(120).enumerate() {
            let (rows, columns) = (rng.usize(1..=70), rng.usize(1..=70));
            let [supplies, demands] = [rows, columns].map(|points| {
                let weights: Vec<f64> =
                    (0..points).map(|_| if round % 5 == 0 { 1.0 } else { rng.f64() }).collect();
                let sum: f64 = weights.iter().sum();
                weights.iter().map(|weight| weight / sum).collect::<Vec<_>>()
            });
            let costs = table(rows, columns, |_, _| kind(&mut rng));
            let plan = optimal_plan(&supplies, &demands, &costs).unwrap();
            assert_feasible(&plan, &supplies, &demands, 1e-14);
            assert!(has_no_cheaper_cycle(&plan, &costs), "round {round}");
        }
    }

    #[test]
    fn long_sides_are_solved() {
        // On a line, with costs that are the squares of the gaps, the best plan pairs the points in order.
        for (rows, columns) in [(17_000, 2), (2, 70_000), (4200, 4200)] {
            let size = rows.max(columns);
            let costs = table(rows, columns, |row, column| (row as f64 - column as f64 + 0.1).powi(2));
            let (supplies, demands) = (vec![columns as f64; rows], vec![rows as f64; columns]);
            let plan = optimal_plan(&supplies, &demands, &costs).unwrap();
            let ends: Vec<_> = plan.flows().iter().map(|flow| (flow.from, flow.to)).collect();
            assert_eq!(ends, (0..size).map(|at| (at * rows / size, at * columns / size)).collect::<Vec<_>>());
        }
    }

    #[test]
    fn the_cost_grows_with_the_total_mass() {
        let costs = [[1.0, -2.0], [7.0, 7.0], [0.5, 4.0]];
        for scale in [0.0, 1e-320, 1e-200, 1.0, 3e17, 1e300] {
            let plan = optimal_plan(&[3.0 * scale, 0.0, scale], &[2.0 * scale; 2], &costs).unwrap();
            assert!((plan.cost() + 2.5 * scale).abs() <= 1e-14 * scale, "{} at {scale}", plan.cost());
            assert!(plan.flows().iter().all(|flow| flow.from != 1));
        }
        let heavy = optimal_plan(&[f64::MAX; 2], &[f64::MAX; 2], &[[0.25, 1.0], [1.0, 0.25]]).unwrap();
        assert_eq!(heavy.cost(), f64::MAX / 2.0);
    }

    #[test]
    fn the_rounding_of_weights_takes_no_closed_road_but_a_light_point_does() {
        let costs = [[1.0, 1e30], [2.0, 1e30], [1e30, 3.0]];
        let plan = optimal_plan(&[0.1, 0.2, 0.7], &[0.3, 0.7], &costs).unwrap();
        assert!((plan.cost() - 2.6).abs() < 1e-15, "{}", plan.cost());
        let light = optimal_plan(&[1.0, 1e-20], &[1.0], &[[0.0], [1e30]]).unwrap();
        assert!((light.cost() / 1e10 - 1.0).abs() < 1e-8, "{}", light.cost());
    }

    #[test]
    fn demands_that_nearly_balance_are_scaled_to_the_supplies() {
        let plan = optimal_plan(&[1.0], &[0.250_001, 0.750_003], &[[4.0, 8.0]]).unwrap();
        assert_feasible(&plan, &[1.0], &[0.25, 0.75], 1e-15);
        assert!((plan.cost() - 7.0).abs() < 1e-14);
    }

    #[test]
    fn bad_problems_are_refused_with_their_cause() {
        let refused = |supplies: &[f64], demands: &[f64], costs: &[&[f64]], cause: &str| {
            let message = refusal(optimal_plan(supplies, demands, costs));
            assert!(message.contains(cause), "{message}");
        };
        refused(&[], &[1.0], &[], "0 supplies");
        let ones = vec![1.0; Signature::MAX_POINTS + 1];
        refused(&[1.0], &ones, &[&ones], "1048577 demands; give 1 to 1048576");
        refused(
            &ones[..24_000],
            &ones[..24_000],
            &vec![&ones[..24_000]; 24_000],
            "more than 536870912 costs",
        );
        refused(&[f64::NAN], &[1.0], &[&[1.0]], "supply 1 is NaN");
        refused(&[1.0], &[2.0, -1.0], &[&[1.0, 1.0]], "demand 2 is -1");
        refused(&[1.0], &[f64::INFINITY], &[&[1.0]], "demand 1 is inf");
        refused(&[1.0], &[1.001], &[&[1.0]], "add up to 1.0 but the demands to 1.001");
        refused(&[0.0], &[1e-300], &[&[1.0]], "add up to 0.0 but the demands to 1e-300");
        refused(&[1.0, 1.0], &[2.0], &[&[1.0, 1.0]], "1 rows for 2 supplies");
        refused(&[1.0, 1.0], &[2.0], &[&[1.0], &[]], "row 2 has 0 costs for 1 demands");
        refused(&[1.0], &[1.0, 0.0], &[&[1.0, f64::NAN]], "row 1, column 2 is NaN");
        refused(&[1.0], &[1.0], &[&[f64::NEG_INFINITY]], "is -inf");
        refused(&[1e300], &[1e300], &[&[1e300]], "overflows");
    }
}

mod accuracy {
    use super::*;

    /// Points on a line within 0 to 9, and half of the weight at `far`.
    fn with_far_point(rng: &mut Rng, size: usize, far: f64) -> Signature {
        let points: Vec<_> = (0..size).map(|_| [9.0 * rng.f64()]).chain([[far]]).collect();
        Signature::new(&points, &[vec![1.0; size], vec![size as f64]].concat()).unwrap()
    }

    /// On a line, the distance is the area between the two cumulative weights.
    fn area_between(a: &Signature, b: &Signature) -> f64 {
        let steps = |side: &Signature, sign: f64| -> Vec<_> {
            side.points().zip(side.weights()).map(|(x, weight)| (f64::from(x[0]), sign * weight)).collect()
        };
        let mut steps = [steps(a, 1.0), steps(b, -1.0)].concat();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut height = 0.0;
        let strip = |pair: &[(f64, f64)]| {
            height += pair[0].1;
            height.abs() * (pair[1].0 - pair[0].0)
        };
        steps.windows(2).map(strip).sum()
    }

    #[test]
    fn a_shared_far_point_hides_nothing() {
        let [a, b] = [0.0, 1.0].map(|x| Signature::new(&[[x, 0.0], [1e7, 0.0]], &[1.0; 2]).unwrap());
        assert_eq!(a.distance(&b).unwrap(), 0.5);
        assert!(!a.within(&b, 0.1).unwrap().within);
        let [a, b] = [0.0, 1e-30].map(|x| Signature::new(&[[x]], &[1.0]).unwrap());
        assert_eq!(a.distance(&b).unwrap(), f64::from(1e-30f32));
    }

    #[test]
    fn distances_decisions_and_flows_agree_however_far_the_far_point_is() {
        let mut rng = Rng::with_seed(31);
        for size in [1, 10, 31, 32, 60, 150, 600] {
            for far in [10.0, 40.0, 100.0, 300.0, 1e3, 1e5, 1e7, 1e15] {
                let [a, b] = [(); 2].map(|()| with_far_point(&mut rng, size, far));
                let (distance, truth) = (a.distance(&b).unwrap(), area_between(&a, &b));
                assert!(
                    (distance / truth - 1.0).abs() < 6.2e-5,
                    "{distance} for {truth}: {size} points, {far}"
                );
                assert_eq!((b.distance(&a).unwrap(), a.flow(&b).unwrap().cost()), (distance, distance));
                for threshold in [0.5 * distance, distance.next_down(), distance, 1.5 * distance] {
                    assert_eq!(a.within(&b, threshold).unwrap().within, distance <= threshold);
                }
            }
        }
    }

    #[test]
    fn neighbours_are_told_apart_beside_a_far_point() {
        let mut rng = Rng::with_seed(32);
        for far in [300.0, 1e5, 1e7] {
            let signatures: Vec<_> =
                (0..60).map(|at| with_far_point(&mut rng, [4, 20, 40][at % 3], far)).collect();
            for query in &signatures[..3] {
                neighbours::check(&signatures, query);
            }
        }
    }
}

mod flows {
    use super::*;

    #[test]
    fn move_every_weight_at_the_cost_of_the_distance() {
        let mut rng = Rng::with_seed(21);
        for _ in 0..100 {
            let space = Space::unit(rng.usize(1..6));
            let [a, b] = [rng.usize(1..60), rng.usize(1..60)].map(|size| space.signature(&mut rng, size));
            let plan = a.flow(&b).unwrap();
            assert_eq!(plan.cost(), a.distance(&b).unwrap());
            let [supplies, demands] = [&a, &b].map(|side| side.weights().collect::<Vec<_>>());
            assert_feasible(&plan, &supplies, &demands, 0.0);

            let gap = |x: &[f32], y: &[f32]| {
                x.iter().zip(y).map(|(x, y)| f64::from(x - y).powi(2)).sum::<f64>().sqrt()
            };
            let costs: Vec<Vec<f64>> = a.points().map(|x| b.points().map(|y| gap(x, y)).collect()).collect();
            let travelled: f64 = plan.flows().iter().map(|flow| flow.share * costs[flow.from][flow.to]).sum();
            let unrounded = optimal_plan(&supplies, &demands, &costs).unwrap().cost();
            assert!((travelled - unrounded).abs() < 2e-6 && (plan.cost() - unrounded).abs() < 2e-6);
        }
    }

    #[test]
    fn number_the_points_that_a_signature_keeps() {
        let a = Signature::new(&[[50.0], [0.0], [60.0], [9.0]], &[0.0, 1.0, 1e-12, 1.0]).unwrap();
        let b = Signature::new(&[[10.0], [1.0]], &[1.0, 1.0]).unwrap();
        assert_eq!(a.points().collect::<Vec<_>>(), [[0.0], [9.0]]);
        assert_eq!(a.flow(&b).unwrap().to_matrix(), [0.0, 0.5, 0.5, 0.0]);
        assert!(refusal(a.flow(&Signature::new(&[[0.0, 0.0]], &[1.0]).unwrap())).contains("dimensions"));
    }
}
