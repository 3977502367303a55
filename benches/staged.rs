//! The experiment of Ikeda's paper: deciding "is the distance within T?" in stages, against solving in full.
//!
//!     cargo bench --bench staged
//!
//! The paper does not say how its random points were weighted. These lie evenly in a square, with even random weights.

use std::hint::black_box;
use std::time::Instant;

use earthtone::Signature;
use fastrand::Rng;

const TRIALS: usize = 100;

/// Points a side, with the paper's staged/plain time ratios at 50% and at 95% rejected.
const PAPER: [(usize, [f64; 2]); 7] = [
    (10, [1.91, 0.64]),
    (20, [0.99, 0.66]),
    (40, [0.89, 0.81]),
    (80, [0.87, 0.83]),
    (160, [0.91, 0.19]),
    (320, [0.82, 0.03]),
    (640, [0.94, 0.64]),
];

type Points = Vec<([f64; 2], f64)>;

fn signature(points: &Points) -> Signature {
    let (points, weights): (Vec<_>, Vec<_>) = points.iter().copied().unzip();
    Signature::new(&points, &weights).expect("the weights are positive")
}

fn distance(a: &Points, b: &Points) -> f64 {
    signature(a).distance(&signature(b)).expect("both are in the plane")
}

/// One step up the paper's tree: each pair becomes its centroid. The pairs are as they come, or nearest first.
fn contracted(points: &Points, nearest: bool) -> Points {
    let (mut left, mut merged) = (points.clone(), Points::new());
    while let Some((p, w)) = left.pop() {
        let gap = |at: &usize| (left[*at].0[0] - p[0]).hypot(left[*at].0[1] - p[1]);
        let partner = if nearest {
            (0..left.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
        } else {
            left.len().checked_sub(1)
        };
        let (q, v) = partner.map_or((p, 0.0), |at| left.swap_remove(at));
        merged.push(([0, 1].map(|axis| (p[axis] * w + q[axis] * v) / (w + v)), w + v));
    }
    merged
}

/// The rule as printed rejects if the cost at any level of the tree passes the threshold.
fn highest_level_cost(a: &Points, b: &Points, nearest: bool) -> f64 {
    if a.len() == 1 {
        return 0.0;
    }
    let (a, b) = (contracted(a, nearest), contracted(b, nearest));
    distance(&a, &b).max(highest_level_cost(&a, &b, nearest))
}

/// The least time of a few passes over all pairs.
fn seconds(pairs: &[[Signature; 2]], work: impl Fn(&Signature, &Signature) -> bool) -> f64 {
    let pass = |_| {
        let started = Instant::now();
        pairs.iter().for_each(|[a, b]| _ = black_box(work(a, b)));
        started.elapsed().as_secs_f64()
    };
    (0..3).map(pass).fold(f64::INFINITY, f64::min)
}

fn main() {
    println!(
        "points  plain µs  rejected  staged/plain  paper  matches  lost by the printed rule: any pairs, nearest pairs"
    );
    let mut rng = Rng::with_seed(1);
    for (size, paper) in PAPER {
        let mut drawn = || (0..size).map(|_| ([rng.f64(), rng.f64()], 1.0 - rng.f64())).collect::<Points>();
        let points: Vec<_> = (0..TRIALS).map(|_| [drawn(), drawn()]).collect();
        let pairs: Vec<_> = points.iter().map(|pair| pair.each_ref().map(signature)).collect();
        let distances: Vec<f64> = points.iter().map(|[a, b]| distance(a, b)).collect();
        let printed = [false, true]
            .map(|nearest| points.iter().map(|[a, b]| highest_level_cost(a, b, nearest)).collect::<Vec<_>>());
        let mut sorted = distances.clone();
        sorted.sort_by(f64::total_cmp);
        let plain = seconds(&pairs, |a, b| a.distance(b).is_ok());
        for (rejected, paper) in [50, 95].into_iter().zip(paper) {
            let matches = TRIALS * (100 - rejected) / 100;
            let threshold = sorted[matches - 1].midpoint(sorted[matches]);
            let within =
                |a: &Signature, b: &Signature| a.within(b, threshold).expect("both are in the plane").within;
            assert!(
                pairs
                    .iter()
                    .zip(&distances)
                    .all(|([a, b], &distance)| within(a, b) == (distance <= threshold))
            );
            let lost = printed.each_ref().map(|costs| {
                costs
                    .iter()
                    .zip(&distances)
                    .filter(|&(&cost, &truth)| truth <= threshold && cost > threshold)
                    .count()
            });
            let (each, ratio) = (plain / TRIALS as f64 * 1e6, seconds(&pairs, within) / plain);
            println!(
                "{size:6} {each:9.1} {rejected:8}% {ratio:13.2} {paper:6.2} {matches:8} {:6} {:6}",
                lost[0], lost[1]
            );
        }
    }
}
