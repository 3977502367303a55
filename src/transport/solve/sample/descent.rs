//! From the coarsest level to the finest: each starts at the plan of the one before, and at its dual values.

use fearless_simd::dispatch;

use super::levels::{Level, MERGED};
use super::pricing::{Bid, Ruler, Targets};
use crate::error::Result;
use crate::progress::Checkpoint;
use crate::transport::solve::large::{Arc, Filling, LooseTree, TreeSurvey};

/// The arcs with which each row starts, and the most that it gains in a round. More need fewer rounds, and price slower.
const FIRST_ARCS: usize = 10;
const LATER_ARCS: usize = 4;

/// A level that only gives a start looks for further arcs this often.
const ROUGH_ROUNDS: usize = 2;

/// Where a round has found fewer arcs than one for so many rows, it is quicker to take all at once.
const FEW_FRESH: usize = 30;

/// Beyond this many for each row, the arcs that are far from tight are dropped, which bounds the memory.
const MOST_ARCS: usize = 24;

/// Rows that are priced between two checkpoints.
const BETWEEN_CHECKS: usize = 64;

pub(super) struct Descent<'a> {
    /// The rows, which are at least as many, and the columns.
    pub sides: [&'a Level; 2],
    pub ruler: Ruler,
    pub checkpoint: Checkpoint<'a>,
}

impl Descent<'_> {
    /// The tree of an optimal plan, unless it has looked for further arcs in so many `rounds` before that.
    pub fn solve(&self, rounds: usize) -> Result<LooseTree<i128>> {
        let [rows, columns] = self.sides;
        let (mut targets, mut arcs) = (Targets::new(columns, self.ruler), Vec::new());
        let (mut tree, mut fresh) = (self.start(&mut targets, &mut arcs)?, rows.len());
        for round in 0.. {
            if FEW_FRESH * fresh > rows.len() {
                tree.settle_windows(&arcs, self.checkpoint)?;
            }
            tree.settle(&arcs, self.checkpoint)?;
            if round == rounds {
                break;
            }
            let (mut feeders, TreeSurvey { heights: [own, others], arcs: tight }) =
                (vec![0; columns.len()], tree.survey());
            tight.into_iter().for_each(|[row, column]| feeders[column as usize] = row as usize);
            targets.set_values(|column| -others[column] as f64, |column| rows.point(feeders[column]));
            if arcs.len() > MOST_ARCS * rows.len() {
                arcs.clear();
                self.price(&targets, (FIRST_ARCS, None), &mut arcs)?;
            }
            let known = arcs.len();
            self.price(&targets, (LATER_ARCS, Some(&own)), &mut arcs)?;
            fresh = arcs.len() - known;
            if fresh == 0 {
                break;
            }
            arcs.sort_by_key(|arc| arc.row);
        }
        Ok(tree)
    }

    /// Splits the plan of a coarser level, and fills `arcs` with those that its dual values make cheapest.
    fn start(&self, targets: &mut Targets, arcs: &mut Vec<Arc<i64>>) -> Result<LooseTree<i128>> {
        let [rows, columns] = self.sides;
        let mut filling = Filling::of_traced(rows.len(), [&rows.masses[..], &columns.masses].concat());
        let cost = |row, column| self.ruler.between(rows.point(row), columns.point(column));
        if columns.len() == 1 {
            (0..rows.len()).for_each(|row| filling.send(row, 0));
            return Ok(LooseTree::of(filling, cost));
        }
        // Few columns wait until the rows are about as few.
        let merged = [MERGED, if MERGED * columns.len() > rows.len() { MERGED } else { 1 }];
        let coarse = [rows.contracted(merged[0]), columns.contracted(merged[1])];
        let rough = Descent { sides: coarse.each_ref(), ..*self }.solve(ROUGH_ROUNDS)?.survey();
        let values = self.lift(&coarse[0], &rough, merged[1], targets)?;
        self.price(targets, (FIRST_ARCS, None), arcs)?;

        // A cluster at a leaf of the coarse tree gives all that it has to the one above it, or takes all from it, and so on.
        let by_row = arcs.chunk_by(|a, b| a.row == b.row);
        let least = Vec::from_iter(by_row.map(|arcs| arcs[0].cost - values[arcs[0].column as usize]));
        let members = |side: usize, cluster: u32| {
            (cluster as usize * merged[side]..self.sides[side].len()).take(merged[side])
        };
        let mut between = Vec::with_capacity(MERGED * MERGED);
        for [from, to] in rough.arcs {
            for (row, column) in
                members(0, from).flat_map(|row| members(1, to).map(move |column| (row, column)))
            {
                if filling.has_supply(row) && filling.has_demand(column) {
                    between.push((cost(row, column) - values[column] - least[row], row, column));
                }
            }
            between.sort_unstable();
            between.drain(..).for_each(|(_, row, column)| filling.send(row, column));
        }
        Ok(LooseTree::of(filling, cost))
    }

    /// Gives each column the greatest value that the coarse rows' values allow, and returns those.
    fn lift(
        &self,
        rows: &Level,
        rough: &TreeSurvey,
        merged: usize,
        targets: &mut Targets,
    ) -> Result<Vec<i64>> {
        let (columns, mut served, mut sources) =
            (self.sides[1], vec![0; rows.len()], Targets::new(rows, self.ruler));
        rough.arcs.iter().for_each(|&[row, column]| served[row as usize] = column as usize * merged);
        sources.set_values(|row| rough.heights[0][row] as f64, |row| columns.point(served[row]));
        let mut best = Vec::with_capacity(columns.len());
        each_cheapest(columns, &sources, (1, None), self.checkpoint, |_, bids| best.push(bids[0]))?;
        targets.set_values(|column| best[column].0, |column| rows.point(best[column].1 as usize));
        Ok(best.iter().map(|bid| bid.0 as i64).collect())
    }

    /// Appends each row's cheapest arcs: so many, and with `heights` only those that would help.
    fn price(
        &self,
        targets: &Targets,
        wanted: (usize, Option<&[i64]>),
        arcs: &mut Vec<Arc<i64>>,
    ) -> Result<()> {
        let [rows, columns] = self.sides;
        each_cheapest(rows, targets, wanted, self.checkpoint, |row, bids| {
            let cost = |column: u32| self.ruler.between(rows.point(row), columns.point(column as usize));
            arcs.extend(bids.iter().map(|&(_, column)| Arc { row: row as u32, column, cost: cost(column) }));
        })
    }
}

/// Hands `take` the cheapest targets of each point in turn.
pub(super) fn each_cheapest(
    points: &Level,
    targets: &Targets,
    (wanted, ceilings): (usize, Option<&[i64]>),
    checkpoint: Checkpoint,
    mut take: impl FnMut(usize, &[Bid]),
) -> Result<()> {
    let (mut bids, mut stack) = (Vec::new(), Vec::new());
    dispatch!(fearless_simd::Level::new(), simd => {
        for point in 0..points.len() {
            if (point + 1).is_multiple_of(BETWEEN_CHECKS) {
                checkpoint()?;
            }
            let ceiling = ceilings.map_or(f64::MAX, |ceilings| ceilings[point] as f64);
            targets.cheapest(simd, points.point(point), (wanted, ceiling), &mut bids, &mut stack);
            take(point, &bids);
        }
        Ok(())
    })
}
