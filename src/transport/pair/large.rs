//! Is a pair of more than 32 points within a limit? The contraction tree, and then the solvers for any size.
//!
//! The paper rejects when the cost between two contracted levels passes the threshold. Below the root that
//! cost can exceed the true one, so here a level only supplies dual values, which are lifted to the full pair.

use super::candidate::Candidate;
use super::fine::Rounded;
use super::prepared::Prepared;
use crate::transport::bound::gathered;
use crate::transport::costs::{Costs, DistanceTable};
use crate::transport::signature::{MANY_DIMENSIONS, Signature};
use crate::transport::solve::large::{Lifted, Outcome, solve, starting_values};

/// With fewer points in the query, the levels of the tree cost more than the solves that they spare.
const TREE_POINTS: usize = 256;

/// A pair that the tree has let pass, ready to solve.
pub(crate) struct LargePair<'a> {
    query: &'a Prepared,
    candidate: &'a Signature,
    costs: Costs,
    /// The dual values from the finest level, at which the solve starts.
    rough: Option<Lifted>,
    limit: f64,
}

impl<'a> LargePair<'a> {
    /// Goes down the tree, coarsest level first. `None` if a level proves that the distance is above `limit`.
    pub fn through_tree(
        query: &'a Prepared,
        candidate: &'a Signature,
        table: Option<&DistanceTable>,
        limit: f64,
    ) -> Option<Self> {
        let costs = table
            .map_or_else(|| Costs::between(query.signature(), candidate), |table| table.costs(candidate));
        let mut pair = Self { query, candidate, costs, rough: None, limit };
        for level in if Self::has_tree(query) && limit.is_finite() { query.levels() } else { &[] } {
            let lifted = lift_level(&pair.costs, level, candidate);
            if lifted.work(pair.masses()) > pair.costs.scale.work_beyond(limit) {
                return None;
            }
            pair.rough = Some(lifted);
        }
        Some(pair)
    }

    /// Whether its pairs meet the tree. In many dimensions a centroid lies far from all of its points, and says little of them.
    pub fn has_tree(query: &Prepared) -> bool {
        query.signature().len() >= TREE_POINTS && query.signature().dimensions() < MANY_DIMENSIONS
    }

    /// The exact distance, if it is within the limit.
    pub fn distance(mut self) -> Option<f64> {
        match self.solve(i64::MIN) {
            Outcome::Optimal(work, _) => self.settle(work),
            Outcome::Enough | Outcome::Beyond => None,
        }
    }

    /// Whether the distance is within the limit. Any flow that is proves it, so the solve can end early.
    pub fn decide(mut self) -> bool {
        match self.solve(self.costs.scale.work_within(self.limit)) {
            Outcome::Optimal(work, _) => self.settle(work).is_some(),
            Outcome::Enough => true,
            Outcome::Beyond => false,
        }
    }

    fn masses(&self) -> [&'a [u32]; 2] {
        [self.query.signature().masses(), self.candidate.masses()]
    }

    fn solve(&mut self, enough: i64) -> Outcome {
        let start = starting_values(&self.costs.whole, self.masses(), self.rough.take());
        solve(&self.costs.whole, self.masses(), start, [enough, self.costs.scale.work_beyond(self.limit)])
    }

    fn settle(&self, work: i64) -> Option<f64> {
        let scale = self.costs.scale;
        Rounded { distance: scale.distance(work), scale }.settle(
            self.query,
            Candidate::Plain(self.candidate),
            self.limit,
        )
    }
}

/// Contracts the candidate around one level of the query's tree, solves that level, and lifts its dual values to the
/// full pair's `costs`. What they prove is a bound whatever the level holds: see `lifted`.
pub(crate) fn lift_level(costs: &Costs, level: &Signature, candidate: &Signature) -> Lifted {
    let across = Costs::between(level, candidate);
    let nearest = Lifted::from_rows(&across.whole, &vec![0.0; level.len()]).partners;
    let contracted = gathered(candidate, level.len(), |point| nearest[point] as usize);
    let (coarse, masses) = (Costs::between(level, &contracted), [level.masses(), contracted.masses()]);
    let start = starting_values(&coarse.whole, masses, None);
    let Outcome::Optimal(_, values) = solve(&coarse.whole, masses, start, [i64::MIN, i64::MAX]) else {
        unreachable!("a solve without limits ends at the optimum")
    };
    let convert = |value: f32, from: &Costs, to: &Costs| {
        value / from.scale.steps_per_unit() * to.scale.steps_per_unit()
    };
    let values: Vec<f32> = values.iter().map(|&value| convert(value, &coarse, &across)).collect();
    let [_, columns] = Lifted::from_rows(&across.whole, &values).values;
    let guess: Vec<f32> =
        columns[..candidate.len()].iter().map(|&value| convert(value as f32, &across, costs)).collect();
    Lifted::of(&costs.whole, &guess)
}
