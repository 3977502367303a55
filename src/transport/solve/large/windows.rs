//! Pivots among the arcs of a few rows at a time, on only as much of the tree as they touch.
//!
//! A pivot costs as much as its tree is large, though its arc and most of its cycle lie in one place. So a *window* of arcs
//! takes the part of the tree that joins their ends to the root. Whatever hangs from that part only sends it a fixed mass,
//! and no pivot there can change that. The part is small, and is solved like any tree.

use fearless_simd::Level;

use super::mass::Mass;
use super::shortlist::{Arc, Shortlist};
use super::tour::TourPlace;
use super::tree::{BasisTree, Filling, Link, NONE, arc_above, flows_of};
use crate::error::Result;
use crate::progress::Checkpoint;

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
        let (rows, links, from_leaves) = filling.into_parts();
        let mut rises = vec![0; links.len()];
        for point in from_leaves.into_iter().map(|point| point as usize) {
            let [row, column] = arc_above(rows, &links, point);
            rises[point] = if point < rows { cost(row, column) } else { -cost(row, column) };
        }
        Self { rows, places: vec![NONE; links.len()], links, rises, taken: Vec::new(), heights: Vec::new() }
    }

    /// The arcs that carry something: row, column and mass.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, M)> {
        flows_of(self.rows, &self.links)
    }

    pub fn survey(&mut self) -> TreeSurvey {
        (0..self.links.len() as u32).for_each(|point| _ = self.take(point));
        let heights_of = |places: &[u32]| places.iter().map(|&place| self.heights[place as usize]).collect();
        let arc = |&point: &u32| arc_above(self.rows, &self.links, point as usize).map(|end| end as u32);
        let survey = TreeSurvey {
            heights: [&self.places[..self.rows], &self.places[self.rows..]].map(heights_of),
            arcs: self.taken[1..].iter().rev().map(arc).collect(),
        };
        self.let_go();
        survey
    }

    /// Pivots until none of these arcs would help.
    pub fn settle(&mut self, arcs: &[Arc<i64>], checkpoint: Checkpoint) -> Result<()> {
        let mut helps = false;
        for &Arc { row, column, cost } in arcs {
            helps |= cost - self.take(row) + self.take(self.rows as u32 + column) < 0;
        }
        let outcome = match helps {
            false => Ok(()),
            true if 2 * self.taken.len() <= i16::MAX as usize => self.solve_part::<i16>(arcs, checkpoint),
            true => self.solve_part::<i32>(arcs, checkpoint),
        };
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

    fn let_go(&mut self) {
        self.taken.drain(..).for_each(|point| self.places[point as usize] = NONE);
        self.heights.clear();
    }

    fn solve_part<P: TourPlace>(&mut self, arcs: &[Arc<i64>], checkpoint: Checkpoint) -> Result<()> {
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
        let mut part = BasisTree::<M, P>::new(Level::new(), (own_rows, own_links), &from_leaves, own_heights);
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
