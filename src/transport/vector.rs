//! A signature's vector: one more point, in a space of its own, that all of its mass shares.
//!
//! Under the sum of the two ground distances every flow pays the same *gap* between the vectors. So the distance is
//! that gap plus the distance of the points, and a bound on either part may be added to a bound on the other.

use super::candidate::Candidate;
use super::prepared::Prepared;
use super::signature::Signature;
use super::solver::Solver;

/// The Euclidean distance, added up in order so that it is the same wherever the values come from.
pub(super) fn gap(a: &[f32], b: impl IntoIterator<Item = f32>) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (&x, y)| sum + (f64::from(x) - f64::from(y)).powi(2)).sqrt()
}

impl Signature {
    /// 0 for signatures without vectors.
    pub(super) fn gap_to(&self, other: &Self) -> f64 {
        gap(self.vector().unwrap_or_default(), other.vector().unwrap_or_default().iter().copied())
    }
}

/// The most that the points may cost for the sum to be within `limit`, or `None` if the gap alone is beyond it.
/// It gives way by more than the subtraction and the later addition can round.
pub(super) fn room_for_points(limit: f64, gap: f64) -> Option<f64> {
    (gap <= limit).then_some(if gap == 0.0 { limit } else { limit - gap + 1e-15 * limit })
}

/// The solver's own methods compare points alone. These add the vectors.
impl Solver {
    pub fn whole_lower_bound(&mut self, query: &Prepared, other: &Prepared) -> f64 {
        self.lower_bound(query, Candidate::Prepared(other), f64::INFINITY)
            + query.signature().gap_to(other.signature())
    }

    /// The exact distance if it is at most `limit`. A stored candidate has no vector.
    pub fn whole_distance_within(
        &mut self,
        query: &Prepared,
        candidate: Candidate,
        limit: f64,
    ) -> Option<f64> {
        let gap =
            query.signature().vector().map_or(0.0, |_| query.signature().gap_to(&candidate.signature()));
        let distance = self.distance_within(query, candidate, room_for_points(limit, gap)?)? + gap;
        (distance <= limit).then_some(distance)
    }

    pub fn whole_distance(&mut self, query: &Prepared, candidate: Candidate) -> f64 {
        self.whole_distance_within(query, candidate, f64::INFINITY).expect("every distance is finite")
    }
}
