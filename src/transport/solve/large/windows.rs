//! Pivots among the arcs of a few rows at a time, on only as much of the tree as they touch.
//!
//! A pivot costs as much as its tree is large, though its arc and most of its cycle lie in one place. So a *window* of arcs
//! takes the part of the tree that joins their ends to the root. Whatever hangs from that part only sends it a fixed mass,
//! and no pivot there can change that. The part is small, and is solved like any tree.

use fearless_simd::Level;

use super::mass::Mass;
use super::shortlist::{Arc, Shortlist};
use super::tree::{BasisTree, Filling, Link, NONE, arc_above, flows_of, heights_of};
use crate::error::Result;
use crate::progress::Checkpoint;

/// The arcs in the smallest windows. Each size passes over all arcs so many times, and the next is four times as large.
const WINDOW: usize = 640;
const SWEEPS: usize = 3;

/// Points that are renumbered between two checkpoints.
const BETWEEN_CHECKS: usize = 1 << 24;

/// A tree with nothing but its arcs, any part of which can be taken out and put back.
pub(crate) struct LooseTree<M: Mass> {
    rows: usize,
    links: Vec<Link<M::Traced>>,
    /// By point: its height less its parent's.
    rises: Vec<i64>,
    /// By point: its place in `taken`, or [`NONE`].
    places: Vec<u32>,
    /// The points of the part, each after its parent, and their heights.
    taken: Vec<u32>,
    heights: Vec<i64>,
}

/// A whole tree as it stands.
pub(crate) struct TreeSurvey {
    /// Of the rows and of the columns, as [`BasisTree::heights`] has them.
    pub heights: [Vec<i64>; 2],
    /// The row and column of each arc, after those of all arcs below it.
    pub arcs: Vec<[u32; 2]>,
}

impl<M: Mass> LooseTree<M> {
    /// Once all has been sent. `cost` is that of a row and a column.
    pub fn of(filling: Filling<M>, cost: impl Fn(usize, usize) -> i64) -> Self {
        let (rows, links, _) = filling.into_parts();
        let mut tree = Self::without_costs((rows, links));
        tree.set_costs(cost);
        tree
    }

    /// All of its arcs cost nothing, until they are [given costs](Self::set_costs).
    pub fn from_basis(tree: BasisTree<M>) -> Self {
        Self::without_costs(tree.into_parts())
    }

    fn without_costs((rows, links): (usize, Vec<Link<M::Traced>>)) -> Self {
        let (places, rises) = (vec![NONE; links.len()], vec![0; links.len()]);
        Self { rows, places, links, rises, taken: Vec::new(), heights: Vec::new() }
    }

    pub fn set_costs(&mut self, cost: impl Fn(usize, usize) -> i64) {
        for point in (0..self.links.len()).filter(|&point| self.links[point].parent != NONE) {
            let [row, column] = arc_above(self.rows, &self.links, point);
            self.rises[point] = if point < self.rows { cost(row, column) } else { -cost(row, column) };
        }
    }

    /// Of the rows and of the columns.
    pub fn shape(&self) -> [usize; 2] {
        [self.rows, self.links.len() - self.rows]
    }

    /// By point, rows first, the heights that would make its arcs tight under other costs.
    pub fn heights_for(&mut self, cost: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        self.take_all();
        let from_leaves = Vec::from_iter(self.taken[1..].iter().rev().copied());
        self.let_go();
        heights_of((self.rows, &self.links), &from_leaves, cost)
    }

    /// The arcs that carry something: row, column and mass.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, M)> {
        flows_of(self.rows, &self.links)
    }

    pub fn survey(&mut self) -> TreeSurvey {
        self.take_all();
        let heights_of = |places: &[u32]| places.iter().map(|&place| self.heights[place as usize]).collect();
        let arc = |&point: &u32| arc_above(self.rows, &self.links, point as usize).map(|end| end as u32);
        let survey = TreeSurvey {
            heights: [&self.places[..self.rows], &self.places[self.rows..]].map(heights_of),
            arcs: self.taken[1..].iter().rev().map(arc).collect(),
        };
        self.let_go();
        survey
    }

    /// Settles the arcs of a few rows at a time, and then of more, but never all. They are in order of row.
    pub fn settle_windows(&mut self, arcs: &[Arc<i64>], checkpoint: Checkpoint) -> Result<()> {
        let mut length = WINDOW;
        while 2 * length < arcs.len() {
            for sweep in 0..SWEEPS {
                let (head, rest) = arcs.split_at(sweep % 2 * length / 2);
                [head]
                    .into_iter()
                    .chain(rest.chunks(length))
                    .try_for_each(|window| self.settle(window, checkpoint))?;
            }
            length *= 4;
        }
        Ok(())
    }

    /// Pivots until none of these arcs would help.
    pub fn settle(&mut self, arcs: &[Arc<i64>], checkpoint: Checkpoint) -> Result<()> {
        let mut helps = false;
        for &Arc { row, column, cost } in arcs {
            helps |= cost - self.take(row) + self.take(self.rows as u32 + column) < 0;
        }
        let outcome = if helps { self.solve_part(arcs, checkpoint) } else { Ok(()) };
        self.let_go();
        outcome
    }

    /// Adds a point to the part, with its path to the root, and returns its height.
    #[inline(always)]
    fn take(&mut self, mut point: u32) -> i64 {
        if let Some(&height) = self.heights.get(self.places[point as usize] as usize) {
            return height;
        }
        let first = self.taken.len();
        while point != NONE && self.places[point as usize] == NONE {
            self.taken.push(point);
            point = self.links[point as usize].parent;
        }
        self.taken[first..].reverse();
        let mut height = self.places.get(point as usize).map_or(0, |&place| self.heights[place as usize]);
        for (place, &point) in self.taken.iter().enumerate().skip(first) {
            height += self.rises[point as usize];
            self.places[point as usize] = place as u32;
            self.heights.push(height);
        }
        height
    }

    fn take_all(&mut self) {
        (0..self.links.len() as u32).for_each(|point| _ = self.take(point));
    }

    fn let_go(&mut self) {
        self.taken.drain(..).for_each(|point| self.places[point as usize] = NONE);
        self.heights.clear();
    }

    fn solve_part(&mut self, arcs: &[Arc<i64>], checkpoint: Checkpoint) -> Result<()> {
        let Self { rows, links, rises, places, taken, heights } = self;
        // The part has its own numbers, rows first.
        let own_rows = taken.iter().filter(|&&point| (point as usize) < *rows).count();
        let (mut next, mut points, mut own_heights) =
            ([0, own_rows], vec![0; taken.len()], vec![0; taken.len()]);
        let mut own_links = vec![links[0]; taken.len()];
        for (&point, &height) in taken.iter().zip(&*heights) {
            let (side, Link { flow, parent }) = (usize::from(point as usize >= *rows), links[point as usize]);
            let number = next[side];
            next[side] += 1;
            (places[point as usize], points[number], own_heights[number]) = (number as u32, point, height);
            own_links[number] = Link { flow, parent: places.get(parent as usize).copied().unwrap_or(NONE) };
        }
        let from_leaves = Vec::from_iter(taken[1..].iter().rev().map(|&point| places[point as usize]));
        let mut part = BasisTree::<M>::new(Level::new(), (own_rows, own_links), &from_leaves, own_heights);
        let mut shortlist = Shortlist::of(Vec::from_iter(arcs.iter().map(|&Arc { row, column, cost }| {
            Arc { row: places[row as usize], column: places[*rows + column as usize] - own_rows as u32, cost }
        })));
        checkpoint()?;
        while !shortlist.improve(&mut part, BETWEEN_CHECKS / taken.len()) {
            checkpoint()?;
        }
        for ((&point, link), height) in points.iter().zip(&part.links).zip(&part.heights) {
            if link.parent != NONE {
                links[point as usize] = Link { parent: points[link.parent as usize], ..*link };
                rises[point as usize] = height - part.heights[link.parent as usize];
            }
        }
        Ok(())
    }
}
