use super::Objective::{MeanDifference, Variance};
use super::*;

/// The objective and the two means, straight from their definitions.
fn measure(weights: &[f64], width: usize, part: [&Range<usize>; 2], objective: Objective) -> [f64; 3] {
    let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
    for (at, weight) in weights.iter().enumerate() {
        let class = usize::from(!(part[0].contains(&(at % width)) && part[1].contains(&(at / width))));
        sums[class] += weight;
        counts[class] += 1.0;
    }
    let (inside, outside) = (sums[0] / counts[0], sums[1] / counts[1]);
    let mean = (sums[0] + sums[1]) / weights.len() as f64;
    let value = match objective {
        Variance => counts[0] * (inside - mean).powi(2) + counts[1] * (outside - mean).powi(2),
        MeanDifference => (inside - outside).abs(),
    };
    [value, inside, outside]
}

fn ranges(n: usize) -> impl Iterator<Item = Range<usize>> {
    (0..n).flat_map(move |start| (start + 1..=n).map(move |end| start..end))
}

/// Noise, ties, spikes, a slope, or a planted light or heavy block.
fn random_weights(rng: &mut fastrand::Rng, width: usize, height: usize) -> Vec<f64> {
    let (kind, step) = (rng.u8(0..5), rng.f64() * 6.0 - 3.0);
    let [columns, rows] = [width, height].map(|n| rng.usize(..n)).map(|start| start..start + rng.usize(1..9));
    let weight = |at: usize| match kind {
        0 => rng.f64() * 20.0 - 10.0,
        1 => f64::from(rng.u8(0..2)),
        2 => step * f64::from(rng.u8(0..12) == 0),
        3 => step * (at as f64).sqrt(),
        _ => rng.f64() + step * f64::from(columns.contains(&(at % width)) && rows.contains(&(at / width))),
    };
    (0..width * height).map(weight).collect()
}

fn assert_optimal(weights: &[f64], width: usize) {
    for objective in [Variance, MeanDifference] {
        // The whole array measures NaN, which `max` passes over.
        let best = ranges(width)
            .flat_map(|columns| ranges(weights.len() / width).map(move |rows| (columns.clone(), rows)))
            .map(|(columns, rows)| measure(weights, width, [&columns, &rows], objective)[0])
            .fold(0.0, f64::max);
        let Some(split) = best_rectangle(weights, width, objective).unwrap() else {
            assert!(best < 1e-12, "missed {best} in {weights:?}");
            continue;
        };
        let [value, inside, outside] = measure(weights, width, [&split.columns, &split.rows], objective);
        for (got, want) in
            [(value, best), (split.value, best), (split.inside, inside), (split.outside, outside)]
        {
            assert!((got - want).abs() < 1e-9 * (1.0 + want.abs()), "{split:?}, not {want}, in {weights:?}");
        }
    }
}

#[test]
fn intervals_equal_brute_force() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let n = rng.usize(1..70);
        assert_optimal(&random_weights(&mut rng, n, 1), n);
    }
}

#[test]
fn rectangles_of_every_shape_equal_brute_force() {
    let mut rng = fastrand::Rng::with_seed(2);
    let small = (1..=9).flat_map(|width| (1..=9).map(move |height| (width, height)));
    for (width, height) in small.chain([(33, 2), (3, 29), (14, 13), (21, 18), (70, 3)]) {
        for _ in 0..if width * height > 300 { 4 } else { 12 } {
            assert_optimal(&random_weights(&mut rng, width, height), width);
        }
    }
}

#[test]
fn the_papers_example_gives_its_first_four_cells() {
    let split = best_interval(&[1.0, 3.0, -2.0, 5.0, -4.0, -2.0], Variance).unwrap().unwrap();
    assert_eq!((split.columns, split.rows), (0..4, 0..1));
    assert!((split.value - 361.0 / 12.0).abs() < 1e-12);
}

#[test]
fn a_dark_interval_is_found() {
    let split = best_interval(&[9.0, 9.0, 0.0, 0.0, 9.0, 9.0], Variance).unwrap().unwrap();
    assert_eq!(split, Split { columns: 2..4, rows: 0..1, value: 108.0, inside: 0.0, outside: 9.0 });
}

#[test]
fn of_two_complementary_parts_the_heavier_is_returned() {
    assert_eq!(best_interval(&[0.0, 0.0, 0.0, 7.0], Variance).unwrap().unwrap().columns, 3..4);
    assert_eq!(best_interval(&[0.0, 7.0, 7.0, 7.0], Variance).unwrap().unwrap().columns, 1..4);
    let split = best_rectangle(&[7.0, 7.0, 0.0, 0.0, 0.0, 0.0], 2, Variance).unwrap().unwrap();
    assert_eq!((split.columns, split.rows), (0..2, 0..1));
}

#[test]
fn scale_and_offset_do_not_move_the_answer() {
    for (scale, offset) in [(1e-320, 0.0), (1e-200, 0.0), (1e150, 0.0), (1.0, 4e15), (f64::EPSILON, 1.0)] {
        let weights = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0].map(|weight| weight * scale + offset);
        assert_eq!(best_interval(&weights, Variance).unwrap().unwrap().columns, 4..6, "{weights:?}");
    }
}

#[test]
fn a_long_interval_is_within_reach() {
    let weights: Vec<f64> = (0..200_000).map(|at| f64::from(!(70_001..90_003).contains(&at))).collect();
    assert_eq!(best_interval(&weights, Variance).unwrap().unwrap().columns, 70_001..90_003);
}

#[test]
fn equal_weights_have_no_split() {
    assert_eq!(best_interval(&[3.0], Variance).unwrap(), None);
    assert_eq!(best_rectangle(&[0.1; 12], 3, MeanDifference).unwrap(), None);
}

#[test]
fn bad_input_is_an_error() {
    let message = |weights: &[f64], width| best_rectangle(weights, width, Variance).unwrap_err().to_string();
    assert!(best_interval(&[], Variance).is_err());
    assert!(message(&[], 3).contains("no weights"));
    assert!(message(&[1.0, 2.0, 3.0], 2).contains("whole rows of 2"));
    assert!(message(&[1.0, 2.0], 0).contains("whole rows of 0"));
    assert!(message(&[1.0, f64::NAN], 2).contains("weight 1 is NaN"));
    assert!(message(&[f64::INFINITY, 1.0], 1).contains("weight 0 is inf"));
    assert!(message(&[f64::MAX, f64::MIN], 2).contains("overflows"));
}
