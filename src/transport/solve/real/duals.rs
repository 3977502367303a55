//! Which dual values prove a plan optimal? Those of the solver's basis, unless that leans on a closed road.

use std::cell::Cell;

use super::given::GivenCosts;
use super::refinement::Optimum;
use crate::error::Result;
use crate::progress::Checkpoint;
use crate::transport::solve::plan::Plan;
use crate::transport::solve::weights::Side;

/// An empty arc of the basis may cost this many times what the plan's dearest does. Beyond, sums with it round too much.
const DEAREST_EMPTY_ARC: f64 = 64.0;

/// Rounding can lift the values round a cycle of cost 0 for ever, so a rise of this share of the dearest arc is none.
const LEAST_RISE: f64 = 1.0 / (1u64 << 48) as f64;

/// Values with uᵢ + vⱼ ≤ the cost everywhere, and equality where `plan` flows. The `optimum` is between the `sides`.
pub(super) fn dual_values(
    costs: &GivenCosts,
    plan: &Plan,
    (optimum, sides): (Option<Optimum>, &[Side; 2]),
    checkpoint: Checkpoint,
) -> Result<[Vec<f64>; 2]> {
    let dearest =
        plan.flows().iter().fold(0.0, |most, flow| costs.between(flow.from, flow.to).abs().max(most));
    let dearest_in_basis = Cell::new(0.0f64);
    let cost = |row: usize, column: usize| {
        let cost = costs.between(sides[0].numbers[row], sides[1].numbers[column]);
        dearest_in_basis.set(dearest_in_basis.get().max(cost.abs()));
        cost
    };
    match optimum.map(|optimum| optimum.values(cost)) {
        Some(values) if dearest_in_basis.get() <= DEAREST_EMPTY_ARC * dearest => {
            Ok(with_the_weightless(costs, plan.shape(), values, sides))
        }
        _ => by_shortest_paths(costs, plan, dearest, checkpoint),
    }
}

/// Gives each point that has no mass a value that the others allow. No column's is above all others, since the rows' could
/// then be huge too, and their sums would round.
fn with_the_weightless(
    costs: &GivenCosts,
    shape: (usize, usize),
    [rows, columns]: [Vec<f64>; 2],
    [from, to]: &[Side; 2],
) -> [Vec<f64>; 2] {
    let highest = columns.iter().copied().fold(f64::MIN, f64::max);
    let (mut u, mut v) = (vec![f64::NAN; shape.0], vec![highest; shape.1]);
    for (&row, value) in from.numbers.iter().zip(rows) {
        u[row] = value;
        if columns.len() < v.len() {
            costs.lower_to(&mut v, row, value);
        }
    }
    to.numbers.iter().zip(columns).for_each(|(&column, value)| v[column] = value);
    u.iter_mut()
        .enumerate()
        .filter(|(_, value)| value.is_nan())
        .for_each(|(row, value)| *value = costs.greatest(row, &v));
    [u, v]
}

/// The lengths of shortest paths in the plan's residual network, by the method of Bellman and Ford.
fn by_shortest_paths(
    costs: &GivenCosts,
    plan: &Plan,
    dearest: f64,
    checkpoint: Checkpoint,
) -> Result<[Vec<f64>; 2]> {
    let (mut u, mut v) = (vec![0.0; plan.shape().0], vec![dearest; plan.shape().1]);
    (0..u.len()).for_each(|row| costs.lower_to(&mut v, row, 0.0));
    let mut flows = Vec::from_iter(plan.flows().iter().map(|flow| (flow, costs.between(flow.from, flow.to))));
    for _ in 0..u.len() + v.len() {
        checkpoint()?;
        let mut has_risen = false;
        // A long path may run either way through the rows.
        flows.reverse();
        for (flow, cost) in &flows {
            let needed = cost - v[flow.to];
            if needed - u[flow.from] > LEAST_RISE * dearest {
                (u[flow.from], has_risen) = (needed, true);
                costs.lower_to(&mut v, flow.from, needed);
            }
        }
        if !has_risen {
            break;
        }
    }
    Ok([(0..u.len()).map(|row| costs.greatest(row, &v)).collect(), v])
}
