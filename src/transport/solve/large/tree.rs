//! The network simplex's basis: a feasible flow on a spanning tree, and the potentials that make its arcs tight.
//!
//! Every supply is raised by a trace, and the last demand by their sum. No basis of that problem has an
//! empty arc, so each pivot does strictly less work than the last, and ties cannot make it cycle.
//!
//! A pivot walks only its cycle. The subtree that moves is found and renumbered in vectors, through a [tour](super::tour).
//! The tree knows no costs but those that it is told, so any source of arcs can drive it.

use std::hint::select_unpredictable;
use std::ops::{Add, Sub};

use fearless_simd::{Level, dispatch};

use super::mass::Mass;
use super::tour::{Splice, Tour, TourPlace};

/// The parent of the root.
pub(super) const NONE: u32 = u32::MAX;

/// The bits by which masses are shifted up, which hold twice the traces of so many rows.
pub(crate) fn trace_bits(rows: usize) -> u32 {
    rows.ilog2() + 2
}

/// The masses of the rows and then of the columns, with their traces.
pub(crate) fn traced<M: Mass>(masses: [&[M]; 2]) -> Vec<M::Traced> {
    let (rows, bits) = (masses[0].len(), trace_bits(masses[0].len()));
    let mut traced =
        Vec::from_iter(masses[0].iter().chain(masses[1]).map(|&mass| M::Traced::from(mass) << bits));
    traced[..rows].iter_mut().for_each(|supply| *supply += 1.into());
    traced[rows + masses[1].len() - 1] += (rows as i32).into();
    traced
}

/// The arc from a point to its parent. Points are numbered rows first.
#[derive(Clone, Copy)]
pub(super) struct Link<F> {
    pub flow: F,
    pub parent: u32,
}

/// A flow on its way to a tree. Each arc uses up one of its ends, which hangs from the other.
pub(crate) struct Filling<M: Mass> {
    rows: usize,
    left: Vec<M::Traced>,
    links: Vec<Link<M::Traced>>,
    /// Each point before its parent.
    from_leaves: Vec<u32>,
}

impl<M: Mass> Filling<M> {
    /// Every mass is positive, and the two sides add up to the same.
    pub fn new(masses: [&[M]; 2]) -> Self {
        Self::of_traced(masses[0].len(), traced(masses))
    }

    /// From masses with traces: what [`traced`] gives, or sums of that over groups of rows and of columns.
    pub fn of_traced(rows: usize, left: Vec<M::Traced>) -> Self {
        let points = left.len();
        let links = vec![Link { flow: 0.into(), parent: NONE }; points];
        Self { rows, left, links, from_leaves: Vec::with_capacity(points) }
    }

    pub fn has_supply(&self, row: usize) -> bool {
        self.left[row] > 0.into()
    }

    pub fn has_demand(&self, column: usize) -> bool {
        self.left[self.rows + column] > 0.into()
    }

    /// Sends as much as both ends have left.
    #[inline(always)]
    pub fn send(&mut self, row: usize, column: usize) {
        let (left, column, zero) = (&mut self.left, self.rows + column, M::Traced::from(0));
        let flow = left[row].min(left[column]);
        if flow > zero {
            (left[row], left[column]) = (left[row] - flow, left[column] - flow);
            let (child, parent) = select_unpredictable(left[row] == zero, (row, column), (column, row));
            self.links[child] = Link { flow, parent: parent as u32 };
            self.from_leaves.push(child as u32);
        }
    }

    /// Once all has been sent: the rows, the links, and all points but the root, each before its parent.
    pub(super) fn into_parts(self) -> (usize, Vec<Link<M::Traced>>, Vec<u32>) {
        (self.rows, self.links, self.from_leaves)
    }
}

/// The row and the column of the arc above a point.
pub(super) fn arc_above<F>(rows: usize, links: &[Link<F>], point: usize) -> [usize; 2] {
    let parent = links[point].parent as usize;
    [point.min(parent), point.max(parent) - rows]
}

/// The arcs that carry something, without the traces: row, column and mass.
pub(super) fn flows_of<M: Mass>(
    rows: usize,
    links: &[Link<M::Traced>],
) -> impl Iterator<Item = (usize, usize, M)> {
    let bits = trace_bits(rows);
    links.iter().enumerate().filter_map(move |(point, link)| {
        let mass = (link.flow + (1 << (bits - 1)).into()) >> bits;
        (mass > 0.into())
            .then(|| arc_above(rows, links, point))
            .map(|[row, column]| (row, column, M::narrow(mass)))
    })
}

/// By point, the heights that make a tree's arcs tight under any costs, with the root at zero.
pub(super) fn heights_of<F, C: Copy + Default + Add<Output = C> + Sub<Output = C>>(
    (rows, links): (usize, &[Link<F>]),
    from_leaves: &[u32],
    cost: impl Fn(usize, usize) -> C,
) -> Vec<C> {
    let mut heights = vec![C::default(); links.len()];
    for point in from_leaves.iter().rev().map(|&point| point as usize) {
        let ([row, column], above) = (arc_above(rows, links, point), heights[links[point].parent as usize]);
        heights[point] = if point < rows { above + cost(row, column) } else { above - cost(row, column) };
    }
    heights
}

pub(crate) struct BasisTree<M: Mass> {
    rows: usize,
    pub(super) links: Vec<Link<M::Traced>>,
    tour: Tour,
    /// A row's dual value, or a column's negated, so that those of a subtree all move alike.
    pub(super) heights: Vec<i64>,
    /// The points from each end of the entering arc up to where the two paths join, without that point.
    paths: [Vec<u32>; 2],
    level: Level,
}

impl<M: Mass> BasisTree<M> {
    /// `from_leaves` has all points but the root, each before its parent.
    pub(super) fn new(
        level: Level,
        (rows, links): (usize, Vec<Link<M::Traced>>),
        from_leaves: &[u32],
        heights: Vec<i64>,
    ) -> Self {
        let (mut entries, mut lengths) = (vec![0; links.len()], vec![2; links.len()]);
        let children =
            from_leaves.iter().map(|&point| (point as usize, links[point as usize].parent as usize));
        // First each entry counts from its parent's.
        for (point, parent) in children.clone() {
            entries[point] = lengths[parent] - 1;
            lengths[parent] += lengths[point];
        }
        children.rev().for_each(|(point, parent)| entries[point] += entries[parent]);
        let exits = entries.iter().zip(lengths).map(|(entry, length)| entry + length - 1).collect();
        Self { rows, links, tour: Tour::of([entries, exits]), heights, paths: Default::default(), level }
    }

    /// The rows and the links.
    pub(super) fn into_parts(self) -> (usize, Vec<Link<M::Traced>>) {
        (self.rows, self.links)
    }

    /// The row and column of each arc, after those of all arcs below it.
    pub fn arcs_from_leaves(&self) -> impl Iterator<Item = [usize; 2]> {
        self.points_from_leaves().into_iter().map(|point| arc_above(self.rows, &self.links, point as usize))
    }

    fn points_from_leaves(&self) -> Vec<u32> {
        let mut by_exit = vec![NONE; 2 * self.links.len()];
        (0..self.links.len()).for_each(|point| by_exit[self.tour.exit(point)] = point as u32);
        by_exit.retain(|&point| point != NONE);
        by_exit.pop();
        by_exit
    }

    /// Of the rows and of the columns. An arc's reduced cost is its cost, less its row's height, plus its column's.
    #[inline(always)]
    pub fn heights(&self) -> [&[i64]; 2] {
        self.heights.split_at(self.rows).into()
    }

    /// The arcs that carry something: row, column and mass.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, M)> {
        flows_of(self.rows, &self.links)
    }

    /// Brings in an arc whose reduced cost is negative.
    pub fn pivot(&mut self, [row, column]: [usize; 2], reduced: i64) {
        let (ends, mut tour) = ([row, self.rows + column], std::mem::take(&mut self.tour));
        match &mut tour {
            Tour::Short([entries, exits]) => self.pivot_on([entries, exits], ends, reduced),
            Tour::Long([entries, exits]) => self.pivot_on([entries, exits], ends, reduced),
        }
        self.tour = tour;
    }

    fn pivot_on<P: TourPlace>(&mut self, [entries, exits]: [&mut [P]; 2], ends: [usize; 2], reduced: i64) {
        let (side, steps, flow) = self.leaving_arc([entries, exits], ends);
        let Self { links, heights, paths, level, .. } = self;
        for path in &*paths {
            for (step, &point) in path.iter().enumerate() {
                links[point as usize].flow += if step % 2 == 0 { -flow } else { flow };
            }
        }
        let stem = &paths[side][..=steps];
        let cut = [entries[stem[steps] as usize], exits[stem[steps] as usize]];
        let (splice, new_cut) =
            Splice::new(cut.map(P::into), entries[ends[side]].into() + 1, entries[ends[1 - side]].into());
        move_subtree(
            *level,
            [entries, exits],
            heights,
            splice,
            cut,
            if side == 0 { reduced } else { -reduced },
        );
        // The arcs from the entering one up to the leaving one turn over, and each goes to the point that was its parent.
        let mut carried =
            (Link { parent: ends[1 - side] as u32, flow }, P::of(new_cut[0]), P::of(new_cut[1]));
        for &point in stem {
            let at = point as usize;
            let turned = (Link { parent: point, flow: links[at].flow }, exits[at], entries[at]);
            (links[at], entries[at], exits[at]) = std::mem::replace(&mut carried, turned);
        }
    }

    /// Fills `paths`, on which every other arc is drained. Returns the path, the step and the flow of the emptiest.
    fn leaving_arc<P: TourPlace>(
        &mut self,
        [entries, exits]: [&[P]; 2],
        ends: [usize; 2],
    ) -> (usize, usize, M::Traced) {
        let mut emptiest = (0, 0, M::MOST);
        for (side, path) in self.paths.iter_mut().enumerate() {
            path.clear();
            let (mut point, other) = (ends[side], entries[ends[1 - side]]);
            while !(entries[point]..exits[point]).contains(&other) {
                let Link { parent, flow } = self.links[point];
                if path.len() % 2 == 0 && flow < emptiest.2 {
                    emptiest = (side, path.len(), flow);
                }
                path.push(point as u32);
                point = parent as usize;
            }
        }
        emptiest
    }
}

/// Raises the heights within `cut`, and renumbers the tour. It is apart from the pivot so that it is compiled for each
/// vector level only once, whatever the masses are.
fn move_subtree<P: TourPlace>(
    level: Level,
    [entries, exits]: [&mut [P]; 2],
    heights: &mut [i64],
    splice: Splice,
    [low, high]: [P; 2],
    rise: i64,
) {
    dispatch!(level, _ => {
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
