//! The network simplex, for problems of any size.
//!
//! Every supply is raised by a trace, and the last demand by their sum. No basis of that problem has an
//! empty arc, so each pivot does strictly less work than the last, and ties cannot make it cycle.

use std::ops::{Add, AddAssign, Neg, Shl, Shr, Sub};

use fearless_simd::{Level, dispatch};

use super::costs::WholeCosts;

/// Masses are shifted up by this many bits, which holds twice the traces of the largest signature.
const TRACE_BITS: u32 = 14;

/// Rows priced for each pivot. More find better arcs, at a cost that rivals the pivot's.
const ROWS_PRICED: usize = 4;

const NONE: usize = usize::MAX;

/// A whole amount of mass: `u32` for signatures, and `i128` for weights that must keep all their bits.
pub(super) trait Mass: Copy {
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
}

impl Mass for u32 {
    type Traced = i64;
    const MOST: i64 = i64::MAX;

    fn narrow(amount: i64) -> Self {
        amount as Self
    }
}

impl Mass for i128 {
    type Traced = Self;
    const MOST: Self = Self::MAX;

    fn narrow(amount: Self) -> Self {
        amount
    }
}

/// A point of either side (rows first), with the arc to its parent in the basis tree.
#[derive(Clone, Copy)]
struct Node<F> {
    parent: usize,
    first_child: usize,
    next: usize,
    previous: usize,
    depth: usize,
    flow: F,
}

/// A feasible flow without its costs.
pub(super) struct BasisTree<M: Mass>(Vec<Node<M::Traced>>);

/// A feasible flow, and the potentials that make its arcs tight.
pub(super) struct Network<'a, M: Mass> {
    costs: &'a WholeCosts,
    masses: [&'a [M]; 2],
    nodes: Vec<Node<M::Traced>>,
    potentials: Vec<i64>,
    next_row: usize,
}

impl Network<'_, u32> {
    /// The work of the present flow: at least the optimum.
    pub fn work(&self) -> i64 {
        self.flows().map(|(row, column, mass)| i64::from(self.costs.row(row)[column]) * i64::from(mass)).sum()
    }

    /// What the present potentials prove: at most the optimum.
    pub fn lower_bound(&self) -> i64 {
        self.costs.lift(self.potentials()[0], self.masses).1
    }
}

impl<'a, M: Mass> Network<'a, M> {
    /// Starts by filling each row from its cheapest open columns, where `guess` discounts the columns.
    /// Every mass is positive, and the two sides add up to the same.
    pub fn new(costs: &'a WholeCosts, masses: [&'a [M]; 2], guess: Option<&[i64]>) -> Self {
        let (rows, columns) = (masses[0].len(), masses[1].len());
        let (zero, traced) = (0.into(), |mass: M| M::Traced::from(mass) << TRACE_BITS);
        let unlinked =
            Node { parent: NONE, first_child: NONE, next: NONE, previous: NONE, depth: 0, flow: zero };
        let (nodes, potentials) = (vec![unlinked; rows + columns], vec![0; rows + columns]);
        let mut network = Self { costs, masses, nodes, potentials, next_row: 0 };
        let mut demands: Vec<_> = masses[1].iter().copied().map(traced).collect();
        demands[columns - 1] += (rows as i32).into();
        let mut discounts = guess.map_or_else(|| vec![0; columns], <[i64]>::to_vec);
        // Each arc uses up one of its ends, which hangs from the other; the last leaves the root.
        let mut spent = Vec::with_capacity(rows + columns);
        for (row, &mass) in masses[0].iter().enumerate() {
            let mut supply = traced(mass) + 1.into();
            while supply > zero {
                let least = dispatch!(Level::new(), _ => costs.least_in_row(row, &discounts));
                let column = network.column_at(row, &discounts, least);
                let flow = supply.min(demands[column]);
                (supply, demands[column]) = (supply - flow, demands[column] - flow);
                let (child, parent) =
                    if supply == zero { (row, rows + column) } else { (rows + column, row) };
                if demands[column] == zero {
                    discounts[column] = i64::MIN / 2;
                }
                network.attach(child, parent, flow);
                spent.push(child);
            }
        }
        spent.into_iter().rev().for_each(|node| network.update_from_parent(node));
        network
    }

    /// Goes on under new costs from a flow of the same masses.
    pub fn resume(costs: &'a WholeCosts, masses: [&'a [M]; 2], BasisTree(nodes): BasisTree<M>) -> Self {
        let mut from_root: Vec<usize> = (0..nodes.len()).collect();
        from_root.sort_unstable_by_key(|&node| nodes[node].depth);
        let mut network = Self { costs, masses, potentials: vec![0; nodes.len()], nodes, next_row: 0 };
        from_root[1..].iter().for_each(|&node| network.update_from_parent(node));
        network
    }

    pub fn into_tree(self) -> BasisTree<M> {
        BasisTree(self.nodes)
    }

    /// Pivots at most `pivots` times. Returns whether the flow is optimal.
    pub fn improve(&mut self, pivots: usize) -> bool {
        for _ in 0..pivots {
            let Some((row, column)) = dispatch!(Level::new(), _ => self.entering_arc()) else { return true };
            self.pivot(row, self.rows() + column);
        }
        false
    }

    /// The arcs that carry something, without the traces: row, column and mass.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, M)> {
        self.nodes.iter().enumerate().filter_map(|(number, node)| {
            let mass = (node.flow + (1 << (TRACE_BITS - 1)).into()) >> TRACE_BITS;
            (mass > 0.into())
                .then(|| (number.min(node.parent), number.max(node.parent) - self.rows(), M::narrow(mass)))
        })
    }

    /// The dual values of the rows and of the columns.
    pub fn potentials(&self) -> [&[i64]; 2] {
        self.potentials.split_at(self.rows()).into()
    }

    #[inline(always)]
    fn rows(&self) -> usize {
        self.masses[0].len()
    }

    /// The most negative reduced cost among the next few rows that have one.
    #[inline(always)]
    fn entering_arc(&mut self) -> Option<(usize, usize)> {
        let (row_values, column_values) = self.potentials.split_at(self.rows());
        let (mut best, mut best_row) = (0, NONE);
        for priced in 1..=row_values.len() {
            let row = self.next_row;
            self.next_row = if row + 1 == row_values.len() { 0 } else { row + 1 };
            let reduced = self.costs.least_in_row(row, column_values) - row_values[row];
            if reduced < best {
                (best, best_row) = (reduced, row);
            }
            if best < 0 && priced >= ROWS_PRICED {
                break;
            }
        }
        (best < 0).then(|| (best_row, self.column_at(best_row, column_values, best + row_values[best_row])))
    }

    fn column_at(&self, row: usize, values: &[i64], least: i64) -> usize {
        let mut reduced =
            self.costs.row(row).iter().zip(values).map(|(&cost, value)| i64::from(cost) - value);
        reduced.position(|reduced| reduced == least).expect("the least of a row is in that row")
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let join = self.join(row, column);
        let (leaving, below, above) = self.leaving_arc(row, column, join);
        let flow = self.nodes[leaving].flow;
        for end in [row, column] {
            let mut node = end;
            while node != join {
                let change = if self.same_side(node, end) { -flow } else { flow };
                self.nodes[node].flow += change;
                node = self.nodes[node].parent;
            }
        }
        // The arcs from the entering one up to the leaving one turn over.
        let (mut node, mut parent, mut carried) = (below, above, flow);
        while parent != leaving {
            let old = self.nodes[node];
            self.detach(node);
            self.attach(node, parent, carried);
            (parent, node, carried) = (node, old.parent, old.flow);
        }
        self.update_subtree(below);
    }

    /// The lowest common ancestor.
    fn join(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            if self.nodes[a].depth < self.nodes[b].depth {
                b = self.nodes[b].parent;
            } else {
                a = self.nodes[a].parent;
            }
        }
        a
    }

    /// The emptiest arc that the cycle drains, with the end of the entering arc that lies below it, and the other.
    fn leaving_arc(&self, row: usize, column: usize, join: usize) -> (usize, usize, usize) {
        let (mut least, mut found) = (M::MOST, (NONE, NONE, NONE));
        for (end, other) in [(row, column), (column, row)] {
            let mut node = end;
            while node != join {
                if self.same_side(node, end) && self.nodes[node].flow < least {
                    (least, found) = (self.nodes[node].flow, (node, end, other));
                }
                node = self.nodes[node].parent;
            }
        }
        found
    }

    fn same_side(&self, a: usize, b: usize) -> bool {
        (a < self.rows()) == (b < self.rows())
    }

    fn attach(&mut self, node: usize, parent: usize, flow: M::Traced) {
        let next = std::mem::replace(&mut self.nodes[parent].first_child, node);
        self.nodes[node] = Node { parent, next, previous: NONE, flow, ..self.nodes[node] };
        if next != NONE {
            self.nodes[next].previous = node;
        }
    }

    fn detach(&mut self, node: usize) {
        let Node { parent, next, previous, .. } = self.nodes[node];
        match previous {
            NONE => self.nodes[parent].first_child = next,
            _ => self.nodes[previous].next = next,
        }
        if next != NONE {
            self.nodes[next].previous = previous;
        }
    }

    /// Sets a node's depth and potential from its parent's.
    fn update_from_parent(&mut self, node: usize) {
        let parent = self.nodes[node].parent;
        let cost = self.costs.row(node.min(parent))[node.max(parent) - self.rows()];
        self.potentials[node] = i64::from(cost) - self.potentials[parent];
        self.nodes[node].depth = self.nodes[parent].depth + 1;
    }

    /// Below `top` the arcs stay tight if each side moves by what `top` did, in opposite directions.
    fn update_subtree(&mut self, top: usize) {
        let before = self.potentials[top];
        self.update_from_parent(top);
        let step = self.potentials[top] - before;
        let mut node = top;
        loop {
            if self.nodes[node].first_child == NONE {
                while node != top && self.nodes[node].next == NONE {
                    node = self.nodes[node].parent;
                }
                if node == top {
                    return;
                }
                node = self.nodes[node].next;
            } else {
                node = self.nodes[node].first_child;
            }
            self.potentials[node] += if self.same_side(node, top) { step } else { -step };
            self.nodes[node].depth = self.nodes[self.nodes[node].parent].depth + 1;
        }
    }
}
