//! Which way round one picture lies against another.

use crate::compare::align::{ColorGrid, Raster, Window, level};
use crate::turn::Turn;

/// A picture's luma on a small square, with its mean removed: enough to guess which way round it lies.
pub(super) struct Silhouette(Vec<f32>);

impl Silhouette {
    const SIZE: [usize; 2] = [16; 2];

    pub fn of(raster: &Raster) -> Self {
        let grid = ColorGrid::sample(raster, Window::WHOLE, Self::SIZE, 1.0);
        let mean = grid.points.iter().map(|&point| level(point)).sum::<f64>() / grid.points.len() as f64;
        Self(grid.points.iter().map(|&point| (level(point) - mean) as f32).collect())
    }

    /// The turns of `other` that may bring it to this one. A nearly symmetric picture has several.
    pub fn turns(&self, other: &Self) -> Vec<Turn> {
        /// The least correlation that a trimmed copy has, and how far a trim may put the right turn behind.
        const LEAST: f32 = 0.3;
        const BEHIND: f32 = 0.3;
        // One squared level for each point makes two blank pictures agree.
        let product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b + 1.0).sum::<f32>();
        let scale = (product(&self.0, &self.0) * product(&other.0, &other.0)).sqrt();
        let scored: Vec<_> = Turn::all()
            .map(|turn| (turn, product(&self.0, &turn.apply(&other.0, Self::SIZE)) / scale))
            .collect();
        let needed = scored.iter().fold(LEAST, |needed, (_, score)| needed.max(score - BEHIND));
        scored.into_iter().filter(|&(_, score)| score >= needed).map(|(turn, _)| turn).collect()
    }
}
