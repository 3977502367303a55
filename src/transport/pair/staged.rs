//! Ikeda's staged test of "is the distance within a threshold?", rejecting only on a proof.

use std::ops::ControlFlow;

use super::candidate::Candidate;
use super::large::LargePair;
use super::prepared::Prepared;
use super::solver::Solver;
use super::vast::vast_plan;
use crate::error::{Error, Result};
use crate::progress::{Checkpoint, Progress, UNWATCHED, with_checkpoint};
use crate::transport::bound::{axes_bound, margin, root_bound};
use crate::transport::signature::{MANY_DIMENSIONS, SMALL, Signature};
use crate::transport::stages::Stage;

/// The answer of [`Signature::within`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// Whether the distance is at most the threshold.
    pub within: bool,
    /// The stage that proved it.
    pub stage: Stage,
}

impl Signature {
    /// The Earth Mover's Distance, with Euclidean ground distance, plus the distance of the
    /// [vectors](Self::with_vector) if there are any.
    ///
    /// It is the optimum for ground distances rounded to 2⁻²¹ of the largest. Where that is under 1/256 of the largest,
    /// the pair is solved again without rounding. So the result is within 10⁻⁴ of itself of the true distance (2·10⁻⁴
    /// above 1,000 dimensions), however far apart the points lie, and it is the same on every CPU. Two signatures that
    /// an index of images could store, with coordinates that are multiples of 1/128 within ±256, are solved only once.
    /// Where either has more than 4,096 points it is what [`solve_sample`](crate::solve_sample) finds, with no matrix.
    /// Fails if the dimensions differ.
    ///
    /// ```
    /// use earthtone::Signature;
    ///
    /// let a = Signature::new(&[[0.0], [9.0], [20.0]], &[1.0; 3])?;
    /// let b = Signature::new(&[[0.0], [11.0], [20.0]], &[1.0; 3])?;
    /// assert!((a.distance(&b)? - 2.0 / 3.0).abs() < 1e-5);
    /// assert!(a.within(&b, 0.7)?.within);
    /// # Ok::<(), earthtone::Error>(())
    /// ```
    pub fn distance(&self, other: &Self) -> Result<f64> {
        self.watched_distance(other, UNWATCHED)
    }

    /// The same. Where either has more than 4,096 points it can take minutes. `progress` is then called often, with no
    /// total, and can stop it with [`Error::Interrupted`].
    pub fn distance_with_progress(
        &self,
        other: &Self,
        progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<f64> {
        with_checkpoint(progress, |checkpoint| self.watched_distance(other, checkpoint))
    }

    fn watched_distance(&self, other: &Self, checkpoint: Checkpoint) -> Result<f64> {
        self.check_comparable(other)?;
        Ok(match vast_plan(self, other, checkpoint)? {
            Some(plan) => plan.cost() + self.gap_to(other),
            None => Solver::new().whole_distance(&Prepared::new(self.clone()), Candidate::Plain(other)),
        })
    }

    /// Whether [`distance`](Self::distance) is at most `threshold`, usually without finding it.
    pub fn within(&self, other: &Self, threshold: f64) -> Result<Decision> {
        self.watched_decision(other, threshold, UNWATCHED)
    }

    /// The same, and `progress` can stop it as it can a [distance](Self::distance_with_progress).
    pub fn within_with_progress(
        &self,
        other: &Self,
        threshold: f64,
        progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Decision> {
        with_checkpoint(progress, |checkpoint| self.watched_decision(other, threshold, checkpoint))
    }

    fn watched_decision(&self, other: &Self, threshold: f64, checkpoint: Checkpoint) -> Result<Decision> {
        self.check_comparable(other)?;
        check_radius(threshold)?;
        let rejected = |stage| Ok(Decision { within: false, stage });
        let beyond = threshold + margin(self, other);
        if root_bound(self, other) + self.gap_to(other) > beyond * (1.0 + 1e-15) {
            return rejected(Stage::Root);
        }
        let is_small = self.len().max(other.len()) <= SMALL;
        if !is_small && self.dimensions() < MANY_DIMENSIONS && axes_bound(self, other) > beyond {
            return rejected(Stage::Axes);
        }
        if let Some(plan) = vast_plan(self, other, checkpoint)? {
            return Ok(Decision {
                within: plan.cost() + self.gap_to(other) <= threshold,
                stage: Stage::Solve,
            });
        }
        if self.vector().is_some() {
            let found = Solver::new().whole_distance_within(
                &Prepared::new(self.clone()),
                Candidate::Plain(other),
                threshold,
            );
            return Ok(Decision { within: found.is_some(), stage: Stage::Solve });
        }
        if is_small {
            // A whole solve of this size costs less than building the tree.
            let (mut solver, query, candidate) =
                (Solver::new(), Prepared::new(self.clone()), Candidate::Plain(other));
            if solver.lower_bound(&query, candidate, threshold) > threshold {
                return rejected(Stage::Lift);
            }
            let within = solver.distance_within(&query, candidate, threshold).is_some();
            return Ok(Decision { within, stage: Stage::Solve });
        }
        let query = Prepared::new(self.clone());
        match LargePair::through_tree(&query, other, None, threshold) {
            Some(pair) => Ok(Decision { within: pair.decide(), stage: Stage::Solve }),
            None => rejected(Stage::Tree),
        }
    }
}

/// Refuses a threshold or radius that no distance can be compared with.
pub(crate) fn check_radius(radius: f64) -> Result<()> {
    if radius >= 0.0 {
        return Ok(());
    }
    Err(Error::Invalid(format!("{radius} is not a distance; give a number that is 0 or more")))
}
