//! Is a pair that is too large for vectors within a limit? The contraction tree, and then the network simplex.
//!
//! The paper rejects when the cost between two contracted levels passes the threshold. Below the root that
//! cost can exceed the true one, so here a level only supplies dual values, which are lifted to the full pair.

use super::contraction::Contraction;
use super::costs::Costs;
use super::primal::Network;
use super::signature::Signature;

/// Each level of the tree has this many times the points of the last, and the last is this much smaller
/// than the pair. Every level costs three passes over the full costs, so doubling would not pay.
const LEVEL_RATIO: usize = 4;

/// A pair that the tree has let pass, ready to solve.
pub(super) struct LargePair<'a> {
    masses: [&'a [u32]; 2],
    costs: Costs,
    /// The second signature's dual values from the finest level, at which the solve starts.
    guess: Option<Vec<i64>>,
    limit: f64,
}

impl<'a> LargePair<'a> {
    /// Goes down the tree, coarsest level first. `None` if a level proves that the distance is above `limit`.
    pub fn through_tree(a: &'a Signature, b: &'a Signature, limit: f64) -> Option<Self> {
        let costs = Costs::between(a, b);
        let mut guess = None;
        if limit.is_finite() {
            let trees = [Contraction::of(a), Contraction::of(b)];
            let sizes = std::iter::successors(Some(a.len().max(b.len())), |size| Some(size / LEVEL_RATIO));
            for size in sizes.skip(1).take_while(|&size| size >= 2).collect::<Vec<_>>().into_iter().rev() {
                let (values, work) =
                    tree_bound(&costs, [a, b], &trees.each_ref().map(|tree| tree.level(size)));
                if costs.scale.distance(work) > limit {
                    return None;
                }
                guess = Some(values);
            }
        }
        Some(Self { masses: [a.masses(), b.masses()], costs, guess, limit })
    }

    /// The exact distance, if it is within the limit.
    pub fn distance(self) -> Option<f64> {
        self.solve(false)
    }

    /// Whether the distance is within the limit. Any flow that is proves it, so the solve can end early.
    pub fn is_within(&self) -> bool {
        self.solve(true).is_some()
    }

    /// The least cost if it is within the limit or, with `any_flow`, the first cost found that is.
    fn solve(&self, any_flow: bool) -> Option<f64> {
        let Self { masses, costs, guess, limit } = self;
        let mut network = Network::new(&costs.whole, *masses, guess.as_deref());
        let mut optimal = false;
        loop {
            let cost = costs.scale.distance(network.work());
            if cost <= *limit && (optimal || any_flow) {
                return Some(cost);
            }
            if optimal || (cost > *limit && costs.scale.distance(network.lower_bound()) > *limit) {
                return None;
            }
            optimal = network.improve(masses[0].len() + masses[1].len());
        }
    }
}

/// Solves one level, and lifts its dual values to the full pair. Returns the values of `b`'s points and the
/// work that they prove, which is a bound whatever the level holds: see `WholeCosts::lift`.
pub(super) fn tree_bound(costs: &Costs, [a, b]: [&Signature; 2], level: &[Signature; 2]) -> (Vec<i64>, i64) {
    let coarse = Costs::between(&level[0], &level[1]);
    let mut network = Network::new(&coarse.whole, [level[0].masses(), level[1].masses()], None);
    network.improve(usize::MAX);
    let across = Costs::between(a, &level[1]);
    let convert = |value: i64, from: &Costs, to: &Costs| {
        (value as f64 * f64::from(to.scale.steps_per_unit()) / f64::from(from.scale.steps_per_unit()))
            .clamp(-1e15, 1e15) as i64
    };
    let values: Vec<i64> =
        network.potentials()[1].iter().map(|&value| convert(value, &coarse, &across)).collect();
    let lifted: Vec<i64> =
        (0..a.len()).map(|row| convert(across.whole.least_in_row(row, &values), &across, costs)).collect();
    costs.whole.lift(&lifted, [a.masses(), b.masses()])
}
