//! Fits a few unknowns to many samples.

use std::ops::{AddAssign, Mul};

/// The normal equations for `N` unknowns. Sums of `f32` are faster, and too rough for the error that is left.
pub(crate) struct LeastSquares<T, const N: usize> {
    products: [[T; N]; N],
    targets: [T; N],
    squares: T,
    weight: T,
}

impl<T: Copy + Default + AddAssign + Mul<Output = T> + Into<f64>, const N: usize> LeastSquares<T, N> {
    pub fn new() -> Self {
        let zero = T::default();
        Self { products: [[zero; N]; N], targets: [zero; N], squares: zero, weight: zero }
    }

    /// Asks that the unknowns times `terms` add up to `target`.
    #[inline(always)]
    pub fn add(&mut self, terms: [T; N], target: T, weight: T) {
        for ((row, sum), term) in self.products.iter_mut().zip(&mut self.targets).zip(terms) {
            row.iter_mut().zip(terms).for_each(|(product, other)| *product += weight * term * other);
            *sum += weight * term * target;
        }
        self.squares += weight * target * target;
        self.weight += weight;
    }

    /// The mean square of a term: the scale of a damping that suits pictures of any contrast.
    pub fn curvature(&self) -> f64 {
        (0..N).map(|n| self.mean(self.products[n][n])).sum::<f64>() / N as f64
    }

    /// The unknowns that minimise the mean squared error plus each one's square times its `damping`, which
    /// must be positive, and that minimum.
    pub fn solve(&self, damping: [f64; N]) -> ([f64; N], f64) {
        let mut rows = self.products.map(|row| row.map(|sum| self.mean(sum)));
        (0..N).for_each(|n| rows[n][n] += damping[n]);
        let targets = self.targets.map(|sum| self.mean(sum));
        let unknowns = solution(rows, targets);
        let explained: f64 = unknowns.iter().zip(targets).map(|(unknown, target)| unknown * target).sum();
        (unknowns, (self.mean(self.squares) - explained).max(0.0))
    }

    fn mean(&self, sum: T) -> f64 {
        sum.into() / self.weight.into().max(f64::MIN_POSITIVE)
    }
}

/// Of normal equations. Their matrix is positive definite, so elimination needs no pivoting.
#[inline(always)]
pub(crate) fn solution<const N: usize>(mut rows: [[f64; N]; N], mut targets: [f64; N]) -> [f64; N] {
    for pivot in 0..N {
        for other in (0..N).filter(|&other| other != pivot) {
            let factor = rows[other][pivot] / rows[pivot][pivot];
            rows[other] = std::array::from_fn(|n| rows[other][n] - factor * rows[pivot][n]);
            targets[other] -= factor * targets[pivot];
        }
    }
    std::array::from_fn(|n| targets[n] / rows[n][n])
}
