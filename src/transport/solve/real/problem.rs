//! What is the cheapest way to meet these demands from these supplies? The transportation problem on any costs.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::duals::dual_values;
use super::given::{GivenCosts, check_matrix, forbidding_price};
use super::listed::optimal_tree;
use super::refinement::Optimum;
use crate::error::{Error, Result};
use crate::progress::{Checkpoint, Progress, UNWATCHED, with_checkpoint};
use crate::transport::signature::Signature;
use crate::transport::solve::large::Arc;
use crate::transport::solve::plan::{Plan, Transport};
use crate::transport::solve::weights::{Side, WholeWeights};

/// Solves the transportation problem for any costs, and gives the plan with its cost.
///
/// With `supplies` a, `demands` b and `costs` c, which has a row for each supply and a column for each demand,
/// the plan is the f ≥ 0 that solves
///
/// ```text
/// minimise Σᵢⱼ fᵢⱼ cᵢⱼ   where   Σⱼ fᵢⱼ = aᵢ   and   Σᵢ fᵢⱼ = bⱼ
/// ```
///
/// Costs are any finite numbers, negative ones too, or +∞ for a pair that is forbidden. Weights may be zero, and add up to any total; the plan and its
/// cost grow with that total. [`Plan::cost`] and [`Plan::to_matrix`] are what POT calls `emd2` and `emd`.
///
/// ```
/// // Two depots supply three shops. One road is closed.
/// let costs = [[1.0, 2.5, f64::INFINITY], [4.0, 3.0, -1.0]];
/// let plan = earthtone::optimal_plan(&[30.0, 20.0], &[10.0, 25.0, 15.0], &costs)?;
/// assert_eq!(plan.cost(), 60.0);
/// assert_eq!(plan.to_matrix(), [10.0, 20.0, 0.0, 0.0, 5.0, 15.0]);
/// # Ok::<(), earthtone::Error>(())
/// ```
///
/// # Precision
/// - **Costs are not rounded.** The plan is optimal for every bit of every cost, however much their sizes differ.
/// - **Weights** are held to 2⁻⁹⁶ of the largest, so one that is at least 2⁻⁴⁴ of it is held exactly. If the two totals
///   differ, the demands are scaled to the total of the supplies.
/// - **Residues are left out.** In binary, 0.1 + 0.2 is not 0.3, and the difference must not be sent down a closed
///   road. So a flow is dropped if it is under 2⁻⁵⁰ of the total, and under 2⁻¹⁰ of the weight at each of its ends.
/// - **The cost** is that of the plan's masses, to about 2⁻⁵² of Σ fᵢⱼ |cᵢⱼ|. Every CPU gives the same bits.
///
/// # Errors
/// [`Error::Invalid`] names the cause, and counts places from 1: a side that is empty or has more than
/// [`Signature::MAX_POINTS`] weights, more than [`Plan::MAX_COSTS`] costs, a weight that is negative or not finite, totals that differ by more than 10⁻⁵
/// of the larger, costs of another shape, a cost that is NaN or −∞, forbidden pairs that leave no plan, or a least cost too large for `f64`.
///
/// F. L. Hitchcock, "The distribution of a product from several sources to numerous localities", 1941. The solvers are
/// a dual and a primal network simplex, under cost scaling.
pub fn optimal_plan<R: AsRef<[f64]>>(supplies: &[f64], demands: &[f64], costs: &[R]) -> Result<Plan> {
    let costs = Vec::from_iter(costs.iter().map(AsRef::as_ref));
    Ok(Solution::of_matrix([supplies, demands], &costs, UNWATCHED)?.plan)
}

/// The same as [`optimal_plan`], with the dual values that prove the plan optimal.
///
/// ```
/// use std::ops::ControlFlow::Continue;
///
/// let found = earthtone::optimal_transport(&[1.0, 1.0], &[0.5, 1.5], &[[0.0, 2.0], [2.0, 0.0]], |_| Continue(()))?;
/// let [u, v] = &found.potentials;
/// assert_eq!(u[0] + u[1] + 0.5 * v[0] + 1.5 * v[1], found.plan.cost());
/// # Ok::<(), earthtone::Error>(())
/// ```
///
/// `progress` is called now and then, with no total, and can stop the work with [`Error::Interrupted`].
pub fn optimal_transport<R: AsRef<[f64]>>(
    supplies: &[f64],
    demands: &[f64],
    costs: &[R],
    progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
) -> Result<Transport> {
    let costs = Vec::from_iter(costs.iter().map(AsRef::as_ref));
    with_checkpoint(progress, |checkpoint| {
        Solution::of_matrix([supplies, demands], &costs, checkpoint)?.proved(checkpoint)
    })
}

/// The same as [`optimal_transport`] where only some `pairs` are allowed, in memory that grows with those.
///
/// Each is a supply's number and a demand's, both from 0, and its cost. Of pairs with the same ends, the cheapest counts.
///
/// ```
/// use std::ops::ControlFlow::Continue;
///
/// let roads = [(0, 0, 1.0), (0, 1, 2.5), (1, 1, 3.0), (1, 2, -1.0)];
/// let found = earthtone::sparse_transport(&[30.0, 20.0], &[10.0, 25.0, 15.0], &roads, |_| Continue(()))?;
/// assert_eq!(found.plan.cost(), 60.0);
/// # Ok::<(), earthtone::Error>(())
/// ```
pub fn sparse_transport(
    supplies: &[f64],
    demands: &[f64],
    pairs: &[(usize, usize, f64)],
    progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
) -> Result<Transport> {
    with_checkpoint(progress, |checkpoint| {
        Solution::of_pairs([supplies, demands], pairs, checkpoint)?.proved(checkpoint)
    })
}

struct Solution<'a> {
    costs: GivenCosts<'a>,
    plan: Plan,
    weights: WholeWeights,
    /// There is none if there is no mass.
    optimum: Option<Optimum>,
}

impl<'a> Solution<'a> {
    fn of_matrix(
        [supplies, demands]: [&[f64]; 2],
        costs: &'a [&'a [f64]],
        checkpoint: Checkpoint,
    ) -> Result<Self> {
        let (weights, rows, columns) =
            (WholeWeights::of(supplies, demands, Signature::MAX_POINTS)?, supplies.len(), demands.len());
        if rows.saturating_mul(columns) > Plan::MAX_COSTS {
            return Err(Error::Invalid(format!(
                "{rows} supplies and {columns} demands have more than {} costs; give the points to solve_sample, or only the allowed pairs",
                Plan::MAX_COSTS
            )));
        }
        let (mut largest, [from, to]) = (check_matrix(costs, (rows, columns))?, &weights.sides);
        let mut used = Vec::from_iter(from.numbers.iter().map(|&row| to.select(costs[row])));
        let shape = [from.numbers.len(), to.numbers.len()];
        if shape != [rows, columns] {
            largest = check_matrix(&Vec::from_iter(used.iter().map(AsRef::as_ref)), shape.into())?;
        }
        if largest.is_infinite() {
            let allowed = used.iter().flat_map(|row| row.iter().copied()).filter(|cost| cost.is_finite());
            largest = forbidding_price(allowed, shape)?;
            used.iter_mut().flat_map(Cow::to_mut).for_each(|cost| *cost = cost.min(largest));
        }
        let used = Vec::from_iter(used.iter().map(AsRef::as_ref));
        let optimum = (!weights.is_empty())
            .then(|| Optimum::of(&used, largest, [&from.masses, &to.masses], checkpoint));
        Self::of(GivenCosts::Matrix(costs), optimum.transpose()?, weights)
    }

    fn of_pairs(
        [supplies, demands]: [&[f64]; 2],
        pairs: &[(usize, usize, f64)],
        checkpoint: Checkpoint,
    ) -> Result<Self> {
        let weights = WholeWeights::of(supplies, demands, Signature::MAX_POINTS)?;
        let (costs, [from, to]) =
            (GivenCosts::of_pairs(pairs, (supplies.len(), demands.len()))?, &weights.sides);
        let place = |side: &Side, number: u32| {
            side.numbers.binary_search(&(number as usize)).ok().map(|place| place as u32)
        };
        let between_masses =
            |arc: &Arc<f64>| Some(Arc { row: place(from, arc.row)?, column: place(to, arc.column)?, ..*arc });
        let used = Vec::from_iter(costs.listed().iter().filter_map(between_masses));
        let price =
            forbidding_price(used.iter().map(|arc| arc.cost), [from.numbers.len(), to.numbers.len()])?;
        let tree =
            (!weights.is_empty()).then(|| optimal_tree(used, [&from.masses, &to.masses], price, checkpoint));
        Self::of(costs, tree.transpose()?.map(Optimum::from), weights)
    }

    fn of(costs: GivenCosts<'a>, optimum: Option<Optimum>, weights: WholeWeights) -> Result<Self> {
        let plan = weights
            .plan(optimum.iter().flat_map(Optimum::flows), |row, column| costs.between(row, column))?;
        Ok(Self { costs, plan, weights, optimum })
    }

    fn proved(self, checkpoint: Checkpoint) -> Result<Transport> {
        let potentials =
            dual_values(&self.costs, &self.plan, (self.optimum, &self.weights.sides), checkpoint)?;
        Ok(Transport { plan: self.plan, potentials })
    }
}
