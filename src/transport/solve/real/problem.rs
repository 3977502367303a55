//! What is the cheapest way to meet these demands from these supplies? The transportation problem on any costs.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::duals::dual_values;
use super::refinement::Optimum;
use crate::error::{Error, Result};
use crate::progress::{Checkpoint, Progress, with_checkpoint};
use crate::transport::signature::Signature;
use crate::transport::solve::plan::{Plan, Transport};
use crate::transport::solve::weights::WholeWeights;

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
/// [`Signature::MAX_POINTS`] weights, a weight that is negative or not finite, totals that differ by more than 10⁻⁵
/// of the larger, costs of another shape, a cost that is NaN or −∞, forbidden pairs that leave no plan, or a least cost too large for `f64`.
///
/// F. L. Hitchcock, "The distribution of a product from several sources to numerous localities", 1941. The solvers are
/// a dual and a primal network simplex, under cost scaling.
pub fn optimal_plan<R: AsRef<[f64]>>(supplies: &[f64], demands: &[f64], costs: &[R]) -> Result<Plan> {
    let costs = Vec::from_iter(costs.iter().map(AsRef::as_ref));
    Ok(Solution::of([supplies, demands], &costs, &|| Ok(()))?.plan)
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
    progress: impl Fn(Progress) -> ControlFlow<()>,
) -> Result<Transport> {
    let costs = Vec::from_iter(costs.iter().map(AsRef::as_ref));
    with_checkpoint(progress, |checkpoint| {
        Solution::of([supplies, demands], &costs, checkpoint)?.proved(&costs, checkpoint)
    })
}

struct Solution {
    plan: Plan,
    weights: WholeWeights,
    /// There is none if there is no mass.
    optimum: Option<Optimum>,
}

impl Solution {
    fn of([supplies, demands]: [&[f64]; 2], costs: &[&[f64]], checkpoint: Checkpoint) -> Result<Self> {
        let weights = WholeWeights::of(supplies, demands, Signature::MAX_POINTS)?;
        let forbids = check_costs(costs, (supplies.len(), demands.len()))?;
        let [from, to] = &weights.sides;
        let mut used = Vec::from_iter(from.numbers.iter().map(|&row| to.select(costs[row])));
        if forbids {
            price_the_forbidden(&mut used)?;
        }
        let used = Vec::from_iter(used.iter().map(AsRef::as_ref));
        let optimum = (!weights.is_empty())
            .then(|| Optimum::of(&used, [&from.masses, &to.masses], checkpoint))
            .transpose()?;
        let plan = weights.plan(optimum.iter().flat_map(Optimum::flows), |row, column| costs[row][column])?;
        Ok(Self { plan, weights, optimum })
    }

    fn proved(self, costs: &[&[f64]], checkpoint: Checkpoint) -> Result<Transport> {
        let potentials =
            dual_values(costs, &self.plan, (self.optimum.as_ref(), &self.weights.sides), checkpoint)?;
        Ok(Transport { plan: self.plan, potentials })
    }
}

/// Gives each forbidden pair a cost above what any cycle of the others can save. The optimum then uses one only if it must.
fn price_the_forbidden(costs: &mut [Cow<[f64]>]) -> Result<()> {
    let allowed = costs.iter().flat_map(|row| row.iter()).filter(|cost| cost.is_finite());
    let largest = allowed.fold(f64::MIN_POSITIVE, |most, cost| cost.abs().max(most));
    let price = largest * (2 * costs.len().min(costs.first().map_or(0, |row| row.len()))) as f64;
    if price.is_infinite() {
        return Err(Error::Invalid(format!(
            "a cost of {largest:e} is too large beside forbidden pairs; scale the costs down"
        )));
    }
    costs.iter_mut().flat_map(Cow::to_mut).for_each(|cost| *cost = cost.min(price));
    Ok(())
}

/// Returns whether some pair is forbidden.
fn check_costs(costs: &[&[f64]], (rows, columns): (usize, usize)) -> Result<bool> {
    let (refuse, mut forbids) = (|message| Err(Error::Invalid(message)), false);
    if costs.len() != rows {
        let found = costs.len();
        return refuse(format!("the costs have {found} rows for {rows} supplies; give one row a supply"));
    }
    for (row, costs) in (1..).zip(costs.iter().copied()) {
        if costs.len() != columns {
            let found = costs.len();
            return refuse(format!(
                "row {row} has {found} costs for {columns} demands; give one cost a demand"
            ));
        }
        // A test without an early exit runs in vectors: a product with 0 has no bits but its sign unless it is NaN.
        if costs.iter().fold(0, |bits, cost| bits | (cost * 0.0).to_bits()) << 1 == 0 {
            continue;
        }
        if let Some((column, cost)) =
            (1..).zip(costs).find(|&(_, &cost)| cost.is_nan() || cost == f64::NEG_INFINITY)
        {
            return refuse(format!(
                "the cost in row {row}, column {column} is {cost}; use finite costs, and inf to forbid a move"
            ));
        }
        forbids = true;
    }
    Ok(forbids)
}
