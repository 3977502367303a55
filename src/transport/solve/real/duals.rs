//! Which dual values prove a plan optimal? Those of the solver's basis, unless that leans on a closed road.

use std::cell::Cell;

use super::refinement::Optimum;
use crate::error::Result;
use crate::progress::Checkpoint;
use crate::transport::solve::plan::Plan;
use crate::transport::solve::weights::Side;

/// An empty arc of the basis may cost this many times what the plan's dearest does. Beyond, sums with it round too much.
const DEAREST_EMPTY_ARC: f64 = 64.0;

/// Rounding can lift the values round a cycle of cost 0 for ever, so a rise of this share of the dearest arc is none.
const LEAST_RISE: f64 = 1.0 / (1u64 << 48) as f64;

/// Values with uᵢ + vⱼ ≤ `costs[i][j]` everywhere, and equality where `plan` flows. The `optimum` is between the `sides`.
pub(super) fn dual_values(
    costs: &[&[f64]],
    plan: &Plan,
    (optimum, sides): (Option<&Optimum>, &[Side; 2]),
    checkpoint: Checkpoint,
) -> Result<[Vec<f64>; 2]> {
    let dearest = plan.flows().iter().fold(0.0, |most, flow| costs[flow.from][flow.to].abs().max(most));
    let dearest_in_basis = Cell::new(0.0f64);
    let cost = |row: usize, column: usize| {
        let cost = costs[sides[0].numbers[row]][sides[1].numbers[column]];
        dearest_in_basis.set(dearest_in_basis.get().max(cost.abs()));
        cost
    };
    match optimum.map(|optimum| optimum.values(cost)) {
        Some(values) if dearest_in_basis.get() <= DEAREST_EMPTY_ARC * dearest => {
            Ok(with_the_weightless(costs, values, sides))
        }
        _ => by_shortest_paths(costs, plan, dearest, checkpoint),
    }
}

/// Gives each point that has no mass a value that the others allow. No column's is above all others, since the rows' could
/// then be huge too, and their sums would round.
fn with_the_weightless(
    costs: &[&[f64]],
    [rows, columns]: [Vec<f64>; 2],
    [from, to]: &[Side; 2],
) -> [Vec<f64>; 2] {
    let highest = columns.iter().copied().fold(f64::MIN, f64::max);
    let (mut u, mut v) = (vec![f64::NAN; costs.len()], vec![highest; costs[0].len()]);
    for (&row, value) in from.numbers.iter().zip(rows) {
        u[row] = value;
        if columns.len() < v.len() {
            lower_to(&mut v, costs[row], value);
        }
    }
    to.numbers.iter().zip(columns).for_each(|(&column, value)| v[column] = value);
    u.iter_mut()
        .zip(costs)
        .filter(|(value, _)| value.is_nan())
        .for_each(|(value, costs)| *value = greatest(costs, &v));
    [u, v]
}

/// The lengths of shortest paths in the plan's residual network, by the method of Bellman and Ford.
fn by_shortest_paths(
    costs: &[&[f64]],
    plan: &Plan,
    dearest: f64,
    checkpoint: Checkpoint,
) -> Result<[Vec<f64>; 2]> {
    let (mut u, mut v) = (vec![0.0; costs.len()], vec![dearest; costs[0].len()]);
    costs.iter().for_each(|costs| lower_to(&mut v, costs, 0.0));
    for _ in 0..u.len() + v.len() {
        checkpoint()?;
        let mut has_risen = false;
        for flow in plan.flows() {
            let needed = costs[flow.from][flow.to] - v[flow.to];
            if needed - u[flow.from] > LEAST_RISE * dearest {
                (u[flow.from], has_risen) = (needed, true);
                lower_to(&mut v, costs[flow.from], needed);
            }
        }
        if !has_risen {
            break;
        }
    }
    Ok([costs.iter().map(|costs| greatest(costs, &v)).collect(), v])
}

/// Lowers the columns' values to what a row with these costs and this value allows.
fn lower_to(columns: &mut [f64], costs: &[f64], row: f64) {
    columns
        .iter_mut()
        .zip(costs)
        .for_each(|(value, cost)| *value = if cost - row < *value { cost - row } else { *value });
}

/// The greatest value that a row with these costs can have, or 0 if all of its pairs are forbidden.
fn greatest(costs: &[f64], columns: &[f64]) -> f64 {
    // Eight minima side by side become vector code.
    let (mut lanes, (whole, rest)) = ([f64::INFINITY; 8], costs.as_chunks::<8>());
    let (values, last_values) = columns.as_chunks::<8>();
    let mut lower = |costs: &[f64], values: &[f64]| {
        for ((least, cost), value) in lanes.iter_mut().zip(costs).zip(values) {
            *least = if cost - value < *least { cost - value } else { *least };
        }
    };
    whole.iter().zip(values).for_each(|(costs, values)| lower(costs, values));
    lower(rest, last_values);
    let least = lanes.into_iter().fold(f64::INFINITY, f64::min);
    if least.is_finite() { least } else { 0.0 }
}
