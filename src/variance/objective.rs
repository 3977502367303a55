//! What the search maximises.

/// How to measure the difference between the k weights inside and the n - k outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The inter-class variance, k (inside - mean)² + (n - k) (outside - mean)². It favours large parts.
    Variance,
    /// |inside - outside|. It favours a few extreme weights, or everything but them.
    MeanDifference,
}

impl Objective {
    /// The objective for `k` of `n` mean-centred weights that add up to `sum`.
    pub(super) fn value(self, sum: f64, k: f64, n: f64) -> f64 {
        match self {
            Self::Variance => n * sum * sum / (k * (n - k)),
            Self::MeanDifference => n * sum.abs() / (k * (n - k)),
        }
    }

    /// The |sum| at which `k` of `n` weights reach `value`. It is concave in `k` for both objectives, so
    /// the points (k, sum) that do not beat a value form a convex set. All of the search rests on that.
    pub(super) fn sum_needed(self, value: f64, k: f64, n: f64) -> f64 {
        match self {
            Self::Variance => (value * k * (n - k) / n).sqrt(),
            Self::MeanDifference => value * k * (n - k) / n,
        }
    }
}
