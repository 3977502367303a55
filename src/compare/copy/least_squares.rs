//! Fits a few unknowns to many samples.

/// The normal equations for `N` unknowns, as means over the samples.
pub(super) struct LeastSquares<const N: usize> {
    products: [[f64; N]; N],
    targets: [f64; N],
    squares: f64,
    weight: f64,
}

impl<const N: usize> LeastSquares<N> {
    pub fn new() -> Self {
        Self { products: [[0.0; N]; N], targets: [0.0; N], squares: 0.0, weight: 0.0 }
    }

    /// Asks that the unknowns times `terms` add up to `target`.
    #[inline(always)]
    pub fn add(&mut self, terms: [f64; N], target: f64, weight: f64) {
        for ((row, sum), term) in self.products.iter_mut().zip(&mut self.targets).zip(terms) {
            row.iter_mut().zip(terms).for_each(|(product, other)| *product += weight * term * other);
            *sum += weight * term * target;
        }
        self.squares += weight * target * target;
        self.weight += weight;
    }

    /// The unknowns that minimise the mean squared error plus each one's square times its `damping`, which
    /// must be positive, and that minimum.
    pub fn solve(&self, damping: [f64; N]) -> ([f64; N], f64) {
        let weight = self.weight.max(f64::MIN_POSITIVE);
        let (mut rows, mut targets) =
            (self.products.map(|row| row.map(|sum| sum / weight)), self.targets.map(|sum| sum / weight));
        (0..N).for_each(|n| rows[n][n] += damping[n]);
        // The matrix is positive definite, so elimination needs no pivoting.
        for pivot in 0..N {
            for other in (0..N).filter(|&other| other != pivot) {
                let factor = rows[other][pivot] / rows[pivot][pivot];
                rows[other] = std::array::from_fn(|n| rows[other][n] - factor * rows[pivot][n]);
                targets[other] -= factor * targets[pivot];
            }
        }
        let unknowns: [f64; N] = std::array::from_fn(|n| targets[n] / rows[n][n]);
        let explained: f64 = unknowns.iter().zip(self.targets).map(|(unknown, sum)| unknown * sum).sum();
        (unknowns, ((self.squares - explained) / weight).max(0.0))
    }
}
