//! Which interval or rectangle stands out most from the rest of an array?
//!
//! These are the algorithms of Asano, Katoh and Tokuyama, "An algorithm for finding an interval with
//! maximum interclass variance and its extension to higher dimensions". The paper looks only for parts
//! that are heavier than the rest. Here a lighter part counts as well.
//!
//! ```
//! use earthtone::variance::{Objective, best_interval, best_rectangle};
//!
//! let dip = best_interval(&[9.0, 9.0, 0.0, 0.0, 9.0, 9.0], Objective::Variance)?.unwrap();
//! assert_eq!(dip.columns, 2..4);
//!
//! let grid = [
//!     0.0, 0.0, 0.0, 0.0, //
//!     0.0, 5.0, 6.0, 0.0, //
//!     0.0, 1.0, 0.0, 0.0,
//! ];
//! let peak = best_rectangle(&grid, 4, Objective::Variance)?.unwrap();
//! assert_eq!((peak.columns, peak.rows), (1..3, 1..2));
//! # Ok::<(), earthtone::Error>(())
//! ```

mod hull;
mod objective;
mod search;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::error::{Error, Result};
pub use objective::Objective;

/// The part of an array that stands out most.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Split {
    /// Its columns, counted from 0. For an interval, its cells.
    pub columns: Range<usize>,
    /// Its rows, counted from 0. For an interval, `0..1`.
    pub rows: Range<usize>,
    /// The value of the objective.
    pub value: f64,
    /// The mean of the weights inside.
    pub inside: f64,
    /// The mean of the weights outside.
    pub outside: f64,
}

/// The interval that maximises `objective`, in O(n log n) time, or `None` if all weights are equal.
///
/// An interval at either end ties with the rest of the array. The one with the greater mean is returned.
///
/// # Errors
/// [`Error::Invalid`] if there are no weights, or if a weight or the maximum is not finite.
pub fn best_interval(weights: &[f64], objective: Objective) -> Result<Option<Split>> {
    best_rectangle(weights, weights.len(), objective)
}

/// The rectangle that maximises `objective` over row-major `weights`, or `None` if all are equal.
///
/// An N x N array takes O(N³) time, and one with sides s ≤ l takes O(s² l (1 + log(l / s))). Where the
/// rest of the array is a rectangle too, the two tie, and the one with the greater mean is returned.
///
/// # Errors
/// [`Error::Invalid`] if there are no weights, if they do not fill whole rows of `width`, or if a weight
/// or the maximum is not finite.
pub fn best_rectangle(weights: &[f64], width: usize, objective: Objective) -> Result<Option<Split>> {
    validate(weights, width)?;
    if weights.iter().all(|&weight| weight == weights[0]) {
        return Ok(None);
    }
    // Within ±2 no square overflows or vanishes, and dividing by a power of two rounds nothing.
    let largest = weights.iter().fold(f64::MIN_POSITIVE, |largest, weight| largest.max(weight.abs()));
    let unit = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
    let n = weights.len() as f64;
    // Centring in two steps keeps small differences between weights that share a large offset.
    let origin = weights[0] / unit;
    let mut centred: Vec<f64> = weights.iter().map(|weight| weight / unit - origin).collect();
    let mean = centred.iter().sum::<f64>() / n;
    centred.iter_mut().for_each(|weight| *weight -= mean);

    let ([columns, rows], sum) = search::maximise(&centred, width, objective);
    let k = (columns.len() * rows.len()) as f64;
    let value = match objective {
        Objective::Variance => objective.value(sum, k, n) * unit * unit,
        Objective::MeanDifference => objective.value(sum, k, n) * unit,
    };
    if !value.is_finite() {
        return Err(Error::Invalid(
            "the weights are so large that the maximum overflows: scale them down".into(),
        ));
    }
    let inside = (origin + (mean + sum / k)) * unit;
    let outside = (origin + (mean - sum / (n - k))) * unit;
    Ok(Some(Split { columns, rows, value, inside, outside }))
}

fn validate(weights: &[f64], width: usize) -> Result<()> {
    let fault = if weights.is_empty() {
        "there are no weights".into()
    } else if !weights.len().is_multiple_of(width) {
        format!("{} weights do not fill whole rows of {width}", weights.len())
    } else if let Some(at) = weights.iter().position(|weight| !weight.is_finite()) {
        format!("weight {at} is {}: every weight must be finite", weights[at])
    } else {
        return Ok(());
    };
    Err(Error::Invalid(fault))
}
