use std::sync::atomic::{AtomicU64, Ordering};

use fastrand::Rng;

use super::MedoidMethod::*;
use super::*;

/// Rows are medoids and columns objects.
type Matrix = Vec<Vec<f64>>;

/// Asymmetric, with values in `levels` steps: few steps make ties and candidates that gain nothing.
fn random_matrix(rng: &mut Rng, objects: usize, levels: u32) -> Matrix {
    let mut value = || f64::from(rng.u32(..=levels)) / f64::from(levels);
    (0..objects).map(|_| (0..objects).map(|_| value()).collect()).collect()
}

/// Points of a grid, with repeats. Sums of 1 / (1 + d) tie in theory and differ in their last bits.
fn grid_matrix(rng: &mut Rng, objects: usize, side: i32) -> Matrix {
    let points: Vec<_> = (0..objects).map(|_| (rng.i32(0..side), rng.i32(0..side))).collect();
    let similarity =
        |a: &(i32, i32), b: &(i32, i32)| 1.0 / f64::from(1 + (a.0 - b.0).abs() + (a.1 - b.1).abs());
    points.iter().map(|a| points.iter().map(|b| similarity(a, b)).collect()).collect()
}

fn run(matrix: &Matrix, k: usize, method: MedoidMethod, seed: u64) -> Medoids {
    KMedoids::new(k).method(method).seed(seed).run(matrix.len(), |a, b| matrix[a][b]).unwrap()
}

fn objective(matrix: &Matrix, medoids: &[usize]) -> f64 {
    (0..matrix.len()).map(|x| medoids.iter().map(|&m| matrix[m][x]).fold(0.0, f64::max)).sum()
}

/// Puts in `slot` the lowest object that is strictly better than what it holds, until there is none.
fn improve_slot(matrix: &Matrix, medoids: &mut Vec<usize>, slot: usize) {
    for candidate in 0..matrix.len() {
        let mut trial = medoids.clone();
        trial[slot] = candidate;
        if !medoids.contains(&candidate) && objective(matrix, &trial) > objective(matrix, medoids) {
            *medoids = trial;
        }
    }
}

/// Small cases whose values are dyadic, so that the brute force's sums are exact.
fn small_cases(seed: u64) -> impl Iterator<Item = (Matrix, usize, u64)> {
    let mut rng = Rng::with_seed(seed);
    (0..300).map(move |_| {
        let (objects, levels) = (rng.usize(1..=12), [1, 4, 1 << 20][rng.usize(..3)]);
        (random_matrix(&mut rng, objects, levels), rng.usize(1..=objects), rng.u64(..))
    })
}

#[test]
fn greedy_methods_equal_brute_force_and_keep_their_guarantee() {
    for (matrix, k, seed) in small_cases(1) {
        let mut expected = Vec::new();
        for slot in 0..k {
            expected.push((0..).find(|object| !expected.contains(object)).unwrap());
            improve_slot(&matrix, &mut expected, slot);
        }
        assert_eq!(run(&matrix, k, Greedy, seed).medoids, expected);
        assert_eq!(run(&matrix, k, LazyGreedy, seed).medoids, expected);

        let subsets = (0_u32..1 << matrix.len()).filter(|subset| subset.count_ones() as usize == k);
        let optimum = subsets
            .map(|subset| {
                objective(&matrix, &Vec::from_iter((0..matrix.len()).filter(|i| subset >> i & 1 == 1)))
            })
            .fold(0.0, f64::max);
        assert!(objective(&matrix, &expected) >= 0.632 * optimum);
    }
}

#[test]
fn swap_methods_equal_brute_force() {
    for (matrix, k, seed) in small_cases(2) {
        let (mut expected, mut before) = (random_medoids(matrix.len(), k, seed), Vec::new());
        while expected != before {
            before.clone_from(&expected);
            (0..k).for_each(|slot| improve_slot(&matrix, &mut expected, slot));
        }
        assert_eq!(run(&matrix, k, Swap, seed).medoids, expected);
        assert_eq!(run(&matrix, k, LazySwap, seed).medoids, expected);
    }
}

#[test]
fn alternation_ends_with_the_best_centre_of_each_cluster() {
    for (matrix, k, seed) in small_cases(3) {
        let found = run(&matrix, k, Alternating, seed);
        assert!(found.objective >= objective(&matrix, &random_medoids(matrix.len(), k, seed)));
        for (slot, &medoid) in found.medoids.iter().enumerate() {
            let cluster = || (0..matrix.len()).filter(|&x| found.assignment[x] == slot);
            let total = |centre: usize| cluster().map(|x| matrix[centre][x]).sum::<f64>();
            assert!(
                (0..matrix.len())
                    .all(|other| found.medoids.contains(&other) || total(other) <= total(medoid))
            );
        }
    }
}

#[test]
fn every_method_reports_distinct_medoids_and_their_true_assignment() {
    for (matrix, k, seed) in small_cases(4) {
        for method in MedoidMethod::ALL {
            let found = run(&matrix, k, method, seed);
            assert_eq!(std::collections::BTreeSet::from_iter(&found.medoids).len(), k);
            let assigned =
                found.assignment.iter().enumerate().map(|(x, &slot)| matrix[found.medoids[slot]][x]);
            assert_eq!(found.objective, assigned.sum::<f64>());
            assert_eq!(found.objective, objective(&matrix, &found.medoids));
        }
    }
}

#[test]
fn lazy_methods_equal_their_twins_with_fewer_evaluations() {
    let mut rng = Rng::with_seed(5);
    for seed in 0..40 {
        let (objects, side, k) = (rng.usize(80..160), rng.i32(6..30), rng.usize(6..20));
        let matrix = grid_matrix(&mut rng, objects, side);
        for (plain, lazy) in [(Greedy, LazyGreedy), (Swap, LazySwap)] {
            let (plain, lazy) = (run(&matrix, k, plain, seed), run(&matrix, k, lazy, seed));
            assert!(lazy.evaluations < plain.evaluations);
            assert_eq!(Medoids { evaluations: plain.evaluations, ..lazy }, plain);
        }
    }
}

#[test]
fn a_true_promise_of_symmetry_changes_nothing() {
    let matrix = grid_matrix(&mut Rng::with_seed(8), 300, 25);
    for method in MedoidMethod::ALL {
        let promised = KMedoids::new(9).method(method).symmetric(true).run(300, |a, b| matrix[a][b]);
        assert_eq!(promised.unwrap(), run(&matrix, 9, method, 0));
    }
}

#[test]
fn a_false_promise_of_symmetry_still_ends_in_a_true_assignment() {
    for (matrix, k, seed) in small_cases(9) {
        for method in [Alternating, LazySwap] {
            let search = KMedoids::new(k).method(method).seed(seed).symmetric(true);
            let found = search.run(matrix.len(), |a, b| matrix[a][b]).unwrap();
            assert_eq!(found.objective, objective(&matrix, &found.medoids));
        }
    }
}

#[test]
fn identical_objects_leave_no_cluster_empty() {
    for method in MedoidMethod::ALL {
        let found = run(&vec![vec![1.0; 6]; 6], 4, method, 0);
        assert_eq!(
            Vec::from_iter(found.medoids.iter().map(|&medoid| found.assignment[medoid])),
            [0, 1, 2, 3]
        );
    }
}

#[test]
fn threads_change_nothing() {
    let matrix = grid_matrix(&mut Rng::with_seed(6), 300, 25);
    for method in MedoidMethod::ALL {
        let [one, five] = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| run(&matrix, 7, method, 1))
        });
        assert_eq!(one, five);
    }
}

#[test]
fn count_and_progress_equal_the_calls_made() {
    let matrix = grid_matrix(&mut Rng::with_seed(7), 90, 12);
    for method in MedoidMethod::ALL {
        let (calls, reported) = (AtomicU64::new(0), AtomicU64::new(0));
        let progress = |more| _ = reported.fetch_add(more, Ordering::Relaxed);
        let found = KMedoids::new(5).method(method).progress(&progress).run(90, |a, b| {
            calls.fetch_add(1, Ordering::Relaxed);
            matrix[a][b]
        });
        assert_eq!([calls.into_inner(), reported.into_inner()], [found.unwrap().evaluations; 2]);
    }
}

#[test]
fn refuses_an_impossible_k_with_the_number_of_objects() {
    for (k, objects) in [(0, 17), (18, 17), (1, 0)] {
        let message = KMedoids::new(k).run(objects, |_, _| 1.0).unwrap_err().to_string();
        assert!(message.ends_with(&format!("objects, {objects}")), "{message}");
    }
}

#[test]
fn refuses_similarities_out_of_range() {
    for method in MedoidMethod::ALL {
        let with =
            |odd| KMedoids::new(2).method(method).run(9, |a, b| if (a, b) == (7, 3) { odd } else { 0.5 });
        for bad in [f64::NAN, -f64::NAN, f64::INFINITY, f64::MIN, -1e-6, 1.000_001, -2_097_152.0] {
            assert!(with(bad).unwrap_err().to_string().contains("objects 7 and 3"), "{method} {bad}");
        }
        // A cosine may overshoot by a rounding error.
        assert!(with(1.0 + 1e-15).is_ok() && with(-1e-15).is_ok());
    }
}

#[test]
fn methods_parse_from_the_papers_names() {
    assert_eq!(
        ["di", "gi", "GILE", "li", "lile"].map(|name| name.parse::<MedoidMethod>().unwrap()),
        MedoidMethod::ALL
    );
    assert!("pam".parse::<MedoidMethod>().unwrap_err().to_string().contains("di, gi, gile, li, lile"));
}
