//! Which plan is cheapest for costs that are any `f64`? The whole-number solver, fed a few of their bits at a time.
//!
//! A round splits each cost into whole steps and a remainder of less than one step, and solves for the steps. Taking
//! the potentials off the costs changes every plan's cost alike, and leaves reduced costs that are 0 where the plan
//! flows and not negative elsewhere.
//!
//! Any other plan differs from this one by cycles of at most L = 2·min(rows, columns) arcs, which take mass only
//! off arcs of this plan. If a cycle puts mass on an arc whose reduced cost is L or more, its steps add up to at
//! least L and its remainders to more than −L, so the other plan is cheaper without that cycle. No optimal plan
//! therefore uses such an arc, and none does once its cost is cut down to L. All costs are then small, which makes
//! room for the next bits of the remainders, and the next round goes on from the same plan.
//!
//! The plan is exactly optimal when the arcs still open have no remainder, or are just its own.

use super::costs::WholeCosts;
use super::powers::{LEAST_EXPONENT, exponent_above, power_of_two};
use super::primal::Network;

/// Whole costs stay within 2 to this power, plus one round's new bits, and so within `i32`.
const COST_BITS: i32 = 30;

/// The row, column and mass of each flow of an optimal plan. `costs` are finite, and run row after row.
pub(super) fn optimal_flows(costs: Vec<f64>, masses: [&[i128]; 2]) -> Vec<(usize, usize, i128)> {
    let mut costs = SplitCosts::new(costs, masses.map(<[_]>::len));
    let mut network = Network::new(&costs.whole, masses, None);
    loop {
        network.improve(usize::MAX);
        let (flows, potentials) = (network.flows().collect(), network.potentials().map(<[_]>::to_vec));
        let tree = network.into_tree();
        let Some(largest_remainder) = costs.reduce(&potentials) else { return flows };
        costs.take_bits(largest_remainder, COST_BITS - costs.closed.ilog2() as i32);
        network = Network::resume(&costs.whole, masses, tree);
    }
}

/// Costs with the same optimal plans as the given ones: `whole` steps of 2 to the `exponent`, plus `remainders`.
struct SplitCosts {
    whole: WholeCosts,
    remainders: Vec<f64>,
    exponent: i32,
    /// The reduced cost that closes an arc: L, raised to a power of two.
    closed: i32,
}

impl SplitCosts {
    fn new(costs: Vec<f64>, [rows, columns]: [usize; 2]) -> Self {
        let largest = costs.iter().fold(0.0, |most, cost| cost.abs().max(most));
        let mut split = Self {
            whole: WholeCosts { columns, values: vec![0; costs.len()] },
            remainders: costs,
            exponent: exponent_above(largest),
            closed: (2 * rows.min(columns)).next_power_of_two() as i32,
        };
        split.take_bits(largest, COST_BITS);
        split
    }

    /// Takes optimal potentials off the whole costs, and closes the arcs that no optimal plan can use.
    /// Returns the largest remainder of an open arc, unless the plan is proved optimal.
    fn reduce(&mut self, [row_values, column_values]: &[Vec<i64>; 2]) -> Option<f64> {
        let columns = self.whole.columns;
        let rows = self.whole.values.chunks_mut(columns).zip(self.remainders.chunks_mut(columns));
        let (mut open, mut largest) = (0, 0.0);
        for ((costs, remainders), row_value) in rows.zip(row_values) {
            for ((cost, remainder), column_value) in costs.iter_mut().zip(remainders).zip(column_values) {
                *cost = (i64::from(*cost) - row_value - column_value).min(self.closed.into()) as i32;
                if *cost == self.closed {
                    *remainder = 0.0;
                } else {
                    open += 1;
                    largest = remainder.abs().max(largest);
                }
            }
        }
        let basis_arcs = row_values.len() + columns - 1;
        (open > basis_arcs && largest > 0.0).then_some(largest)
    }

    /// Moves the next `bits` bits of the remainders into the whole costs, which are reduced.
    fn take_bits(&mut self, largest_remainder: f64, bits: i32) {
        // Bits that are zero in every remainder need no round: the step shrinks past them, and the plan stays optimal.
        let top = exponent_above(largest_remainder);
        let skipped = (self.exponent - top).min(self.closed.ilog2() as i32);
        self.exponent = (top - bits).max(LEAST_EXPONENT);
        let (step, taken) = (power_of_two(self.exponent), top - self.exponent);
        for (cost, remainder) in self.whole.values.iter_mut().zip(&mut self.remainders) {
            // The quotient's whole part is the remainder's leading bits, so nothing here rounds.
            let steps = (*remainder / step) as i32;
            *remainder -= f64::from(steps) * step;
            *cost = ((*cost << skipped).min(self.closed) << taken) + steps;
        }
    }
}
