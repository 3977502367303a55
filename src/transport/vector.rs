//! A signature's vector: one more point, in a space of its own, that all of its mass shares.
//!
//! Under the sum of the two ground distances every flow pays the same *gap* between the vectors. So the distance is
//! that gap plus the distance of the points, and a bound on either part may be added to a bound on the other.

use super::signature::Signature;

/// The Euclidean distance, added up in order so that it is the same wherever the values come from.
pub(crate) fn gap(a: &[f32], b: impl IntoIterator<Item = f32>) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (&x, y)| sum + (f64::from(x) - f64::from(y)).powi(2)).sqrt()
}

impl Signature {
    /// 0 for signatures without vectors.
    pub(crate) fn gap_to(&self, other: &Self) -> f64 {
        gap(self.vector().unwrap_or_default(), other.vector().unwrap_or_default().iter().copied())
    }
}

/// The most that the points may cost for the sum to be within `limit`, or `None` if the gap alone is beyond it.
/// It gives way by more than the subtraction and the later addition can round.
pub(crate) fn room_for_points(limit: f64, gap: f64) -> Option<f64> {
    (gap <= limit).then_some(if gap == 0.0 { limit } else { limit - gap + 1e-15 * limit })
}
