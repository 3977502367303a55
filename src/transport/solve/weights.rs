//! From the weights that a caller gives to whole masses, and from whole flows back to a plan.

use std::borrow::Cow;

use super::large::{Mass, trace_bits};
use super::plan::{Flow, Plan};
use crate::error::{Error, Result};
use crate::transport::costs::{LEAST_EXPONENT, exponent_above, power_of_two};

/// The two totals may differ by this share of the larger, as those of weights that were normalised in `f32` do.
const IMBALANCE: f64 = 1e-5;

/// The largest weight has this many bits as a whole number. It has fewer where the sum of all, with the solver's traces,
/// would not fit `i128`.
const WEIGHT_BITS: i32 = 97;

/// Weights that were meant to balance, such as 0.1 + 0.2 and 0.3, miss by less than the total shifted down this far.
const RESIDUE_BITS: u32 = 50;

/// A flow is no residue if it is more than the mass of one of its ends shifted down this far: that point is just light.
const LIGHT_POINT_BITS: u32 = 10;

/// Both sides of a problem, with the same total.
pub(super) struct WholeWeights {
    pub sides: [Side; 2],
    shape: (usize, usize),
    unit: f64,
}

impl WholeWeights {
    /// Each side may have `most` weights.
    pub fn of(supplies: &[f64], demands: &[f64], most: usize) -> Result<Self> {
        check_side(supplies, most, ["supply", "supplies"])?;
        check_side(demands, most, ["demand", "demands"])?;
        let (largest, longer) =
            (supplies.iter().chain(demands).copied().fold(0.0, f64::max), supplies.len().max(demands.len()));
        let bits = WEIGHT_BITS.min(125 - (longer.ilog2() + trace_bits(longer)) as i32);
        let unit = power_of_two((exponent_above(largest) - bits).max(LEAST_EXPONENT));
        let [from, mut to] = [supplies, demands].map(|weights| Side::of(weights, unit));
        let total = from.total();
        if total.abs_diff(to.total()) as f64 > IMBALANCE * total.max(to.total()) as f64 {
            let [supplied, demanded] = [supplies, demands].map(|weights| weights.iter().sum::<f64>());
            return Err(Error::Invalid(format!(
                "the supplies add up to {supplied:?} but the demands to {demanded:?}; give both sides the same total"
            )));
        }
        if total > 0 {
            to.scale_to(total);
        }
        Ok(Self { sides: [from, to], shape: (supplies.len(), demands.len()), unit })
    }

    /// Whether there is no mass to move.
    pub fn is_empty(&self) -> bool {
        self.sides[0].masses.is_empty()
    }

    /// `flows` are between places in the sides, and `cost` takes the caller's numbers.
    pub fn plan(
        &self,
        flows: impl IntoIterator<Item = (usize, usize, i128)>,
        cost: impl Fn(usize, usize) -> f64,
    ) -> Result<Plan> {
        let ([from, to], total) = (&self.sides, self.sides[0].total());
        let (mut moved, whole) =
            (Vec::with_capacity(from.masses.len() + to.masses.len()), total.approximate());
        for (row, column, mass) in flows {
            let lighter_end = from.masses[row].min(to.masses[column]);
            let is_residue = mass < total >> RESIDUE_BITS && mass < lighter_end >> LIGHT_POINT_BITS;
            if !is_residue {
                let mass = mass.approximate();
                moved.push((
                    Flow { from: from.numbers[row], to: to.numbers[column], share: mass / whole },
                    mass * self.unit,
                ));
            }
        }
        let plan = Plan::new(self.shape, moved);
        let total_cost = compensated_sum(
            plan.flows().iter().zip(plan.masses()).map(|(flow, mass)| mass * cost(flow.from, flow.to)),
        );
        if !total_cost.is_finite() {
            if let Some(flow) = plan.flows().iter().find(|flow| cost(flow.from, flow.to) == f64::INFINITY) {
                let (row, column) = (flow.from + 1, flow.to + 1);
                return Err(Error::Invalid(format!(
                    "there is no plan: some mass can only take a forbidden pair, such as row {row}, column {column}"
                )));
            }
            return Err(Error::Invalid(
                "the least cost overflows; scale the costs or the weights down".into(),
            ));
        }
        Ok(plan.costing(total_cost))
    }
}

/// The points of one side that have mass.
pub(super) struct Side {
    /// Their places among the weights.
    pub numbers: Vec<usize>,
    pub masses: Vec<i128>,
}

impl Side {
    fn of(weights: &[f64], unit: f64) -> Self {
        let mut numbers: Vec<usize> = (0..weights.len()).collect();
        numbers.retain(|&number| weights[number] >= unit);
        let masses = numbers.iter().map(|&number| whole_part(weights[number] / unit)).collect();
        Self { numbers, masses }
    }

    /// The costs of a row that lead to its points.
    pub fn select<'a>(&self, costs: &'a [f64]) -> Cow<'a, [f64]> {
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

fn check_side(weights: &[f64], most: usize, [one, many]: [&str; 2]) -> Result<()> {
    let count = weights.len();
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
