//! Seeded property tests. Optima are checked by certificate, bounds against optima, searches against a full scan.

mod any_size;
mod bounds;
mod optima;
mod search;

use fastrand::Rng;
use fearless_simd::Level;

use super::{Signature, TOTAL_MASS, apportion};

/// Ordinary points, or the kinds that trouble solvers: ties, repeated points, zero and tiny weights.
fn random_signature(rng: &mut Rng, size: usize, dimensions: usize) -> Signature {
    let (tied, even) = (rng.u8(..3) == 0, rng.u8(..3) == 0);
    let mut coordinate = || if tied { f64::from(rng.u8(..3)) * 10.0 } else { rng.f64() * 100.0 };
    let points: Vec<Vec<f64>> = (0..size).map(|_| (0..dimensions).map(|_| coordinate()).collect()).collect();
    let weight = |at| if even || at == 0 { 1.0 } else { rng.f64().powi(4) * f64::from(rng.u8(..10).min(1)) };
    Signature::new(&points, &(0..size).map(weight).collect::<Vec<_>>()).unwrap()
}

fn random_pair(rng: &mut Rng, most: usize) -> (Signature, Signature) {
    let (n, m, dimensions) = (rng.usize(1..=most), rng.usize(1..=most), [1, 2, 3, 9][rng.usize(..4)]);
    (random_signature(rng, n, dimensions), random_signature(rng, m, dimensions))
}

/// A cluster of points on the stored grid.
fn storable(rng: &mut Rng, dimensions: usize) -> Signature {
    let size = [1, 3, 16, 17, 32][rng.usize(..5)];
    let centre: Vec<i32> = (0..dimensions).map(|_| rng.i32(-6000..6000)).collect();
    let coordinates = (0..size * dimensions)
        .map(|at| (centre[at % dimensions] + rng.i32(-2000..2000)) as f32 / 128.0)
        .collect();
    let weights: Vec<f64> = (0..size).map(|_| 0.05 + rng.f64()).collect();
    let masses = apportion(&weights, 1 << 15).into_iter().map(|mass| mass * (TOTAL_MASS >> 15)).collect();
    Signature::from_masses(dimensions, coordinates, masses)
}

fn line(positions: &[f64]) -> Signature {
    Signature::new(&positions.iter().map(|&x| [x]).collect::<Vec<_>>(), &vec![1.0; positions.len()]).unwrap()
}

fn ground(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(&x, &y)| (f64::from(x) - f64::from(y)).powi(2)).sum::<f64>().sqrt()
}

/// Every vector level that this CPU can run.
fn levels() -> Vec<Level> {
    let mut levels = vec![Level::baseline(), Level::new()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(
        [Level::new().as_sse4_2().map(Level::Sse4_2), Level::new().as_avx2().map(Level::Avx2)]
            .into_iter()
            .flatten(),
    );
    levels.reverse();
    levels
}
