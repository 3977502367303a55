//! Evens values out between touching superpixels, but not across edges.
//!
//! The result x minimises Σ area (x - value)² + Σ pull (xᵢ - xⱼ)². Superpixels are numbered in reading
//! order, so that is a banded linear system. It is factored once and solved exactly for each set of values.

use super::likeness::bell;
use super::superpixels::Superpixels;

/// The pull between two superpixels of one colour. Values spread about its square root, in superpixels.
const PULL: f32 = 5.0;
/// The step, relative to the picture's mean, that counts as an edge. More lets saliency leak out.
const EDGE: f32 = 0.7;

pub(super) struct Smoother {
    areas: Vec<f32>,
    band: usize,
    /// The upper triangle after Gaussian elimination: `band` entries a row, from the diagonal on.
    rows: Vec<f32>,
}

impl Smoother {
    pub fn new(superpixels: &Superpixels) -> Self {
        let Superpixels { patches, contacts, .. } = superpixels;
        let n = patches.len();
        let areas: Vec<f32> = patches.iter().map(|patch| patch.area * n as f32).collect();
        let band = 1 + contacts.iter().map(|contact| contact.ends[1] - contact.ends[0]).max().unwrap_or(0);
        let mut rows = vec![0.0; (n + band) * band];
        rows.iter_mut().step_by(band).zip(&areas).for_each(|(diagonal, area)| *diagonal = *area);
        for ([a, b], pull) in pulls(superpixels) {
            rows[a * band] += pull;
            rows[b * band] += pull;
            rows[a * band + b - a] -= pull;
        }
        // The matrix is diagonally dominant, so no pivoting is needed.
        for i in 0..n {
            let (pivot, later) = rows[i * band..].split_at_mut(band);
            for (gap, row) in (1..band).zip(later.chunks_exact_mut(band)) {
                // Skipping what rounding would lose anyway saves half the work, and avoids slow subnormals.
                if pivot[gap] < -f32::EPSILON {
                    subtract(row, &pivot[gap..], pivot[gap] / pivot[0]);
                }
            }
        }
        Self { areas, band, rows }
    }

    pub fn smooth(&self, values: &[f32]) -> Vec<f32> {
        let mut x: Vec<f32> = values.iter().zip(&self.areas).map(|(value, area)| value * area).collect();
        let rows = self.rows.chunks_exact(self.band).take(x.len()).enumerate();
        for (i, row) in rows.clone() {
            let factor = x[i] / row[0];
            subtract(&mut x[i + 1..], &row[1..], factor);
        }
        for (i, row) in rows.rev() {
            // Farthest first: only the last term then waits for the row before.
            let known: f32 = x[i + 1..].iter().zip(&row[1..]).rev().map(|(x, entry)| x * entry).sum();
            x[i] = (x[i] - known) / row[0];
        }
        x
    }
}

fn pulls(superpixels: &Superpixels) -> impl Iterator<Item = ([usize; 2], f32)> {
    let edge = EDGE * superpixels.mean_step(|_| true) + f32::EPSILON;
    superpixels.contacts.iter().map(move |contact| {
        let steps = contact.step / edge;
        (contact.ends, PULL * contact.length * bell(steps * steps))
    })
}

fn subtract(from: &mut [f32], row: &[f32], factor: f32) {
    from.iter_mut().zip(row).for_each(|(value, entry)| *value -= factor * entry);
}

#[cfg(test)]
mod tests {
    use super::super::{cells::CellPlanes, tests::random_scene};
    use super::*;

    #[test]
    fn the_result_zeroes_the_gradient_of_the_cost() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..60 {
            let Some(cells) = CellPlanes::of(&random_scene(&mut rng)) else { continue };
            let superpixels = Superpixels::of(&cells, fearless_simd::Level::new());
            let values: Vec<f32> = superpixels.patches.iter().map(|_| rng.f32()).collect();
            let smoother = Smoother::new(&superpixels);
            let x = smoother.smooth(&values);
            let mut gradient: Vec<f32> =
                (0..x.len()).map(|i| smoother.areas[i] * (x[i] - values[i])).collect();
            for ([a, b], pull) in pulls(&superpixels) {
                gradient[a] += pull * (x[a] - x[b]);
                gradient[b] -= pull * (x[a] - x[b]);
            }
            assert!(gradient.iter().all(|slope| slope.abs() < 1e-4), "{gradient:?}");
        }
    }
}
