//! The rounds of [`steps`](super::steps) on a list of arcs: those of a sparse problem, or the few that a matrix has left open.

use super::steps::{Finer, Step, closing_cost};
use crate::error::Result;
use crate::progress::Checkpoint;
use crate::transport::solve::large::{Arc, Filling, LooseTree};

/// Arcs with their given costs, in order of row and then of column. No two have the same ends.
pub(super) type Listed = Vec<Arc<f64>>;

/// The optimal tree. Mass that the `arcs` cannot carry goes between other pairs, for the `price` of a forbidden one.
pub(super) fn optimal_tree(
    mut arcs: Listed,
    masses: [&[i128]; 2],
    price: f64,
    checkpoint: Checkpoint,
) -> Result<LooseTree<i128>> {
    let filling = greedy_filling(&mut arcs, masses, price);
    let step = Step::within(price, cost_bits(masses.map(<[_]>::len)));
    let whole = Vec::from_iter(arcs.iter().map(|arc| arc.costing(step.count(arc.cost))));
    let mut tree = LooseTree::of(filling, |row, column| cost_in(&whole, row, column));
    tree.settle_windows(&whole, checkpoint)?;
    tree.settle(&whole, checkpoint)?;
    let open = still_open(&mut tree, &whole, &arcs);
    refine(tree, open, step, checkpoint)
}

/// Goes on from a `tree` that is optimal for whole numbers of `step`. Each of the `open` arcs comes with its reduced cost.
pub(super) fn refine(
    mut tree: LooseTree<i128>,
    mut open: Vec<(Arc<f64>, i64)>,
    mut step: Step,
    checkpoint: Checkpoint,
) -> Result<LooseTree<i128>> {
    let shape = tree.shape();
    while open.len() >= shape[0] + shape[1] {
        let largest = open.iter().fold(0.0, |most, (arc, _)| step.remainder(arc.cost).abs().max(most));
        let Some(finer) = Finer::after(step, largest, closing_cost(shape), cost_bits(shape)) else { break };
        let (arcs, whole): (Listed, Vec<_>) =
            open.iter().map(|&(arc, reduced)| (arc, arc.costing(finer.cost(reduced, arc.cost)))).unzip();
        tree.set_costs(|row, column| cost_in(&whole, row, column));
        tree.settle(&whole, checkpoint)?;
        (open, step) = (still_open(&mut tree, &whole, &arcs), finer.step);
    }
    Ok(tree)
}

/// The cost of a pair, if it is among the `arcs`.
pub(super) fn listed_cost<C: Copy>(arcs: &[Arc<C>], row: usize, column: usize) -> Option<C> {
    let place = arcs.binary_search_by_key(&(row as u32, column as u32), |arc| (arc.row, arc.column));
    place.ok().map(|place| arcs[place].cost)
}

fn cost_in(whole: &[Arc<i64>], row: usize, column: usize) -> i64 {
    listed_cost(whole, row, column).expect("the arcs of a tree are open")
}

/// As many as let a path through the whole tree add up in `i64`, and a count of steps stay exact in `f64`.
fn cost_bits([rows, columns]: [usize; 2]) -> i32 {
    (60 - (rows + columns).ilog2() as i32).min(50)
}

fn still_open(tree: &mut LooseTree<i128>, whole: &[Arc<i64>], given: &[Arc<f64>]) -> Vec<(Arc<f64>, i64)> {
    let ([rows, columns], closed) = (tree.survey().heights, closing_cost(tree.shape()));
    let reduced = whole.iter().map(|arc| arc.cost - rows[arc.row as usize] + columns[arc.column as usize]);
    given.iter().copied().zip(reduced).filter(|&(_, reduced)| reduced < closed).collect()
}

/// Fills the cheapest arcs first. What is left goes between the points in their order, along arcs that join the list.
fn greedy_filling(arcs: &mut Listed, masses: [&[i128]; 2], price: f64) -> Filling<i128> {
    let (mut filling, mut column) = (Filling::new(masses), 0);
    arcs.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    arcs.iter().for_each(|arc| filling.send(arc.row as usize, arc.column as usize));
    for row in 0..masses[0].len() {
        while filling.has_supply(row) {
            if filling.has_demand(column) {
                filling.send(row, column);
                arcs.push(Arc { row: row as u32, column: column as u32, cost: price });
            } else {
                column += 1;
            }
        }
    }
    arcs.sort_unstable_by_key(|arc| (arc.row, arc.column));
    filling
}
