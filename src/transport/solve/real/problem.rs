//! What is the cheapest way to meet these demands from these supplies? The transportation problem on any costs.

use std::borrow::Cow;

use super::refinement::optimal_flows;
use crate::error::{Error, Result};
use crate::transport::costs::{LEAST_EXPONENT, exponent_above, power_of_two};
use crate::transport::signature::Signature;
use crate::transport::solve::large::Mass;
use crate::transport::solve::plan::{Flow, Plan};

/// The two totals may differ by this share of the larger, as those of weights that were normalised in `f32` do.
const IMBALANCE: f64 = 1e-5;

/// The largest weight has this many bits as a whole number. The sum of 4,096, with the solver's traces, fits `i128`.
const WEIGHT_BITS: i32 = 97;

/// Weights that were meant to balance, such as 0.1 + 0.2 and 0.3, miss by less than the total shifted down this far.
const RESIDUE_BITS: u32 = 50;

/// A flow is no residue if it is more than the mass of one of its ends shifted down this far: that point is just light.
const LIGHT_POINT_BITS: u32 = 10;

/// Solves the transportation problem for any costs, and gives the plan with its cost.
///
/// With `supplies` a, `demands` b and `costs` c, which has a row for each supply and a column for each demand,
/// the plan is the f ≥ 0 that solves
///
/// ```text
/// minimise Σᵢⱼ fᵢⱼ cᵢⱼ   where   Σⱼ fᵢⱼ = aᵢ   and   Σᵢ fᵢⱼ = bⱼ
/// ```
///
/// Costs are any finite numbers, negative ones too. Weights may be zero, and add up to any total; the plan and its
/// cost grow with that total. [`Plan::cost`] and [`Plan::to_matrix`] are what POT calls `emd2` and `emd`.
///
/// ```
/// // Two depots supply three shops. A cost of 10³⁰ closes a road.
/// let costs = [[1.0, 2.5, 1e30], [4.0, 3.0, -1.0]];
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
/// of the larger, costs of another shape or that are not finite, or a least cost too large for `f64`.
///
/// F. L. Hitchcock, "The distribution of a product from several sources to numerous localities", 1941. The solvers are
/// a dual and a primal network simplex, under cost scaling.
pub fn optimal_plan<R: AsRef<[f64]>>(supplies: &[f64], demands: &[f64], costs: &[R]) -> Result<Plan> {
    solve(supplies, demands, &costs.iter().map(AsRef::as_ref).collect::<Vec<_>>())
}

/// Compiled once, whatever the caller's rows are.
fn solve(supplies: &[f64], demands: &[f64], costs: &[&[f64]]) -> Result<Plan> {
    check_side(supplies, ["supply", "supplies"])?;
    check_side(demands, ["demand", "demands"])?;
    let shape = (supplies.len(), demands.len());
    check_costs(costs, shape)?;
    let largest = supplies.iter().chain(demands).copied().fold(0.0, f64::max);
    let unit = power_of_two((exponent_above(largest) - WEIGHT_BITS).max(LEAST_EXPONENT));
    let [from, mut to] = [supplies, demands].map(|weights| Side::of(weights, unit));
    let total = from.total();
    if total.abs_diff(to.total()) as f64 > IMBALANCE * total.max(to.total()) as f64 {
        let [supplied, demanded] = [supplies, demands].map(|weights| weights.iter().sum::<f64>());
        return Err(Error::Invalid(format!(
            "the supplies add up to {supplied:?} but the demands to {demanded:?}; give both sides the same total"
        )));
    }
    if total == 0 {
        return Ok(Plan::new(shape, Vec::new()));
    }
    to.scale_to(total);

    let used_costs: Vec<_> = from.numbers.iter().map(|&row| to.select(costs[row])).collect();
    let used_costs: Vec<&[f64]> = used_costs.iter().map(AsRef::as_ref).collect();
    let (mut moved, whole) = (Vec::with_capacity(shape.0 + shape.1), total.approximate());
    for (row, column, mass) in optimal_flows(&used_costs, [&from.masses, &to.masses]) {
        let lighter_end = from.masses[row].min(to.masses[column]);
        let is_residue = mass < total >> RESIDUE_BITS && mass < lighter_end >> LIGHT_POINT_BITS;
        if !is_residue {
            let mass = mass.approximate();
            moved.push((
                Flow { from: from.numbers[row], to: to.numbers[column], share: mass / whole },
                mass * unit,
            ));
        }
    }
    let plan = Plan::new(shape, moved);
    let terms = plan.flows().iter().zip(plan.masses()).map(|(flow, mass)| mass * costs[flow.from][flow.to]);
    let cost = compensated_sum(terms);
    if !cost.is_finite() {
        return Err(Error::Invalid("the least cost overflows; scale the costs or the weights down".into()));
    }
    Ok(plan.costing(cost))
}

/// The points of one side that have mass.
struct Side {
    /// Their places among the weights.
    numbers: Vec<usize>,
    masses: Vec<i128>,
}

impl Side {
    fn of(weights: &[f64], unit: f64) -> Self {
        let mut numbers: Vec<usize> = (0..weights.len()).collect();
        numbers.retain(|&number| weights[number] >= unit);
        let masses = numbers.iter().map(|&number| whole_part(weights[number] / unit)).collect();
        Self { numbers, masses }
    }

    /// The costs of a row that lead to its points.
    fn select<'a>(&self, costs: &'a [f64]) -> Cow<'a, [f64]> {
        if self.numbers.len() == costs.len() {
            return costs.into();
        }
        self.numbers.iter().map(|&number| costs[number]).collect()
    }

    fn total(&self) -> i128 {
        self.masses.iter().sum()
    }

    /// Takes a `total` within [`IMBALANCE`] of its own. Only the small change is rounded, and towards zero,
    /// so every mass stays positive. The heaviest point takes what that leaves over.
    fn scale_to(&mut self, total: i128) {
        let growth = (total - self.total()) as f64 / self.total() as f64;
        self.masses.iter_mut().for_each(|mass| *mass += whole_part(mass.approximate() * growth));
        let left_over = total - self.total();
        *self.masses.iter_mut().max().expect("a side with a total has a point") += left_over;
    }
}

/// `value as i128` for one under 2¹¹¹, in two pieces that the CPU converts itself.
fn whole_part(value: f64) -> i128 {
    const PIECE: f64 = (1u64 << 48) as f64;
    let high = (value / PIECE) as i64;
    (i128::from(high) << 48) + i128::from((value - high as f64 * PIECE) as i64)
}

/// Neumaier's sum, which carries along what each addition rounds away.
fn compensated_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0f64, 0.0);
    for term in terms {
        let (larger, smaller) = if sum.abs() >= term.abs() { (sum, term) } else { (term, sum) };
        sum += term;
        lost += (larger - sum) + smaller;
    }
    sum + lost
}

fn check_side(weights: &[f64], [one, many]: [&str; 2]) -> Result<()> {
    let (count, most) = (weights.len(), Signature::MAX_POINTS);
    if !(1..=most).contains(&count) {
        return Err(Error::Invalid(format!("there are {count} {many}; give 1 to {most}")));
    }
    match (1..).zip(weights).find(|(_, weight)| !(0.0..f64::INFINITY).contains(*weight)) {
        Some((number, weight)) => {
            Err(Error::Invalid(format!("{one} {number} is {weight:?}; give finite {many} of 0 or more")))
        }
        None => Ok(()),
    }
}

fn check_costs(costs: &[&[f64]], (rows, columns): (usize, usize)) -> Result<()> {
    let refuse = |message| Err(Error::Invalid(message));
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
        if let Some((column, cost)) = (1..).zip(costs).find(|(_, cost)| !cost.is_finite()) {
            return refuse(format!(
                "the cost in row {row}, column {column} is {cost}; use finite costs, and a very large one to forbid a move"
            ));
        }
    }
    Ok(())
}
