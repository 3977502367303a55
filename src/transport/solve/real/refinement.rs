//! The rounds of [`steps`](super::steps) on a matrix, until so few arcs are open that a list of them serves.

use fearless_simd::dispatch;

use super::listed::refine;
use super::small_start::likely_flow;
use super::steps::{Finer, Step, closing_cost};
use crate::error::Result;
use crate::progress::Checkpoint;
use crate::transport::costs::{COST_BITS, WholeCosts};
use crate::transport::signature::SMALL;
use crate::transport::simd::LANES;
use crate::transport::solve::large::{Arc, LooseTree, Network, starting_flow};

/// A round that leaves more open arcs than this for each point has decided little, as when a few huge costs set the
/// step. A new start is then nearer the optimum than its plan is.
const MOST_OPEN: usize = 8;

/// The arcs that are tested together for an open one.
const RUN: usize = 4 * LANES;

/// The basis of an optimal plan.
pub(crate) struct Optimum {
    tree: LooseTree<i128>,
    /// Whether the tree's rows are the given columns.
    is_turned: bool,
}

impl From<LooseTree<i128>> for Optimum {
    fn from(tree: LooseTree<i128>) -> Self {
        Self { tree, is_turned: false }
    }
}

impl Optimum {
    /// `given` has finite costs, row by row, and none is farther from 0 than `largest`.
    pub fn of(given: &[&[f64]], largest: f64, masses: [&[i128]; 2], checkpoint: Checkpoint) -> Result<Self> {
        // Each row brings a few arcs to the shortlist, so a few long rows would fill it slowly.
        if masses[1].len() <= 2 * masses[0].len().max(SMALL) {
            return Ok(optimal_tree(given, largest, masses, checkpoint)?.into());
        }
        let turned =
            Vec::from_iter((0..masses[1].len()).flat_map(|column| given.iter().map(move |row| row[column])));
        let turned = Vec::from_iter(turned.chunks(given.len()));
        Ok(Self {
            tree: optimal_tree(&turned, largest, [masses[1], masses[0]], checkpoint)?,
            is_turned: true,
        })
    }

    /// The row, column and mass of each flow, in an order that may depend on the CPU.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, i128)> {
        self.tree
            .flows()
            .map(|(row, column, mass)| if self.is_turned { (column, row, mass) } else { (row, column, mass) })
    }

    /// The values of the rows and of the columns that make the basis tight under the given costs.
    /// The basis is optimal for masses that leave none of its arcs empty, so they are feasible but for rounding.
    pub fn values(self, cost: impl Fn(usize, usize) -> f64) -> [Vec<f64>; 2] {
        let Self { mut tree, is_turned } = self;
        let mut rows =
            tree.heights_for(|row, column| if is_turned { cost(column, row) } else { cost(row, column) });
        let mut columns = rows.split_off(tree.shape()[0]);
        columns.iter_mut().for_each(|height| *height = -*height);
        if is_turned { [columns, rows] } else { [rows, columns] }
    }
}

fn optimal_tree(
    given: &[&[f64]],
    largest: f64,
    masses: [&[i128]; 2],
    checkpoint: Checkpoint,
) -> Result<LooseTree<i128>> {
    let mut costs = SplitCosts::new(given, largest);
    let points = masses[0].len() + masses[1].len();
    // If no arc but its own is open, then none is negative, and no other plan is as cheap.
    let is_the_optimum = |network: &Network<i128>| costs.count_open(network.heights()) < points;
    if let Some(network) = likely_flow(&costs.whole, masses).filter(is_the_optimum) {
        return Ok(LooseTree::from_basis(network.into_tree()));
    }
    loop {
        let mut network = starting_flow(&costs.whole, masses);
        if costs.count_open(network.heights()) < points {
            return Ok(LooseTree::from_basis(network.into_tree()));
        }
        while network.advance() {
            checkpoint()?;
        }
        let tree = network.into_tree();
        if let Some(open) = costs.list_open(tree.heights(), MOST_OPEN * points) {
            return refine(LooseTree::from_basis(tree), open, costs.step, checkpoint);
        }
        if !costs.take_bits(tree.heights()) {
            return Ok(LooseTree::from_basis(tree));
        }
        checkpoint()?;
    }
}

/// The `whole` costs, with what `step` leaves of the `given` ones, have the same optimal plans as those.
struct SplitCosts<'a> {
    given: &'a [&'a [f64]],
    whole: WholeCosts,
    step: Step,
    closed: i64,
}

impl<'a> SplitCosts<'a> {
    fn new(given: &'a [&'a [f64]], largest: f64) -> Self {
        let (mut whole, step) =
            (WholeCosts::zeros(given.len(), given[0].len()), Step::within(largest, COST_BITS));
        dispatch!(whole.level, _ => {
            // One that is made in here cannot alias the matrix, which lets the loop become vector code.
            let step = Step::within(largest, COST_BITS);
            for (row, costs) in given.iter().enumerate() {
                for (steps, &cost) in whole.row_mut(row).iter_mut().zip(*costs) {
                    *steps = step.count(cost) as i32;
                }
            }
        });
        Self { given, step, closed: closing_cost([whole.rows, whole.columns]), whole }
    }

    /// How many arcs are open, or some number from that of the points up.
    fn count_open(&self, [row_heights, column_heights]: [&[i64]; 2]) -> usize {
        dispatch!(self.whole.level, _ => {
            let mut open = 0;
            for (row, &own) in row_heights.iter().enumerate() {
                for (&cost, other) in self.whole.row(row).iter().zip(column_heights) {
                    open += usize::from(i64::from(cost) + other < self.closed + own);
                }
                if open >= self.whole.rows + self.whole.columns {
                    break;
                }
            }
            open
        })
    }

    /// The open arcs with their reduced costs, unless there are more than `most`.
    fn list_open(
        &self,
        [row_heights, column_heights]: [&[i64]; 2],
        most: usize,
    ) -> Option<Vec<(Arc<f64>, i64)>> {
        let mut open = Vec::new();
        dispatch!(self.whole.level, _ => {
            for (row, &own) in row_heights.iter().enumerate() {
                let runs = self.whole.row(row).chunks(RUN).zip(column_heights.chunks(RUN));
                for (run, (costs, heights)) in runs.enumerate() {
                    let reduced = || costs.iter().zip(heights).map(|(&cost, other)| i64::from(cost) - own + other);
                    // Hardly any run has an open arc, and this test of one becomes vector code.
                    if reduced().fold(0, |signs, reduced| signs | (reduced - self.closed)) >= 0 {
                        continue;
                    }
                    for (column, reduced) in (run * RUN..).zip(reduced()).filter(|arc| arc.1 < self.closed) {
                        open.push((Arc { row: row as u32, column: column as u32, cost: self.given[row][column] }, reduced));
                    }
                }
                if open.len() > most {
                    return None;
                }
            }
            Some(open)
        })
    }

    /// Takes optimal potentials off the whole costs, and moves the next bits into them. Returns false if there are none.
    fn take_bits(&mut self, [row_heights, column_heights]: [&[i64]; 2]) -> bool {
        let (step, closed) = (self.step, self.closed);
        dispatch!(self.whole.level, _ => {
            let mut largest = 0;
            for (row, &own) in row_heights.iter().enumerate() {
                for ((cost, other), &given) in self.whole.row_mut(row).iter_mut().zip(column_heights).zip(self.given[row]) {
                    let reduced = (i64::from(*cost) - own + other).min(closed);
                    *cost = reduced as i32;
                    largest = largest.max(if reduced < closed { step.remainder(given).abs().to_bits() } else { 0 });
                }
            }
            let Some(finer) = Finer::after(step, f64::from_bits(largest), closed, COST_BITS) else { return false };
            for (row, given) in self.given.iter().enumerate() {
                for (cost, &given) in self.whole.row_mut(row).iter_mut().zip(*given) {
                    *cost = finer.cost((*cost).into(), given) as i32;
                }
            }
            self.step = finer.step;
            true
        })
    }
}
