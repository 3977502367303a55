//! A start for a problem whose points all have one mass, so that its plan pairs them off.
//!
//! Half of such a tree's arcs carry only traces, and a simplex spends nearly all of its pivots on those. Shortest
//! augmenting paths find the pairs without them. The rest of the optimal tree is then the shortest paths from one row, if
//! the traces are laid the other way round: each demand is raised by one, and that row's supply by their sum.
//!
//! R. Jonker and A. Volgenant, "A shortest augmenting path algorithm for dense and sparse linear assignment problems", 1987.

use fearless_simd::{dispatch, i32x16, prelude::*};

use super::lifted::Lifted;
use super::mass::Mass;
use super::primal::Network;
use super::shortlist::Shortlist;
use super::tree::{Filling, trace_bits};
use crate::transport::costs::WholeCosts;
use crate::transport::simd::{LANES, Padded, load};

/// Where the paths have read this many rows for each point, as among many ties, the simplex is quicker.
const MOST_SCANS: usize = 100;

const FREE: usize = usize::MAX;

/// The optimal flow, or `None` for another kind of problem, or one whose paths are long.
pub(super) fn matched_flow<'a, M: Mass>(
    costs: &'a WholeCosts,
    masses: [&[M]; 2],
    start: &Lifted,
) -> Option<Network<'a, M>> {
    let (size, mass) = (costs.rows, masses[0][0]);
    if masses.iter().any(|side| side.iter().any(|&own| own != mass)) {
        return None;
    }
    let mut matching = Matching::greedy(costs, start);
    for row in 0..size {
        if matching.columns[row] == FREE {
            matching.augment(row);
        }
        if matching.scans > MOST_SCANS * size {
            return None;
        }
    }
    matching.search(0);
    let mut traced = vec![M::Traced::from(mass) << trace_bits(size); 2 * size];
    traced[size..].iter_mut().for_each(|demand| *demand += 1.into());
    traced[0] += (size as i32).into();
    let mut filling = Filling::of_traced(size, traced);
    for &(column, _) in matching.settled.iter().rev() {
        if matching.rows[column] != 0 {
            filling.send(matching.rows[column], column);
        }
        filling.send(matching.sources[column] as usize, column);
    }
    Some(Network::of_filling(costs, filling, Shortlist::default()))
}

/// Pairs whose arcs are tight under feasible dual values.
struct Matching<'a> {
    costs: &'a WholeCosts,
    /// Each row's column and each column's row, or [`FREE`].
    columns: Vec<usize>,
    rows: Vec<usize>,
    /// Of the columns. A row's is the least of its costs less these. They stay within four times the largest cost of each other.
    values: Padded<i32>,
    /// Of the last search, by column: the shortest way that is known, and the row that it comes from.
    distances: Padded<i32>,
    sources: Padded<i32>,
    /// The least that a way to a column can be: the greatest number if it is settled or padding, and else the least.
    floors: Padded<i32>,
    /// Columns with their distances, nearest first.
    settled: Vec<(usize, i32)>,
    scans: usize,
}

impl<'a> Matching<'a> {
    fn greedy(costs: &'a WholeCosts, start: &Lifted) -> Self {
        let (size, lanes) = (costs.rows, |value| Padded::filled(value, costs.rows));
        let (mut columns, mut rows) = (vec![FREE; size], vec![FREE; size]);
        for (column, &row) in start.partners[..size].iter().enumerate() {
            if columns[row as usize] == FREE {
                (columns[row as usize], rows[column]) = (column, row as usize);
            }
        }
        let values = Padded::of(start.values[1][..size].iter().copied(), 0);
        let [distances, sources, floors] = [0, 0, i32::MAX].map(lanes);
        Self { costs, columns, rows, values, distances, sources, floors, settled: Vec::new(), scans: 0 }
    }

    /// Pairs a free row, and shifts the pairs along its path.
    fn augment(&mut self, root: usize) {
        self.search(root);
        let (mut column, length) = self.settled[self.settled.len() - 1];
        self.settled.iter().for_each(|&(column, distance)| self.values[column] -= length - distance);
        while column != FREE {
            let row = self.sources[column] as usize;
            self.rows[column] = row;
            column = std::mem::replace(&mut self.columns[row], column);
        }
    }

    /// Dijkstra's method from a row, up to the nearest free column, or to all columns if none is free.
    fn search(&mut self, root: usize) {
        let size = self.costs.rows;
        self.distances.fill(i32::MAX);
        self.floors[..size].fill(i32::MIN);
        self.settled.clear();
        dispatch!(self.costs.level, simd => {
            let (mut row, mut offset) = (root, 0);
            while self.settled.len() < size {
                let (column, distance) = self.scan(simd, row, offset);
                (self.distances[column], self.floors[column]) = (i32::MAX, i32::MAX);
                self.settled.push((column, distance));
                row = self.rows[column];
                if row == FREE {
                    break;
                }
                offset = distance - (self.costs.row(row)[column] - self.values[column]);
            }
        });
        self.scans += self.settled.len();
    }

    /// Offers each column the way through `row`, and returns the nearest that is not settled, with its distance.
    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, row: usize, offset: i32) -> (usize, i32) {
        let (mut least, own) = (i32x16::splat(simd, i32::MAX), i32x16::splat(simd, row as i32));
        let given = self.costs.parts(row).iter().zip(self.values.parts()).zip(self.floors.parts());
        let found = self.distances.parts_mut().iter_mut().zip(self.sources.parts_mut());
        for (((costs, values), floors), (distances, sources)) in given.zip(found) {
            let offers = (load(simd, costs) - load(simd, values) + offset).max(load(simd, floors));
            let known = load(simd, distances);
            offers.simd_lt(known).select(own, load(simd, sources)).store_array(sources);
            offers.min(known).store_array(distances);
            least = least.min(offers.min(known));
        }
        let least = least.reduce_min();
        for (part, distances) in self.distances.parts().iter().enumerate() {
            let lanes = load(simd, distances).simd_eq(least).to_bitmask();
            if lanes != 0 {
                return (part * LANES + lanes.trailing_zeros() as usize, least);
            }
        }
        unreachable!("the least distance is some column's")
    }
}
