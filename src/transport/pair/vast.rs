//! What is the plan of a pair that is too large for a matrix? That of the solver for points.

use crate::error::Result;
use crate::progress::Checkpoint;
use crate::transport::signature::Signature;
use crate::transport::solve::Plan;
use crate::transport::solve::sample::{Metric, WeightedPoints, solve};

/// Up to here a pair's costs take at most 64 MB, and its solve about a second.
const MATRIX_POINTS: usize = 4096;

/// Whether a signature is small enough for a matrix of its costs to another such.
pub(crate) fn has_matrix(signature: &Signature) -> bool {
    signature.len() <= MATRIX_POINTS
}

/// The plan for the points alone, or `None` for a pair that has a matrix.
pub(crate) fn vast_plan(a: &Signature, b: &Signature, checkpoint: Checkpoint) -> Result<Option<Plan>> {
    if has_matrix(a) && has_matrix(b) {
        return Ok(None);
    }
    let [from, to] = [a, b].map(|side| {
        (Vec::from_iter(side.points().flatten().map(|&x| f64::from(x))), Vec::from_iter(side.weights()))
    });
    let sides = [WeightedPoints::new(&from.0, &from.1)?, WeightedPoints::new(&to.0, &to.1)?];
    Ok(Some(solve(sides, Metric::Euclidean, checkpoint)?.plan))
}
