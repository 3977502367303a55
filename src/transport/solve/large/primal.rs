//! The network simplex, for problems of any size.
//!
//! Every supply is raised by a trace, and the last demand by their sum. No basis of that problem has an
//! empty arc, so each pivot does strictly less work than the last, and ties cannot make it cycle.
//!
//! A pivot walks only its cycle. The subtree that moves is found and renumbered in vectors, through a [tour](super::tour).

use std::hint::select_unpredictable;
use std::ops::{Add, AddAssign, Neg, Shl, Shr, Sub};

use fearless_simd::dispatch;

use super::lifted::Lifted;
use super::shortlist::{Arc, Shortlist};
use super::tour::Splice;
use crate::transport::costs::WholeCosts;

/// Masses are shifted up by this many bits, which holds twice the traces of the largest signature.
const TRACE_BITS: u32 = 14;

/// The parent of the root.
const NONE: u16 = u16::MAX;

/// A whole amount of mass: `u32` for signatures, and `i128` for weights that must keep all their bits.
pub(crate) trait Mass: Copy {
    /// Has room for the sum of all masses, with the traces below it.
    type Traced: Copy
        + Ord
        + From<Self>
        + From<i32>
        + Add<Output = Self::Traced>
        + AddAssign
        + Sub<Output = Self::Traced>
        + Neg<Output = Self::Traced>
        + Shl<u32, Output = Self::Traced>
        + Shr<u32, Output = Self::Traced>;

    /// More than any arc carries.
    const MOST: Self::Traced;

    /// Takes back an amount that is no more than some mass.
    fn narrow(amount: Self::Traced) -> Self;

    /// The nearest `f64`, or the next to it.
    fn approximate(self) -> f64;

    /// Both sides with the same total of about `wanted`, for the solvers that find a start. Equal masses stay
    /// equal and get traces like those here, so that where many flows tie, those solvers end at a basis that suits this one.
    fn shares(masses: [&[Self]; 2], wanted: u32) -> [Vec<u32>; 2] {
        let total: f64 = masses[0].iter().map(|mass| mass.approximate()).sum();
        let scale = f64::from(wanted) / total;
        let [mut supplies, mut demands]: [Vec<u32>; 2] =
            masses.map(|side| side.iter().map(|mass| (mass.approximate() * scale) as u32).collect());
        supplies.iter_mut().for_each(|supply| *supply += 1);
        let [supplied, demanded] = [&supplies, &demands].map(|side| side.iter().sum::<u32>());
        supplies[0] += demanded.saturating_sub(supplied);
        demands[masses[1].len() - 1] += supplied.saturating_sub(demanded);
        [supplies, demands]
    }
}

impl Mass for u32 {
    type Traced = i64;
    const MOST: i64 = i64::MAX;

    fn narrow(amount: i64) -> Self {
        amount as Self
    }

    fn approximate(self) -> f64 {
        self.into()
    }
}

impl Mass for i128 {
    type Traced = Self;
    const MOST: Self = Self::MAX;

    fn narrow(amount: Self) -> Self {
        amount
    }

    fn approximate(self) -> f64 {
        // Three pieces that the CPU converts itself take a fraction of the time of `self as f64`.
        let piece = |shift: u32| (self >> shift) as i64 & ((1 << 48) - 1);
        [96, 48, 0].iter().fold(0.0, |high, &shift| high * (1u64 << 48) as f64 + piece(shift) as f64)
    }
}

/// The arc from a point to its parent. Points are numbered rows first.
#[derive(Clone, Copy)]
struct Link<F> {
    parent: u16,
    flow: F,
}

/// A feasible flow without its costs: a tree over all points.
pub(crate) struct BasisTree<M: Mass> {
    links: Vec<Link<M::Traced>>,
    /// By point: where the tour enters its subtree, and where it leaves.
    entries: Vec<i16>,
    exits: Vec<i16>,
    /// All points, each before its parent. Pivots do not keep it up.
    from_leaves: Vec<u16>,
}

impl<M: Mass> BasisTree<M> {
    /// Sends as much as it can along each of `arcs` in turn, and what is left along each row's cheapest open arcs,
    /// with `heights` added to the columns' costs. Each arc uses up one of its ends, which hangs from the other.
    fn greedy(costs: &WholeCosts, masses: [&[M]; 2], arcs: &[[u16; 2]], heights: &[i64]) -> Self {
        let (rows, points, zero) = (costs.rows, costs.rows + costs.columns, M::Traced::from(0));
        let mut left: Vec<_> =
            masses[0].iter().chain(masses[1]).map(|&mass| M::Traced::from(mass) << TRACE_BITS).collect();
        left[..rows].iter_mut().for_each(|supply| *supply += 1.into());
        left[points - 1] += (rows as i32).into();
        let (mut links, mut from_leaves) =
            (vec![Link { parent: NONE, flow: zero }; points], Vec::with_capacity(points));
        let mut send = |left: &mut [M::Traced], row: usize, column: usize| {
            let flow = left[row].min(left[column]);
            if flow > zero {
                (left[row], left[column]) = (left[row] - flow, left[column] - flow);
                let (child, parent) = select_unpredictable(left[row] == zero, (row, column), (column, row));
                links[child] = Link { parent: parent as u16, flow };
                from_leaves.push(child as u16);
            }
        };
        arcs.iter().for_each(|&[row, column]| send(&mut left, row.into(), rows + usize::from(column)));
        let mut open: Vec<usize> = (0..costs.columns).filter(|column| left[rows + column] > zero).collect();
        for row in 0..rows {
            while left[row] > zero {
                let costs = costs.row(row);
                let cheapest = (0..open.len())
                    .min_by_key(|&at| (i64::from(costs[open[at]]) + heights[open[at]], open[at]));
                let at = cheapest.expect("the demands add up to the supplies");
                send(&mut left, row, rows + open[at]);
                if left[rows + open[at]] == zero {
                    open.swap_remove(at);
                }
            }
        }
        // The last arc used up both of its ends.
        from_leaves.push(links[usize::from(from_leaves[points - 2])].parent);
        Self::toured(links, from_leaves)
    }

    fn toured(links: Vec<Link<M::Traced>>, from_leaves: Vec<u16>) -> Self {
        let (mut entries, mut lengths) = (vec![0i16; links.len()], vec![2i16; links.len()]);
        let children = from_leaves[..links.len() - 1]
            .iter()
            .map(|&point| (usize::from(point), usize::from(links[usize::from(point)].parent)));
        // First each entry counts from its parent's.
        for (point, parent) in children.clone() {
            entries[point] = lengths[parent] - 1;
            lengths[parent] += lengths[point];
        }
        children.rev().for_each(|(point, parent)| entries[point] += entries[parent]);
        let exits = entries.iter().zip(lengths).map(|(entry, length)| entry + length - 1).collect();
        Self { links, entries, exits, from_leaves }
    }

    #[inline(always)]
    fn is_below(&self, point: usize, top: usize) -> bool {
        (self.entries[top]..self.exits[top]).contains(&self.entries[point])
    }
}

/// A feasible flow, and the potentials that make its arcs tight.
pub(crate) struct Network<'a, M: Mass> {
    costs: &'a WholeCosts,
    tree: BasisTree<M>,
    /// A row's dual value, or a column's negated, so that those of a subtree all move alike.
    heights: Vec<i64>,
    shortlist: Shortlist,
    /// The points from each end of the entering arc up to where the two paths join, without that point.
    paths: [Vec<u16>; 2],
}

impl Network<'_, u32> {
    /// The work of the present flow: at least the optimum.
    pub fn work(&self) -> i64 {
        self.flows().map(|(row, column, mass)| i64::from(self.costs.row(row)[column]) * i64::from(mass)).sum()
    }

    /// What the present potentials prove: at most the optimum.
    pub fn lower_bound(&self, masses: [&[u32]; 2]) -> i64 {
        let guess: Vec<f32> = self.heights()[1].iter().map(|&height| -height as f32).collect();
        Lifted::of(self.costs, &guess).work(masses)
    }
}

impl<'a, M: Mass> Network<'a, M> {
    /// Starts from the flow that prefers `arcs` in their order, and then columns with low `heights`.
    /// Every mass is positive, and the two sides add up to the same.
    pub fn new(
        costs: &'a WholeCosts,
        masses: [&[M]; 2],
        arcs: &[[u16; 2]],
        heights: &[i64],
        shortlist: Shortlist,
    ) -> Self {
        Self { shortlist, ..Self::resume(costs, BasisTree::greedy(costs, masses, arcs, heights)) }
    }

    /// Goes on under new costs from a flow of the same masses.
    pub fn resume(costs: &'a WholeCosts, tree: BasisTree<M>) -> Self {
        let mut heights = vec![0; tree.links.len()];
        for point in tree.from_leaves.iter().rev().skip(1).map(|&point| usize::from(point)) {
            let parent = usize::from(tree.links[point].parent);
            let cost = i64::from(costs.row(point.min(parent))[point.max(parent) - costs.rows]);
            heights[point] = heights[parent] + if point < parent { cost } else { -cost };
        }
        Self { costs, tree, heights, shortlist: Shortlist::default(), paths: Default::default() }
    }

    pub fn into_tree(self) -> BasisTree<M> {
        let mut tree = self.tree;
        tree.from_leaves.sort_unstable_by_key(|&point| tree.exits[usize::from(point)]);
        tree
    }

    /// Pivots until the flow is optimal.
    pub fn optimise(&mut self) {
        while !self.improve(usize::MAX) || self.look_further() {}
    }

    /// Pivots at most `pivots` times. Returns whether no arc of the shortlist would help.
    pub fn improve(&mut self, pivots: usize) -> bool {
        for _ in 0..pivots {
            let heights = self.heights.split_at(self.costs.rows).into();
            let Some((arc, reduced)) = self.shortlist.entering_arc(heights) else { return true };
            self.pivot(arc, reduced);
        }
        false
    }

    /// Adds arcs that would help to the shortlist. If there are none, the flow is optimal.
    pub fn look_further(&mut self) -> bool {
        self.shortlist.extend(self.costs, self.heights.split_at(self.costs.rows).into())
    }

    /// The arcs that carry something, without the traces: row, column and mass.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, M)> {
        self.tree.links.iter().enumerate().filter_map(|(point, link)| {
            let (mass, parent) =
                ((link.flow + (1 << (TRACE_BITS - 1)).into()) >> TRACE_BITS, link.parent.into());
            (mass > 0.into())
                .then(|| (point.min(parent), point.max(parent) - self.costs.rows, M::narrow(mass)))
        })
    }

    /// Of the rows and of the columns. An arc's reduced cost is its cost, less its row's height, plus its column's.
    pub fn heights(&self) -> [&[i64]; 2] {
        self.heights.split_at(self.costs.rows).into()
    }

    fn pivot(&mut self, arc: Arc, reduced: i64) {
        let ends = [usize::from(arc.row), self.costs.rows + usize::from(arc.column)];
        let (side, steps, flow) = self.leaving_arc(ends);
        let BasisTree { links, entries, exits, .. } = &mut self.tree;
        for path in &self.paths {
            for (step, &point) in path.iter().enumerate() {
                links[usize::from(point)].flow += if step % 2 == 0 { -flow } else { flow };
            }
        }
        let stem = &self.paths[side][..=steps];
        let top = usize::from(stem[steps]);
        let cut = [entries[top], exits[top]];
        let (splice, new_cut) = Splice::new(
            cut.map(i32::from),
            i32::from(entries[ends[side]]) + 1,
            entries[ends[1 - side]].into(),
        );
        let rise = if side == 0 { reduced } else { -reduced };
        move_subtree(self.costs, [entries, exits], &mut self.heights, splice, cut, rise);
        // The arcs from the entering one up to the leaving one turn over, and each goes to the point that was its parent.
        let mut carried =
            (Link { parent: ends[1 - side] as u16, flow }, new_cut[0] as i16, new_cut[1] as i16);
        for &point in stem {
            let at = usize::from(point);
            let turned = (Link { parent: point, flow: links[at].flow }, exits[at], entries[at]);
            (links[at], entries[at], exits[at]) = std::mem::replace(&mut carried, turned);
        }
    }

    /// Fills `paths`, on which every other arc is drained. Returns the path, the step and the flow of the emptiest.
    fn leaving_arc(&mut self, ends: [usize; 2]) -> (usize, usize, M::Traced) {
        let mut emptiest = (0, 0, M::MOST);
        for (side, path) in self.paths.iter_mut().enumerate() {
            path.clear();
            let mut point = ends[side];
            while !self.tree.is_below(ends[1 - side], point) {
                let Link { parent, flow } = self.tree.links[point];
                if path.len() % 2 == 0 && flow < emptiest.2 {
                    emptiest = (side, path.len(), flow);
                }
                path.push(point as u16);
                point = parent.into();
            }
        }
        emptiest
    }
}

/// Raises the heights within `cut`, and renumbers the tour. It is apart from the pivot so that it is compiled for each
/// vector level only once, whatever the masses are.
fn move_subtree(
    costs: &WholeCosts,
    [entries, exits]: [&mut [i16]; 2],
    heights: &mut [i64],
    splice: Splice,
    [low, high]: [i16; 2],
    rise: i64,
) {
    dispatch!(costs.level, _ => {
        // Copies cannot alias the arrays, which lets both loops become vector code.
        let (splice, low, high, rise) = (splice, low, high, rise);
        for (height, &entry) in heights.iter_mut().zip(&*entries) {
            *height += if (entry >= low) & (entry < high) { rise } else { 0 };
        }
        for (entry, exit) in entries.iter_mut().zip(&mut *exits) {
            (*entry, *exit) = (splice.moved(*entry), splice.moved(*exit));
        }
    });
}
