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
//! room for the next bits of the remainders, and the next round can go on from the same plan.
//!
//! The plan is exactly optimal when the arcs still open have no remainder, or are just its own.

use fearless_simd::dispatch;

use super::small_start::likely_flow;
use crate::error::Result;
use crate::progress::Checkpoint;
use crate::transport::costs::{
    COST_BITS, FRACTION_BITS, LEAST_EXPONENT, WholeCosts, exponent_above, power_of_two,
};
use crate::transport::signature::SMALL;
use crate::transport::solve::large::{BasisTree, Network, starting_flow};

/// A round that leaves more open arcs than this for each point has decided little, as when a few huge costs set the
/// step. A new start is then nearer the optimum than its plan is.
const MOST_OPEN: usize = 4;

/// The basis of an optimal plan.
pub(crate) struct Optimum {
    tree: BasisTree<i128>,
    /// Whether the tree's rows are the given columns.
    is_turned: bool,
}

impl Optimum {
    /// `given` has finite costs, row by row.
    pub fn of(given: &[&[f64]], masses: [&[i128]; 2], checkpoint: Checkpoint) -> Result<Self> {
        // Each row brings a few arcs to the shortlist, so a few long rows would fill it slowly.
        if masses[1].len() <= 2 * masses[0].len().max(SMALL) {
            return Ok(Self { tree: optimal_tree(given, masses, checkpoint)?, is_turned: false });
        }
        let turned =
            Vec::from_iter((0..masses[1].len()).flat_map(|column| given.iter().map(move |row| row[column])));
        let tree =
            optimal_tree(&Vec::from_iter(turned.chunks(given.len())), [masses[1], masses[0]], checkpoint)?;
        Ok(Self { tree, is_turned: true })
    }

    /// The row, column and mass of each flow, in an order that may depend on the CPU.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, i128)> {
        self.tree
            .flows()
            .map(|(row, column, mass)| if self.is_turned { (column, row, mass) } else { (row, column, mass) })
    }

    /// The values of the rows and of the columns that make the basis tight under the given costs.
    /// The basis is optimal for masses that leave none of its arcs empty, so they are feasible but for rounding.
    pub fn values(&self, cost: impl Fn(usize, usize) -> f64) -> [Vec<f64>; 2] {
        let mut rows = self
            .tree
            .heights_for(|row, column| if self.is_turned { cost(column, row) } else { cost(row, column) });
        let mut columns = rows.split_off(self.tree.heights()[0].len());
        columns.iter_mut().for_each(|height| *height = -*height);
        if self.is_turned { [columns, rows] } else { [rows, columns] }
    }
}

fn optimal_tree(given: &[&[f64]], masses: [&[i128]; 2], checkpoint: Checkpoint) -> Result<BasisTree<i128>> {
    let mut costs = SplitCosts::new(given);
    let points = masses[0].len() + masses[1].len();
    // If no arc but its own is open, then none is negative, and no other plan is as cheap.
    let is_the_optimum = |network: &Network<i128>| costs.open_arcs(network.heights()) < points;
    if let Some(network) = likely_flow(&costs.whole, masses).filter(is_the_optimum) {
        return Ok(network.into_tree());
    }
    let mut network = starting_flow(&costs.whole, masses);
    if is_the_optimum(&network) {
        return Ok(network.into_tree());
    }
    loop {
        checkpoint()?;
        if network.advance() {
            continue;
        }
        let tree = network.into_tree();
        let open = costs.reduce(tree.heights());
        if open < points {
            return Ok(tree);
        }
        let largest_remainder = costs.keep_open_remainders(given);
        if largest_remainder == 0.0 {
            return Ok(tree);
        }
        // One bit is kept for the sum of the reduced cost and the new bits.
        costs.take_bits(largest_remainder, COST_BITS - 1 - costs.closed.ilog2() as i32);
        network = if open > MOST_OPEN * points {
            starting_flow(&costs.whole, masses)
        } else {
            Network::resume(&costs.whole, tree)
        };
    }
}

/// Costs with the same optimal plans as the given ones: `whole` steps of 2 to the `exponent`, plus `remainders`.
struct SplitCosts {
    whole: WholeCosts,
    /// The row, column and value of those that are not zero. Few outlast the first round, so it lists none.
    remainders: Option<Vec<(u16, u16, f64)>>,
    exponent: i32,
    /// The reduced cost that closes an arc: L, raised to a power of two.
    closed: i32,
}

impl SplitCosts {
    fn new(given: &[&[f64]]) -> Self {
        let mut whole = WholeCosts::zeros(given.len(), given[0].len());
        let exponent = dispatch!(whole.level, _ => {
            let mut largest = 0;
            for costs in given {
                for &cost in *costs {
                    largest = largest.max(magnitude(cost));
                }
            }
            let exponent = (exponent_above(f64::from_bits(largest)) - COST_BITS).max(LEAST_EXPONENT);
            let step = Step::of(exponent);
            for (row, costs) in given.iter().enumerate() {
                for (steps, &cost) in whole.row_mut(row).iter_mut().zip(*costs) {
                    *steps = split(cost, step).0;
                }
            }
            exponent
        });
        let closed = (2 * whole.rows.min(whole.columns)).next_power_of_two() as i32;
        Self { whole, remainders: None, exponent, closed }
    }

    /// How many arcs have a reduced cost under that which closes one.
    fn open_arcs(&self, [row_heights, column_heights]: [&[i64]; 2]) -> usize {
        dispatch!(self.whole.level, _ => {
            let mut open = 0;
            for (row, &own) in row_heights.iter().enumerate() {
                let closed = i64::from(self.closed) + own;
                for (&cost, other) in self.whole.row(row).iter().zip(column_heights) {
                    open += usize::from(i64::from(cost) + other < closed);
                }
            }
            open
        })
    }

    /// Takes optimal potentials off the whole costs, and closes the arcs that no optimal plan can use.
    /// Returns how many stay open.
    fn reduce(&mut self, [row_heights, column_heights]: [&[i64]; 2]) -> usize {
        dispatch!(self.whole.level, _ => {
            let (closed, mut open) = (i64::from(self.closed), 0);
            for (row, &own) in row_heights.iter().enumerate() {
                for (cost, other) in self.whole.row_mut(row).iter_mut().zip(column_heights) {
                    let reduced = (i64::from(*cost) - own + other).min(closed);
                    *cost = reduced as i32;
                    open += usize::from(reduced < closed);
                }
            }
            open
        })
    }

    /// Forgets the remainders of closed arcs, and returns the largest of the others.
    fn keep_open_remainders(&mut self, given: &[&[f64]]) -> f64 {
        let (whole, closed, step) = (&self.whole, self.closed, Step::of(self.exponent));
        let remainders = self.remainders.get_or_insert_with(|| {
            let mut listed = Vec::new();
            for (row, costs) in given.iter().enumerate() {
                let open = whole.row(row).iter().enumerate().filter(|&(_, &reduced)| reduced < closed);
                let arcs = open.map(|(column, _)| (row as u16, column as u16, split(costs[column], step).1));
                listed.extend(arcs.filter(|arc| arc.2 != 0.0));
            }
            listed
        });
        remainders.retain(|&(row, column, value)| {
            value != 0.0 && whole.row(row.into())[usize::from(column)] < closed
        });
        remainders.iter().fold(0.0, |largest, arc| arc.2.abs().max(largest))
    }

    /// Moves the next `bits` bits of the remainders into the whole costs, which are reduced.
    fn take_bits(&mut self, largest_remainder: f64, bits: i32) {
        // Bits that are zero in every remainder need no round: the step shrinks past them, and the plan stays optimal.
        let top = exponent_above(largest_remainder);
        let skipped = (self.exponent - top).min(self.closed.ilog2() as i32);
        self.exponent = (top - bits).max(LEAST_EXPONENT);
        let (step, taken) = (Step::of(self.exponent), top - self.exponent);
        // A cost that the shift would take past `closed` is cut down to it.
        let (most, shift) = (self.closed >> skipped, skipped + taken);
        for row in 0..self.whole.rows {
            self.whole.row_mut(row).iter_mut().for_each(|cost| *cost = (*cost).min(most) << shift);
        }
        for (row, column, remainder) in self.remainders.iter_mut().flatten() {
            let steps;
            (steps, *remainder) = split(*remainder, step);
            self.whole.row_mut((*row).into())[usize::from(*column)] += steps;
        }
    }
}

/// A power of two.
#[derive(Clone, Copy)]
struct Step {
    size: f64,
    /// In two factors, since the inverse of a subnormal number overflows.
    inverse: [f64; 2],
}

impl Step {
    fn of(exponent: i32) -> Self {
        Self {
            size: power_of_two(exponent),
            inverse: [-exponent / 2, exponent / 2 - exponent].map(power_of_two),
        }
    }
}

/// The bits of a cost without its sign, which order as the sizes do.
#[inline(always)]
fn magnitude(cost: f64) -> u64 {
    cost.abs().to_bits()
}

/// The whole steps in a cost, which fit `i32`, and the remainder. The steps are its leading bits, so nothing rounds.
#[inline(always)]
fn split(cost: f64, step: Step) -> (i32, f64) {
    let steps = (cost * step.inverse[0] * step.inverse[1]).trunc();
    // In a sum with 1.5·2⁵² the low bits hold a whole number. Unlike a cast, this becomes vector code.
    ((steps + 1.5 * (1u64 << FRACTION_BITS) as f64).to_bits() as i32, cost - steps * step.size)
}
